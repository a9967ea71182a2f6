"""What goes into the CSV files."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from hvpapp.analysis.configs.loading import Config
from hvpapp.analysis.configs.result_keys import ResultKey, Results, by_name
from hvpapp.analysis.runs.results import lattice_of
from hvpapp.analysis.runs.run import Run
from hvpapp.analysis.runs.scan import Scan
from hvpapp.analysis.tables.comparison import comparison_columns, with_points
from hvpapp.analysis.tables.compilation import compilation_of, is_compilation
from hvpapp.analysis.theory import amplitude, curves
from hvpapp.base.arrays import Array
from hvpapp.base.errors import noting
from hvpapp.observables.theory.orders import Traits
from hvpapp.observables.uncertainty.covariance import covariance_of
from hvpapp.observables.uncertainty.result import Result, known_error
from hvpapp.output import compilation_report
from hvpapp.output.csv_text import Columns, from_rows, stacked
from hvpapp.output.result_entry import doubts_text

if TYPE_CHECKING:
    from hvpapp.analysis.lattice.continuum import FlavourSum
    from hvpapp.analysis.lattice.limit import ContinuumLimit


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
        "doubts": doubts_text(result),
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
    for (name, window), row in rows.items():
        own = [x for key, x in run.results.items() if key._replace(part="") == ("ensemble", window, name, "")]
        row["doubts"] = doubts_text(*own)
    return list(rows.values())


def _continuum_tables(run: Run) -> dict[str, Columns]:
    study = run[lattice_of]
    if study is None or study.continuum is None or not study.continuum.limits:
        return {}
    continuum = study.continuum

    def labels(flavour: str, window: str) -> dict[str, Any]:
        return {"window": window} | ({"flavour": flavour} if continuum.has_parts else {})

    def row(flavour: str, window: str, x: "FlavourSum | ContinuumLimit") -> dict[str, Any]:
        values = {"value": x.result.value, "total_error": x.result.total_error}
        last = {"known_error": known_error(x.result), "doubts": doubts_text(x.result)}
        return labels(flavour, window) | values | x.budget() | last

    rows = [row("sum", window, total) for window, total in continuum.sums.items()]
    if continuum.has_parts:
        rows += [row(*key, limit) for key, limit in continuum.limits.items()]
    fits = [labels(*key) | fit for key, limit in continuum.limits.items() for fit in limit.summary()["fits"]]
    tables: dict[str, Columns] = {"continuum": from_rows(rows), "continuum_fits": from_rows(fits)}
    if study.with_spectrum and (compared := study.with_spectrum.side_by_side()):
        tables["comparison"] = from_rows([{"window": window} | x.summary() for window, x in compared.items()])
    return tables


def _matrix(names: list[str], matrix: Array) -> Columns:
    return {"name": names} | dict(zip(names, matrix, strict=True))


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
