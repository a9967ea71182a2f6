"""Open a config from a bundled name, a path or a dict."""

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from hvpapp.base.errors import InputError, InputWarning, brief, suggestion
from hvpapp.base.text_files import plain_spaces, read_text
from hvpapp.config.bundled import BUNDLED, bundled_path
from hvpapp.config.conventions import doubts
from hvpapp.config.inputs import build_model
from hvpapp.config.resolving import override, resolve
from hvpapp.config.schema import INPUT_PATHS, Settings
from hvpapp.config.yaml_reader import MAX_BYTES, Origin, fold, parse_yaml
from hvpapp.observables.model import Model

Source = str | os.PathLike[str] | Mapping[str, Any]


@dataclass(frozen=True)
class Config:
    settings: Settings
    model: Model
    origin: Origin


def load(config: Source = "physical") -> Model:
    """The model of a bundled config, a YAML file, or a dict laid out like one.

    Keys that are left out take their values from "physical". In a dict any input may be a gvar, in GeV.

    >>> load({"pion": {"mass": "139.57 MeV"}, "lecs": {"lbar6": "16.0(9)"}}).inputs["lbar6"]
    16.00(90)
    """
    return open_config(config).model


def open_config(source: Source, assignments: Sequence[str] = ()) -> Config:
    """`assignments` are the KEY=VALUE of `--set`."""
    settings, origin = _read(source)
    blamed = origin
    if assignments:
        settings = override(settings, [*map(_assignment, assignments)], Origin("--set"))
        blamed = Origin(f"{origin.name} with --set")
    settings = _with_data_in(Path(), settings)
    for name, doubt in doubts(settings):
        warnings.warn(blamed.locate(INPUT_PATHS[fold(name)]) + doubt, InputWarning, stacklevel=3)
    return Config(settings, build_model(settings, blamed), blamed)


def _assignment(text: str) -> tuple[str, Any]:
    key, sign, value = plain_spaces(text).partition("=")
    if not sign or not key.strip():
        raise InputError(f"--set needs KEY=VALUE, such as pion.mass=139.57MeV, not {brief(text)}")
    value = value.strip()
    return key.strip(), parse_yaml(value, f"--set {key}")[0] if value[:1] in ("{", "[") else value or None


@cache
def _bundled(name: str) -> tuple[Settings, Origin]:
    given, origin = parse_yaml(bundled_path(name).read_text(encoding="utf-8"), name)
    return resolve(given, origin), origin


def _read(source: Source) -> tuple[Settings, Origin]:
    if isinstance(source, Mapping):
        return resolve(source, Origin()), Origin()
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a config is a bundled name, a path or a dict, not {brief(source)}")
    path = _expanded(source)
    if isinstance(source, str) and source.lower() in BUNDLED and not path.is_file():
        if Path(f"{source}.yaml").is_file():
            message = f"using the bundled config {source!r}; for the file in this folder, write {source}.yaml"
            warnings.warn(message, InputWarning, stacklevel=4)
        return _bundled(source.lower())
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
    return _with_data_in(path.parent, resolve(given, origin)), origin


def _with_data_in(folder: Path, settings: Settings) -> Settings:
    """Make the paths of data files absolute, so that the resolved config runs from anywhere."""
    if not settings.data:
        return settings
    data = {
        name: entry.model_copy(update={"file": str((folder / _expanded(str(entry.file))).absolute())})
        for name, entry in settings.data.items()
    }
    return settings.model_copy(update={"data": data})


def _expanded(path: str | os.PathLike[str]) -> Path:
    try:
        return Path(path).expanduser()
    except RuntimeError:
        return Path(path)
