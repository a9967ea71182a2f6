"""Final-state radiation of point-like pions, which bare cross sections include."""

import math

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.observables.common.constants import ALPHA
from hvpapp.observables.common.kinematics import excess


def eta(s: Array, mass: float, above: Array | None = None) -> Array:
    """Return the η of scalar QED, at s above threshold.

    Pass `above` where it is known better than s − 4M² gives it.
    """
    # Only here, since SciPy takes long to load.
    from scipy.special import spence

    if above is None:
        above = excess(s, mass, 4)
    sigma = np.sqrt(above / s)
    rest = 4 * mass**2 / (s * (1 + sigma))  # 1 − σ
    ell = np.log1p(2 * sigma / rest)
    # spence(x) is Li₂(1 − x).
    f = (
        4 * (spence(1 + sigma) - spence(rest))
        + 2 * ell * np.log(sigma)
        + 3 * (spence(rest / 2) - spence((1 + sigma) / 2))
        + math.pi**2 / 2
    )
    return np.asarray(
        3 * (1 + sigma**2) / (2 * sigma**2)
        - 4 * np.log(sigma)
        + 6 * np.log((1 + sigma) / 2)
        + (1 + sigma**2) * f / sigma
        - rest * (3 + 3 * sigma - 7 * sigma**2 + 5 * sigma**3) * ell / (4 * sigma**3)
    )


def radiation_factor(s: Array, mass: float, above: Array | None = None) -> Array:
    """Return 1 + (α/π) η, and 1 up to threshold."""
    if above is None:
        above = excess(s, mass, 4)
    factor = np.ones_like(s)
    is_open = above > 0
    factor[is_open] += ALPHA / math.pi * eta(s[is_open], mass, above[is_open])
    return factor
