"""Quadrature of vector-valued integrands in ball arithmetic. The added errors are estimates, not proofs."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache

from flint import acb, arb, ctx

from hvpapp.base.errors import InputError
from hvpapp.integrals.arithmetic.balls import widen

Integrand = Callable[[arb], Sequence[acb]]

_MAX_HALVINGS = 10


@lru_cache(maxsize=16)
def _legendre_rule(count: int, bits: int) -> list[tuple[arb, arb]]:
    return [arb.legendre_p_root(count, k, weight=True) for k in range(count)]


def _weighted_sums(rows: Sequence[Sequence[acb]]) -> tuple[list[acb], list[arb]]:
    columns = list(zip(*rows, strict=True))
    return [sum(column, acb(0)) for column in columns], [
        sum(v.abs_upper() for v in column) for column in columns
    ]


def _settled(fine: Sequence[acb], coarse: Sequence[acb], sizes: Sequence[arb], goal: int) -> list[acb] | None:
    """Widen the finer sums by their distance from the coarser, once that is small or lost in rounding."""
    tolerance = arb(2) ** -goal
    gaps = [a - b for a, b in zip(fine, coarse, strict=True)]
    if any(gap.abs_lower() > tolerance * size for gap, size in zip(gaps, sizes, strict=True)):
        return None
    return [widen(a, abs(gap) + tolerance * size) for a, gap, size in zip(fine, gaps, sizes, strict=True)]


def unit_interval(integrand: Integrand, goal: int, bits_per_node: float = 5) -> list[acb]:
    """Return ∫₀¹ by Gauss–Legendre panels, each halved until two rules agree to `goal` bits.

    `bits_per_node` sets the size of the rules; it is higher the further off the singularities are.
    """

    def rule(count: int, middle: arb, half: arb) -> tuple[list[acb], list[arb]]:
        nodes = _legendre_rule(count, ctx.prec)
        return _weighted_sums([[half * w * v for v in integrand(middle + half * x)] for x, w in nodes])

    count = int(goal / bits_per_node) + 6
    accepted = []
    panels = [(arb(0.5), arb(0.5))]
    while panels:
        middle, half = panels.pop()
        fine, sizes = rule(count + count // 4, middle, half)
        settled = _settled(fine, rule(count, middle, half)[0], sizes, goal)
        if settled is not None:
            accepted.append(settled)
        elif half < arb(2) ** (16 - ctx.prec):
            return [acb("nan")] * len(fine)
        else:
            panels += [(middle - half / 2, half / 2), (middle + half / 2, half / 2)]
    return _weighted_sums(accepted)[0]


def half_line(integrand: Integrand, scale: arb, goal: int) -> list[acb]:
    """Integrate from 0 to ∞ by the trapezoidal rule in s, with x = scale · exp(s − e^(−s)).

    The function is flat below `scale` up to logarithms, and decays like a power times e^(−x). Each halving of
    the step doubles the right digits.
    """
    depth = goal * math.log(2) + 50
    lowest = -math.log(depth)
    highest = math.log(depth) - float(scale.log()) + 0.1

    def row(s: float) -> list[acb]:
        decay = arb(-s).exp()
        x = scale * (s - decay).exp()
        return [x * (1 + decay) * value for value in integrand(x)]

    step = 0.5
    rows = [row(k * step) for k in range(math.floor(lowest / step), math.ceil(highest / step) + 1)]
    coarse = [step * total for total in _weighted_sums(rows)[0]]
    for _ in range(_MAX_HALVINGS):
        step /= 2
        rows += [
            row(k * step) for k in range(math.floor(lowest / step) | 1, math.ceil(highest / step) + 1, 2)
        ]
        sums, sizes = _weighted_sums(rows)
        fine = [step * total for total in sums]
        settled = _settled(fine, coarse, [step * size for size in sizes], goal)
        if settled is not None:
            return settled
        coarse = fine
    raise InputError("the Bessel integrals do not settle at this t; use method 'ode' or 'auto'")
