"""hvpapp run."""

from collections.abc import Sequence
from pathlib import Path

from hvpapp.analysis.loading import open_config
from hvpapp.analysis.pieces import a_mu_by_piece
from hvpapp.analysis.result_keys import ResultKey
from hvpapp.analysis.results import lattice_of
from hvpapp.analysis.run import Run
from hvpapp.base.errors import Incomplete
from hvpapp.output import report, spectrum_report, tables
from hvpapp.output.csv_text import csv_text
from hvpapp.output.folder import write_folder
from hvpapp.output.latex import results_table
from hvpapp.output.results_file import results_json
from hvpapp.output.terminal import show


def _figures(done: Run) -> list[str]:
    """Return those that the config names, and those that its tables and correlators call for."""
    names = [name for name in done.config.settings.plots if name != "data"]
    if done.comparisons:
        names.append("data")
    if done.integrals:
        names += ["experiments", "data_a_mu"]
    if study := done[lattice_of]:
        if study.with_sums():
            names.append("tails")
        if study.bounded():
            names.append("bounds")
        if study.limits:
            names.append("continuum")
    return list(dict.fromkeys(names))


def run(source: str, out: Path, assignments: Sequence[str], *, plots: bool, latex: bool) -> None:
    done = Run(open_config(source, assignments))
    files: dict[str, str | bytes] = {
        f"tables/{name}.csv": csv_text(x) for name, x in tables.of_run(done).items()
    }
    if plots:
        from hvpapp.commands.rendering import render_all

        names = _figures(done)
        files |= {f"plots/{name}": content for name, content in render_all(names, done).items()}
    if latex:
        files["results.tex"] = results_table(done.results, done.config.theory)
    files["config.yaml"] = done.config.seen_from(out).as_yaml()
    files["results.json"] = results_json(done, out)
    write_folder(out, files, "run")

    theory = done.config.theory
    if theory.traits.has_pieces:
        spectrum_report.show_pieces(theory.spectrum, done[a_mu_by_piece], done.config.model.a_mu())
    apart = ("ensemble", "continuum", "anomaly", "data")
    report.show_results(
        {key: result for key, result in done.results.items() if key.kind not in apart}, theory
    )
    if ResultKey("anomaly") in done.results:
        spectrum_report.show_anomaly(done.results[ResultKey("anomaly")])
    if study := done[lattice_of]:
        from hvpapp.output import lattice_report

        lattice_report.show_limits(study.limits)
        lattice_report.show_ensembles(study, done.results)
    report.show_comparisons(done.comparisons)
    spectrum_report.show_integrals(done.integrals, done.tensions)
    written = ["results.json", "config.yaml", "tables/"]
    if latex:
        written.insert(1, "results.tex")
    listing = ", ".join(written)
    if plots:
        listing += " and plots/"
    show("", f"Wrote {listing} to {out}")
    if done.failures:
        raise Incomplete(done.failures.values())
