"""Lists of labels and numbers as sheets. Unlike a table, a list may have one column, or no plain number."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hvpapp.base.errors import InputError
from hvpapp.data.formats.choosing import listing
from hvpapp.data.formats.containers import look_into
from hvpapp.data.formats.lines import cells_of, lines_of, uncommented, without_comments
from hvpapp.data.formats.opening import binary_tables_or_text
from hvpapp.data.formats.sheet import Entry, Line, Row, Sheet, is_numeric


def _delimiter(line: str) -> str:
    """Take the first that parts a row into cells without spaces. A comma may be a decimal one."""
    for delimiter in (";", "\t", "|", ","):
        cells = cells_of(line, delimiter)
        if len(cells) > 1 and not any(" " in cell for cell in cells):
            return delimiter
    return " "


def _cells(line: str, delimiter: str) -> list[str]:
    cells = cells_of(uncommented(line).partition("#")[0].strip().strip("[]"), delimiter)
    while cells and not cells[-1]:
        cells.pop()
    return cells


class _Shape(NamedTuple):
    """What the rows of a list have in common, and its titles and headings have not."""

    width: int
    numbers: int
    has_a_digit: bool


def _shape(cells: list[str]) -> _Shape:
    return _Shape(len(cells), sum(map(is_numeric, cells)), any(re.search(r"\d", cell) for cell in cells))


def _is_a_damaged_row(cells: list[str], numbers: int, labels: set[str]) -> bool:
    """Say whether a line above the first whole row is a damaged row, and no title.

    The rows below it have so many `numbers` each, and begin with these `labels`.
    """
    if not cells:
        return False
    if is_numeric(cells[0]):
        return numbers > 1 and _shape(cells).numbers >= numbers - 1
    return cells[0] in labels


def _of_text(path: Path, lines: list[Line]) -> Sheet:
    content, comments = without_comments(lines)
    if not any(re.search(r"\d", line) for _, line in content):
        raise InputError(f"{path} is empty, or has no numbers")
    delimiter = _delimiter(content[-1][1].partition("#")[0].strip().strip("[]"))
    rows: list[Row] = [(n, _cells(line, delimiter)) for n, line in content]
    shapes = Counter(_shape(cells) for _, cells in reversed(rows))
    width, numbers, _ = max(shapes, key=lambda shape: (shape.has_a_digit, shapes[shape]))
    start = next(k for k, (_, cells) in enumerate(rows) if _shape(cells) == _Shape(width, numbers, True))
    labels = {cells[0] for _, cells in rows[start:] if cells}
    while start and _is_a_damaged_row(rows[start - 1][1], numbers, labels):
        start -= 1
    for n, cells in rows[start:]:
        if len(cells) != width:
            raise InputError(f"{path}, line {n} has {len(cells)} cells, and most rows have {width}")
    above = sorted([*content[:start], *(line for line in comments if line[0] < rows[start][0])])
    header = _cells(above[-1][1], delimiter) if above else []
    if len(header) != width:
        header = []
    return replace(Sheet.of_rows(path, rows[start:], header), delimiter=delimiter)


def _of_arrays(path: Path, entries: list[Entry]) -> Sheet:
    """Take the one array, or several of one length as columns under their names."""
    first, *others = sheets = [entry.read() for entry in entries[:10]]
    if not others:
        return first
    if len(entries) > len(sheets) or any((x.width, x.height) != (1, first.height) for x in sheets):
        raise InputError(f"{path} holds {listing(entries)}; a list is one array, or one for each column")
    return replace(first, columns=[x.columns[0] for x in sheets], header=[entry.name for entry in entries])


def read_list(path: Path) -> Sheet:
    content = binary_tables_or_text(path, look_into(path))
    if isinstance(content, str):
        return _of_text(path, lines_of(path, content))
    return _of_arrays(path, content)


def as_one_column(sheet: Sheet) -> Sheet:
    """Turn a single line into a column."""
    cells = [sheet.cell(0, k) for k in range(sheet.width)]
    return replace(sheet, columns=[cells], lines=np.full(len(cells), sheet.lines[0]), header=())
