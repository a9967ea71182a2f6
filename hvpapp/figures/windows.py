"""Figures of the windows: their integrands, and their dependence on the pion mass."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes

from hvpapp.analysis.runs.run import Run
from hvpapp.analysis.theory import curves
from hvpapp.analysis.theory.curves import MASS, TRUNCATION, X0
from hvpapp.analysis.theory.model_function import ModelFunction
from hvpapp.figures import series, style
from hvpapp.figures.style import COLOURS, LINES, TIME
from hvpapp.output import symbols
from hvpapp.output.media.csv_text import Columns

# Windows that are open at late times coincide there, so each shows through the gaps of the next.
_DASHES = ("-", "-", "-", (0, (5, 2)), (0, (2, 2)), (0, (1, 3)), (0, (6, 2, 1, 2)))
_WHOLE = "0.78"
# A logarithmic axis reaches this factor below the integrand at the last time.
_BELOW_THE_END = 3


def integrands(axes: Sequence[Axes], run: Run) -> Columns:
    """Draw Θ w G for each window. A series grows so fast at early times that its axis is logarithmic."""
    (ax,) = axes
    table = run[curves.window_integrands]
    theory = run.config.theory
    x0 = table[X0]
    whole = table["no window [1/fm]"]
    is_series = theory.traits.is_series
    label, scale = style.scaled(
        r"$\Theta\,w\,G$", "fm$^{-1}$", whole[x0 >= np.median(x0)] if is_series else whole, 10
    )
    ax.set(xlabel=TIME, ylabel=label, xlim=(0, x0[-1]))
    ax.plot(x0, whole * scale, color=_WHOLE, linewidth=5, label="no window", zorder=1.5)

    holds = np.ones(x0.size, bool)
    thin = []
    if is_series:
        function = ModelFunction("correlator")
        holds = series.where_it_holds(x0, whole, table[TRUNCATION], function.valid_range(theory, "N3LO"))
        reason = series.why_thin(holds, whole, table[TRUNCATION], function.why_it_ends(theory, "N3LO"))
        thin = series.thin_key(holds, reason)
        total = np.hypot(table[TRUNCATION], table["no window error"])
        style.fill(
            ax, x0[holds], scale * whole[holds], scale * total[holds], COLOURS[0], 0.2, "with truncation"
        )

    style.fill(ax, x0[holds], scale * whole[holds], scale * table["no window error"][holds], "black")

    colours = style.window_colours(run.config.settings.windows)
    for (name, colour), dashes in zip(colours.items(), cycle(_DASHES)):
        y = table[f"window.{name} [1/fm]"] * scale
        error = table[f"window.{name} error"] * scale
        series.band(ax, x0, y, error, holds, color=colour, linestyle=dashes, label=style.literal(name))

    positive = scale * whole[whole > 0]
    if is_series and positive.size:
        lowest = max(positive.min() / _BELOW_THE_END, positive.max() * 1e-7)
        ax.set(yscale="log", ylim=(lowest, 2 * positive.max()))
        ax.minorticks_off()
    else:
        style.frame(ax, [0], whole * scale)
    style.legend(ax, f"{symbols.masses(theory)}, {LINES[theory.order]['label']}", 4 if is_series else 5, thin)
    return table


def by_mass(axes: Sequence[Axes], run: Run) -> Columns:
    (ax,) = axes
    table = run[curves.windows_by_mass]
    theory = run.config.theory
    mass = 1000 * table[MASS]
    label, scale = style.scaled(r"$a_\mu^{\pi\pi}$", "", table["a_mu"], 10)
    style.band(ax, mass, table["a_mu"] * scale, table["a_mu error"] * scale, color="black", label="total")
    for name, colour in style.window_colours(run.config.settings.windows).items():
        y = table[f"window.{name}"]
        error = table[f"window.{name} error"]
        style.band(ax, mass, y * scale, error * scale, color=colour, label=style.literal(name))
    ax.set(xlabel=r"$M_\pi$ [MeV]", ylabel=label, ylim=(0, None))
    style.thresholds(ax, {"": 1000 * theory.mass}, named=False)
    style.legend(ax, f"resummed; dotted: {symbols.masses(theory)}", 5)
    return table
