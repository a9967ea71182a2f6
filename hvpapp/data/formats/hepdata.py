"""HEPData's YAML. Each dependent variable is a table, and a "line" is the number of a point."""

import re
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from hvpapp.base.errors import InputError
from hvpapp.config.yaml_reader import parse_yaml
from hvpapp.data.cells import CellTable, Tables, check_size

_MAX_BYTES = 3_000_000
_MAX_VALUES = 500_000


def is_yaml(content: str) -> bool:
    return bool(re.search(r"^(in)?dependent_variables *:", content, re.MULTILINE))


def _heading(variable: Any) -> str:
    header = variable["header"]
    return str(header["name"]) + (f" [{header['units']}]" if header.get("units") else "")


def _guarded(path: Path, read: Callable[[], Any]) -> Any:
    try:
        return read()
    except (KeyError, TypeError, AttributeError, IndexError) as error:
        raise InputError(
            f"{path} is not laid out as a HEPData table ({type(error).__name__}: {error})"
        ) from None


def tables(path: Path, content: str) -> Tables:
    if len(content) > _MAX_BYTES:
        raise InputError(
            f"{path} is larger than the limit of {_MAX_BYTES // 1000} kB for YAML; export it as CSV"
        )
    document = parse_yaml(content, str(path), max_values=_MAX_VALUES, fast=True)[0]

    def listed() -> Tables:
        return [
            (
                "; ".join(
                    [_heading(y), *(str(qualifier["value"]) for qualifier in y.get("qualifiers") or ())]
                ),
                partial(_guarded, path, partial(_table, path, document["independent_variables"], y)),
            )
            for y in document["dependent_variables"]
        ]

    found: Tables = _guarded(path, listed)
    return found


def _errors(point: Any) -> dict[tuple[str, int, str], str]:
    """By label, by its repeat within the point, and by side."""
    cells = dict[tuple[str, int, str], str]()
    seen = Counter[str]()
    for error in point.get("errors") or ():
        label = error.get("label") or "error"
        seen[label] += 1
        sides = error.get("asymerror") or dict.fromkeys(("plus", "minus"), error["symerror"])
        cells |= {
            (label, seen[label], sign): str(sides[side] or "")
            for sign, side in (("+", "plus"), ("-", "minus"))
        }
    return cells


def _table(path: Path, independent: Any, dependent: Any) -> CellTable:
    points = dependent["values"]
    header = []
    columns = []
    for x in independent:
        has_values = all("value" in item for item in x["values"])
        for key in ("value",) if has_values else ("low", "high"):
            header.append(_heading(x) + f" {key.upper()}" * (not has_values))
            columns.append([str(item[key]) for item in x["values"]])
    errors = [_errors(point) for point in points]
    keys = list(dict.fromkeys(key for point in errors for key in point))
    check_size(path, len(points), len(keys))
    header += [_heading(dependent), *(f"{label} {side}" for label, _, side in keys)]
    columns += [
        [str(point["value"]) for point in points],
        *([point.get(key, "") for point in errors] for key in keys),
    ]
    if not points or len({len(column) for column in columns}) > 1:
        raise InputError(f"{path}: its variables must have the same number of values, and at least one")
    return CellTable(
        path, header, [(n, list(cells)) for n, cells in enumerate(zip(*columns, strict=True), start=1)]
    )
