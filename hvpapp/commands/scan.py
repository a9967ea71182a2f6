"""hvpapp scan."""

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from hvpapp.analysis.configs.loading import open_config
from hvpapp.analysis.runs import scan as analysis
from hvpapp.analysis.runs.selection import is_worth_quoting
from hvpapp.base.errors import Incomplete, InputError, whole_number
from hvpapp.base.wording import in_words
from hvpapp.commands.points import MAX_STEPS, listed
from hvpapp.commands.unused import warn_of_unused
from hvpapp.observables.theory.theory import Theory
from hvpapp.output.folder import Files, lines_of_removed, write_folder
from hvpapp.output.media.csv_text import columns_of, csv_text
from hvpapp.output.media.terminal import progress, show
from hvpapp.output.reports.scan import every_result, of_scan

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
    warn_of_unused(base, request.source, ["spectrum"])
    with progress("scan", count) as advance:
        done = analysis.scan(base, request.key, request.values, steps, only, advance)
    if not any(done.points):
        raise Incomplete(done.failures.values())

    moving = done.series(only)
    in_full = everything or bool(only)
    series = moving
    if not in_full and (quotable := _worth_quoting(moving, base.theory)):
        series = quotable
    files: Files = {
        "scan-config.yaml": partial(_with_warnings, base.seen_from(out).as_yaml()),
        "scan.csv": csv_text(columns_of(every_result(done))),
    }
    if plots and series:
        from hvpapp.figures.scan import render_scan

        files |= render_scan(done, series, has_title=title)
    removed = write_folder(out, files, "scan")
    show(*of_scan(done, series, [key for key in moving if key not in series], in_full=in_full))
    show("", f"Wrote {in_words(list(files))} to {out}")
    show(*lines_of_removed(removed, out))
    if done.failures:
        raise Incomplete(done.failures.values())


def _with_warnings(config: str, warned: Sequence[str]) -> str:
    return config + "".join(f"# warning: {text}\n" for text in warned)


def _worth_quoting(series: analysis.ResultsAlongScan, theory: Theory) -> analysis.ResultsAlongScan:
    return {
        key: results
        for key, results in series.items()
        if any(x is not None and x.status != "zero" and is_worth_quoting(x, theory) for x in results)
    }


def _is_value(word: str) -> bool:
    return bool(re.match(r"[(\[]?[-+−]?\.?(\d|inf\b)", word.strip()))


def _sorted_out(words: Sequence[str]) -> _Request:
    """Tell CONFIG, KEY and the values apart."""
    if len(words) < 2:
        raise InputError(_USAGE)
    # Three words without a list are KEY FROM TO, so that a value that cannot be read is named as such.
    if _is_value(words[1]) or (len(words) == 3 and "," not in words[2]):
        words = ["physical", *words]
    source, key, *values = words
    if len(values) == 1 or any(value.endswith(",") for value in values):
        values = listed(",".join(values))
        if len(values) < 2:
            raise InputError(_USAGE)
        return _Request(source, key, values, is_list=True)
    if not values:
        raise InputError(_USAGE)
    return _Request(source, key, values, is_list=len(values) > 2)
