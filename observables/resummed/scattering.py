"""The P-wave ππ amplitude: 1/κ = A + Bs − H(s) = (sσ³/48π)(cot δ − i), with σ² = d/s and d = s − 4M².

`omnes` takes H from the one-loop inverse amplitude (as in arXiv:2110.05493), and `gounaris-sakurai` from the
one-loop polarization. In both, H = h + i dσ/48π, where h is real and analytic along the right-hand cut.
Complex s lies in the closed upper half-plane, and a real array above threshold.
"""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
from flint import fmpq, fmpq_poly

from hvpapp.base.arrays import Array
from hvpapp.integrals.arithmetic.local_series import Series
from hvpapp.observables.chiral.loop_tables import loop_table

MODELS = ("omnes", "gounaris-sakurai")
_SCALE = 0.77  # GeV; in `gounaris-sakurai` another value only shifts B
# The closed form of the one-loop partial wave cancels for |σ²| below this.
_NEAR_THRESHOLD = 0.25
_SERIES_TERMS = 30


def _partial_wave_loop(t: Any, a: Any) -> Any:
    """Return −π³ U/d at M = 1, with a = ℓ/σ. It holds in any ring."""
    rational = (120 - 197 * t + 61 * t**2 - 2 * t**3) / 27648
    single = (64 - 55 * t + 6 * t**2) * a / (2304 * t)
    double = (6 + 13 * t - 3 * t**2) * a**2 / (1536 * t)
    return (rational + single + double) / (t - 4) ** 2


@cache
def _threshold_series() -> Array:
    """Return the coefficients of `_partial_wave_loop` in powers of σ²."""
    length = _SERIES_TERMS + 6
    z = Series([fmpq_poly([1])], 1, length)
    a = Series([fmpq_poly([fmpq(2, 2 * k + 1) for k in range(length)])], 0, length)
    series = _partial_wave_loop(4 / (1 - z), a)
    return np.array([float(series.coefficient(n)) for n in range(_SERIES_TERMS)])


def _sigma(z: Array) -> Array:
    return np.asarray(np.sqrt(z.real + 1j * np.abs(z.imag)) if z.dtype.kind == "c" else np.sqrt(z))


def _ell(t: Array, sigma: Array) -> Array:
    """Return ℓ = log[(1 + σ)/(1 − σ)], without the cancellation in 1 − σ."""
    return np.asarray(np.log(t / 4) + 2 * np.log(1 + sigma))


def _constant_of_b(mass: Any) -> Any:
    return -1 / 9 - 2 * np.log(mass / _SCALE) / 3


def h_at_threshold(model: str, mass: Any) -> Any:
    if model == "omnes":
        return -192 / math.pi**2 * _threshold_series()[0] * mass**2
    return _constant_of_b(mass) * mass**2 / (4 * math.pi**2)


def h_rise(model: str, s: Array, d: Array, mass: Any) -> Array:
    """Return h(s) − h(4M²), with all its digits next to threshold: a narrow ρ needs them."""
    t = s / mass**2
    z = d / s
    if model != "omnes":
        sigma = _sigma(z)
        return np.asarray(
            (d * _constant_of_b(mass) + d * (2 - sigma * _ell(t, sigma)) / 3) / (16 * math.pi**2)
        )
    series = _threshold_series()
    near = np.abs(z) < _NEAR_THRESHOLD
    rise = np.empty_like(z)
    rise[near] = z[near] * (np.vander(z[near], _SERIES_TERMS - 1, increasing=True) @ series[1:])
    t = t[~near]
    sigma = _sigma(z[~near])
    rise[~near] = _partial_wave_loop(t, _ell(t, sigma) / sigma) - series[0]
    return np.asarray(-192 / math.pi**2 * mass**2 * rise)


def whole_h(model: str, s: Array, mass: float) -> Array:
    """Return H(s), away from s = 0."""
    d = s - 4 * mass**2
    return np.asarray(
        h_at_threshold(model, mass) + h_rise(model, s, d, mass) + 1j * d * _sigma(d / s) / (48 * math.pi)
    )


def h_and_slope(model: str, s: Array, mass: Any) -> tuple[Array, Array]:
    """Return h and dh/ds at real s above threshold, by a complex step."""
    step = 1e-30
    rise = h_rise(model, s + 1j * step, s - 4 * mass**2 + 1j * step, mass)
    return h_at_threshold(model, mass) + rise.real, rise.imag / step


def constants(model: str, rho_mass: Array, width: Array, at: Array) -> tuple[Array, Array]:
    """Solve for A and B. At s = mass² and the pion mass `at`, Re 1/κ = 0 and dδ/ds = 1/(mass × width)."""
    s = rho_mass**2
    h, slope = h_and_slope(model, s, at)
    b = slope - s * (1 - 4 * at**2 / s) ** 1.5 / (48 * math.pi * rho_mass * width)
    return h - b * s, b


@dataclass(frozen=True)
class ScatteringAmplitude:
    model: str
    mass: float
    A: float
    B: float

    @cached_property
    def at_threshold(self) -> float:
        """1/κ there. The ρ is bound if this is not positive."""
        return float(self.A + 4 * self.mass**2 * self.B - h_at_threshold(self.model, self.mass))

    def inverse(self, s: Array, d: Array | None = None) -> Array:
        """Return 1/κ. Pass `d` where it is known better than s − 4M²."""
        d = s - 4 * self.mass**2 if d is None else d
        if self.model != "omnes" and (small := np.abs(s) < self.mass**2 / 16).any():
            # The closed form cancels at s = 0.
            values = np.empty(s.shape, complex)
            b = loop_table("B")(s[small] / self.mass**2)[0] + _constant_of_b(self.mass) - 2 / 9
            values[small] = self.A + s[small] * (self.B - b / (16 * math.pi**2))
            values[~small] = self.inverse(s[~small], d[~small])
            return values
        smooth = self.at_threshold + self.B * d - h_rise(self.model, s, d, self.mass)
        return np.asarray(smooth - 1j * d * _sigma(d / s) / (48 * math.pi))

    @cached_property
    def rho_pole(self) -> complex | None:
        """d at the ρ pole, well enough to lay out a quadrature."""
        # Not SciPy's root finder, whose import would take longer than the rest of a run.
        from mpmath import fp

        def inverse(d: float) -> complex:
            return complex(self.inverse(np.array([4 * self.mass**2 + d]), np.array([d]))[0])

        ends = self.at_threshold / max(abs(self.B), 1e-9) * 2.0 ** np.arange(-4, 12)
        past = np.flatnonzero(self.inverse(4 * self.mass**2 + ends, ends).real < 0)
        if not past.size:
            return None
        start = ends[past[0] - 1] if past[0] else 0.0
        end = float(ends[past[0]])
        d = end * fp.findroot(
            lambda share: inverse(share * end).real / self.at_threshold,
            (start / end, 1.0),
            solver="anderson",
            tol=1e-13,
            verify=False,
        )
        return complex(d, d * inverse(d).imag / self.at_threshold)
