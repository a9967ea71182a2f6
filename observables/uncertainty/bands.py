"""How far a function of the model can be trusted: its truncation error point by point, and its range."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.observables.common.constants import REACH, RESUMMED_REACH
from hvpapp.observables.common.kinematics import TWO_PION_CHANNELS
from hvpapp.observables.public.model import Model
from hvpapp.observables.resummed.source import RESUMMED
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.containers import ComplexGVar
from hvpapp.observables.uncertainty.linearised import ORDERS
from hvpapp.observables.uncertainty.numbers import mean
from hvpapp.observables.uncertainty.truncation import geometric_tail, last_term_and_ratio

# Where the series fails, its band stays at nine times the last term instead of vanishing.
_LARGEST_RATIO = 0.9
# From here on, two pions below 1 GeV make up nearly all of an isovector correlator.
_TWO_PION_TIMES = 1.5  # fm
# Up to here, three loops times |F_V|² follow the measured four-pion cross section.
_FOUR_PION_REACH = 0.85  # GeV


class Band(NamedTuple):
    """The truncation error, with the sign expected of the next term, and the signed ratio of the terms."""

    error: Array
    ratio: Array

    def covariance(self) -> Array:
        """Each missing order has an unknown coefficient of its own, which is the same at all points."""
        room = np.sqrt(1 - self.ratio**2) * self.error
        return np.asarray(np.outer(room, room) / (1 - np.outer(self.ratio, self.ratio)))


def band_of(terms: Array, order: str, *, merged: bool = False) -> Band:
    """`terms` are all three. An order that has no estimate of its own takes it from the orders that it lacks.

    With `merged`, the first two count as one: the first is zero, or a contact term dominates the second.
    """
    series = np.array([terms[0] + terms[1], terms[2]]) if merged else terms
    if order == "NNLO" and not merged:
        series = terms[:2]
    last, ratio = last_term_and_ratio(series)
    ratio = np.minimum(ratio, _LARGEST_RATIO)
    error = geometric_tail(np.where(series[0] != 0, last, np.abs(series[-1])), ratio)
    if order == "NLO" or merged:
        error = error + np.abs(terms[1 + ORDERS.index(order) :].sum(axis=0))
    return Band(np.copysign(error, series[-2]), np.copysign(ratio, series[-1] * series[-2]))


class Function(NamedTuple):
    """A real function of q² in GeV², or of x₀ in fm, by the name of its method of `Model`."""

    name: str
    channel: str = "all"

    def __call__(self, theory: Theory, x: Any, order: str | None = None, *, errors: bool = False) -> Any:
        method: Callable[..., Any] = getattr(Model(theory), self.name)
        values = method(x, order, errors=errors, **{"channel": self.channel} if self.channel != "all" else {})
        is_complex = isinstance(values, ComplexGVar) or np.iscomplexobj(values)
        return values.real if is_complex else values

    def terms(self, theory: Theory, x: Array) -> Array:
        return np.diff([self(theory, x, order) for order in ORDERS], axis=0, prepend=0)

    def band(self, theory: Theory, x: Array, order: str) -> Band:
        return band_of(self.terms(theory, x), order, merged=self.name in ("pi_hat", "phase"))

    def _fails(self, theory: Theory, x: Array) -> Array:
        terms = self.terms(theory, x)
        if self.name == "pi_hat":
            # Its last term makes it turn round long before that term is the largest.
            return np.asarray(
                np.abs(band_of(terms, "N3LO", merged=True).error) > np.abs(terms.sum(axis=0)) / 2
            )
        return np.asarray(last_term_and_ratio(terms[1:] if self.name == "phase" else terms)[1] >= 1)

    def valid_range(self, theory: Theory, order: str | None = None) -> tuple[float, float]:
        """Outside it, the terms of the series do not shrink, or the resummed model lacks what matters."""
        is_two_pion = self.channel in TWO_PION_CHANNELS
        if (order or theory.order) == RESUMMED:
            reach = min(
                mean(theory.inputs["rho_sqrt_s_max"]), RESUMMED_REACH if is_two_pion else _FOUR_PION_REACH
            )
            return (_TWO_PION_TIMES, math.inf) if self.name == "correlator" else (-(reach**2), reach**2)
        if self.name == "correlator":
            x0 = np.arange(1, 241) / 20
            fails = self._fails(theory, x0) | (2 * theory.mass > REACH)
            return (math.inf if fails[-1] else float(x0[fails].max(initial=0)) + 0.05), math.inf
        if not is_two_pion:
            return -(REACH**2), REACH**2
        squares = np.linspace(0, min(REACH, 1e5 * theory.mass), 241) ** 2
        lowest, highest = (
            sign
            * float(squares[np.logical_and.accumulate(~self._fails(theory, sign * squares))].max(initial=0))
            for sign in (-1, 1)
        )
        return lowest, highest
