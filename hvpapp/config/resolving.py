"""Validate what a user gave, fill in the defaults, and apply overrides."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import yaml
from pydantic import ValidationError

from hvpapp.base.errors import InputError, brief, suggestion
from hvpapp.config.bundled import bundled_path
from hvpapp.config.fields import KeyProblem, Section
from hvpapp.config.quantities import Quantity
from hvpapp.config.schema import INPUT_PATHS, Contact, Edges, Settings, as_plain
from hvpapp.config.yaml_reader import Origin, fold, parse_yaml
from hvpapp.observables.chiral.couplings import RIVALS
from hvpapp.observables.kernels.windows import STANDARD_WINDOWS, Window
from hvpapp.version import __version__


def _validate(given: Any, origin: Origin) -> Settings:
    try:
        return Settings.model_validate(given)
    except ValidationError as failure:
        first = failure.errors()[0]
        cause = first.get("ctx", {}).get("error")
        path = (*first["loc"], cause.key) if isinstance(cause, KeyProblem) else first["loc"]
        raise InputError(origin.locate(path) + str(cause or first["msg"])) from None


@cache
def defaults() -> Settings:
    settings = _validate(*parse_yaml(bundled_path("physical").read_text(encoding="utf-8"), "physical"))
    return settings.model_copy(update={"windows": _complete_windows(settings)})


def _given(section: Section | None) -> dict[str, Any]:
    return {name: value for name, value in vars(section).items() if value is not None} if section else {}


def _complete_windows(settings: Settings) -> dict[str, Edges]:
    """An empty entry under a standard name is that standard window."""
    windows = {}
    for name, edges in (settings.windows or {}).items():
        base = Window() if _given(edges) else STANDARD_WINDOWS.get(name, Window())
        missing = {key: Quantity(x, unit="fm") for key, x in vars(base).items() if x is not None}
        windows[name] = edges.model_copy(update=missing | _given(edges))
    return windows


def resolve(given: Any, origin: Origin) -> Settings:
    """Settings in which every key that has a default is set."""
    settings = _validate(given, origin)
    changes = _given(settings)
    if match := changes.pop("match", None):
        contact = settings.contact or Contact()
        if contact.match or (contact.c1 and match.Pi1) or (contact.c2 and match.Pi2):
            raise InputError(
                origin.locate(["match"]) + "contact and match both fix the contact terms; keep one"
            )
        changes["contact"] = contact.model_copy(update={"match": match})
    for name in {"pion", "lecs", "contact", "grid"} & changes.keys():
        keys = _given(changes[name])
        displaced = {RIVALS[key]: None for key in (*keys, *_given(keys.get("match"))) if key in RIVALS}
        base = getattr(defaults(), name)
        changes[name] = base.model_copy(
            update={k: v for k, v in (displaced | keys).items() if k in vars(base)}
        )
    if "windows" in changes:
        changes["windows"] = _complete_windows(settings)
    return defaults().model_copy(update=changes)


def key_path(plain: Mapping[str, Any], key: str) -> tuple[str, ...]:
    """A dotted key as it is spelt in `plain`. An input may go without its section: `l6` is `lecs.l6`."""
    parts = [part.strip() for part in key.split(".")]
    if len(parts) == 1 and fold(key) in INPUT_PATHS:
        return INPUT_PATHS[fold(key)]
    if fold(parts[0]) == "match":
        parts.insert(0, "contact")
    if len(parts) == 1 and fold(key) not in Settings.spellings():
        choices = [*Settings.model_fields, *(".".join(path) for path in INPUT_PATHS.values())]
        raise InputError(
            f"unknown key {brief(key)}; {suggestion(key, choices + [p[-1] for p in INPUT_PATHS.values()])}"
        )
    parts[0] = Settings.spellings().get(fold(parts[0]), parts[0])
    section: Any = plain
    for n, part in enumerate(parts):
        known = section if isinstance(section, dict) else {}
        if part not in known:
            parts[n] = next((name for name in known if fold(name) == fold(part)), part)
        section = known.get(parts[n])
    return tuple(parts)


def override(settings: Settings, changes: list[tuple[str, Any]], origin: Origin) -> Settings:
    """Set dotted keys. A value displaces its alternative, as `lbar6` does `l6`."""
    plain = as_plain(settings)
    set_here: set[str] = set()
    for key, value in changes:
        *sections, name = key_path(plain, key)
        section = plain
        for part in sections:
            if not isinstance(section.get(part), dict):
                section[part] = {}
            section = section[part]
        section[name] = value
        inputs = [name, *value] if isinstance(value, dict) and fold(name) == "match" else [name]
        for given in (INPUT_PATHS[fold(x)][-1] for x in inputs if fold(x) in INPUT_PATHS):
            set_here.add(given)
            if given in RIVALS and RIVALS[given] not in set_here:
                _remove(plain, INPUT_PATHS[fold(RIVALS[given])])
    return resolve(plain, origin)


def _remove(plain: dict[str, Any], path: tuple[str, ...]) -> None:
    section = plain.get(path[0])
    if len(path) == 1:
        plain.pop(path[0], None)
    elif isinstance(section, dict):
        _remove(section, path[1:])
        if path[0] == "match" and section.keys() <= {"mass"}:
            del plain["match"]


def resolved_yaml(settings: Settings) -> str:
    """A config that gives the same results whatever the defaults are."""
    body = yaml.safe_dump(as_plain(settings), sort_keys=False, allow_unicode=True, width=1000)
    return f"# Fully resolved by hvpapp {__version__}.\n{body}"
