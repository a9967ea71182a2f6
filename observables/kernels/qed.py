"""The QED kernels of a_μ, for any lepton mass."""

import math

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.observables.common.constants import ALPHA
from hvpapp.observables.kernels.quadrature import gauss_panels, graded_edges

_RAY_EDGES = np.array([0, 1, 2, 3, 4, 6, 8, 10, 13, 16, 20.0])


def timelike_kernel(ratio: Array) -> Array:
    """Return K = ∫₀¹dx x²(1 − x)/(x² + (1 − x) s/m²) in closed form, at ratio = √s/m on either side of 2."""
    rapidity = np.arccosh(np.where(ratio == 2, np.nextafter(2, 3), ratio) / 2 + 0j)
    x = np.exp(-2 * rapidity)
    small = np.abs(x) < 0.25
    safe = np.where(small, 1, x)
    # (log(1 + x) − x + x²/2)/x².
    series = x * np.polyval([(-1) ** k / (k + 3) for k in reversed(range(28))], x)
    remainder = np.where(small, series, (np.log(1 + safe) - safe) / safe**2 + 0.5)
    kernel = x**2 * (1 - x**2 / 2 - 2 * rapidity / np.tanh(rapidity)) + (1 + x**2) * (1 + x) ** 2 * remainder
    return np.asarray(kernel.real)


def time_kernel(x0: Array, lepton_mass: float) -> Array:
    """Return w(x₀) = 4α² ∫₀¹dx (1 − x) [x₀² − (4/Q²) sin²(Q x₀/2)], with x₀ in GeV⁻¹.

    With Q = 2m sinh η, the η contour is moved to 0 → iπ/2 → iπ/2 + ∞, where nothing oscillates:
    w = 8α² x₀² [∫dφ sin 4φ ψ(a sin φ) + ∫dr e^(−4r) ψ(a cosh r)], a = 2m x₀, ψ(y) = 1 − 2(e^(−y) − 1 + y)/y².
    """
    a = 2 * lepton_mass * x0[:, None]
    angle, angle_weight = gauss_panels(graded_edges(min(2 / a.max(), 0.5), math.pi / 2), 14)
    r, r_weight = gauss_panels(_RAY_EDGES, 14)
    y = a * np.concatenate([np.sin(angle), np.cosh(r)])
    weights = np.concatenate([angle_weight * np.sin(4 * angle), r_weight * np.exp(-4 * r)])

    small = y < 0.5
    psi = 1 - 2 * (np.expm1(-y) + y) / y**2
    # The term y/3 integrates to zero, and for small a it would drown the rest.
    linear = np.where(a < 1, y / 3, 0)
    psi -= linear
    z = y[small]
    series = z**2 * np.polyval([-2 * (-1) ** k / math.factorial(k + 4) for k in reversed(range(13))], z)
    psi[small] = series + (z / 3 - linear[small])
    return np.asarray(8 * ALPHA**2 * x0**2 * (psi @ weights))
