"""E1, E2, E3 by quasi-Monte Carlo over the Feynman parameters. It shares no formula with the other methods.

In d = 2, with xᵢ = exp uᵢ, x₄ = 1 and φ = Σx · Σ(1/x), the Symanzik polynomials give

    E1 = −∫d³u 1/(φ − t)        E2 = ∫d³u x₁ Σ(1/x)/(φ − t)²        E3 = −∫d³u [x₁ Σ(1/x)]²/(φ − t)³

and φ ≥ 16. Averaged over the choice of x₁ they are symmetric, so one of the 24 orderings of the xᵢ serves. In
the ratios of neighbouring xᵢ it is the unit cube, which is summed on randomly shifted lattices. The error is
a generous multiple of the scatter between the shifts: an estimate, not a proof.
"""

import math
from functools import cache

import numpy as np
from flint import acb, arb

from hvpapp.base.arrays import Array, chunks
from hvpapp.integrals.arithmetic.balls import Balls, widen
from hvpapp.integrals.arithmetic.point import Point
from hvpapp.integrals.formulas import relations

DOMAIN = "Re t ≤ 15.9 and |t| ≤ 1e4"
MAX_DIGITS = 9
ERROR = "statistical"
LOST_BITS = 0

_SHIFTS = 12
# In standard errors of their mean. For normal scatter it would fail once in 150 000 times.
_MARGIN = 8
_SIZES = (1 << 13, 1 << 15, 1 << 17, 1 << 19)
_ROUNDING = 1e-12


def coverage(t: Point, digits: int) -> tuple[str, ...]:
    if t.re <= 15.9 and t.re**2 + t.im**2 <= 10**8:
        return relations.SUNSETS
    return ()


@cache
def _lattice(size: int) -> Array:
    """Return the best of some Korobov rules, by their error for a smooth periodic function."""

    def points(multiplier: int) -> Array:
        return np.asarray(np.outer([1, multiplier, multiplier**2 % size], np.arange(size)) % size / size)

    def error(multiplier: int) -> float:
        y = points(multiplier)
        return float((1 - 2 * math.pi**4 / 3 * ((y * (1 - y)) ** 2 - 1 / 30)).prod(axis=0).mean())

    return points(min((2 * np.random.default_rng(size).integers(size // 4, size=24) + 1).tolist(), key=error))


def _sums(cube: Array, t: complex) -> Array:
    # Korobov's map flattens the integrand at the faces of the cube, and so makes it periodic.
    ratios = cube**5 * (126 + cube * (-420 + cube * (540 + cube * (-315 + 70 * cube))))
    jacobian = ((cube * (1 - cube)) ** 4).prod(axis=0) * 630**3
    x = np.cumprod(ratios, axis=0)
    # Σx, and the smallest x times Σ(1/x).
    total = 1 + x.sum(axis=0)
    inverse = 1 + np.cumprod(ratios[::-1], axis=0).sum(axis=0)
    pole = 1 / (total * inverse - t * x[2])
    first = 24 * jacobian * pole
    third = -first * (pole * inverse) ** 2 * (1 + (x**2).sum(axis=0)) / 4
    return np.array([-first.sum(), (first * pole * total * inverse).sum() / 4, third.sum()])


def evaluate(t: Point) -> Balls:
    z = complex(t) if t.im else float(t.re)
    shifts = np.random.default_rng(2603).random((_SHIFTS, 3, 1))
    for size in _SIZES:
        parts = [_lattice(size)[:, part] for part in chunks(size, 4096)]
        means = np.array([sum(_sums((part + shift) % 1, z) for part in parts) for shift in shifts]) / size
        values = means.mean(axis=0)
        errors = _MARGIN * means.std(axis=0, ddof=1) / math.sqrt(_SHIFTS) + _ROUNDING * np.abs(values)
        if (errors < 0.1 * 10.0**-MAX_DIGITS * np.abs(values)).all():
            break
    named = zip(relations.SUNSETS, values, errors, strict=True)
    return {name: widen(acb(complex(value)), arb(error)) for name, value, error in named}
