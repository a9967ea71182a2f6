"""Euclidean windows of a_μ: ∫dx₀ Θ(x₀) w(x₀) G(x₀) over x₀ > t_min, with times in fm."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hvpapp.base.arrays import Array, chunks
from hvpapp.base.errors import InputError, one_of
from hvpapp.observables.common.constants import HBAR_C
from hvpapp.observables.kernels.own_weight import OwnWeight
from hvpapp.observables.kernels.qed import time_kernel
from hvpapp.observables.kernels.quadrature import gauss_panels
from hvpapp.observables.uncertainty.numbers import Number, checked, mean
from hvpapp.observables.uncertainty.points import Points
from hvpapp.observables.uncertainty.transport import Portable

MIN_TIME = 1e-6
MAX_TIME = 1e4
DEFAULT_T_MIN = 0.1
# After this many decay times, even x₀⁴ G is below 1e-16 of its integral.
DECAY_TIMES = 50


@dataclass(frozen=True)
class Window(Portable):
    """Θ = [tanh((x₀ − t0)/delta) − tanh((x₀ − t1)/delta)]/2. `None` means no edge on that side."""

    t0: Number | None = None
    t1: Number | None = None
    delta: Number = 0.15
    t_min: Number = DEFAULT_T_MIN

    def __post_init__(self) -> None:
        for name, lowest in (("t0", 0), ("t1", MIN_TIME), ("delta", 0), ("t_min", 0)):
            if getattr(self, name) is not None or name in ("delta", "t_min"):
                object.__setattr__(self, name, checked(getattr(self, name), name, lowest, MAX_TIME, "fm"))
        for name in ("delta", "t_min"):
            if 0 < mean(getattr(self, name)) < MIN_TIME:
                raise InputError(f"{name} must be 0 or at least {MIN_TIME:g} fm")
        if self.t0 is not None and self.t1 is not None and mean(self.t1) <= mean(self.t0):
            raise InputError(
                f"t1 = {mean(self.t1):g} fm must be above t0 = {mean(self.t0):g} fm; swap or mend them"
            )
        if self.is_sharp and self.t1 is not None and mean(self.t1) <= mean(self.t_min):
            raise InputError(f"this sharp window is empty: it ends before t_min = {mean(self.t_min):g} fm")

    @property
    def is_sharp(self) -> bool:
        return mean(self.delta) == 0

    @property
    def start(self) -> float:
        """Where the integral begins."""
        if self.is_sharp and self.t0 is not None:
            return max(mean(self.t_min), mean(self.t0))
        return mean(self.t_min)

    def central_edges(self) -> tuple[float | None, float | None, float]:
        """Return t0, t1 and delta without their errors."""
        t0, t1 = (None if edge is None else mean(edge) for edge in (self.t0, self.t1))
        return t0, t1, mean(self.delta)

    def changed(self, edges: Mapping[str, Any]) -> "Window":
        return Window(**vars(self) | {one_of(key, "window edge", vars(self)): x for key, x in edges.items()})


STANDARD_WINDOWS = MappingProxyType(
    {"SD": Window(t1=0.4), "W": Window(0.4, 1.0), "LD": Window(t0=1.0), "W2": Window(1.5, 1.9)}
)


def checked_times(x0: ArrayLike, lowest: float = MIN_TIME) -> Points:
    points = Points.of(x0, "x0", real=True)
    if points.values.size and not lowest <= points.values.min() <= points.values.max() <= MAX_TIME:
        message = f"x0 must lie between {lowest:g} and {MAX_TIME:g} fm"
        if lowest > 0:
            message += "; the correlator diverges at x0 = 0"
        raise InputError(message)
    return points


def step(x0: Array, edge: float) -> Array:
    """Return 1/2 on the edge itself, also if rounding has moved a lattice point off it."""
    return np.where(np.abs(x0 - edge) <= 1e-12 * edge, 0.5, x0 > edge)


@dataclass(frozen=True)
class WindowRule:
    """A window without errors, times the user's own weight if there is one."""

    lepton_mass: float
    window: Window
    own: OwnWeight | None = None

    @classmethod
    @lru_cache(maxsize=256)
    def of(cls, lepton_mass: float, own: OwnWeight | None = None, **edges: Any) -> "WindowRule":
        return cls(lepton_mass, Window(**edges), own)

    def weight(self, x0: Array) -> Array:
        """Return Θ w/ħc, so that its product with G is in fm⁻¹. It knows nothing of t_min."""
        kernel = np.zeros_like(x0)
        positive = np.flatnonzero(x0 > 0)
        for part in chunks(positive.size, 1024):
            chosen = positive[part]
            kernel[chosen] = time_kernel(x0[chosen] / HBAR_C, self.lepton_mass)
            if self.own:
                kernel[chosen] *= self.own(x0[chosen])
        with np.errstate(under="ignore"):
            return np.asarray(self.theta(x0) * kernel / HBAR_C)

    def theta(self, x0: Array) -> Array:
        """Compute Θ as a product of steps, which is exact also in its far tails."""
        t0, t1, delta = self.window.central_edges()
        if delta == 0:
            theta = np.ones_like(x0)
            if t0 is not None:
                theta *= step(x0, t0)
            if t1 is not None:
                theta -= step(x0, t1)
            return theta
        log_theta = np.zeros_like(x0)
        if t0 is not None:
            log_theta -= np.logaddexp(0, 2 * (t0 - x0) / delta)
        if t1 is not None:
            log_theta -= np.logaddexp(0, 2 * (x0 - t1) / delta)
        if t0 is not None and t1 is not None:
            return np.asarray(-math.expm1(2 * (t0 - t1) / delta) * np.exp(log_theta))
        return np.asarray(np.exp(log_theta))

    def typical_time(self, decay: float) -> float:
        window = self.window
        t0, _, delta = window.central_edges()
        times = [window.start]
        # A soft edge lets earlier times outweigh it.
        if t0 is not None and delta < 2 * decay:
            times.append(t0)
        if self.own:
            times.append(self.own.peak_and_reach(window.start, decay)[0])
        return float(max(times))

    def nodes(self, decay: float, count: int, cut: float | None = None) -> tuple[Array, Array]:
        return _nodes(self, decay, count, cut)


@lru_cache(maxsize=256)
def _nodes(rule: WindowRule, decay: float, count: int, cut: float | None) -> tuple[Array, Array]:
    def weighted(edges: Array) -> tuple[Array, Array]:
        x0, weights = gauss_panels(edges, count)
        return x0, weights * rule.weight(x0)

    edges = _edges(rule, decay)
    if cut is None:
        return weighted(edges)
    x0, weights = _nodes(rule, decay, count, None)
    if not edges[0] < cut < edges[-1]:
        return x0, weights
    # Only the panel that is cut needs new weights.
    after = np.searchsorted(edges, cut)
    kept = (x0 < edges[after - 1]) | (x0 > edges[after])
    new_x0, new_weights = weighted(np.array([edges[after - 1], cut, edges[after]]))
    return np.append(x0[kept], new_x0), np.append(weights[kept], new_weights)


@lru_cache(maxsize=64)
def _edges(rule: WindowRule, decay: float) -> Array:
    window = rule.window
    t0, t1, delta = window.central_edges()
    finest = min(1.5 * delta or math.inf, 2 * decay)
    # At one loop the integrand vanishes like x₀, so this start leaves out less than 1e-15.
    start = window.start or 1e-8 * min(finest, HBAR_C / rule.lepton_mass)
    end = max(start, t0 or 0) + DECAY_TIMES * decay
    if rule.own:
        end = max(end, rule.own.peak_and_reach(start, decay)[1] + DECAY_TIMES * decay)
    if t1 is not None:
        end = min(end, max(start, t1) + 25 * delta)
    edges = time_edges(start, end, [edge for edge in (t0, t1) if edge is not None], finest)
    if rule.own:
        return rule.own.resolved(edges, decay)
    return edges


def time_edges(start: float, end: float, features: Sequence[float], finest: float) -> Array:
    """Return panels that are narrow at the start and at the features."""
    edges = [start]
    places = [start, *features]
    while (x := edges[-1]) < end:
        edges.append(min(x + min(x, max(finest, min(abs(x - place) for place in places) / 2)), end))
    return np.array(edges)
