"""One measured table, or the average of several, as a piece."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.base.messages import Message
from hvpapp.base.wording import in_words
from hvpapp.observables.common.span import Span
from hvpapp.observables.kernels.condensing import Condenser
from hvpapp.observables.kernels.weights import Panels, Weight
from hvpapp.observables.spectrum.intervals import panels_of
from hvpapp.observables.spectrum.piece import Piece
from hvpapp.observables.spectrum.table_set import TableSet
from hvpapp.observables.uncertainty.arrays import LinearisedArray
from hvpapp.observables.uncertainty.numbers import Number


class TablePiece(Piece):
    """The R of one table, or the average of several."""

    status = "measured"

    def __init__(
        self, span: Span, factors: Mapping[str, Number], data: TableSet, *, has_errors: bool
    ) -> None:
        covered = data.covered(span)
        if not covered:
            cuts = data.weights.cuts
            raise InputError(f"its range holds nothing of the data, which run {Span(cuts[0], cuts[-1])}")
        super().__init__(Span(covered[0].lowest, covered[-1].highest), factors, {})
        self.channel = data.channel
        self.data = data
        self._has_errors = has_errors
        names = [table.name for table in data.tables]
        self.description = f"the table {names[0]}" if len(names) == 1 else f"the average of {in_words(names)}"

    def at(
        self, energy: Array, channel: str, errors: bool, arguments: Mapping[str, float]
    ) -> LinearisedArray:
        return self._as_asked(self.data.at(energy), errors)

    def _as_asked(self, numbers: LinearisedArray, errors: bool) -> LinearisedArray:
        if not errors:
            return LinearisedArray(numbers.terms)
        return numbers if self._has_errors else replace(numbers, by_input=(), by_table=())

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
        return self.data.less_the_reference(
            sums, span, lambda reference, part: reference.central_integrals(weight, part, "all", count)
        )

    def panels(self, span: Span, arguments: Mapping[str, float]) -> Panels:
        return panels_of(self.data.tables, span, self.data.weights.cuts)

    def covered(self) -> list[Span]:
        return self.data.covered(self.span)

    def jumps(self) -> list[float]:
        edges = [table.knots for table in self.data.tables if table.bins is not None]
        return [*self.span, *np.concatenate([self.data.weights.cuts, *edges]).tolist()]

    def messages(self, span: Span) -> list[Message]:
        said = [x for table in self.data.tables if table.span.within(span) for x in table.messages]
        messages = [x for x in (*said, *self.data.messages) if x.concerns(*span)]
        for tension in self.data.tensions:
            if tension.matters and tension.span.within(span):
                text = (
                    f"{tension.first} and {tension.second} disagree by {abs(tension.pull):.1f}σ in a_μ "
                    f"{tension.span}, and no average settles that"
                )
                messages.append(Message(text, "tension"))
        return messages
