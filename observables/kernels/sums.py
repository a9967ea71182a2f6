"""Apply a rule to the functions of a source. Both are hashable, so each pair is summed once."""

import sys
from functools import lru_cache, partial
from typing import Protocol

import numpy as np

from hvpapp.base.arrays import Array, chunks
from hvpapp.observables.common.constants import HBAR_C
from hvpapp.observables.common.kinematics import DECAY_FOLDS
from hvpapp.observables.kernels.quadrature import TOLERANCE, Sum, integrate
from hvpapp.observables.uncertainty.estimate import Estimate


class EnergyRule(Protocol):
    """∫dω weight(ω) R(ω²) between two energies."""

    def __hash__(self) -> int: ...

    def energies(self, mass: float) -> tuple[float, float]: ...

    def weight(self, energy: Array) -> Array: ...


class MomentumRule(Protocol):
    """Σ weights × Π̂(−Q²)."""

    def __hash__(self) -> int: ...

    def nodes(self, mass: float, count: int) -> tuple[Array, Array]: ...


class TimeRule(Protocol):
    """Σ weights × G(x₀ in fm), for a G that falls at least as e^(−x₀/decay) and may jump at `cut`."""

    def __hash__(self) -> int: ...

    def nodes(self, decay: float, count: int, cut: float | None = None) -> tuple[Array, Array]: ...


class LocatedRule(TimeRule, Protocol):
    def typical_time(self, decay: float) -> float:
        """Return the time before which the rule has little weight."""


class Functions(Protocol):
    """Functions whose sum, with the coefficients of their formula, is R, Π̂ or G.

    Arrays are [function, node].
    """

    def __hash__(self) -> int: ...

    @property
    def mass(self) -> float: ...

    @property
    def threshold(self) -> float: ...

    @property
    def relative_error(self) -> float:
        """The relative error of R, if it is more than rounding."""

    def spectrum(self, lowest: float, highest: float, count: int) -> tuple[Array, Array]:
        """Return energies ω, and R dω."""

    def exponentials(self, earliest: float, latest: float, count: int) -> tuple[Array, Array]:
        """Return energies ω and amplitudes, whose sum with e^(−ωx₀) is G between two times in GeV⁻¹."""

    def spacelike(self, q2: Array, count: int) -> Array:
        """Return Π̂(−Q²)."""

    def spectral(self, s: Array) -> Array: ...

    def polarization(self, q2: Array) -> Array: ...

    def moment(self, n: int) -> Estimate: ...

    def edges(self, lowest: float, highest: float, finest: float) -> Array:
        """Return panels in √(s − threshold²) on which R is smooth, about `finest` wide at threshold."""


class PionFunctions(Functions, Protocol):
    """What a formula with a form factor gives as well."""

    def form_factor(self, q2: Array) -> Array: ...

    def modulus(self, q2: Array) -> Array: ...

    def phase(self, s: Array) -> Array: ...

    def form_factor_slope(self) -> Estimate: ...


@lru_cache(maxsize=1024)
def over_energy(functions: Functions, rule: EnergyRule) -> Estimate:
    lowest, highest = rule.energies(functions.mass)

    def summed(count: int) -> Sum:
        energy, values = functions.spectrum(lowest, highest, count)
        return Sum.of(values, rule.weight(energy))

    values, errors = integrate(summed, max(functions.relative_error, TOLERANCE))
    # In a narrow range, the last bit of its ends or of the mass is magnified.
    span = highest - max(lowest, functions.threshold)
    if span > 0:
        magnified = 12 * sys.float_info.epsilon * highest / span
    else:
        magnified = 0
    return Estimate(values, errors + (functions.relative_error + magnified) * np.abs(values))


@lru_cache(maxsize=1024)
def over_momentum(functions: Functions, rule: MomentumRule) -> Estimate:
    def summed(count: int) -> Sum:
        q2, weights = rule.nodes(functions.mass, count)
        return Sum.of(functions.spacelike(q2, count), weights)

    return integrate(summed)


def decay_time(energy: float) -> float:
    """Return ħc/energy, rounded up to a power of two so that neighbouring masses share their nodes."""
    return float(2.0 ** np.ceil(np.log2(HBAR_C / energy)))


def decays(energies: Array, x0: Array) -> Array:
    """Return e^(−ωx₀) as [ω, x₀], with x₀ in fm."""
    times = x0 / HBAR_C
    exponents = np.multiply.outer(-energies, times)
    # e⁻⁷⁰⁰ is as good as zero, and spares the slow arithmetic of denormal numbers. Along a contour, whose
    # terms all belong to one function, so is whatever lies far below its first.
    if energies.dtype.kind == "c":
        slowest = energies[0].real * times
    else:
        slowest = np.inf
    wanted = exponents.real > np.maximum(-slowest - DECAY_FOLDS, -700)
    # In place, since a second array of this size costs as much as the arithmetic.
    np.exp(exponents, where=wanted, out=exponents)
    np.copyto(exponents, 0, where=~wanted)
    return np.asarray(exponents)


def amplitudes_and_decays(functions: Functions, x0: Array, count: int) -> tuple[Array, Array]:
    energies, amplitudes = functions.exponentials(x0.min() / HBAR_C, x0.max() / HBAR_C, count)
    return amplitudes, decays(energies, x0)


@lru_cache(maxsize=1024)
def over_time(functions: Functions, rule: TimeRule) -> Estimate:
    def summed(count: int) -> Sum:
        x0, weights = rule.nodes(decay_time(functions.threshold), count)
        amplitudes, falls = amplitudes_and_decays(functions, x0, count)
        return Sum(amplitudes @ (falls @ weights), np.abs(amplitudes) @ (falls @ np.abs(weights)))

    return integrate(summed)


def correlator(functions: Functions, x0: Array) -> Array:
    """Return G(x₀) = (1/12π²) ∫dω ω² R e^(−ωx₀) in GeV³, at x₀ in fm."""

    def summed(times: Array, count: int) -> Sum:
        return Sum.of(*amplitudes_and_decays(functions, times, count))

    return np.hstack([integrate(partial(summed, x0[part])).values for part in chunks(x0.size, 1024)])
