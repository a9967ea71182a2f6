"""The errors of the results, by source."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from hvpapp.analysis.run import Run
from hvpapp.figures import style
from hvpapp.output import symbols, tables
from hvpapp.output.csv_text import Columns

MAX_RESULTS = 40


def _percent_text(value: float) -> str:
    if math.isnan(value):
        return "n/a"
    if value < 0.005:
        return ""
    decimals = 0 if value >= 10 else 1 if value >= 1 else 2
    return f"{value:.{decimals}f}"


def budget(axes: Sequence[Axes], run: Run) -> Columns:
    (ax,), theory = axes, run.config.theory
    results = dict([item for item in run.results.items() if item[1].value][:MAX_RESULTS])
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
    sources = [f"${symbols.INPUTS[name]}$" if name in symbols.INPUTS else name for name in errors]
    rows = [
        symbols.result(name, style.literal) + " †" * (r.status == "beyond") for name, r in results.items()
    ]
    ax.set_xticks(np.arange(len(sources)) + 0.5, sources)
    ax.set_yticks(np.arange(len(rows)) + 0.5, rows)
    ax.tick_params(length=0, top=False, right=False)
    ax.set_ylim(len(rows), 0)
    keys = ["n/a: no estimate"] * bool(np.isnan(percent).any()) + ["†: beyond the theory"] * (
        "†" in "".join(rows)
    )
    if keys:
        ax.set_xlabel(f"source of error ({'; '.join(keys)})")
    return table
