"""Lüscher's two-pion levels at T = ∞, and their weights in G_box = Σ weight × e^(−Ex₀)."""

import math

import numpy as np
from scipy.optimize.elementwise import find_root
from scipy.special import erfi

from hvpapp.base.arrays import Array
from hvpapp.observables.resummed.form_factor import FormFactor, form_factor_of
from hvpapp.observables.resummed.functions import padded
from hvpapp.observables.resummed.scattering import h_and_slope
from hvpapp.observables.volume.bubble import shells

MAX_LEVELS = 200
_FOLDS = 40
_STEP = 5e-9


def free_squares(count: int) -> Array:
    """Return n² of threshold and of the first free levels.

    At least five in six integers are such a square.
    """
    return shells(1.3 * count + 8)[0][: count + 1].astype(float)


def free_levels(mass: float, L: float, count: int) -> Array:
    return np.asarray(2 * np.sqrt(mass**2 + (2 * math.pi / L) ** 2 * free_squares(count)[1:]))


def zeta(below: Array, fraction: Array) -> tuple[Array, Array]:
    """Return √(4π) Z₀₀(1; q²) and its derivative. q² = below + fraction keeps the distance to a pole exact.

    The sum is damped by e^(−λ(n² − q²)). With λ ≤ 1/4 the images that make up for this vanish to double
    precision, but for the one at the origin; and with λq² ≤ 2 nothing cancels.
    """
    q2 = below + fraction
    damping = 2 / max(8, q2.max())
    squares, counts = shells(q2.max() + _FOLDS / damping)
    distance = (squares[:, None] - below) - fraction
    terms = np.exp(-damping * distance) / distance
    q = np.sqrt(q2)
    root = math.sqrt(damping)
    origin = 2 * math.pi**2 * q * erfi(q * root) - 2 * math.pi**1.5 * np.exp(damping * q2) / root
    return counts @ terms + origin, counts @ (terms * (damping + 1 / distance)) + math.pi**2 * erfi(
        q * root
    ) / q


def levels(pion: FormFactor, L: float, count: int) -> Array:
    """Return a row of energies and one of weights.

    The energies are the zeros of h = Re 1/κ − k² Z/(6π²EL) between the free levels.
    """
    amplitude = pion.amplitude
    unit = (2 * math.pi / L) ** 2
    poles = free_squares(count)

    def kinematics(q2: Array) -> tuple[Array, Array, Array]:
        d = 4 * unit * q2
        s = d + 4 * amplitude.mass**2
        return s, d, d / (24 * math.pi**2 * np.sqrt(s) * L)

    def without_poles(fraction: Array, below: Array, above: Array) -> Array:
        s, d, factor = kinematics(below + fraction)
        h = amplitude.inverse(s, d).real - factor * zeta(below, fraction)[0]
        return np.asarray(h * (above - below - fraction) * np.where(below > 0, fraction, 1))

    below = poles[:-1]
    above = poles[1:]
    bracket = (np.full(count, 1e-30), (above - below) * (1 - 1e-15))
    fraction = find_root(without_poles, bracket, args=(below, above)).x
    (s, d, factor) = kinematics(below + fraction)
    (z, z_by_q2) = zeta(below, fraction)
    by_s = amplitude.B - h_and_slope(amplitude.model, s, amplitude.mass)[1]
    by_s -= factor * (z * (1 / d - 1 / (2 * s)) + z_by_q2 / (4 * unit))
    residue = np.abs(pion.on_cut(s, d, slopes=False)[0] * amplitude.inverse(s, d)) ** 2
    return np.array([np.sqrt(s), -residue / (2 * np.sqrt(s) * by_s)])


def with_slopes(pion: FormFactor, L: float, count: int, *, slopes: bool) -> Array:
    """Return all energies and then all weights in a row; with `slopes`, the rows of `resummed.functions`."""
    rows = [levels(pion, L, count).ravel()]
    amplitude = pion.amplitude
    if not slopes:
        return np.array(rows)
    constants = np.array([amplitude.A, amplitude.B, pion.slope])
    for step in _STEP * np.eye(3):
        up, down = (
            form_factor_of(amplitude.model, amplitude.mass, *constants + sign * step) for sign in (1, -1)
        )
        rows.append((levels(up, L, count) - levels(down, L, count)).ravel() / (2 * _STEP))
    return padded(np.array(rows))
