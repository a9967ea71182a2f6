"""Euclidean windows of a_μ: ∫dx₀ Θ(x₀) w(x₀) G(x₀) over x₀ > t_min, with times in fm."""

import math
from dataclasses import dataclass
from functools import lru_cache
from types import MappingProxyType

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.observables.constants import HBAR_C
from hvpapp.observables.kernels.a_mu import correlator_rule
from hvpapp.observables.kernels.qed import time_kernel
from hvpapp.observables.kernels.quadrature import Estimate, gauss_panels, integrate
from hvpapp.observables.uncertainty.numbers import Number, checked, mean

MIN_TIME, MAX_TIME = 1e-6, 1e4


@dataclass(frozen=True)
class Window:
    """Θ = [tanh((x₀ − t0)/delta) − tanh((x₀ − t1)/delta)]/2. `None` means no edge on that side."""

    t0: Number | None = None
    t1: Number | None = None
    delta: Number = 0.15
    t_min: Number = 0.1

    def __post_init__(self) -> None:
        for name, lowest in (("t0", 0), ("t1", MIN_TIME), ("delta", MIN_TIME), ("t_min", 0)):
            if getattr(self, name) is not None or name in ("delta", "t_min"):
                object.__setattr__(self, name, checked(getattr(self, name), name, lowest, MAX_TIME, "fm"))
        if 0 < mean(self.t_min) < MIN_TIME:
            raise InputError(f"t_min must be 0 or at least {MIN_TIME:g} fm")
        if self.t0 is not None and self.t1 is not None and mean(self.t1) <= mean(self.t0):
            raise InputError(
                f"t1 = {mean(self.t1):g} fm must be above t0 = {mean(self.t0):g} fm; swap or mend them"
            )


STANDARD_WINDOWS = MappingProxyType(
    {"SD": Window(t1=0.4), "W": Window(0.4, 1.0), "LD": Window(t0=1.0), "W2": Window(1.5, 1.9)}
)


def weight(x0: Array, lepton_mass: float, t0: float | None, t1: float | None, delta: float) -> Array:
    """Θ w/ħc, so that its product with G is in fm⁻¹. Θ is a product of steps, exact also in its far tails."""
    log_theta = np.zeros_like(x0)
    if t0 is not None:
        log_theta -= np.logaddexp(0, 2 * (t0 - x0) / delta)
    if t1 is not None:
        log_theta -= np.logaddexp(0, 2 * (x0 - t1) / delta)
    overlap = 1 if t0 is None or t1 is None else -math.expm1(2 * (t0 - t1) / delta)
    with np.errstate(under="ignore"):
        return np.asarray(overlap * np.exp(log_theta) * time_kernel(x0 / HBAR_C, lepton_mass) / HBAR_C)


@lru_cache(maxsize=256)
def _time_rule(
    decay: float,
    lepton_mass: float,
    t0: float | None,
    t1: float | None,
    delta: float,
    t_min: float,
    count: int,
) -> tuple[Array, Array]:
    """Panels that are narrow at the edges and at t_min, for a G that falls at least as e^(−x₀/decay)."""
    finest = min(1.5 * delta, 2 * decay)
    # At one loop the integrand vanishes like x₀, so this start leaves out less than 1e-15.
    start = t_min or 1e-8 * min(finest, HBAR_C / lepton_mass)
    end = max(start, t0 or 0) + 50 * decay
    if t1 is not None:
        end = min(end, max(start, t1) + 25 * delta)
    features = [edge for edge in (start, t0, t1) if edge is not None]
    edges = [start]
    while (x := edges[-1]) < end:
        edges.append(x + min(x, max(finest, min(abs(x - edge) for edge in features) / 2)))
    x0, weights = gauss_panels(np.array(edges), count)
    return x0, weights * weight(x0, lepton_mass, t0, t1, delta)


@lru_cache(maxsize=1024)
def window(
    mass: float, lepton_mass: float, t0: float | None, t1: float | None, delta: float, t_min: float
) -> Estimate:
    # Rounded up to a power of two, so that neighbouring masses share the kernel.
    decay = 2.0 ** math.ceil(math.log2(HBAR_C / (2 * mass)))

    def rule(count: int) -> tuple[Array, Array]:
        x0, weights = _time_rule(decay, lepton_mass, t0, t1, delta, t_min, count)
        values, exponentials = correlator_rule(mass, x0, count)
        return values, exponentials @ weights

    return integrate(rule)
