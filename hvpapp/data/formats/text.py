"""Delimited text, HEPData's CSV included: find its tables, and in each the first row of numbers."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from hvpapp.base.errors import InputError, brief
from hvpapp.base.wording import counted
from hvpapp.data.formats.bulk import plain_columns
from hvpapp.data.formats.header import header_above
from hvpapp.data.formats.headings import Heading, read_heading, stated_as, understood
from hvpapp.data.formats.lines import (
    COMMENT,
    DELIMITERS,
    cells_of,
    delimiter_of,
    numbers_and_words,
    tokens,
    uncommented,
    without_comments,
)
from hvpapp.data.formats.sheet import Cells, Entry, Line, Row, Sheet, check_size, is_numeric

# The layout of a long table is taken from its first lines, and NumPy reads the rest.
_FIRST_LINES = 60
_MAX_LINES_ONE_BY_ONE = 400_000
_STARTS_WITH_NUMBER = re.compile(r'[\s"\',;|]*[-+−.]*\d')


def tables(path: Path, lines: list[Line]) -> list[Entry]:
    """Split a file into tables. After data, HEPData's `#:` or a new line of headings starts the next."""
    blocks: list[list[Line]] = [[]]
    has_data = False
    for numbered in lines:
        n, line = numbered
        if line[0].isdigit() or _STARTS_WITH_NUMBER.match(line):
            if has_data or not _continues_description(blocks[-1], line):
                has_data = True
            else:
                numbered = (n, "#: " + line)
        elif has_data and (line.startswith("#:") or _is_heading_line(line)):
            blocks.append([])
            has_data = False
        blocks[-1].append(numbered)
    if not has_data and len(blocks) > 1:
        blocks.pop()
    names = (next((line for _, line in block if not COMMENT.match(line)), "") for block in blocks)
    return [Entry(name[:200], partial(split, path, block)) for name, block in zip(names, blocks, strict=True)]


def _continues_description(before: list[Line], line: str) -> bool:
    """Spot the second line of a description, which HEPData leaves without its #."""
    return bool(before) and before[-1][1].startswith("#:") and not all(map(is_numeric, tokens(line)[:2]))


def _is_heading_line(line: str) -> bool:
    if COMMENT.match(line) or any(map(is_numeric, tokens(line))):
        return False
    return any(understood(cells_of(line, delimiter)) >= 2 for delimiter in DELIMITERS)


def split(path: Path, lines: list[Line]) -> Sheet:
    content, comments = without_comments(lines)
    check_size(path, len(content))
    sheet = _in_bulk(path, content, comments) or _one_by_one(path, content, comments)
    skipped = list(sheet.skipped)
    commented = [tokens(uncommented(line)) for _, line in comments]
    if hidden := sum(len(words) >= 2 and all(map(is_numeric, words[:2])) for words in commented):
        skipped.append(f"{counted(hidden, 'row')} of numbers marked as comments")
    if any(line.startswith("#:") for _, line in comments):
        sheet = replace(sheet, stated=_by_hepdata(sheet))
    return replace(sheet, skipped=skipped, remarks=[*sheet.remarks, *(line for _, line in comments[:200])])


def _by_hepdata(sheet: Sheet) -> list[Heading]:
    """Apply HEPData's layout: variables, the value, and then errors as "label +" and "label -"."""
    errors = [text for text in sheet.header if text.endswith((" +", " -"))]
    others = list(sheet.header[: len(sheet.header) - len(errors)])
    if len(others) < 2 or not errors or [*others, *errors] != list(sheet.header):
        return []
    variables = [read_heading(text) for text in others[:-1]]
    if any(heading.role in ("y", "error") for heading in variables):
        return []
    sides = [Heading("error", label=text[:-2], side=text[-1]) for text in errors]
    return [*variables, stated_as("y", others[-1]), *sides]


def _in_bulk(path: Path, content: list[Line], comments: list[Line]) -> Sheet | None:
    if len(content) < 2 * _FIRST_LINES:
        return None
    try:
        start = _one_by_one(path, content[:_FIRST_LINES], comments)
    except InputError:
        return None
    # The first row may be a heading of numbers, with a word in its corner.
    body = content[_FIRST_LINES - start.height + 1 :]
    check_size(path, len(body), start.width)
    columns = plain_columns(body, start.delimiter, [start.cell(-1, k) for k in range(start.width)])
    if columns is None:
        return None
    whole = [_with_first(start.cell(0, k), cells) for k, cells in enumerate(columns)]
    return replace(start, columns=whole, lines=np.array([start.lines[0], *(n for n, _ in body)]))


def _with_first(first: str, rest: Cells) -> Cells:
    if isinstance(rest, np.ndarray):
        with suppress(ValueError):
            return np.append(float(first.replace(",", ".")), rest)
    return [first, *map(str, rest)]


def _with_labels_joined(rows: list[Row]) -> list[Row]:
    """Join the words of a label after the numbers, which spaces have split."""
    leading = Counter(
        next((k for k, cell in enumerate(cells) if not is_numeric(cell)), len(cells)) for _, cells in rows
    )
    count = max((k for k in leading if k >= 2), key=lambda k: (leading[k], k), default=0)

    def has_label(cells: list[str]) -> bool:
        return len(cells) > count > 0 and cells[count][:1].isalpha()

    if not any(has_label(cells) and is_numeric(cells[0]) for _, cells in rows):
        return rows
    joined = []
    for n, cells in rows:
        if has_label(cells) or len(cells) == count:
            cells = [*cells[:count], " ".join(cells[count:])]
        joined.append((n, cells))
    return joined


def _width_and_start(path: Path, rows: list[Row]) -> tuple[int, int]:
    """Return the usual number of cells, and the index of the first row of numbers."""
    counts = [numbers_and_words(cells) for _, cells in rows]
    fewest = min(2, max((numbers for numbers, _ in counts), default=0))
    if fewest == 1 and sum(count == (1, 0) for count in counts) < max(3, len(rows) / 2):
        fewest = 0
    if not fewest:
        raise InputError(f"{path} holds no rows with two or more numbers")
    shapes = Counter(
        (len(cells), words)
        for (_, cells), (numbers, words) in zip(rows, counts, strict=True)
        if numbers >= fewest
    )
    (width, usual_words), _ = shapes.most_common(1)[0]
    # Titles and the header come first. A damaged first row must not pass for one of them.
    start = next(
        k
        for k, ((_, cells), (numbers, words)) in enumerate(zip(rows, counts, strict=True))
        if (numbers >= fewest and (words <= usual_words or numbers > words))
        or (len(cells) == width and numbers >= max(words, 1))
    )
    return width, start


def _refusal(path: Path, row: Row, delimiter: str, width: int) -> InputError:
    n, cells = row
    if len(cells) != width:
        cause = f"has {len(cells)} cells, not {width}"
    else:
        cause = "is not a row of numbers"
    return InputError(
        f"{path}, line {n}: {brief(delimiter.join(cells))} {cause}; mend it, or start it with #"
    )


def _one_by_one(path: Path, content: list[Line], comments: list[Line]) -> Sheet:
    if len(content) > _MAX_LINES_ONE_BY_ONE:
        raise InputError(
            f"{path} is beyond the limit of {_MAX_LINES_ONE_BY_ONE} lines for a table whose rows are not all "
            "plain numbers in the same columns; look for a damaged line"
        )
    delimiter = delimiter_of(content)
    check_size(path, len(content), sum(line.count(delimiter.strip(" ") or ".") for _, line in content[-1:]))
    rows = [(n, cells_of(line, delimiter)) for n, line in content]
    if delimiter == " ":
        rows = _with_labels_joined(rows)
    width, start = _width_and_start(path, rows)
    check_size(path, len(rows), width)

    padded = [(n, (cells + [""] * width)[:width]) for n, cells in rows[start:]]
    above = sorted([*content[:start], *(line for line in comments if line[0] < rows[start][0])])
    header, used = header_above(path, above, delimiter, padded[0])
    for row in rows[:start]:
        if used and row[0] > used[-1] and any(map(is_numeric, row[1])):
            raise _refusal(path, row, delimiter, width)
    for row in rows[start:]:
        if any(row[1][width:]) or (len(row[1]) < width and delimiter == " "):
            raise _refusal(path, row, delimiter, width)

    titles = [line for line in content[:start] if line[0] not in used]
    skipped = [f"the text on line {n}" for n, _ in titles[:9]]
    sheet = Sheet.of_rows(path, padded, header)
    return replace(sheet, delimiter=delimiter, skipped=skipped, remarks=[line for _, line in titles])
