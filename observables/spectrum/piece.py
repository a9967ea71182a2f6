"""What all pieces of a spectrum have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import partial

from hvpapp.base.arrays import Array
from hvpapp.base.messages import Message, Status
from hvpapp.observables.common.span import Span
from hvpapp.observables.kernels.condensing import Condenser
from hvpapp.observables.kernels.weights import Panels, Weight
from hvpapp.observables.uncertainty.arrays import ByInput, LinearisedArray
from hvpapp.observables.uncertainty.numbers import Number, is_uncertain, mean
from hvpapp.observables.uncertainty.propagation import central_values, slopes_by_arguments


class Piece(ABC):
    """R over one range. A kind of piece gives `at` and `panels`, for the central values of its `arguments`.

    `factors` multiply all of it, as a normalisation does. Both go by their names in a budget.
    """

    # What a result rests on if it takes in this piece.
    description: str
    status: Status
    # `None` if it has no name.
    channel: str | None = "all"
    # What the config says on that; by default its channel decides.
    holds_two_pions: bool | None = None
    # A resonance lies on top of other pieces, and does not make its range count as covered.
    is_background = True
    # Its terms are the orders of a chiral series.
    is_series = False

    def __init__(self, span: Span, factors: Mapping[str, Number], arguments: Mapping[str, Number]) -> None:
        self.span = span
        self.factors = factors
        self.arguments = arguments

    @abstractmethod
    def at(
        self, energy: Array, channel: str, errors: bool, arguments: Mapping[str, float]
    ) -> LinearisedArray:
        """Return R at energies in its range, without the factors. Without `errors`, the values suffice."""

    @abstractmethod
    def panels(self, span: Span, arguments: Mapping[str, float]) -> Panels: ...

    def messages(self, span: Span) -> Sequence[Message]:
        return []

    def covered(self) -> Sequence[Span]:
        """Return the ranges in which it gives its channel."""
        return [self.span]

    def jumps(self) -> Sequence[float]:
        """Return the energies at which its R jumps or has a pole."""
        return self.span

    def part_in(self, span: Span) -> Span | None:
        return self.span.within(span)

    def integral(
        self, weight: Weight, span: Span, channel: str, count: int, *, errors: bool
    ) -> LinearisedArray:
        return self._complete(partial(self._summed, weight, span, channel, count), errors)

    def values(self, energy: Array, channel: str, *, errors: bool) -> LinearisedArray:
        return self._complete(partial(self.at, energy, channel), errors)

    def central_moments(self, condenser: Condenser, span: Span) -> Array:
        """Return the moments of the part of R in this range, without the factors."""
        arguments = central_values(self.arguments)
        return condenser.moments(
            self.panels(span, arguments), lambda x: self.at(x, "all", False, arguments).values
        )

    def _summed(
        self,
        weight: Weight,
        span: Span,
        channel: str,
        count: int,
        errors: bool,
        arguments: Mapping[str, float],
    ) -> LinearisedArray:
        energy, weights = weight.on(self.panels(span, arguments), count)
        return self.at(energy, channel, errors, arguments).mapped(weights)

    def _complete(
        self, compute: Callable[[bool, Mapping[str, float]], LinearisedArray], errors: bool
    ) -> LinearisedArray:
        """Add the slopes by the arguments, and apply the factors."""
        numbers = compute(errors, central_values(self.arguments))
        if errors:
            slopes = slopes_by_arguments(lambda moved: compute(False, moved).values, self.arguments)
            numbers = numbers.with_slopes(*map(ByInput._make, slopes))
        for name, x in self.factors.items():
            values = numbers.values
            numbers = numbers.times(mean(x))
            if errors and is_uncertain(x):
                numbers = numbers.with_slopes(ByInput(name, x, values))
        return numbers
