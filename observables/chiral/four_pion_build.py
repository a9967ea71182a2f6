"""Make the table of `four_pion_cut` with the solver."""

import math

from flint import arb, arb_mat

from hvpapp.integrals.arithmetic.balls import working_bits
from hvpapp.integrals.arithmetic.point import Point
from hvpapp.integrals.formulas.relations import Constants
from hvpapp.integrals.ode import solver
from hvpapp.observables.chiral.four_pion_cut import INTERVAL
from hvpapp.observables.chiral.precise import unitarity_excess

_TERMS = 16
_BITS = 384


def interval_coefficients(interval: int) -> list[float]:
    """Return the polynomial that interpolates at the doubles t closest to the Chebyshev nodes."""
    rows = []
    ratios = []
    with working_bits(_BITS):
        for k in range(_TERMS):
            node = math.cos(math.pi * (k + 0.5) / _TERMS)
            point = Point.of(16 * math.exp(INTERVAL * (interval + (node + 1) / 2)))
            t = point.ball().real
            x = 2 * ((t / 16).log() / INTERVAL - interval) - 1
            rho4 = unitarity_excess(point.ball(), solver.masters_at(point), Constants.balls()).real
            if rho4.rel_accuracy_bits() < 100:
                raise ArithmeticError(f"ρ₄ is too inexact at t = {t}")
            rows.append([x**n for n in range(_TERMS)])
            ratios.append([rho4 / (t**2 * (1 - 16 / t) ** arb(4.5))])
        return [float(c) for c in arb_mat(rows).solve(arb_mat(ratios)).entries()]
