"""HEPData's YAML. Each dependent variable is a table, in any of the file's documents."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.data.formats.headings import Heading, stated_as
from hvpapp.data.formats.sheet import Entry, Sheet, check_size, number_in
from hvpapp.data.formats.yaml_documents import documents

_MAX_ERRORS_OF_A_POINT = 500
_MAX_TABLES = 10_000


def is_yaml(content: str) -> bool:
    if "dependent_variables" not in content:
        return False
    return bool(re.search(r"""(^|[{,])[ \t]*["']?(in)?dependent_variables["']? *:""", content, re.MULTILINE))


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise TypeError("a list or a section stands where a value belongs")
    return value.strip()


def _heading(variable: Any) -> str:
    header = variable["header"]
    if header.get("units"):
        return f"{_text(header['name'])} [{_text(header['units'])}]"
    return _text(header["name"])


@contextmanager
def _expecting_hepdata(path: Path) -> Iterator[None]:
    try:
        yield
    except (KeyError, TypeError, AttributeError, IndexError) as error:
        raise InputError(
            f"{path} is not laid out as a HEPData table ({type(error).__name__}: {error})"
        ) from None


def tables(path: Path, content: str) -> list[Entry]:
    entries = []
    with _expecting_hepdata(path):
        for document in documents(path, content):
            if not isinstance(document, dict) or "dependent_variables" not in document:
                continue
            for dependent in document["dependent_variables"]:
                words = [_heading(dependent)]
                words += [_text(qualifier["value"]) for qualifier in (dependent.get("qualifiers") or [])[:20]]
                if document.get("name"):
                    words.append(_text(document["name"]))
                name = "; ".join(words)
                entries.append(Entry(name, partial(_sheet, path, document, dependent, name)))
                if len(entries) > _MAX_TABLES:
                    raise InputError(f"{path} has more than the limit of {_MAX_TABLES} tables")
    if not entries:
        raise InputError(f"{path} is not laid out as a HEPData table (it has no dependent variable)")
    return entries


def _errors(point: Any) -> dict[tuple[str, int, str], str]:
    """Return the errors of a point by their label, its repeat within the point, and the side."""
    cells = dict[tuple[str, int, str], str]()
    seen = Counter[str]()
    errors = point.get("errors") or ()
    if len(errors) > _MAX_ERRORS_OF_A_POINT:
        raise TypeError(f"a point has more than the limit of {_MAX_ERRORS_OF_A_POINT} errors")
    for error in errors:
        label = _text(error.get("label") or "error")
        seen[label] += 1
        sides = error.get("asymerror") or dict.fromkeys(("plus", "minus"), error["symerror"])
        cells[label, seen[label], "+"] = _text(sides.get("plus", ""))
        cells[label, seen[label], "-"] = _text(sides.get("minus", ""))
    return cells


def _edge(item: Any, side: str) -> float:
    """Return one edge of a bin: NaN if it has none, and infinite if the bin is open."""
    text = _text(item.get(side, ""))
    if re.fullmatch(r"[-+]?\.?inf(inity)?", text, re.IGNORECASE):
        return math.inf
    if text and math.isnan(number_in(text)):
        raise TypeError(f"the edge {text[:30]!r} is not a number")
    return number_in(text)


def _centres(items: Any, edges: Array) -> list[str]:
    """Return the value of each point, or else the middle of its bin. An open bin has none."""
    centres = []
    for item, (low, high) in zip(items, edges.tolist(), strict=True):
        if item.get("value", "") != "":
            centres.append(_text(item["value"]))
        elif math.isfinite(low + high):
            centres.append(repr((low + high) / 2))
        else:
            centres.append("")
    return centres


def _sheet(path: Path, document: Any, dependent: Any, name: str) -> Sheet:
    header: list[str] = []
    stated: list[Heading] = []
    columns: list[list[str]] = []
    edges = {}
    with _expecting_hepdata(path):
        points = dependent["values"]
        variables = document["independent_variables"]
        check_size(path, len(points), 2 * len(variables))
        if not points or any(len(x["values"]) != len(points) for x in variables):
            raise InputError(f"{path}: its variables must have the same number of values, and at least one")
        values = [_text(point["value"]) or "-" for point in points]
        for x in variables:
            ends = np.array([[_edge(item, "low"), _edge(item, "high")] for item in x["values"]])
            if np.isfinite(ends).all() and not any("value" in item for item in x["values"]):
                header += [f"{_heading(x)} LOW", f"{_heading(x)} HIGH"]
                stated += [stated_as("low", _heading(x)), stated_as("high", _heading(x))]
                columns += [[repr(end) for end in side] for side in ends.T.tolist()]
                continue
            edges[len(columns)] = np.where(np.isfinite(ends).all(axis=1, keepdims=True), ends, np.nan)
            header.append(_heading(x))
            stated.append(stated_as("x", _heading(x)))
            columns.append(_centres(x["values"], ends))
            values = [value if centre else "-" for value, centre in zip(values, columns[-1], strict=True)]
        header.append(_heading(dependent))
        stated.append(stated_as("y", _heading(dependent)))
        columns.append(values)

        errors = []
        keys: dict[tuple[str, int, str], str] = {}
        for point in points:
            errors.append(_errors(point))
            keys |= errors[-1]
            check_size(path, len(points), len(keys))
    for key in keys:
        label, _, side = key
        header.append(f"{label} {side}")
        stated.append(Heading("error", label=label, side=side, is_signed=True))
        columns.append([point.get(key, "") for point in errors])
    rows = np.arange(1, len(points) + 1)
    return Sheet(path, columns, rows, header, line_word="point", stated=stated, edges=edges, remarks=[name])
