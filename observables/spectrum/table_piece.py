"""One measured table, or the average of several, as a piece."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.base.messages import Message
from hvpapp.base.wording import in_words
from hvpapp.observables.common.kinematics import CHARGE_CHANNELS
from hvpapp.observables.common.span import Span
from hvpapp.observables.kernels.condensing import Condenser
from hvpapp.observables.kernels.weights import Panels, Weight
from hvpapp.observables.spectrum import average
from hvpapp.observables.spectrum.piece import Piece
from hvpapp.observables.spectrum.table_set import TableSet, less_the_reference
from hvpapp.observables.uncertainty.arrays import LinearisedArray
from hvpapp.observables.uncertainty.numbers import Number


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
        return self._as_asked(self.data.at(energy), errors)

    def _as_asked(self, numbers: LinearisedArray, errors: bool) -> LinearisedArray:
        if not errors:
            return LinearisedArray(numbers.terms)
        return numbers if self._has_errors else replace(numbers, by_table=())

    def _summed(
        self,
        weight: Weight,
        span: Span,
        channel: str,
        count: int,
        errors: bool,
        arguments: Mapping[str, float],
    ) -> LinearisedArray:
        if weight.is_smooth_on(span):
            condenser = Condenser.of(weight, span, count)
            return self._as_asked(self.data.moments(condenser), errors).mapped(condenser.coefficients(weight))
        sums = super()._summed(weight, span, channel, count, errors, arguments)
        if not errors:
            return sums
        reference = self.data.reference(self.data.channel)
        parts = self.data.covered(span)
        return less_the_reference(
            sums, sum(reference.central_integrals(weight, part, "all", count) for part in parts)
        )

    def panels(self, span: Span, arguments: Mapping[str, float]) -> Panels:
        return average.panels_of(self.data.tables, span, self.data.weights.cuts)

    def covered(self) -> list[Span]:
        return self.data.covered(self.span)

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
