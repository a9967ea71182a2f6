"""Figures of the model's functions."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from hvpapp.analysis.runs.run import Run
from hvpapp.analysis.theory import curves
from hvpapp.analysis.theory.curves import Q2, SQRT_S, TRUNCATION, X0, Curves, S
from hvpapp.analysis.theory.model_function import ABOVE_REACH, ModelFunction
from hvpapp.base.arrays import Array
from hvpapp.config.resolving import bundled_settings
from hvpapp.figures import series, style
from hvpapp.figures.style import COLOURS, ENERGY, LINES, TIME
from hvpapp.observables.common.channels import CHARGE_CHANNELS
from hvpapp.observables.resummed.source import RESUMMED
from hvpapp.observables.theory.theory import Theory
from hvpapp.output import symbols
from hvpapp.output.media.csv_text import Columns

_CHANNEL_LABELS = dict(zip(CHARGE_CHANNELS, (r"$\pi^+\pi^-2\pi^0$", r"$2\pi^+2\pi^-$"), strict=True))
# Two approximants may all but coincide, so the dashes of the first two fall into each other's gaps.
_PADE_DASHES = ((0, (3, 3)), (3, (3, 3)), (0, (1, 1.5)))
_MOMENTUM = r"$Q^2$ [GeV$^2$]"


def mark_thresholds(ax: Axes, theory: Theory, power: int = 1, *, named: bool = True) -> None:
    """Mark the two- and four-pion thresholds on an axis in √s, or in s with power = 2."""
    places = {"2π": (2 * theory.mass) ** power, "4π": (4 * theory.mass) ** power}
    style.thresholds(ax, places, named=named)


def _is_default(run: Run, key: str) -> bool:
    """Say whether a range of the grid is left to us. One that the user chose is shown whole."""
    return bool(getattr(run.config.settings.grid, key) == getattr(bundled_settings("physical")[0].grid, key))


class _Validity(NamedTuple):
    """The range of x in which the series can hold, and the criterion that ends it."""

    lowest: float
    highest: float
    end: str


def _validity(run: Run, name: str) -> _Validity:
    """Return that of a function of the model, in its own variable."""
    function = ModelFunction(name)
    theory = run.config.theory
    return _Validity(*function.valid_range(theory, "N3LO"), function.why_it_ends(theory, "N3LO"))


def _in_energy(in_s: _Validity) -> _Validity:
    return _Validity(0, math.sqrt(in_s.highest), in_s.end)


def _by_order(
    ax: Axes,
    run: Run,
    x: Array,
    table: Curves,
    valid: _Validity,
    grid_key: str,
    scale: float | Array = 1.0,
) -> None:
    """Draw all orders, and choose the ranges."""
    theory = run.config.theory
    y = table[theory.order] * scale
    if not theory.traits.is_series:
        series.beside(ax, x, table, theory.order, scale)
        error = table[f"{theory.order} error"] * scale
        style.frame(ax, y - error, y + error, [0])
        style.legend(ax, symbols.masses(theory), 4)
        return
    holds = series.where_it_holds(x, table[theory.order], table[TRUNCATION], valid[:2])
    series.with_bands(ax, x, table, holds, scale)
    # Where the series fails it may grow without bound, so the best part sets the ranges.
    setting = holds
    if not setting.any():
        setting = (x >= valid.lowest) & (x <= valid.highest)
    if not setting.any():
        setting = x >= np.median(x)
    lowest, highest = series.range_around(x, setting)
    if not _is_default(run, grid_key):
        highest = x[-1]
        setting = x >= x[setting][0]
    left, right = ax.get_xlim()
    ax.set_xlim(left if lowest == x[0] else lowest, right if highest == x[-1] else highest)
    error = np.hypot(table[f"{theory.order} error"], table[TRUNCATION]) * scale * holds
    lines = [(table[order] * scale)[setting] for order in curves.orders_of(theory) if order in table]
    style.frame(ax, (y - error)[setting], (y + error)[setting], *lines, [0], room=0.25)
    reason = series.why_thin(holds, table[theory.order], table[TRUNCATION], valid.end)
    style.legend(ax, symbols.masses(theory), 3, series.thin_key(holds, reason))


def _over_energy(ax: Axes, run: Run, x: Array, table: Curves, valid: _Validity, scale: float = 1.0) -> None:
    if x[-1] > 10 * x[0]:
        style.logarithmic_energy(ax)
    ax.set_xlim(0.95 * x[0], x[-1])
    _by_order(ax, run, x, table, valid, "sqrt_s_max", scale)
    mark_thresholds(ax, run.config.theory)


def pi_hat(axes: Sequence[Axes], run: Run) -> Columns:
    (ax,) = axes
    table = run[curves.pi_hat]
    label, scale = style.scaled(r"$\hat\Pi(-Q^2)$", "", table[run.config.theory.order])
    ax.set(xlabel=_MOMENTUM, ylabel=label, xlim=(0, table[Q2][-1]))
    in_q2 = _validity(run, "pi_hat")
    _by_order(ax, run, table[Q2], table, _Validity(0, -in_q2.lowest, in_q2.end), "q2_max", scale)
    return table


def r_ratio(axes: Sequence[Axes], run: Run) -> Columns:
    (ax,) = axes
    table = run[curves.r_ratio]
    ax.set(xlabel=ENERGY, ylabel="$R(s)$")
    _over_energy(ax, run, table[SQRT_S], table, _in_energy(_validity(run, "r_ratio")))
    return table


def phase(axes: Sequence[Axes], run: Run) -> Columns:
    (ax,) = axes
    table = run[curves.phase]
    theory = run.config.theory
    energy = table[SQRT_S]
    degrees = 180 / math.pi
    ax.set(xlabel=ENERGY, ylabel=r"$\delta(s)$ [degrees]")
    shown = dict(table)
    if theory.order != "NLO":
        # One loop has no phase.
        del shown["NLO"]
    if theory.traits.is_series and RESUMMED in table:
        ax.plot(energy, degrees * table[RESUMMED], **LINES[RESUMMED], linewidth=1)
    _over_energy(ax, run, energy, shown, _in_energy(_validity(run, "phase")), degrees)
    if RESUMMED in table:
        style.frame(ax, degrees * table[RESUMMED][energy <= ax.get_xlim()[1]])
    return table


def form_factor(axes: Sequence[Axes], run: Run) -> Columns:
    (ax,) = axes
    table = run[curves.form_factor]
    ax.set(xlabel=r"$q^2$ [GeV$^2$]", ylabel=r"$|F_V(q^2)|^2$", xlim=table[S][[0, -1]])
    _by_order(ax, run, table[S], table, _validity(run, "form_factor_squared"), "sqrt_s_max")
    if run.config.theory.traits.uses_rho:
        peaked = table[run.config.theory.order]
        ax.set(ylim=(0.7 * peaked.min(), 1.6 * peaked.max()), yscale="log")
    mark_thresholds(ax, run.config.theory, power=2)
    return table


def correlator(axes: Sequence[Axes], run: Run) -> Columns:
    """Draw G over its one-loop value, since G itself spans a dozen decades."""
    (ax,) = axes
    table = run[curves.correlator]
    ax.set(xlabel=TIME, ylabel=r"$G(x_0)\,/\,G_\mathrm{NLO}(x_0)$", xlim=(0, table[X0][-1]))
    one_loop = np.where(table["NLO"] > 1e-290, table["NLO"], np.nan)
    _by_order(ax, run, table[X0], table, _validity(run, "correlator"), "x0_max", 1 / one_loop)
    return table


def four_pion(axes: Sequence[Axes], run: Run) -> Columns:
    (ax,) = axes
    table = run[curves.four_pion]
    theory = run.config.theory
    energy = table[SQRT_S]
    function = ModelFunction("r_ratio", "4pi")
    holds = energy**2 <= function.valid_range(theory)[1]
    series.band(ax, energy, table["R 4pi"], table["R 4pi error"], holds, color="black", label="sum")
    for (channel, label), colour, dashes in zip(_CHANNEL_LABELS.items(), COLOURS, ("--", "-."), strict=False):
        series.fading(ax, energy, table[f"R {channel}"], holds, linestyle=dashes, color=colour, label=label)
    note = "three loops"
    if not theory.traits.is_series:
        ax.plot(
            energy, table["R 4pi three loops"], ":", color="black", linewidth=0.8, label="three loops alone"
        )
        note = "three loops × $|F_V|^2$"
    elif theory.order != "N3LO":
        note = f"zero at {theory.order}; N³LO term"
    right = energy[-1]
    # Without LECs this is the paper's figure, and keeps its range.
    if _is_default(run, "sqrt_s_max") and not theory.chiral.is_lec_free:
        right = series.range_around(energy, holds)[1]
    top = table["R 4pi"][energy <= right].max()
    ax.set(
        xlabel=ENERGY,
        ylabel=r"$R_{4\pi}(s)$",
        yscale="log",
        xlim=(3.98 * theory.mass, right),
        ylim=(top / 1e6, top * 4),
    )
    ax.minorticks_off()
    mark_thresholds(ax, theory)
    columns = 4 if theory.traits.is_series else 3
    thin = series.thin_key(holds, function.why_it_ends(theory))
    style.legend(ax, f"{note}; {symbols.masses(theory)}", columns, thin)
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
    _over_energy(ax, run, energy, table, _Validity(0, highest, ABOVE_REACH), scale)
    return table


def pade(axes: Sequence[Axes], run: Run) -> Columns:
    (ax,) = axes
    table = run[curves.approximated]
    theory = run.config.theory
    q2 = table[Q2]
    exact = table["Pi hat"]
    label, scale = style.scaled(r"$\hat\Pi(-Q^2)$", "", exact)
    ax.set(xlabel=_MOMENTUM, ylabel=label, xlim=(0, q2[-1]))
    (below,) = style.panels_below(ax, 0.6)
    ax.plot(q2, exact * scale, color="0.78", linewidth=6, label=LINES[theory.order]["label"])
    thin: dict[str, Any] = {"linewidth": 1, "linestyle": "-"}
    approximants = [(f"Taylor {n}", f"Taylor, {n} terms", thin) for n in curves.TAYLOR_TERMS]
    for n, dashes in zip(curves.PADE_DEGREES, _PADE_DASHES, strict=True):
        approximants.append((f"Pade {n}/{n}", f"Padé [{n}/{n}]", {"linewidth": 1.8, "linestyle": dashes}))
    for (column, text, look), colour in zip(approximants, (*COLOURS[:-1], "black"), strict=True):
        values = table[column]
        line: dict[str, Any] = {"color": colour, **look}
        # No line through a pole of an approximant.
        jumps = np.abs(np.diff(values, prepend=0)) > np.ptp(exact)
        shown = np.where(jumps, np.nan, values * scale)
        ax.plot(q2, shown, label=text, **line)
        below.plot(q2[1:], np.abs(values[1:] / exact[1:] - 1), **line)
    style.frame(ax, 1.3 * exact * scale)
    below.set(ylabel="relative error", yscale="log", ylim=(2e-7, 9))
    function = ModelFunction("pi_hat")
    lowest = function.valid_range(theory)[0]
    for panel in (ax, below):
        style.thresholds(panel, {r"$4M_\pi^2$": 4 * theory.mass**2}, named=panel is ax)
        style.shade_outside(panel, 0, -lowest, function.why_it_ends(theory))
    style.legend(ax, symbols.masses(theory))
    return table
