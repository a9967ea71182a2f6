"""The sections of a config that hold the inputs of the model."""

from typing import Annotated, Self

from pydantic import model_validator

from hvpapp.base.errors import InputError
from hvpapp.base.wording import fold
from hvpapp.config import fields
from hvpapp.config.fields import KeyProblem, Section, Value, choice, given_keys, parameter, reader
from hvpapp.config.yaml_reader import KeyPath
from hvpapp.observables.resummed.scattering import MODELS
from hvpapp.observables.theory.inputs import ALTERNATIVES, MASS_LIMITS, RHO_NAMES, InputName
from hvpapp.observables.theory.other_lecs import about_other_lec


class Pion(Section):
    mass: Annotated[Value, parameter("mass")] = None
    decay_constant: Annotated[Value | str, reader(fields.read_decay_constant)] = None


class Lecs(Section):
    scale: Annotated[Value, parameter("scale")] = None
    l1: Annotated[Value, parameter("l1")] = None
    l2: Annotated[Value, parameter("l2")] = None
    l4: Annotated[Value, parameter("l4")] = None
    l6: Annotated[Value, parameter("l6")] = None
    lbar1: Annotated[Value, parameter("lbar1")] = None
    lbar2: Annotated[Value, parameter("lbar2")] = None
    lbar4: Annotated[Value, parameter("lbar4")] = None
    lbar6: Annotated[Value, parameter("lbar6")] = None
    l1r: Annotated[Value, parameter("l1r")] = None
    l2r: Annotated[Value, parameter("l2r")] = None
    l4r: Annotated[Value, parameter("l4r")] = None
    l6r: Annotated[Value, parameter("l6r")] = None
    rV1: Annotated[Value, parameter("rV1")] = None
    rV2: Annotated[Value, parameter("rV2")] = None
    rV1r: Annotated[Value, parameter("rV1r")] = None
    rV2r: Annotated[Value, parameter("rV2r")] = None

    @classmethod
    def mend(cls, key: object) -> str:
        return about_other_lec(key) or super().mend(key)

    @model_validator(mode="after")
    def _one_form_each(self) -> Self:
        keys = given_keys(self)
        for forms in ALTERNATIVES:
            given = [name for name in forms if name in keys]
            if len(given) > 1:
                raise KeyProblem(given[1], f"both {given[0]} and {given[1]} are given; keep one")
        return self


class Match(Section):
    Pi1: Annotated[Value, parameter("Pi1")] = None
    Pi2: Annotated[Value, parameter("Pi2")] = None
    mass: Annotated[Value, parameter("match_mass")] = None

    @model_validator(mode="after")
    def _something_to_match(self) -> Self:
        if not (self.Pi1 or self.Pi2):
            raise InputError("nothing to match; write {Pi1: 0.0996(10) GeV^-2, Pi2: -0.207(5) GeV^-4}")
        return self


class Contact(Section):
    c1: Annotated[Value, parameter("c1")] = None
    c1m: Annotated[Value, parameter("c1m")] = None
    c2: Annotated[Value, parameter("c2")] = None
    match: Match | None = None

    @classmethod
    def mend(cls, key: object) -> str:
        return about_other_lec(key) or super().mend(key)

    @model_validator(mode="after")
    def _given_or_matched(self) -> Self:
        for n in (1, 2):
            if getattr(self, f"c{n}") and getattr(self.match, f"Pi{n}", None):
                raise KeyProblem(f"c{n}", f"c{n} is given, and also matched to Pi{n}; keep one")
        return self


class Rho(Section):
    model: Annotated[str | None, choice(MODELS)] = None
    mass: Annotated[Value, parameter("rho_mass")] = None
    width: Annotated[Value, parameter("rho_width")] = None
    coupling: Annotated[Value, parameter("rho_coupling")] = None
    at: Annotated[Value, parameter("rho_at")] = None
    slope: Annotated[Value, parameter("rho_slope")] = None
    mass_drift: Annotated[Value, parameter("rho_mass_drift")] = None
    slope_drift: Annotated[Value, parameter("rho_slope_drift")] = None
    omega_mixing: Annotated[Value, parameter("omega_mixing")] = None
    omega_phase: Annotated[Value, parameter("omega_phase")] = None
    sqrt_s_max: Annotated[Value, fields.limit("GeV", *MASS_LIMITS)] = None

    @model_validator(mode="after")
    def _width_or_coupling(self) -> Self:
        if self.width and self.coupling:
            raise KeyProblem("coupling", "both width and coupling are given; keep one")
        return self


class Qcd(Section):
    alpha_s: Annotated[Value, parameter("alpha_s")] = None
    charm_mass: Annotated[Value, parameter("charm_mass")] = None
    bottom_mass: Annotated[Value, parameter("bottom_mass")] = None


# Where each input of the model stands.
INPUT_PATHS: dict[str, KeyPath] = {
    **{name: ("pion", name) for name in Pion.model_fields},
    **{name: ("lecs", name) for name in Lecs.model_fields},
    **{name: ("contact", name) for name in ("c1", "c1m", "c2")},
    **{name: ("contact", "match", name) for name in ("Pi1", "Pi2")},
    "match_mass": ("contact", "match", "mass"),
    "lepton_mass": ("lepton",),
    **{name: ("rho", name.removeprefix("rho_")) for name in RHO_NAMES},
    **{name: ("qcd", name) for name in Qcd.model_fields},
}
INPUT_AT = {path: name for name, path in INPUT_PATHS.items()}
INPUT_NAMES = {fold(name): name for name in INPUT_PATHS}


def path_of_input(name: str) -> KeyPath:
    """Return where an input stands in a config, that of a piece of the spectrum included."""
    return INPUT_PATHS.get(name) or ("spectrum", *InputName.of(name))
