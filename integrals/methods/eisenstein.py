"""E1, E2, E3 from Eisenstein series with a character (sec:eisenstein)."""

from collections.abc import Sequence

from flint import acb, arb

from hvpapp.integrals.arithmetic.balls import Balls, power_tail, terms_needed, widen
from hvpapp.integrals.arithmetic.point import Point
from hvpapp.integrals.formulas import maps
from hvpapp.integrals.methods import elliptic
from hvpapp.integrals.methods.elliptic import PSI, PSI_PERIOD, PSI_T

DOMAIN = elliptic.NOME_DOMAIN
MAX_DIGITS = 1000
ERROR = "proved, given τ"
LOST_BITS = 24


def coverage(t: Point, digits: int) -> tuple[str, ...]:
    return elliptic.nome_coverage(t)


class _Eisenstein:
    """ℰ(a, b, ψ; q) of eq:eisenchar-def at one τ, for a ≥ −1, with a proved tail bound."""

    def __init__(self, tau: acb) -> None:
        q = maps.tau_to_q(tau)
        self._size = q.abs_upper()
        powers = [acb(1), q]
        for n in range(2, terms_needed(self._size, 1)):
            # By halves, since a chain of complex products inflates the balls.
            powers.append(powers[n // 2] * powers[n - n // 2])
        self._inverses = [1 / (1 - power) for power in powers[1:]]
        self._terms = [powers[1:]]

    def __call__(self, a: int, b: int, psi: Sequence[int]) -> acb:
        while len(self._terms) <= b:
            self._terms.append([x * y for x, y in zip(self._terms[-1], self._inverses, strict=True)])
        total = acb(0)
        for n, term in enumerate(self._terms[b], start=1):
            total += term * psi[n % 6] / n**a if a > 0 else term * (psi[n % 6] * n**-a)
        start = len(self._inverses) + 1
        return widen(
            total, max(map(abs, psi)) * power_tail(self._size, 1, start) / (1 - self._size**start) ** b
        )


def _h3(log_q: acb, series: _Eisenstein) -> acb:
    """Return H₃, by eq:Hbball3-eisen."""
    return log_q**3 / 12 + 5 * arb.pi() ** 2 * log_q / 6 - arb(3).zeta() / 3 + series(3, 1, PSI)


def e1(tau: acb) -> acb:
    return -elliptic.period(tau) * elliptic.bracket(tau, _h3(maps.log_q(tau), _Eisenstein(tau)))


def evaluate(t: Point) -> Balls:
    tau = maps.point_to_tau(t)
    log_q = maps.log_q(tau)
    series = _Eisenstein(tau)
    h2 = log_q**2 / 4 + 5 * arb.pi() ** 2 / 6 + series(2, 2, PSI)
    # The paper's eq:Hbball1-eisen lacks the factor 2.
    h1 = log_q / 2 + 2 * series(1, 3, PSI) - series(1, 2, PSI)
    derivatives = elliptic.LogDerivatives(
        t=-1 - 6 * series(0, 2, PSI_T),
        t2=-6 * (2 * series(-1, 3, PSI_T) - series(-1, 2, PSI_T)),
        period=1 + 2 * series(0, 2, PSI_PERIOD),
        period2=2 * (2 * series(-1, 3, PSI_PERIOD) - series(-1, 2, PSI_PERIOD)),
    )
    return elliptic.assemble(t, tau, derivatives, elliptic.brackets(tau, _h3(log_q, series), h2, h1))
