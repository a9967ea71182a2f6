"""hvpapp fit."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from hvpapp.analysis.configs.loading import Config, open_config
from hvpapp.analysis.fitting.fit import fit_tables
from hvpapp.analysis.tables.comparison import compare_all, comparison_columns
from hvpapp.base.messages import doubts_among
from hvpapp.commands.unused import warn_of_unused
from hvpapp.output.folder import Files, lines_of_removed, write_folder
from hvpapp.output.media.csv_text import csv_text, stacked
from hvpapp.output.media.latex import document
from hvpapp.output.media.terminal import show
from hvpapp.output.reports.fit import fit_json, of_fit

_NOTE = "# Its errors come from the data below: to fit those again, use --no-priors, or they count twice.\n"


def _fitted_yaml(config: Config, names: Sequence[str], out: Path) -> str:
    heading, body = config.seen_from(out).as_yaml(f"With {', '.join(names)} fitted").split("\n", 1)
    return f"{heading}\n{_NOTE}{body}"


def fit(
    source: str,
    free: str,
    out: Path,
    assignments: Sequence[str],
    *,
    priors: bool,
    plots: bool,
    latex: bool,
    title: bool,
) -> None:
    config = open_config(source, assignments)
    warn_of_unused(config, source, ["ensembles", "spectrum"])
    outcome = fit_tables(config, free, priors=priors)
    result, fitted, tables, messages = outcome
    report = list(of_fit(outcome, config.theory, priors=priors))
    files: Files = {}
    comparisons = compare_all(fitted, tables)
    if plots:
        from hvpapp.figures.data import render_fit

        files |= render_fit(comparisons, result, has_title=title, is_doubted=bool(doubts_among(messages)))
    files["fit.csv"] = csv_text(stacked(comparison_columns(*item) for item in comparisons.items()))
    files["fitted.yaml"] = _fitted_yaml(fitted.rewritten(result.inputs), list(result.inputs), out)
    files["fit.json"] = partial(fit_json, result)
    if latex:
        files["fit.tex"] = partial(document, report)
    removed = write_folder(out, files, "fit")
    show(*report)
    show("", f"Wrote {', '.join(files)} to {out}. For the results: hvpapp run {out / 'fitted.yaml'}")
    show(*lines_of_removed(removed, out))
