"""Change single keys of a config, as `--set`, `scan` and `fit` do."""

import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from hvpapp.base.errors import InputError, InputWarning, brief, suggestion
from hvpapp.base.text_files import plain_spaces
from hvpapp.base.wording import fold
from hvpapp.config.input_schema import INPUT_AT, INPUT_NAMES, INPUT_PATHS
from hvpapp.config.resolving import Resolved, resolve
from hvpapp.config.schema import Settings, as_tree
from hvpapp.config.yaml_reader import KeyPath, Origin, parse_yaml
from hvpapp.observables.theory.inputs import RIVALS
from hvpapp.observables.theory.other_lecs import about_other_lec

_INPUT_AT_FOLDED = {tuple(map(fold, path)): name for path, name in INPUT_AT.items()}


def _assignment(text: str) -> tuple[str, Any]:
    key, sign, value = plain_spaces(text).partition("=")
    if not sign or not key.strip():
        raise InputError(f"--set needs KEY=VALUE, such as pion.mass=139.57MeV, not {brief(text)}")
    value = value.strip()
    if value.startswith(("{", "[")) and not value.startswith(("{cfg}", "{replica}", "{source}")):
        return key.strip(), parse_yaml(value, f"--set {key}")[0]
    return key.strip(), value or None


def read_assignments(texts: Sequence[str]) -> list[tuple[str, Any]]:
    """Read each KEY=VALUE of `--set`."""
    changes = [_assignment(text) for text in texts]
    for key, count in Counter(key for key, _ in changes).items():
        if count > 1:
            message = f"--set {key} is given more than once, and only the last one counts"
            warnings.warn(message, InputWarning, stacklevel=2)
    return changes


def key_path(tree: Mapping[str, Any], key: str) -> KeyPath:
    """Return a dotted key as it is spelt in `tree`. An input may go by its name: `l6` is `lecs.l6`."""
    parts = [part.strip() for part in key.split(".")]
    if len(parts) == 1 and fold(key) in INPUT_NAMES:
        return INPUT_PATHS[INPUT_NAMES[fold(key)]]
    if fold(parts[0]) == "match":
        parts.insert(0, "contact")
    is_piece = fold(parts[0]) in map(fold, tree.get("spectrum") or ())
    if len(parts) == 2 and is_piece and fold(parts[0]) not in Settings.spellings():
        parts.insert(0, "spectrum")
    if len(parts) == 1 and fold(key) not in Settings.spellings():
        choices = [*Settings.model_fields, *map(".".join, INPUT_AT), *INPUT_PATHS]
        raise InputError(f"unknown key {brief(key)}; {about_other_lec(key) or suggestion(key, choices)}")
    parts[0] = Settings.spellings().get(fold(parts[0]), parts[0])
    section: Any = tree
    for n, part in enumerate(parts):
        known = section if isinstance(section, dict) else {}
        if part not in known:
            parts[n] = next((name for name in known if fold(name) == fold(part)), part)
        section = known.get(parts[n])
    return tuple(parts)


def inputs_in(value: Any, path: KeyPath = ()) -> set[str]:
    """Return the names of the inputs that a value at this place sets."""
    if isinstance(value, Mapping) and len(path) < 3:
        return {name for key, item in value.items() for name in inputs_in(item, (*path, key))}
    name = _INPUT_AT_FOLDED.get(tuple(map(fold, path)))
    if name:
        return {name}
    return set()


def _below(section: Any, part: str) -> Any:
    """Go down one level, and make that if needed. A list of sections, such as `terms`, counts from 1."""
    if isinstance(section, list):
        if not part.isdecimal() or not 1 <= int(part) <= len(section):
            raise InputError(f"there is no entry {brief(part)} in a list of {len(section)}; count from 1")
        return section[int(part) - 1]
    below = section.get(part)
    if not isinstance(below, dict) and not (isinstance(below, list) and below and isinstance(below[0], dict)):
        section[part] = {}
    return section[part]


def override(
    resolved: Resolved, changes: Sequence[tuple[str | KeyPath, Any]], origin: Origin
) -> tuple[Resolved, set[str]]:
    """Return the changed config, and the names of the inputs that were set.

    A value displaces its alternative, as `lbar6` does `l6`.
    """
    tree = as_tree(resolved.spelt_out)
    set_here: set[str] = set()
    for key, value in changes:
        if isinstance(key, str):
            path = key_path(tree, key)
        else:
            path = key
        section = tree
        for part in path[:-1]:
            section = _below(section, part)
        if isinstance(section, list):
            raise InputError(f"{'.'.join(path)}: set one key of that entry, or the whole list")
        section[path[-1]] = value
        set_here |= inputs_in(value, path)
        for rival in {rival for name in set_here for rival in RIVALS.get(name, ())} - set_here:
            _remove(tree, INPUT_PATHS[rival])
    return resolve(tree, origin), set_here


def _remove(tree: dict[str, Any], path: KeyPath) -> None:
    section = tree.get(path[0])
    if len(path) == 1:
        tree.pop(path[0], None)
    elif isinstance(section, dict):
        _remove(section, path[1:])
        if path[0] == "match" and section.keys() <= {"mass"}:
            del tree["match"]
