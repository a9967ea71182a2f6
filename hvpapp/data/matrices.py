"""A covariance or correlation matrix in a file of its own."""

from pathlib import Path

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.base.text_files import read_text
from hvpapp.data.cells import CellTable, is_numeric
from hvpapp.data.formats import hepdata, lines_of, text

MAX_SIZE = 1000
_MAX_BYTES = 30_000_000
# Published matrices are rounded; in units of the errors, so much asymmetry or negativity may come of that.
_ASYMMETRY = 1e-3
_NEGATIVITY = 1e-9


def _holds_numbers(cells: list[str]) -> bool:
    return is_numeric(cells[-1]) or 2 * sum(map(is_numeric, cells)) > len(cells)


def _cells(path: Path) -> CellTable:
    content = read_text(path, _MAX_BYTES)
    if hepdata.is_yaml(content):
        if len(tables := hepdata.tables(path, content)) != 1:
            raise InputError(f"{path} must hold one matrix, not {len(tables)}")
        return tables[0][1]()
    lines = [(n, line) for n, line in lines_of(path, content) if not text.COMMENT.match(line)]
    delimiter = text.delimiter_of(lines[-5:]) if lines else " "
    if lines and len(text.cells_of(lines[-1][1], delimiter)) > MAX_SIZE + 1:
        raise InputError(f"{path} is larger than the limit of {MAX_SIZE} × {MAX_SIZE}")
    rows = [(n, [cell for cell in text.cells_of(line, delimiter) if cell]) for n, line in lines]
    # Titles and headings above the numbers; the size of the matrix shows whether a row is missing.
    start = next((k for k, (_, cells) in enumerate(rows) if cells and _holds_numbers(cells)), None)
    if start is None:
        raise InputError(f"{path} holds no numbers")
    return CellTable(path, [], rows[start:], delimiter)


def _from_entries(path: Path, rows: list[list[float]], size: int) -> Array:
    """Rows of i, j and the value, where i and j are indices, positions or the two edges of a bin."""
    entries = np.array(rows)
    half = len(rows[0]) // 2
    labels, places = np.unique(entries[:, [0, half]], return_inverse=True)
    if labels.size != size:
        raise InputError(f"{path} has entries for {labels.size} points, but the table has {size}")
    (i, j) = places.reshape(-1, 2).T
    matrix = np.zeros((size, size))
    matrix[j, i] = entries[:, -1]
    matrix[i, j] = entries[:, -1]
    return matrix


def _square(table: CellTable, size: int) -> Array:
    is_label = [not is_numeric(cells[0]) for _, cells in table.rows]
    # Text in a first cell is a row's label, or the corner above the labels; otherwise it is a damaged number.
    if not (all(is_label[1:]) or (len(table.rows) > size and not any(is_label[1:]))):
        is_label = [False] * len(is_label)
    rows = [
        [table.value(row, k)[0] for k in range(first, len(row[1]))]
        for row, first in zip(table.rows, is_label, strict=True)
    ]
    lengths = [len(row) for row in rows]
    if lengths in (
        [size] * size,
        [size + 1] * size,
        [size] + [size + 1] * size,
        [size + 1] * (size + 1),
        [size] * (size + 1),
    ):
        has_labels = lengths != [size] * size
        if lengths[-1] > size:
            labels = [row[0] for row in rows[-size:]]
        else:
            labels = rows[0]
        if not has_labels or (np.diff(labels) > 0).all():
            return np.array([row[-size:] for row in rows[-size:]])
    if lengths == list(range(1, size + 1)):
        lower = np.array([row + [0] * (size - len(row)) for row in rows])
        return np.asarray(lower + np.tril(lower, -1).T)
    if set(lengths) in ({3}, {5}, {7}) and len(rows) > lengths[0]:
        return _from_entries(table.path, rows, size)
    if len(odd := [n for (n, _), k in zip(table.rows, lengths, strict=True) if k != size]) == 1:
        raise InputError(f"{table.path}, line {odd[0]}: this row of the matrix does not have {size} numbers")
    raise InputError(
        f"{table.path} has {len(rows)} rows of "
        f"{min(lengths)}{f' to {max(lengths)}' * (len(set(lengths)) > 1)} "
        f"numbers, but the table has {size} points; give a square matrix, its lower triangle, "
        "or rows of i, j and the value"
    )


def read_covariance(path: Path, size: int, errors: Array | None) -> tuple[Array, str]:
    """In the units of the table, and what was found.

    Ones on the diagonal mean correlations of the `errors`.
    """
    if size > MAX_SIZE:
        raise InputError(f"a table with a covariance is limited to {MAX_SIZE} points")
    matrix = _square(_cells(path), size)
    diagonal = matrix.diagonal()
    if (diagonal <= 0).any():
        raise InputError(
            f"the covariance in {path} is not positive: "
            f"entry {np.argmin(diagonal) + 1} of its diagonal is not"
        )
    sdevs = np.sqrt(diagonal)
    correlation = matrix / np.outer(sdevs, sdevs)
    if not np.tril(matrix, -1).any() or not np.triu(matrix, 1).any():
        correlation = correlation + correlation.T - np.eye(size)
    if (asymmetry := np.abs(correlation - correlation.T)).max() > _ASYMMETRY:
        i, j = np.unravel_index(asymmetry.argmax(), asymmetry.shape)
        raise InputError(
            f"the matrix in {path} is not symmetric: compare row {i + 1}, "
            f"column {j + 1} with its mirror image"
        )
    correlation = (correlation + correlation.T) / 2
    if (lowest := np.linalg.eigvalsh(correlation)[0]) < -_NEGATIVITY:
        raise InputError(
            f"the covariance in {path} is not positive (eigenvalue {lowest:.2g} of the correlations); "
            "check that it belongs to this table, and that it has enough digits"
        )
    is_scaled = any(np.allclose(diagonal, one, rtol=1e-6) for one in (1, 100))
    if is_scaled and errors is not None and not np.allclose(errors, sdevs):
        return correlation * np.outer(errors, errors), f"correlations from {path.name}"
    if is_scaled and errors is None and diagonal[0] == 1:
        raise InputError(f"{path} holds correlations, but the table has no errors for them to apply to")
    found = f"covariance from {path.name}"
    if errors is not None and (ratio := np.abs(np.log(sdevs / np.maximum(errors, 1e-300)))).max() > 0.05:
        worst = ratio.argmax()
        found += (
            f", in place of the table's errors, which differ: {errors[worst]:.3g} against {sdevs[worst]:.3g}"
        )
    return correlation * np.outer(sdevs, sdevs), found
