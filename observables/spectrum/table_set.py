"""The tables of one channel, and the R that is their average."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from scipy.sparse import eye_array

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.base.messages import Message
from hvpapp.observables.common.channels import TWO_PION_CHANNELS
from hvpapp.observables.common.span import SLACK, Span, without
from hvpapp.observables.kernels.condensing import Condenser
from hvpapp.observables.kernels.weights import Panels
from hvpapp.observables.spectrum import average
from hvpapp.observables.spectrum.intervals import panels_of
from hvpapp.observables.spectrum.scans import runs_of
from hvpapp.observables.spectrum.source import Spectrum
from hvpapp.observables.spectrum.table import Table, r_per_value
from hvpapp.observables.spectrum.tensions import Tension, tensions
from hvpapp.observables.spectrum.whole_bins import stretches_on_whole_bins
from hvpapp.observables.uncertainty.arrays import ByTable, LinearisedArray, TableSums

_NODES_IN_A_BIN = 9
# The true R is not quite the reference, so its miss may be a little larger.
_MARGIN = 1.01
# On the grids of published scans, bends leave up to about this share of what straight lines miss.
_DOUBT_OF_A_BEND = 0.2
# So many sets of moments are kept: enough for a few ranges, each with its successive rules.
_KEPT_MOMENTS = 12
_MOST_IN_A_DENSE_MATRIX = 400


class LeftOut(NamedTuple):
    """A range in which an average does without one of its tables."""

    table: str
    span: Span
    reason: Literal["faint", "inside a bin"]


@dataclass(frozen=True, eq=False)
class TableSet:
    """Tables of one channel, which is `None` if it has no name.

    `reference_of` gives a smooth R of two pions or of all channels, to show what straight lines miss.
    """

    tables: Sequence[Table]
    channel: str | None
    reference_of: Callable[[str], Spectrum]
    # What the config gives cause to doubt about them as a set.
    doubts: Sequence[Message] = ()
    _moments: dict[Condenser, LinearisedArray] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        for table in self.tables:
            if table.errors is None and len(self.tables) > 1:
                raise InputError(f"an average needs errors, and {table.name} has none")

    @property
    def reference(self) -> Spectrum | None:
        if self.channel in TWO_PION_CHANNELS:
            return self.reference_of(self.channel)
        return None

    @cached_property
    def weights(self) -> average.Weights:
        return average.weights_of(self.tables, self._stretches)

    @cached_property
    def _stretches(self) -> list[list[Span]]:
        return stretches_on_whole_bins(self.tables)

    @cached_property
    def left_out(self) -> list[LeftOut]:
        """Where each table covers the energies, but takes no part in the average."""
        cuts, shares, _ = self.weights
        found = []
        for table, kept, own in zip(self.tables, self._stretches, shares, strict=True):
            found += [LeftOut(table.name, x, "inside a bin") for x in without(table.stretches, kept)]
            counting = [Span(cuts[run.start], cuts[run.stop - 1]) for run in runs_of(own > 0)]
            found += [LeftOut(table.name, x, "faint") for x in without(kept, counting)]
        return found

    @cached_property
    def messages(self) -> list[Message]:
        lost = (table for table, kept in zip(self.tables, self._stretches, strict=True) if not kept)
        text = (
            "lies wholly inside the bins of another table, which count only whole; the average leaves it out"
        )
        own = [Message(f"{x.name} {text}", "doubt", energies=x.span, table=x.name) for x in lost]
        return [*self.doubts, *own]

    @cached_property
    def tensions(self) -> list[Tension]:
        return tensions(self.tables, self._stretches)

    @cached_property
    def _reference_values(self) -> list[Array]:
        """What each table would hold if R were the reference."""
        assert self.reference is not None
        return [sampled(self.reference, table) for table in self.tables]

    def covered(self, span: Span) -> list[Span]:
        joined: list[Span] = []
        for own in sorted(stretch for table in self.tables for stretch in table.stretches):
            if joined and own.lowest <= joined[-1].highest:
                own = Span(joined[-1].lowest, max(own.highest, joined.pop().highest))
            joined.append(own)
        return [part for own in joined if (part := own.within(span))]

    def largest_scale_factor(self, span: Span) -> float:
        cuts, _, scales = self.weights
        return float(
            scales[(cuts[1:] > span.lowest * (1 + SLACK)) & (cuts[:-1] < span.highest * (1 - SLACK))].max()
        )

    def _share_of(self, n: int, energy: Array) -> LinearisedArray:
        """Return what one table adds to R.

        `missed` is what it would add if R were the reference; without one, the doubtful share of its bends.
        """
        table = self.tables[n]
        intervals = self.weights.interval_of(energy)
        shares = self.weights.shares[n, intervals]
        shape = table.shape(energy, shares)
        values = shape @ table.values
        if self.reference is not None:
            missed = shape @ self._reference_values[n]
        else:
            missed = _DOUBT_OF_A_BEND * table.bend_in(energy, values)
        if table.errors is None:
            return LinearisedArray(values[None], missed=missed)
        scaled = shape.copy()
        scaled.data *= np.repeat(self.weights.scales[intervals], np.diff(scaled.indptr))
        return LinearisedArray(
            values[None], table.by_shared_errors(scaled), [ByTable(table, scaled)], missed=missed
        )

    def less_the_reference(
        self, sums: LinearisedArray, span: Span, exact: Callable[[Spectrum, Span], Array]
    ) -> LinearisedArray:
        """Turn sums over the tables' points of the reference into what those miss of its exact integrals."""
        if self.reference is None or sums.missed is None:
            return sums
        whole = sum(exact(self.reference, part) for part in self.covered(span))
        return replace(sums, missed=_MARGIN * (sums.missed - whole))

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
                energy, summing = condenser.summing(panels_of([table], span, self.weights.cuts))
                shares.append(self._share_of(n, energy).mapped(summing))
        moments = _added(shares, condenser.size)
        by_table = [_through_the_fewer(part) for part in moments.by_table]
        return self.less_the_reference(
            replace(moments, by_table=by_table),
            condenser.span,
            lambda reference, part: reference.central_moments(condenser, part),
        )


def _through_the_fewer(part: ByTable) -> ByTable:
    """Let integrals carry their slopes by the moments or by the table's points, whichever are fewer."""
    moments, points = part.slopes.shape
    if points <= min(moments, _MOST_IN_A_DENSE_MATRIX):
        return ByTable(part.table, part.slopes.toarray())
    return ByTable(part.table, eye_array(moments, format="csc"), TableSums(part.table, part.slopes))


def sampled(reference: Spectrum, table: Table) -> Array:
    """Return the reference at the points of a table, or its mean over each bin."""

    def published(energy: Array) -> Array:
        factor = r_per_value(table.observable, energy)
        return np.asarray(reference.central_r(energy) / np.where(factor > 0, factor, 1))

    if table.bins is None:
        return published(table.energies)
    panels = Panels(table.knots, are_narrow=True).with_cuts(reference.cuts(table.span))
    energy, widths = panels.nodes(_NODES_IN_A_BIN)
    sums = np.bincount(np.searchsorted(table.knots, energy) - 1, widths * published(energy))
    return np.asarray((sums / np.diff(table.knots))[np.searchsorted(table.knots, table.bins[:, 0])])


def _added(shares: Sequence[LinearisedArray], size: int) -> LinearisedArray:
    missed = sum((share.missed for share in shares if share.missed is not None), np.zeros(size))
    return replace(LinearisedArray.sum_of(shares, size), missed=missed)
