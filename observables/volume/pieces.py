"""The parts of which a correction is made, each summed over a time rule or given at chosen times."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np

from hvpapp.base.arrays import Array, chunks
from hvpapp.observables.chiral.functions import ChiralFunctions
from hvpapp.observables.common.constants import HBAR_C
from hvpapp.observables.kernels.quadrature import NODES_PER_PANEL, Sum, integrate
from hvpapp.observables.kernels.sums import LocatedRule, decay_time
from hvpapp.observables.uncertainty.estimate import Estimate
from hvpapp.observables.volume import integrands
from hvpapp.observables.volume.contour import Contour, gap_below
from hvpapp.observables.volume.integrands import BoxGeometry
from hvpapp.observables.volume.time_kernels import Times, image_kernel, kernel_at, kernel_over


@dataclass(frozen=True)
class BoxFunction:
    """One contribution to a volume correction, as a function of Euclidean time.

    `integrand(kind, geometry, contour, count)` is ΔC, and has no singularity below `edge`.

    With no integrand, this is what a finite T does to the infinite-volume correlator itself.
    """

    geometry: BoxGeometry
    edge: float
    integrand: Callable[[Any, BoxGeometry, Contour, int], Array] | None
    kind: Hashable = None

    def _summed(self, times: Times, typical: float, count: int) -> Sum:
        x0 = times.nodes(count)
        T = self.geometry.T
        if self.integrand is None:
            assert T is not None
            latest = max(x0.max() / HBAR_C, 2 * T)
            energies, amplitudes = ChiralFunctions(self.geometry.mass, "2pi").exponentials(
                T / 2, latest, count
            )
            kernel = image_kernel(energies, times, count)
            return Sum(amplitudes @ kernel.values, np.abs(amplitudes) @ kernel.sizes)
        contour = Contour.below(self.edge, self.geometry.L, x0.min(), typical)
        kernel = (kernel_over if times.rule else kernel_at)(contour, times, count)
        rows = self.integrand(self.kind, self.geometry, contour, count)
        total = Sum((rows @ kernel.values).imag, np.abs(rows) @ kernel.sizes)
        if times.cut is None:
            return total
        constants = integrands.constant_terms(self.geometry)
        inside = times.summed(np.where(x0 <= times.cut, 1.0, 0.0), count)
        return Sum(
            total.values - np.multiply.outer(constants, inside.values),
            total.sizes + np.multiply.outer(np.abs(constants), inside.sizes),
        )

    @property
    def _cut(self) -> float | None:
        if self.geometry.T is None:
            return None
        return self.geometry.T * HBAR_C / 2

    def _sum_over(self, rule: LocatedRule, count: int) -> Sum:
        # The correction falls as exp(−M √(L² + 4x₀²)), which in a large box is slower than G at first.
        slower = math.sqrt(1 + self.geometry.mass * self.geometry.L / 22)
        times = Times(rule, decay_time(self.edge / slower), self._cut)
        return self._summed(times, rule.typical_time(HBAR_C / self.edge), count)

    def at(self, x0: Array) -> Array:
        """Return the piece as [function, x₀]. Times that share a contour go together."""
        gaps = np.array([gap_below(self.edge, time) for time in x0.tolist()])
        columns = dict[int, Array]()
        for gap in np.unique(gaps):
            group = np.flatnonzero(gaps == gap)
            for part in chunks(group.size, 512):
                times = Times(None, 0, self._cut, x0[group[part]])
                values = integrate(partial(self._summed, times, times.single.max())).values
                columns |= dict(zip(group[part].tolist(), values.T, strict=True))
        return np.array([columns[k] for k in range(x0.size)]).T


# Several methods share a piece.
_sum_over = lru_cache(maxsize=2048)(BoxFunction._sum_over)


@lru_cache(maxsize=512)
def over_rule(piece: BoxFunction, rule: LocatedRule) -> Estimate:
    return integrate(partial(_sum_over, piece, rule))


def roughly_over(piece: BoxFunction, rule: LocatedRule) -> Array:
    return _sum_over(piece, rule, NODES_PER_PANEL[0]).values
