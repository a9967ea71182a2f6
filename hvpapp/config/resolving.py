"""Validate what a user gave, and fill in the defaults."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple, TypeVar

import yaml
from pydantic import ValidationError

from hvpapp.base.errors import InputError
from hvpapp.base.wording import fold
from hvpapp.config.bundled import BUNDLED, bundled_path
from hvpapp.config.continuum_schema import ContinuumKeys
from hvpapp.config.ensembles import EnsembleKeys
from hvpapp.config.fields import KeyProblem, Section, as_written, await_the_mass, given_keys, quantities_in
from hvpapp.config.input_schema import INPUT_AT, INPUT_PATHS, Contact, Qcd
from hvpapp.config.quantities import Quantity, at_pion_mass
from hvpapp.config.schema import Edges, Settings, TimelikePoint, as_plain, as_tree, value_at
from hvpapp.config.spectrum_schema import PieceKeys, inputs_of_pieces
from hvpapp.config.table_schema import Measured
from hvpapp.config.yaml_reader import KeyPath, Origin, parse_yaml
from hvpapp.observables.common.channels import Channel, channel_of
from hvpapp.observables.common.constants import LEPTON_MASSES
from hvpapp.observables.kernels.windows import STANDARD_WINDOWS, Window
from hvpapp.observables.resummed.source import RESUMMED
from hvpapp.observables.theory.inputs import RIVALS, MeansAndErrors
from hvpapp.observables.theory.orders import SOURCES
from hvpapp.observables.volume.methods import VolumeMethod
from hvpapp.version import __version__

Checked = TypeVar("Checked", bound=Section)
_NOWHERE = Origin()
_REQUESTS = ("moments", "a_mu", "windows", "delta_alpha", "grid", "plots")
_INPUT_PLACES = {path[:-1] for path in INPUT_PATHS.values()}


class Ranges(NamedTuple):
    """The ranges of the tables and figures, in GeV, GeV² and fm."""

    points: int
    sqrt_s_max: float
    q2_max: float
    x0_max: float


@dataclass(frozen=True)
class Resolved:
    """A config with nothing left open.

    `inputs` go by the model's names, and `spelt_out` is its form as a file, which may still have the unit M.
    """

    inputs: Mapping[str, Quantity]
    correlations: Mapping[str, Mapping[str, float]]
    order: str
    normalisation: str
    rho_model: str
    final_state_radiation: bool
    moments: int
    a_mu: Mapping[str, Mapping[str, Quantity | str]]
    windows: Mapping[str, Mapping[str, Quantity]]
    delta_alpha: Mapping[str, Quantity | TimelikePoint]
    grid: Ranges
    plots: tuple[str, ...]
    data: Mapping[str, Measured]
    ensembles: Mapping[str, EnsembleKeys]
    spectrum: Mapping[str, PieceKeys]
    lattice_observables: tuple[str, ...]
    volume_method: VolumeMethod
    scale_error: float
    continuum: ContinuumKeys | None
    contributions: Mapping[str, Mapping[str, Quantity]]
    compare_with: str | None
    spelt_out: Settings

    def files(self) -> dict[KeyPath, str]:
        """Return the other files that it names, by the place of each name."""
        sections: dict[KeyPath, Section | None] = {("data", name): entry for name, entry in self.data.items()}
        for name, keys in self.ensembles.items():
            place = "ensembles", name
            sections |= {place: keys, (*place, "correlator"): keys.correlator}
            sections |= {(*place, "correlators", own): x for own, x in (keys.correlators or {}).items()}
        for owner, section in list(sections.items()):
            for number, term in enumerate(getattr(section, "terms", None) or (), 1):
                sections[*owner, "terms", str(number)] = term
        files = {
            (*place, key): file
            for place, section in sections.items()
            for key, file in given_keys(section).items()
            if key in ("file", "covariance", "configurations", "reweighting") and isinstance(file, str)
        }
        if self.compare_with and self.compare_with.lower() not in BUNDLED:
            files["compare_with",] = self.compare_with
        return files

    def as_yaml(self, origin: str = "Fully resolved") -> str:
        """Write a config that gives the same results whatever the defaults are."""
        body = yaml.safe_dump(as_plain(self.spelt_out), sort_keys=False, allow_unicode=True, width=1000)
        return f"# {origin} by hvpapp {__version__}.\n{body}"


def validated_section(kind: type[Checked], given: Any, origin: Origin = _NOWHERE) -> Checked:
    try:
        return kind.model_validate(given)
    except ValidationError as failure:
        first = failure.errors()[0]
        cause = first.get("ctx", {}).get("error")
        if isinstance(cause, KeyProblem):
            path = (*first["loc"], cause.key)
        else:
            path = first["loc"]
        path = tuple(as_written(key) if key == "from_" else key for key in path)
        # The entries of a list count from 1.
        path = tuple(key + 1 if isinstance(key, int) and "terms" in path else key for key in path)
        raise InputError(origin.locate(path) + str(cause or first["msg"])) from None


@cache
def _defaults(name: str = "physical") -> Settings:
    settings = validated_section(Settings, *parse_yaml(bundled_path(name).read_text(encoding="utf-8"), name))
    return settings.model_copy(update={"windows": _complete_windows(settings)})


@cache
def default_inputs() -> MeansAndErrors:
    inputs = _inputs(_defaults())
    return MeansAndErrors(
        {name: x.mean for name, x in inputs.items()}, {name: x.sdev for name, x in inputs.items()}
    )


def _complete_windows(settings: Settings) -> dict[str, Edges]:
    """Fill in the edges that windows leave open.

    An empty entry under a standard name is that standard window. t_min stays open, since its default
    depends on the order.
    """
    windows = {}
    for name, edges in (settings.windows or {}).items():
        if given_keys(edges):
            base = Window()
        else:
            base = STANDARD_WINDOWS.get(name.upper(), Window())
        missing = {key: Quantity(x, unit="fm") for key, x in vars(base).items() if x is not None}
        del missing["t_min"]
        windows[name] = edges.model_copy(update=missing | given_keys(edges))
    return windows


def _over_defaults(name: str, section: Section) -> Section:
    keys = given_keys(section)
    paths = [(name, key) for key in keys] + [(name, "match", key) for key in given_keys(keys.get("match"))]
    rivals = [INPUT_PATHS[rival] for path in paths for rival in RIVALS.get(INPUT_AT.get(path, ""), ())]
    base: Section = getattr(_defaults("total" if name == "qcd" else "physical"), name)
    return base.model_copy(update={path[1]: None for path in rivals if len(path) == 2} | keys)


def _inputs(settings: Settings) -> dict[str, Quantity]:
    sections = {place: value_at(settings, place) for place in _INPUT_PLACES}
    values = {name: getattr(sections[path[:-1]], path[-1], None) for name, path in INPUT_PATHS.items()}
    if isinstance(settings.lepton, str):
        values["lepton_mass"] = Quantity(LEPTON_MASSES[settings.lepton], unit="GeV")
    inputs = {name: value for name, value in values.items() if isinstance(value, Quantity)}
    return inputs | inputs_of_pieces(settings.spectrum or {})


def _with_one_spelling(settings: Settings) -> dict[str, Any]:
    """Return the sections that name channels or shared errors, each spelt as where it first stands."""
    channels: dict[Channel, str] = {}
    errors: dict[str, str] = {}

    def respelt(entry: Any) -> Any:
        changes: dict[str, Any] = {}
        if entry.channel:
            changes["channel"] = channels.setdefault(channel_of(entry.channel), entry.channel)
        if shared := getattr(entry, "shared_errors", None):
            changes["shared_errors"] = {errors.setdefault(fold(x), x): size for x, size in shared.items()}
        return entry.model_copy(update=changes)

    sections = {name: getattr(settings, name) for name in ("data", "spectrum", "a_mu")}
    return {
        name: {key: respelt(x) for key, x in entries.items()} for name, entries in sections.items() if entries
    }


def _requests_of_total(settings: Settings) -> dict[str, Any]:
    requests = {name: getattr(_defaults("total"), name) for name in _REQUESTS}
    if settings.lepton in ("electron", "tau"):
        # Only the muon has that order.
        requests["a_mu"] = {name: cut for name, cut in requests["a_mu"].items() if cut.qed != "NNLO"}
    return requests


def resolve(given: Any, origin: Origin) -> Resolved:
    settings = validated_section(Settings, given, origin)
    changes = given_keys(settings)
    if match := changes.pop("match", None):
        contact = settings.contact or Contact()
        if contact.match or (contact.c1 and match.Pi1) or (contact.c2 and match.Pi2):
            raise InputError(
                origin.locate(["match"]) + "contact and match both fix the contact terms; keep one"
            )
        changes["contact"] = contact.model_copy(update={"match": match})
    if settings.spectrum:
        changes.setdefault("qcd", Qcd())
    if settings.order and SOURCES[settings.order].is_whole:
        # What `physical` asks for suits a series only.
        changes = _requests_of_total(settings) | changes
    for name in {"pion", "lecs", "contact", "rho", "qcd", "grid"} & changes.keys():
        changes[name] = _over_defaults(name, changes[name])
    changes |= _with_one_spelling(settings)
    if settings.windows is not None:
        changes["windows"] = _complete_windows(settings)
    complete = _defaults().model_copy(update=changes)
    if not await_the_mass(*quantities_in(settings)):
        return _resolved(complete, complete)
    return _resolved(_with_the_mass_put_in(complete, origin), complete)


def _with_the_mass_put_in(settings: Settings, origin: Origin) -> Settings:
    """Turn all that is in units of the pion mass into GeV and fm, and check it then."""
    mass = value_at(settings, INPUT_PATHS["mass"]).mean
    converted = as_tree(settings, lambda quantity: at_pion_mass(quantity, mass))
    return validated_section(Settings, converted, origin)


@cache
def bundled_settings(name: str) -> tuple[Resolved, Origin]:
    given, origin = parse_yaml(bundled_path(name).read_text(encoding="utf-8"), name)
    return resolve(given, origin), origin


def _resolved(complete: Settings, spelt_out: Settings) -> Resolved:
    keys = given_keys(complete)
    grid = keys["grid"]
    return Resolved(
        inputs=_inputs(complete),
        correlations=keys.get("correlations", {}),
        order=keys["order"],
        normalisation=keys["normalisation"],
        rho_model=keys["rho"].model,
        final_state_radiation=keys.get("final_state_radiation", False),
        moments=keys["moments"],
        a_mu={name: given_keys(cut) for name, cut in keys["a_mu"].items()},
        windows={name: given_keys(edges) for name, edges in keys["windows"].items()},
        delta_alpha=keys["delta_alpha"],
        grid=Ranges(grid.points, grid.sqrt_s_max.mean, grid.q2_max.mean, grid.x0_max.mean),
        plots=tuple(keys["plots"]),
        data=keys.get("data", {}),
        ensembles=keys.get("ensembles", {}),
        spectrum=keys.get("spectrum", {}),
        lattice_observables=tuple(keys.get("lattice_observables", ())),
        volume_method=keys.get("volume_method", RESUMMED),
        scale_error=keys.get("scale_error", 0.0),
        continuum=ContinuumKeys() if complete.continuum is True else complete.continuum or None,
        contributions=keys.get("contributions", {}),
        compare_with=complete.compare_with,
        spelt_out=spelt_out,
    )
