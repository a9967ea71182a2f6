"""Tables as CSV text."""

import csv
import io
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from hvpapp.output.table import Cell, Media, Quoted, Rounded, Table, Words

# Equally long sequences, by heading.
Columns = Mapping[str, Any]
# Thirteen digits is what double precision gives for certain here.
_NUMBER = "%.13g"
_MANY_COLUMNS = 50


def _cell(value: Any) -> str:
    if isinstance(value, str):
        # A spreadsheet would run such a cell as a formula.
        if value.lstrip().startswith(("=", "+", "-", "@")):
            return "'" + value
        return value
    if value is None or value != value:
        return ""
    return str(_NUMBER % value)


def _is_plain(column: Any) -> bool:
    return isinstance(column, np.ndarray) and column.dtype == float and not np.isnan(column).any()


def _lines(rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def csv_text(columns: Columns) -> str:
    first, *others = list(columns.values()) or [[]]
    if len(others) < _MANY_COLUMNS or not all(map(_is_plain, others)):
        return _lines([columns, *zip(*columns.values(), strict=True)])
    # A large matrix is written several times faster a row at a time.
    form = f",{_NUMBER}" * len(others) + "\n"
    rows = zip(first, np.transpose(others).tolist(), strict=True)
    return _lines([columns]) + "".join(_lines([[label]])[:-1] + form % tuple(row) for label, row in rows)


def _in_full(cell: Cell) -> str | float | None:
    if isinstance(cell, Quoted):
        return None if cell.result is None else cell.result.value
    if isinstance(cell, Rounded):
        return cell.value
    return cell.text if isinstance(cell, Words) else cell


def columns_of(table: Table) -> Columns:
    table = table.seen_in(Media.FILE)
    return {x.key or x.heading: [_in_full(row.cells.get(x)) for row in table.rows] for x in table.columns}


def from_rows(rows: list[dict[str, Any]]) -> dict[str, list[Any]]:
    return {key: [row.get(key) for row in rows] for key in dict.fromkeys(key for row in rows for key in row)}


def labelled(heading: str, label: str, columns: Columns) -> Columns:
    """Put a column with one label in front, so that several tables can share a file."""
    return {heading: [label] * len(next(iter(columns.values()))), **columns}


def stacked(tables: Iterable[Columns]) -> Columns:
    """Put tables one below another. A column that one of them lacks is empty there."""
    whole: dict[str, list[Any]] = {}
    height = 0
    for table in tables:
        for heading, column in table.items():
            cells = whole.setdefault(heading, [])
            cells += [None] * (height - len(cells))
            cells += column.tolist() if isinstance(column, np.ndarray) else column
        height = max(map(len, whole.values()))
    return {heading: cells + [None] * (height - len(cells)) for heading, cells in whole.items()}
