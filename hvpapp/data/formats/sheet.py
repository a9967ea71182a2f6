"""A table as columns of cells, which is what every format is turned into."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError, brief
from hvpapp.config.quantities import split_number
from hvpapp.data.formats.headings import Heading

# These admit a 1000 × 1000 matrix as rows of seven numbers, and 20 000 samples of a correlator.
MAX_BYTES = 150_000_000
MAX_CELLS = 8_000_000
MAX_COLUMNS = 20_000
MAX_ROWS = 1_100_000
# Of an array whose `axes` are given, and of all datasets that a pattern takes from one file.
MAX_ARRAY = 100_000_000
LARGEST_VALUE = 1e100

# A line of a file and its cells, each with the number of the line.
Line = tuple[int, str]
Row = tuple[int, list[str]]
# Text, or floats where a format gives those.
Cells = Sequence[str] | Array
# It may refuse an array by its shape, before that is read.
ShapeCheck = Callable[[Sequence[int]], None]

_UNSIGNED = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[edED][-+−]?\d+)?"
_BIN = re.compile(rf"([-−]?{_UNSIGNED}) ?(?:-+|–|—|:|to|TO) ?([-−]?{_UNSIGNED})")
_NUMERIC = re.compile(rf"'?[-+−–]?{_UNSIGNED}(\([\d.,]+\)\S*| ?(±|\+/?-).*| ?%| ?[×x*] ?10\^\S+)?")
_FLOAT = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_BLANK = ("", "-")
# What may stand alone between the two edges of a bin.
SEPARATORS = (":", "-", "--", "–", "—", "..", "...", "÷", "to", "TO")


def is_numeric(cell: str) -> bool:
    return len(cell) < 400 and bool(_NUMERIC.fullmatch(cell) or _BIN.fullmatch(cell))


def check_size(path: Path, rows: int, columns: int = 1) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise InputError(
            f"{path} has more than the limit of {MAX_ROWS} rows, {MAX_COLUMNS} columns or {MAX_CELLS} numbers"
        )


class Numbers(NamedTuple):
    """A column as numbers. `errors` are those in the cells themselves, as in 27.5(1.5)."""

    values: Array
    errors: Array
    is_percent: Array
    is_blank: Array


@dataclass(frozen=True)
class Sheet:
    path: Path
    columns: Sequence[Cells]
    # Where each row stands in the file, and what such a place is called.
    lines: Array
    header: Sequence[str] = ()
    line_word: str = "line"
    delimiter: str = " "
    # What each column is, if the specification of the format says so.
    stated: Sequence[Heading] = ()
    # The edges of the bins as [row, side], by the column that has their centres; NaN where there are none.
    edges: Mapping[int, Array] = field(default_factory=dict)
    # Row by row, the experiments that share a normalisation.
    groups: Sequence[str] = ()
    rows_are_samples: bool = False
    # Titles, comments and names.
    remarks: Sequence[str] = ()
    # What the format left out, in words.
    skipped: Sequence[str] = ()
    # The name of the array that it was made of, or that of each row.
    datasets: Sequence[str] = ()
    # How many arrays were saved one after another, and are joined here by rows.
    appended: int = 1
    # Row by row, the replica and the number of the configuration, if the format has those.
    configurations: Sequence[tuple[str, int]] = ()
    # Its samples hold their reweighting factors.
    is_reweighted: bool = False

    @classmethod
    def of_rows(cls, path: Path, rows: Sequence[Row], header: Sequence[str] = ()) -> "Sheet":
        """Make a sheet of rows that are equally long."""
        columns = list(zip(*(cells for _, cells in rows), strict=True))
        check_size(path, len(rows), len(columns))
        return cls(path, columns, np.array([n for n, _ in rows]), header)

    @property
    def width(self) -> int:
        return len(self.columns)

    @property
    def height(self) -> int:
        return len(self.lines)

    def named(self, k: int) -> str:
        if self.header and self.header[k]:
            return f"{k + 1} ({self.header[k]})"
        return str(k + 1)

    def listing(self, columns: Sequence[int]) -> str:
        names = [self.named(k) for k in columns[:12]]
        if len(columns) > 12:
            names.append("…")
        return ", ".join(names)

    def place(self, row: int) -> str:
        return f"{self.path}, {self.line_word} {self.lines[row]}"

    def cell(self, row: int, k: int) -> str:
        return str(self.columns[k][row])

    def with_rows(self, chosen: Array) -> "Sheet":
        def of(cells: Cells) -> Cells:
            if isinstance(cells, np.ndarray):
                return np.asarray(cells[chosen])
            return [cells[i] for i in chosen]

        return replace(
            self,
            columns=[of(cells) for cells in self.columns],
            lines=self.lines[chosen],
            edges={k: edges[chosen] for k, edges in self.edges.items()},
            groups=[self.groups[i] for i in chosen if self.groups],
        )

    def is_text(self, k: int) -> bool:
        """Say whether a column holds labels or remarks. Damaged numbers do not, so that they get refused."""
        cells = self.columns[k]
        if isinstance(cells, np.ndarray):
            return False
        return not any(cell and (is_numeric(cell) or not cell[0].isalpha()) for cell in cells)

    def has_numbers(self, k: int) -> bool:
        cells = self.columns[k]
        return isinstance(cells, np.ndarray) or any(map(is_numeric, cells))

    def is_separator(self, k: int) -> bool:
        """Say whether a column is the colon or dash between the edges of bins."""
        if not 0 < k < self.width - 1 or self.cell(0, k) not in SEPARATORS:
            return False
        return len(set(self.columns[k])) == 1

    def refusal(self, row: int, k: int) -> InputError:
        mend = "mend it"
        if self.line_word == "line":
            mend += ", or start the line with #"
        cell = brief(self.cell(row, k))
        return InputError(f"{self.place(row)}, column {k + 1}: {cell} is not a number; {mend}")

    def numbers(self, k: int) -> Numbers:
        cells = self.columns[k]
        if isinstance(cells, np.ndarray):
            nowhere = np.zeros(cells.size, bool)
            numbers = Numbers(cells, np.zeros(cells.size), nowhere, nowhere)
        else:
            values, errors, is_percent = np.array([_parsed(cell) for cell in cells]).T
            numbers = Numbers(values, errors, is_percent > 0, np.array([cell in _BLANK for cell in cells]))
        self._refuse(k, ~(np.hypot(numbers.values, numbers.errors) <= LARGEST_VALUE))
        return numbers

    def values(self, k: int) -> Numbers:
        """Read a column in which every cell is a number, and none in per cent."""
        numbers = self.numbers(k)
        self._refuse(k, numbers.is_blank | numbers.is_percent)
        return numbers

    def positions(self, k: int) -> tuple[Array, Array]:
        """Return the values of a variable, and as [row, side] the edges of their bins or NaN."""
        cells = self.columns[k]
        edges = self.edges.get(k, np.full((self.height, 2), np.nan)).copy()
        if isinstance(cells, np.ndarray):
            return self.values(k).values, edges
        centres = list(cells)
        for row, cell in enumerate(cells):
            if ends := _BIN.fullmatch(cell):
                edges[row] = [_parsed(end)[0] for end in ends.groups()]
                # 1.234-05 is how Fortran writes a small number, and no bin.
                if not edges[row, 0] < edges[row, 1] or ("." in ends[1] and re.fullmatch(r"0\d+", ends[2])):
                    raise self.refusal(row, k)
                centres[row] = str(edges[row].mean())
        columns = [*self.columns[:k], centres, *self.columns[k + 1 :]]
        return replace(self, columns=columns).values(k).values, edges

    def check_not_appended(self) -> None:
        if self.appended > 1:
            raise InputError(
                f"{self.path} holds {self.appended} arrays, one after another, and only samples can be "
                "joined; save the table as one"
            )

    def check_decimal_marks(self, chosen: Sequence[int]) -> None:
        texts = [cells for k in chosen if not isinstance(cells := self.columns[k], np.ndarray)]
        commas = [(row, cell) for cells in texts for row, cell in enumerate(cells) if "," in cell]
        if not commas:
            return
        has_points = len(texts) < len(chosen) or any("." in cell for cells in texts for cell in cells)
        like_thousands = all(re.fullmatch(r"-?[1-9]\d{0,2}(,\d{3})+", cell) for _, cell in commas)
        if has_points or (like_thousands and self.delimiter != ";"):
            row, cell = min(commas)
            raise InputError(
                f"{self.place(row)}: the comma in {brief(cell)} could mark decimals or thousands; "
                "use one decimal mark throughout and no thousands separator"
            )

    def _refuse(self, k: int, is_bad: Array) -> None:
        if is_bad.any():
            raise self.refusal(int(is_bad.argmax()), k)


def number_in(cell: str) -> float:
    """Return the value of a cell, or NaN if it has none."""
    if cell in _BLANK:
        return math.nan
    return _parsed(cell)[0]


def _parsed(cell: str) -> tuple[float, float, bool]:
    """Return a cell's value or NaN, its own error, and whether it is in per cent. A blank is zero."""
    if cell in _BLANK:
        return 0.0, 0.0, False
    cell = cell.lstrip("'").replace(",", ".")
    if _FLOAT.fullmatch(cell):
        return float(cell), 0.0, False
    parts = split_number(cell)
    if parts is None or parts[2] not in ("", "%"):
        return math.nan, 0.0, False
    return float(parts[0]), float(parts[1]), parts[2] == "%"


class Entry(NamedTuple):
    """One of the tables in a file: what it is called, and how to read it."""

    name: str
    read: Callable[[], Sheet]
    # For a binary format: the arrays as they were saved, with any number of axes.
    arrays: Callable[[ShapeCheck], list[Array]] | None = None
    # It is a link, and only its name picks it.
    is_alias: bool = False
