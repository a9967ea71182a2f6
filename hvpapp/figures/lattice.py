"""Figures of the correlators of ensembles: each integrand with its tail, and the bounds against the cut."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from matplotlib.axes import Axes

from hvpapp.analysis.lattice.kernels import WHOLE
from hvpapp.analysis.lattice.windows import CorrelatorAnalysis
from hvpapp.analysis.runs.results import lattice_of
from hvpapp.analysis.runs.run import Run
from hvpapp.base.errors import NothingToDraw
from hvpapp.figures import panels, style
from hvpapp.figures.canvas import Layout
from hvpapp.figures.style import COLOURS, GREY
from hvpapp.observables.lattice.bounding import BoundingTail
from hvpapp.observables.uncertainty.numbers import mean
from hvpapp.output.media.csv_text import Columns, labelled, stacked

Shown = TypeVar("Shown")
_POINTS: dict[str, Any] = {"fmt": "o", "markersize": 1.8, "linewidth": 0.7}


def _at_least_one(items: dict[str, Shown], what: str) -> dict[str, Shown]:
    if not items:
        raise NothingToDraw(f"an ensemble with {what}")
    return items


def _with_sums(run: Run) -> dict[str, CorrelatorAnalysis]:
    study = run[lattice_of]
    analyses = study.with_sums() if study else {}
    if len(analyses) > panels.MOST_PANELS:
        analyses = dict(sorted(analyses.items(), key=lambda item: item[1].tail is None))
    return _at_least_one(analyses, "a correlator")


def _bounded(run: Run) -> dict[str, BoundingTail]:
    study = run[lattice_of]
    return _at_least_one(study.bounded() if study else {}, "`tail: bounding`")


def layout_of_tails(run: Run) -> Layout:
    return panels.layout_of(run, len(panels.chosen(run, _with_sums(run))))


def layout_of_bounds(run: Run) -> Layout:
    return panels.layout_of(run, len(panels.chosen(run, _bounded(run))))


def _integrand(ax: Axes, analysis: CorrelatorAnalysis) -> dict[str, Any]:
    correlator = analysis.correlator.folded
    tail = analysis.tail
    spacing = mean(correlator.spacing)
    # Two slices more, so that the last one has its whole weight.
    weights = (
        replace(correlator, is_periodic=False).weights(
            analysis.host.kernels.summed(WHOLE), correlator.end + 3
        )
        / spacing
    )
    x0 = spacing * np.arange(correlator.end + 1)
    measured = np.arange(correlator.last + 1)
    y = weights[measured] * correlator.means
    errors = weights[measured] * correlator.errors
    cut = tail.cut if tail else correlator.last
    label, scale = style.scaled(r"$w\,G$", "fm$^{-1}$", y[: cut + 1], 10)
    for chosen, colour, name in (
        (measured <= cut, "black", "data"),
        (measured > cut, "0.65", "data that are replaced"),
    ):
        if chosen.any():
            ax.errorbar(
                x0[measured][chosen],
                scale * y[chosen],
                scale * errors[chosen],
                color=colour,
                label=name,
                **_POINTS,
            )
    beyond = np.zeros(x0.size)
    if tail:
        beyond = weights[: x0.size] * tail.beyond_cut()
        ax.plot(
            x0[cut + 1 :],
            scale * beyond[cut + 1 :],
            color=COLOURS[3],
            label=f"tail ({tail.method})",
            zorder=3,
        )
        ax.axvline(x0[cut], color=GREY, linewidth=0.6, linestyle=":")
    ax.axhline(0, color=GREY, linewidth=0.5)
    peak = y[np.abs(y[: min(cut, round(2 / spacing)) + 1]).argmax()] * scale
    ax.set(
        xlabel=style.TIME,
        ylabel=label,
        xlim=(0, min(x0[-1], max(x0[measured[-1]], 6))),
        ylim=sorted((-0.2 * peak, 1.12 * peak)),
    )
    return {"x0 [fm]": x0[measured], "w G [1/fm]": y, "error": errors, "tail": beyond[measured]}


def _one_panel_each(
    axes: Sequence[Axes], run: Run, items: Mapping[str, Shown], draw: Callable[[Axes, Shown], Columns]
) -> Columns:
    shown = panels.chosen(run, items)
    panels.say_what_is_left_out(axes[0], run, items, shown)
    tables = []
    for ax, (name, item) in zip(axes, shown.items(), strict=True):
        tables.append(labelled("ensemble", name, draw(ax, item)))
        style.name_panel(ax, style.literal(name))
    style.common_legend(axes)
    return stacked(tables)


def tails(axes: Sequence[Axes], run: Run) -> Columns:
    return _one_panel_each(axes, run, _with_sums(run), _integrand)


def _bounds(ax: Axes, tail: BoundingTail) -> dict[str, Any]:
    spacing = mean(tail.correlator.spacing)
    sums = tail.bounds(max(min(tail.last_precise, tail.cut - round(0.8 / spacing)), 3))
    x0 = spacing * sums.cuts
    label, scale = style.scaled(r"$a_\mu$", "", sums.lower[:1], 10)
    sides = {"upper bound": (sums.upper, sums.upper_error), "lower bound": (sums.lower, sums.lower_error)}
    for (name, (y, error)), colour in zip(sides.items(), (COLOURS[1], COLOURS[0]), strict=True):
        style.band(ax, x0, scale * y, scale * error, color=colour, label=name, linewidth=1.2)
    at_cut = int(tail.cut - sums.cuts[0])
    value = scale * (sums.lower[at_cut] + sums.upper[at_cut]) / 2
    error = scale * np.hypot(sums.error[at_cut], sums.truncation[at_cut])
    ax.errorbar(
        x0[at_cut],
        value,
        error,
        fmt="o",
        color="black",
        markersize=3.5,
        capsize=2.5,
        label="result",
        zorder=4,
    )
    ax.set(xlabel="cut [fm]", ylabel=label, ylim=(value - 6 * error, value + 6 * error))
    return {
        "cut [fm]": x0,
        "lower": sums.lower,
        "lower error": sums.lower_error,
        "upper": sums.upper,
        "upper error": sums.upper_error,
    }


def bounds(axes: Sequence[Axes], run: Run) -> Columns:
    return _one_panel_each(axes, run, _bounded(run), _bounds)
