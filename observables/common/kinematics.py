"""Distances from thresholds that keep all their digits."""

import math
from fractions import Fraction

import numpy as np

from hvpapp.base.arrays import Array

# Beyond this many e-folds from threshold, even ω⁶ e^(−ωx₀) is below 1e-20 of its integral.
DECAY_FOLDS = 70


def rapidity(energy: float, threshold: float) -> float:
    """Return arccosh(energy/threshold), accurate at threshold and zero below."""
    return 2 * math.asinh(math.sqrt(max(energy - threshold, 0) / (2 * threshold)))


def distance(s: Array, mass: float, threshold: int) -> Array:
    """Return s − threshold × M², with the rounding error of M² restored.

    The rounded threshold itself is at zero.
    """
    square = mass * mass
    above = s - threshold * square
    lost_in_rounding = float(Fraction(mass) ** 2 - Fraction(square))
    return np.where(above == 0, 0.0, above - threshold * lost_in_rounding)


def excess(s: Array, mass: float, threshold: int) -> Array:
    """Return the distance above the threshold, and zero below."""
    return np.asarray(np.maximum(distance(s, mass, threshold), 0))
