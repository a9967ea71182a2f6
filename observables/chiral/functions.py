"""The LEC-free functions of each linear form at arrays of points, as [function, point]."""

import math
from fractions import Fraction

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.observables.chiral import amplitude
from hvpapp.observables.chiral.four_pion_channels import CHANNELS, rho4_channel
from hvpapp.observables.chiral.four_pion_cut import rho4
from hvpapp.observables.chiral.linear_form import linear_form
from hvpapp.observables.chiral.loop_tables import loop_table

ALL_CHANNELS = ("all", "2pi", "4pi", *CHANNELS)


def _loops(names: tuple[str, ...], t: Array) -> dict[str, Array]:
    values = loop_table(*names)(t)
    below_threshold = t.dtype.kind == "f" and t.max(initial=0) <= 4
    return dict(zip(names, np.ascontiguousarray(values.real if below_threshold else values), strict=True))


def polarization(t: Array) -> Array:
    """For Π̂. Real below threshold."""
    loops = _loops(("B", "PiE", "PiJ0", "PiJ1", "PiJ2"), t)
    return linear_form(amplitude.pi_bar).functions(t=t, **loops) / (32 * math.pi**2)


def form_factor(t: Array) -> Array:
    return linear_form(amplitude.form_factor).functions(t=t, **_loops(("B", "J1", "U"), t))


def spectral(t: Array, beta2: Array, rho: Array) -> Array:
    """For R, from β² and ρ₄. Zero for either switches its channel off."""
    b, j1, u = _loops(("B", "J1", "U"), t).values()
    return linear_form(amplitude.r_ratio).functions(
        t=t,
        ReB=b.real,
        ImB=b.imag,
        ReJ1=j1.real,
        ReU=u.real,
        phase=beta2 * np.sqrt(beta2) / 4,
        cut=rho / (8 * math.pi),
    )


def four_pion_part(excess: Array, channel: str) -> Array:
    """The part of ρ₄ in a channel, at t = 16 + excess."""
    if channel == "2pi":
        return np.zeros_like(excess)
    return rho4_channel(excess, channel) if channel in CHANNELS else rho4(excess)


def spectral_at(s: Array, mass: float, channel: str) -> Array:
    square = mass * mass
    # With the rounding error of M² restored, the distance to a threshold keeps all its digits.
    rounding = float(Fraction(mass) ** 2 - Fraction(square))

    def excess(threshold: int) -> Array:
        above = s - threshold * square
        return np.where(above > 0, np.maximum(above - threshold * rounding, 0), 0) / square

    two_pion_excess = excess(4)
    beta2 = two_pion_excess / (4 + two_pion_excess) * (channel in ("all", "2pi"))
    return spectral(s / square, beta2, four_pion_part(excess(16), channel))
