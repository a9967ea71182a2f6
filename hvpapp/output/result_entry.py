"""One result as an entry of a JSON file, and back."""

from typing import Any

from hvpapp.base.messages import Kind
from hvpapp.observables.uncertainty import stored
from hvpapp.observables.uncertainty.result import (
    Result,
    doubts_of,
    known_error,
    messages_of,
    omitted_of,
    with_origin,
)

_KEYS = (
    "value",
    "unit",
    "orders",
    "error",
    "budget",
    "truncation_error",
    "numerical_error",
    "status",
    "warnings",
)


def result_entry(result: Result) -> dict[str, Any]:
    # In files, these have been remarks since kinds were first written.
    kinds = {
        message.text: message.kind
        for message in messages_of(result)
        if message.kind not in ("doubt", "tension", "reading")
    }
    return {key: getattr(result, key) for key in (*_KEYS, "total_error")} | {
        "warning_kinds": [kinds.get(text, "remark") for text in result.warnings],
        "doubts": [message.text for message in doubts_of(result)],
        "known_error": known_error(result),
        "truncation_parts": omitted_of(result),
    }


def doubts_text(*results: Result) -> str:
    """Write the doubts that these results rest on into one cell of a CSV file."""
    return " | ".join(dict.fromkeys(message.text for result in results for message in doubts_of(result)))


def result_from(entry: Any, uncertain: Any) -> Result:
    values = {key: entry[key] for key in _KEYS}
    values["warnings"] = tuple(values["warnings"])
    if "warning_kinds" not in entry:
        return Result(**values, gvar=uncertain)
    omitted = dict(entry["truncation_parts"])
    result = Result(**values, gvar=uncertain, _truncation_parts=omitted)
    kinds: list[Kind] = [
        "doubt" if text in entry.get("doubts", ()) else kind
        for text, kind in zip(result.warnings, entry["warning_kinds"], strict=True)
    ]
    return with_origin(result, stored.with_kinds(result, kinds, omitted))
