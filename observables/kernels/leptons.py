"""The vacuum polarization of a lepton at one loop."""

import math

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.observables.common.constants import ALPHA, LEPTON_MASSES

# D = 2∫dx x(1 − x) log(1 + q x(1 − x)), expanded in q. The closed form cancels below |q| = 1.
_SERIES = [
    -2 * (-1) ** n / n * math.factorial(n + 1) ** 2 / math.factorial(2 * n + 3) for n in range(26, 0, -1)
]


def lepton_loop(q: Array) -> Array:
    """Return D(q), with Δα = (α/π) D(Q²/m²). A complex q must lie off the real axis where it is negative."""
    is_small = np.abs(q) < 1
    large = np.where(is_small, 1, q)
    small = np.where(is_small, q, 0)
    root = np.sqrt(1 + 4 / large)
    closed = 4 / (3 * large) - 5 / 9 + 2 / 3 * (1 - 2 / large) * root * np.arcsinh(np.sqrt(large) / 2)
    return np.where(is_small, small * np.polyval(_SERIES, small), closed)


def leptonic_delta_alpha(s: Array) -> Array:
    """Return the running of the coupling from the three leptons, at real s + i0."""
    below_the_cut = -s - 1e-30j * np.abs(s)
    return np.asarray(
        ALPHA / math.pi * sum(lepton_loop(below_the_cut / m**2) for m in LEPTON_MASSES.values())
    )
