"""Taylor coefficients of the LEC-free functions at t = 0, from the exact series."""

import inspect
import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.integrals.formulas.origin import exact_series, to_coefficient
from hvpapp.observables.chiral import amplitude
from hvpapp.observables.chiral.amplitude import Orders
from hvpapp.observables.chiral.linear_form import linear_form
from hvpapp.observables.chiral.loops import LOOPS
from hvpapp.observables.uncertainty.estimate import Estimate

MAX_MOMENT = 100


@lru_cache(maxsize=16)
def _coefficients(formula: Callable[..., Orders], order: int) -> Array:
    """Return the Taylor coefficients of a formula's functions, as [power of t, function]."""
    arguments = {"t": exact_series(lambda t, m, c: t, order)}
    arguments |= {
        name: exact_series(LOOPS[name], order)
        for name in inspect.signature(formula).parameters
        if name in LOOPS
    }
    products = linear_form(formula).products(arguments)
    return np.array([[float(to_coefficient(series, n)) for series in products] for n in range(order + 1)])


def moment(mass: float, n: int) -> Estimate:
    """Return Πₙ of −Π̂(−Q²) = Σ Πₙ Q²ⁿ."""
    with np.errstate(over="ignore", invalid="ignore"):
        scale = -((-1 / np.float64(mass) ** 2) ** n) / (32 * math.pi**2)
        return Estimate.rounded(_coefficients(amplitude.pi_bar, n + -n % 10)[n] * scale)


def form_factor_slope(mass: float) -> Array:
    """Return dF_V/dq² at q² = 0."""
    return np.asarray(_coefficients(amplitude.form_factor, 10)[1] / mass**2)
