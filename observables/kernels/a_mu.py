"""a_μ as a rule for R(s) and as a rule for Π̂(−Q²)."""

import math
from dataclasses import dataclass

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.observables.common.constants import ALPHA
from hvpapp.observables.kernels.qed import timelike_kernel
from hvpapp.observables.kernels.quadrature import gauss_panels, graded_edges

# Integrands that fall as e^(−2y) in the rapidity y leave a tail below 1e-18 after this many units.
_TAIL_RAPIDITY = 25


def _top(cutoff: float, *masses: float) -> float:
    if math.isfinite(cutoff):
        return cutoff
    return max(masses) * math.exp(_TAIL_RAPIDITY)


@dataclass(frozen=True)
class Timelike:
    """(α²/3π²) ∫ds K(s) R(s)/s. Without a cutoff, R must not grow."""

    lepton_mass: float
    sqrt_s_min: float
    sqrt_s_max: float

    def __post_init__(self) -> None:
        if not 0 <= self.sqrt_s_min < self.sqrt_s_max:
            raise InputError(
                f"sqrt_s_min = {self.sqrt_s_min:g} GeV must lie below the cutoff of {self.sqrt_s_max:g} GeV"
            )

    def energies(self, mass: float) -> tuple[float, float]:
        return self.sqrt_s_min, _top(self.sqrt_s_max, mass, self.lepton_mass, self.sqrt_s_min)

    def weight(self, energy: Array) -> Array:
        return np.asarray(
            2 * ALPHA**2 / (3 * math.pi**2) * timelike_kernel(energy / self.lepton_mass) / energy
        )


@dataclass(frozen=True)
class Spacelike:
    """(α/π) ∫dx (1 − x) Δα(−Q²), in the variable η of Q = 2m sinh η and 1 − x = e^(−2η)."""

    lepton_mass: float
    q2_max: float

    def nodes(self, mass: float, count: int) -> tuple[Array, Array]:
        m = self.lepton_mass
        end = math.asinh(_top(math.sqrt(self.q2_max), mass, m) / (2 * m))
        eta, weights = gauss_panels(graded_edges(min(mass / m, 1) / 2, end), count)
        return (2 * m * np.sinh(eta)) ** 2, -8 * ALPHA**2 * np.exp(-4 * eta) * weights


@dataclass(frozen=True)
class RunningCoupling:
    """Δα(−Q²) = −4πα Π̂(−Q²)."""

    lepton_mass: float
    q2: float

    def nodes(self, mass: float, count: int) -> tuple[Array, Array]:
        return np.array([self.q2]), np.array([-4 * math.pi * ALPHA])
