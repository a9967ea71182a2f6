"""The Taylor series around t = 0, with a proved tail bound. The tests redo each numerical step of the proof.

E1. By eq:E1-bessel its k-th coefficient is −8 ∫dx x²ᵏ⁺¹ K₀⁴/(4ᵏ k!²), so all are negative. The sum of their
moduli times 16ᵏ is therefore |E1(16)| < 19, and none exceeds 19 · 16⁻ᵏ.

Jₙ. Every coefficient of log[1 − x(1 − x)t] is negative, so those of Jₙ share a sign. With ‖f‖ = Σ |fₖ| 4ᵏ,
‖Jₙ‖ = |Jₙ(4)| = 2ⁿ n! ≤ 48.

Ē5. The norm of a product is at most that of its factors, which gives ‖S₅‖ < 1250 for the source. In the
recurrence of `origin`, let Dₙ = 4ⁿ dₙ, so that (4n − 2) |Dₙ| ≤ 4 |n − 2| |Dₙ₋₁| + 1250. The exact values give
the base cases |D₀|, |D₁| < 3. For n ≥ 2, |Dₙ₋₁| ≤ 1250/6 implies the same of Dₙ. Since 4ⁿ eₙ is the mean of
D₀ … Dₙ, no coefficient exceeds 209 · 4⁻ⁿ.

θ = t d/dt multiplies the k-th coefficient by k, and is applied at most twice.
"""

import math

from flint import acb, acb_poly, ctx

from hvpapp.integrals.arithmetic.balls import Balls, bits_for, power_tail, terms_needed, widen
from hvpapp.integrals.arithmetic.local_series import Series
from hvpapp.integrals.arithmetic.point import Point
from hvpapp.integrals.formulas import origin, relations
from hvpapp.integrals.formulas.relations import Constants

MAX_TERMS = 20_000
DOMAIN = f"|t| < 4, or |t| < 16 for E1–E3, as far as {MAX_TERMS} terms reach the digits"
MAX_DIGITS = 1000
ERROR = "proved"
LOST_BITS = 16

SUNSET_BOUND = 19
BUBBLE_RADIUS_BOUND = 209


def _reaches(t: Point, radius: int, digits: int) -> bool:
    return (math.log2(radius) - t.log2_abs()) * MAX_TERMS > bits_for(digits) + 128


def coverage(t: Point, digits: int) -> tuple[str, ...]:
    if _reaches(t, 4, digits):
        return relations.NAMES
    if _reaches(t, 16, digits):
        return (*relations.SUNSETS, *relations.EXTRAS)
    return ()


def evaluate(t: Point) -> Balls:
    if t.is_at(0):
        exact = {name: origin.exact_series(relations.formula_of(name), 0) for name in relations.MASTERS}
        return {name: acb(origin.to_ball(origin.to_coefficient(series, 0))) for name, series in exact.items()}
    x = t.ball()
    if not _reaches(t, 4, 0):
        length = _length(x, 16)
        sums = (_sum(series, x, length, 16, SUNSET_BOUND) for series in origin.sunset_balls(length))
        return relations.sunsets(x, *sums)
    length = _length(x, 4)
    sums = (
        _sum(series, x, length, 4, BUBBLE_RADIUS_BOUND) for series in origin.basis_balls(length, ctx.prec)
    )
    return relations.masters(x, relations.Basis(*sums), Constants.balls())


def _length(x: acb, radius: int) -> int:
    """Return the number of terms, rounded up so that neighbouring points share their coefficients."""
    length = terms_needed(x.abs_upper() / radius, 2) + 4
    return length + -length % 16


def _sum(series: Series, x: acb, length: int, radius: int, bound: int) -> acb:
    terms = [series.coefficient(n) for n in range(length)]
    # In blocks: Horner's rule over all terms would inflate a complex ball by up to √2 a term.
    blocks = (x**start * acb_poly(terms[start : start + 16])(x) for start in range(0, length, 16))
    return widen(sum(blocks, acb(0)), bound * power_tail(x.abs_upper() / radius, 2, length))
