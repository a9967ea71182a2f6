"""Samples of a correlator whose continuum limit is known, for examples and tests. They are no simulation."""

import math
from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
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


def _high_energies(model: Model, x0: Array) -> Array:
    """Return the part of G in GeV³ that comes from a constant R."""
    t = x0 / HBAR_C
    start = _CONTINUUM_START
    size = theory_of(model).factor * _CONTINUUM_R / (12 * math.pi**2)
    return np.asarray(size * np.exp(-start * t) * (start**2 / t + 2 * start / t**2 + 2 / t**3))


def true_window(model: Model, window: Window) -> float:
    """Return a window in the continuum, at the model's pion mass and in infinite volume."""
    rule = WindowRule(mean(theory_of(model).inputs["lepton_mass"]), window.changed({"t_min": 0.0}))
    x0, weights = rule.nodes(1.0, 22)
    x0 = np.maximum(x0, MIN_TIME)
    return float(weights @ (model.correlator(x0, RESUMMED, errors=False) + _high_energies(model, x0)))


def true_correlator(model: Model, geometry: Geometry) -> Array:
    """Return G in lattice units over a whole period: two pions in the box, and the higher energies."""
    spacing, mass, L, T = geometry
    own = model.replace(mass=mass, decay_constant=mean(theory_of(model).decay_constant_at(mass)))
    x0 = spacing * np.arange(1, T // 2 + 1) * (1 - 1e-12)
    in_box = own.correlator(x0, RESUMMED, errors=False) - own.box(L * spacing, T * spacing).correlator(
        x0, errors=False
    )
    effects = 1 + _CUTOFF_EFFECTS[0] * spacing**2 + _CUTOFF_EFFECTS[1] * spacing**4
    half = (in_box + _high_energies(model, x0)) * effects * (spacing / HBAR_C) ** 3
    t = np.arange(T)
    # G(0) is a contact term, and has no weight.
    return np.asarray(np.append(2 * half[0], half)[np.minimum(t, T - t)])


def samples(correlator: Array, geometry: Geometry, count: int, random: np.random.Generator) -> Array:
    """Draw [configuration, time], with noise that is correlated in time and outgrows the signal."""
    t = np.arange(geometry.T)
    x0 = geometry.spacing * np.minimum(t, geometry.T - t)
    at_one_fm = correlator[round(1 / geometry.spacing)]
    sizes = _NOISE * np.hypot(0.3 * correlator, at_one_fm * np.exp(-geometry.mass * (x0 - 1) / HBAR_C))
    correlation = np.exp(-geometry.spacing * np.abs(t[:, None] - t) / _CORRELATION_TIME)
    return np.asarray(
        correlator + sizes * (random.normal(size=(count, t.size)) @ np.linalg.cholesky(correlation).T)
    )
