"""A chiral series in a figure: with its bands where it holds, and as thin lines beyond."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from hvpapp.analysis.theory.curves import TRUNCATION
from hvpapp.analysis.theory.model_function import ERROR_OVER_HALF
from hvpapp.base.arrays import Array
from hvpapp.figures import style
from hvpapp.figures.style import GREY, LINES
from hvpapp.observables.uncertainty.linearised import ORDERS

THIN = 0.6
# Beside another source, the chiral orders are this thin.
_BESIDE = 0.8
PALE = 0.13
# A figure goes on beyond the part that holds by this share of it.
_MARGIN = 0.5


def where_it_holds(x: Array, values: Array, truncation: Array, valid: tuple[float, float]) -> Array:
    """Mark the stretch of the valid range in which the truncation error is below half the value.

    That is the limit for quoting a result too.
    """
    good = (x >= valid[0]) & (x <= valid[1]) & (truncation <= np.abs(values) / 2)
    if good.sum() < 2:
        return np.zeros(x.size, bool)
    stretch = np.cumsum(~good)
    return np.asarray(good & (stretch == np.bincount(stretch[good]).argmax()))


def why_thin(holds: Array, values: Array, truncation: Array, end_of_range: str) -> str:
    """Name the criterion that the points next to the thick part of a curve fail."""
    is_next = ~holds & (np.convolve(holds, [1, 1, 1])[1:-1] > 0)
    if not holds.any():
        is_next = ~holds
    if (truncation > np.abs(values) / 2)[is_next].any():
        return ERROR_OVER_HALF
    return end_of_range


def range_around(x: Array, holds: Array) -> tuple[float, float]:
    """Return the range of x in which the part that holds fills most of a figure."""
    if holds.sum() < 2:
        return float(x[0]), float(x[-1])
    lowest, highest = x[holds][[0, -1]]
    margin = _MARGIN * (highest - lowest)
    return float(max(x[0], lowest - margin)), float(min(x[-1], highest + margin))


def fading(ax: Axes, x: Array, y: Array, holds: Array, **line: Any) -> None:
    """Draw a line that goes on thinly beyond the part that holds."""
    ax.plot(x, np.where(holds, y, np.nan), **line)
    if not holds.all():
        # Each thin part starts at the last point of the thick one.
        beyond = np.convolve(~holds, [1, 1, 1])[1:-1] > 0
        line.update(linewidth=THIN, label=f"_{line.get('label')}")
        ax.plot(x, np.where(beyond, y, np.nan), **line)


def band(ax: Axes, x: Array, y: Array, error: Array, holds: Array, **line: Any) -> None:
    fading(ax, x, y, holds, **line)
    style.fill(ax, x[holds], y[holds], error[holds], line["color"])


def thin_key(holds: Array, reason: str) -> list[Line2D]:
    if holds.all():
        return []
    return [Line2D([], [], color=GREY, linewidth=THIN, label=reason)]


def with_bands(ax: Axes, x: Array, curves: Mapping[str, Array], holds: Array, scale: float | Array) -> None:
    """Draw the chiral orders in `curves`, with bands for the inputs and the truncation of the highest."""
    orders = [order for order in ORDERS if order in curves]
    for order in orders:
        fading(ax, x, curves[order] * scale, holds, **LINES[order])
    top = orders[-1]
    y = (curves[top] * scale)[holds]
    inputs = (curves[f"{top} error"] * np.abs(scale))[holds]
    total = np.hypot(inputs, (curves[TRUNCATION] * np.abs(scale))[holds])
    style.fill(ax, x[holds], y, inputs, LINES[top]["color"], label="inputs")
    style.fill(ax, x[holds], y, total, LINES[top]["color"], PALE, "with truncation")


def beside(ax: Axes, x: Array, curves: Mapping[str, Array], source: str, scale: float | Array) -> None:
    """Draw another source with its band, over thin lines for the chiral orders in `curves`."""
    for order in ORDERS:
        if order in curves:
            ax.plot(x, curves[order] * scale, **LINES[order], linewidth=_BESIDE)
    style.band(ax, x, curves[source] * scale, curves[f"{source} error"] * np.abs(scale), **LINES[source])
