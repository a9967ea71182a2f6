"""Figures of a compilation: the tables of each channel, and the sum of the channels."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from hvpapp.analysis.runs.run import Run
from hvpapp.analysis.tables.channel_curves import Channel, each_channel, measured_channels, sum_beside_total
from hvpapp.analysis.theory.curves import SQRT_S
from hvpapp.figures import panels, style
from hvpapp.figures.canvas import Layout
from hvpapp.figures.style import COLOURS, GREY, MANY_COLOURS
from hvpapp.figures.table_marks import marks_of_tables
from hvpapp.observables.common.channels import channel_of
from hvpapp.output import symbols
from hvpapp.output.media.csv_text import Columns, labelled, stacked

_MOST_IN_A_LEGEND = 8
# A channel whose peak is this many times its usual height gets a logarithmic axis.
_PEAKED = 8
_LOWEST_R = 0.01


def _name(channel: str) -> str:
    return symbols.of_channel(channel, style.literal)


def _shown(run: Run) -> dict[str, Channel]:
    """Return the channels that fit, which are those with the largest a_μ, in the config's order."""
    channels = {channel.name: channel for channel in run[each_channel]}
    if run.panel is not None:
        same = [name for name in channels if channel_of(name) == channel_of(run.panel)]
        return {same[0]: channels[same[0]]} if same else panels.chosen(run, channels)
    by_size = sorted(
        channels.values(), key=lambda x: -np.trapezoid(np.nan_to_num(x.average) / x.energies**3, x.energies)
    )
    largest = panels.chosen(run, {channel.name: channel for channel in by_size})
    return {name: channel for name, channel in channels.items() if name in largest}


def layout(run: Run) -> Layout:
    made = panels.layout_of(run, len(_shown(run)))
    # Callers of `plot` get an array here even for one channel.
    return made._replace(subplots=lambda figure: np.atleast_1d(made.subplots(figure)))


def _frame(ax: Axes, channel: Channel) -> None:
    """Leave room for the legend above the points."""
    highest = np.nanmax(channel.average, initial=0) or 1
    evenly = np.interp(np.linspace(*channel.span), channel.energies, np.nan_to_num(channel.average))
    usual = np.median(evenly[evenly > 0]) if (evenly > 0).any() else highest
    if highest > _PEAKED * max(usual, evenly[-2]):
        ax.set(yscale="log", ylim=(usual / 30, 100 * highest))
    else:
        ax.set_ylim(-0.05 * highest, (1.2 + 0.13 * min(len(channel.tables), 5)) * highest)
    ax.set_xlim(*channel.span)


def _draw_channel(ax: Axes, channel: Channel, marks: Mapping[str, dict[str, Any]]) -> Columns:
    columns: list[Columns] = []
    for n, table in enumerate(channel.tables):
        label = style.literal(table.name) if n < _MOST_IN_A_LEGEND else None
        own = marks[table.name]
        ax.errorbar(table.energies, table.values, table.errors, label=label, ms=1.5, elinewidth=0.5, **own)
        for hole in table.holes:
            ax.axvspan(*hole, 0.02, 0.05, color=own["color"], linewidth=0.6)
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
    handles = ax.get_legend_handles_labels()[0]
    if (more := len(channel.tables) - _MOST_IN_A_LEGEND) > 0:
        handles.append(Line2D([], [], linestyle="none", label=f"and {more} more"))
    panels.inner_legend(ax, handles)
    average = {SQRT_S: channel.energies, "R": channel.average, "error": channel.errors}
    return labelled("channel", channel.name, stacked([*columns, labelled("data", "average", average)]))


def tables_and_averages(axes: Sequence[Axes], run: Run) -> Columns:
    shown = _shown(run)
    channels = list(shown.values())
    marks = marks_of_tables(run.config)
    columns = [_draw_channel(ax, channel, marks) for ax, channel in zip(axes, channels, strict=True)]
    panels.say_what_is_left_out(axes[0], run, measured_channels(run.config), shown)
    handles: list[Any] = [Line2D([], [], color="black", linewidth=0.7, label="average, with its error")]
    if any(table.holes for channel in channels for table in channel.tables):
        handles.append(Line2D([], [], color=GREY, linewidth=4, label="not covered by one table"))
    if any(channel.holes for channel in channels):
        handles.append(Patch(**style.SHADE, label="not covered by any"))
    axes[0].figure.legend(handles=handles, loc="outside upper center", ncols=3 if len(axes) > 1 else 2)
    return stacked(columns)


def layout_of_sum(run: Run) -> Layout:
    measured_channels(run.config)
    return Layout((6.5, 5.4))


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
    ax.plot(energy, total, "--", color=COLOURS[3], linewidth=1, label="parametrization")
    top = 2 * np.nanmax([curves["R"], total])
    ax.set(xlabel=style.ENERGY, ylabel="$R(s)$", yscale="log", ylim=(_LOWEST_R, top), xlim=energy[[0, -1]])
    style.legend(ax, None, 5)

    (below,) = style.panels_below(ax, 0.3)
    style.band(below, energy, curves["R"] / total, curves["R error"] / total, color="black", linewidth=0.8)
    below.axhline(1, linestyle="--", color=COLOURS[3], linewidth=0.8)
    below.set(ylabel="ratio", ylim=(0.55, 1.45))
    if energy[-1] > 10 * energy[0]:
        style.logarithmic_energy(below)
    return curves
