"""The bubbles in closed form, eq:Jbub-1 to eq:Jbub-3."""

from flint import acb, arb

from hvpapp.integrals.arithmetic.balls import Balls, log_on_side
from hvpapp.integrals.arithmetic.point import Point
from hvpapp.integrals.formulas import maps, relations

DOMAIN = "every t"
MAX_DIGITS = 1000
ERROR = "proved"
LOST_BITS = 16


def coverage(t: Point, digits: int) -> tuple[str, ...]:
    return relations.BUBBLES


def evaluate(t: Point) -> Balls:
    if t.is_at(0, 4):
        # ∫dx logⁿ(1 − 2x)² = (−2)ⁿ n! at threshold.
        values = (0, 0, 0) if t.is_at(0) else (-2, 8, -48)
        return dict(zip(relations.BUBBLES, map(acb, values), strict=True))
    return closed_form(t.ball(), maps.point_to_beta(t))


def _fractions(t: acb, beta: acb) -> tuple[acb, acb]:
    """Return β₊ and β₋, the second without the cancellation in β − 1."""
    return (beta + 1) / (2 * beta), -2 / (t * beta * (beta + 1))


def logarithms(t: acb, beta: acb) -> tuple[acb, acb]:
    """Return log β₊ and log β₋.

    Merged into one principal logarithm they would give t − i0 above threshold.
    """
    plus, minus = _fractions(t, beta)
    return plus.log(), log_on_side(minus, 1)


def closed_form(t: acb, beta: acb) -> Balls:
    plus, minus = _fractions(t, beta)
    log_plus, log_minus = logarithms(t, beta)
    half_turn = acb(0, arb.pi())
    f2_plus, f3_plus = _f2_f3(plus, log_plus, log_plus + half_turn)
    f2_minus, f3_minus = _f2_f3(minus, log_minus, log_minus - half_turn)
    difference = log_plus - log_minus
    return {
        "J1": beta * difference - 2,
        "J2": 8 - 2 * beta * (f2_plus - f2_minus),
        "J3": -48 + 12 * beta * (f3_plus - f3_minus) + 3 * beta * log_plus * log_minus * difference,
    }


def _f2_f3(z: acb, log: acb, log_negated: acb) -> tuple[acb, acb]:
    pi2 = arb.pi() ** 2
    if abs(z) > 1:
        # Inversion keeps the argument off the cut; log(−z) carries the side.
        li2, li3 = _polylogs(1 / z)
        li2 = -li2 - pi2 / 6 - log_negated**2 / 2
        li3 = li3 - pi2 * log_negated / 6 - log_negated**3 / 6
    else:
        li2, li3 = _polylogs(z)
    f2 = li2 + log**2 / 2 + 2 * log
    return f2, li3 + log**3 / 12 - pi2 * log / 12 + f2


def _polylogs(z: acb) -> tuple[acb, acb]:
    """Return Li₂ and Li₃ in mean-value form.

    Arb's own balls blow up when z straddles the positive real axis.
    """
    middle = z.mid()
    offset = (z - middle) / z
    li2 = middle.polylog(2) - offset * (-z).log1p()
    return li2, middle.polylog(3) + offset * li2
