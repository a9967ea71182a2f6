"""The four-pion cut ρ₄(t) in double precision.

ρ₄/[t² (1 − 16/t)^(9/2)] is analytic in v = log(t/16) and tends to a constant. It is tabulated as
polynomials on equal intervals of v.
"""

from functools import cache
from pathlib import Path

import numpy as np

from hvpapp.base.arrays import Array

TABLE_PATH = Path(__file__).with_name("four_pion.npz")
INTERVAL = 0.5
# Beyond the last interval the ratio is constant to double precision.
INTERVALS = 100


@cache
def _coefficients() -> Array:
    with np.load(TABLE_PATH) as file:
        return np.asarray(file["coefficients"])  # power, interval


def rho4(excess: Array) -> Array:
    """Return ρ₄ at t = 16 + excess. It takes the excess so that rounding t costs no digits at threshold."""
    excess = np.maximum(excess, 0)
    position = np.minimum(np.log1p(excess / 16) / INTERVAL, INTERVALS)
    interval = np.minimum(position.astype(np.intp), INTERVALS - 1)
    x = 2 * (position - interval) - 1
    ratio = np.zeros_like(x)
    for row in _coefficients()[::-1]:
        ratio *= x
        ratio += row.take(interval)
    t = 16 + excess
    fraction = excess / t
    return np.asarray(ratio * (t * fraction**2) ** 2 * np.sqrt(fraction))
