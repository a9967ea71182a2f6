"""Tables as CSV text."""

import csv
import io
from collections.abc import Mapping
from typing import Any

# Equally long sequences, by heading.
Columns = Mapping[str, Any]


def _cell(value: Any) -> str:
    if isinstance(value, str):
        # A spreadsheet would run such a cell as a formula.
        if value.lstrip().startswith(("=", "+", "-", "@")):
            return "'" + value
        return value
    # Thirteen digits is what double precision gives for certain here.
    if value is None or value != value:
        return ""
    return f"{value:.13g}"


def csv_text(columns: Columns) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, columns))
    writer.writerows(map(_cell, row) for row in zip(*columns.values(), strict=True))
    return text.getvalue()


def from_rows(rows: list[dict[str, Any]]) -> dict[str, list[Any]]:
    return {key: [row.get(key) for row in rows] for key in dict.fromkeys(key for row in rows for key in row)}


def labelled_rows(label: Mapping[str, str], columns: Columns) -> list[dict[str, Any]]:
    """Turn columns into rows that each start with the label, so that several tables can share a file."""
    return [{**label, **dict(zip(columns, row, strict=True))} for row in zip(*columns.values(), strict=True)]
