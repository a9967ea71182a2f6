"""Ē5 and Ē6 on the whole plane, eq:E5-everywhere.

The contour is the straight line in τ from τ⋆ = i/√12. It stays on the side of the cut that t is on, and
spreads the singularities at t = 0 and ∞ out logarithmically, so it serves for the bubble terms too.
For |t| < 1/128 it starts from t = 0 instead, since the way from τ⋆ would cancel against the constants.
"""

from functools import lru_cache

from flint import acb, arb, ctx

from hvpapp.integrals.arithmetic import quadrature
from hvpapp.integrals.arithmetic.balls import Balls
from hvpapp.integrals.arithmetic.point import Point
from hvpapp.integrals.formulas import maps
from hvpapp.integrals.methods import elliptic, wronskian_real, wronskian_terms
from hvpapp.integrals.methods.wronskian_terms import QUADRATURE_GUARD, Integrals

DOMAIN = elliptic.NOME_DOMAIN
MAX_DIGITS = 150
ERROR = "estimated"
LOST_BITS = 64

_STAR = Point.of(-2)
_LOG2_SMALL = -7


def coverage(t: Point, digits: int) -> tuple[str, ...]:
    if elliptic.nome_coverage(t):
        return wronskian_terms.COVERED
    return ()


@lru_cache(maxsize=16)
def star_values(bits: int) -> Integrals:
    """Return the integrals of eq:star-values at β = √3, to the working precision `bits`."""
    return wronskian_real.integrals_from_origin(_STAR)


def evaluate(t: Point) -> Balls:
    if t.log2_abs() < _LOG2_SMALL:
        return wronskian_terms.assemble(t, wronskian_real.integrals_from_origin(t))
    end = maps.point_to_tau(t)
    span = end - acb(0, 1 / arb(12).sqrt())
    # The integrands have a pole at t = 4, about this far from the end of the path; the nodes crowd there.
    gap = abs((t - 4).ball()).sqrt().min(arb(1)).mid()
    stretch = (1 / gap).log1p()

    def integrand(s: arb) -> Integrals:
        remaining = gap * (s * stretch).expm1()
        tau = end - remaining * span
        here = maps.tau_to_t(tau)
        xi = maps.t_to_beta(here, here - 4)
        eta1, eta2, eta3, eta6 = maps.etas(tau)
        minus_dt = ((eta1 * eta2) ** 4 + 9 * (eta3 * eta6) ** 4) / (eta1 * eta2 * eta3 * eta6)
        # dβ/dτ; the paper's lacks the factor −4.
        jacobian = acb(0, -4 * arb.pi()) * minus_dt / (xi * here)
        return wronskian_terms.integrands(here, xi, tau, span * stretch * (remaining + gap) * jacobian)

    totals = star_values(ctx.prec)
    if t != _STAR:
        contour = quadrature.unit_interval(integrand, ctx.prec - QUADRATURE_GUARD)
        totals = Integrals(*(a + b for a, b in zip(totals, contour, strict=True)))
    return wronskian_terms.assemble(t, totals)
