"""Measured tables over the prediction, with their pulls."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import gvar
import numpy as np
from matplotlib.axes import Axes

from hvpapp.analysis.comparison import Comparison, comparison_rows, prediction_lines
from hvpapp.analysis.curves import TRUNCATION
from hvpapp.analysis.run import Run
from hvpapp.figures import style
from hvpapp.figures.canvas import figure_files, new_figure, styled
from hvpapp.figures.predictions import mark_thresholds
from hvpapp.observables.resummed.source import RESUMMED
from hvpapp.observables.theory.theory import Theory
from hvpapp.output import symbols
from hvpapp.output.csv_text import Columns, from_rows

if TYPE_CHECKING:
    from hvpapp.analysis.fit import Fit

_X_LABELS = {"sqrt_s": style.ENERGY, "s": r"$q^2$ [GeV$^2$]", "Q2": r"$Q^2$ [GeV$^2$]", "x0": style.TIME}
_Y_LABELS = {
    "cross_section": (r"$\sigma$", "nb"),
    "r_ratio": ("$R$", ""),
    "form_factor_squared": ("$|F_V|^2$", ""),
    "correlator": ("$G$", "GeV$^3$"),
    "pi_hat": (r"$\hat\Pi$", ""),
}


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
    comparisons, theory = run.comparisons, run.config.theory
    rows = comparison_rows(comparisons)
    for n, (name, c) in enumerate(comparisons.items()):
        lines = _draw(axes[n], axes[len(comparisons) + n], theory, _label(name, c.chi2_with_truncation, c), c)
        rows += [
            {"data": name} | dict(zip(lines, row, strict=True)) for row in zip(*lines.values(), strict=True)
        ]
    return from_rows(rows)


def render_fit(comparisons: Mapping[str, Comparison], theory: Theory, fit: "Fit") -> dict[str, bytes]:
    with styled():
        figure = new_figure(size(len(comparisons)))
        axes = np.ravel(subplots(figure, len(comparisons)))
        for n, (name, c) in enumerate(comparisons.items()):
            _draw(axes[n], axes[len(comparisons) + n], theory, _label(name, fit.shares[name].chi2, c), c)
        return figure_files("fit", figure)


def _label(name: str, chi2: float | None, c: Comparison) -> str:
    return style.literal(name) + ("" if chi2 is None else rf", $\chi^2/N$ = {chi2:.4g}/{c.counted.sum()}")


def _draw(ax: Axes, pull_ax: Axes, theory: Theory, label: str, c: Comparison) -> Columns:
    table, observable = c.table, str(c.table.entry.observable)
    variable, measured = table.data.variable, gvar.mean(c.measured)
    lines = prediction_lines(theory, c)
    x, is_correlator = lines["x"], observable == "correlator"
    is_logarithmic = is_correlator and (measured[c.counted] > 0).all()
    y_label, scale = style.scaled(*_Y_LABELS[observable], [1] if is_logarithmic else measured)
    style.orders(ax, x, lines, scale)

    errors, residuals = gvar.sdev(c.measured) * scale, (measured - gvar.mean(c.prediction)) * scale
    for chosen, colour in ((~c.counted, "0.6"), (c.counted, "black")):
        marks: dict[str, Any] = {
            "color": colour,
            "markersize": 2.5 if len(c.x) < 100 else 1.5,
            "linewidth": 0.7,
        }
        ax.errorbar(
            c.x[chosen],
            measured[chosen] * scale,
            errors[chosen],
            fmt="o",
            label=label if colour == "black" else None,
            **marks,
        )
        pull_ax.plot(c.x[chosen], (residuals if c.pulls is None else c.pulls)[chosen], "o", **marks)
    ax.set(ylabel=y_label)
    top = lines[theory.order] * scale
    if is_logarithmic:
        shown = np.concatenate([measured[measured > 0], top[x >= c.x[c.counted].min(initial=x[-1])]])
        ax.set(yscale="log", ylim=(shown.min() / 3, shown.max() * 3) if shown.min() > 0 else None)
    else:
        style.frame(
            ax,
            measured * scale - errors,
            measured * scale + errors,
            gvar.mean(c.prediction)[c.counted] * scale,
        )

    if c.pulls is not None:
        pull_ax.axhspan(-1, 1, color="0.88", linewidth=0, zorder=0)
        # The theory's error, in the units of the pulls.
        order = np.argsort(c.x)
        spread = (
            np.interp(c.x, x, np.hypot(lines[f"{theory.order} error"], lines.get(TRUNCATION, 0)))
            * scale
            / errors
        )
        style.fill(pull_ax, c.x[order], 0 * c.x, spread[order], style.LINES[theory.order]["color"], 0.13)
        reach = 1.15 * max(np.abs(c.pulls[c.counted]).max(initial=0) or np.abs(c.pulls).max(), 2.5)
        pull_ax.set_ylim(-reach, reach)
    pull_ax.axhline(0, color=style.GREY, linewidth=0.6)
    pull_ax.set(xlabel=_X_LABELS[variable], ylabel="data − theory" if c.pulls is None else "pull")
    for panel in (ax, pull_ax):
        panel.set_xlim(x[0], x[-1])
        style.shade_outside(
            panel,
            *table.valid_range(theory),
            "beyond the model" if theory.order == RESUMMED else "series fails",
        )
        if variable in ("sqrt_s", "s"):
            mark_thresholds(panel, theory, 1 if variable == "sqrt_s" else 2, named=panel is ax)
    ax.tick_params(labelbottom=False)
    style.legend(ax, symbols.masses(theory), 3)
    return lines
