"""A table as headings and rows of text, which is what every format is turned into."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from hvpapp.base.errors import InputError, brief
from hvpapp.config.quantities import split_number

MAX_BYTES = 10_000_000
MAX_ROWS = 50_000
MAX_LINE_LENGTH = 30_000
MAX_COLUMNS = 1024

Line = tuple[int, str]
Row = tuple[int, list[str]]

_UNSIGNED = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[edED][-+−]?\d+)?"
_BIN = re.compile(rf"([-−]?{_UNSIGNED}) ?(?:-+|–|—|to|TO) ?([-−]?{_UNSIGNED})")
_NUMERIC = re.compile(rf"'?[-+−–]?{_UNSIGNED}(\([\d.,]+\)\S*| ?(±|\+/?-).*| ?%| ?[×x*] ?10\^\S+)?")
_FLOAT = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)


def is_numeric(cell: str) -> bool:
    return bool(_NUMERIC.fullmatch(cell) or _BIN.fullmatch(cell))


def check_size(path: Path, rows: int, columns: int = 0) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS:
        raise InputError(f"{path} has more than the limit of {MAX_ROWS} rows or {MAX_COLUMNS} columns")


@dataclass(frozen=True)
class CellTable:
    """`groups` name, row by row, the experiments that share a normalisation.

    `notes` say what was left out.
    """

    path: Path
    header: list[str]
    rows: list[Row]
    delimiter: str = " "
    notes: list[str] = field(default_factory=list)
    groups: list[str] | None = None
    holds_samples: bool = False

    @property
    def width(self) -> int:
        return len(self.rows[0][1])

    def column(self, k: int) -> list[str]:
        return [cells[k] for _, cells in self.rows]

    def named(self, k: int) -> str:
        return f"{k + 1}" + (f" ({self.header[k]})" if self.header and self.header[k] else "")

    def _refusal(self, row: Row, k: int) -> InputError:
        return InputError(
            f"{self.path}, line {row[0]}, column {k + 1}: {brief(row[1][k])} is not a number; "
            "mend it, or start the line with #"
        )

    def value(self, row: Row, k: int, *, percent: bool = False) -> tuple[float, float, bool]:
        """A cell's value, its own error, and whether it is in per cent."""
        cell = row[1][k].lstrip("'").replace(",", ".")
        if _FLOAT.fullmatch(cell):
            value = float(cell)
            error = 0.0
            unit = ""
        elif parts := split_number(cell):
            value = float(parts[0])
            error = float(parts[1])
            unit = parts[2]
        else:
            raise self._refusal(row, k)
        if unit not in ("", "%" * percent) or not math.hypot(value, error) <= 1e100:
            raise self._refusal(row, k)
        return value, error, unit == "%"

    def position(self, row: Row, k: int) -> float:
        """A value, or the centre of a bin written as 0.30-0.31."""
        if (ends := _BIN.fullmatch(row[1][k])) is None:
            return self.value(row, k)[0]
        low, high = (self.value((row[0], [end] * (k + 1)), k)[0] for end in ends.groups())
        # 1.234-05 is how Fortran writes a small number, and no bin.
        if low >= high or ("." in ends[1] and re.fullmatch(r"0\d+", ends[2])):
            raise self._refusal(row, k)
        return (low + high) / 2

    def check_decimal_marks(self, columns: list[int]) -> None:
        cells = [(n, row[k]) for n, row in self.rows for k in columns]
        commas = [(n, cell) for n, cell in cells if "," in cell]
        like_thousands = all(re.fullmatch(r"-?[1-9]\d{0,2}(,\d{3})+", cell) for _, cell in commas)
        if commas and (any("." in cell for _, cell in cells) or (like_thousands and self.delimiter != ";")):
            raise InputError(
                f"{self.path}, line {commas[0][0]}: "
                f"the comma in {brief(commas[0][1])} could mark decimals or "
                "thousands; use one decimal mark throughout and no thousands separator"
            )


# The tables of a file: what each is called, and how to read it.
Tables = list[tuple[str, Callable[[], CellTable]]]
