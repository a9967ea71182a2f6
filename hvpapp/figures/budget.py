"""The errors of the results, by source."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from hvpapp.analysis.configs.result_keys import Results
from hvpapp.analysis.runs.run import Run
from hvpapp.base.arrays import Array
from hvpapp.config.resolving import Resolved
from hvpapp.figures import style
from hvpapp.figures.canvas import Layout
from hvpapp.figures.panels import PAGE
from hvpapp.observables.uncertainty.numbers import is_uncertain
from hvpapp.observables.uncertainty.result import Result, is_reliable
from hvpapp.output import symbols
from hvpapp.output.media.csv_text import Columns, columns_of
from hvpapp.output.reports.results import budget_table

MAX_RESULTS = 36
# Any further sources share one column, in quadrature.
_MOST_SOURCES = 14
_SMALLEST = 0.005


def layout(run: Run) -> Layout:
    results = _shown(run)
    return Layout((PAGE[0], 1.6 + 0.19 * len(results)), type_size=9)


def _has_an_error_to_show(result: Result) -> bool:
    largest = max([result.truncation_error or 0, *result.budget.values()])
    return result.value != 0 and 100 * largest >= _SMALLEST * abs(result.value)


def _shown(run: Run) -> Results:
    # The whole anomaly is so large that its errors are no per cent of it.
    results = [(key, x) for key, x in run.results.items() if not key.is_anomaly and _has_an_error_to_show(x)]
    results.sort(key=lambda item: (item[0].kind not in ("continuum", "hybrid"), bool(item[0].subject)))
    return dict(results[:MAX_RESULTS])


def _percentages(results: Results) -> dict[str, Array]:
    """Return the errors of all results by each source that shows in two decimals; NaN where unknown."""
    names = dict.fromkeys(name for result in results.values() for name in result.budget)
    errors: dict[str, list[float | None]] = {
        name: [x.budget.get(name, 0) for x in results.values()] for name in names
    }
    errors["truncation"] = [result.truncation_error for result in results.values()]
    values = np.abs([result.value for result in results.values()])
    percentages = {name: 100 * np.array(column, float) / values for name, column in errors.items()}
    shown = {name: column for name, column in percentages.items() if not (column < _SMALLEST).all()}
    by_size = sorted(shown, key=lambda name: -np.nan_to_num(shown[name], nan=math.inf).max())
    if len(small := by_size[_MOST_SOURCES:]) > 1:
        shown[f"{len(small)} smaller ones"] = np.linalg.norm([shown.pop(name) for name in small], axis=0)
    return shown


def _percent_text(value: float) -> str:
    if math.isnan(value):
        return "n/a"
    if value >= 10:
        return f"{value:.0f}"
    if value >= 1:
        return f"{value:.1f}"
    if value >= _SMALLEST:
        return f"{value:.2f}"
    return ""


def _draw_cells(ax: Axes, percent: Array) -> None:
    with np.errstate(divide="ignore"):
        shade = np.nan_to_num(np.clip(np.log10(percent), -2, 2), nan=-2)
    ax.pcolormesh(shade, cmap="Blues", vmin=-2, vmax=2.6, edgecolors="white", linewidth=0.5)
    for (row, column), value in np.ndenumerate(percent):
        if text := _percent_text(value):
            colour = "white" if value > 15 else "black"
            ax.text(
                column + 0.5,
                row + 0.5,
                text,
                ha="center",
                va="center",
                size=8,
                color=colour,
                in_layout=False,
            )


def _name_rows(ax: Axes, results: Results, settings: Resolved) -> None:
    names = []
    for key, result in results.items():
        name = symbols.result(key, style.literal, symbols.definition_of(key, settings))
        names.append(f"{name} †" if not is_reliable(result) else name)
    ax.set_yticks(np.arange(len(names)) + 0.5, names)


def budget(axes: Sequence[Axes], run: Run) -> Columns:
    (ax,) = axes
    theory = run.config.theory
    results = _shown(run)
    table = columns_of(budget_table(results or run.results))
    ax.set(
        xlabel="error in per cent, by source",
        title=f"{symbols.masses(theory)}, {style.LINES[theory.order]['label']}",
    )
    errors = _percentages(results)
    if not results:
        ax.text(0.5, 0.5, "no result has an error to show", ha="center", transform=ax.transAxes)
        ax.set(xticks=[], yticks=[])
        return table
    percent = np.transpose(list(errors.values()))
    _draw_cells(ax, percent)

    # Unless the renormalisation scale has an error, that name is the lattice's scale.
    in_words = set() if is_uncertain(theory.inputs["scale"]) else {"scale"}
    labels = [name if name in in_words else symbols.of_input(name, style.literal) for name in errors]
    ax.set_xticks(np.arange(len(errors)) + 0.5, labels)
    for name, label in zip(errors, ax.get_xticklabels(), strict=True):
        if name in in_words or name not in symbols.INPUTS:
            label.set(rotation=40, horizontalalignment="right", rotation_mode="anchor")
    _name_rows(ax, results, run.config.settings)
    ax.tick_params(length=0, top=False, right=False)
    ax.set_ylim(len(results), 0)

    keys = []
    if np.isnan(percent).any():
        keys.append("n/a: no estimate")
    if any(not is_reliable(result) for result in results.values()):
        keys.append("†: outside the range of the theory")
    more = sum(map(_has_an_error_to_show, run.results.values())) - len(results)
    if more > 0 and len(results) == MAX_RESULTS:
        keys.append(f"{more} more results are not shown")
    if keys:
        ax.set_xlabel(f"error in per cent, by source ({'; '.join(keys)})")
    return table
