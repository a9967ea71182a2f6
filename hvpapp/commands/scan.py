"""hvpapp scan."""

from collections.abc import Sequence
from pathlib import Path

from hvpapp.analysis import scan as analysis
from hvpapp.analysis.loading import open_config
from hvpapp.base.errors import Incomplete, InputError, whole_number
from hvpapp.config.quantities import dimension
from hvpapp.output import report, tables
from hvpapp.output.csv_text import csv_text
from hvpapp.output.folder import write_folder
from hvpapp.output.terminal import progress, show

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
    source, key, *ends = _arguments(words)
    steps = whole_number(steps, "--steps", 2, MAX_STEPS)
    base = open_config(source, assignments)
    with progress("scan", steps) as advance:
        done = analysis.scan(base, key, ends, steps, only, advance)
    if not any(done.points):
        raise Incomplete(done.failures.values())

    series = done.series(only)
    files: dict[str, str | bytes] = {
        "scan-config.yaml": base.seen_from(out).as_yaml(),
        "scan.csv": csv_text(tables.scan(done)),
    }
    if plots and series:
        from hvpapp.figures.scan import render_scan

        files |= render_scan(done, series)
    write_folder(out, files, "scan")
    report.show_scan(done, series)
    show(f"Wrote {', '.join(files)} to {out}")
    if done.failures:
        raise Incomplete(done.failures.values())


def _arguments(words: Sequence[str]) -> list[str]:
    """Sort the words into CONFIG, KEY, FROM and TO. A unit may stand as a word of its own."""
    joined: list[str] = []
    for word in words:
        if len(joined) >= 2 and (dimension(word) or word in ("a", "/a")):
            joined[-1] += f" {word}"
        else:
            joined.append(word)
    if len(joined) not in (3, 4):
        raise InputError("scan needs [CONFIG] KEY FROM TO, such as: hvpapp scan pion.mass 135MeV 250MeV")
    return ["physical", *joined][-4:]
