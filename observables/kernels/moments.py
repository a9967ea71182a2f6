"""Πₙ and Π̂(−Q²) as rules for G(x₀), over x₀ > t_min in fm."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.messages import Message, doubt
from hvpapp.observables.common.constants import ALPHA, HBAR_C
from hvpapp.observables.kernels.in_time import TimeKernel
from hvpapp.observables.kernels.quadrature import gauss_panels
from hvpapp.observables.kernels.windows import DECAY_TIMES, time_edges
from hvpapp.observables.uncertainty.numbers import Number

# In GeV². Up to here, the integrals in a box follow the oscillations of the kernel.
MAX_Q2 = 25
# A higher moment lies wholly at times that no lattice reaches.
MAX_ON_A_LATTICE = 20
_LARGEST_QA = 1.5


def _edges(t_min: float, decay: float, decays: float, cut: float | None) -> Array:
    start = t_min or 1e-8 * decay
    edges = time_edges(start, start + decays * decay, [], 2 * decay)
    if cut is None:
        return edges
    return np.union1d(edges, [np.clip(cut, edges[0], edges[-1])])


@dataclass(frozen=True)
class MomentRule:
    """Πₙ = (−1)ⁿ⁺¹ 2/(2n + 2)! ∫dx₀ x₀²ⁿ⁺² G."""

    n: int
    t_min: float

    def weight(self, x0: Array) -> Array:
        power = 2 * self.n + 2
        return np.asarray((-1) ** (self.n + 1) * 2 / math.factorial(power) * (x0 / HBAR_C) ** power / HBAR_C)

    def typical_time(self, decay: float) -> float:
        return max(self.t_min, 2 * self.n * decay)

    def nodes(self, decay: float, count: int, cut: float | None = None) -> tuple[Array, Array]:
        decays = DECAY_TIMES + 3 * (2 * self.n + 2)
        x0, weights = gauss_panels(_edges(self.t_min, decay, decays, cut), count)
        return x0, weights * self.weight(x0)


@dataclass(frozen=True)
class PolarizationRule:
    """Π̂(−Q²) = −∫dx₀ [x₀² − (4/Q²) sin²(Qx₀/2)] G, times a factor."""

    q2: float
    t_min: float
    factor: float = 1.0

    @property
    def _momentum(self) -> float:
        """Q in fm⁻¹."""
        return math.sqrt(abs(self.q2)) / HBAR_C

    def weight(self, x0: Array) -> Array:
        y = self._momentum * x0 / 2
        # 1 − sin(y)/y, which cancels at small y.
        series = y**2 * np.polyval([(-1) ** k / math.factorial(2 * k + 3) for k in reversed(range(9))], y**2)
        rest = np.where(y < 1, series, 1 - np.sinc(y / math.pi))
        return np.asarray(-self.factor * (x0 / HBAR_C) ** 2 * rest * (2 - rest) / HBAR_C)

    def typical_time(self, decay: float) -> float:
        return self.t_min

    def nodes(self, decay: float, count: int, cut: float | None = None) -> tuple[Array, Array]:
        edges = _edges(self.t_min, decay, DECAY_TIMES, cut)
        periods = np.linspace(edges[0], edges[-1], 2 + int(self._momentum * edges[-1] / 6))
        x0, weights = gauss_panels(np.union1d(edges, periods), count)
        return x0, weights * self.weight(x0)


def moment_kernel(n: int, t_min: Number) -> TimeKernel:
    return TimeKernel(partial(MomentRule, n), {"t_min": t_min}, f"GeV^-{2 * n}")


def running_kernel(q2: Number, t_min: Number) -> TimeKernel:
    """Return the kernel of Δα(−Q²), with Q² in GeV²."""
    return TimeKernel(partial(PolarizationRule, factor=-4 * math.pi * ALPHA), {"q2": q2, "t_min": t_min})


def doubts_about_momentum(q2: float, spacing: float) -> list[Message]:
    qa = math.sqrt(q2) * spacing / HBAR_C
    if qa <= _LARGEST_QA:
        return []
    return [doubt(f"Δα at Q² = {q2:g} GeV² has Qa = {qa:.2g}, and so large cutoff effects")]
