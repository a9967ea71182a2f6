"""Every input of a model by name: its unit, its limits and its alternative."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from hvpapp.base.errors import InputError
from hvpapp.observables.chiral.couplings import GAMMAS, ChiralInputs
from hvpapp.observables.resummed.inputs import RhoInputs
from hvpapp.observables.spectrum.definition import QCD_NAMES
from hvpapp.observables.uncertainty.numbers import Number, checked

RHO_NAMES = (*RhoInputs._fields[1:], "rho_sqrt_s_max")
NAMES = (*ChiralInputs._fields[:3], "lepton_mass", *ChiralInputs._fields[3:], *RHO_NAMES, *QCD_NAMES)
NORMALISATIONS = {"isovector": 1.0, "light-connected": 10 / 9}

# Groups of which exactly one is given.
ALTERNATIVES = (
    *((f"l{i}", f"lbar{i}", f"l{i}r") for i in GAMMAS),
    ("rV1", "rV1r"),
    ("rV2", "rV2r"),
    ("c1", "Pi1"),
    ("c2", "Pi2"),
    ("rho_width", "rho_coupling"),
)
RIVALS = {name: [other for other in group if other != name] for group in ALTERNATIVES for name in group}
UNITS = {
    **dict.fromkeys(("mass", "decay_constant", "scale", "lepton_mass", "match_mass"), "GeV"),
    **dict.fromkeys(
        ("rho_mass", "rho_width", "rho_at", "rho_sqrt_s_max", "charm_mass", "bottom_mass"), "GeV"
    ),
    "rho_mass_drift": "GeV^-1",
    **dict.fromkeys(("c1", "Pi1", "rho_slope"), "GeV^-2"),
    **dict.fromkeys(("c1m", "c2", "Pi2", "rho_slope_drift"), "GeV^-4"),
}
MASS_LIMITS = (1e-9, 1e4)
_COUPLING_LIMITS = (-1e12, 1e12)
_OPTIONAL = {"decay_constant", "match_mass", *RIVALS}
# Beyond these, α_s has its Landau pole too near, or the quarks are not the charm and the bottom.
_QCD_LIMITS = {"alpha_s": (0.1, 0.125), "charm_mass": (1.1, 1.5), "bottom_mass": (3.8, 4.8)}
# The inputs of a piece of the spectrum, by their key.
PIECE_UNITS = {"mass": "GeV", "width": "GeV", "width_ee": "GeV", "normalisation": "", "factor": ""}
_LIMITS = {**_QCD_LIMITS, "rho_coupling": MASS_LIMITS, "width_ee": (1e-12, 1), "factor": (1e-12, 1e12)}


class InputName(NamedTuple):
    """The name of an input as users write it: a key, after that of its piece if it belongs to one."""

    piece: str
    key: str

    @classmethod
    def of(cls, name: str) -> "InputName":
        piece, _, key = name.rpartition(".")
        return cls(piece, key)


class MeansAndErrors(NamedTuple):
    """A set of inputs as plain numbers, by name."""

    means: Mapping[str, float]
    errors: Mapping[str, float]


def unit_of(name: str) -> str:
    piece, key = InputName.of(name)
    return (PIECE_UNITS if piece else UNITS).get(key, "")


def checked_input(name: str, value: Any) -> Number:
    unit = unit_of(name)
    usual_limits = MASS_LIMITS if unit == "GeV" else _COUPLING_LIMITS
    return checked(value, name, *_LIMITS.get(InputName.of(name).key, usual_limits), unit)


def validated(inputs: Mapping[str, Number | None], changes: Mapping[str, Number | None]) -> dict[str, Number]:
    """Check the changes to valid inputs, and return all inputs that are given, with those of pieces last."""
    merged = {name: x for name, x in inputs.items() if x is not None}
    for name, x in changes.items():
        if x is None and name in _OPTIONAL:
            merged.pop(name, None)
        else:
            merged[name] = checked_input(name, x)
    for group in ALTERNATIVES:
        given = [name for name in group if name in merged]
        if len(given) != 1:
            first, second, *_ = given or group
            raise InputError(f"give either {first} or {second}, and not both")
    known = {name: merged.pop(name) for name in NAMES if name in merged}
    return known | merged
