"""The tables of one channel, and the R that is their average."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import eye_array

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.observables.common.span import Span
from hvpapp.observables.kernels.condensing import Condenser
from hvpapp.observables.kernels.weights import Panels
from hvpapp.observables.spectrum import average
from hvpapp.observables.spectrum.source import Spectrum
from hvpapp.observables.spectrum.table import Table, r_per_value
from hvpapp.observables.uncertainty.arrays import ByTable, LinearisedArray, TableSums

_NODES_IN_A_BIN = 9
# The true R is not quite the reference, so its miss may be a little larger.
_MARGIN = 1.01
# So many sets of moments are kept: enough for a few ranges, each with its successive rules.
_KEPT_MOMENTS = 12


@dataclass(frozen=True, eq=False)
class TableSet:
    """Tables of one channel. `reference` gives a smooth R of a channel, to show what their points miss."""

    tables: Sequence[Table]
    reference: Callable[[str], Spectrum]
    _moments: dict[Condenser, LinearisedArray] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        channels = {table.channel: table.name for table in self.tables if table.channel}
        if len(channels) > 1:
            listed = " and ".join(f"{name} is {channel}" for channel, name in channels.items())
            raise InputError(f"an average needs tables of one channel, but {listed}; set their `channel`")

    @property
    def channel(self) -> str:
        return next((table.channel for table in self.tables if table.channel), "2pi")

    @cached_property
    def weights(self) -> average.Weights:
        return average.weights_of(self.tables)

    @cached_property
    def tensions(self) -> list[average.Tension]:
        return average.tensions(self.tables)

    @cached_property
    def reference_values(self) -> list[Array]:
        """What each table would hold if R were the reference."""
        return [self._of_reference(table) for table in self.tables]

    def _of_reference(self, table: Table) -> Array:
        def published(energy: Array) -> Array:
            factor = r_per_value(table.observable, energy)
            return np.asarray(
                self.reference(self.channel).central_r(energy) / np.where(factor > 0, factor, 1)
            )

        if table.edges is None:
            return published(table.energies)
        panels = Panels(table.edges, are_narrow=True).with_cuts(self.reference(self.channel).cuts(table.span))
        energy, widths = panels.nodes(_NODES_IN_A_BIN)
        bins = np.searchsorted(table.edges, energy) - 1
        return np.asarray(np.bincount(bins, widths * published(energy)) / np.diff(table.edges))

    def covered(self, span: Span) -> list[Span]:
        joined: list[Span] = []
        for own in sorted(table.span for table in self.tables):
            if joined and own.lowest <= joined[-1].highest:
                own = Span(joined[-1].lowest, max(own.highest, joined.pop().highest))
            joined.append(own)
        return [part for own in joined if (part := own.within(span))]

    def _share_of(self, n: int, energy: Array) -> LinearisedArray:
        """Return what one table adds to R. `missed` is what it would add if R were the reference."""
        table = self.tables[n]
        intervals = self.weights.interval_of(energy)
        shape = table.shape(energy, self.weights.shares[n, intervals])
        by_table = []
        if table.errors is not None:
            by_table.append(ByTable(table, shape.multiply(self.weights.scales[intervals, None]).tocsr()))
        return LinearisedArray(
            (shape @ table.values)[None], (), by_table, missed=shape @ self.reference_values[n]
        )

    def at(self, energy: Array) -> LinearisedArray:
        return _added([self._share_of(n, energy) for n in range(len(self.tables))], energy.size)

    def moments(self, condenser: Condenser) -> LinearisedArray:
        """Return the moments of R, and what they miss of the reference's."""
        if condenser not in self._moments:
            if len(self._moments) == _KEPT_MOMENTS:
                del self._moments[next(iter(self._moments))]
            self._moments[condenser] = self._new_moments(condenser)
        return self._moments[condenser]

    def _new_moments(self, condenser: Condenser) -> LinearisedArray:
        shares = []
        for n, table in enumerate(self.tables):
            if span := table.span.within(condenser.span):
                energy, summing = condenser.summing(average.panels_of([table], span, self.weights.cuts))
                shares.append(self._share_of(n, energy).mapped(summing))
        moments = _added(shares, condenser.size)
        # Integrals then carry their slopes by these few moments, and not by every point.
        each = eye_array(condenser.size, format="csc")
        by_table = [ByTable(table, each, TableSums(table, slopes)) for table, slopes, _ in moments.by_table]
        reference = self.reference(self.channel)
        exact = sum(reference.central_moments(condenser, part) for part in self.covered(condenser.span))
        return less_the_reference(replace(moments, by_table=by_table), exact)


def _added(shares: Sequence[LinearisedArray], size: int) -> LinearisedArray:
    missed = sum((share.missed for share in shares if share.missed is not None), np.zeros(size))
    return replace(LinearisedArray.sum_of(shares, size), missed=missed)


def less_the_reference(sums: LinearisedArray, exact: Any) -> LinearisedArray:
    """Turn sums over the tables' points of the reference into what those miss of its exact integrals."""
    return replace(sums, missed=_MARGIN * (sums.missed - exact))
