"""ΔC along a contour, as [function, node] for the coefficients of the chiral or the resummed source."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.observables.chiral.linear_form import linear_form
from hvpapp.observables.chiral.loop_tables import loop_table
from hvpapp.observables.chiral.spectral import loop_functions
from hvpapp.observables.resummed.form_factor import FormFactor
from hvpapp.observables.resummed.functions import padded
from hvpapp.observables.resummed.scattering import whole_h
from hvpapp.observables.volume import formulas
from hvpapp.observables.volume.bubble import Bubble, Change, mass_dependence
from hvpapp.observables.volume.contour import Contour

_TASTE_WEIGHTS = np.array([1, 4, 6, 4, 1]) / 16


@dataclass(frozen=True)
class BoxGeometry:
    """A box and its pions, without errors.

    `tastes` are the four masses after the Goldstone's, if there are any.
    """

    mass: float
    L: float
    T: float | None = None
    tastes: tuple[float, ...] = ()

    def bubbles(self) -> list[tuple[float, Bubble]]:
        if self.tastes:
            weights = _TASTE_WEIGHTS.tolist()
        else:
            weights = [1.0]
        return [
            (w, Bubble(m, self.L, self.T)) for w, m in zip(weights, (self.mass, *self.tastes), strict=True)
        ]


class _Averaged(NamedTuple):
    P: Array
    D: Array
    g: Array
    shift: Array  # m/κ₀


@lru_cache(maxsize=128)
def _by_side(mass: float, L: float, contour: Contour, count: int) -> Change:
    return Bubble(mass, L).change_by_side(contour.nodes(count)[0])


@lru_cache(maxsize=128)
def _j1(mass: float, contour: Contour, count: int) -> Array:
    return np.asarray(loop_table("J1")(contour.nodes(count)[0] ** 2 / mass**2)[0])


@lru_cache(maxsize=256)
def _of_one_taste(bubble: Bubble, contour: Contour, count: int) -> Array:
    energy = contour.nodes(count)[0]
    m2 = bubble.mass**2
    p, d, d_by_mass, g = bubble.with_period(_by_side(bubble.mass, bubble.L, contour, count), energy)
    j1 = _j1(bubble.mass, contour, count)
    return np.array([p, d, np.full_like(p, g), g * m2 * (j1 / (8 * math.pi**2) + d_by_mass)])


def _averaged(geometry: BoxGeometry, contour: Contour, count: int) -> _Averaged:
    total = np.sum(
        [weight * _of_one_taste(bubble, contour, count) for weight, bubble in geometry.bubbles()], axis=0
    )
    if geometry.tastes:
        s = contour.nodes(count)[0] ** 2
        heavier = np.array([mass_dependence(s, mass) for mass in geometry.tastes])
        total[1] += _TASTE_WEIGHTS[1:] @ (heavier - mass_dependence(s, geometry.mass))
    return _Averaged(*total)


@lru_cache(maxsize=64)
def _loops(mass: float, contour: Contour, count: int) -> dict[str, Array]:
    t = (contour.nodes(count)[0] / mass) ** 2
    return loop_functions(("B", "J1", "U"), t) | {"t": t, "H": whole_h("omnes", t, 1.0)}


@lru_cache(maxsize=128)
def chiral(formula: formulas.BoxFormula, geometry: BoxGeometry, contour: Contour, count: int) -> Array:
    box = _averaged(geometry, contour, count)
    m2 = geometry.mass**2
    arguments = {"D": box.D / m2, "shift": box.shift / m2**2, "z1": 0 * box.D, "z2": 0 * box.D}
    return m2 * linear_form(formula).functions(**_loops(geometry.mass, contour, count), **arguments)


@lru_cache(maxsize=64)
def constant_terms(geometry: BoxGeometry) -> Array:
    """Return the functions of `formulas.periodic` that add to G_box − G at every time up to T/2."""
    z, d0, shift = np.sum(
        [weight * np.array(bubble.zero_modes()) for weight, bubble in geometry.bubbles()], axis=0
    )
    constants = {"z1": z, "z2": (2 * d0 * z + geometry.T * z**2 + shift) / geometry.mass**2}
    return linear_form(formulas.periodic).functions(
        **dict.fromkeys(("t", "B", "D", "shift"), np.zeros(())), **constants
    )


@lru_cache(maxsize=64)
def _rho(pion: FormFactor, contour: Contour, count: int) -> tuple[Array, Array, Array]:
    s = contour.nodes(count)[0] ** 2
    return s, pion.anywhere(s), 1 / pion.amplitude.inverse(s)


@lru_cache(maxsize=128)
def unitarised(kind: tuple[FormFactor, bool], geometry: BoxGeometry, contour: Contour, count: int) -> Array:
    """Return F_V² D/(1 − κD), or the same with P, whose poles are exactly Lüscher's levels."""
    pion, only_poles = kind
    box = _averaged(geometry, contour, count)
    (s, f, kappa) = _rho(pion, contour, count)
    bubble = box.P if only_poles else box.D
    chain = bubble / (1 - kappa * bubble)
    rows = f[0] * f * chain
    rows[1:] *= 2
    by_a = -((f[0] * kappa * chain) ** 2)
    rows[1:3] += by_a, s * by_a
    return padded(rows)


@lru_cache(maxsize=64)
def monopole(inverse_square: tuple[float, ...], geometry: BoxGeometry, contour: Contour, count: int) -> Array:
    """Return (D + 4g/3)/(1 − s/M_V²)², from 1/M_V² and its derivatives."""
    box = _averaged(geometry, contour, count)
    s = contour.nodes(count)[0] ** 2
    factor = 1 / (1 - s * inverse_square[0])
    value = (box.D + 4 * box.g / 3) * factor**2
    return padded(np.vstack([value, np.outer(inverse_square[1:], 2 * s * factor * value)]))
