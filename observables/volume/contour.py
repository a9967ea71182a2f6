"""From energy to time: G_box − G = (1/π) Im ∫dE e^(−Ex₀) ΔC(E²), along a ray that starts below threshold."""

import cmath
import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.observables.common.constants import HBAR_C
from hvpapp.observables.common.kinematics import DECAY_FOLDS
from hvpapp.observables.kernels.quadrature import gauss_panels
from hvpapp.observables.kernels.sums import decays

# Between the start and the first singularity, e^(−Ex₀) falls by this many e-folds, which then cancel.
_CANCELLED_FOLDS = 7
_DECAY_FOLDS = 55
_RADIANS = 16


@dataclass(frozen=True)
class Contour:
    """E = start + y e^(i·angle) up to y = end. The first singularity lies about `gap` above the start.

    No panel is wider than `widest` where e^(ikL) oscillates and is not yet damped.
    """

    start: float
    gap: float
    end: float
    widest: float
    angle: float = math.pi / 4

    @classmethod
    def below(cls, edge: float, L: float, earliest: float, typical: float) -> "Contour":
        """Lay a contour below `edge`, for times from `earliest` on, in fm.

        It is rounded, so that neighbouring masses and boxes share it.
        """
        gap = float(gap_below(edge, np.array(typical)))
        end = 2.0 ** math.ceil(math.log2(math.sqrt(2) * _DECAY_FOLDS * HBAR_C / earliest))
        return cls(
            round(8 * (edge / gap - 1)) * gap / 8, gap, end, 2.0 ** math.floor(math.log2(_RADIANS / L))
        )

    def nodes(self, count: int) -> tuple[Array, Array]:
        """Return E, and −dE/π: the sign makes the correction infinite minus box."""
        return _nodes(self, count)


def gap_below(edge: float, x0: Array) -> Array:
    # Times so late that the result underflows need no contour of their own.
    gap = np.clip(_CANCELLED_FOLDS * HBAR_C / np.maximum(x0, 1e-9), edge * _CANCELLED_FOLDS / 700, edge / 2)
    steps = np.where(gap < edge / 2, np.floor(np.log2(gap / edge)), -1)
    return np.asarray(2.0 ** (round(4 * math.log2(edge)) / 4 + steps))


@lru_cache(maxsize=64)
def _nodes(contour: Contour, count: int) -> tuple[Array, Array]:
    first = min(contour.gap, contour.start) / 2
    doublings = max(math.ceil(math.log2(contour.end / first)), 3)
    edges = np.append(0, first * 2.0 ** np.arange(doublings + 1))
    undamped = np.arange(0, min(3 * (contour.start + contour.gap), edges[-1]), contour.widest)
    y, weights = gauss_panels(np.union1d(edges, undamped), count)
    direction = cmath.exp(1j * contour.angle)
    return contour.start + direction * y, -direction * weights / math.pi


def periodic_kernel(energies: Array, x0: Array, T: float) -> Array:
    """Return cosh(E (T/2 − x₀))/sinh(ET/2) up to T/2 and zero beyond, as [E, x₀]; times in fm."""
    inside = x0 <= T / 2
    kernel = np.zeros((energies.size, x0.size), energies.dtype)
    # Far along the contour, nothing gets round the box.
    slow = np.searchsorted(energies.real, energies[0].real + 2 * DECAY_FOLDS * HBAR_C / T)
    both_ways = decays(energies, x0[inside])
    both_ways[:slow] += decays(energies[:slow], T - x0[inside])
    both_ways[:slow] /= 1 - decays(energies[:slow], np.array([T]))
    kernel[:, inside] = both_ways
    return kernel


def image_kernel(energies: Array, x0: Array, T: float) -> Array:
    """Return e^(−Ex₀) less the periodic kernel, without their cancellation."""
    inside = x0 <= T / 2
    kernel = decays(energies, x0)
    round_trip = decays(energies, np.array([T]))
    kernel[:, inside] = (round_trip * kernel[:, inside] + decays(energies, T - x0[inside])) / (round_trip - 1)
    return kernel
