"""Many numbers at once to first order in the inputs: the values of a function, or of several integrals."""

import operator
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import Any, NamedTuple, Protocol

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.observables.uncertainty.covariance import columns_of
from hvpapp.observables.uncertainty.gvar_type import GVar
from hvpapp.observables.uncertainty.linearised import Linearised, Slope


class NoisyTable(Protocol):
    """Measured values, too many to make a gvar of each. Sums over them are given as [sum, value]."""

    @property
    def name(self) -> str: ...

    def along_units(self, slopes: Any) -> Any:
        """Return each sum as a vector along the table's independent errors."""

    def noise(self, slopes: Any) -> list[GVar]: ...


def _dense(matrix: Any) -> Array:
    return matrix if isinstance(matrix, np.ndarray) else matrix.toarray()


def squared_lengths(vectors: Any) -> Array:
    """Return those of the rows of a dense or a sparse matrix."""
    return np.asarray((vectors * vectors).sum(axis=1))


@dataclass(frozen=True, eq=False)
class TableSums:
    """A few sums over a table, [sum, value], through which many numbers depend on it."""

    table: NoisyTable
    slopes: Any

    @cached_property
    def covariance(self) -> Array:
        vectors = self.table.along_units(self.slopes)
        return _dense(vectors @ vectors.T)


class ByInput(NamedTuple):
    """The derivatives of all numbers by one uncertain input."""

    name: str
    input: GVar
    slopes: Array


class ByTable(NamedTuple):
    """The derivatives by the values of a table, or by some sums over it, as a dense or a sparse matrix."""

    table: NoisyTable
    slopes: Any
    through: TableSums | None = None

    def by_value(self) -> Any:
        return self.slopes if self.through is None else self.slopes @ self.through.slopes

    def noise(self) -> list[GVar]:
        return self.table.noise(self.by_value())


def _along_units(parts: Sequence[ByTable]) -> Any:
    return parts[0].table.along_units(reduce(operator.add, (part.by_value() for part in parts)))


def _variances(parts: Sequence[ByTable]) -> Array:
    """Return the variances from one table, which may enter several times."""
    _, slopes, through = parts[0]
    if len(parts) == 1 and through is not None:
        return np.asarray(np.maximum(((slopes @ through.covariance) * slopes).sum(axis=1), 0))
    return squared_lengths(_along_units(parts))


@dataclass(frozen=True)
class LinearisedArray:
    """What `Linearised` is for one number. `terms` are [term, number]: the chiral orders, or else one row."""

    terms: Array
    by_input: Sequence[ByInput] = ()
    by_table: Sequence[ByTable] = ()
    # Signed estimates of what is left out, by the kind of the truncation error.
    omitted: Mapping[str, Array] = field(default_factory=dict)
    # What the shape that is assumed between the points of a table misses.
    missed: Array | None = None

    @classmethod
    def sum_of(cls, parts: Collection["LinearisedArray"], size: int) -> "LinearisedArray":
        """Add values and slopes. What the parts leave out or miss is dropped."""
        return cls(
            sum((part.values for part in parts), np.zeros(size))[None],
            [each for part in parts for each in part.by_input],
            [each for part in parts for each in part.by_table],
        )

    @property
    def values(self) -> Array:
        if len(self.terms) == 1:
            return np.asarray(self.terms[0])
        return np.asarray(self.terms.sum(axis=0))

    @property
    def real(self) -> "LinearisedArray":
        return self._each(lambda x: x.real)

    @property
    def imag(self) -> "LinearisedArray":
        return self._each(lambda x: x.imag)

    def mapped(self, matrix: Any) -> "LinearisedArray":
        """Multiply all numbers by a matrix [new number, number] from the left."""
        return self._each(lambda x: matrix @ x)

    def times(self, factor: float | Array) -> "LinearisedArray":
        """Multiply all numbers by one factor, or each by its own."""
        return self._each(lambda x: (x.T * factor).T)

    def placed(self, indices: Array, count: int) -> "LinearisedArray":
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

    def with_slopes(self, *more: ByInput) -> "LinearisedArray":
        return replace(self, by_input=(*self.by_input, *more))

    def _each(self, function: Callable[[Any], Any]) -> "LinearisedArray":
        return LinearisedArray(
            function(self.terms.T).T,
            [part._replace(slopes=function(part.slopes)) for part in self.by_input],
            [part._replace(slopes=function(part.slopes)) for part in self.by_table],
            {kind: function(size) for kind, size in self.omitted.items()},
            None if self.missed is None else function(self.missed),
        )

    def _columns_of_inputs(self) -> Array:
        if not self.by_input:
            return np.zeros((self.values.size, 0))
        slopes = np.transpose([each.slopes for each in self.by_input])
        return np.asarray(slopes @ columns_of(np.array([each.input for each in self.by_input])))

    def _by_each_table(self) -> Iterable[list[ByTable]]:
        """Group the slopes of a table that enters several times."""
        by_table = defaultdict[int, list[ByTable]](list)
        for part in self.by_table:
            by_table[id(part.table)].append(part)
        return by_table.values()

    def columns(self) -> Array:
        """Return U with U Uᵀ the covariance from the inputs and the tables."""
        return np.hstack(
            [self._columns_of_inputs(), *(_dense(_along_units(x)) for x in self._by_each_table())]
        )

    def errors(self) -> Array:
        """Return the standard deviations, without forming the covariance."""
        of_tables = sum(map(_variances, self._by_each_table()))
        return np.asarray(np.sqrt(squared_lengths(self._columns_of_inputs()) + of_tables))

    def first(self, term: str) -> Linearised:
        """Return the first number, as one real term of this name."""
        slopes = [Slope(each.name, each.input, float(each.slopes[0].real)) for each in self.by_input]
        slopes += [Slope(part.table.name, part.noise()[0], 1.0) for part in self.real.by_table]
        return Linearised(
            {term: float(self.values[0].real)},
            tuple(slopes),
            numerical_error=0.0 if self.missed is None else abs(float(self.missed[0].real)),
            omitted={kind: float(size[0].real) for kind, size in self.omitted.items()},
        )
