"""YAML as nested dicts and lists of text, with the line of every key.

No tag is acted on and no scalar is typed here, so `1e-4` and `no` reach the schema as written.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import yaml

from hvpapp.base.errors import InputError, brief
from hvpapp.base.wording import fold

# These leave room for the largest config that the other limits allow, written out in full.
MAX_BYTES = 2_000_000
MAX_DEPTH = 12
MAX_ALIASES = 1000
MAX_VALUES = 50_000

KeyPath = tuple[str, ...]

QUOTE_PATTERNS = 'YAML needs quotes round a name with {cfg}, {replica} or *, as in file: "A/vv.{cfg}.h5"'
_UNQUOTED_PATTERN = re.compile(r"""\b(file|table): *(\*|[^\s"',]*\{(cfg|replica|source)\})""", re.IGNORECASE)
_NULLS = ("", "~", "null", "Null", "NULL")
_HARMLESS_TAGS = (None, "!", *(f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "map", "seq")))


@dataclass(frozen=True)
class Origin:
    """Where settings came from, for messages."""

    name: str = ""
    lines: dict[KeyPath, int] = field(default_factory=dict)

    def locate(self, path: Iterable[object]) -> str:
        keys = [key if key.isprintable() and len(key) < 100 else brief(key) for key in map(str, path)]
        folded = tuple(map(fold, keys))
        line = next(
            (self.lines[folded[:n]] for n in range(len(keys), 0, -1) if folded[:n] in self.lines), None
        )
        if line:
            place = f"{self.name}, line {line}"
        else:
            place = self.name
        return "".join(f"{part}: " for part in (place, ".".join(keys)) if part)


def parse_yaml(text: str, name: str) -> tuple[Any, Origin]:
    """Return the document and the lines of its keys."""
    reader = _Reader(name)
    try:
        return reader.document(yaml.parse(text, Loader=yaml.SafeLoader)), reader.origin
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        if error.context_mark and "simple key" in str(error.context):
            mark = error.context_mark
        line = mark.line + 1 if mark else 1
        typed = "".join(text.split("\n")[line - 1 : line])
        if "\t" in typed:
            mend = "use spaces, not tabs"
        elif _UNQUOTED_PATTERN.search(typed):
            mend = QUOTE_PATTERNS
        else:
            mend = "check the indentation, the brackets and the space after each colon"
        raise InputError(f"{name}, line {line}: not valid YAML ({error.problem}); {mend}") from None
    except yaml.YAMLError as error:
        raise InputError(f"{name}: not valid YAML ({str(error).splitlines()[0]})") from None


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


class _Reader:
    def __init__(self, name: str) -> None:
        self.origin = Origin(name)
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._values = self._aliases = 0

    def document(self, events: Iterator[Any]) -> Any:
        """Return the one document that holds anything. With none, return the last empty one, such as []."""
        document = None
        for event in events:
            if not isinstance(event, yaml.DocumentStartEvent):
                continue
            value = self._node(next(events), events, ())
            if value and document:
                raise self._error(event, (), "a second YAML document starts here; keep one")
            document = document or value
        return document

    def _error(self, event: Any, path: KeyPath, message: str) -> InputError:
        place = Origin(f"{self.origin.name}, line {_line(event)}")
        return InputError(place.locate(path) + message)

    def _node(self, event: Any, events: Iterator[Any], path: KeyPath) -> Any:
        if len(path) > MAX_DEPTH:
            raise self._error(event, (), f"nested deeper than the limit of {MAX_DEPTH} levels")
        before = self._values
        value: Any
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                cause = f"the alias *{event.anchor} has no complete anchor before it"
                if path[-1:] in (("file",), ("table",)):
                    cause += f"; {QUOTE_PATTERNS}"
                raise self._error(event, path, cause)
            value, size = self._anchors[event.anchor]
            self._aliases += 1
        elif event.tag not in _HARMLESS_TAGS:
            raise self._error(
                event, path, f"the YAML tag {brief(event.tag)} is not allowed; write a plain value"
            )
        elif isinstance(event, yaml.ScalarEvent):
            if not event.style and event.value in _NULLS:
                value = None
            else:
                value = event.value
            size = 1
        elif isinstance(event, yaml.MappingStartEvent):
            value = self._mapping(events, path)
            size = 1
        else:
            value = []
            size = 1
            while not isinstance(item := next(events), yaml.SequenceEndEvent):
                value.append(self._node(item, events, (*path, str(len(value)))))
        self._values += size
        if self._values > MAX_VALUES or self._aliases > MAX_ALIASES:
            raise self._error(event, (), f"beyond the limit of {MAX_VALUES} values and {MAX_ALIASES} aliases")
        if event.anchor and not isinstance(event, yaml.AliasEvent):
            self._anchors[event.anchor] = value, self._values - before
        return value

    def _mapping(self, events: Iterator[Any], path: KeyPath) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        while not isinstance(event := next(events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise self._error(event, path, "a key must be plain text; put it in quotes")
            key = event.value.strip()
            line = _line(event)
            value = self._node(next(events), events, (*path, key))
            if key == "<<":
                for base in reversed(value if isinstance(value, list) else [value]):
                    if not isinstance(base, dict):
                        raise self._error(event, path, "<< must merge a section")
                    merged |= base
                continue
            last_key, last = next(reversed(mapping.items()), ("", None))
            if value is None and key[:1].isdigit() and isinstance(last, str) and last[-1:].isdigit():
                typed, mended = (brief(last + mark + key) for mark in ",.")
                message = f"YAML splits {typed} at the decimal comma; write {mended}"
                raise self._error(event, (*path, last_key), message)
            if key in mapping:
                first = self.origin.lines[tuple(map(fold, (*path, key)))]
                raise self._error(event, (*path, key), f"duplicate key, first on line {first}; keep one")
            mapping[key] = value
            self.origin.lines[tuple(map(fold, (*path, key)))] = line
        return merged | mapping
