"""The methods for the integrals side by side: their digits and their times, as tables in colour."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from hvpapp.analysis.runs.run import Run
from hvpapp.analysis.theory import paper
from hvpapp.base.arrays import Array
from hvpapp.figures import style
from hvpapp.integrals.methods import METHODS
from hvpapp.output.media.csv_text import Columns, from_rows


def _milliseconds(log_seconds: float) -> str:
    time = 1000 * 10**log_seconds
    return f"{time:.1f}" if time < 1 else f"{time:.0f}"


def _cells(
    ax: Axes, values: Array, colours: str, limits: tuple[float, float], text: Callable[[float], str]
) -> None:
    """Colour [method, point], and leave blank where a method does not apply."""
    ax.pcolormesh(values, cmap=colours, vmin=limits[0], vmax=limits[1], edgecolors="white", linewidth=0.5)
    for (row, column), value in np.ndenumerate(values):
        if not math.isnan(value):
            ax.text(column + 0.5, row + 0.5, text(value), ha="center", va="center", size=8.5, in_layout=False)
    ax.tick_params(length=0, top=False, right=False)
    ax.set_ylim(len(values), 0)


def digits_and_times(axes: Sequence[Axes], run: Run) -> Columns:
    rows = run[paper.methods]
    points = list(dict.fromkeys(row["t"] for row in rows))
    names = [name for name in METHODS if any(row["method"] == name for row in rows)]
    by_cell: dict[tuple[str, float], dict[str, Any]] = {(row["method"], row["t"]): row for row in rows}

    def table(key: str) -> Array:
        return np.array([[by_cell.get((name, t), {}).get(key, np.nan) for t in points] for name in names])

    _cells(axes[0], -table("log10 bound"), "Blues", (5, 48), lambda digits: f"{math.floor(digits)}")
    _cells(axes[1], np.log10(table("time [s]")), "Oranges", (-4, 2.5), _milliseconds)
    working_digits = paper.WORKING_BITS * math.log10(2)
    axes[0].set(xlabel=style.T, ylabel=f"estimated correct digits\n(computed with {working_digits:.0f})")
    axes[1].set(xlabel=f"{style.T} (blank: outside the method's domain)", ylabel="time for one point [ms]")
    for ax in axes:
        ax.set_xticks(np.arange(len(points)) + 0.5, [f"{t:g}".replace("-", "−") for t in points], size=8.5)
        ax.set_yticks(np.arange(len(names)) + 0.5, names)
    kinds = axes[0].secondary_yaxis("right")
    kinds.set_yticks(np.arange(len(names)) + 0.5, [METHODS[name].ERROR for name in names])
    kinds.set_ylabel("that error is")
    kinds.tick_params(length=0)
    return from_rows(rows)
