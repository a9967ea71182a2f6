"""The figures of arXiv:2603.15252 along the real t axis."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from hvpapp.analysis.curves import pion_mass
from hvpapp.base.arrays import Array
from hvpapp.config.loading import Config
from hvpapp.figures import style
from hvpapp.figures.style import COLOURS
from hvpapp.integrals import relations
from hvpapp.integrals.comparison import compare_methods
from hvpapp.integrals.fast import masters as fast
from hvpapp.integrals.point import Point
from hvpapp.integrals.relations import Constants
from hvpapp.observables.chiral import loops
from hvpapp.observables.chiral.loop_tables import pi_bar_parts
from hvpapp.observables.constants import ZETA3
from hvpapp.observables.uncertainty.numbers import mean
from hvpapp.output.csv_text import Columns, from_rows

_LABELS = {
    **{f"E{n}": f"$E_{n}$" for n in (1, 2, 3)},
    **{f"E{n}": rf"$\bar E_{n}$" for n in (4, 5, 6)},
}
_T = "$t = q^2/M^2$"
_COMPARED_DIGITS = 20


def _grid() -> Array:
    """It holds 0, 4 and 16 themselves, so that lines break at the poles, and points close beside them."""
    beside = [s + sign * d for s in (0, 4, 16) for sign in (1, -1) for d in np.geomspace(1e-3, 0.05, 6)]
    return np.union1d(np.arange(-8 * 16, 24 * 16 + 1) / 16, beside)


def _masters(t: Array) -> dict[str, Array]:
    return fast.masters(t)._asdict()


def _finish(ax: Axes, **labels: Any) -> None:
    ax.axhline(0, color="0.8", linewidth=0.6, zorder=0)
    ax.set(xlabel=_T, **labels)
    style.thresholds(ax, {r"$2\pi$": 4, r"$4\pi$": 16})


def _table(t: Array, values: Mapping[str, Array]) -> Columns:
    finite = {name: np.where(np.isfinite(x), x, complex(np.nan, np.nan)) for name, x in values.items()}
    return {"t": t} | {
        f"{part} {name}": take(x)
        for name, x in finite.items()
        for part, take in (("Re", np.real), ("Im", np.imag))
    }


def _terms(formula: relations.Formula, t: Array, names: Sequence[str]) -> dict[str, Array]:
    """Each named integral times its bracket, for a formula that is linear in them."""
    m, zeros = _masters(t), dict.fromkeys(relations.MASTERS, 0)
    c = Constants(math.pi**2, ZETA3)
    with np.errstate(divide="ignore", invalid="ignore"):
        rest = formula(t, zeros, c)
        return {name: (formula(t, zeros | {name: 1}, c) - rest) * m[name] for name in names}


def bubbles(axes: Sequence[Axes], config: Config) -> Columns:
    (ax,), t = axes, _grid()
    m = _masters(t)
    values = {"J1": m["J1"], "J2/4": m["J2"] / 4, "J3/24": m["J3"] / 24}
    for label, curve, colour in zip(("$J_1$", "$J_2/4$", "$J_3/24$"), values.values(), COLOURS, strict=False):
        style.complex_curve(ax, t, curve, 4, color=colour, label=label)
    _finish(ax, ylabel="$J_n(t)$, scaled")
    style.complex_legend(ax, loc="lower left")
    return _table(t, values)


def masters(axes: Sequence[Axes], config: Config) -> Columns:
    t = _grid()
    values = {name: curve for name, curve in _masters(t).items() if name in _LABELS}
    limits = {"E2": (-4, 16), "E3": (-12, 12), "E6": (-16, 16)}
    for ax, (name, curve) in zip(axes, values.items(), strict=True):
        sunset = name in relations.SUNSETS
        style.complex_curve(ax, t, curve, 16 if sunset else 4, color=COLOURS[0])
        ax.lines[-1].set_color(COLOURS[1])
        _finish(ax, ylabel=_LABELS[name][:-1] + f"({2 if sunset else 4};t)$", ylim=limits.get(name))
    axes[0].legend(axes[0].lines[:2], ("Re", "Im"), loc="lower left")
    return _table(t, values)


def e4(axes: Sequence[Axes], config: Config) -> Columns:
    (ax, zoom), t = axes, _grid()
    values = _terms(relations.e4, t, relations.SUNSETS)
    for (name, curve), colour in zip(values.items(), COLOURS, strict=False):
        style.complex_curve(ax, t, curve, 16, color=colour, label=f"{_LABELS[name]} term")
    values["sum"] = np.sum(list(values.values()), axis=0)
    values["E4"] = _masters(t)["E4"]
    style.complex_curve(ax, t, values["sum"], 16, color="black", label="their sum")
    style.complex_curve(ax, t, values["E4"], 4, color="0.65", label=r"all of $\bar E_4$")
    _finish(ax, ylabel=r"terms of $\bar E_4(4;t)$")
    style.complex_legend(ax, loc="upper right", ncols=2)
    near = t > 14
    zoom.plot(t[near], values["sum"].imag[near], "--", color="black")
    _finish(zoom, ylabel="Im of their sum")
    return _table(t, values)


def pi_e(axes: Sequence[Axes], config: Config) -> Columns:
    (ax,), t = axes, _grid()
    values = _terms(loops.pi_bar_e, t, ("E1", "E2", "E3", "E5", "E6"))
    total = pi_bar_parts(t, 0).E
    values["rest"] = total - np.sum(list(values.values()), axis=0)
    for (name, curve), colour in zip(values.items(), COLOURS, strict=False):
        threshold = 4 if name in ("E5", "E6") else math.inf if name == "rest" else 16
        label = "the rest" if name == "rest" else f"{_LABELS[name]} term"
        style.complex_curve(ax, t, curve, threshold, color=colour, linewidth=1, label=label)
    style.complex_curve(ax, t, total, 4, color="black", linewidth=2, label=r"$\bar\Pi_E$")
    _finish(ax, ylabel=r"$\bar\Pi_E(t)$ and its terms", ylim=(-300, 300))
    style.complex_legend(ax, loc="center left", bbox_to_anchor=(1, 0.5))
    return _table(t, values | {"PiE": total})


def pi_j(axes: Sequence[Axes], config: Config) -> Columns:
    (ax,), t = axes, _grid()
    log = 2 * math.log(pion_mass(config.model) / mean(config.model.inputs["scale"]))
    m, c = _masters(t), Constants(math.pi**2, ZETA3)

    def with_only(scale: float, *names: str) -> Array:
        kept = dict.fromkeys(relations.BUBBLES, 0) | {
            name: m[name] * (scale if name == "J1" else 1) for name in names
        }
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.asarray(loops.pi_bar_j(t, kept, c, log))

    # The terms in J₁, J₁² and J₁³ follow from scaling J₁ by 1, −1 and 2.
    rest = with_only(1)
    plus, minus, double = (with_only(scale, "J1") - rest for scale in (1, -1, 2))
    square = (plus + minus) / 2
    cube = (double - 2 * plus - 2 * square) / 6
    second = with_only(1, "J2") - rest
    terms = {
        ("J1", "$J_1$"): plus - square - cube,
        ("J1^2", "$J_1^2$"): square,
        ("J1^3", "$J_1^3$"): cube,
        ("J2", "$J_2$"): second,
        ("J1 J2", "$J_1J_2$"): with_only(1, "J1", "J2") - rest - plus - second,
        ("J3", "$J_3$"): with_only(1, "J3") - rest,
    }
    for ((_, label), curve), colour in zip(terms.items(), COLOURS, strict=False):
        style.complex_curve(ax, t, curve, 4, color=colour, linewidth=1, label=f"{label} term")
    parts = pi_bar_parts(t, log)
    style.complex_curve(ax, t, parts.J, 4, color="black", linewidth=2, label=r"$\bar\Pi_J$")
    ax.plot(t, parts.zeta.real, ":", color="black", label=r"$\bar\Pi_\zeta$")
    _finish(ax, ylabel=rf"$\bar\Pi_J(t)$ and its terms, at $L = {log:.2f}$", ylim=(-500, 500))
    style.complex_legend(ax, loc="center left", bbox_to_anchor=(1, 0.5))
    return _table(
        t, {name: curve for (name, _), curve in terms.items()} | {"PiJ": parts.J, "PiZeta": parts.zeta}
    )


def methods(axes: Sequence[Axes], config: Config) -> Columns:
    rows = [
        {
            "t": t,
            "method": method,
            "log10 difference": max(trial.difference.values()),
            "time [s]": trial.seconds,
        }
        for t in (-7, -5, -3, -1, 1, 3, 5, 8, 11, 14, 17, 20, 23)
        for method, trial in compare_methods(
            Point.of(t), _COMPARED_DIGITS, ("E1", "E2", "E3", "E5", "E6")
        ).items()
    ]
    names = dict.fromkeys(str(row["method"]) for row in rows)
    for name, colour, marker in zip(names, ("black", *COLOURS), "xo^vsD<>", strict=False):
        own = from_rows([row for row in rows if row["method"] == name])
        line: dict[str, Any] = {
            "color": colour,
            "marker": marker,
            "markersize": 4,
            "markerfacecolor": "none",
            "linewidth": 0.8,
        }
        axes[0].plot(own["t"], 10 ** np.array(own["log10 difference"]), label=name, **line)
        axes[1].plot(own["t"], own["time [s]"], **line)
    axes[0].axhline(
        10.0**-_COMPARED_DIGITS, color=style.GREY, linestyle="--", linewidth=0.8, label="digits asked for"
    )
    for ax, label in zip(
        axes, ("largest relative difference\nfrom ode at 30 digits", "time per point [s]"), strict=True
    ):
        ax.set(xlabel=_T, ylabel=label, yscale="log", xlim=(-8, 24))
        style.thresholds(ax, {r"$2\pi$": 4, r"$4\pi$": 16})
    axes[0].legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return from_rows(rows)
