"""Measured cross sections against each other: as ratios, and by their a_μ."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes

from hvpapp.analysis.runs.experiments import a_mu_of_each, of_one_channel, ratios_to_reference
from hvpapp.analysis.runs.run import Run
from hvpapp.figures import style
from hvpapp.figures.canvas import Layout
from hvpapp.figures.style import COLOURS, GREY
from hvpapp.observables.uncertainty.result import known_error
from hvpapp.output.media.csv_text import Columns, from_rows


def ratios(axes: Sequence[Axes], run: Run) -> Columns:
    (ax,) = axes
    divided = ratios_to_reference(run)
    rows = []
    for (name, (energy, ratio, error)), colour, marker in zip(
        divided.tables.items(), cycle(COLOURS), cycle(style.MARKERS)
    ):
        ax.errorbar(
            energy,
            ratio,
            error,
            fmt=marker,
            color=colour,
            markersize=2,
            linewidth=0.6,
            label=style.literal(name),
        )
        points = zip(energy, ratio, error, strict=True)
        rows += [{"data": name, "sqrt_s [GeV]": x, "ratio": y, "error": dy} for x, y, dy in points]
    energy, error = divided.band
    ax.axhline(1, color="black", linewidth=0.8)
    style.fill(ax, energy, np.ones(energy.size), error, GREY, 0.25, f"error of {divided.reference}")
    deviations = np.concatenate([np.abs(ratio - 1) + error for _, ratio, error in divided.tables.values()])
    reach = min(1.5 * np.quantile(deviations, 0.85) + 0.005, 1.2)
    if energy[-1] > 10 * energy[0]:
        style.logarithmic_energy(ax)
    ax.set(
        xlabel=style.ENERGY,
        ylabel=f"$R$ over {divided.reference}",
        ylim=(1 - reach, 1 + reach),
        xlim=energy[[0, -1]],
    )
    style.legend(ax, None, 4)
    return from_rows(rows)


def layout_of_ratios(run: Run) -> Layout:
    of_one_channel(run)
    return Layout((6.2, 3.9))


def layout(run: Run) -> Layout:
    return Layout((5.2, 1.7 + 0.32 * len(of_one_channel(run))))


def a_mu(axes: Sequence[Axes], run: Run) -> Columns:
    (ax,) = axes
    span, points = a_mu_of_each(run)
    values = np.array([point.result.value for point in points])
    errors = np.array([known_error(point.result) for point in points])
    label, scale = style.scaled(r"$a_\mu$", "", values, 10)
    colours = cycle(COLOURS)
    for n, point in enumerate(points):
        colour = next(colours) if point.is_table else "black"
        marker = "o" if point.is_table else "s"
        ax.errorbar(
            values[n] * scale, n, xerr=errors[n] * scale, fmt=marker, color=colour, capsize=3, markersize=4
        )
    ax.set_yticks(range(len(points)), [style.literal(point.name) for point in points])
    ax.margins(x=0.08)
    ax.set(xlabel=f"{label}, {span}", ylim=(len(points) - 0.5, -0.5))
    ax.tick_params(axis="y", length=0)
    return {"name": [point.name for point in points], "a_mu": values, "error": errors}
