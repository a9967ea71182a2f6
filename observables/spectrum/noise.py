"""The fluctuations of a table as gvars. A sum over the table is a vector along its independent unit gvars."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import gvar
import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.observables.uncertainty.gradients import with_gradient
from hvpapp.observables.uncertainty.gvar_type import GVar
from hvpapp.observables.uncertainty.transport import along_family

# gvar takes a time for each variance that grows as the square of the number of unit gvars in it.
_MOST_UNITS = 2500
_MOST_DIRECTIONS = 200
_ROUNDING = 1e-13


class _Directions:
    """The gvars of a table that has too many points for one each.

    It has one unit gvar for each new direction of a sum, at right angles to the others.
    """

    def __init__(self, size: int) -> None:
        self._vectors = np.zeros((0, size))
        self._units: list[GVar] = []

    def along(self, vector: Array) -> GVar:
        parts = self._vectors @ vector
        rest = vector - parts @ self._vectors
        # A second pass removes what rounding has left.
        rest -= (self._vectors @ rest) @ self._vectors
        size = float(np.linalg.norm(rest))
        if size <= _ROUNDING * np.linalg.norm(vector) and self._units:
            return with_gradient(0.0, parts, self._units)
        units = [*self._units, gvar.gvar(0.0, 1.0)]
        if len(units) <= _MOST_DIRECTIONS and size:
            self._vectors = np.vstack([self._vectors, rest / size])
            self._units = units
        return with_gradient(0.0, np.append(parts, size), units)


@lru_cache(maxsize=400)
def _directions(identity: str, size: int, covariance: object) -> _Directions:
    return _Directions(size)


def _rows(matrix: Any) -> Iterator[tuple[Array, Array]]:
    """Yield the places and the values of the entries in each row of a dense or a sparse matrix."""
    if isinstance(matrix, np.ndarray):
        for row in matrix:
            yield np.flatnonzero(row), row[row != 0]
    else:
        matrix = matrix.tocsr()
        ends = matrix.indptr[1:-1]
        yield from zip(np.split(matrix.indices, ends), np.split(matrix.data, ends), strict=True)


def fluctuations(identity: str, along: Any) -> list[GVar]:
    """Return a gvar of mean zero for each row of the matrix [sum, unit gvar] of one table."""
    size = along.shape[1]
    if size > _MOST_UNITS:
        directions = _directions(identity, size, gvar.gvar.cov)
        return [directions.along(np.bincount(*row, minlength=size).astype(float)) for row in _rows(along)]
    return [along_family(identity, size, *row) for row in _rows(along)]
