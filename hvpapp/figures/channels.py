"""Figures of a compilation: the tables of each channel, and the sum of the channels."""

import math
from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from hvpapp.analysis.runs.run import Run
from hvpapp.analysis.tables.channel_curves import Channel, each_channel, measured_channels, sum_beside_total
from hvpapp.analysis.theory.curves import SQRT_S
from hvpapp.figures import style
from hvpapp.figures.canvas import Layout
from hvpapp.figures.style import COLOURS, GREY, MANY_COLOURS, MARKERS
from hvpapp.output import symbols
from hvpapp.output.media.csv_text import Columns, labelled, stacked

_MOST_COLUMNS = 4
_MOST_IN_A_LEGEND = 8
# A channel whose peak is this many times its usual height gets a logarithmic axis.
_PEAKED = 8
_LOWEST_R = 0.01


def _name(channel: str) -> str:
    return symbols.of_channel(channel, style.literal)


def layout(run: Run) -> Layout:
    panels = len(measured_channels(run.config))
    columns = min(math.ceil(math.sqrt(panels)), _MOST_COLUMNS)
    rows = math.ceil(panels / columns)

    def subplots(figure: Any) -> Any:
        grid = figure.add_gridspec(rows, columns)
        return np.array([figure.add_subplot(grid[n]) for n in range(panels)])

    return Layout((0.8 + 3.4 * columns, 0.8 + 2.6 * rows), panels, subplots)


def _frame(ax: Axes, channel: Channel) -> None:
    """Leave room for the legend above the points."""
    highest = np.nanmax(channel.average, initial=0) or 1
    evenly = np.interp(np.linspace(*channel.span), channel.energies, np.nan_to_num(channel.average))
    usual = np.median(evenly[evenly > 0]) if (evenly > 0).any() else highest
    if highest > _PEAKED * max(usual, evenly[-2]):
        ax.set(yscale="log", ylim=(usual / 30, 30 * highest))
    else:
        ax.set_ylim(-0.05 * highest, 1.7 * highest)
    ax.set_xlim(*channel.span)


def _draw_channel(ax: Axes, channel: Channel) -> Columns:
    columns: list[Columns] = []
    for n, (table, colour, marker) in enumerate(zip(channel.tables, cycle(COLOURS), cycle(MARKERS))):
        label = style.literal(table.name) if n < _MOST_IN_A_LEGEND else None
        marks: dict[str, Any] = {"color": colour, "markersize": 1.8, "linewidth": 0.5}
        ax.errorbar(table.energies, table.values, table.errors, fmt=marker, label=label, **marks)
        for hole in table.holes:
            ax.axvspan(*hole, 0.02, 0.05, color=colour, linewidth=0.6)
        columns.append(
            labelled("data", table.name, {SQRT_S: table.energies, "R": table.values, "error": table.errors})
        )
    ax.plot(channel.energies, channel.average, color="black", linewidth=0.7, zorder=3)
    style.fill(ax, channel.energies, channel.average, channel.errors, GREY)
    for hole in channel.holes:
        ax.axvspan(*hole, **style.SHADE)
    _frame(ax, channel)
    ax.set_title(_name(channel.name) + symbols.factor_text(channel.factor), loc="left", pad=3)
    ax.set(xlabel=style.ENERGY, ylabel="$R$")
    ax.legend(loc="upper right", ncols=2, fontsize="x-small", columnspacing=0.6, handletextpad=0.1)
    average = {SQRT_S: channel.energies, "R": channel.average, "error": channel.errors}
    return labelled("channel", channel.name, stacked([*columns, labelled("data", "average", average)]))


def tables_and_averages(axes: Sequence[Axes], run: Run) -> Columns:
    channels = run[each_channel]
    columns = [_draw_channel(ax, channel) for ax, channel in zip(axes, channels, strict=True)]
    handles: list[Any] = [Line2D([], [], color="black", linewidth=0.7, label="average, with its error")]
    if any(table.holes for channel in channels for table in channel.tables):
        handles.append(Line2D([], [], color=GREY, linewidth=4, label="at the foot: hole in one table"))
    if any(channel.holes for channel in channels):
        handles.append(Patch(**style.SHADE, label="hole in all"))
    axes[0].figure.legend(handles=handles, loc="outside upper center", ncols=3 if len(axes) > 1 else 1)
    return stacked(columns)


def layout_of_sum(run: Run) -> Layout:
    measured_channels(run.config)
    return Layout((7, 5.6))


def sum_of_channels(axes: Sequence[Axes], run: Run) -> Columns:
    (ax,) = axes
    curves = run[sum_beside_total]
    energy = curves[SQRT_S]
    # The largest get a colour each, and the others one together.
    parts = {name: curves[f"R {name}"] for name in measured_channels(run.config)}
    names = sorted(parts, key=lambda name: -np.trapezoid(parts[name] / energy**3, energy))
    drawn = {_name(name): parts[name] for name in names[: len(MANY_COLOURS)]}
    if others := names[len(MANY_COLOURS) :]:
        drawn[f"{len(others)} more"] = np.sum([parts[name] for name in others], axis=0)
    for (label, r), colour in zip(drawn.items(), (*MANY_COLOURS, "0.6"), strict=False):
        ax.plot(energy, np.where(r > 0, r, np.nan), color=colour, linewidth=0.9, label=label)
    style.band(ax, energy, curves["R"], curves["R error"], color="black", linewidth=1, label="sum")
    total = np.where(curves["R of total"] > 0, curves["R of total"], np.nan)
    ax.plot(energy, total, "--", color=COLOURS[3], linewidth=1, label="config total")
    top = 2 * np.nanmax([curves["R"], total])
    ax.set(xlabel=style.ENERGY, ylabel="$R(s)$", yscale="log", ylim=(_LOWEST_R, top), xlim=energy[[0, -1]])
    style.legend(ax, None, 6)

    (below,) = style.panels_below(ax, 0.3)
    style.band(below, energy, curves["R"] / total, curves["R error"] / total, color="black", linewidth=0.8)
    below.axhline(1, linestyle="--", color=COLOURS[3], linewidth=0.8)
    below.set(ylabel="sum / total", ylim=(0.55, 1.45))
    if energy[-1] > 10 * energy[0]:
        style.logarithmic_energy(below)
    return curves
