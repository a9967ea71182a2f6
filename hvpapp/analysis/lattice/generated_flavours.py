"""Samples of all flavours on one autocorrelated chain, whose continuum limits are known. No simulation."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from hvpapp.analysis.lattice import generated
from hvpapp.analysis.lattice.generated import Geometry, constant_r
from hvpapp.base.arrays import Array
from hvpapp.observables.common.constants import ALPHA, HBAR_C
from hvpapp.observables.kernels.windows import Window
from hvpapp.observables.resummed.source import RESUMMED

# The autocorrelation of the noise falls by e over so many configurations.
_TAU = 1.5


class Current(NamedTuple):
    """One correlator. Its relative cutoff effects are c₁a² + c₂a⁴ + c₃a²/x₀², with a and x₀ in fm.

    The last one gives the windows at short distances a term in a² log a.
    """

    flavour: str
    cutoff_effects: tuple[float, float, float]
    # The correlation of its noise with that of the gauge field.
    gauge_share: float


CURRENTS = {
    "local": Current("light-connected", (-2.0, 30.0, 0.25), 0.95),
    "conserved": Current("light-connected", (1.5, -20.0, -0.15), 0.95),
    "strange": Current("strange", (-1.5, 20.0, 0.25), 0.6),
    "charm": Current("charm", (-4.0, 40.0, 0.25), 0.3),
    "disconnected": Current("disconnected", (3.0, 0.0, 0.0), 0.2),
}


def _resonance(mass: float, width_ee: float, x0: Array) -> Array:
    """Return G in GeV³ of a narrow state, with its mass in GeV and its width in keV."""
    return np.asarray(3 * mass**2 * 1e-6 * width_ee / (8 * math.pi * ALPHA**2) * np.exp(-mass * x0 / HBAR_C))


def _correlator(flavour: str, two_pions: Array, x0: Array) -> Array:
    """Return G in GeV³, where the light quarks' connected part has these two pions."""
    if flavour == "light-connected":
        return np.asarray(two_pions + generated.high_energies(x0))
    if flavour == "strange":
        return np.asarray(_resonance(1.02, 1.25, x0) + constant_r(0.38, 1.3, x0))
    if flavour == "charm":
        return np.asarray(_resonance(3.10, 5.3, x0) + _resonance(3.69, 2.2, x0) + constant_r(1.45, 3.85, x0))
    return np.asarray(_resonance(0.78, 0.65, x0) - two_pions / 10)


def true_window(flavour: str, window: Window) -> float:
    """Return a window in the continuum, at the physical point and in infinite volume."""
    x0, weights = generated.nodes_of(window)
    return float(weights @ _correlator(flavour, generated.world().correlator(x0, RESUMMED, errors=False), x0))


@cache
def _true_correlators(geometry: Geometry) -> dict[str, Array]:
    a = geometry.spacing
    x0, two_pions = generated.two_pions_in_box(geometry)
    correlators = {}
    for name, (flavour, (c1, c2, c3), _) in CURRENTS.items():
        effects = 1 + c1 * a**2 + c2 * a**4 + c3 * a**2 / x0**2
        correlators[name] = generated.over_a_period(_correlator(flavour, two_pions, x0) * effects, geometry)
    return correlators


def _noise_sizes(name: str, correlators: dict[str, Array], geometry: Geometry) -> Array:
    flavour = CURRENTS[name].flavour
    x0 = generated.distances(geometry)
    if flavour == "light-connected":
        return generated.noise_sizes(correlators[name], geometry)
    if flavour == "disconnected":
        return np.asarray(0.004 * correlators["local"] * np.exp(x0 / 1.2))
    return np.asarray(0.008 * correlators[name] * np.exp(x0 / 1.5))


def _along_a_chain(geometry: Geometry, count: int, random: np.random.Generator) -> Array:
    noise = generated.unit_noise(geometry, count, random)
    memory = math.exp(-1 / _TAU)
    for k in range(1, count):
        noise[k] = memory * noise[k - 1] + math.sqrt(1 - memory**2) * noise[k]
    return noise


def samples(geometry: Geometry, count: int, random: np.random.Generator) -> dict[str, Array]:
    """Draw [configuration, time] for each of the CURRENTS, in lattice units."""
    correlators = _true_correlators(geometry)
    of_gauge_field = _along_a_chain(geometry, count, random)
    drawn = {}
    for name, current in CURRENTS.items():
        own = math.sqrt(1 - current.gauge_share**2) * _along_a_chain(geometry, count, random)
        noise = current.gauge_share * of_gauge_field + own
        drawn[name] = correlators[name] + _noise_sizes(name, correlators, geometry) * noise
    return drawn
