"""Samples of a correlator whose continuum limit is known, for examples and tests. They are no simulation."""

import math
from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.config.inputs import bundled_theory
from hvpapp.observables.common.constants import HBAR_C
from hvpapp.observables.kernels.windows import MIN_TIME, Window, WindowRule
from hvpapp.observables.public.model import Model, theory_of
from hvpapp.observables.resummed.source import RESUMMED
from hvpapp.observables.uncertainty.numbers import mean

# Above this energy in GeV, the isovector R of the generated world is constant.
_CONTINUUM_START = 1.1
_CONTINUUM_R = 1.6
# The relative cutoff effects are c₁a² + c₂a⁴, with a in fm.
_CUTOFF_EFFECTS = (-2.0, 30.0)
# One configuration has this relative noise at 1 fm. Later it falls with the pion's mass, and G much faster.
_NOISE = 0.02
_CORRELATION_TIME = 0.8  # fm


class Geometry(NamedTuple):
    """The spacing in fm, the pion mass in GeV, and L and T in slices."""

    spacing: float
    mass: float
    L: int
    T: int


def world() -> Model:
    """Return the model of the generated light quarks, at the physical point."""
    return Model(bundled_theory("lattice"))


def constant_r(size: float, start: float, x0: Array) -> Array:
    """Return G in GeV³ of an R that has this size from an energy in GeV on."""
    t = x0 / HBAR_C
    return np.asarray(
        size / (12 * math.pi**2) * np.exp(-start * t) * (start**2 / t + 2 * start / t**2 + 2 / t**3)
    )


def high_energies(x0: Array) -> Array:
    """Return what the light quarks have beside two pions."""
    return constant_r(theory_of(world()).factor * _CONTINUUM_R, _CONTINUUM_START, x0)


def nodes_of(window: Window) -> tuple[Array, Array]:
    """Return the times in fm and the weights that integrate a window over G in GeV³."""
    rule = WindowRule(mean(theory_of(world()).inputs["lepton_mass"]), window.changed({"t_min": 0.0}))
    x0, weights = rule.nodes(1.0, 22)
    return np.maximum(x0, MIN_TIME), weights


def true_window(window: Window) -> float:
    """Return a window in the continuum, at the physical point and in infinite volume."""
    x0, weights = nodes_of(window)
    return float(weights @ (world().correlator(x0, RESUMMED, errors=False) + high_energies(x0)))


def two_pions_in_box(geometry: Geometry) -> tuple[Array, Array]:
    """Return the times in fm from one slice to T/2, and G there in GeV³."""
    spacing, mass, L, T = geometry
    own = world().replace(mass=mass, decay_constant=mean(theory_of(world()).decay_constant_at(mass)))
    x0 = spacing * np.arange(1, T // 2 + 1) * (1 - 1e-12)
    correction = own.box(L * spacing, T * spacing).correlator(x0, errors=False)
    return x0, own.correlator(x0, RESUMMED, errors=False) - correction


def over_a_period(half: Array, geometry: Geometry) -> Array:
    """Go from G in GeV³ between one slice and T/2, to lattice units and all slices."""
    half = half * (geometry.spacing / HBAR_C) ** 3
    t = np.arange(geometry.T)
    # G(0) is a contact term, and has no weight.
    return np.asarray(np.append(2 * half[0], half)[np.minimum(t, geometry.T - t)])


def true_correlator(geometry: Geometry) -> Array:
    """Return G in lattice units over a whole period: two pions in the box, and the higher energies."""
    x0, two_pions = two_pions_in_box(geometry)
    effects = 1 + _CUTOFF_EFFECTS[0] * geometry.spacing**2 + _CUTOFF_EFFECTS[1] * geometry.spacing**4
    return over_a_period((two_pions + high_energies(x0)) * effects, geometry)


def distances(geometry: Geometry) -> Array:
    """Return how far each slice is from the source, in fm."""
    t = np.arange(geometry.T)
    return np.asarray(geometry.spacing * np.minimum(t, geometry.T - t))


def noise_sizes(correlator: Array, geometry: Geometry) -> Array:
    """Return the scatter of one configuration at each time, which outgrows the signal."""
    at_one_fm = correlator[round(1 / geometry.spacing)]
    floor = at_one_fm * np.exp(-geometry.mass * (distances(geometry) - 1) / HBAR_C)
    return np.asarray(_NOISE * np.hypot(0.3 * correlator, floor))


def unit_noise(geometry: Geometry, count: int, random: np.random.Generator) -> Array:
    """Draw [configuration, time], correlated between nearby times."""
    t = np.arange(geometry.T)
    correlation = np.exp(-geometry.spacing * np.abs(t[:, None] - t) / _CORRELATION_TIME)
    return np.asarray(random.normal(size=(count, t.size)) @ np.linalg.cholesky(correlation).T)


def samples(correlator: Array, geometry: Geometry, count: int, random: np.random.Generator) -> Array:
    return np.asarray(correlator + noise_sizes(correlator, geometry) * unit_noise(geometry, count, random))
