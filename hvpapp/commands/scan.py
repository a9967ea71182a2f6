"""hvpapp scan."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from hvpapp.analysis.results import compute_results, result_row
from hvpapp.base.errors import InputError, brief, suggestion, whole_number
from hvpapp.config.inputs import build_model
from hvpapp.config.loading import Config, open_config
from hvpapp.config.quantities import Quantity, dimension
from hvpapp.config.resolving import key_path, override, resolved_yaml
from hvpapp.config.schema import Settings, as_plain
from hvpapp.config.yaml_reader import Origin
from hvpapp.observables.uncertainty.result import Result
from hvpapp.output import report
from hvpapp.output.csv_text import csv_text, from_rows
from hvpapp.output.folder import write_folder
from hvpapp.output.terminal import plain_table, progress, show

MAX_STEPS = 1000


def scan(
    words: Sequence[str],
    steps: int,
    only: Sequence[str],
    out: Path,
    assignments: Sequence[str],
    *,
    plots: bool,
) -> None:
    source, key, first, last = _arguments(words)
    steps = whole_number(steps, "--steps", 2, MAX_STEPS)
    base = open_config(source, assignments).settings
    origin = Origin("scan")
    path = key_path(as_plain(base), key)
    start, stop = (_value_at(override(base, [(key, end)], origin), path) for end in (first, last))
    if not (
        isinstance(start, Quantity) and isinstance(stop, Quantity) and np.isfinite(stop.mean - start.mean)
    ):
        raise InputError(
            f"cannot scan {key}; choose a numeric input or cutoff, such as pion.mass, and finite ends"
        )
    if start.mean == stop.mean:
        raise InputError("FROM and TO are equal; give a range")

    # The input keeps its error along the scan, unless FROM brings one.
    before = _value_at(base, path)
    sdev = start.sdev or (before.sdev if isinstance(before, Quantity) else 0.0)
    values = np.linspace(start.mean, stop.mean, steps).tolist()
    points = []
    with progress("scan", steps) as advance:
        for value in values:
            settings = override(base, [(key, str(replace(start, mean=value, sdev=sdev)))], origin)
            points.append(compute_results(Config(settings, build_model(settings, origin), origin)))
            if missing := [name for name in only if name not in points[0]]:
                mend = suggestion(missing[0], points[0])
                raise InputError(f"--only: there is no result {brief(missing[0])}; {mend}")
            advance()

    label = ".".join(path) + f" [{start.unit}]" * bool(start.unit)
    rows = [
        {label: x} | result_row(*item)
        for x, point in zip(values, points, strict=True)
        for item in point.items()
    ]
    series = {name: [point[name] for point in points] for name in points[0]}
    moving = {
        name: results for name, results in series.items() if (name in only if only else _varies(results))
    }
    files: dict[str, str | bytes] = {
        "scan-config.yaml": resolved_yaml(base),
        "scan.csv": csv_text(from_rows(rows)),
    }
    if plots and moving:
        from hvpapp.figures.scan import render_scan

        files |= render_scan(label, values, moving)
    write_folder(out, files, "scan")
    _show(label, values, moving)
    show(f"Wrote {', '.join(files)} to {out}")


def _arguments(words: Sequence[str]) -> list[str]:
    """CONFIG, KEY, FROM and TO. A unit may stand as a word of its own."""
    joined: list[str] = []
    for word in words:
        if len(joined) >= 2 and dimension(word):
            joined[-1] += f" {word}"
        else:
            joined.append(word)
    if len(joined) not in (3, 4):
        raise InputError("scan needs [CONFIG] KEY FROM TO, such as: hvpapp scan pion.mass 135MeV 250MeV")
    return ["physical", *joined][-4:]


def _value_at(settings: Settings, path: tuple[str, ...]) -> Any:
    value: Any = settings
    for key in path:
        value = value.get(key) if isinstance(value, dict) else getattr(value, key, None)
    return value


def _varies(results: list[Result]) -> bool:
    return bool(
        np.ptp([result.value for result in results]) > 2 * max(result.numerical_error for result in results)
    )


def _show(label: str, values: list[float], moving: dict[str, list[Result]]) -> None:
    names = list(moving)
    for start in range(0, len(names), 3):
        group = names[start : start + 3]
        table = plain_table(label, *(report.label(name, moving[name][0]) for name in group))
        for n, x in enumerate(values):
            table.add_row(f"{x:.6g}", *(report.marked_total(name, moving[name][n]) for name in group))
        show(table, "")
    show(report.MARKS_KEY if moving else "No result depends on this input.")
