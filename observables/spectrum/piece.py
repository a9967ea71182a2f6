"""What all pieces of a spectrum have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.observables.spectrum.linear import ByInput, Linear
from hvpapp.observables.spectrum.weights import TOP, Panels, Weight
from hvpapp.observables.uncertainty.caveats import Caveat
from hvpapp.observables.uncertainty.numbers import Number, is_uncertain, mean
from hvpapp.observables.uncertainty.propagation import central_values, slopes_by_arguments

# An energy this close to the end of a range lies on it, whatever a change of unit has done.
SLACK = 1e-12


class Span(NamedTuple):
    """A range of √s in GeV."""

    lowest: float
    highest: float

    def within(self, other: "Span") -> "Span | None":
        """Return the part that two ranges have in common, if any."""
        common = Span(max(self.lowest, other.lowest), min(self.highest, other.highest))
        if common.lowest < common.highest * (1 - SLACK):
            return common
        return None

    def __str__(self) -> str:
        if self.highest >= TOP:
            return f"above {self.lowest:.5g} GeV"
        return f"from {self.lowest:.5g} to {self.highest:.5g} GeV"


def geometric_edges(span: Span, ratio: float = 2.0) -> Array:
    highest = min(span.highest, TOP)
    return np.geomspace(span.lowest, highest, 2 + int(np.log(highest / span.lowest) / np.log(ratio)))


class Piece(ABC):
    """R over one range. A kind of piece gives `at` and `panels`, for the central values of its `arguments`.

    `factors` multiply all of it, as a normalisation does. Both go by their names in a budget.
    """

    # What a result rests on if it takes in this piece.
    description: str
    holds_two_pions = True
    is_two_pion = False
    # A resonance lies on top of other pieces, and does not count as covering its range.
    is_background = True
    # Its terms are the orders of a chiral series.
    is_series = False

    def __init__(self, span: Span, factors: Mapping[str, Number], arguments: Mapping[str, Number]) -> None:
        self.span = span
        self.factors = factors
        self.arguments = arguments

    @abstractmethod
    def at(self, energy: Array, channel: str, errors: bool, arguments: Mapping[str, float]) -> Linear:
        """Return R at energies in its range, without the factors. Without `errors`, the values suffice."""

    @abstractmethod
    def panels(self, span: Span, arguments: Mapping[str, float]) -> Panels: ...

    @abstractmethod
    def caveats(self, span: Span) -> Sequence[Caveat]: ...

    def has(self, channel: str) -> bool:
        return channel == "all" or (channel == "2pi" and self.is_two_pion)

    def covered(self) -> Sequence[Span]:
        return [self.span] if self.is_background else []

    def jumps(self) -> Sequence[float]:
        """Return the energies at which its R jumps or has a pole."""
        return self.span

    def part_in(self, span: Span) -> Span | None:
        return self.span.within(span)

    def integral(self, weight: Weight, span: Span, channel: str, count: int, *, errors: bool) -> Linear:
        return self._complete(partial(self._summed, weight, span, channel, count), errors)

    def values(self, energy: Array, channel: str, *, errors: bool) -> Linear:
        return self._complete(partial(self.at, energy, channel), errors)

    def _summed(
        self,
        weight: Weight,
        span: Span,
        channel: str,
        count: int,
        errors: bool,
        arguments: Mapping[str, float],
    ) -> Linear:
        energy, weights = weight.on(self.panels(span, arguments), count)
        return self.at(energy, channel, errors, arguments).mapped(weights)

    def _complete(self, compute: Callable[[bool, Mapping[str, float]], Linear], errors: bool) -> Linear:
        """Add the slopes by the arguments, and apply the factors."""
        found = compute(errors, central_values(self.arguments))
        if errors:
            slopes = slopes_by_arguments(lambda moved: compute(False, moved).values, self.arguments)
            found = found.with_slopes(*map(ByInput._make, slopes))
        for name, x in self.factors.items():
            values = found.values
            found = found.times(mean(x))
            if errors and is_uncertain(x):
                found = found.with_slopes(ByInput(name, x, values))
        return found
