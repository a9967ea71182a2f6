"""Read a matrix from a file of its own, in any of the usual forms."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.data.formats.bulk import plain_columns
from hvpapp.data.formats.choosing import listing, without_aliases
from hvpapp.data.formats.containers import look_into
from hvpapp.data.formats.lines import cells_of, delimiter_of, lines_of, without_comments
from hvpapp.data.formats.opening import binary_tables_or_text
from hvpapp.data.formats.sheet import Entry, Line, Sheet, check_size, is_numeric, number_in

MAX_SIZE = 1000
_MAX_TITLES = 200
# The widths of rows of i, j and the value, where i and j are labels, two edges, or a centre and two edges.
_ENTRY_WIDTHS = (3, 5, 7)


class Matrix(NamedTuple):
    """A covariance or correlation matrix as its file has it.

    `labels` are [row, number]: an index, a position or the edges of a bin. `remarks` may hold a unit.
    """

    values: Array
    form: str
    labels: Array | None = None
    remarks: Sequence[str] = ()


def _only_matrix(path: Path, tables: list[Entry]) -> Sheet:
    tables = without_aliases(tables)
    named = [entry for entry in tables if "cov" in entry.name.lower()]
    if len(tables) != 1 and len(named) != 1:
        raise InputError(f"{path} must hold one matrix, not {len(tables)} ({listing(tables)})")
    sheet = (named or tables)[0].read()
    sheet.check_not_appended()
    return sheet


def _of_sheet(sheet: Sheet) -> Array:
    if not sheet.stated:
        return np.column_stack([sheet.values(k).values for k in range(sheet.width)])
    variables = [k for k, heading in enumerate(sheet.stated) if heading.role in ("x", "low", "high")]
    value = next(k for k, heading in enumerate(sheet.stated) if heading.role == "y")
    return np.column_stack([*(sheet.positions(k)[0] for k in variables), sheet.values(value).values])


def _holds_numbers(cells: Sequence[str]) -> bool:
    return bool(cells) and (is_numeric(cells[-1]) or 2 * sum(map(is_numeric, cells)) > len(cells))


def _filled_cells(line: str, delimiter: str) -> list[str]:
    return [cell for cell in cells_of(line, delimiter) if cell]


def _one_by_one(path: Path, lines: Sequence[Line], delimiter: str) -> list[list[float]]:
    rows = [(n, _filled_cells(line, delimiter)) for n, line in lines]
    check_size(path, sum(len(cells) for _, cells in rows) // 2)
    has_word = [bool(cells) and not is_numeric(cells[0]) for _, cells in rows]
    # Text in a first cell is a row's label, or the corner above the labels; otherwise it is a damaged number.
    is_corner = len(rows) > 1 and len(rows) == len(rows[1][1]) and not any(has_word[1:])
    if not (all(has_word[1:]) or (is_corner and _is_labelled(rows[0][1], rows[1:]))):
        has_word = [False] * len(rows)
    numbers = []
    for (n, cells), is_word in zip(rows, has_word, strict=True):
        row = [_number(cell) for cell in cells[is_word:]]
        if not np.isfinite(row).all():
            sheet = Sheet.of_rows(path, [(n, cells)])
            raise sheet.refusal(0, is_word + int(np.isfinite(row).argmin()))
        numbers.append(row)
    return numbers


def _is_labelled(top: Sequence[str], rows: Sequence[tuple[int, list[str]]]) -> bool:
    return _are_labels([_number(cell) for cell in top[1:]], [_number(cells[0]) for _, cells in rows if cells])


def _are_labels(above: Sequence[float] | Array, beside: Sequence[float] | Array) -> bool:
    return np.array_equal(above, beside) and len(set(above)) == len(above)


def _number(cell: str) -> float:
    """Read a number, or the centre of a bin."""
    value = number_in(cell)
    if math.isnan(value) and is_numeric(cell):
        return float(Sheet.of_rows(Path(), [(0, [cell])]).positions(0)[0][0])
    return value


def _of_text(path: Path, content: str) -> tuple[Sequence[Sequence[float]] | Array, list[int], list[str]]:
    """Return the rows of numbers, their lines, and the text around them."""
    lines, comments = without_comments(lines_of(path, content))
    delimiter = delimiter_of([*lines[:5], *lines[-5:]])
    if not any(sum(map(is_numeric, cells_of(line, delimiter)[:3])) > 1 for _, line in lines[:5] + lines[-5:]):
        delimiter = ";"
    # Titles and headings above the numbers; the size of the matrix shows whether a row is missing.
    tried = enumerate(lines[:_MAX_TITLES])
    start = next((k for k, (_, line) in tried if _holds_numbers(_filled_cells(line, delimiter))), None)
    if start is None:
        raise InputError(f"{path} holds no numbers")
    remarks = [line for _, line in (*comments[:_MAX_TITLES], *lines[:start])]
    lines = lines[start:]
    last = cells_of(lines[-1][1], delimiter)
    if len(last) > MAX_SIZE + 1 and len(lines) > 1:
        raise InputError(f"{path} is larger than the limit of {MAX_SIZE} × {MAX_SIZE}")
    check_size(path, len(lines))
    if all(map(is_numeric, last)) and (columns := plain_columns(lines, delimiter, last)):
        table = np.column_stack(columns)
        if np.isfinite(table).all():
            return table, [], remarks
    return _one_by_one(path, lines, delimiter), [n for n, _ in lines], remarks


def _mirrored(values: Array, is_given: Array) -> Array:
    return np.where(is_given, values, values.T)


def _from_entries(path: Path, entries: Array) -> Matrix:
    half = entries.shape[1] // 2
    firsts, where, places = np.unique(entries[:, [0, half]].ravel(), return_index=True, return_inverse=True)
    if firsts.size > MAX_SIZE:
        raise InputError(f"{path} has entries for more points than the limit of {MAX_SIZE}")
    i, j = places.reshape(-1, 2).T
    values = np.zeros((firsts.size, firsts.size))
    is_given = np.zeros(values.shape, bool)
    values[i, j] = entries[:, -1]
    is_given[i, j] = True
    if (values[i, j] != entries[:, -1]).any():
        row = int((values[i, j] != entries[:, -1]).argmax())
        raise InputError(f"{path} has two values for the pair {entries[row, 0]:g}, {entries[row, half]:g}")
    labels = entries[:, :-1].reshape(-1, half)[where]
    return Matrix(_mirrored(values, is_given), "rows of i, j and the value", labels)


def _from_triangle(numbers: Array, size: int, *, is_lower: bool) -> Matrix:
    is_given = np.tri(size, dtype=bool) if is_lower else np.tri(size, dtype=bool).T
    values = np.zeros((size, size))
    values[is_given] = numbers
    return Matrix(_mirrored(values, is_given), "a lower triangle" if is_lower else "an upper triangle")


def _lowest_correlation(matrix: Matrix) -> float:
    """Return the lowest eigenvalue of the correlations, or −∞ if there are none."""
    diagonal = matrix.values.diagonal()
    if (diagonal <= 0).any():
        return -math.inf
    return float(np.linalg.eigvalsh(matrix.values / np.sqrt(np.outer(diagonal, diagonal)))[0])


def _from_list(path: Path, numbers: Array, size: int) -> Matrix | None:
    """Lay out all entries, or those of a triangle, that follow each other."""
    if numbers.size == size**2:
        return Matrix(numbers.reshape(size, size), "a list of all entries")
    if numbers.size != size * (size + 1) // 2:
        return None
    ways = [_from_triangle(numbers, size, is_lower=is_lower) for is_lower in (True, False)]
    possible = [way for way in ways if _lowest_correlation(way) > -0.05]
    if len(possible) == 2 and not np.array_equal(ways[0].values, ways[1].values):
        raise InputError(f"{path} could list an upper or a lower triangle; put each row on a line of its own")
    return (possible or ways)[0]


def _from_square(rows: Sequence[Sequence[float]] | Array, lengths: list[int]) -> Matrix | None:
    """Take a square, which may have labels on its left, above it, or both."""
    width = lengths[-1]
    if lengths == [width] * (width - 1) and width > 2:
        table = np.array(rows)
        return Matrix(table[:, 1:], "a square with labels", table[:, :1])
    if lengths == [width] * (width + 1):
        table = np.array(rows)
        return Matrix(table[1:], "a square with labels", table[:1].T)
    if lengths == [width - 1] + [width] * (width - 1):
        table = np.array(rows[1:])
        if _are_labels(rows[0], table[:, 0]):
            return Matrix(table[:, 1:], "a square with labels", table[:, :1])
    if lengths == [width] * width:
        return Matrix(np.array(rows), "a square")
    return None


def _laid_out(path: Path, rows: Sequence[Sequence[float]] | Array, sizes: Sequence[int]) -> Matrix | None:
    if isinstance(rows, np.ndarray):
        lengths = [rows.shape[1]] * rows.shape[0]
    else:
        lengths = [len(row) for row in rows]
    square = _from_square(rows, lengths)
    if (
        square
        and square.labels is None
        and len(square.values) - 1 in sizes
        and len(square.values) not in sizes
    ):
        # The corner above the labels holds a number too.
        return Matrix(square.values[1:, 1:], "a square with labels", square.values[1:, :1])
    if square and len(square.values) in sizes:
        return square
    for size in sizes:
        if lengths in (list(range(1, size + 1)), list(range(size, 0, -1))):
            return _from_triangle(np.concatenate(list(rows)), size, is_lower=lengths[0] == 1)
        is_list = len(rows) == 1 or set(lengths) == {1}
        if is_list and (listed := _from_list(path, np.ravel(rows), size)):
            return listed
    if len(set(lengths)) == 1 and lengths[0] in _ENTRY_WIDTHS and len(rows) >= min(sizes):
        return _from_entries(path, np.asarray(rows))
    if square and square.labels is not None:
        return square
    return None


def read_matrix(path: Path, sizes: Sequence[int]) -> Matrix:
    """Read a matrix that has one of these sizes, unless it has labels."""
    content = binary_tables_or_text(path, look_into(path))
    rows: Sequence[Sequence[float]] | Array
    if isinstance(content, str):
        rows, lines, remarks = _of_text(path, content)
    else:
        sheet = _only_matrix(path, content)
        rows = _of_sheet(sheet)
        lines = []
        remarks = [*sheet.remarks, *sheet.header]
        if sheet.stated and rows.shape[1] in _ENTRY_WIDTHS:
            return _from_entries(path, rows)._replace(remarks=remarks)
    if matrix := _laid_out(path, rows, sizes):
        return matrix._replace(remarks=remarks)

    size = sizes[0]
    odd = [n for n, row in zip(lines, rows, strict=False) if len(row) != size]
    if len(odd) == 1 and len(lines) > 1:
        raise InputError(f"{path}, line {odd[0]}: this row of the matrix does not have {size} numbers")
    lengths = " to ".join(map(str, sorted({min(map(len, rows)), max(map(len, rows))})))
    raise InputError(
        f"{path} has {len(rows)} rows of {lengths} numbers, but the table has {size} points; give a square "
        f"matrix, a triangle, or rows of i, j and the value, within the limit of {MAX_SIZE} points"
    )
