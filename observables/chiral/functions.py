"""The LEC-free functions of each linear form, as [function, point]."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.observables.chiral import amplitude, radiative, taylor
from hvpapp.observables.chiral.four_pion_channels import channel_error, rho4_channel
from hvpapp.observables.chiral.four_pion_cut import rho4
from hvpapp.observables.chiral.linear_form import linear_form
from hvpapp.observables.chiral.spectral import loop_functions, spectral_functions
from hvpapp.observables.common.channels import CHARGE_CHANNELS, TWO_PION_CHANNELS, pions_in
from hvpapp.observables.common.kinematics import DECAY_FOLDS, distance, excess, rapidity
from hvpapp.observables.kernels.quadrature import edges_around, gauss_panels, graded_edges
from hvpapp.observables.uncertainty.estimate import Estimate


def four_pion_part(above: Array, channel: str) -> Array:
    """Return the part of ρ₄ in a channel, at t = 16 + above."""
    if channel == "2pi":
        return np.zeros_like(above)
    if channel in CHARGE_CHANNELS:
        return rho4_channel(above, channel)
    return rho4(above)


def _spectrum(
    two_pion_edges: Array, four_pion_edges: Array, count: int, channel: str, radiation: bool
) -> tuple[Array, Array]:
    """Return ω/M, and the functions of R times dω/M. In ω = threshold × cosh y both cuts open smoothly."""
    y2, w2 = gauss_panels(two_pion_edges, count)
    if channel == "2pi":
        four_pion_edges = four_pion_edges[:1]  # no panel
    y4, w4 = gauss_panels(four_pion_edges, count)
    energy = np.concatenate([2 * np.cosh(y2), 4 * np.cosh(y4)])
    weights = np.concatenate([2 * np.sinh(y2) * w2, 4 * np.sinh(y4) * w4])
    beta2 = np.zeros_like(energy)
    if channel in TWO_PION_CHANNELS:
        beta2[: y2.size] = np.tanh(y2) ** 2
    rho = np.concatenate([0 * y2, four_pion_part(16 * np.sinh(y4) ** 2, channel)])
    return energy, spectral_functions(energy**2, beta2, rho, radiation=radiation) * weights


@lru_cache(maxsize=64)
def _exponentials(first: float, end: float, count: int, channel: str, radiation: bool) -> tuple[Array, Array]:
    energy, values = _spectrum(
        graded_edges(first, end), graded_edges(first / 2, end), count, channel, radiation
    )
    return energy, values * energy**2 / (12 * math.pi**2)


@dataclass(frozen=True)
class ChiralFunctions:
    mass: float
    channel: str = "all"
    radiation: bool = False

    @property
    def threshold(self) -> float:
        return pions_in(self.channel) * self.mass

    @property
    def relative_error(self) -> float:
        return channel_error(self.channel)

    def spectral(self, s: Array) -> Array:
        above = excess(s, self.mass, 4) / self.mass**2
        beta2 = np.zeros_like(s)
        if self.channel in TWO_PION_CHANNELS:
            beta2 = above / (4 + above)
        rho = four_pion_part(excess(s, self.mass, 16) / self.mass**2, self.channel)
        return spectral_functions(s / self.mass**2, beta2, rho, radiation=self.radiation)

    def polarization(self, q2: Array) -> Array:
        t = q2 / self.mass**2
        loops = loop_functions(("B", "PiE", "PiJ0", "PiJ1", "PiJ2"), t)
        rows = linear_form(amplitude.pi_bar).functions(t=t, **loops) / (32 * math.pi**2)
        if not self.radiation:
            return rows
        added = radiative.polarization(t, distance(q2.real, self.mass, 4) / self.mass**2)
        return np.vstack([rows, added if np.iscomplexobj(rows) else added.real])

    def form_factor(self, q2: Array) -> Array:
        t = q2 / self.mass**2
        return linear_form(amplitude.form_factor).functions(t=t, **loop_functions(("B", "J1", "U"), t))

    def modulus(self, q2: Array) -> Array:
        t = q2 / self.mass**2
        b, j1, u = loop_functions(("B", "J1", "U"), t).values()
        return linear_form(amplitude.two_pion).functions(
            t=t, ReB=b.real, ImB=b.imag, ReJ1=j1.real, ReU=u.real
        )

    def phase(self, s: Array) -> Array:
        t = s / self.mass**2
        above = excess(s, self.mass, 4) / self.mass**2
        beta = np.sqrt(above / (4 + above))
        b, u = loop_functions(("B", "U"), t).values()
        return linear_form(amplitude.phase).functions(
            t=t,
            ReB=b.real,
            ImB=math.pi * beta**3 / 3,
            ImJ1=-math.pi * beta,
            ImU=np.where(above > 0, u.imag, 0),
        )

    def moment(self, n: int) -> Estimate:
        plain = taylor.moment(self.mass, n)
        if not self.radiation:
            return plain
        return Estimate(*np.hstack([plain, radiative.moment(self.mass, n)]))

    def form_factor_slope(self) -> Estimate:
        return Estimate.rounded(taylor.form_factor_slope(self.mass))

    def edges(self, lowest: float, highest: float, finest: float) -> Array:
        start, end = (math.sqrt(max(energy**2 - self.threshold**2, 0)) for energy in (lowest, highest))
        return edges_around(start, end, [1j * min(2 * self.mass, finest)])

    def spacelike(self, q2: Array, count: int) -> Array:
        return self.polarization(-q2)

    def spectrum(self, lowest: float, highest: float, count: int) -> tuple[Array, Array]:
        two, four = (
            graded_edges(1, rapidity(highest, threshold), rapidity(lowest, threshold))
            for threshold in (2 * self.mass, 4 * self.mass)
        )
        energy, values = _spectrum(two, four, count, self.channel, self.radiation)
        return energy * self.mass, values * self.mass

    def exponentials(self, earliest: float, latest: float, count: int) -> tuple[Array, Array]:
        # Rounded outwards, so that neighbouring masses share the nodes and the functions on them.
        first = 2.0 ** math.floor(math.log2(1 / math.sqrt(latest * self.mass)))
        end = math.ceil(2 * rapidity(2 + DECAY_FOLDS / (earliest * self.mass), 2)) / 2
        energy, values = _exponentials(min(first, 1), end, count, self.channel, self.radiation)
        return energy * self.mass, values * self.mass**3
