"""A source of R that is one formula, as the chiral orders and the resummed model are."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.messages import Message
from hvpapp.integrals.fast.masters import RELATIVE_ERROR
from hvpapp.observables.common.channels import PION_CHANNELS, pions_in
from hvpapp.observables.common.span import TOP, Span
from hvpapp.observables.kernels.rules import Function, FunctionKind, Rule
from hvpapp.observables.kernels.sums import Functions
from hvpapp.observables.kernels.weights import Weight
from hvpapp.observables.uncertainty.curves import Curve
from hvpapp.observables.uncertainty.estimate import Estimate
from hvpapp.observables.uncertainty.linearised import Linearised
from hvpapp.observables.uncertainty.numbers import Number, mean
from hvpapp.observables.uncertainty.propagation import Coefficients, central_values, linearise

# The share by which rounding may have moved s. Next to a threshold, that shows in R.
_ROUNDING = 5e-16


def from_threshold(threshold: float, highest: float, points: int) -> Array:
    """Return energies that are denser near the threshold. A heavy pion stretches their range."""
    return threshold + (max(highest, 1.2 * threshold) - threshold) * np.linspace(0, 1, points) ** 1.5


class Formula(ABC):
    """Every quantity is Σₖ coefficientₖ × functionₖ, so a rule is summed once for all couplings."""

    # The inputs that the functions depend on, among them `mass`.
    arguments: Mapping[str, Number]
    channels: Sequence[str] = PION_CHANNELS
    cutoff: Number
    growth: int
    # Its terms are the orders of a series.
    is_series: bool
    has_radiation: bool
    # What a result rests on if this is a piece of its spectrum.
    description: str

    @abstractmethod
    def functions(self, channel: str = "all", *, slopes: bool = True, **arguments: float) -> Functions: ...

    @abstractmethod
    def coefficients(self, quantity: FunctionKind, channel: str = "all") -> Coefficients: ...

    @abstractmethod
    def messages(
        self, quantity: FunctionKind, *, energy: float | None = None, moment: int = 0, channel: str = "all"
    ) -> Sequence[Message]:
        """Return the messages of a quantity that takes in momenta up to `energy`, or is this moment of Π̂."""

    @property
    def threshold(self) -> float:
        return 2 * mean(self.arguments["mass"])

    def energies(self, highest: float, points: int) -> Array:
        return from_threshold(self.threshold, highest, points)

    def applied(
        self,
        quantity: FunctionKind,
        estimate: Callable[..., Estimate],
        arguments: Mapping[str, Any],
        channel: str = "all",
        **options: Any,
    ) -> Linearised:
        """Evaluate `estimate(functions, **arguments)` with all its errors.

        The options are those of `linearise`.
        """

        def of_central(**central: Any) -> Estimate:
            own = {name: central.pop(name) for name in self.arguments}
            return estimate(self.functions(channel, **own), **central)

        return linearise(
            self.coefficients(quantity, channel), of_central, {**self.arguments, **arguments}, **options
        )

    def integrate(
        self, rule: Callable[..., Rule], arguments: Mapping[str, Any], channel: str = "all"
    ) -> Linearised:
        central = rule(**central_values(arguments))
        lowest, highest = central.span
        pions = pions_in(channel)
        threshold = pions * mean(self.arguments["mass"])
        is_closed = highest <= threshold
        kinks = {
            "mass": highest / pions,
            "sqrt_s_min": threshold,
            "sqrt_s_max": threshold,
            "t_min": 0,
            "delta": 0,
        }

        def estimate(functions: Functions, **moved: Any) -> Estimate:
            return rule(**moved).of_formula(functions)

        value = self.applied(central.kind, estimate, arguments, channel, kinks=kinks, may_vanish=is_closed)
        messages = [
            *self.messages(central.kind, energy=central.reach, moment=central.moment, channel=channel)
        ]
        if lowest > threshold:
            messages.append(Message(f"it leaves out the energies below {lowest:g} GeV"))
        return value._replace(closed=is_closed).noted(*messages)

    def r_ratio(self, s: float, channel: str = "all") -> Linearised:
        energy = math.sqrt(s)
        pions = pions_in(channel)

        def estimate(functions: Functions) -> Estimate:
            values, rounded = functions.spectral(np.array([s, s * (1 + _ROUNDING)])).T
            share = max(functions.relative_error, RELATIVE_ERROR)
            return Estimate(values, share * np.abs(values) + np.abs(rounded - values))

        value = self.applied(
            "spectral", estimate, {}, channel, kinks={"mass": energy / pions}, may_vanish=True
        )
        # Those of that kind name the cutoff of an integral.
        messages = [
            x for x in self.messages("spectral", energy=energy, channel=channel) if x.kind != "two_pions"
        ]
        return value._replace(closed=energy <= pions * mean(self.arguments["mass"])).noted(*messages)

    def central_integrals(self, weight: Weight, span: Span, channel: str, count: int) -> Array:
        functions = self.functions(channel, **central_values(self.arguments))
        energy, rows = functions.spectrum(span.lowest, min(span.highest, TOP), count)
        ratio = self.coefficients("spectral", channel).array[..., 0].sum(axis=0) @ rows
        return np.asarray(weight.at(energy, count) @ ratio)

    def curve(self, function: Function, channel: str = "all") -> Curve:
        coefficients = self.coefficients(function.kind, channel)
        if function.factor != 1:
            coefficients = coefficients._replace(array=function.factor * coefficients.array)

        def rows(x: Array, with_slopes: bool, **own: float) -> Array:
            return function.of_formula(self.functions(channel, slopes=with_slopes, **own), x)

        return Curve.of_formula(coefficients, rows, self.arguments)
