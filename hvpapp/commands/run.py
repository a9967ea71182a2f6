"""hvpapp run."""

from collections.abc import Sequence
from pathlib import Path

from hvpapp.analysis.results import ensembles_of
from hvpapp.analysis.run import Run
from hvpapp.base.errors import Incomplete
from hvpapp.config.loading import open_config
from hvpapp.output import report, tables
from hvpapp.output.csv_text import csv_text
from hvpapp.output.folder import write_folder
from hvpapp.output.latex import results_table
from hvpapp.output.results_file import results_json
from hvpapp.output.terminal import show


def run(source: str, out: Path, assignments: Sequence[str], *, plots: bool, latex: bool) -> None:
    done = Run(open_config(source, assignments))
    settings = done.config.settings
    files: dict[str, str | bytes] = {
        f"tables/{name}.csv": csv_text(x) for name, x in tables.of_run(done).items()
    }
    if plots:
        from hvpapp.commands.rendering import render_all

        names = [name for name in settings.plots if name != "data"]
        if settings.data:
            names.append("data")
        files |= {f"plots/{name}": content for name, content in render_all(names, done).items()}
    if latex:
        files["results.tex"] = results_table(done.results, done.config.theory)
    files["config.yaml"] = done.config.seen_from(out).as_yaml()
    files["results.json"] = results_json(done, out)
    write_folder(out, files, "run")

    report.show_results(
        {key: result for key, result in done.results.items() if key.kind != "ensemble"}, done.config.theory
    )
    if settings.ensembles:
        from hvpapp.output.volume_report import show_ensembles

        show_ensembles(done[ensembles_of], done.results)
    report.show_comparisons(done.comparisons)
    written = ["results.json", "config.yaml", "tables/"]
    if latex:
        written.insert(1, "results.tex")
    listing = ", ".join(written)
    if plots:
        listing += " and plots/"
    show("", f"Wrote {listing} to {out}")
    if done.failures:
        raise Incomplete(done.failures.values())
