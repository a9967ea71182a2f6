"""Turn residuals into independent units of their errors, without ever forming the whole covariance.

The covariance is block-diagonal plus a few columns that all points share, C = B + U Uᵀ. Independent points
then cost time in proportion to their number, and no cut is needed where the columns dwarf the blocks.
"""

import copy
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array

# Correlations with a smaller eigenvalue cannot be told from singular ones in double precision.
_SINGULAR = 1e-13


class SingularCovariance(ArithmeticError):
    """Some combination of the points has no error."""


class Errors(NamedTuple):
    """The covariance of some points.

    `own` is a matrix or a row of variances, and `shared` is [point, column].
    """

    own: Array
    shared: Array

    @classmethod
    def unshared(cls, own: Array) -> "Errors":
        return cls(own, np.zeros((len(own), 0)))

    def dense(self) -> Array:
        own = np.diag(self.own) if self.own.ndim == 1 else self.own
        return np.asarray(own + self.shared @ self.shared.T)

    def variances(self) -> Array:
        own = self.own if self.own.ndim == 1 else self.own.diagonal()
        return np.asarray(own + (self.shared**2).sum(axis=1))

    def of_points(self, chosen: Array) -> "Errors":
        if self.own.ndim == 1:
            return Errors(self.own[chosen], self.shared[chosen])
        return Errors(self.own[np.ix_(chosen, chosen)], self.shared[chosen])

    def times(self, factors: Array) -> "Errors":
        """Return the errors of the points after each is multiplied by its factor."""
        squares = factors**2 if self.own.ndim == 1 else np.outer(factors, factors)
        return Errors(self.own * squares, self.shared * factors[:, None])


def _inverse_root(covariance: Array) -> Array:
    """Return W with W C Wᵀ = 1."""
    sdevs = np.sqrt(covariance.diagonal())
    if not sdevs.all():
        raise SingularCovariance
    eigenvalues, vectors = np.linalg.eigh(covariance / np.outer(sdevs, sdevs))
    if eigenvalues[0] < _SINGULAR:
        raise SingularCovariance
    return np.asarray((vectors / np.sqrt(eigenvalues)).T / sdevs)


class Whitening:
    """A matrix W with W C Wᵀ = 1, for groups of points that follow each other."""

    def __init__(self, groups: Sequence[Errors]) -> None:
        self._ends = np.cumsum([len(group.own) for group in groups])
        self._roots = []
        columns = [np.zeros((self._ends[-1], 0))]
        for group, end in zip(groups, self._ends, strict=True):
            if group.own.ndim == 1 and group.own.all():
                self._roots.append(1 / np.sqrt(group.own))
                columns.append(np.pad(group.shared, ((end - len(group.own), self._ends[-1] - end), (0, 0))))
            else:
                self._roots.append(_inverse_root(group.dense()))
        self._share(np.hstack(columns))

    def _share(self, columns: Array) -> None:
        self._columns = columns
        self._directions, sizes, _ = np.linalg.svd(self._by_blocks(columns), full_matrices=False)
        self._shrinking = 1 / np.sqrt(1 + sizes**2)

    def with_columns(self, columns: Array) -> "Whitening":
        """Return the whitening with further errors that all points share, given as [point, column]."""
        wider = copy.copy(self)
        wider._share(np.hstack([self._columns, columns]))
        return wider

    def _by_blocks(self, columns: Array, *, transposed: bool = False) -> Array:
        parts = []
        for root, part in zip(self._roots, np.split(columns, self._ends[:-1]), strict=True):
            if root.ndim == 1:
                parts.append(root[:, None] * part)
            elif transposed:
                parts.append(root.T @ part)
            else:
                parts.append(root @ part)
        return np.vstack(parts)

    def _shrunk(self, columns: Array) -> Array:
        """Scale down the directions in which the shared errors add to the others."""
        along = self._directions.T @ columns
        across = columns - self._directions @ along
        return np.asarray(across + self._directions @ (self._shrinking[:, None] * along))

    def __call__(self, values: Array) -> Array:
        """Apply W to residuals, or to each column of a matrix."""
        return self._shrunk(self._by_blocks(values.reshape(len(values), -1))).reshape(values.shape)

    def chi2(self, residuals: Array) -> float:
        return float((self(residuals) ** 2).sum())

    def chi2_terms(self, residuals: Array) -> Array:
        """Return each point's share of χ², which is its residual times (C⁻¹ residuals) there."""
        solved = self._by_blocks(self._shrunk(self(residuals)[:, None]), transposed=True)
        return np.asarray(residuals * solved[:, 0])
