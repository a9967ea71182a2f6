"""A chiral order or the resummed model as a piece."""

import math
from collections.abc import Mapping

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.base.messages import Message, about_radiation
from hvpapp.observables.common.channels import PION_CHANNELS
from hvpapp.observables.common.span import Span
from hvpapp.observables.kernels.formula import Formula
from hvpapp.observables.kernels.sums import Functions
from hvpapp.observables.kernels.weights import Panels
from hvpapp.observables.spectrum.piece import Piece
from hvpapp.observables.uncertainty.arrays import ByInput, LinearisedArray
from hvpapp.observables.uncertainty.numbers import Number, mean


class OrderPiece(Piece):
    """A formula between two energies. Without an upper one, it ends at the formula's own cutoff."""

    channel = "2pi"

    def __init__(
        self, span: Span, factors: Mapping[str, Number], source: Formula, only: str | None = None
    ) -> None:
        """`only` picks one of the formula's channels. Without it, the piece holds all its pions."""
        if span.highest == math.inf:
            span = span._replace(highest=mean(source.cutoff))
        if span.highest == math.inf:
            raise InputError("a chiral order holds at low energy only; give its sqrt_s_max")
        lowest = max(span.lowest, source.threshold)
        if span.highest <= lowest:
            raise InputError(
                f"it ends at {span.highest:g} GeV, which is below its start or the two-pion threshold"
            )
        super().__init__(Span(lowest, span.highest), factors, {"mass": source.arguments["mass"]})
        # It covers the energies below its threshold too, where there is nothing.
        self._given = span
        self._source = source
        self._only = only
        self.is_series = source.is_series
        self.description = source.description
        self.status = "prediction" if source.is_series else "model"

    def _functions(self, channel: str, errors: bool, mass: float) -> Functions:
        others = {name: mean(x) for name, x in self._source.arguments.items()}
        return self._source.functions(channel, slopes=errors, **others | {"mass": mass})

    def at(
        self, energy: Array, channel: str, errors: bool, arguments: Mapping[str, float]
    ) -> LinearisedArray:
        if self._only or channel not in PION_CHANNELS:
            channel = self._only or "all"
        rows = self._functions(channel, errors, arguments["mass"]).spectral(energy**2)
        _, inputs, array = self._source.coefficients("spectral", channel)
        array = array[:, : len(rows)]
        terms = array[..., 0] @ rows
        if not errors:
            return LinearisedArray(terms)
        slopes = array[..., 1:].sum(axis=0).T @ rows
        return LinearisedArray(
            terms, [ByInput(*named, row) for named, row in zip(inputs.items(), slopes, strict=True)]
        )

    def panels(self, span: Span, arguments: Mapping[str, float]) -> Panels:
        mass = arguments["mass"]
        # The threshold moves with the mass.
        lowest = 0 if span.lowest <= 2 * mean(self.arguments["mass"]) else span.lowest
        edges = self._functions("2pi", False, mass).edges(lowest, span.highest, mass / 16)
        return Panels(edges, 4 * mass**2).with_cuts(np.array([4 * mass]))

    def covered(self) -> list[Span]:
        return [self._given]

    def jumps(self) -> list[float]:
        return [end for end in self.span if end > 2 * mean(self.arguments["mass"])]

    def messages(self, span: Span) -> list[Message]:
        own = self._source.messages("spectral", energy=span.highest, channel=self._only or "all")
        messages = [message for message in own if message.kind in ("beyond", "loops", "leading")]
        if not self._source.has_radiation:
            messages.append(about_radiation(False))
        return messages
