"""Integrals of the LEC-free functions over energy: a_μ by either kernel, and the correlator."""

import math
from functools import lru_cache, partial

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.observables.chiral import four_pion_channels
from hvpapp.observables.chiral import lec_free as functions
from hvpapp.observables.constants import ALPHA, HBAR_C
from hvpapp.observables.kernels.qed import timelike_kernel
from hvpapp.observables.kernels.quadrature import Estimate, gauss_panels, graded_edges, integrate

# Integrands that fall as e^(−2y) in the rapidity y leave a tail below 1e-18 after this many units.
_TAIL_RAPIDITY = 25
# Beyond this many e-folds from threshold, even ω⁶ e^(−ωx₀) is below 1e-20 of its integral.
_DECAY_FOLDS = 70
_EPSILON = float(np.finfo(float).eps)


def _rapidity(energy: float, threshold: float) -> float:
    """arccosh(energy/threshold), accurate at threshold and zero below."""
    return 2 * math.asinh(math.sqrt(max(energy - threshold, 0) / (2 * threshold)))


def _spectral_rule(
    two_pion_edges: Array, four_pion_edges: Array, count: int, channel: str
) -> tuple[Array, Array, Array]:
    """ω/M, its weights, and the functions of R. In ω = threshold × cosh y both cuts open smoothly."""
    y2, w2 = gauss_panels(two_pion_edges, count)
    y4, w4 = gauss_panels(four_pion_edges, count)
    energy = np.concatenate([2 * np.cosh(y2), 4 * np.cosh(y4)])
    weights = np.concatenate([2 * np.sinh(y2) * w2, 4 * np.sinh(y4) * w4])
    beta2 = np.concatenate([np.tanh(y2) ** 2 * (channel in ("all", "2pi")), 0 * y4])
    rho = np.concatenate([0 * y2, functions.four_pion_part(16 * np.sinh(y4) ** 2, channel)])
    return energy, weights, functions.spectral(energy**2, beta2, rho)


@lru_cache(maxsize=1024)
def timelike(mass: float, lepton_mass: float, sqrt_s_max: float, channel: str = "all") -> Estimate:
    """(α²/3π²) ∫ds K(s) R(s)/s. Without a cutoff, only the one-loop function is meaningful."""
    end = sqrt_s_max if math.isfinite(sqrt_s_max) else max(mass, lepton_mass) * math.exp(_TAIL_RAPIDITY)
    edges = [graded_edges(1, _rapidity(end, pions * mass)) for pions in (2, 4)]

    def rule(count: int) -> tuple[Array, Array]:
        energy, weights, values = _spectral_rule(edges[0], edges[1], count, channel)
        kernel = timelike_kernel(energy * mass / lepton_mass)
        return values, 2 * ALPHA**2 / (3 * math.pi**2) * kernel * weights / energy

    floor = four_pion_channels.RELATIVE_ERROR * (channel in four_pion_channels.CHANNELS)
    values, errors = integrate(rule, floor) if floor else integrate(rule)
    # Just above threshold, the last bit of the cutoff or the mass is magnified.
    threshold = (2 if channel in ("all", "2pi") else 4) * mass
    magnified = 12 * _EPSILON * end / (end - threshold) if end > threshold else 0
    return Estimate(values, errors + (floor + magnified) * np.abs(values))


@lru_cache(maxsize=1024)
def spacelike(mass: float, lepton_mass: float, q2_max: float) -> Estimate:
    """(α/π) ∫dx (1 − x) Δα(−Q²), in the variable η of Q = 2m sinh η and 1 − x = e^(−2η)."""
    q_max = math.sqrt(q2_max) if math.isfinite(q2_max) else max(mass, lepton_mass) * math.exp(_TAIL_RAPIDITY)
    edges = graded_edges(min(mass / lepton_mass, 1) / 2, math.asinh(q_max / (2 * lepton_mass)))

    def rule(count: int) -> tuple[Array, Array]:
        eta, weights = gauss_panels(edges, count)
        t = -((2 * lepton_mass / mass * np.sinh(eta)) ** 2)
        return -functions.polarization(t), 8 * ALPHA**2 * np.exp(-4 * eta) * weights

    return integrate(rule)


@lru_cache(maxsize=64)
def _correlator_nodes(first: float, end: float, count: int) -> tuple[Array, Array]:
    edges = graded_edges(first, end), graded_edges(first / 2, end)
    energy, weights, values = _spectral_rule(*edges, count, "all")
    return energy, values * energy**2 * weights / (12 * math.pi**2)


def correlator_rule(mass: float, x0: Array, count: int) -> tuple[Array, Array]:
    """G(x₀) = (1/12π²) ∫dω ω² R e^(−ωx₀) in GeV³, as [function, node] @ [node, x₀], with x₀ in fm."""
    times = x0 * (mass / HBAR_C)
    # Rounded outwards, so that neighbouring masses share the nodes and the functions on them.
    first = 2.0 ** math.floor(math.log2(1 / math.sqrt(times.max())))
    end = math.ceil(2 * _rapidity(2 + _DECAY_FOLDS / times.min(), 2)) / 2
    energy, values = _correlator_nodes(min(first, 1), end, count)
    # e⁻⁷⁰⁰ is as good as zero, and spares the slow arithmetic of denormal numbers.
    exponents = np.multiply.outer(-energy, times)
    decay = np.exp(exponents, where=exponents > -700, out=np.zeros_like(exponents))
    return values * mass**3, decay


def correlator(x0: Array, mass: float) -> Array:
    blocks = np.array_split(x0, -(-x0.size // 1024))
    return np.hstack([integrate(partial(correlator_rule, mass, block)).values for block in blocks])
