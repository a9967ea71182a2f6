"""One measured table, or the average of several, as a piece."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.base.messages import Message
from hvpapp.base.wording import in_words
from hvpapp.observables.common.kinematics import CHARGE_CHANNELS
from hvpapp.observables.common.span import Span
from hvpapp.observables.kernels.weights import Panels, Weight
from hvpapp.observables.spectrum import average
from hvpapp.observables.spectrum.piece import Piece
from hvpapp.observables.spectrum.source import Spectrum
from hvpapp.observables.spectrum.table import Table, r_per_value
from hvpapp.observables.uncertainty.arrays import ByTable, LinearisedArray
from hvpapp.observables.uncertainty.numbers import Number

_NODES_IN_A_BIN = 9
# The true R is not quite the reference, so its miss may be a little larger.
_MARGIN = 1.01


@dataclass(frozen=True, eq=False)
class TableSet:
    """Tables of one channel. `reference` gives a smooth R of a channel, to show what their points miss."""

    tables: Sequence[Table]
    reference: Callable[[str], Spectrum]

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


class TablePiece(Piece):
    """The R of one table, or the average of several."""

    status = "measured"

    def __init__(
        self, span: Span, factors: Mapping[str, Number], data: TableSet, *, has_errors: bool
    ) -> None:
        cuts = data.weights.cuts
        whole = Span(float(cuts[0]), float(cuts[-1]))
        common = whole.within(span)
        if common is None:
            raise InputError(f"its range holds nothing of the data, which run {whole}")
        super().__init__(common, factors, {})
        self.data = data
        self._has_errors = has_errors
        names = [table.name for table in data.tables]
        self.description = f"the table {names[0]}" if len(names) == 1 else f"the average of {in_words(names)}"
        self.is_two_pion = data.channel == "2pi"
        self.holds_two_pions = data.channel in ("2pi", "all")

    def has(self, channel: str) -> bool:
        return channel in ("all", self.data.channel) or (
            channel == "4pi" and self.data.channel in CHARGE_CHANNELS
        )

    def at(
        self, energy: Array, channel: str, errors: bool, arguments: Mapping[str, float]
    ) -> LinearisedArray:
        weights = self.data.weights
        intervals = weights.interval_of(energy)
        values = np.zeros(energy.size)
        of_reference = np.zeros(energy.size)
        by_table = []
        for n, table in enumerate(self.data.tables):
            shape = table.shape(energy, weights.shares[n, intervals])
            values += shape @ table.values
            if errors:
                of_reference += shape @ self.data.reference_values[n]
            if errors and self._has_errors and table.errors is not None:
                by_table.append(ByTable(table, shape.multiply(weights.scales[intervals, None]).tocsr()))
        return LinearisedArray(values[None], by_table=by_table, missed=of_reference if errors else None)

    def _summed(
        self,
        weight: Weight,
        span: Span,
        channel: str,
        count: int,
        errors: bool,
        arguments: Mapping[str, float],
    ) -> LinearisedArray:
        sums = super()._summed(weight, span, channel, count, errors, arguments)
        if sums.missed is None:
            return sums
        parts = [part for covered in self.covered() if (part := covered.within(span))]
        reference = self.data.reference(self.data.channel)
        exact = sum(reference.central_integrals(weight, part, "all", count) for part in parts)
        return replace(sums, missed=_MARGIN * (sums.missed - exact))

    def panels(self, span: Span, arguments: Mapping[str, float]) -> Panels:
        return average.panels_of(self.data.tables, span, self.data.weights.cuts)

    def covered(self) -> list[Span]:
        joined: list[Span] = []
        for span in sorted(table.span for table in self.data.tables):
            if joined and span.lowest <= joined[-1].highest:
                span = Span(joined[-1].lowest, max(span.highest, joined.pop().highest))
            joined.append(span)
        return [part for span in joined if (part := span.within(self.span))]

    def jumps(self) -> list[float]:
        edges = [table.edges for table in self.data.tables if table.edges is not None]
        return [*self.span, *np.concatenate([self.data.weights.cuts, *edges]).tolist()]

    def messages(self, span: Span) -> list[Message]:
        messages = [
            message for table in self.data.tables if table.span.within(span) for message in table.messages
        ]
        for tension in self.data.tensions:
            if abs(tension.pull) > average.DISAGREEMENT and tension.span.within(span):
                text = (
                    f"{tension.first} and {tension.second} disagree by {abs(tension.pull):.1f}σ in a_μ "
                    f"{tension.span}, and no average settles that"
                )
                messages.append(Message(text))
        return messages
