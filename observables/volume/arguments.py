"""The numbers that describe a box: `mass` and L, and T, the tastes and `monopole_mass` if there are any."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from hvpapp.base.errors import InputError, brief
from hvpapp.base.messages import Message, doubt
from hvpapp.observables.common.constants import HBAR_C
from hvpapp.observables.theory.inputs import MASS_LIMITS
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.numbers import Number, checked, mean

BoxArguments = Mapping[str, Number]

TASTES = tuple(f"taste{n}" for n in range(1, 5))
SMALLEST_ML = 2
SAFE_ML = 3
LARGEST_ML = 60
_LARGEST_ASPECT = 30
# A value that is meant to lie on a limit may be rounded to just below it.
_SLACK = 1 - 1e-12


def box_arguments(
    theory: Theory, L: Number, T: Number | None, tastes: Any, monopole_mass: Number | None
) -> BoxArguments:
    """Check what a user gives for a box. Lengths are in fm, and masses in GeV."""
    box = {"mass": theory.inputs["mass"], "L": checked(L, "L", 1e-9, 1e12, "fm")}
    if T is not None and not (isinstance(T, float) and math.inf == T):
        box["T"] = checked(T, "T", 1e-9, 1e12, "fm")
    sizes = _sizes(box)
    for name, size in sizes.items():
        if size < SMALLEST_ML * _SLACK:
            raise InputError(
                f"M{name} = {size:.3g} is below {SMALLEST_ML}, "
                "where the box is too small for these corrections; "
                f"at this pion mass {name} must be at least {SMALLEST_ML * HBAR_C / theory.mass:.4g} fm"
            )
    if sizes["L"] > LARGEST_ML:
        raise InputError(
            f"ML = {sizes['L']:.3g} is above the limit of {LARGEST_ML}; check the unit, or leave the box out"
        )
    if "T" in box and mean(box["L"]) > _LARGEST_ASPECT * mean(box["T"]):
        raise InputError(f"L is more than the limit of {_LARGEST_ASPECT} times T")
    if tastes is not None:
        box |= _checked_tastes(tastes, theory.mass)
    if monopole_mass is not None:
        box["monopole_mass"] = checked(monopole_mass, "monopole_mass", theory.mass, MASS_LIMITS[1], "GeV")
    return box


def _sizes(box: BoxArguments) -> dict[str, float]:
    """Return ML, and MT if T is finite."""
    return {name: mean(box["mass"]) * mean(box[name]) / HBAR_C for name in ("L", "T") if name in box}


def _checked_tastes(tastes: Any, mass: float) -> dict[str, Number]:
    if isinstance(tastes, str) or np.ndim(tastes) != 1 or len(tastes) != len(TASTES):
        raise InputError(f"tastes must be the four masses after the Goldstone pion's, not {brief(tastes)}")
    masses = [checked(x, "a taste's mass", *MASS_LIMITS, "GeV") for x in tastes]
    lightest = min(map(mean, masses))
    if lightest < mass * _SLACK:
        raise InputError(
            f"a taste of {lightest:g} GeV is lighter than the pion of {mass:g} GeV; "
            "the pion's mass is that of the Goldstone taste, which is the lightest"
        )
    return dict(zip(TASTES, masses, strict=True))


def has_tastes(box: BoxArguments) -> bool:
    return TASTES[0] in box


def without(box: BoxArguments, *names: str) -> dict[str, Number]:
    return {name: x for name, x in box.items() if name not in names}


def box_doubts(box: BoxArguments) -> list[Message]:
    return [
        doubt(
            f"M{name} = {size:.3g} is below {SAFE_ML}, so effects that these corrections leave out may matter"
        )
        for name, size in _sizes(box).items()
        if size < SAFE_ML * _SLACK
    ]
