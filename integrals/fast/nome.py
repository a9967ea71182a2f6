"""t and E1, E2, E3 as functions of τ on all sheets, in double precision. Good enough for pictures only."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.integrals.formulas import origin, relations
from hvpapp.integrals.methods import elliptic
from hvpapp.integrals.methods.elliptic import PSI, PSI_PERIOD, PSI_T


def _eisenstein(a: int, psi: Sequence[int], tau: Array, derivatives: int) -> Array:
    """Return ℰ(a, 1, ψ; q) and its derivatives by log q, as power series in q."""
    terms = math.ceil(40 / (2 * math.pi * tau.imag.min()))
    coefficients = np.zeros(terms + 1)
    for n in range(1, terms + 1):
        coefficients[n::n] += psi[n % 6] / n**a
    weights = np.array([coefficients * np.arange(terms + 1) ** k for k in range(derivatives + 1)])
    q = np.exp(2j * math.pi * tau)
    sums = np.zeros((derivatives + 1, q.size), complex)
    for column in weights.T[::-1]:
        sums *= q
        sums += column[:, None]
    return sums


def t_of_tau(tau: Array) -> Array:
    """Return t for a one-dimensional array of τ, by eq:eisen-examples."""
    return np.asarray(-np.exp(-2j * math.pi * tau - 6 * _eisenstein(1, PSI_T, tau, 0)[0]))


def sunsets_from_origin(tau: Array) -> dict[str, Array]:
    """Return Eₙ(τ) − Eₙ(t = 0), by eq:E1-eisen."""
    log_q = 2j * math.pi * tau
    of_t, of_period, h = (_eisenstein(a, psi, tau, 2) for a, psi in ((1, PSI_T), (1, PSI_PERIOD), (3, PSI)))
    t = -np.exp(-log_q - 6 * of_t[0])
    zeta3 = float(origin.Coefficient(Fraction(0), Fraction(0), Fraction(1)))
    d = elliptic.LogDerivatives(-1 - 6 * of_t[1], -6 * of_t[2], 1 + 2 * of_period[1], 2 * of_period[2])
    brackets = 16 * zeta3 - 4 * log_q**3 - 48 * h[0], -12 * log_q**2 - 48 * h[1], -24 * log_q - 48 * h[2]
    values = elliptic.sunsets(t, np.exp(log_q + 2 * of_period[0]), d, brackets)
    # Near q = 1 the difference is exponentially small, and only the series in t resolves it.
    near_origin = (-1 / tau).imag > 6
    for name in relations.SUNSETS:
        series = origin.exact_series(relations.formula_of(name), 8)
        coefficients = [float(origin.to_coefficient(series, n)) for n in range(9)]
        values[name] -= coefficients[0]
        values[name][near_origin] = t[near_origin] * np.polyval(coefficients[:0:-1], t[near_origin])
    return values
