"""The running of α_s and of the heavy quarks' masses in MS-bar, at four loops by rundec."""

import math
import warnings
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from hvpapp.base.arrays import Array
from hvpapp.observables.common.constants import Z_MASS
from hvpapp.observables.common.span import TOP

_LOOPS = 4
# rundec takes one scale at a time, so its results are interpolated in log log(μ/Λ); that keeps 11 digits.
_DEGREE = 32
_LAMBDA = 0.3
_LOWEST = 1.45


@cache
def _rundec() -> Any:
    # Its bindings warn as they load, and crash the process if warnings are errors.
    with warnings.catch_warnings(action="ignore"):
        import rundec

    return rundec.CRunDec()


def _at_scale(flavours: int, alpha_s: float, charm: float, bottom: float) -> Callable[[float], list[float]]:
    """Return the function that gives α_s and the heavy masses. Each quark decouples at its own mass."""
    run = _rundec()
    five_at_bottom = run.AlphasExact(alpha_s, Z_MASS, bottom, 5, _LOOPS)
    four_at_bottom = run.DecAsDownMS(five_at_bottom, bottom, bottom, 4, _LOOPS)
    four_at_charm = run.AlphasExact(four_at_bottom, bottom, charm, 4, _LOOPS)
    if flavours == 3:
        start = charm
        coupling = run.DecAsDownMS(four_at_charm, charm, charm, 3, _LOOPS)
        masses = []
    elif flavours == 4:
        start = charm
        coupling = four_at_charm
        masses = [charm]
    else:
        start = bottom
        coupling = five_at_bottom
        charm_at_bottom = run.mMS2mMS(charm, four_at_charm, four_at_bottom, 4, _LOOPS)
        masses = [run.DecMqUpMS(charm_at_bottom, four_at_bottom, bottom, bottom, 4, _LOOPS), bottom]

    def running(scale: float) -> list[float]:
        there = run.AlphasExact(coupling, start, scale, flavours, _LOOPS)
        return [there, *(run.mMS2mMS(mass, coupling, there, flavours, _LOOPS) for mass in masses)]

    return running


def _log_log(scale: Any) -> Any:
    return np.log(np.log(scale / _LAMBDA))


@lru_cache(maxsize=64)
def _interpolation(flavours: int, alpha_s: float, charm: float, bottom: float) -> Array:
    running = _at_scale(flavours, alpha_s, charm, bottom)
    x = chebyshev.chebpts1(_DEGREE + 1)
    places = _log_log(_LOWEST) + (_log_log(TOP) - _log_log(_LOWEST)) * (1 + x) / 2
    logs = np.log([running(_LAMBDA * math.exp(math.exp(place))) for place in places])
    return np.asarray(np.linalg.solve(chebyshev.chebvander(x, _DEGREE), logs))


def coupling_and_masses(energy: Array, flavours: int, alpha_s: float, charm: float, bottom: float) -> Array:
    """Return rows of α_s and of the masses beyond the three light quarks, from α_s(M_Z) and each m(m)."""
    share = (_log_log(np.minimum(energy, TOP)) - _log_log(_LOWEST)) / (_log_log(TOP) - _log_log(_LOWEST))
    return np.asarray(
        np.exp(chebyshev.chebval(2 * share - 1, _interpolation(flavours, alpha_s, charm, bottom)))
    )
