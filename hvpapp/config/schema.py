"""The keys of a config, format 1, as a user may write them: each is optional."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, model_validator

from hvpapp.base.errors import InputError, brief, suggestion
from hvpapp.base.wording import fold
from hvpapp.config import fields
from hvpapp.config.continuum_schema import Continuum, Contributions
from hvpapp.config.ensembles import EnsembleKeys
from hvpapp.config.fields import (
    Flag,
    KeyProblem,
    Section,
    Text,
    Value,
    as_written,
    choice,
    count,
    given_keys,
    limit,
    named_entries,
    reader,
)
from hvpapp.config.figure_list import FIGURES, FROM_THE_PAPER
from hvpapp.config.input_schema import INPUT_NAMES, INPUT_PATHS, Contact, Lecs, Match, Pion, Qcd, Rho
from hvpapp.config.quantities import Quantity, read_quantity
from hvpapp.config.spectrum_schema import PieceKeys
from hvpapp.config.table_schema import Measured, Names, read_relative_error
from hvpapp.config.yaml_reader import KeyPath
from hvpapp.observables.chiral.taylor import MAX_MOMENT
from hvpapp.observables.kernels.windows import MAX_TIME, MIN_TIME, Window
from hvpapp.observables.theory.inputs import NORMALISATIONS
from hvpapp.observables.theory.integrated import QED_ORDERS
from hvpapp.observables.theory.orders import SOURCES
from hvpapp.observables.theory.other_lecs import about_other_lec
from hvpapp.observables.uncertainty.linearised import ORDERS
from hvpapp.observables.volume.methods import METHODS

FORMAT = 1
MAX_GRID_POINTS = 10_000
MAX_DATA_TABLES = 200


class Cut(Section):
    q2_max: Annotated[Value, reader(lambda value: fields.read_cutoff(value, "GeV^2"))] = None
    sqrt_s_max: Annotated[Value, reader(lambda value: fields.read_cutoff(value, "GeV"))] = None
    sqrt_s_min: Annotated[Value, limit("GeV", 0, 1e100)] = None
    channel: fields.Channel = None
    qed: Annotated[str | None, choice(QED_ORDERS)] = None

    @model_validator(mode="after")
    def _one_kernel(self) -> Self:
        if self.q2_max and (self.sqrt_s_max or self.sqrt_s_min):
            raise InputError("both q2_max (spacelike) and a range of sqrt_s (timelike) are given; keep one")
        fields.check_energies(self.sqrt_s_min, self.sqrt_s_max)
        return self


class Edges(Section):
    t0: Annotated[Value, limit("fm", 0, MAX_TIME)] = None
    t1: Annotated[Value, limit("fm", MIN_TIME, MAX_TIME)] = None
    delta: Annotated[Value, limit("fm", 0, MAX_TIME)] = None
    t_min: Annotated[Value, limit("fm", 0, MAX_TIME)] = None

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
        if not fields.await_the_mass(*given_keys(self).values()):
            Window(**{name: value.mean for name, value in self if value})
        return self


class TimelikePoint(Section):
    s: Annotated[Quantity, limit("GeV^2", 1e-100, 1e100)]


def _read_momentum(value: Any) -> Quantity | TimelikePoint:
    """Read Q², or {s: …} for a timelike point."""
    if not isinstance(value, Mapping):
        return fields.read_limit(value, "GeV^2", 1e-100, 1e100)
    if [fold(key) for key in value] != ["s"]:
        raise InputError("give Q², such as 1 GeV^2, or a timelike point, such as {s: 8315 GeV^2}")
    return TimelikePoint(s=fields.read_limit(next(iter(value.values())), "GeV^2", 1e-100, 1e100))


class Grid(Section):
    points: Annotated[int | None, count(2, MAX_GRID_POINTS)] = None
    sqrt_s_max: Annotated[Value, limit("GeV", 1e-9, 1e6)] = None
    q2_max: Annotated[Value, limit("GeV^2", 1e-18, 1e12)] = None
    x0_max: Annotated[Value, limit("fm", 1e-3, MAX_TIME)] = None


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
    names = []
    for typed in fields.as_list(value):
        name = fields.read_choice(typed, [*FIGURES, "paper"])
        names += FROM_THE_PAPER if name == "paper" else [name]
    return list(dict.fromkeys(names))


_Named = BeforeValidator(lambda given: named_entries(given))
_NamedLikeTables = BeforeValidator(lambda given: named_entries(given, MAX_DATA_TABLES))
_Momentum = Annotated[Quantity | TimelikePoint, reader(_read_momentum)]
_Correlations = dict[str, Annotated[dict[str, Annotated[float, reader(_read_correlation)]], _Named]]


class Settings(Section):
    other_spellings: ClassVar[Mapping[str, str]] = {"normalization": "normalisation"}

    format: Annotated[int | None, reader(_read_format)] = None
    pion: Pion | None = None
    lecs: Lecs | None = None
    contact: Contact | None = None
    match: Match | None = None  # the same as contact.match
    rho: Rho | None = None
    qcd: Qcd | None = None
    spectrum: Annotated[dict[str, PieceKeys] | None, _NamedLikeTables] = None
    note: Text = None
    correlations: Annotated[_Correlations | None, _Named] = None
    order: Annotated[str | None, choice(SOURCES)] = None
    normalisation: Annotated[str | None, choice(NORMALISATIONS)] = None
    final_state_radiation: Flag = None
    lepton: Annotated[Value | str, reader(fields.read_lepton)] = None
    moments: Annotated[int | None, count(0, MAX_MOMENT)] = None
    a_mu: Annotated[dict[str, Cut] | None, _Named] = None
    windows: Annotated[dict[str, Edges] | None, _Named] = None
    delta_alpha: Annotated[dict[str, _Momentum] | None, _Named] = None
    grid: Grid | None = None
    plots: Annotated[list[str] | None, reader(_read_plots)] = None
    data: Annotated[dict[str, Measured] | None, _NamedLikeTables] = None
    ensembles: Annotated[dict[str, EnsembleKeys] | None, _Named] = None
    lattice_observables: Names = None
    volume_method: Annotated[str | None, choice(METHODS)] = None
    scale_error: Annotated[float | None, reader(read_relative_error)] = None
    continuum: Continuum = None
    contributions: Contributions = None
    compare_with: Text = None

    @classmethod
    def mend(cls, key: object) -> str:
        if len(path := INPUT_PATHS.get(INPUT_NAMES.get(fold(key), ""), ())) > 1:
            return f"{path[-1]} belongs under '{path[-2]}:', indented"
        return about_other_lec(key) or super().mend(key)

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        if self.ensembles and "a_mu" in (self.windows or ()):
            raise KeyProblem("windows", "with ensembles, a_mu names the window without edges; rename yours")
        if self.continuum and not self.ensembles:
            raise KeyProblem("continuum", "needs ensembles")
        if self.lattice_observables and not self.ensembles:
            raise KeyProblem("lattice_observables", "needs ensembles")
        for key in ("contributions", "compare_with"):
            if getattr(self, key) and not self.continuum:
                raise KeyProblem(key, "this goes with a continuum limit; add `continuum: true`")
        return self

    @model_validator(mode="after")
    def _pieces_make_sense(self) -> Self:
        for name, piece in (self.spectrum or {}).items():
            if name in ORDERS:
                raise KeyProblem("spectrum", f"{name} is the name of a chiral order; rename that piece")
            for table in piece.data or ():
                if table not in (self.data or {}):
                    mend = suggestion(table, self.data) if self.data else "add it there"
                    raise KeyProblem(
                        "spectrum",
                        f"{name} names the table {brief(table)}, which is not under `data`; {mend}",
                    )
        return self


def value_at(settings: Settings, path: KeyPath) -> Any:
    value: Any = settings
    for key in path:
        if isinstance(value, dict):
            value = value.get(key)
        else:
            value = getattr(value, key, None) or getattr(value, f"{key}_", None)
    return value


def as_tree(value: Any, leaf: Callable[[Quantity], Any] = lambda quantity: quantity) -> Any:
    """Return settings as dicts and lists, which validate to the same settings."""
    if isinstance(value, Section):
        value = {as_written(name): item for name, item in given_keys(value).items()}
    if isinstance(value, dict):
        return {name: as_tree(item, leaf) for name, item in value.items()}
    if isinstance(value, list):
        return [as_tree(item, leaf) for item in value]
    if isinstance(value, Quantity):
        return leaf(value)
    return value


def as_plain(settings: Settings) -> Any:
    """Return settings as dicts and lists that hold the text and numbers of a YAML file."""
    return as_tree(settings, lambda x: str(x) if x.unit or x.sdev else x.mean)
