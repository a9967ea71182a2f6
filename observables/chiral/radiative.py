"""What final-state radiation adds to the chiral Π̂: the dispersion integral of (α/π) η R_2π.

Each order of R grows by one more power of s, and is subtracted once more at q² = 0. The contact terms absorb
that choice. So every function of R comes once for each order, as rows [order × function].
"""

import math
from functools import cache

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.observables.chiral import amplitude
from hvpapp.observables.chiral.linear_form import linear_form
from hvpapp.observables.chiral.spectral import spectral_functions
from hvpapp.observables.common.radiation import radiation_factor
from hvpapp.observables.kernels import cauchy
from hvpapp.observables.kernels.quadrature import gauss_panels
from hvpapp.observables.uncertainty.estimate import Estimate

# Panels in x = √(t − 4), which resolve the logarithm of η at threshold and reach far beyond |t| = 1e12.
_EDGES = np.append(0, 2.0 ** np.arange(-8, 46))
_SUBTRACTIONS = np.array([1, 2, 3])


@cache
def _added_to_r() -> tuple[Array, Array, Array]:
    """Return the nodes t, their weights dt, and what radiation adds to R as [order, function, node]."""
    x, weights = gauss_panels(_EDGES, cauchy.NODES_PER_PANEL)
    t = 4 + x**2
    added = spectral_functions(t, x**2 / t, 0 * t) * (radiation_factor(t, 1.0, x**2) - 1)
    # A function that an order lacks may grow too fast for that order's subtractions.
    occurs = linear_form(amplitude.r_ratio).occurs
    return t, 2 * x * weights, np.where(occurs[:, :, None], added, 0)


def coefficients(of_r: Array) -> Array:
    """Spread the coefficients of R, [order, function, column], over the rows of this module."""
    orders, functions, columns = of_r.shape
    spread = np.zeros((orders, orders, functions, columns), of_r.dtype)
    spread[range(orders), range(orders)] = of_r
    return spread.reshape(orders, orders * functions, columns)


def polarization(t: Array, above: Array) -> Array:
    """Return the rows at real t + i0 or complex t, whose real part is 4 + above."""
    nodes, _, added = _added_to_r()
    subtracted = added / nodes ** _SUBTRACTIONS[:, None, None]
    integrals = cauchy.dispersion(_EDGES, subtracted.reshape(-1, nodes.size), above + 1j * np.abs(t.imag))
    integrals = np.where(t.imag < 0, integrals.conj(), integrals)
    powers = np.repeat(_SUBTRACTIONS, added.shape[1])[:, None]
    return np.asarray(t**powers * integrals / (12 * math.pi**2))


def moment(mass: float, n: int) -> Estimate:
    nodes, weights, added = _added_to_r()
    with np.errstate(under="ignore", over="ignore", invalid="ignore"):
        integrals = added @ (weights * (1 / nodes) ** (n + 1)) / (12 * math.pi**2)
        integrals[n < _SUBTRACTIONS] = 0
        return Estimate.rounded(-((-1 / np.float64(mass) ** 2) ** n) * integrals.ravel())
