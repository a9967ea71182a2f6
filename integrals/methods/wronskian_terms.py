"""The Wrońskian solution for Ē5 and Ē6 (sec:E5E6), apart from the path of its integrals."""

from typing import NamedTuple

from flint import acb, arb

from hvpapp.integrals.arithmetic.balls import Balls
from hvpapp.integrals.arithmetic.point import Point
from hvpapp.integrals.formulas import maps, relations, system
from hvpapp.integrals.formulas.relations import Constants
from hvpapp.integrals.methods import bubbles, eisenstein

COVERED = ("E5", "E6")
# Working bits beyond the goal of a quadrature: the integrands cancel at the nodes nearest t = 0.
QUADRATURE_GUARD = 48


class Integrals(NamedTuple):
    """I_J⁽ⁿ⁾ and I_E⁽ⁿ⁾ of eq:IJ and eq:IE, or their integrands."""

    j1: acb
    j2: acb
    e1: acb
    e2: acb


def _homogeneous(t: acb, beta: acb, log_ratio: acb) -> tuple[acb, acb]:
    """Return the homogeneous solutions g₁ and g₂ of eq:g1-g2-s2, with β² − 1 = −4/t."""
    return -4 / t, -log_ratio / t - beta / 2


def integrands(t: acb, xi: acb, tau: acb, jacobian: acb) -> Integrals:
    c = Constants.balls()
    log_plus, log_minus = bubbles.logarithms(t, xi)
    log_ratio = log_plus - log_minus
    xi2 = xi**2
    g1, g2 = _homogeneous(t, xi, log_ratio)
    source = system.polylogarithmic_source(t, system.source_state(c, bubbles.closed_form(t, xi))) / xi2
    # eq:h1-h2 and eq:Hdiv.
    h1 = (((54 * xi2 - 57) * xi2 + 11) * xi2 - 6) / (3 * xi2 * g1)
    h2 = h1 * log_ratio / 4 - (((54 * xi2 - 93) * xi2 + 31) * xi2 + 6) / (6 * g1**2 * xi)
    e1 = eisenstein.e1(tau)
    regular = e1 + 7 * c.zeta3 - (7 * c.zeta3 - 6) / (4 * xi2)
    return Integrals(*(jacobian * term for term in (source * g1, source * g2, h1 * regular, h2 * e1)))


def _closed_integrals(t: acb, beta: acb, c: Constants) -> tuple[acb, acb]:
    """Return I_rat⁽¹⁾ + I_div and I_rat⁽²⁾, eq:Irat and eq:Idiv.

    The paper misprints the constant of the second.
    """
    log_plus, log_minus = bubbles.logarithms(t, beta)
    log_ratio = log_plus - log_minus
    slope = 68 + 4 * c.zeta3 - c.pi2
    first = (c.pi2 - 8) * log_ratio / 2 + (24 + slope * beta**2) / (6 * beta)
    second = (
        ((c.pi2 - 8) * log_ratio / 16 + (24 + slope * beta**2) / (24 * beta)) * log_ratio
        + 2 * (arb(4).log() + log_plus + log_minus)
        - (8 - c.pi2) * t / 16
        - slope / 12
    )
    divergent = (
        -42 * c.zeta3 * beta**3
        + (77 * c.zeta3 - 54) * beta / 2
        + (203 * c.zeta3 - 30) / (12 * beta)
        + (6 - 7 * c.zeta3) / (6 * beta**3)
        + (7 * c.zeta3 + 2) * log_ratio / 4
    )
    return first + divergent, second


def assemble(point: Point, numerical: Integrals) -> Balls:
    """Return Ē5 and Ē6, by eq:E5-main with c₁ = c₂ = 0, eq:dE5dt and eq:E6-main."""
    t = point.ball()
    beta = maps.point_to_beta(point)
    c = Constants.balls()
    m = eisenstein.evaluate(point)
    log_plus, log_minus = bubbles.logarithms(t, beta)
    g1, g2 = _homogeneous(t, beta, log_plus - log_minus)
    first, second = _closed_integrals(t, beta, c)
    first += numerical.j1 + numerical.e1
    second += numerical.j2 + numerical.e2
    m["E5"] = (t - 16) * m["E1"] / (2 * t) + g2 * first - g1 * second
    theta_e5 = (
        (t - 16) * relations.sunset_derivatives(t, m)[0] / (2 * t)
        + (t**2 - 28 * t + 48) * m["E1"] / (3 * t * (t - 4))
        + (m["J1"] * first - 4 * beta * second) / (t * beta)
    )
    return {"E5": m["E5"], "E6": relations.e6(t, m, theta_e5, c)}
