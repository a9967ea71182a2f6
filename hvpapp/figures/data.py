"""Measured tables over the prediction, with their pulls."""

import math
from collections.abc import Sequence

import gvar
import numpy as np
from matplotlib.axes import Axes

from hvpapp.analysis.comparison import Comparison, compare_all, comparison_rows, predict
from hvpapp.analysis.curves import orders_of, with_error
from hvpapp.config.loading import Config
from hvpapp.figures import style
from hvpapp.figures.predictions import mark_energy_axis, mark_time_axis
from hvpapp.observables.chiral.four_pion_channels import CHANNELS
from hvpapp.observables.constants import REACH
from hvpapp.output.csv_text import Columns, from_rows

_X_LABELS = {
    "sqrt_s": r"$\sqrt{s}$ [GeV]",
    "s": r"$q^2$ [GeV$^2$]",
    "Q2": r"$Q^2$ [GeV$^2$]",
    "x0": r"$x_0$ [fm]",
}
_Y_LABELS = {
    "cross_section": r"$\sigma$ [nb]",
    "r_ratio": "$R$",
    "form_factor_squared": "$|F_V|^2$",
    "correlator": r"$G$ [GeV$^3$]",
    "pi_hat": r"$\hat\Pi$",
}


def data(axes: Sequence[Axes], config: Config) -> Columns:
    """The first half of the axes takes the tables, and the second half their pulls."""
    comparisons = compare_all(config)
    rows = comparison_rows(comparisons)
    for n, (name, comparison) in enumerate(comparisons.items()):
        lines = _draw(axes[n], axes[len(comparisons) + n], config, name, comparison)
        rows += [
            {"data": name} | dict(zip(lines, row, strict=True)) for row in zip(*lines.values(), strict=True)
        ]
    return from_rows(rows)


def _draw(ax: Axes, pull_ax: Axes, config: Config, name: str, c: Comparison) -> Columns:
    measured, model = c.measurement, config.model
    inside = measured.x[c.in_range]
    margin = 0.2 * np.ptp(inside) or 0.1 * abs(inside[0]) or 0.01
    left = inside.min() - margin if measured.variable == "s" else max(inside.min() - margin, inside.min() / 2)
    x = np.linspace(left, inside.max() + margin, 30 if c.entry.channel in CHANNELS else 200)
    lines = {"x": x}
    for order in orders_of(model):
        lines |= with_error(order, predict(model, c.entry, measured.variable, x, order))
    style.orders(ax, x, lines)

    others = ~c.in_range & (measured.x >= x[0]) & (measured.x <= x[-1])
    chi2 = "" if c.chi2 is None else rf": $\chi^2$ = {c.chi2:.1f} for {inside.size} points"
    for chosen, colour, label in ((c.in_range, "black", style.literal(name) + chi2), (others, "0.6", None)):
        error = None if measured.error is None else measured.error[chosen]
        ax.errorbar(
            measured.x[chosen],
            measured.y[chosen],
            error,
            fmt="o",
            color=colour,
            markersize=2.5,
            linewidth=0.8,
            label=label,
        )
    ax.set(ylabel=_Y_LABELS[str(c.entry.observable)])
    if c.entry.observable == "correlator" and (measured.y[c.in_range] > 0).all():
        ax.set_yscale("log", nonpositive="mask")

    if c.pulls is None:
        pull_ax.plot(
            inside, measured.y[c.in_range] - gvar.mean(c.prediction), "o", color="black", markersize=2.5
        )
    else:
        pull_ax.axhspan(-1, 1, color=style.COLOURS[0], alpha=0.12, linewidth=0)
        pull_ax.plot(inside, c.pulls, "o", color="black", markersize=2.5)
    pull_ax.axhline(0, color=style.GREY, linewidth=0.6)
    pull_ax.set(xlabel=_X_LABELS[measured.variable], ylabel="data − theory" if c.pulls is None else "pull")
    pull_ax.margins(y=0.12)

    for panel in (ax, pull_ax):
        panel.set_xlim(x[0], x[-1])
        if measured.variable == "x0":
            mark_time_axis(panel, config)
        elif measured.variable == "Q2":
            style.beyond_reach(panel, (REACH**2, math.inf))
        else:
            mark_energy_axis(panel, config, power=1 if measured.variable == "sqrt_s" else 2)
    ax.tick_params(labelbottom=False)
    ax.legend(loc="best")
    return lines
