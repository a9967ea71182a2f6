"""E1, E2, E3 from the Poisson-resummed series (sec:poisson), which converges fastest near t = 0."""

from flint import acb, arb, fmpq

from hvpapp.integrals.arithmetic.balls import Balls, power_tail, terms_needed, widen
from hvpapp.integrals.arithmetic.point import Point
from hvpapp.integrals.formulas import maps
from hvpapp.integrals.methods import elliptic
from hvpapp.integrals.methods.elliptic import PSI

DOMAIN = elliptic.NOME_DOMAIN
MAX_DIGITS = 300
ERROR = "proved, given τ"
LOST_BITS = 24


def coverage(t: Point, digits: int) -> tuple[str, ...]:
    return elliptic.nome_coverage(t)


def _dual_sums(exponent: acb) -> list[acb]:
    """Return Σₙ χ(n) nᵏ Li₃₋ₖ(e^(n · exponent)) for k = 0, 1, 2, with χ(n) = Σᵣ ψ(r) cos(πnr/3)."""
    dual_character = [
        sum(psi * arb.cos_pi_fmpq(fmpq(n * r, 3)) for r, psi in enumerate(PSI)) for n in range(6)
    ]
    size = exponent.exp().abs_upper()
    count = terms_needed(size, 2)
    sums = [acb(0)] * 3
    for n in range(1, count):
        power = (n * exponent).exp()
        for k in range(3):
            sums[k] += dual_character[n % 6] * n**k * power.polylog(3 - k)
    # |Liᵣ(x)| ≤ |x|/(1 − |x|).
    tail = sum(map(abs, PSI)) * power_tail(size, 2, count) / (1 - size**count)
    return [widen(total, tail) for total in sums]


def evaluate(t: Point) -> Balls:
    tau = maps.point_to_tau(t)
    exponent = acb(0, -arb.pi()) / (3 * tau)
    s0, s1, s2 = _dual_sums(exponent)
    s0 += 42 * arb(3).zeta()
    # The bracket of eq:E1-poisson, and its derivatives by log q = 2πiτ.
    per_tau = maps.log_q(acb(1))
    derivatives = (
        -8 * tau**2 * s0,
        -8 * tau * (2 * s0 - exponent * s1) / per_tau,
        -8 * (2 * s0 - 2 * exponent * s1 + exponent**2 * s2) / per_tau**2,
    )
    return elliptic.assemble(t, tau, elliptic.eta_log_derivatives(tau), derivatives)
