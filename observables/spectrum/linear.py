"""Several numbers that are linear in one piece's R, with their slopes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.observables.uncertainty.numbers import Number

if TYPE_CHECKING:
    from hvpapp.observables.spectrum.table import Table


class ByInput(NamedTuple):
    name: str
    input: Number
    slopes: Array


class ByTable(NamedTuple):
    """`slopes` are [number, point of the table], as a dense or a sparse matrix."""

    table: "Table"
    slopes: Any


@dataclass(frozen=True)
class Linear:
    """`terms` are [term, number]: the orders of a chiral piece, and else one row."""

    terms: Array
    by_input: Sequence[ByInput] = ()
    by_table: Sequence[ByTable] = ()
    # Signed estimates of what is left out, by the kind of the truncation error.
    omitted: Mapping[str, Array] = field(default_factory=dict)
    # What the shape that is assumed between the points of a table misses.
    missed: Array | None = None

    @property
    def values(self) -> Array:
        return np.asarray(self.terms.sum(axis=0))

    def mapped(self, matrix: Any) -> "Linear":
        """Multiply all numbers by a matrix [new number, number] from the left."""
        return self._each(lambda x: matrix @ x)

    def times(self, factor: float | Array) -> "Linear":
        """Multiply all numbers by one factor, or each by its own."""
        return self._each(lambda x: (x.T * factor).T)

    def placed(self, indices: Array, count: int) -> "Linear":
        """Put the numbers at these places among `count` zeros."""
        if self.by_table:
            from scipy.sparse import csr_array

            places = (indices, np.arange(indices.size))
            return self.mapped(csr_array((np.ones(indices.size), places), shape=(count, indices.size)))

        def among_zeros(x: Array) -> Array:
            whole = np.zeros((count, *x.shape[1:]))
            whole[indices] = x
            return whole

        return self._each(among_zeros)

    def with_slopes(self, *more: ByInput) -> "Linear":
        return replace(self, by_input=(*self.by_input, *more))

    def _each(self, function: Callable[[Any], Any]) -> "Linear":
        return Linear(
            function(self.terms.T).T,
            [part._replace(slopes=function(part.slopes)) for part in self.by_input],
            [part._replace(slopes=function(part.slopes)) for part in self.by_table],
            {kind: function(size) for kind, size in self.omitted.items()},
            None if self.missed is None else function(self.missed),
        )
