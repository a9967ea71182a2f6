"""Figures of the model's functions."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from hvpapp.analysis import curves
from hvpapp.analysis.curves import MASS, Q2, SQRT_S, TRUNCATION, X0, Curves, S
from hvpapp.analysis.model_function import ModelFunction
from hvpapp.analysis.run import Run
from hvpapp.base.arrays import Array
from hvpapp.figures import style
from hvpapp.figures.style import COLOURS, ENERGY, LINES, TIME
from hvpapp.observables.common.kinematics import CHARGE_CHANNELS
from hvpapp.observables.resummed.source import RESUMMED
from hvpapp.observables.theory.theory import Theory
from hvpapp.output import symbols
from hvpapp.output.csv_text import Columns

_CHANNEL_LABELS = dict(zip(CHARGE_CHANNELS, (r"$\pi^+\pi^-2\pi^0$", r"$2\pi^+2\pi^-$"), strict=True))
_MOMENTUM = r"$Q^2$ [GeV$^2$]"
_MAX_WINDOWS = 7


def mark_thresholds(ax: Axes, theory: Theory, power: int = 1, *, named: bool = True) -> None:
    """Mark the two- and four-pion thresholds on an axis in √s, or in s with power = 2."""
    places = {"2π": (2 * theory.mass) ** power, "4π": (4 * theory.mass) ** power}
    style.thresholds(ax, places, named=named)


def _by_order(
    ax: Axes, run: Run, x: Array, table: Curves, valid: tuple[float, float], scale: float | Array = 1.0
) -> None:
    """Draw all orders. Beside another source, the series sets the range only where it is `valid`."""
    theory = run.config.theory
    style.orders(ax, x, table, scale)
    if theory.traits.has_pieces:
        style.frame(ax, table[theory.order] * scale, [0])
        style.legend(ax, symbols.masses(theory))
        return
    if theory.traits.is_series:
        style.frame(ax, *(table[order] * scale for order in curves.orders_of(theory)))
    else:
        inside = (x >= valid[0]) & (x <= valid[1])
        series = [(table[order] * scale)[inside] for order in ("NLO", theory.traits.chiral_order)]
        style.frame(ax, table[theory.order] * scale, *series, room=0.15)
    style.shade_outside(ax, *valid)
    style.legend(ax, symbols.masses(theory))


def _valid(run: Run, name: str) -> tuple[float, float]:
    return ModelFunction(name).valid_range(run.config.theory, "N3LO")


def _over_energy(ax: Axes, run: Run, x: Array, table: Curves, highest: float, scale: float = 1.0) -> None:
    if x[-1] > 10 * x[0]:
        style.logarithmic_energy(ax)
    ax.set_xlim(0.92 * x[0], x[-1])
    _by_order(ax, run, x, table, (0, highest), scale)
    mark_thresholds(ax, run.config.theory)


def pi_hat(axes: Sequence[Axes], run: Run) -> Columns:
    (ax,) = axes
    table = run[curves.pi_hat]
    label, scale = style.scaled(r"$\hat\Pi(-Q^2)$", "", table[run.config.theory.order])
    ax.set(xlabel=_MOMENTUM, ylabel=label, xlim=(0, table[Q2][-1]))
    _by_order(ax, run, table[Q2], table, (0, -_valid(run, "pi_hat")[0]), scale)
    return table


def r_ratio(axes: Sequence[Axes], run: Run) -> Columns:
    (ax,) = axes
    table = run[curves.r_ratio]
    ax.set(xlabel=ENERGY, ylabel="$R(s)$")
    _over_energy(ax, run, table[SQRT_S], table, math.sqrt(_valid(run, "r_ratio")[1]))
    return table


def phase(axes: Sequence[Axes], run: Run) -> Columns:
    (ax,) = axes
    table = run[curves.phase]
    ax.set(xlabel=ENERGY, ylabel=r"$\delta(s)$ [degrees]")
    shown = {name: column for name, column in table.items() if not name.startswith("NLO")}
    ax.set_xlim(0.92 * table[SQRT_S][0], table[SQRT_S][-1])
    style.orders(ax, table[SQRT_S], shown, 180 / math.pi)
    style.frame(ax, np.degrees(table.get(RESUMMED, table[run.config.theory.order])))
    style.shade_outside(ax, 0, math.sqrt(_valid(run, "phase")[1]))
    mark_thresholds(ax, run.config.theory)
    style.legend(ax, symbols.masses(run.config.theory))
    return table


def form_factor(axes: Sequence[Axes], run: Run) -> Columns:
    (ax,) = axes
    table = run[curves.form_factor]
    ax.set(xlabel=r"$q^2$ [GeV$^2$]", ylabel=r"$|F_V(q^2)|^2$", xlim=table[S][[0, -1]])
    _by_order(ax, run, table[S], table, _valid(run, "form_factor_squared"))
    if run.config.theory.traits.uses_rho:
        peaked = table[run.config.theory.order]
        ax.set(yscale="log", ylim=(0.7 * peaked.min(), 1.6 * peaked.max()))
    else:
        ax.set_ylim(0, None)
    mark_thresholds(ax, run.config.theory, power=2)
    return table


def correlator(axes: Sequence[Axes], run: Run) -> Columns:
    """Draw G over its one-loop value, since G itself spans a dozen decades."""
    (ax,) = axes
    table = run[curves.correlator]
    ax.set(xlabel=TIME, ylabel=r"$G(x_0)\,/\,G_\mathrm{NLO}(x_0)$", xlim=(0, table[X0][-1]))
    one_loop = np.where(table["NLO"] > 1e-290, table["NLO"], np.nan)
    valid = _valid(run, "correlator")
    _by_order(ax, run, table[X0], table, valid, 1 / one_loop)
    shown = table[run.config.theory.order] / one_loop
    if run.config.theory.traits.is_series:
        # The chiral orders grow without bound at short times.
        shown = 3 * shown[table[X0] >= min(valid[0], table[X0][-1])]
    ax.set_ylim(0, 1.15 * np.nanmax(shown, initial=3))
    return table


def four_pion(axes: Sequence[Axes], run: Run) -> Columns:
    (ax,) = axes
    table = run[curves.four_pion]
    theory = run.config.theory
    energy = table[SQRT_S]
    style.band(ax, energy, table["R 4pi"], table["R 4pi error"], color="black", label="sum")
    for (channel, label), colour, dashes in zip(_CHANNEL_LABELS.items(), COLOURS, ("--", "-."), strict=False):
        ax.plot(energy, table[f"R {channel}"], dashes, color=colour, linewidth=1.2, label=label)
    note = "three loops"
    if not theory.traits.is_series:
        ax.plot(energy, table["R 4pi three loops"], ":", color="black", label="three loops alone")
        note = "three loops × $|F_V|^2$"
    elif theory.order != "N3LO":
        note = f"zero at {theory.order}; N³LO term"
    top = table["R 4pi"].max()
    ax.set(
        xlabel=ENERGY,
        ylabel=r"$R_{4\pi}(s)$",
        yscale="log",
        xlim=(0.98 * energy[0], energy[-1]),
        ylim=(top / 1e6, top * 4),
    )
    ax.minorticks_off()
    reach = ModelFunction("r_ratio", "4pi").valid_range(theory)[1]
    style.shade_outside(ax, 0, math.sqrt(reach), "beyond its reach")
    mark_thresholds(ax, theory)
    style.legend(ax, f"{note}; {symbols.masses(theory)}", 4 if theory.traits.is_series else 3)
    return table


def a_mu_cutoff(axes: Sequence[Axes], run: Run) -> Columns:
    (ax,) = axes
    table = run[curves.a_mu_cutoff]
    energy = table["sqrt_s_max [GeV]"]
    label, scale = style.scaled(r"$a_\mu(s < s_\mathrm{max})$", "", table[run.config.theory.order], 10)
    ax.set(xlabel=r"$\sqrt{s_\mathrm{max}}$ [GeV]", ylabel=label)
    if np.any(table.get("series fails", 0)):
        highest = energy[table["series fails"] == 0].max(initial=0)
    else:
        highest = math.inf
    _over_energy(ax, run, energy, table, highest, scale)
    return table


def window_integrands(axes: Sequence[Axes], run: Run) -> Columns:
    """Draw Θ w G for each window.

    A chiral series is shown from a little before the time at which it starts to converge.
    """
    (ax,) = axes
    table = run[curves.window_integrands]
    theory = run.config.theory
    x0 = table[X0]
    whole = table["no window [1/fm]"]
    if theory.traits.is_series:
        first = _valid(run, "correlator")[0]
    else:
        first = 0
    left = 0.8 * min(first, 0.6 * x0[-1])
    shown = x0 >= left
    label, scale = style.scaled(r"$\Theta\,w\,G$", "fm$^{-1}$", whole[shown], 10)
    style.band(
        ax,
        x0,
        whole * scale,
        table["no window error"] * scale,
        color="black",
        linewidth=1,
        label="no window",
        zorder=3,
    )
    if TRUNCATION in table:
        error = np.hypot(table[TRUNCATION], table["no window error"])
        style.fill(ax, x0, whole * scale, error * scale, COLOURS[0], 0.13, "with truncation")
    visible = [
        name
        for name in run.config.settings.windows
        if np.abs(table[f"window.{name} [1/fm]"][shown]).max() > 0.01 * np.abs(whole[shown]).max()
    ]
    for name, colour in zip(visible[:_MAX_WINDOWS], COLOURS, strict=False):
        y = table[f"window.{name} [1/fm]"]
        error = table[f"window.{name} error"]
        style.band(ax, x0, y * scale, error * scale, color=colour, label=style.literal(name))
    ax.set(xlabel=TIME, ylabel=label, xlim=(left, x0[-1]))
    style.frame(ax, [0], whole[shown] * scale)
    style.shade_outside(ax, first, math.inf)
    style.legend(
        ax, f"{symbols.masses(theory)}, {LINES[theory.order]['label']}", 3 if theory.traits.is_series else 5
    )
    return table


def windows_by_mass(axes: Sequence[Axes], run: Run) -> Columns:
    (ax,) = axes
    table = run[curves.windows_by_mass]
    theory = run.config.theory
    mass = 1000 * table[MASS]
    label, scale = style.scaled(r"$a_\mu^{\pi\pi}$", "", table["a_mu"], 10)
    style.band(ax, mass, table["a_mu"] * scale, table["a_mu error"] * scale, color="black", label="total")
    for name, colour in zip(list(run.config.settings.windows)[:_MAX_WINDOWS], COLOURS, strict=False):
        y = table[f"window.{name}"]
        error = table[f"window.{name} error"]
        style.band(ax, mass, y * scale, error * scale, color=colour, label=style.literal(name))
    ax.set(xlabel=r"$M_\pi$ [MeV]", ylabel=label, ylim=(0, None))
    style.thresholds(ax, {"": 1000 * theory.mass}, named=False)
    style.legend(ax, f"resummed; dotted: {symbols.masses(theory)}", 5)
    return table


def pade(axes: Sequence[Axes], run: Run) -> Columns:
    (ax,) = axes
    table = run[curves.approximated]
    theory = run.config.theory
    q2 = table[Q2]
    exact = table["Pi hat"]
    label, scale = style.scaled(r"$\hat\Pi(-Q^2)$", "", exact)
    ax.set(xlabel=_MOMENTUM, ylabel=label, xlim=(0, q2[-1]))
    below = style.panel_below(ax, 0.6)
    ax.plot(q2, exact * scale, color="black", linewidth=2.5, label=LINES[theory.order]["label"])
    approximants = [(f"Taylor {n}", f"Taylor, {n} terms", "--") for n in curves.TAYLOR_TERMS]
    approximants += [(f"Pade {n}/{n}", f"Padé [{n}/{n}]", "-") for n in curves.PADE_DEGREES]
    for (column, text, dashes), colour in zip(approximants, COLOURS, strict=True):
        values = table[column]
        line: dict[str, Any] = {"color": colour, "linewidth": 1.1, "linestyle": dashes}
        # No line through a pole of an approximant.
        jumps = np.abs(np.diff(values, prepend=0)) > np.ptp(exact)
        shown = np.where(jumps, np.nan, values * scale)
        ax.plot(q2, shown, label=text, **line)
        below.plot(q2[1:], np.abs(values[1:] / exact[1:] - 1), **line)
    style.frame(ax, 1.3 * exact * scale)
    below.set(ylabel="relative error", yscale="log", ylim=(2e-7, 9))
    lowest = ModelFunction("pi_hat").valid_range(theory)[0]
    for panel in (ax, below):
        style.thresholds(panel, {r"$4M_\pi^2$": 4 * theory.mass**2}, named=panel is ax)
        style.shade_outside(panel, 0, -lowest, "beyond its reach")
    style.legend(ax, symbols.masses(theory))
    return table
