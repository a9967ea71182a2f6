"""One real function of the model, with its truncation error and the range in which it holds."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.integrals.fast.table import check_reach
from hvpapp.observables.common.channels import TWO_PION_CHANNELS
from hvpapp.observables.common.constants import REACH
from hvpapp.observables.kernels.windows import checked_times
from hvpapp.observables.public.model import Model
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.bands import Band, band_of
from hvpapp.observables.uncertainty.containers import ComplexGVar
from hvpapp.observables.uncertainty.curves import Curve
from hvpapp.observables.uncertainty.linearised import ORDERS
from hvpapp.observables.uncertainty.truncation import last_term_and_ratio

# A series is tried at this many steps of time or energy.
_TRIALS = 240
_TRIAL_TIMES = np.arange(1, _TRIALS + 1) / 20  # fm


# Why a function is not trusted beyond some point. Legends use these words, and docs/validity.md defines them.
ERROR_OVER_HALF = "truncation error > 50 %"
TERMS_GROW = "series diverges"
ABOVE_REACH = f"above {REACH} GeV"
BEYOND_THE_MODEL = "beyond the model"


class ModelFunction(NamedTuple):
    """A real function of q² in GeV², or of x₀ in fm, by the name of its method of `Model`."""

    name: str
    channel: str = "all"

    def __call__(self, theory: Theory, x: Any, order: str | None = None, *, errors: bool = False) -> Any:
        method: Callable[..., Any] = getattr(Model(theory), self.name)
        if self.channel != "all":
            return method(x, order, errors=errors, channel=self.channel)
        values = method(x, order, errors=errors)
        if isinstance(values, ComplexGVar) or np.iscomplexobj(values):
            return values.real
        return values

    def curve(self, theory: Theory, x: Array, order: str | None = None) -> Curve:
        """Return the function itself, once it is sure that it reaches these points."""
        if self.name == "correlator":
            checked_times(x)
        else:
            check_reach(float(np.abs(x).max(initial=0)) / theory.mass**2)
        return theory.curve(self.name, order, self.channel)

    def columns(self, theory: Theory, x: Array, heading: str, order: str | None = None) -> dict[str, Array]:
        """Tabulate the values and their errors."""
        values, errors = self.curve(theory, x, order).with_errors(x)
        return {heading: values, f"{heading} error": errors}

    def terms(self, theory: Theory, x: Array) -> Array:
        """Return the three separate chiral terms as rows."""
        return np.diff([self(theory, x, order) for order in ORDERS], axis=0, prepend=0)

    def band(self, theory: Theory, x: Array, order: str) -> Band:
        return band_of(self.terms(theory, x), order, merged=self.name in ("pi_hat", "phase"))

    def valid_range(self, theory: Theory, order: str | None = None) -> tuple[float, float]:
        """Return the range that the source claims, narrowed for a series to where its terms shrink."""
        source = theory.source(order)
        is_series = theory.traits_of(order).is_series
        if self.name == "correlator":
            earliest = source.earliest_valid_time()
            if is_series:
                earliest = max(earliest, self._first_converging_time(theory))
            return earliest, math.inf
        reach = source.highest_valid_energy(self.channel)
        if not is_series or self.channel not in TWO_PION_CHANNELS:
            return -(reach**2), reach**2
        squares = np.linspace(0, min(reach, 1e5 * theory.mass), _TRIALS + 1) ** 2
        return -self._converges_up_to(theory, -squares), self._converges_up_to(theory, squares)

    def why_it_ends(self, theory: Theory, order: str | None = None) -> str:
        """Name the criterion that ends `valid_range`, on the side that figures show."""
        if not theory.traits_of(order).is_series:
            return BEYOND_THE_MODEL
        lowest, highest = self.valid_range(theory, order)
        end = -lowest if self.name == "pi_hat" else highest
        if 2 * theory.mass > REACH or math.isclose(end, REACH**2):
            return ABOVE_REACH
        if self.name == "pi_hat":
            return ERROR_OVER_HALF
        return TERMS_GROW

    def _fails(self, theory: Theory, x: Array) -> Array:
        terms = self.terms(theory, x)
        if self.name == "pi_hat":
            # Its last term makes it turn round long before that term is the largest.
            error = band_of(terms, "N3LO", merged=True).error
            return np.asarray(np.abs(error) > np.abs(terms.sum(axis=0)) / 2)
        if self.name == "phase":
            terms = terms[1:]
        _, ratio = last_term_and_ratio(terms)
        return np.asarray(ratio >= 1)

    def _first_converging_time(self, theory: Theory) -> float:
        fails = self._fails(theory, _TRIAL_TIMES)
        if fails[-1]:
            return math.inf
        return float(_TRIAL_TIMES[fails].max(initial=0) + _TRIAL_TIMES[0])

    def _converges_up_to(self, theory: Theory, q2: Array) -> float:
        """Return the last |q²| before the first one at which the series fails."""
        holds = np.logical_and.accumulate(~self._fails(theory, q2))
        return float(np.abs(q2[holds]).max(initial=0))
