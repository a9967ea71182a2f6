"""log Ω(s) = (s/π) ∫dx δ(x)/(x (x − s)), from a contour on which nothing varies quickly.

δ is the imaginary part of log κ, which is analytic on the first sheet. So the path around the cut can be
opened into a hyperbola x = 4M² cosh²(w/2), Im w = φ, at the price of a residue log κ(s) for the s that it
passes. The ρ and the threshold then sit in that closed form, however narrow the ρ is, and the trapezoid rule
in Re w converges geometrically. Each point takes the hyperbola that is further from it.
"""

import math

import numpy as np
from numpy.polynomial import chebyshev

from hvpapp.base.arrays import Array, chunks
from hvpapp.observables.resummed.scattering import ScatteringAmplitude

# The nearest singularity is π/4 away in w, which leaves an error of exp(−π²/2·step) = 5e-16.
_STEP = 0.14
# The terms fall as s/x, so they run this many e-folds beyond the largest s.
_FOLDS = 39
# Along the cut the integral is analytic in v = log(s/4M²) for |Im v| < π, and is interpolated on panels of v.
_PANEL = 2.0
_PROBES = chebyshev.chebpts1(20)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_PROBES, _PROBES.size - 1))


class OmnesIntegral:
    """Rows hold a value and its derivatives by A and by B."""

    def __init__(self, amplitude: ScatteringAmplitude) -> None:
        self._amplitude = amplitude
        self._threshold = 4 * amplitude.mass**2
        self._contours: dict[tuple[bool, int], tuple[Array, Array]] = {}
        self._panels: dict[int, Array] = {}

    def passes(self, s: Array) -> Array:
        """Say where log Ω is the integral plus log(Aκ), and not the integral alone."""
        return np.asarray(s.real > self._threshold / 2)

    def _contour(self, wide: bool, largest: float) -> tuple[Array, Array]:
        """Return the upper half of a hyperbola: x, and the rows of log(Aκ) dx/x."""
        length = 8 * math.ceil((_FOLDS + math.log(max(4 * largest / self._threshold, 4))) / 8)
        if (wide, length) not in self._contours:
            w = np.arange(_STEP / 2, length, _STEP) + 1j * math.pi * (0.75 if wide else 0.25)
            x = self._threshold * np.cosh(w / 2) ** 2
            kappa = 1 / self._amplitude.inverse(x)
            # With A > 0 and an unbound ρ, the phase of κ stays within ±π on the whole first sheet.
            log = np.log(self._amplitude.A * kappa)
            self._contours[wide, length] = x, np.array([log, -kappa, -x * kappa]) * np.tanh(w / 2) * _STEP
        return self._contours[wide, length]

    def _summed(self, s: Array, wide: bool) -> Array:
        """Return the integral over s. Each node is taken together with its mirror image."""
        x, rows = self._contour(wide, float(np.abs(s).max()))
        weights = np.vstack([(rows * x.conj()).imag, rows.imag]) / math.pi
        sums = np.empty((len(weights), s.size), s.dtype)
        for part in chunks(s.size, 128):
            sums[:, part] = weights @ (1 / ((s[part] - x.real[:, None]) ** 2 + x.imag[:, None] ** 2))
        return np.asarray(sums[:3] - s * sums[3:])

    def anywhere(self, s: Array) -> Array:
        rows = np.empty((3, s.size), s.dtype)
        for wide in (True, False):
            if (chosen := self.passes(s) == wide).any():
                rows[:, chosen] = s[chosen] * self._summed(s[chosen], wide)
        return rows

    def slope_at_zero(self) -> Array:
        return self._summed(np.zeros(1), wide=False)[:, 0]

    def on_cut(self, s: Array, rows: int = 3) -> Array:
        position = np.maximum(np.log(s / self._threshold), 0) / _PANEL
        panels = position.astype(int)
        values = np.empty((rows, s.size))
        for panel in np.flatnonzero(np.bincount(panels)).tolist():
            if panel not in self._panels:
                probes = self._threshold * np.exp(_PANEL * (panel + (1 + _PROBES) / 2))
                self._panels[panel] = self.anywhere(probes) @ _TO_COEFFICIENTS.T
            chosen = panels == panel
            basis = chebyshev.chebvander(2 * (position[chosen] - panel) - 1, _PROBES.size - 1)
            values[:, chosen] = self._panels[panel][:rows] @ basis.T
        return values
