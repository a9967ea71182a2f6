"""Figures of many panels: which fit on a page, how they are laid out, and what is said of the others."""

import math
from collections.abc import Collection, Mapping, Sequence
from itertools import islice
from textwrap import fill
from typing import Any, TypeVar

import numpy as np
from matplotlib.axes import Axes

from hvpapp.analysis.runs.run import Run
from hvpapp.base.errors import in_any_case
from hvpapp.base.wording import some_of
from hvpapp.figures import style
from hvpapp.figures.canvas import Layout

Shown = TypeVar("Shown")
# In inches: the text of a page, and one of its two columns.
PAGE = (6.5, 8.4)
COLUMN = 3.4
SMALL_TYPE = 8.5
MOST_PANELS = 12
_MOST_NAMED = 24
_LETTERS_IN_A_LINE = 125


def chosen(
    run: Run, items: Mapping[str, Shown], most: int = MOST_PANELS, axes_each: int = 1
) -> dict[str, Shown]:
    """Return the one that is asked for, or else the first that fit: on a page, or on the user's own axes."""
    if run.panel is not None:
        key = in_any_case(run.panel, "panel", items)
        return {key: items[key]}
    return dict(islice(items.items(), max(run.given_axes // axes_each, 1) if run.given_axes else most))


def not_shown(ax: Axes, what: str) -> None:
    """Say below the figure what it leaves out."""
    text = fill(f"Not shown: {what}.", _LETTERS_IN_A_LINE)
    ax.figure.supxlabel(style.literal(text), x=0.01, ha="left", size=SMALL_TYPE, color=style.GREY)


def say_what_is_left_out(ax: Axes, run: Run, names: Collection[str], shown: Collection[str]) -> None:
    if run.panel is None and (others := [name for name in names if name not in shown]):
        not_shown(ax, some_of(others, _MOST_NAMED))


def in_a_row(count: int) -> int:
    return 2 if count == 4 else min(count, 3)


def size_of(run: Run, count: int, columns: int) -> tuple[float, float]:
    if run.panel is not None:
        return COLUMN, 2.9
    if count == 1:
        return 4.8, 3.7
    rows = math.ceil(count / columns)
    return PAGE[0], min(min(2.4, 6 / columns) * rows + 0.6, PAGE[1])


def layout_of(run: Run, count: int, columns: int | None = None) -> Layout:
    """Lay out equal panels under one legend, by default up to three in a row."""
    across = min(columns or in_a_row(count), count)
    rows = math.ceil(count / across)

    def subplots(figure: Any) -> Any:
        axes = [figure.add_subplot(rows, across, n + 1) for n in range(count)]
        return axes[0] if count == 1 else np.array(axes)

    is_small = count > 1 or run.panel is not None
    return Layout(size_of(run, count, across), count, subplots, SMALL_TYPE if is_small else None)


def split(ax: Axes, count: int) -> Sequence[Axes]:
    """Share the place of one panel among several, so that users pass one axes for all."""
    if count == 1:
        return [ax]
    place = ax.get_subplotspec()
    assert place is not None
    grid = place.subgridspec(math.ceil(count / in_a_row(count)), in_a_row(count))
    ax.set_subplotspec(grid[0])
    return [ax, *(ax.figure.add_subplot(grid[n]) for n in range(1, count))]


def inner_legend(ax: Axes, handles: Sequence[Any]) -> None:
    """Name the tables in the top of a small panel."""
    spacing: dict[str, Any] = {
        "columnspacing": 0.3,
        "handletextpad": 0.1,
        "handlelength": 1,
        "borderpad": 0.1,
    }
    columns = 2 if len(handles) > 3 else 1
    backing: dict[str, Any] = {"frameon": True, "edgecolor": "none", "framealpha": 0.85}
    ax.legend(
        handles=handles,
        loc="upper right",
        ncols=columns,
        fontsize=6.5,
        labelspacing=0.1,
        **spacing,
        **backing,
    )
