"""E1, E2, E3 from elliptic polylogarithms at sixth roots of unity (sec:polylog)."""

from fractions import Fraction

from flint import acb

from hvpapp.integrals.arithmetic.balls import Balls, power_tail, terms_needed, widen
from hvpapp.integrals.arithmetic.point import Point
from hvpapp.integrals.formulas import maps
from hvpapp.integrals.methods import elliptic

DOMAIN = elliptic.NOME_DOMAIN
MAX_DIGITS = 300
ERROR = "proved, given τ"
LOST_BITS = 36

# eq:Hbball-def: the weight of z = exp(iπk/3), by k.
_WEIGHTS = {1: 24, 2: 21, 3: 8, 0: 7}


def coverage(t: Point, digits: int) -> tuple[str, ...]:
    return elliptic.nome_coverage(t)


def elliptic_polylogs(tau: acb, turns: Fraction) -> list[acb]:
    """Return 𝓛i₃, 𝓛i₂ and 𝓛i₁ of eq:ELi3-def to eq:ELi1-def, with log z = 2πi × turns."""
    x = Point(turns).ball()
    log_q = maps.log_q(tau)
    log_z = maps.log_q(x)
    z = maps.tau_to_q(x)
    size = maps.tau_to_q(tau).abs_upper()
    count = terms_needed(size, 2)
    sums = [
        z.polylog(3) + log_z**3 / 12 - log_q * log_z**2 / 24 + log_q**3 / 720,
        -(log_z**2) / 24 + log_q**2 / 240,
        log_q / 120,
    ]
    for n in range(1, count):
        power = maps.tau_to_q(n * tau)
        for order in range(3):
            sums[order] += n**order * ((power * z).polylog(3 - order) + (power / z).polylog(3 - order))
    # |Liᵣ(x)| ≤ |x|/(1 − |x|).
    return [widen(total, 2 * power_tail(size, 2, count) / (1 - size**count)) for total in sums]


def evaluate(t: Point) -> Balls:
    tau = maps.point_to_tau(t)
    weighted = [
        [weight * value for value in elliptic_polylogs(tau, Fraction(k, 6))] for k, weight in _WEIGHTS.items()
    ]
    h3, h2, h1 = (sum(column) for column in zip(*weighted, strict=True))
    return elliptic.assemble(t, tau, elliptic.eta_log_derivatives(tau), elliptic.brackets(tau, h3, h2, h1))
