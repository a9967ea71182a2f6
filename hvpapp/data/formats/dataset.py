"""gvar's dataset format: a tag, then one sample of a correlator, on each line."""

import re
from functools import partial
from pathlib import Path

from hvpapp.base.errors import InputError
from hvpapp.data.cells import CellTable, Line, Row, Tables, check_size, is_numeric
from hvpapp.data.formats.text import COMMENT


def _rows(lines: list[Line]) -> list[Row]:
    return [(n, re.sub(r"[\[\],]", " ", line).split()) for n, line in lines if not COMMENT.match(line)]


def is_dataset(lines: list[Line]) -> bool:
    rows = _rows(lines[:200])
    return bool(rows) and all(
        len(cells) > 2 and cells[0][0].isalpha() and is_numeric(cells[1]) and is_numeric(cells[-1])
        for _, cells in rows
    )


def tables(path: Path, lines: list[Line]) -> Tables:
    by_tag: dict[str, list[Row]] = {}
    for n, cells in _rows(lines):
        if cells:
            by_tag.setdefault(cells[0], []).append((n, cells[1:]))
    return [(tag, partial(_table, path, tag, rows)) for tag, rows in by_tag.items()]


def _table(path: Path, tag: str, rows: list[Row]) -> CellTable:
    width = len(rows[0][1])
    check_size(path, len(rows), width)
    for n, cells in rows:
        if len(cells) != width:
            raise InputError(
                f"{path}, line {n}: this sample of {tag} has {len(cells)} values, and the first {width}"
            )
    return CellTable(path, [], rows, holds_samples=True)
