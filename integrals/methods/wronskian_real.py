"""Ē5 and Ē6 by the Wrońskian along the real t line (sec:spacelike), from t = 0."""

from flint import acb, arb, ctx

from hvpapp.integrals.arithmetic import quadrature
from hvpapp.integrals.arithmetic.balls import Balls, sqrt_on_side, working_bits
from hvpapp.integrals.arithmetic.point import Point
from hvpapp.integrals.formulas import maps
from hvpapp.integrals.methods import wronskian_terms
from hvpapp.integrals.methods.wronskian_terms import QUADRATURE_GUARD, Integrals

DOMAIN = "real t < 4 other than 0"
MAX_DIGITS = 150
ERROR = "estimated"
LOST_BITS = 64


def coverage(t: Point, digits: int) -> tuple[str, ...]:
    if t.im == 0 and t.re < 4 and t.re != 0:
        return wronskian_terms.COVERED
    return ()


def integrals_from_origin(t: Point) -> Integrals:
    """Return −∫ from β to ∞, with ξ = i/sinh y for 0 < t < 4 and ξ = coth y otherwise.

    In y the integrands are analytic at t = 0, so the paper's series tail is not needed. Small complex t
    works too.
    """
    timelike = t.im == 0 and t.re > 0
    smallness = max(-t.log2_abs(), 0)
    goal = ctx.prec - QUADRATURE_GUARD

    def integrand(s: arb) -> Integrals:
        sinh, cosh = (s * end).sinh_cosh()
        if not timelike:
            here = -4 * sinh**2
            below_threshold = 4 * cosh**2
            xi = cosh / sinh
            slope = -1 / sinh**2
        else:
            here = 4 * (sinh / cosh) ** 2
            below_threshold = 4 / cosh**2
            xi = acb(0, 1) / sinh
            slope = acb(0, -1) * cosh / sinh**2
        tau = maps.t_to_tau(-here, below_threshold, 16 - here)
        return wronskian_terms.integrands(here, xi, tau, end * slope)

    # The integrands cancel four powers of a small t, but then they are nearly polynomials.
    with working_bits(ctx.prec + round(4 * smallness)):
        end = sqrt_on_side(-t.ball() / ((t - 4).ball() if timelike else 4), -1).asinh()
        return Integrals(*quadrature.unit_interval(integrand, goal, 5 + smallness))


def evaluate(t: Point) -> Balls:
    return wronskian_terms.assemble(t, integrals_from_origin(t))
