"""What goes into the CSV files."""

from collections.abc import Callable, Mapping
from typing import Any

from hvpapp.analysis import amplitude, curves
from hvpapp.analysis.comparison import comparison_columns, with_points
from hvpapp.analysis.compilation import compilation_of, is_compilation
from hvpapp.analysis.loading import Config
from hvpapp.analysis.result_keys import ResultKey, Results, by_name
from hvpapp.analysis.results import lattice_of
from hvpapp.analysis.run import Run
from hvpapp.analysis.scan import Scan
from hvpapp.base.arrays import Array
from hvpapp.base.errors import noting
from hvpapp.observables.theory.orders import Traits
from hvpapp.observables.uncertainty.covariance import covariance_of
from hvpapp.observables.uncertainty.result import Result, known_error
from hvpapp.output import compilation_report
from hvpapp.output.csv_text import Columns, from_rows, stacked


def _curves(traits: Traits) -> Mapping[str, Callable[[Config], curves.Curves]]:
    analyses = {"pi_hat": curves.pi_hat, "r_ratio": curves.r_ratio, "correlator": curves.correlator}
    if traits.has_form_factor:
        analyses["form_factor"] = curves.form_factor
    if traits.is_series:
        analyses["amplitude"] = amplitude.on_grid
    return analyses


def result_row(key: ResultKey, result: Result) -> dict[str, Any]:
    return {
        "name": key.name,
        "unit": result.unit,
        "value": result.value,
        "error": result.error,
        "truncation_error": result.truncation_error,
        "numerical_error": result.numerical_error,
        **result.orders,
        "status": result.status,
        "total_error": result.total_error,
        "known_error": known_error(result),
    }


def budget(results: Results) -> Columns:
    return from_rows(
        [
            {"name": key.name, "value": r.value, **r.budget, "truncation": r.truncation_error}
            for key, r in results.items()
        ]
    )


def scan(done: Scan) -> Columns:
    points = zip(done.values, done.points, strict=True)
    return from_rows([{done.label: x} | result_row(*item) for x, point in points for item in point.items()])


def _ensemble_rows(run: Run) -> list[dict[str, Any]]:
    """Return one row for each ensemble and window, with total errors."""
    rows: dict[tuple[str, str], dict[str, Any]] = {}
    for key, result in run.results.items():
        if key.kind == "ensemble":
            row = rows.setdefault((key.subject, key.label), {"ensemble": key.subject, "window": key.label})
            row |= {key.part: result.value, f"{key.part} error": result.total_error}
            if result.total_error is None:
                row[f"{key.part} known error"] = known_error(result)
    if study := run[lattice_of]:
        for (name, window), row in rows.items():
            if "volume" in row:
                row |= {
                    f"volume due to {part}": x
                    for part, x in study.subjects[name].volume_parts(window).items()
                }
    return list(rows.values())


def _continuum_tables(run: Run) -> dict[str, Columns]:
    study = run[lattice_of]
    if study is None or not study.limits:
        return {}
    limits = [
        {"window": window, "value": limit.result.value, "total_error": limit.result.total_error}
        | limit.budget()
        | {"known_error": known_error(limit.result)}
        for window, limit in study.limits.items()
    ]
    fits = [
        {"window": window} | fit for window, limit in study.limits.items() for fit in limit.summary()["fits"]
    ]
    return {"continuum": from_rows(limits), "continuum_fits": from_rows(fits)}


def _matrix(names: list[str], matrix: Array) -> Columns:
    return {"name": names} | dict(zip(names, matrix.tolist(), strict=True))


def of_run(run: Run) -> dict[str, Columns]:
    results = by_name(run.results)
    totals = {name: result.total for name, result in results.items() if result.truncation_error is not None}
    tables: dict[str, Columns] = {
        "results": from_rows([result_row(key, result) for key, result in run.results.items()]),
        "budget": budget(run.results),
        "covariance": _matrix(list(results), run.covariance),
        "total_covariance": _matrix(list(totals), covariance_of(list(totals.values()))),
    }
    if rows := _ensemble_rows(run):
        tables["ensembles"] = from_rows(rows)
    tables |= _continuum_tables(run)
    if is_compilation(run.config):
        tables["channels"] = from_rows(compilation_report.as_rows(run[compilation_of]))
    if compared := with_points(run.comparisons):
        tables["data"] = stacked(comparison_columns(*item) for item in compared.items())
    for name, analysis in _curves(run.config.theory.traits).items():
        with noting(run.failures, f"tables/{name}", run.config.origin.locate(["grid"])):
            tables[name] = run[analysis]
    return tables
