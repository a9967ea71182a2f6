"""Figures of the corrections for a box."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from hvpapp.analysis.runs import volume
from hvpapp.analysis.runs.run import Run
from hvpapp.analysis.runs.volume import LEVELS, SIDE
from hvpapp.analysis.theory.curves import X0
from hvpapp.figures import style
from hvpapp.figures.style import COLOURS, GREY, LINES
from hvpapp.observables.common.constants import HBAR_C
from hvpapp.observables.resummed.source import RESUMMED
from hvpapp.observables.volume.methods import VolumeMethod
from hvpapp.output import symbols
from hvpapp.output.media.csv_text import Columns

_SIDE = "$L$ [fm]"


def by_size(axes: Sequence[Axes], run: Run) -> Columns:
    (ax,) = axes
    (theory, description, table) = volume.by_size(run)
    methods = [method for method in LINES if method in table]
    best: VolumeMethod = RESUMMED if RESUMMED in table else "NNLO"
    label, scale = style.scaled(r"$a_\mu - a_\mu(L)$", "", table[best], 10)
    # A short T can make the correction change its sign.
    is_positive = table[best].min() > 0.003 * table[best].max()
    ax.set(xlabel=_SIDE, ylabel=label, yscale="log" if is_positive else "linear")
    (below,) = style.panels_below(ax, 0.5)
    # Where it is zero, a ratio to it says nothing.
    size = np.where(is_positive | (table[best] > 0.03 * table[best].max()), table[best], np.nan)
    for panel, factor in ((ax, scale), (below, 1 / size)):
        for method in methods:
            panel.plot(table[SIDE], table[method] * factor, **LINES[method])
        style.fill(
            panel,
            table[SIDE],
            table[best] * factor,
            table[f"{best} total error"] * factor,
            LINES[best]["color"],
            0.2,
        )
    below.set(ylabel=f"over {best}")
    if marked := volume.of_first_ensemble(run, best):
        name, L, correction = marked
        for panel, y in ((ax, scale * correction), (below, 1)):
            panel.plot(L, y, "o", color="black", markersize=4.5, label=style.literal(name), zorder=4)
    style.thresholds(ax, {r"$M_\pi L = 4$": 4 * HBAR_C / theory.mass})
    style.legend(ax, f"{symbols.masses(theory)}, {description}")
    return table


def integrand(axes: Sequence[Axes], run: Run) -> Columns:
    (ax,) = axes
    (theory, description, table) = volume.integrand(run)
    label, scale = style.scaled(r"$w\,(G - G_\mathrm{box})$", "fm$^{-1}$", table["NNLO"], 10)
    methods = [method for method in LINES if method in table]
    for method in methods:
        ax.plot(table[X0], table[method] * scale, **LINES[method])
    ax.set(xlabel=style.TIME, ylabel=label, xlim=(0, table[X0][-1]))
    # The N3LO term grows as 1/x₀, and must not set the range.
    style.frame(ax, [0], *(table[method] * scale for method in methods if method != "N3LO"), room=0.15)
    style.legend(ax, f"{symbols.masses(theory)}, {description}")
    return table


def levels(axes: Sequence[Axes], run: Run) -> Columns:
    (ax,) = axes
    (theory, _, table) = volume.levels(run)
    for n in range(1, LEVELS + 1):
        free, level = (table[f"{kind} {n} [GeV]"] for kind in ("free level", "level"))
        ax.plot(table[SIDE], free, "--", color=GREY, linewidth=0.8, label="free pions" if n == 1 else None)
        ax.plot(table[SIDE], level, color=COLOURS[0], label="with the ρ" if n == 1 else None)
    ax.axhline(theory.rho_mass, color=COLOURS[3], linewidth=0.8, linestyle=":", label=r"$\delta = 90^\circ$")
    lowest = np.min(table["level 1 [GeV]"])
    ax.set(xlabel=_SIDE, ylabel="$E_n$ [GeV]", ylim=(0.93 * lowest, max(theory.rho_mass + 0.3, 1.3 * lowest)))
    style.legend(ax, symbols.masses(theory))
    return table
