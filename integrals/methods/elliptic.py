"""What the methods for E1, E2 and E3 share: the period ϖ₁, its logarithmic derivatives, and Ē4."""

from typing import NamedTuple

from flint import acb, arb

from hvpapp.integrals.arithmetic.balls import Balls
from hvpapp.integrals.arithmetic.point import Point
from hvpapp.integrals.formulas import maps, relations
from hvpapp.integrals.formulas.relations import Constants, Ring
from hvpapp.integrals.methods import bubbles

COVERED = tuple(name for name in relations.NAMES if name not in ("E5", "E6"))
NOME_DOMAIN = "every t but 0, 4 and 16"
# The characters of eq:Hbball3-eisen and eq:eisen-examples, by n mod 6.
PSI = (120, 1, -15, -8, -15, 1)
PSI_T = (-4, 1, -1, 4, -1, 1)
PSI_PERIOD = (-12, 1, -3, 4, -3, 1)


class LogDerivatives(NamedTuple):
    """Df = ∂log f/∂log q and D₂f = ∂²log f/∂(log q)², for f = t and f = ϖ₁."""

    t: Ring
    t2: Ring
    period: Ring
    period2: Ring


def nome_coverage(t: Point) -> tuple[str, ...]:
    """Name the integrals that a q-series gives.

    It fails at t = 0, where q reaches 1, and at 4 and 16, where Dt vanishes.
    """
    if t.is_at(0, 4, 16):
        return ()
    return COVERED


def period(tau: acb) -> acb:
    eta1, eta2, eta3, eta6 = maps.etas(tau)
    return (eta2 * eta6) ** 4 / (eta1 * eta3) ** 2


def eta_log_derivatives(tau: acb) -> LogDerivatives:
    """Return the logarithmic derivatives of t and ϖ₁.

    They follow from D η = E₂/24 and D E₂ = (E₂² − E₄)/12, with Arb's Weierstrass functions for E₂ and E₄.
    """
    pi2 = arb.pi() ** 2
    first = {}
    second = {}
    for k in (1, 2, 3, 6):
        e2 = 6 * acb(0.5).elliptic_zeta(k * tau) / pi2
        e4 = 3 * (k * tau).elliptic_invariants()[0] / (4 * pi2**2)
        first[k] = k * e2 / 24
        second[k] = k**2 * (e2**2 - e4) / 288
    of_t = (6 * (d[1] + d[3] - d[2] - d[6]) for d in (first, second))
    of_period = (4 * (d[2] + d[6]) - 2 * (d[1] + d[3]) for d in (first, second))
    return LogDerivatives(*of_t, *of_period)


def bracket(tau: acb, h3: acb) -> acb:
    """Return −E1/ϖ₁ of eq:E1-2d."""
    return 40 * arb.pi() ** 2 * maps.log_q(tau) - 48 * h3


def brackets(tau: acb, h3: acb, h2: acb, h1: acb) -> tuple[acb, acb, acb]:
    """Return the bracket and its first two derivatives by log q."""
    return bracket(tau, h3), 40 * arb.pi() ** 2 - 48 * h2, -48 * h1


def sunsets(t: Ring, varpi: Ring, d: LogDerivatives, derivatives: tuple[Ring, Ring, Ring]) -> dict[str, Ring]:
    """Return E1, E2 and E3 from the bracket and its derivatives, by eq:E1-2d and eq:E1-deriv."""
    plain, first, second = (varpi * value for value in derivatives)
    e1 = -plain
    theta_e1 = (d.period * e1 - first) / d.t
    theta2_e1 = (2 * d.period / d.t - d.t2 / d.t**2) * theta_e1 + (
        (d.period2 - d.period**2) * e1 - second
    ) / d.t**2
    return relations.sunsets(t, e1, theta_e1, theta2_e1)


def assemble(t: Point, tau: acb, d: LogDerivatives, derivatives: tuple[acb, acb, acb]) -> Balls:
    return with_e4(t, sunsets(t.ball(), period(tau), d, derivatives))


def with_e4(t: Point, first_three: Balls) -> Balls:
    m = bubbles.evaluate(t) | first_three
    return m | {"E4": relations.e4(t.ball(), m, Constants.balls())}
