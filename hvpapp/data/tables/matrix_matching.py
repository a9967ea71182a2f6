"""Match a matrix to the points of a table by its labels, and check that it can be a covariance."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.data.tables.matrix_forms import Matrix
from hvpapp.data.tables.plan import Plan

# Published matrices are rounded; in units of the errors, so much asymmetry may come of that.
_ASYMMETRY = 1e-3
# Correlations with two decimals can have eigenvalues this far below zero, times the root of their size.
_NEGATIVITY = 0.01


class TablePoints(NamedTuple):
    """The points of a table as it has them: x, the edges of the bins, and which of its rows they are."""

    x: Array
    edges: Array
    rows: Array
    rows_in_table: int


def _nearest(labels: Array, wanted: Array) -> Array | None:
    """Return the index of each wanted position among the labels, if each is there and none is used twice."""
    if not np.isfinite(wanted).all():
        return None
    distances = np.abs(labels[None, :] - wanted[:, None])
    nearest = distances.argmin(axis=1)
    gap = np.diff(np.unique(labels)).min(initial=np.abs(labels).max())
    if distances.min(axis=1).max() <= 0.1 * gap and np.unique(nearest).size == nearest.size:
        return np.asarray(nearest)
    return None


def _by_position(labels: Array, points: TablePoints) -> Array | None:
    # Labels may be in MeV where the table has GeV, or the other way round; and s where it has √s.
    centres = labels[:, :2].mean(axis=1) if labels.shape[1] == 2 else labels[:, 0]
    for wanted in (points.x, points.edges.mean(axis=1), *points.edges.T):
        for variable in (wanted, wanted**2, np.sqrt(np.abs(wanted))):
            for factor in (1, 1e3, 1e-3, 1e6, 1e-6):
                if (indices := _nearest(centres, factor * variable)) is not None:
                    return indices
    return None


def order_of(path: Path, matrix: Matrix, points: TablePoints, plan: Plan) -> Array:
    """Return the row of the matrix for each point."""
    size = len(matrix.values)
    subject = path.name
    labels = matrix.labels
    counts = labels is not None and np.array_equal(np.sort(labels[:, 0]) - labels.min(), np.arange(size))
    is_index = counts and labels is not None and labels.min() in (0, 1)
    if labels is not None:
        indices = _nearest(labels[:, 0], points.x) if is_index else _by_position(labels, points)
        if indices is not None:
            plan.add(subject, f"{matrix.form}, matched to the points by their positions", "numbers")
            return indices
    if size not in (points.rows.size, points.rows_in_table):
        raise InputError(f"{path} has entries for {size} points, but the table has {points.rows.size}")
    rows = np.arange(size) if size == points.rows.size else points.rows
    if labels is None:
        plan.add(subject, f"{matrix.form}, in the order of the table's rows", "assumed")
        return rows
    if not is_index:
        plan.doubt(
            f"the labels in {path.name} are not the table's positions, so they are taken to rise with its "
            "rows; label the matrix by the table's variable, or by row numbers"
        )
    plan.add(subject, f"{matrix.form}, labelled by the table's rows", "numbers" if is_index else "assumed")
    return np.asarray(np.argsort(labels[:, 0], kind="stable")[rows])


def correlation_and_diagonal(path: Path, values: Array, order: Array) -> tuple[Array, Array]:
    """Split the chosen rows of a matrix, or refuse it if it is no covariance."""
    if not np.tril(values, -1).any() or not np.triu(values, 1).any():
        values = values + values.T - np.diag(values.diagonal())
    values = values[np.ix_(order, order)]
    diagonal = values.diagonal()
    if (diagonal <= 0).any():
        raise InputError(
            f"the covariance in {path} is not positive: "
            f"entry {order[np.argmin(diagonal)] + 1} of its diagonal is not"
        )
    correlation = values / np.outer(np.sqrt(diagonal), np.sqrt(diagonal))
    asymmetry = np.abs(correlation - correlation.T)
    if not asymmetry.max() <= _ASYMMETRY:
        i, j = order[list(np.unravel_index(asymmetry.argmax(), asymmetry.shape))]
        raise InputError(
            f"the matrix in {path} is not symmetric: compare row {i + 1}, column {j + 1} "
            "with its mirror image"
        )
    correlation = (correlation + correlation.T) / 2
    lowest = np.linalg.eigvalsh(correlation)[0]
    if lowest < -_NEGATIVITY * np.sqrt(order.size):
        raise InputError(
            f"the covariance in {path} is not positive (eigenvalue {lowest:.2g} of the correlations); "
            "check that it belongs to this table, and that it has enough digits"
        )
    return correlation, diagonal
