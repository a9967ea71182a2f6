"""The LEC-free functions of each linear form, as [function, point]."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.observables.chiral import amplitude, taylor
from hvpapp.observables.chiral.four_pion_channels import channel_error, rho4_channel
from hvpapp.observables.chiral.four_pion_cut import rho4
from hvpapp.observables.chiral.linear_form import linear_form
from hvpapp.observables.chiral.loop_tables import loop_table
from hvpapp.observables.common.kinematics import (
    CHARGE_CHANNELS,
    DECAY_FOLDS,
    TWO_PION_CHANNELS,
    excess,
    pions_in,
    rapidity,
)
from hvpapp.observables.kernels.quadrature import Estimate, gauss_panels, graded_edges


def loop_functions(names: tuple[str, ...], t: Array) -> dict[str, Array]:
    values = loop_table(*names)(t)
    below_threshold = t.dtype.kind == "f" and t.max(initial=0) <= 4
    return dict(zip(names, np.ascontiguousarray(values.real if below_threshold else values), strict=True))


def four_pion_part(above: Array, channel: str) -> Array:
    """Return the part of ρ₄ in a channel, at t = 16 + above."""
    if channel == "2pi":
        return np.zeros_like(above)
    if channel in CHARGE_CHANNELS:
        return rho4_channel(above, channel)
    return rho4(above)


def _spectral(t: Array, beta2: Array, rho: Array) -> Array:
    """Return the functions of R, from β² and ρ₄. Zero for either switches its channel off."""
    b, j1, u = loop_functions(("B", "J1", "U"), t).values()
    beta3 = beta2 * np.sqrt(beta2)
    # Im B comes from β, since next to threshold t has too few digits for it.
    return linear_form(amplitude.r_ratio).functions(
        t=t,
        ReB=b.real,
        ImB=math.pi * beta3 / 3,
        ReJ1=j1.real,
        ReU=u.real,
        phase=beta3 / 4,
        cut=rho / (8 * math.pi),
    )


def _spectrum(two_pion_edges: Array, four_pion_edges: Array, count: int, channel: str) -> tuple[Array, Array]:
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
    return energy, _spectral(energy**2, beta2, rho) * weights


@lru_cache(maxsize=64)
def _exponentials(first: float, end: float, count: int, channel: str) -> tuple[Array, Array]:
    energy, values = _spectrum(graded_edges(first, end), graded_edges(first / 2, end), count, channel)
    return energy, values * energy**2 / (12 * math.pi**2)


@dataclass(frozen=True)
class ChiralFunctions:
    mass: float
    channel: str = "all"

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
        return _spectral(s / self.mass**2, beta2, rho)

    def polarization(self, q2: Array) -> Array:
        t = q2 / self.mass**2
        loops = loop_functions(("B", "PiE", "PiJ0", "PiJ1", "PiJ2"), t)
        return linear_form(amplitude.pi_bar).functions(t=t, **loops) / (32 * math.pi**2)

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
        return taylor.moment(self.mass, n)

    def form_factor_slope(self) -> Estimate:
        return Estimate.rounded(taylor.form_factor_slope(self.mass))

    def spacelike(self, q2: Array, count: int) -> Array:
        return self.polarization(-q2)

    def spectrum(self, lowest: float, highest: float, count: int) -> tuple[Array, Array]:
        two, four = (
            graded_edges(1, rapidity(highest, threshold), rapidity(lowest, threshold))
            for threshold in (2 * self.mass, 4 * self.mass)
        )
        energy, values = _spectrum(two, four, count, self.channel)
        return energy * self.mass, values * self.mass

    def exponentials(self, earliest: float, latest: float, count: int) -> tuple[Array, Array]:
        # Rounded outwards, so that neighbouring masses share the nodes and the functions on them.
        first = 2.0 ** math.floor(math.log2(1 / math.sqrt(latest * self.mass)))
        end = math.ceil(2 * rapidity(2 + DECAY_FOLDS / (earliest * self.mass), 2)) / 2
        energy, values = _exponentials(min(first, 1), end, count, self.channel)
        return energy * self.mass, values * self.mass**3
