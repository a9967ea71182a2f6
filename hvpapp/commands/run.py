"""hvpapp run."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from hvpapp.analysis import curves
from hvpapp.analysis.comparison import Comparison, compare_all, comparison_rows
from hvpapp.analysis.results import budget_table, compute_results, result_row
from hvpapp.base.errors import located
from hvpapp.config.loading import Config, open_config
from hvpapp.config.resolving import resolved_yaml
from hvpapp.observables.uncertainty.result import Result
from hvpapp.output import report
from hvpapp.output.csv_text import Columns, csv_text, from_rows
from hvpapp.output.folder import write_folder
from hvpapp.output.results_file import covariance, results_json
from hvpapp.output.terminal import plain_table, show


def run(source: str, out: Path, assignments: Sequence[str], *, plots: bool) -> None:
    config = open_config(source, assignments)
    results, comparisons = compute_results(config), compare_all(config)
    summaries = {name: comparison.summary() for name, comparison in comparisons.items()}

    files: dict[str, str | bytes] = {}
    for name, columns in _tables(config, results, comparisons).items():
        files[f"tables/{name}.csv"] = csv_text(columns)
    if plots:
        from hvpapp.figures.catalogue import render

        names = [name for name in config.settings.plots or () if name != "data"] + ["data"] * bool(
            comparisons
        )
        files |= {f"plots/{name}": content for name, content in render(names, config).items()}
    files["config.yaml"] = resolved_yaml(config.settings)
    files["results.json"] = results_json(config.settings, results, summaries)
    write_folder(out, files, "run")

    report.show_results(results, config.model)
    if summaries:
        _show_comparisons(summaries)
    show("", f"Wrote results.json, config.yaml, tables/{' and plots/' * plots} to {out}")


def _tables(
    config: Config, results: Mapping[str, Result], comparisons: dict[str, Comparison]
) -> dict[str, Columns]:
    tables: dict[str, Columns] = {
        "results": from_rows([result_row(name, result) for name, result in results.items()]),
        "budget": budget_table(results),
        "covariance": {"name": list(results)} | dict(zip(results, covariance(results), strict=True)),
    }
    with located(config.origin.locate(["grid"])):
        tables |= {name: tabulate(config) for name, tabulate in curves.TABLES.items()}
    return tables | ({"data": from_rows(comparison_rows(comparisons))} if comparisons else {})


def _show_comparisons(summaries: Mapping[str, Mapping[str, Any]]) -> None:
    table = plain_table("data", "points", "range", "χ²", "χ² with input errors")
    for name, summary in summaries.items():
        chi2 = [
            "no errors" if summary[key] is None else f"{summary[key]:.2f}"
            for key in ("chi2", "chi2_with_inputs")
        ]
        lowest, highest = summary["range"]
        table.add_row(
            name, str(summary["points"]), f"{lowest:g} to {highest:g} {summary['range_unit']}", *chi2
        )
    show("", table, "The χ² take the measured errors as uncorrelated, and leave out the truncation error.")
