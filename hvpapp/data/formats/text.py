"""Delimited text, HEPData's CSV included: find the delimiter, the headings and the first row."""

import csv
import re
from collections import Counter
from functools import partial
from pathlib import Path

from hvpapp.base.errors import InputError, brief
from hvpapp.config.quantities import dimension
from hvpapp.data.cells import CellTable, Line, Row, Tables, check_size, is_numeric
from hvpapp.data.headings import understood

# A spreadsheet's #N/A or #DIV/0! is a damaged cell, not a comment.
COMMENT = re.compile(r'\s*"?(#(?!N/A|#+[,;\t]|[A-Z/0]+[!?]):?|\*|%|!|//)')
_DELIMITERS = (";", "\t", ",", "|", " ")
_SAMPLE = 60


def _uncommented(line: str) -> str:
    if mark := COMMENT.match(line):
        return line[mark.end() :]
    return line


def _tokens(line: str) -> list[str]:
    return [token for token in re.split(r'[\s;,|"]+', line) if token]


def _starts_with_number(line: str) -> bool:
    return bool(re.match(r'[\s"\',;|]*[-+−.]*\d', line))


def tables(path: Path, lines: list[Line]) -> Tables:
    """After data, a `#:` line of HEPData or a new line of headings starts the next table."""
    blocks: list[list[Line]] = [[]]
    has_data = False
    for k, (n, line) in enumerate(lines):
        if _starts_with_number(line):
            # HEPData leaves the second line of a description without its #.
            if (
                not has_data
                and k
                and lines[k - 1][1][:2] == "#:"
                and not all(map(is_numeric, _tokens(line)[:2]))
            ):
                line = "#: " + line
            else:
                has_data = True
        elif has_data and (line.startswith("#:") or _is_heading_line(line)):
            blocks.append([])
            has_data = False
        blocks[-1].append((n, line))
    if not has_data and len(blocks) > 1:
        blocks.pop()
    names = (next((line for _, line in block if not COMMENT.match(line)), "") for block in blocks)
    return [(name, partial(split, path, block)) for name, block in zip(names, blocks, strict=True)]


def _is_heading_line(line: str) -> bool:
    if COMMENT.match(line) or any(map(is_numeric, _tokens(line))):
        return False
    return any(understood(cells_of(line, delimiter)) >= 2 for delimiter in _DELIMITERS)


def cells_of(line: str, delimiter: str) -> list[str]:
    if not COMMENT.match(line):
        line = re.split(r"\s#\s", line)[0]
    if delimiter == " ":
        # Keep "1.0 ± 0.1", "0.30 – 0.31" and "energy [GeV]" in one piece.
        line = re.sub(r" (?=[\[(])| ?(±|\+/?-(?= )|(?<=\d )–(?= \d)) ?", r"\1", " ".join(line.split()))
        line = re.sub(r"\[[^\]]*\]", lambda unit: unit[0].replace(" ", "\u00a0"), line)
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    return [cell.strip().replace("\u00a0", " ") for cell in cells]


def _numbers_and_words(cells: list[str]) -> tuple[int, int]:
    numbers = sum(map(is_numeric, cells))
    return numbers, sum(map(bool, cells)) - numbers


def delimiter_of(lines: list[Line]) -> str:
    """The one that gives the most rows of numbers."""

    def score(delimiter: str) -> float:
        counts = (_numbers_and_words(cells_of(line, delimiter)) for _, line in lines[-_SAMPLE:])
        return sum(numbers / (numbers + words) for numbers, words in counts if numbers >= 2)

    return max(_DELIMITERS, key=score)


def _with_labels_joined(rows: list[Row]) -> list[Row]:
    """Between spaces, a label after the numbers may have any number of words."""
    leading = Counter(
        next((k for k, cell in enumerate(cells) if not is_numeric(cell)), len(cells)) for _, cells in rows
    )
    count = max((k for k in leading if k >= 2), key=lambda k: (leading[k], k), default=0)
    labelled = [len(cells) > count > 0 and cells[count][:1].isalpha() for _, cells in rows]
    if not any(
        is_label and is_numeric(cells[0]) for is_label, (_, cells) in zip(labelled, rows, strict=True)
    ):
        return rows
    return [
        (n, [*cells[:count], " ".join(cells[count:])] if is_label or len(cells) == count else cells)
        for is_label, (n, cells) in zip(labelled, rows, strict=True)
    ]


def _as_headings(line: str, delimiter: str, width: int) -> list[str] | None:
    """The best way to split a line into one heading for each column."""
    line = _uncommented(line)
    ways = [cells_of(line, each) for each in (delimiter, *_DELIMITERS)] + [re.split(r"\s{2,}", line.strip())]
    ways.append(cells_of(re.sub(r" +(?=(?:[kMG]eV|fm|[npu]b|%)(?:\^\S+)?(?: |$))", "_", line), " "))
    return max((cells for cells in ways if len(cells) == width), key=understood, default=None)


def _with_units(names: list[str], units: list[str]) -> list[str] | None:
    if not any(units) or not all(
        cell.strip("[]()") in ("", "-", "%") or dimension(cell) is not None for cell in units
    ):
        return None
    bare = (cell.strip("[]()-") for cell in units)
    return [name + f" [{unit}]" * bool(unit) for name, unit in zip(names, bare, strict=True)]


def _header(path: Path, above: list[Line], delimiter: str, first: Row) -> tuple[list[str], list[int]]:
    """The headings, and the lines that they stand on. A row of units joins the names above it."""
    width = len(first[1])
    split_lines = [
        (n, line, cells) for n, line in above[-40:] if (cells := _as_headings(line, delimiter, width))
    ]
    if len(split_lines) > 1 and (joined := _with_units(split_lines[-2][2], split_lines[-1][2])):
        return joined, [split_lines[-2][0], split_lines[-1][0]]
    last = next((line for line in reversed(above) if not COMMENT.match(line[1])), None)
    for n, line, cells in reversed(split_lines):
        # A comment or a title may have the right number of words by chance.
        is_plain = last == (n, line) and not any(map(is_numeric, cells)) and all(cells[1:2])
        if is_plain or 2 * understood(cells) >= width or understood(cells) >= 2:
            return cells, [n]
    for n, line in reversed(above[-3:]):
        named = cells_of(_uncommented(line), delimiter)
        is_last = last == (n, line)
        if is_last and delimiter == "," and 1 < len(named) < sum(map(bool, first[1])):
            raise InputError(
                f"{path}, line {first[0]}: {width} cells under a header of {len(named)}; "
                "if the numbers have decimal commas, separate the cells with semicolons"
            )
        if understood(named) >= max(2, len(named) / 2):
            raise InputError(
                f"{path}, line {n}: {len(named)} headings stand over {width} columns; "
                "give each column one heading, without spaces or in quotes"
            )
    return [], []


def split(path: Path, lines: list[Line]) -> CellTable:
    content = [(n, line) for n, line in lines if not COMMENT.match(line)]
    check_size(path, len(content))
    delimiter = delimiter_of(content)
    rows = [(n, cells_of(line, delimiter)) for n, line in content]
    if delimiter == " ":
        rows = _with_labels_joined(rows)
    counts = [_numbers_and_words(cells) for _, cells in rows]
    shapes = Counter(
        (len(cells), words) for (_, cells), (numbers, words) in zip(rows, counts, strict=True) if numbers >= 2
    )
    if not shapes:
        raise InputError(f"{path} holds no rows with two or more numbers")
    (width, usual_words), _ = shapes.most_common(1)[0]
    check_size(path, len(rows), width)

    # Titles and the header come first. A damaged first row must not pass for one of them.
    start = next(
        k
        for k, ((_, cells), (numbers, words)) in enumerate(zip(rows, counts, strict=True))
        if (numbers >= 2 and (words <= usual_words or numbers > words))
        or (len(cells) == width and numbers >= max(words, 1))
    )
    padded = [(n, (cells + [""] * width)[:width]) for n, cells in rows[start:]]
    header, used = _header(path, [(n, line) for n, line in lines if n < rows[start][0]], delimiter, padded[0])
    titles = [n for n, _ in rows[:start] if n not in used]
    damaged = [
        row
        for row, (numbers, _) in zip(rows[:start], counts, strict=False)
        if numbers and used and row[0] > used[-1]
    ]
    for n, cells in damaged + rows[start:]:
        if n < rows[start][0] or any(cells[width:]) or (len(cells) < width and delimiter == " "):
            if len(cells) != width:
                cause = f"has {len(cells)} cells, not {width}"
            else:
                cause = "is not a row of numbers"
            raise InputError(
                f"{path}, line {n}: {brief(delimiter.join(cells))} {cause}; mend it, or start it with #"
            )

    notes = [f"skipped the text on line{'s' * (len(titles) > 1)} {', '.join(map(str, titles[:9]))}"] * bool(
        titles
    )
    commented = (_tokens(_uncommented(line)) for _, line in lines if COMMENT.match(line))
    if hidden := sum(len(tokens) >= 2 and all(map(is_numeric, tokens[:2])) for tokens in commented):
        notes.append(f"skipped {hidden} row{'s' * (hidden > 1)} of numbers marked as comments")
    return CellTable(path, header, padded, delimiter, notes)
