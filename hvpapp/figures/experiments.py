"""Measured cross sections against each other: as ratios, and by their a_μ."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from hvpapp.analysis.configs.loading import Config
from hvpapp.analysis.runs import experiments
from hvpapp.analysis.runs.run import Run
from hvpapp.figures import panels, style
from hvpapp.figures.canvas import Layout
from hvpapp.figures.style import GREY
from hvpapp.figures.table_marks import Marks, marks_of_tables
from hvpapp.observables.common.span import EVERYWHERE, Span
from hvpapp.observables.spectrum.table import Table
from hvpapp.observables.spectrum.tensions import Tension
from hvpapp.observables.uncertainty.result import known_error
from hvpapp.output import symbols
from hvpapp.output.media.csv_text import Columns, from_rows, stacked
from hvpapp.output.reports.data import pull_cell

_MOST_PAIRS = 30
_REFERENCES = {experiments.AVERAGE: "average", "resummed": "model", "spectrum": "parametrization"}


class _Panel(NamedTuple):
    """The tables of one channel, around one peak or else without the points of those that have a panel."""

    title: str
    tables: dict[str, Table]
    span: Span = EVERYWHERE
    peaks: Sequence[Span] = ()


def _all_panels(run: Run) -> dict[str, _Panel]:
    found = {}
    for channel, tables in experiments.by_channel(run).items():
        symbol = "$R$" if channel == "all" else symbols.of_channel(channel, style.literal)
        peaks = experiments.peaks_in(tables)
        is_alone = run.panel is not None or run.given_axes
        found[channel] = _Panel(symbol, tables, peaks=() if is_alone else list(peaks.values()))
        found |= {
            f"{channel}.{x}": _Panel(rf"{symbol} at the $\{x}$", tables, span) for x, span in peaks.items()
        }
    return found


def _draw_ratios(ax: Axes, run: Run, panel: _Panel, marks: Mapping[str, Marks]) -> Columns:
    divided = experiments.ratios_to_reference(run, panel.tables, panel.span)
    columns: list[Columns] = []
    deviations = []
    for name, (energy, ratio, error) in divided.tables.items():
        is_here = np.ones(energy.size, bool)
        for peak in panel.peaks:
            is_here &= (energy <= peak.lowest) | (energy >= peak.highest)
        if is_here.any():
            points = energy[is_here], ratio[is_here], error[is_here]
            ax.errorbar(*points, markersize=1.8, elinewidth=0.5, label=style.literal(name), **marks[name])
            columns.append(
                {"data": [name] * is_here.sum()}
                | dict(zip(("sqrt_s [GeV]", "ratio", "error"), points, strict=True))
            )
            deviations += (np.abs(points[1] - 1) + points[2]).tolist()
    energy, error = divided.band
    reference = _REFERENCES.get(divided.reference, divided.reference)
    ax.axhline(1, color="black", linewidth=0.8)
    style.fill(ax, energy, np.ones(energy.size), error, GREY, 0.25, f"error of the {reference}")
    for peak in panel.peaks:
        ax.axvspan(*peak, **style.SHADE)
    reach = min(1.5 * np.quantile(deviations or [0.1], 0.85) + 0.005, 1.2)
    if energy[-1] > 10 * energy[0]:
        style.logarithmic_energy(ax)
    ax.set(
        xlabel=style.ENERGY, ylabel=f"data / {reference}", ylim=(1 - reach, 1 + reach), xlim=energy[[0, -1]]
    )
    return stacked(columns)


def ratios(axes: Sequence[Axes], run: Run) -> Columns:
    every = _all_panels(run)
    shown = panels.chosen(run, every)
    marks = marks_of_tables(run.config)
    columns = []
    for ax, (key, panel) in zip(panels.split(axes[0], len(shown)), shown.items(), strict=True):
        own = _draw_ratios(ax, run, panel, marks)
        columns.append({**own, "panel": [key] * len(own.get("data", ()))})
        if len(shown) == 1:
            style.legend(ax, panel.title if len(every) > 1 else None, 2 if run.panel else 4)
            continue
        ax.set_title(panel.title, loc="left", pad=3)
        lowest, highest = ax.get_ylim()
        ax.set_ylim(lowest, highest + 0.3 * (highest - lowest))
        panels.inner_legend(ax, ax.containers)
        if ax.get_xscale() == "linear":
            ax.locator_params(axis="x", nbins=4)
    if len(shown) > 1:
        keys = [Patch(color=GREY, alpha=0.25, linewidth=0, label="error of the reference")]
        if any(panel.peaks for panel in shown.values()):
            keys.append(Patch(**style.SHADE, label="in a panel of its own"))
        axes[0].figure.legend(handles=keys, loc="outside upper center", ncols=2)
    if not run.given_axes:
        panels.say_what_is_left_out(axes[0], run, every, shown)
    return stacked(columns)


def layout_of_ratios(run: Run) -> Layout:
    count = len(panels.chosen(run, _all_panels(run)))
    if count == 1 and run.panel is None:
        return Layout((6.2, 3.9))
    return Layout(panels.size_of(run, count, panels.in_a_row(count)), type_size=panels.SMALL_TYPE)


def _pairs(run: Run) -> list[Tension]:
    """Return those that fit, which are the ones that disagree most, in the config's order."""
    largest = sorted(run.tensions, key=lambda x: -abs(x.pull))[:_MOST_PAIRS]
    return [tension for tension in run.tensions if tension in largest]


def layout(run: Run) -> Layout:
    if experiments.have_one_range(run):
        return Layout((5.2, 1.7 + 0.32 * len(next(iter(experiments.by_channel(run).values())))))
    return Layout((panels.PAGE[0], 0.9 + 0.23 * len(_pairs(run))), type_size=panels.SMALL_TYPE)


def _name_of_pair(config: Config, tension: Tension) -> str:
    table = config.table(tension.first)
    channel = symbols.of_channel(str(table and table.channel), style.literal)
    names = style.literal(f"{tension.first} − {tension.second}")
    return f"{channel}: {names}"


def _differences(ax: Axes, run: Run) -> Columns:
    """Draw each two tables of a channel over all that they have in common."""
    pairs = _pairs(run)
    marks = marks_of_tables(run.config)
    for n, x in enumerate(pairs):
        shares = 100 * np.array([x.difference, x.error]) / x.size
        ax.errorbar(shares[0], n, xerr=shares[1], capsize=2.5, markersize=4, elinewidth=1, **marks[x.first])
        pull = rf"${pull_cell(x.pull).text}\sigma$, {x.span.lowest:.2f}–{x.span.highest:.2f} GeV"
        ax.text(1.01, n, pull, transform=ax.get_yaxis_transform(), va="center")
    ax.axvline(0, color=GREY, linewidth=0.6)
    ax.set_yticks(range(len(pairs)), [_name_of_pair(run.config, x) for x in pairs])
    ax.margins(x=0.05)
    ax.set(xlabel=r"difference of their $a_\mu$ in per cent", ylim=(len(pairs) - 0.5, -0.5))
    ax.tick_params(axis="y", length=0)
    if more := len(run.tensions) - len(pairs):
        panels.not_shown(ax, f"{more} pairs that agree better")
    return from_rows(
        [
            {"name": f"{x.first} − {x.second}", "difference": x.difference, "error": x.error, "a_mu": x.size}
            | {"sqrt_s_min [GeV]": x.span.lowest, "sqrt_s_max [GeV]": x.span.highest}
            for x in pairs
        ]
    )


def a_mu(axes: Sequence[Axes], run: Run) -> Columns:
    (ax,) = axes
    if not experiments.have_one_range(run):
        return _differences(ax, run)
    span, points = experiments.a_mu_of_each(run)
    values = np.array([point.result.value for point in points])
    errors = np.array([known_error(point.result) for point in points])
    label, scale = style.scaled(r"$a_\mu$", "", values, 10)
    marks = marks_of_tables(run.config)
    for n, point in enumerate(points):
        own = marks[point.name] if point.is_table else {"color": "black", "marker": "*"}
        ax.errorbar(
            values[n] * scale,
            n,
            xerr=errors[n] * scale,
            capsize=3,
            markersize=4 if point.is_table else 7,
            **own,
        )
    ax.set_yticks(range(len(points)), [style.literal(point.name) for point in points])
    ax.margins(x=0.08)
    ax.set(xlabel=f"{label}, {span}", ylim=(len(points) - 0.5, -0.5))
    ax.tick_params(axis="y", length=0)
    return {"name": [point.name for point in points], "a_mu": values, "error": errors}
