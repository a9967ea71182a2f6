"""The figure of a scan: one panel for each result that moves."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from hvpapp.figures import style
from hvpapp.figures.canvas import figure_files, new_figure, styled
from hvpapp.observables.uncertainty.result import Result
from hvpapp.output import report

_MAX_PANELS = 24
_COLOUR = style.COLOURS[0]


def render_scan(
    label: str, values: Sequence[float], series: Mapping[str, Sequence[Result]]
) -> dict[str, bytes]:
    shown = dict(list(series.items())[:_MAX_PANELS])
    columns = min(len(shown), 3 if len(shown) < 10 else 4)
    rows = math.ceil(len(shown) / columns)
    with styled():
        figure = new_figure((max(3.1 * columns, 5), 2.3 * rows + 0.7))
        for n, (name, results) in enumerate(shown.items(), start=1):
            ax = figure.add_subplot(rows, columns, n)
            _panel(ax, np.array(values), name, results)
            ax.set(xlabel=style.literal(label), ylabel=style.literal(report.label(name, results[0])))
        first = next(iter(shown.values()))[0]
        key = [
            *(Line2D([], [], **style.ORDER_LINES[order]) for order in first.orders),
            Patch(color=_COLOUR, alpha=0.3, linewidth=0, label="errors of the inputs"),
            Patch(color=_COLOUR, alpha=0.1, linewidth=0, label="with truncation"),
            Patch(color="0.92", label="beyond the theory's reach"),
        ]
        figure.legend(handles=key, loc="outside upper center", ncols=6 if columns > 2 else 3)
        return figure_files("scan", figure)


def _panel(ax: Axes, x: np.ndarray, name: str, results: Sequence[Result]) -> None:
    scale = report.scale_of(name)
    sums = np.cumsum([list(result.orders.values()) for result in results], axis=1).T / scale
    error = np.array([result.error for result in results]) / scale
    for order, y in zip(results[0].orders, sums, strict=True):
        style.band(ax, x, y, error * (order == list(results[0].orders)[-1]), **style.ORDER_LINES[order])
    total = np.hypot(error, np.array([result.truncation_error for result in results], dtype=float) / scale)
    # The truncation error grows without bound where the series stops converging; it must not set the range.
    lowest, highest = ax.get_ylim()
    ax.fill_between(x, sums[-1] - total, sums[-1] + total, color=_COLOUR, alpha=0.1, linewidth=0)
    room = 0.6 * (highest - lowest)
    ax.set_ylim(max(ax.get_ylim()[0], lowest - room), min(ax.get_ylim()[1], highest + room))
    half_step = abs(x[1] - x[0]) / 2
    beyond = [at for at, result in zip(x, results, strict=True) if result.status == "beyond"]
    style.beyond_reach(ax, *((at - 1.02 * half_step, at + 1.02 * half_step) for at in beyond))
    if any(result.status == "contact" for result in results):
        ax.set_title("rests on contact terms", loc="right", color=style.GREY, size=8)
