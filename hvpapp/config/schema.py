"""The keys of a config, format 1, as a user may write them: each is optional."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, model_validator

from hvpapp.base.errors import InputError, brief
from hvpapp.config import fields
from hvpapp.config.fields import (
    KeyProblem,
    Section,
    Value,
    bounded,
    choice,
    count,
    given_keys,
    named_entries,
    parameter,
    positive,
    reader,
)
from hvpapp.config.figure_names import FIGURE_NAMES
from hvpapp.config.quantities import LATTICE_ENERGY, LATTICE_LENGTH, Quantity, read_quantity
from hvpapp.config.table_schema import Correlator, Measured
from hvpapp.config.yaml_reader import KeyPath, fold
from hvpapp.observables.chiral.couplings import GAMMAS
from hvpapp.observables.chiral.taylor import MAX_MOMENT
from hvpapp.observables.common.kinematics import ALL_CHANNELS
from hvpapp.observables.kernels.windows import MAX_TIME, MIN_TIME, Window
from hvpapp.observables.resummed.scattering import MODELS
from hvpapp.observables.theory.inputs import NORMALISATIONS, RHO_NAMES
from hvpapp.observables.theory.theory import ALL_ORDERS

FORMAT = 1
MAX_GRID_POINTS = 10_000
MAX_DATA_TABLES = 12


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
    rV1: Annotated[Value, parameter("rV1")] = None
    rV2: Annotated[Value, parameter("rV2")] = None

    @model_validator(mode="after")
    def _one_form_each(self) -> Self:
        for i in GAMMAS:
            if getattr(self, f"l{i}") and getattr(self, f"lbar{i}"):
                raise KeyProblem(f"lbar{i}", f"both l{i} and lbar{i} are given; keep one")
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
    sqrt_s_max: Annotated[Value, parameter("rho_sqrt_s_max")] = None

    @model_validator(mode="after")
    def _width_or_coupling(self) -> Self:
        if self.width and self.coupling:
            raise KeyProblem("coupling", "both width and coupling are given; keep one")
        return self


class Cut(Section):
    q2_max: Annotated[Value, reader(lambda value: fields.read_cutoff(value, "GeV^2"))] = None
    sqrt_s_max: Annotated[Value, reader(lambda value: fields.read_cutoff(value, "GeV"))] = None
    sqrt_s_min: Annotated[Value, bounded("GeV", 0, 1e100)] = None
    channel: Annotated[str | None, choice(ALL_CHANNELS)] = None

    @model_validator(mode="after")
    def _one_kernel(self) -> Self:
        if self.q2_max and (self.sqrt_s_max or self.sqrt_s_min):
            raise InputError("both q2_max (spacelike) and a range of sqrt_s (timelike) are given; keep one")
        if self.sqrt_s_min and self.sqrt_s_max and self.sqrt_s_min.mean >= self.sqrt_s_max.mean:
            raise KeyProblem("sqrt_s_min", "must lie below sqrt_s_max; swap or mend them")
        return self


class Edges(Section):
    t0: Annotated[Value, bounded("fm", 0, MAX_TIME)] = None
    t1: Annotated[Value, bounded("fm", MIN_TIME, MAX_TIME)] = None
    delta: Annotated[Value, bounded("fm", 0, MAX_TIME)] = None
    t_min: Annotated[Value, bounded("fm", 0, MAX_TIME)] = None

    @model_validator(mode="before")
    @classmethod
    def _open_sides(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        return {
            key: value for key, value in given.items() if value is not None or fold(key) not in ("t0", "t1")
        }

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        Window(**{name: value.mean for name, value in self if value})
        return self


class Grid(Section):
    points: Annotated[int | None, count(2, MAX_GRID_POINTS)] = None
    sqrt_s_max: Annotated[Value, bounded("GeV", 1e-9, 1e6)] = None
    q2_max: Annotated[Value, bounded("GeV^2", 1e-18, 1e12)] = None
    x0_max: Annotated[Value, bounded("fm", 1e-3, MAX_TIME)] = None


class EnsembleRho(Rho):
    mass: Annotated[Value, positive("GeV")] = None
    width: Annotated[Value, positive("GeV")] = None


def _read_tastes(value: Any) -> list[Quantity]:
    if len(tastes := fields.as_list(value)) != 4:
        raise InputError(
            "give the four masses after the Goldstone pion's, such as [170 MeV, 200 MeV, 225 MeV, 245 MeV]"
        )
    return [fields.read_positive(mass, "GeV") for mass in tastes]


class EnsembleKeys(Section):
    spacing: Annotated[Value, reader(fields.read_spacing)] = None
    mass: Annotated[Value, positive("GeV")] = None
    decay_constant: Annotated[Value, positive("GeV")] = None
    L: Annotated[Value, positive("fm")] = None
    T: Annotated[Value, positive("fm")] = None
    tastes: Annotated[list[Quantity] | None, reader(_read_tastes)] = None
    monopole_mass: Annotated[Value, positive("GeV")] = None
    rho: EnsembleRho | None = None
    correlator: Correlator | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.L:
            raise InputError("give the side of the box, such as 'L: 6.272 fm'")
        for key, value in given_keys(self).items():
            values = given_keys(value).values() if isinstance(value, Section) else fields.as_list(value)
            in_lattice_units = any(getattr(x, "unit", "") in (LATTICE_LENGTH, LATTICE_ENERGY) for x in values)
            if (in_lattice_units or key == "correlator") and not self.spacing:
                raise KeyProblem(
                    key, "lattice units need a spacing; add one, such as 'spacing: 0.0635(5) fm'"
                )
        return self


def _read_format(value: Any) -> int:
    if str(value).strip() != str(FORMAT):
        raise InputError(f"this version reads format {FORMAT}, not {brief(value)}; upgrade hvpapp")
    return FORMAT


def _read_correlation(value: Any) -> float:
    coefficient = read_quantity(value).mean
    if abs(coefficient) > 1:
        raise InputError(
            f"a correlation lies between -1 and 1, not {coefficient:g}; no covariance is positive otherwise"
        )
    return coefficient


def _read_plots(value: Any) -> list[str]:
    return list(dict.fromkeys(fields.read_choice(name, FIGURE_NAMES) for name in fields.as_list(value)))


_Named = BeforeValidator(named_entries)
_Correlations = dict[str, Annotated[dict[str, Annotated[float, reader(_read_correlation)]], _Named]]


class Settings(Section):
    other_spellings: ClassVar[Mapping[str, str]] = {"normalization": "normalisation"}

    format: Annotated[int | None, reader(_read_format)] = None
    pion: Pion | None = None
    lecs: Lecs | None = None
    contact: Contact | None = None
    match: Match | None = None  # the same as contact.match
    rho: Rho | None = None
    correlations: Annotated[_Correlations | None, _Named] = None
    order: Annotated[str | None, choice(ALL_ORDERS)] = None
    normalisation: Annotated[str | None, choice(NORMALISATIONS)] = None
    lepton: Annotated[Value | str, reader(fields.read_lepton)] = None
    moments: Annotated[int | None, count(0, MAX_MOMENT)] = None
    a_mu: Annotated[dict[str, Cut] | None, _Named] = None
    windows: Annotated[dict[str, Edges] | None, _Named] = None
    delta_alpha: Annotated[dict[str, Annotated[Quantity, bounded("GeV^2", 1e-100, 1e100)]] | None, _Named] = (
        None
    )
    grid: Grid | None = None
    plots: Annotated[list[str] | None, reader(_read_plots)] = None
    data: Annotated[dict[str, Measured] | None, _Named] = None
    ensembles: Annotated[dict[str, EnsembleKeys] | None, _Named] = None

    @classmethod
    def mend(cls, key: object) -> str:
        if len(path := INPUT_PATHS.get(INPUT_NAMES.get(fold(key), ""), ())) > 1:
            return f"{path[-1]} belongs under '{path[-2]}:', indented"
        return super().mend(key)

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        if len(self.data or ()) > MAX_DATA_TABLES:
            raise KeyProblem("data", f"more than the limit of {MAX_DATA_TABLES} tables")
        if self.ensembles and "a_mu" in (self.windows or ()):
            raise KeyProblem("windows", "with ensembles, a_mu names the window without edges; rename yours")
        return self


# Where each input of the model stands.
INPUT_PATHS: dict[str, KeyPath] = {
    **{name: ("pion", name) for name in Pion.model_fields},
    **{name: ("lecs", name) for name in Lecs.model_fields},
    **{name: ("contact", name) for name in ("c1", "c1m", "c2")},
    **{name: ("contact", "match", name) for name in ("Pi1", "Pi2")},
    "match_mass": ("contact", "match", "mass"),
    "lepton_mass": ("lepton",),
    **{name: ("rho", name.removeprefix("rho_")) for name in RHO_NAMES},
}
INPUT_AT = {path: name for name, path in INPUT_PATHS.items()}
INPUT_NAMES = {fold(name): name for name in INPUT_PATHS}


def value_at(settings: Settings, path: KeyPath) -> Any:
    value: Any = settings
    for key in path:
        value = value.get(key) if isinstance(value, dict) else getattr(value, key, None)
    return value


def as_tree(value: Any, leaf: Callable[[Quantity], Any] = lambda quantity: quantity) -> Any:
    """Settings as dicts and lists, which validate to the same settings."""
    if isinstance(value, Section):
        value = given_keys(value)
    if isinstance(value, dict):
        return {name: as_tree(item, leaf) for name, item in value.items()}
    if isinstance(value, list):
        return [as_tree(item, leaf) for item in value]
    return leaf(value) if isinstance(value, Quantity) else value


def as_plain(settings: Settings) -> Any:
    """The same with the text and numbers of a YAML file."""
    return as_tree(settings, lambda x: str(x) if x.unit or x.sdev else x.mean)
