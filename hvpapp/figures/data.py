"""Measured tables over the prediction, with their pulls."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes

from hvpapp.analysis.runs.run import Run
from hvpapp.analysis.tables.comparison import Comparison, comparison_columns, prediction_lines, with_points
from hvpapp.analysis.theory.curves import TRUNCATION, Curves
from hvpapp.base.errors import NothingToDraw
from hvpapp.figures import panels, series, style
from hvpapp.figures.canvas import Layout, drop_titles, figure_files, mark_as_doubted, new_figure, styled
from hvpapp.figures.predictions import mark_thresholds
from hvpapp.figures.table_marks import Marks, marks_by_channel, marks_of_tables
from hvpapp.observables.theory.theory import Theory
from hvpapp.output import symbols
from hvpapp.output.media.csv_text import Columns, labelled, stacked

if TYPE_CHECKING:
    from hvpapp.analysis.fitting.fit import Fit

_X_LABELS = {"sqrt_s": style.ENERGY, "s": r"$q^2$ [GeV$^2$]", "Q2": r"$Q^2$ [GeV$^2$]", "x0": style.TIME}
_POWER_OF_ENERGY = {"sqrt_s": 1, "s": 2}
_NOT_COUNTED = "0.6"
# More panels than this cannot be read.
_MOST_TABLES = 6
_Y_LABELS = {
    "cross_section": (r"$\sigma$", "nb"),
    "r_ratio": ("$R$", ""),
    "form_factor_squared": ("$|F_V|^2$", ""),
    "correlator": ("$G$", "GeV$^3$"),
    "pi_hat": (r"$\hat\Pi$", ""),
}


def _layout_for(tables: int, *, is_one_panel: bool = False) -> Layout:
    columns = min(tables, 2)
    rows = math.ceil(tables / columns)

    def subplots(figure: Any) -> Any:
        """Return the panels of the tables as a first row, and those of their pulls as a second."""
        grid = figure.add_gridspec(rows, columns)
        pairs = [grid[n].subgridspec(2, 1, height_ratios=(3, 1), hspace=0).subplots() for n in range(tables)]
        return np.array(pairs).T.squeeze()

    if is_one_panel:
        return Layout((panels.COLUMN, 3.6), 2, subplots, panels.SMALL_TYPE)
    if tables == 1:
        return Layout((4.8, 4.8), 2, subplots)
    return Layout((panels.PAGE[0], 2.7 * rows + 0.3), 2 * tables, subplots, panels.SMALL_TYPE)


def _drawn(run: Run) -> dict[str, Comparison]:
    if not (compared := with_points(run.comparisons)):
        raise NothingToDraw("a table that a theory can be compared with")
    return panels.chosen(run, compared, _MOST_TABLES, 2)


def layout(run: Run) -> Layout:
    return _layout_for(len(_drawn(run)), is_one_panel=run.panel is not None)


def data(axes: Sequence[Axes], run: Run) -> Columns:
    """Draw the tables on the first half of the axes, and their pulls on the second."""
    comparisons = _drawn(run)
    marks = marks_of_tables(run.config)
    tables: list[Columns] = [comparison_columns(*item) for item in comparisons.items()]
    for n, (name, c) in enumerate(comparisons.items()):
        label = _label(name, c.chi2_with_truncation, c)
        lines = _draw(axes[n], axes[len(comparisons) + n], label, c, marks[name])
        tables.append(labelled("data", name, lines))
    panels.say_what_is_left_out(axes[0], run, with_points(run.comparisons), comparisons)
    return stacked(tables)


def render_fit(
    comparisons: Mapping[str, Comparison], fit: "Fit", *, has_title: bool, is_doubted: bool
) -> dict[str, bytes]:
    made = _layout_for(len(comparisons))
    marks = marks_by_channel(dict.fromkeys(comparisons))
    with styled(made.type_size):
        figure = new_figure(made.size)
        axes = np.ravel(made.subplots(figure))
        for n, (name, c) in enumerate(comparisons.items()):
            _draw(axes[n], axes[len(comparisons) + n], _label(name, fit.shares[name].chi2, c), c, marks[name])
        if not has_title:
            drop_titles(figure)
        elif is_doubted:
            mark_as_doubted(figure)
        return figure_files("fit", figure)


def _label(name: str, chi2: float | None, c: Comparison) -> str:
    label = style.literal(name)
    if chi2 is not None:
        label += rf", $\chi^2/N$ = {chi2:.4g}/{c.counted.sum()}"
    if c.table.fitted_scales[1] != 1:
        label += f"\n(curves × {1 / c.table.fitted_scales[1]:.4f}, as fitted)"
    return label


def _draw(ax: Axes, pull_ax: Axes, label: str, c: Comparison, own: Marks) -> Columns:
    theory = c.theory
    lines = prediction_lines(c)
    variable = c.table.data.variable
    scale = _draw_values(ax, theory, label, c, lines, own)
    _draw_pulls(pull_ax, theory, c, lines, scale, own)
    pull_ax.set_xlabel(_X_LABELS[variable])
    outside = c.table.function.why_it_ends(theory)
    for panel in (ax, pull_ax):
        if c.spans_decades:
            style.logarithmic_energy(panel)
        panel.set_xlim(lines["x"][0], lines["x"][-1])
        style.shade_outside(panel, *c.table.valid_range(theory), outside)
        if variable in _POWER_OF_ENERGY:
            mark_thresholds(panel, theory, _POWER_OF_ENERGY[variable], named=panel is ax)
    ax.tick_params(labelbottom=False)
    style.legend(
        ax, symbols.masses(theory), 3 if ax.xaxis.label.get_fontsize() == style.RC["font.size"] else 2
    )
    return lines


def _marks(c: Comparison, own: Marks, *, is_counted: bool = True) -> Marks:
    colour = own["color"] if is_counted else _NOT_COUNTED
    return own | {"color": colour, "markersize": 2.5 if len(c.x) < 100 else 1.5, "linewidth": 0.7}


def _draw_values(ax: Axes, theory: Theory, label: str, c: Comparison, lines: Curves, own: Marks) -> float:
    """Draw the points over the prediction, and return the factor that the axis states."""
    observable = str(c.table.entry.observable)
    measured = c.measured
    # Its noisy end may be negative, and is then drawn at |G| with open marks.
    is_logarithmic = observable == "correlator"
    symbol, unit = ("$|F_V|$", "") if c.table.data.is_modulus else _Y_LABELS[observable]
    y_label, scale = style.scaled(symbol, unit, [1] if is_logarithmic else measured)
    ax.set_ylabel(y_label)
    x = lines["x"]
    if theory.traits.is_series:
        lowest, highest = c.table.valid_range(theory)
        series.with_bands(ax, x, lines, (x >= lowest) & (x <= highest), scale)
    else:
        series.beside(ax, x, lines, theory.order, scale)

    y = measured * scale
    errors = c.measured_error * scale
    is_mirrored = is_logarithmic & (y < 0)
    if is_mirrored.any():
        marks = _marks(c, own)
        marks.update(markerfacecolor="white", markeredgewidth=0.6)
        ax.errorbar(c.x[is_mirrored], -y[is_mirrored], errors[is_mirrored], label="$-G$", **marks)
    for is_counted, name in ((False, None), (True, label)):
        chosen = (c.counted == is_counted) & ~is_mirrored
        ax.errorbar(
            c.x[chosen], y[chosen], errors[chosen], label=name, **_marks(c, own, is_counted=is_counted)
        )
    if not is_logarithmic:
        style.frame(ax, y - errors, y + errors, c.prediction[c.counted] * scale)
        return scale
    predicted = lines[theory.order][x >= c.x[c.counted].min(initial=x[-1])]
    shown = np.concatenate([np.abs(measured[measured != 0]), predicted[predicted > 0]])
    ax.set_yscale("log")
    if shown.size:
        ax.set_ylim(shown.min() / 3, shown.max() * 3)
    return scale


def _draw_pulls(ax: Axes, theory: Theory, c: Comparison, lines: Curves, scale: float, own: Marks) -> None:
    """Draw the pulls, or for a table without errors the plain differences."""
    if c.pulls is None:
        y = (c.measured - c.prediction) * scale
        ax.set_ylabel("data − theory")
    else:
        y = c.pulls
        ax.set_ylabel("pull")
    for is_counted in (False, True):
        chosen = c.counted == is_counted
        ax.plot(c.x[chosen], y[chosen], **_marks(c, own, is_counted=is_counted))
    if c.pulls is not None:
        ax.axhspan(-1, 1, color="0.88", linewidth=0, zorder=0)
        # The theory's error, in the units of the pulls.
        error = np.hypot(lines[f"{theory.order} error"], lines.get(TRUNCATION, 0))
        spread = np.interp(c.x, lines["x"], error) / c.measured_error
        rising = np.argsort(c.x)
        style.fill(ax, c.x[rising], 0 * c.x, spread[rising], style.LINES[theory.order]["color"], 0.13)
        largest = np.abs(y[c.counted]).max(initial=0) or np.abs(y).max()
        reach = 1.15 * max(largest, 2.5)
        ax.set_ylim(-reach, reach)
    ax.axhline(0, color=style.GREY, linewidth=0.6)
