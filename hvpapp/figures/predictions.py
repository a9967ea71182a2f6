"""Figures of the model's functions and results. Each draws on the axes given and returns what it drew."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from hvpapp.analysis import curves
from hvpapp.analysis.curves import Q2, SQRT_S, X0, pion_mass
from hvpapp.analysis.results import budget_table, compute_results
from hvpapp.base.arrays import Array
from hvpapp.config.loading import Config
from hvpapp.figures import style
from hvpapp.figures.style import COLOURS
from hvpapp.observables.chiral import four_pion_channels
from hvpapp.observables.constants import REACH
from hvpapp.observables.kernels import windows
from hvpapp.observables.uncertainty.numbers import mean
from hvpapp.output.csv_text import Columns
from hvpapp.output.report import A_MU_UNIT

_BANDS = "bands: errors of the inputs"
_ENERGY = r"$\sqrt{s}$ [GeV]"
_TIME = r"$x_0$ [fm]"
_CHANNEL_LABELS = dict(
    zip(four_pion_channels.CHANNELS, (r"$\pi^+\pi^-2\pi^0$", r"$2\pi^+2\pi^-$"), strict=True)
)
_MAX_WINDOWS = 7
_MAX_BUDGETS = 40


def _legend(ax: Axes, location: Any, title: str | None = _BANDS) -> None:
    ax.legend(loc=location, title=title, title_fontsize=8, alignment="left")


def mark_energy_axis(ax: Axes, config: Config, power: int = 1) -> None:
    """For an axis in √s, or in s with power = 2."""
    mass = pion_mass(config.model)
    style.thresholds(ax, {r"$2\pi$": (2 * mass) ** power, r"$4\pi$": (4 * mass) ** power})
    style.beyond_reach(ax, (-math.inf, -(REACH**power)), (REACH**power, math.inf))


def mark_time_axis(ax: Axes, config: Config) -> None:
    """Shade the times at which the three-loop term of G is not below the two-loop one."""
    x0 = np.linspace(max(ax.get_xlim()[0], 0.01), max(ax.get_xlim()[1], 0.02), 200)
    nlo, nnlo, n3lo = (config.model.correlator(x0, order) for order in ("NLO", "NNLO", "N3LO"))
    style.beyond_reach(ax, (0, x0[np.abs(n3lo - nnlo) > np.abs(nnlo - nlo)].max(initial=0)))


def pi_hat(axes: Sequence[Axes], config: Config) -> Columns:
    (ax,), table = axes, curves.pi_hat(config)
    style.orders(ax, table[Q2], table)
    style.beyond_reach(ax, (REACH**2, math.inf))
    ax.set(xlabel=r"$Q^2$ [GeV$^2$]", ylabel=r"$\hat\Pi(-Q^2)$")
    _legend(ax, "lower left", _BANDS + ",\nmostly of the contact terms" * (config.model.order != "NLO"))
    return table


def r_ratio(axes: Sequence[Axes], config: Config) -> Columns:
    (ax,), table = axes, curves.r_ratio(config)
    style.orders(ax, table[SQRT_S], table)
    ax.set(xlabel=_ENERGY, ylabel="$R(s)$", xlim=(0.9 * table[SQRT_S][0], None), ylim=(0, None))
    mark_energy_axis(ax, config)
    _legend(ax, "upper left")
    return table


def form_factor(axes: Sequence[Axes], config: Config) -> Columns:
    (ax,), table = axes, curves.form_factor(config)
    style.orders(ax, table["q2 [GeV^2]"], table)
    ax.set(xlabel=r"$q^2$ [GeV$^2$]", ylabel=r"$|F_V(q^2)|^2$")
    mark_energy_axis(ax, config, power=2)
    _legend(ax, (0.07, 0.62))
    return table


def correlator(axes: Sequence[Axes], config: Config) -> Columns:
    (ax,), table = axes, curves.correlator(config)
    style.orders(ax, table[X0], table)
    ax.set(xlabel=_TIME, ylabel=r"$G(x_0)$ [GeV$^3$]", xlim=(0, None))
    if (table["NLO"] > 0).any():
        ax.set_yscale("log", nonpositive="mask")
    mark_time_axis(ax, config)
    _legend(ax, "upper right")
    return table


def four_pion(axes: Sequence[Axes], config: Config) -> Columns:
    (ax,), model = axes, config.model
    energy = curves.energies(config, pions=4)[1:]
    table = {SQRT_S: energy} | curves.with_error("R 4pi", model.r_four_pion(energy**2, "N3LO", errors=True))
    style.band(
        ax,
        energy,
        table["R 4pi"],
        table["R 4pi error"],
        color="black",
        label=r"$4\pi$, from the three-loop cut",
    )
    # The channels cost a five-dimensional integral a point, so they get fewer.
    sampled = np.unique(np.linspace(0, energy.size - 1, 16).astype(int))
    for (channel, label), colour, marker in zip(_CHANNEL_LABELS.items(), COLOURS, "os", strict=False):
        for key, function in (
            (f"R {channel}", model.r_ratio),
            (f"sigma {channel} [nb]", model.cross_section),
        ):
            table[key] = np.full(energy.size, np.nan)
            table[key][sampled] = function(energy[sampled] ** 2, "N3LO", channel=channel)
        ax.plot(
            energy, table[f"R {channel}"], marker, color=colour, markersize=3.5, label=f"{label}, tree level"
        )
    top = table["R 4pi"].max()
    ax.set(
        xlabel=_ENERGY,
        ylabel=r"$R_{4\pi}(s)$",
        yscale="log",
        xlim=(0.97 * energy[0], None),
        ylim=(top / 1e7, top * 3),
    )
    mark_energy_axis(ax, config)
    _legend(ax, "lower right", None)
    return table


def a_mu_cutoff(axes: Sequence[Axes], config: Config) -> Columns:
    (ax,), model = axes, config.model
    ends = curves.energies(config)[[0, -1]]
    energy = np.linspace(ends[0], ends[1], 50)
    table = {"sqrt_s_max [GeV]": energy}
    for order in curves.orders_of(model):
        results = [model.a_mu(sqrt_s_max=cut, order=order) for cut in energy]
        table |= curves.with_error(order, np.array([result.gvar for result in results]))
    table["truncation error"] = np.array([result.truncation_error for result in results], dtype=float)
    style.orders(ax, energy, table, 1 / A_MU_UNIT)
    ax.set(
        xlabel=r"$\sqrt{s_{\max}}$ [GeV]",
        ylabel=r"$a_\mu(s < s_{\max})\times 10^{10}$",
        xlim=(0.9 * energy[0], None),
    )
    ax.set_ylim(0, ax.get_ylim()[1])
    if np.isfinite(table["truncation error"]).any():
        centre, spread = table[model.order] / A_MU_UNIT, table["truncation error"] / A_MU_UNIT
        colour = style.ORDER_LINES[model.order]["color"]
        ax.fill_between(
            energy,
            centre - spread,
            centre + spread,
            color=colour,
            alpha=0.1,
            linewidth=0,
            label="truncation error",
        )
    mark_energy_axis(ax, config)
    _legend(ax, "upper left")
    return table


def window_integrands(axes: Sequence[Axes], config: Config) -> Columns:
    (ax,), model = axes, config.model
    x0 = curves.times(config)
    g = curves.with_error("G", model.correlator(x0, errors=True))
    table = {X0: x0}
    named = {
        name: {key: x.mean for key, x in edges if x}
        for name, edges in (config.settings.windows or {}).items()
    }

    def draw(key: str, edges: dict[str, float], **line: Any) -> Array:
        weight = windows.weight(
            x0, mean(model.inputs["lepton_mass"]), edges.get("t0"), edges.get("t1"), edges["delta"]
        )
        weight = np.where(x0 >= edges["t_min"], weight, np.nan)
        table[f"{key} [1/fm]"], table[f"{key} error"] = weight * g["G"], weight * g["G error"]
        style.band(ax, x0, weight * g["G"] / A_MU_UNIT, weight * g["G error"] / A_MU_UNIT, **line)
        return np.asarray(weight * g["G"] / A_MU_UNIT)

    whole = np.abs(
        draw("no window", {"delta": 1, "t_min": 0}, color="black", linewidth=0.8, label="no window", zorder=3)
    )
    for (name, edges), colour in zip(list(named.items())[:_MAX_WINDOWS], COLOURS, strict=False):
        draw(f"window.{name}", edges, color=colour, label=style.literal(name))
    ax.set(xlabel=_TIME, ylabel=r"$\Theta\, w\, G\times 10^{10}$ [fm$^{-1}$]", xlim=(0, None))
    if whole[-1] > 0:
        ax.set(yscale="log", ylim=(max(whole.min() / 5, whole.max() / 1e9), whole.max() * 2))
    mark_time_axis(ax, config)
    _legend(ax, "upper right", f"to {model.order.replace('3', '³')}; {_BANDS}")
    return table


def _percent_text(value: float) -> str:
    if math.isnan(value):
        return "n/a"
    if value < 0.005:
        return ""
    decimals = 0 if value >= 10 else 1 if value >= 1 else 2
    return f"{value:.{decimals}f}"


def budget(axes: Sequence[Axes], config: Config) -> Columns:
    (ax,) = axes
    results = dict([item for item in compute_results(config).items() if item[1].value][:_MAX_BUDGETS])
    table = budget_table(results)
    sources = [
        key for key in table if key not in ("name", "value") and (key == "truncation" or any(table[key]))
    ]
    if not results:
        return table
    percent = 100 * np.array([table[key] for key in sources], dtype=float).T / np.abs(table["value"])[:, None]
    with np.errstate(divide="ignore"):
        shade = np.clip(np.log10(percent), -2, 2)
    ax.pcolormesh(
        np.nan_to_num(shade, nan=-2), cmap="Blues", vmin=-2, vmax=2.6, edgecolors="white", linewidth=0.5
    )
    for (row, column), value in np.ndenumerate(percent):
        ax.text(
            column + 0.5,
            row + 0.5,
            _percent_text(value),
            ha="center",
            va="center",
            size=7,
            color="white" if value > 15 else "black",
        )
    ax.set_xticks(
        np.arange(len(sources)) + 0.5,
        [key.replace("truncation", "trunc.").replace("decay_constant", "F") for key in sources],
    )
    ax.set_yticks(np.arange(len(results)) + 0.5, [style.literal(name) for name in results])
    ax.tick_params(length=0)
    ax.set(
        xlabel="source of error (n/a: the series gives no estimate)",
        title="error in per cent of the result",
        ylim=(len(results), 0),
    )
    return table
