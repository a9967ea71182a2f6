"""The change of the one-loop C₁(s) = s b/16π² in a box: sums over images and over thermal momenta."""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import kn, log1p

from hvpapp.base.arrays import Array, chunks

# Sums stop this many e-folds below their first term.
_FOLDS = 39


@cache
def _shells(size: int) -> tuple[Array, Array]:
    counts = np.zeros(size)
    counts[0] = 1
    for _ in range(3):
        fewer = counts.copy()
        for k in range(1, math.isqrt(size - 1) + 1):
            counts[k * k :] += 2 * fewer[: size - k * k]
    return np.flatnonzero(counts), counts[counts > 0]


def shells(largest: float) -> tuple[Array, Array]:
    """Return each n² ≤ `largest` of the integer vectors n, zero first, and how often it occurs."""
    squares, counts = _shells(2 ** math.ceil(math.log2(largest + 64)))
    end = np.searchsorted(squares, largest, side="right")
    return squares[:end], counts[:end]


def image_sums(rate: Array, L: float) -> tuple[Array, Array]:
    """Return Σ e^(−rate·r)/r and Σ e^(−rate·r) over r = |n| L > 0."""
    sums = np.empty((2, rate.size), rate.dtype)
    for part in chunks(rate.size, 16):
        squares, counts = shells((1 + _FOLDS / (rate[part].real.min() * L)) ** 2)
        r = L * np.sqrt(squares[1:])
        counts = counts[1:]
        with np.errstate(under="ignore"):
            sums[:, part] = np.array([counts / r, counts]) @ np.exp(np.multiply.outer(-r, rate[part]))
    return sums[0], sums[1]


class Change(NamedTuple):
    """At complex energies: P, D, and ∂D/∂M²; and the change g of the tadpole."""

    P: Array
    D: Array
    D_by_mass: Array
    g: float


class ZeroModes(NamedTuple):
    """Z, D(0), and g M² ∂Z/∂M²."""

    Z: float
    D0: float
    shift: float


@dataclass(frozen=True)
class Bubble:
    mass: float
    L: float
    T: float | None = None

    def _smooth(self, closest: float) -> tuple[Array, Array, Array]:
        """Return w², and dw S(w) and its derivative by M², by the trapezoid rule in w = M sinh u.

        The integrands have poles at w = ±iE/2, and `closest` is the smallest Re E.
        """
        m = self.mass
        step = 2 * math.pi * math.asin(min(closest / (2 * m), 0.5)) / (_FOLDS + 0.15 * m * self.L)
        u = np.arange(step / 2, math.acosh(1 + _FOLDS / (m * self.L)) + step, step)
        omega = m * np.cosh(u)
        over_r, plain = image_sums(omega, self.L)
        return (
            (m * np.sinh(u)) ** 2,
            step * omega * over_r / (2 * math.pi**2),
            -step * plain / (4 * math.pi**2),
        )

    @cached_property
    def _thermal(self) -> tuple[Array, Array, Array, Array]:
        """p², ω, n_B, and the number of momenta over L³."""
        assert self.T is not None
        unit = (2 * math.pi / self.L) ** 2
        squares, counts = shells(
            1 + ((math.sqrt(self.mass**2 + unit) + _FOLDS / self.T) ** 2 - self.mass**2) / unit
        )
        omega = np.sqrt(unit * squares + self.mass**2)
        with np.errstate(under="ignore"):
            return (
                unit * squares,
                omega,
                -np.exp(-omega * self.T) / np.expm1(-omega * self.T),
                counts / self.L**3,
            )

    def _thermal_change(self, s: Array) -> tuple[Array, Array, float]:
        p2, omega, n, density = self._thermal
        weight = 2 * density * n / omega
        by_mass = -weight * (self.T * (1 + n) + 1 / omega) / (2 * omega)
        sums = np.empty((2, s.size), s.dtype)
        for part in chunks(s.size, 16):
            pole = 1 / (4 * omega[:, None] ** 2 - s[part])
            sums[:, part] = np.array([weight * p2, by_mass * p2]) @ pole
            sums[1, part] -= 4 * (weight * p2) @ pole**2
        return 4 * sums[0] / 3 - weight.sum(), 4 * sums[1] / 3 - by_mass.sum(), weight.sum() / 2

    def change_by_side(self, energy: Array) -> Change:
        """Return the change that L brings about at infinite T."""
        s = energy**2
        m2 = self.mass**2
        rate = np.sqrt(m2 - s / 4)  # −ik
        over_r, plain = image_sums(rate, self.L)
        p = -(rate**2) * over_r / (6 * math.pi * energy)
        p_by_mass = (rate * plain / 2 - over_r) / (6 * math.pi * energy)

        w2, weight, by_mass = self._smooth(energy.real.min())
        pole = 4 / (3 * (4 * w2[:, None] + s))
        d = p + (weight * (w2 + m2)) @ pole - weight.sum()
        d_by_mass = p_by_mass + (by_mass * (w2 + m2) + weight) @ pole - by_mass.sum()
        return Change(p, d, d_by_mass, weight.sum() / 2)

    def with_period(self, by_side: Change, energy: Array) -> Change:
        """Add what a finite T brings about."""
        if self.T is None:
            return by_side
        d, d_by_mass, g = self._thermal_change(energy**2)
        return Change(by_side.P, by_side.D + d, by_side.D_by_mass + d_by_mass, by_side.g + g)

    def zero_modes(self) -> ZeroModes:
        m = self.mass
        (p2, omega, n, density) = self._thermal
        z = 2 / 3 * density * p2 / omega**2 * n * (1 + n)
        z_by_mass = -z * (1 / omega**2 + self.T * (1 + 2 * n) / (2 * omega))
        squares, counts = shells((1 + _FOLDS / (m * self.L)) ** 2)
        d0 = -(m**2) / (6 * math.pi**2) * counts[1:] @ kn(2, m * self.L * np.sqrt(squares[1:]))
        (more,), _, g = self._thermal_change(np.zeros(1))
        g += self._smooth(m)[1].sum() / 2
        return ZeroModes(z.sum(), d0 + more, g * m**2 * z_by_mass.sum())


def mass_dependence(s: Array, mass: float) -> Array:
    """Return C₁ less its part that is the same for all masses.

    Otherwise two tastes would cancel at large s.
    """
    t = s / mass**2
    beta = np.sqrt(1 - 4 / t)
    rest = -4 / (t * (1 + beta))  # β − 1
    b = -(rest * (1 + beta + beta**2) * np.log(-t) + 2 * beta**3 * log1p(rest / 2) + 8 / t) / 3
    return np.asarray(s * b / (16 * math.pi**2))
