"""The loop functions by name, and from them the LEC-free functions of R."""

import math

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.observables.chiral import amplitude
from hvpapp.observables.chiral.linear_form import linear_form
from hvpapp.observables.chiral.loop_tables import loop_table
from hvpapp.observables.common.radiation import radiation_factor


def loop_functions(names: tuple[str, ...], t: Array) -> dict[str, Array]:
    values = loop_table(*names)(t)
    below_threshold = t.dtype.kind == "f" and t.max(initial=0) <= 4
    return dict(zip(names, np.ascontiguousarray(values.real if below_threshold else values), strict=True))


def spectral_functions(t: Array, beta2: Array, rho: Array, *, radiation: bool = False) -> Array:
    """Return the functions of R, from β² and ρ₄. Zero for either switches its channel off."""
    b, j1, u = loop_functions(("B", "J1", "U"), t).values()
    beta3 = beta2 * np.sqrt(beta2)
    phase_space = beta3 / 4
    if radiation:
        phase_space *= radiation_factor(t, 1.0, beta2 * t)
    # Im B comes from β, since next to threshold t has too few digits for it.
    return linear_form(amplitude.r_ratio).functions(
        t=t,
        ReB=b.real,
        ImB=math.pi * beta3 / 3,
        ReJ1=j1.real,
        ReU=u.real,
        phase=phase_space,
        cut=rho / (8 * math.pi),
    )
