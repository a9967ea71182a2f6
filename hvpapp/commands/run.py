"""hvpapp run."""

from collections.abc import Collection, Sequence
from functools import partial
from pathlib import Path

from hvpapp.analysis.configs.loading import open_config
from hvpapp.analysis.configs.result_keys import LATTICE_ANOMALY, ResultKey
from hvpapp.analysis.runs.results import lattice_of
from hvpapp.analysis.runs.run import Run
from hvpapp.analysis.runs.selection import folded_tables, select
from hvpapp.analysis.tables.compilation import compilation_of, is_compilation, tensions_in_averages
from hvpapp.analysis.tables.pieces import a_mu_by_piece
from hvpapp.base.errors import Incomplete
from hvpapp.base.messages import Message
from hvpapp.base.wording import in_words
from hvpapp.commands.unused import warn_of_unused
from hvpapp.observables.spectrum.source import SPECTRUM
from hvpapp.observables.uncertainty.result import messages_of
from hvpapp.output import compilation_report, data_report, report, spectrum_report, tables
from hvpapp.output.csv_text import csv_text
from hvpapp.output.folder import Files, write_folder
from hvpapp.output.folder_report import show_removed
from hvpapp.output.latex.results import of_run
from hvpapp.output.results_file import results_json
from hvpapp.output.terminal import Styled, progress, show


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


def _computed(source: str, assignments: Sequence[str], *, title: bool) -> tuple[Run, Files]:
    """Do all that takes long with large tables, and return the run with its CSV files."""
    with progress("reading, results, comparisons, curves", 4) as advance:
        done = Run(open_config(source, assignments), has_titles=title)
        warn_of_unused(done.config, source, ["spectrum"])
        advance()
        _ = done.results
        advance()
        _ = done.tensions
        advance()
        return done, {f"tables/{name}.csv": csv_text(x) for name, x in tables.of_run(done).items()}


def _other_files(done: Run, out: Path, *, plots: bool, latex: bool, everything: bool) -> Files:
    files: Files = {}
    if plots:
        from hvpapp.commands.rendering import render_all

        files |= {f"plots/{name}": content for name, content in render_all(_figures(done), done).items()}
    if latex:
        files["results.tex"] = partial(of_run, done, everything=everything)
    files["config.yaml"] = done.config.seen_from(out).as_yaml()
    files["results.json"] = partial(results_json, done, out)
    return files


def _show_tables(done: Run, said_later: Collection[Message], *, everything: bool) -> None:
    """Print each table's own rows, and how it was read. Those that a compilation sums wait for --all."""
    folded = folded_tables(done.config, everything=everything)
    tensions = done.tensions
    if folded:
        said = tensions_in_averages(done.config)
        tensions = [x for x in tensions if x.matters and x not in said]
    spectrum_report.show_integrals({k: x for k, x in done.integrals.items() if k not in folded}, said_later)
    spectrum_report.show_tensions(tensions)
    data_report.show_comparisons({k: x for k, x in done.comparisons.items() if k not in folded})
    if folded:
        show(Styled("--all also shows each table's own a_μ, how it was read, and all tensions.", "dim"), "")


def _show(done: Run, *, everything: bool) -> None:
    """Print first what the user brought, ensembles or tables, and then the theory."""
    theory = done.config.theory
    said: list[Message] = []
    if study := done[lattice_of]:
        from hvpapp.output import lattice_report

        lattice_report.show_study(study, done.results, everything=everything)
    if is_compilation(done.config):
        compilation_report.show_compilation(done[compilation_of])
        said = done[compilation_of].missing + done[compilation_of].tensions
    elif theory.order == SPECTRUM:
        spectrum_report.show_pieces(theory.spectrum, done[a_mu_by_piece], done.config.model.a_mu())
    if ResultKey("anomaly") in done.results:
        spectrum_report.show_anomaly(done.results[ResultKey("anomaly")])
    selection = select(done.config, done.results, done.resummed, everything=everything)
    in_the_notes = {message for result in selection.shown.values() for message in messages_of(result)}
    _show_tables(done, in_the_notes, everything=everything)
    report.show_selection(selection, theory, said)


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
    done, files = _computed(source, assignments, title=title)
    removed = write_folder(
        out, files | _other_files(done, out, plots=plots, latex=latex, everything=everything), "run"
    )
    _show(done, everything=everything)
    written = ["results.json", "config.yaml", "tables/"]
    if latex:
        written.insert(1, "results.tex")
    if plots:
        written.append("plots/")
    if done.config.theory.traits.is_series and not done.config.settings.ensembles:
        show(Styled("Π̄_E, Π̄_J and Π̄_ζ are in tables/amplitude.csv, and from `hvpapp amplitude T`.", "dim"))
    show("", f"Wrote {in_words(written)} to {out}")
    show_removed(removed, out)
    if done.failures:
        raise Incomplete(done.failures.values())
