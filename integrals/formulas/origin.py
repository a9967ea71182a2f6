"""Taylor series around t = 0 from the recurrences of the paper's appendix, exactly or in balls."""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any, NamedTuple

from flint import arb, arb_poly, ctx, fmpq, fmpq_poly

from hvpapp.integrals.arithmetic.balls import working_bits
from hvpapp.integrals.arithmetic.local_series import Series
from hvpapp.integrals.formulas import relations, system
from hvpapp.integrals.formulas.relations import Basis, Constants, Formula

# Divisions by t cost a few orders on the way to the amplitude.
_SPARE_ORDERS = 6


class Coefficient(NamedTuple):
    """The exact number rational + pi2 · π² + zeta3 · ζ(3)."""

    rational: Fraction
    pi2: Fraction
    zeta3: Fraction

    def __float__(self) -> float:
        # The three parts can cancel to about as many bits as their denominators have.
        with working_bits(128 + max(part.denominator.bit_length() for part in self)):
            return float(to_ball(self))


def exact_series(formula: Formula, order: int) -> Series:
    """Expand a formula through t^order. It must be regular at 0, and linear in π² and ζ(3)."""
    series: Series = formula(*_exact_masters(order + _SPARE_ORDERS))
    return series


def to_coefficient(series: Series, power: int) -> Coefficient:
    parts = (series.coefficient(power, j) for j in range(3))
    return Coefficient(*(Fraction(int(part.p), int(part.q)) for part in parts))


def to_ball(coefficient: Coefficient) -> arb:
    one, pi2, zeta3 = (fmpq(part.numerator, part.denominator) for part in coefficient)
    c = Constants.balls()
    return one + pi2 * c.pi2 + zeta3 * c.zeta3


@lru_cache(maxsize=4)
def _exact_masters(length: int) -> tuple[Series, dict[str, Series], Constants]:
    # The constants never multiply each other, so the first and second power of the symbol can stand for them.
    zero = fmpq_poly([])
    one = fmpq_poly([1])
    c = Constants(pi2=Series([zero, one], 0, length), zeta3=Series([zero, zero, one], 0, length))
    e1 = Series(
        [fmpq_poly(_e1_terms(fmpq(0), 24, length)), zero, fmpq_poly(_e1_terms(fmpq(-7), 0, length))],
        0,
        length,
    )
    t = Series([one], 1, length + 1)
    return t, relations.masters(t, _basis(t, e1, c), c), c


def sunset_balls(length: int) -> tuple[Series, Series, Series]:
    """Return E1, θE1 and θ²E1, whose radius of convergence is 16."""
    # The recurrence is unstable: errors outgrow the coefficients by up to 2.6 bits a term.
    with working_bits(ctx.prec + 3 * length):
        terms = _e1_terms(-7 * Constants.balls().zeta3, 24, length)
    e1 = Series([arb_poly([+term for term in terms])], 0, length)
    return e1, _theta(e1), _theta(_theta(e1))


@lru_cache(maxsize=4)
def basis_balls(length: int, bits: int) -> Basis:
    t = Series([arb_poly([1])], 1, length + 2)
    return _basis(t, sunset_balls(length + 1)[0], Constants.balls())


def _basis(t: Series, e1: Series, c: Constants) -> Basis:
    bubbles = {}
    previous = 0 * t + 1
    for n, name in enumerate(relations.BUBBLES, start=1):
        bubbles[name] = previous = previous.map(partial(_next_bubble, n=n))
    theta_e1 = _theta(e1)
    theta2_e1 = _theta(theta_e1)
    state = system.source_state(c, bubbles, e1, theta_e1, (t - 16) * theta2_e1 / t)
    e5 = system.source(t, state).map(_e5_terms)
    return Basis(bubbles["J1"], bubbles["J2"], bubbles["J3"], e1, theta_e1, theta2_e1, e5, _theta(e5))


def _theta(series: Series) -> Series:
    return series.map(lambda terms: [n * term for n, term in enumerate(terms)])


def _next_bubble(lower: Sequence[Any], n: int) -> list[Any]:
    """Return the coefficients of Jₙ from those of Jₙ₋₁, by t(t − 4) Jₙ′ = 2Jₙ + n t Jₙ₋₁."""
    terms = [0 * lower[0]]
    for k in range(1, len(lower)):
        terms.append(((k - 1) * terms[-1] - n * lower[k - 1]) / (4 * k + 2))
    return terms


def _e1_terms(first: Any, source: int, length: int) -> list[Any]:
    """Return the coefficients of E1 by the appendix's recurrence.

    The source of eq:diffeq-E1 enters its first step only.
    """
    a = [first, (4 * first + source) / 64]
    for n in range(length - 2):
        a.append(
            (2 * (2 * n + 3) * (5 * n**2 + 15 * n + 12) * a[-1] - (n + 1) ** 3 * a[-2]) / (64 * (n + 2) ** 3)
        )
    return a


def _e5_terms(source: Sequence[Any]) -> list[Any]:
    """Return the coefficients eₙ of Ē5, by eq:diffeq-E5bar.

    With gₙ = (n + 1) eₙ and dₙ = gₙ − gₙ₋₁/4, it reads (4n − 2) dₙ = (n − 2) dₙ₋₁ + Sₙ.
    """
    terms = []
    d = g = 0 * source[0]
    for n, s in enumerate(source):
        d = ((n - 2) * d + s) / (4 * n - 2)
        g = g / 4 + d
        terms.append(g / (n + 1))
    return terms
