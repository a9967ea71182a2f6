"""Measured tables over the prediction, with their pulls."""

import math
from collections.abc import Sequence
from typing import Any

import gvar
import numpy as np
from matplotlib.axes import Axes

from hvpapp.analysis.comparison import Comparison, comparison_rows, predict
from hvpapp.analysis.curves import orders_of, with_error
from hvpapp.analysis.run import Run
from hvpapp.figures import style
from hvpapp.output import symbols
from hvpapp.output.csv_text import Columns, from_rows


def _shape(tables: int) -> tuple[int, int]:
    columns = math.ceil(math.sqrt(tables))
    return math.ceil(tables / columns), columns


def size(tables: int) -> tuple[float, float]:
    rows, columns = _shape(tables)
    return 4.8 * columns, 4.8 * rows


def subplots(figure: Any, tables: int) -> Any:
    """The panels of the tables in the first row of the array, and those of their pulls in the second."""
    grid = figure.add_gridspec(*_shape(tables))
    pairs = [grid[n].subgridspec(2, 1, height_ratios=(3, 1), hspace=0).subplots() for n in range(tables)]
    return np.array(pairs).T.squeeze()


def data(axes: Sequence[Axes], run: Run) -> Columns:
    """The first half of the axes takes the tables, and the second half their pulls."""
    for n, (name, comparison) in enumerate(run.comparisons.items()):
        _draw(axes[n], axes[len(run.comparisons) + n], run, name, comparison)
    return from_rows(comparison_rows(run.comparisons))


def _draw(ax: Axes, pull_ax: Axes, run: Run, name: str, c: Comparison) -> None:
    x = c.measurement.x[c.in_range]
    lines: dict[str, Any] = {}
    for order in orders_of(run.config.theory):
        lines |= with_error(order, predict(run.config.model, c.entry, c.measurement.variable, x, order))
    style.orders(ax, x, lines)
    ax.plot(x, c.measurement.y[c.in_range], "o", color="black", label=style.literal(name))
    pull_ax.plot(
        x, c.measurement.y[c.in_range] - gvar.mean(c.prediction) if c.pulls is None else c.pulls, "o"
    )
    pull_ax.set_ylabel("pull")
    style.legend(ax, symbols.masses(run.config.theory))
