"""From energy to time: G_box − G = (1/π) Im ∫dE e^(−Ex₀) ΔC(E²), along a ray that starts below threshold."""

import cmath
import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.observables.common.constants import HBAR_C
from hvpapp.observables.kernels.quadrature import gauss_panels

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
        gap = gap_below(edge, typical)
        end = 2.0 ** math.ceil(math.log2(math.sqrt(2) * _DECAY_FOLDS * HBAR_C / earliest))
        return cls(
            round(8 * (edge / gap - 1)) * gap / 8, gap, end, 2.0 ** math.floor(math.log2(_RADIANS / L))
        )

    def nodes(self, count: int) -> tuple[Array, Array]:
        """Return E, and −dE/π: the sign makes the correction infinite minus box."""
        return _nodes(self, count)


def gap_below(edge: float, x0: float) -> float:
    # Times so late that the result underflows need no contour of their own.
    gap = max(_CANCELLED_FOLDS * HBAR_C / max(x0, 1e-9), edge * _CANCELLED_FOLDS / 700)
    steps = min(math.floor(math.log2(gap / edge)), -1)
    return float(2.0 ** (round(4 * math.log2(edge)) / 4 + steps))


@lru_cache(maxsize=64)
def _nodes(contour: Contour, count: int) -> tuple[Array, Array]:
    first = min(contour.gap, contour.start) / 2
    doublings = max(math.ceil(math.log2(contour.end / first)), 3)
    edges = np.append(0, first * 2.0 ** np.arange(doublings + 1))
    undamped = np.arange(0, min(3 * (contour.start + contour.gap), edges[-1]), contour.widest)
    y, weights = gauss_panels(np.union1d(edges, undamped), count)
    direction = cmath.exp(1j * contour.angle)
    return contour.start + direction * y, -direction * weights / math.pi
