"""hvpapp scan."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from hvpapp.analysis import scan as analysis
from hvpapp.analysis.loading import open_config
from hvpapp.analysis.selection import is_worth_quoting
from hvpapp.base.errors import Incomplete, InputError, whole_number
from hvpapp.base.wording import in_words
from hvpapp.config.quantities import split_number
from hvpapp.observables.theory.theory import Theory
from hvpapp.output import tables
from hvpapp.output.csv_text import csv_text
from hvpapp.output.folder import write_folder
from hvpapp.output.folder_report import show_removed
from hvpapp.output.scan_report import show_scan
from hvpapp.output.terminal import progress, show

MAX_STEPS = 1000
_DEFAULT_STEPS = 11
_USAGE = (
    "scan needs [CONFIG] KEY FROM TO, or a list of values in place of the ends, such as: "
    "hvpapp scan pion.mass 135MeV 250MeV"
)


class _Request(NamedTuple):
    source: str
    key: str
    values: list[str]
    is_list: bool


def scan(
    words: Sequence[str],
    steps: int | None,
    only: Sequence[str],
    out: Path,
    assignments: Sequence[str],
    *,
    plots: bool,
    everything: bool,
    title: bool,
) -> None:
    request = _sorted_out(words)
    if request.is_list and steps is not None:
        raise InputError("--steps goes with FROM and TO, not with a list of values")
    if not request.is_list:
        steps = whole_number(_DEFAULT_STEPS if steps is None else steps, "--steps", 2, MAX_STEPS)
    count = whole_number(steps or len(request.values), "the number of values", 2, MAX_STEPS)
    base = open_config(request.source, assignments)
    with progress("scan", count) as advance:
        done = analysis.scan(base, request.key, request.values, steps, only, advance)
    if not any(done.points):
        raise Incomplete(done.failures.values())

    moving = done.series(only)
    in_full = everything or bool(only)
    series = moving
    if not in_full and (quotable := _worth_quoting(moving, base.theory)):
        series = quotable
    files: dict[str, str | bytes] = {
        "scan-config.yaml": base.seen_from(out).as_yaml(),
        "scan.csv": csv_text(tables.scan(done)),
    }
    if plots and series:
        from hvpapp.figures.scan import render_scan

        files |= render_scan(done, series, has_title=title)
    removed = write_folder(out, files, "scan")
    show_scan(done, series, [key for key in moving if key not in series], in_full=in_full)
    show("", f"Wrote {in_words(list(files))} to {out}")
    show_removed(removed, out)
    if done.failures:
        raise Incomplete(done.failures.values())


def _worth_quoting(series: analysis.ResultsAlongScan, theory: Theory) -> analysis.ResultsAlongScan:
    return {
        key: results
        for key, results in series.items()
        if any(x is not None and x.status != "zero" and is_worth_quoting(x, theory) for x in results)
    }


def _is_value(word: str) -> bool:
    return bool(re.match(r"[(\[]?[-+−]?\.?(\d|inf\b)", word.strip()))


def _unit_of(value: str) -> str | None:
    """Return the unit of a number, which may be empty; or `None` if this is no number."""
    if parts := split_number(value):
        return parts[2]
    return None


def _listed(text: str) -> list[str]:
    """Split "135,200,300 MeV" at its commas. The last unit holds for the values that have none."""
    values = [value.strip() for value in text.strip(" []").split(",") if value.strip()]
    if not values or not (unit := _unit_of(values[-1])):
        return values
    return [f"{value} {unit}" if _unit_of(value) == "" else value for value in values]


def _sorted_out(words: Sequence[str]) -> _Request:
    """Tell CONFIG, KEY and the values apart."""
    if len(words) < 2:
        raise InputError(_USAGE)
    # Three words without a list are KEY FROM TO, so that a value that cannot be read is named as such.
    if _is_value(words[1]) or (len(words) == 3 and "," not in words[2]):
        words = ["physical", *words]
    source, key, *values = words
    if len(values) == 1 or any(value.endswith(",") for value in values):
        values = _listed(",".join(values))
        if len(values) < 2:
            raise InputError(_USAGE)
        return _Request(source, key, values, is_list=True)
    if not values:
        raise InputError(_USAGE)
    return _Request(source, key, values, is_list=len(values) > 2)
