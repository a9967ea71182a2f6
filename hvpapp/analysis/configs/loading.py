"""Open a config from a bundled name, a path or a dict."""

import os
import warnings
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING, Any

import gvar
import numpy as np

from hvpapp.base.errors import InputError, InputWarning, brief, located, suggestion
from hvpapp.base.messages import Message, warn
from hvpapp.base.text_files import read_text
from hvpapp.config import paths
from hvpapp.config.bundled import BUNDLED
from hvpapp.config.input_schema import path_of_input
from hvpapp.config.inputs import build_theory, span_of
from hvpapp.config.overrides import inputs_in, override, read_assignments
from hvpapp.config.quantities import Quantity
from hvpapp.config.resolving import Resolved, bundled_settings, resolve
from hvpapp.config.yaml_reader import MAX_BYTES, KeyPath, Origin, parse_yaml
from hvpapp.data.tables.store import TableStore
from hvpapp.observables.public.model import Model, theory_of
from hvpapp.observables.theory.inputs import unit_of
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.covariance import correlation_of
from hvpapp.observables.uncertainty.numbers import is_uncertain, mean

if TYPE_CHECKING:
    from hvpapp.observables.spectrum.table import Table
    from hvpapp.observables.spectrum.table_set import TableSet

ConfigLike = str | os.PathLike[str] | Mapping[str, Any]


@dataclass(frozen=True)
class Config:
    settings: Resolved
    theory: Theory
    origin: Origin
    tables: TableStore
    # The data files that belong to the user's project, and move with it.
    project_files: frozenset[str] = frozenset()

    @property
    def model(self) -> Model:
        return Model(self.theory)

    @cached_property
    def tables_of_pieces(self) -> dict[str, "Table"]:
        """The tables that the spectrum holds, by name."""
        return {table.name: table for data in self.theory.table_sets.values() for table in data.tables}

    def table(self, name: str) -> "Table | None":
        """Return a table as it is integrated, or `None` if it cannot be."""
        # Only here, since it brings SciPy with it.
        from hvpapp.data.tables.cross_sections import can_be_integrated

        entry = self.settings.data[name]
        if name in self.tables_of_pieces:
            return self.tables_of_pieces[name]
        if entry.observable == "correlator" or not can_be_integrated(
            entry, self.tables.measurement(name, entry)
        ):
            return None
        return self.tables.table(name, entry)

    def changed(self, changes: Sequence[tuple[str | KeyPath, Any]], origin: Origin) -> "Config":
        """Return the config with these keys changed, and warn of the doubts that are new."""
        settings, set_here = override(self.settings, changes, origin)
        opened = _opened(settings, origin, self.theory.set_on_purpose | set_here, self)
        return replace(opened, project_files=self.project_files)

    def seen_from(self, folder: Path) -> Resolved:
        """Return the settings for a config in this folder, which finds the project's files from there."""
        return paths.relative_to(folder, self.settings, self.project_files)

    def rewritten(self, names: Collection[str]) -> "Config":
        """Return the config with these inputs, and all correlations, as the theory has them."""
        inputs = self.theory.inputs
        changes: list[tuple[str | KeyPath, Any]] = [
            (
                path_of_input(name),
                Quantity(mean(inputs[name]), float(gvar.sdev(inputs[name])), unit_of(name)),
            )
            for name in names
        ]
        uncertain = {name: x for name, x in inputs.items() if is_uncertain(x) and x.sdev}
        matrix = np.clip(correlation_of(list(uncertain.values())), -1, 1)
        correlations: dict[str, dict[str, float]] = {}
        for (i, first), (j, second) in combinations(enumerate(uncertain), 2):
            if abs(matrix[i, j]) > 1e-11:
                correlations.setdefault(first, {})[second] = float(matrix[i, j])
        changes.append((("correlations",), correlations))
        return replace(self, settings=override(self.settings, changes, self.origin)[0])


def load(config: ConfigLike = "physical") -> Model:
    """Make a model from a config. Keys that are left out take their values from "physical".

    Args:
        config: A bundled name such as "physical" or "resummed", the path of a YAML file, or a dict laid out
            like one. In a dict, a quantity with a dimension is text with a unit, or a gvar in powers of GeV.

    Returns:
        The model. Each call makes new gvars for its inputs.

    Example:
        >>> import hvpapp
        >>> model = hvpapp.load({"pion": {"mass": "139.57 MeV"}, "lecs": {"lbar6": "16.0(9)"}})
        >>> model.inputs["lbar6"]
        16.00(90)
    """
    return open_config(config).model


def open_config(source: ConfigLike, assignments: Sequence[str] = ()) -> Config:
    """Read and resolve a config, and warn of what looks odd. `assignments` are the KEY=VALUE of `--set`."""
    settings, origin, folder = _read(source)
    settings, project_files = paths.made_absolute(folder, settings)
    # A file may be an edited copy of the defaults, so its values do not count as set on purpose.
    if isinstance(source, Mapping):
        set_on_purpose = inputs_in(source)
    else:
        set_on_purpose = set()
    if assignments:
        settings, set_here = override(settings, read_assignments(assignments), Origin("--set"))
        origin = Origin(f"{origin.name} with --set")
        set_on_purpose = set_on_purpose | set_here
        settings, more_files = paths.made_absolute(Path(), settings)
        project_files |= more_files
    return replace(_opened(settings, origin, set_on_purpose), project_files=project_files)


def config_of(model: Model) -> Config:
    """Give a model the requests and ranges of the bundled config that suits its order."""
    base = _opened(*bundled_settings(theory_of(model).traits.example), ())
    return replace(
        base,
        theory=replace(
            theory_of(model), windows=base.theory.windows, with_own_start=base.theory.with_own_start
        ),
    )


def _tables_of_pieces(settings: Resolved, origin: Origin, store: TableStore) -> "dict[str, TableSet]":
    sets = {}
    for name, piece in settings.spectrum.items():
        if piece.data:
            with located(origin.locate(["spectrum", name])):
                entries = {table: settings.data[table] for table in piece.data}
                sets[name] = store.table_set(entries, piece.channel, span_of(piece))
            store.warn_of(x for x in sets[name].messages if x.concerns(*span_of(piece)))
    return sets


def _opened(
    settings: Resolved, origin: Origin, set_on_purpose: Collection[str], before: Config | None = None
) -> Config:
    """Build the theory. The config that it is a change of lends its tables, and has had its warnings."""
    store = before.tables if before else TableStore(settings.inputs["mass"].mean)
    with store.warning_together():
        sets = _tables_of_pieces(settings, origin, store)
    theory = build_theory(settings, origin, set_on_purpose, sets)
    config = Config(settings, theory, origin, store)
    known = _doubts_about_spectrum(before) if before else []
    warn(
        [x for x in _doubts_about_spectrum(config) if x not in known],
        origin.locate(["spectrum"]),
        stacklevel=4,
    )
    for message in theory.doubts:
        if before is None or message not in before.theory.doubts:
            warn([message], origin.locate(path_of_input(message.subject)), stacklevel=4)
    return config


def _doubts_about_spectrum(config: Config) -> list[Message]:
    if not config.settings.spectrum or config.theory.factor != 1:
        return []
    with located(config.origin.locate([])):
        return [message for _, message in config.theory.spectrum.overlaps]


def _read(source: ConfigLike) -> tuple[Resolved, Origin, Path]:
    """Return the settings, where they come from, and the folder that their paths start from."""
    if isinstance(source, Mapping):
        return resolve(source, Origin()), Origin(), Path()
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a config is a bundled name, a path or a dict, not {brief(source)}")
    path = paths.expanded(source)
    if isinstance(source, str) and source.lower() in BUNDLED and not path.is_file():
        if Path(f"{source}.yaml").is_file():
            message = f"using the bundled config {source!r}; for the file in this folder, write {source}.yaml"
            warnings.warn(message, InputWarning, stacklevel=4)
        return *bundled_settings(source.lower()), Path()
    if not os.path.lexists(path):
        names = f"the bundled configs are {', '.join(BUNDLED)}"
        close = suggestion(path.stem, BUNDLED)
        if os.path.lexists(f"{path}.yaml"):
            close = f"did you mean '{path}.yaml'?"
        raise InputError(
            f"there is no config file {str(source)!r}; {close if close.endswith('?') else names}"
        )
    given, origin = parse_yaml(read_text(path, MAX_BYTES), str(path))
    if given is None:
        warnings.warn(f"{path} is empty, so all defaults are used", InputWarning, stacklevel=4)
    return resolve(given, origin), origin, path.parent
