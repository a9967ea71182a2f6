"""The errors of the results, by source."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from hvpapp.analysis.run import Run
from hvpapp.base.arrays import Array
from hvpapp.figures import style
from hvpapp.figures.canvas import Layout
from hvpapp.output import symbols, tables
from hvpapp.output.csv_text import Columns

MAX_RESULTS = 40


def layout(run: Run) -> Layout:
    return Layout((6.6, 1.1 + 0.21 * min(len(run.results), MAX_RESULTS)))


def _percent_text(value: float) -> str:
    if math.isnan(value):
        return "n/a"
    if value >= 10:
        return f"{value:.0f}"
    if value >= 1:
        return f"{value:.1f}"
    if value >= 0.005:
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
                size=8.5,
                color=colour,
                in_layout=False,
            )


def budget(axes: Sequence[Axes], run: Run) -> Columns:
    (ax,) = axes
    theory = run.config.theory
    results = dict([(key, result) for key, result in run.results.items() if result.value][:MAX_RESULTS])
    table = tables.budget(results)
    ax.set(
        xlabel="source of error",
        title=f"errors in per cent; {symbols.masses(theory)}, {style.LINES[theory.order]['label']}",
    )
    names = dict.fromkeys(
        name for result in results.values() for name, error in result.budget.items() if error
    )
    errors = {name: [result.budget.get(name, 0) for result in results.values()] for name in names}
    if any(result.truncation_error != 0 for result in results.values()):
        errors["trunc."] = table["truncation"]
    if not errors:
        return table
    percent = 100 * np.array(list(errors.values()), dtype=float).T / np.abs(table["value"])[:, None]
    _draw_cells(ax, percent)

    rows = []
    for key, result in results.items():
        mark = " †" if result.status == "beyond" else ""
        rows.append(symbols.result(key, style.literal) + mark)
    ax.set_xticks(np.arange(len(errors)) + 0.5, [symbols.of_input(name) or name for name in errors])
    ax.set_yticks(np.arange(len(rows)) + 0.5, rows)
    ax.tick_params(length=0, top=False, right=False)
    ax.set_ylim(len(rows), 0)

    keys = []
    if np.isnan(percent).any():
        keys.append("n/a: no estimate")
    if any(result.status == "beyond" for result in results.values()):
        keys.append("†: beyond the theory")
    if keys:
        ax.set_xlabel(f"source of error ({'; '.join(keys)})")
    return table
