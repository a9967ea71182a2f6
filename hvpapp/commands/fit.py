"""hvpapp fit."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from hvpapp.analysis.comparison import compare_all, comparison_rows
from hvpapp.analysis.fit import fit_tables
from hvpapp.config.loading import open_config
from hvpapp.observables.public.model import theory_of
from hvpapp.output import fit_report
from hvpapp.output.csv_text import csv_text, from_rows
from hvpapp.output.folder import write_folder
from hvpapp.output.terminal import show

_NOTE = "# Its errors come from the data below: to fit those again, use --no-priors, or they count twice.\n"


def fit(source: str, free: str, out: Path, assignments: Sequence[str], *, priors: bool, plots: bool) -> None:
    config = open_config(source, assignments)
    result, tables = fit_tables(config, free, priors=priors)
    fitted = replace(config, theory=theory_of(result.model))
    files: dict[str, str | bytes] = {}
    comparisons = compare_all(fitted, tables)
    if plots:
        from hvpapp.figures.data import render_fit

        files |= render_fit(comparisons, fitted.theory, result)
    heading, body = (
        fitted.rewritten(result.inputs).as_yaml(f"With {', '.join(result.inputs)} fitted").split("\n", 1)
    )
    files["fit.csv"] = csv_text(from_rows(comparison_rows(comparisons)))
    files["fitted.yaml"] = f"{heading}\n{_NOTE}{body}"
    files["fit.json"] = fit_report.fit_json(result)
    write_folder(out, files, "fit")
    fit_report.show_fit(result, config.theory, tables, priors=priors)
    show("", f"Wrote {', '.join(files)} to {out}. For the results: hvpapp run {out / 'fitted.yaml'}")
