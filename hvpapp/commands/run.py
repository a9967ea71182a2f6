"""hvpapp run."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from hvpapp.analysis.configs.loading import open_config
from hvpapp.analysis.configs.result_keys import LATTICE_ANOMALY
from hvpapp.analysis.runs.results import lattice_of
from hvpapp.analysis.runs.run import Run
from hvpapp.base.errors import Incomplete
from hvpapp.base.wording import in_words
from hvpapp.commands.unused import warn_of_unused
from hvpapp.output.folder import Files, lines_of_removed, write_folder
from hvpapp.output.media.csv_text import csv_text
from hvpapp.output.media.terminal import progress, show
from hvpapp.output.reports.results_file import results_json
from hvpapp.output.reports.run import RunReport
from hvpapp.output.table import aside


def _figures(done: Run) -> list[str]:
    """Return those that the config names, and those that its tables and correlators call for."""
    from hvpapp.figures.catalogue import can_draw

    names = [name for name in done.config.settings.plots if name != "data"]
    of_tables = ("data", "channels", "channel_sum", "experiments", "data_a_mu", "chain")
    names += [name for name in of_tables if can_draw(name, done)]
    if study := done[lattice_of]:
        if study.with_sums():
            names.append("tails")
        if study.bounded():
            names.append("bounds")
        if study.continuum and study.continuum.limits:
            names.append("continuum")
        names += [name for name in ("lattice_and_data", "hybrid") if can_draw(name, done)]
        if LATTICE_ANOMALY in done.results:
            names.append("anomaly")
    return list(dict.fromkeys(names))


def _computed(
    source: str, assignments: Sequence[str], *, everything: bool, title: bool
) -> tuple[Run, RunReport, Files]:
    """Do all that takes long with large tables, and return the run with its report and its CSV files."""
    with progress("reading, results, comparisons, curves", 4) as advance:
        done = Run(open_config(source, assignments), has_titles=title)
        warn_of_unused(done.config, source, ["spectrum"])
        advance()
        _ = done.results
        advance()
        _ = done.tensions
        advance()
        report = RunReport(done, everything=everything)
        return done, report, {f"tables/{name}.csv": csv_text(x) for name, x in report.csv_files().items()}


def run(
    source: str,
    out: Path,
    assignments: Sequence[str],
    *,
    plots: bool,
    latex: bool,
    everything: bool,
    title: bool,
) -> None:
    done, report, files = _computed(source, assignments, everything=everything, title=title)
    if plots:
        from hvpapp.commands.rendering import render_all

        files |= {f"plots/{name}": content for name, content in render_all(_figures(done), done).items()}
    if latex:
        files["results.tex"] = report.latex
    files["config.yaml"] = done.config.seen_from(out).as_yaml()
    files["results.json"] = partial(results_json, done, out)
    removed = write_folder(out, files, "run")
    show(*report.blocks)
    written = ["results.json", "config.yaml", "tables/"]
    if latex:
        written.insert(1, "results.tex")
    if plots:
        written.append("plots/")
    if done.config.theory.traits.is_series and not done.config.settings.ensembles:
        show(aside("Π̄_E, Π̄_J and Π̄_ζ are in tables/amplitude.csv, and from `hvpapp amplitude T`."))
    show("", f"Wrote {in_words(written)} to {out}")
    show(*lines_of_removed(removed, out))
    if done.failures:
        raise Incomplete(done.failures.values())
