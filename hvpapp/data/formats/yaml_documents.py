"""Large YAML as dicts and lists of text. It acts on no tag, and does not recurse."""

from pathlib import Path
from typing import Any

import yaml

from hvpapp.base.errors import InputError

MAX_CHARACTERS = 40_000_000
_MAX_DEPTH = 50


def documents(path: Path, text: str) -> list[Any]:
    if len(text) > MAX_CHARACTERS:
        raise InputError(
            f"{path} is larger than the limit of {MAX_CHARACTERS // 10**6} MB for YAML; export it as CSV"
        )
    try:
        return _built(yaml.parse(text, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader)))
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(f"{path} is not valid YAML ({' '.join(str(error).split())[:200]})") from None


def _built(events: Any) -> list[Any]:
    anchors: dict[str, Any] = {}
    # The items of every collection that is still open, with its anchor.
    open_items: list[tuple[list[Any], str | None]] = [([], None)]
    for event in events:
        kind = type(event)
        value: Any
        if kind is yaml.ScalarEvent:
            value = event.value
            anchor = event.anchor
            if not event.style and value in ("~", "null"):
                value = ""
        elif kind in (yaml.MappingStartEvent, yaml.SequenceStartEvent):
            open_items.append(([], event.anchor))
            if len(open_items) > _MAX_DEPTH:
                raise ValueError(f"it is nested deeper than {_MAX_DEPTH} levels")
            continue
        elif kind is yaml.SequenceEndEvent:
            value, anchor = open_items.pop()
        elif kind is yaml.MappingEndEvent:
            items, anchor = open_items.pop()
            value = _mapping(items, event)
        elif kind is yaml.AliasEvent:
            if event.anchor not in anchors:
                raise ValueError(f"the alias *{event.anchor} has no anchor before it")
            value = anchors[event.anchor]
            anchor = None
        else:
            continue
        if anchor:
            anchors[anchor] = value
        open_items[-1][0].append(value)
    return open_items[0][0]


def _mapping(items: list[Any], end: Any) -> dict[str, Any]:
    try:
        mapping = dict(zip(items[::2], items[1::2], strict=True))
    except TypeError:
        raise ValueError(f"a key before line {end.start_mark.line + 1} is not plain text") from None
    if 2 * len(mapping) < len(items):
        raise ValueError(f"a key occurs twice, before line {end.start_mark.line + 1}")
    if isinstance(mapping.get("<<"), dict):
        return dict(mapping.pop("<<") | mapping)
    return mapping
