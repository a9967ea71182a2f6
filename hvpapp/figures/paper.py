"""The figures of arXiv:2603.15252 along the real t axis."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from hvpapp.analysis.runs.run import Run
from hvpapp.analysis.theory import paper
from hvpapp.analysis.theory.paper import SERIES_ORDERS, T
from hvpapp.base.arrays import Array
from hvpapp.figures import style
from hvpapp.figures.style import COLOURS, GREY
from hvpapp.integrals.fast.masters import RELATIVE_ERROR
from hvpapp.integrals.formulas import relations
from hvpapp.output.media.csv_text import Columns

_LABELS = {**{f"E{n}": f"E_{n}" for n in (1, 2, 3)}, **{f"E{n}": rf"\bar E_{n}" for n in (4, 5, 6)}}
_THRESHOLDS = {"2π": 4, "4π": 16}
_SERIES_LINES: tuple[dict[str, Any], ...] = (
    {"color": COLOURS[2], "linestyle": ":", "label": f"series to $t^{{{SERIES_ORDERS[0]}}}$"},
    {
        "color": COLOURS[5],
        "linestyle": "-.",
        "linewidth": 1,
        "label": f"series to $t^{{{SERIES_ORDERS[1]}}}$",
    },
)
_BOUND_LINE: dict[str, Any] = {"color": GREY, "linewidth": 0.8, "label": "error bound in doubles"}


def _finish(ax: Axes, **labels: Any) -> None:
    ax.axhline(0, color="0.8", linewidth=0.6, zorder=0)
    ax.set(xlabel=style.T, **labels)
    style.thresholds(ax, _THRESHOLDS)


def _table(values: Mapping[str, Array]) -> Columns:
    finite = {name: np.where(np.isfinite(x), x, complex(np.nan, np.nan)) for name, x in values.items()}
    return {"t": T} | {
        f"{part} {name}": take(x)
        for name, x in finite.items()
        for part, take in (("Re", np.real), ("Im", np.imag))
    }


def _with_series(ax: Axes, below: Axes, values: Mapping[str, Array], name: str, accuracy: float) -> None:
    """Draw the short series over the function, and the errors of both series below it."""
    limits = ax.get_ylim()
    sums = [values[f"{name} to t^{n}"] for n in SERIES_ORDERS]
    ax.plot(T, sums[0], **_SERIES_LINES[0], zorder=3)
    ax.lines[-1].set_label("_series")
    ax.set_ylim(limits)
    exact = np.where(np.isfinite(values[name]), values[name], np.nan)
    bound = accuracy * np.abs(exact)
    for series, line in zip(sums, _SERIES_LINES, strict=True):
        error = np.abs(series - exact)
        below.plot(T, np.where(error > bound, error, np.nan), **line)
    below.plot(T, bound, **_BOUND_LINE)
    below.set(yscale="log", ylabel="error", ylim=(1e-15, 30), yticks=[1e-12, 1e-6, 1])
    below.minorticks_off()
    style.thresholds(below, _THRESHOLDS, named=False)


def _series_key() -> list[Line2D]:
    return [Line2D([], [], **line) for line in (*_SERIES_LINES, _BOUND_LINE)]


def _legend_beside(ax: Axes, title: str | None = None) -> None:
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), title=title)


def _chiral_log(run: Run) -> str:
    return rf"$\log(M_\pi^2/\mu^2) = {paper.chiral_log(run.config):.2f}$"


def bubbles(axes: Sequence[Axes], run: Run) -> Columns:
    (ax,) = axes
    values = run[paper.bubbles]
    for label, curve, colour in zip(("$J_1$", "$J_2/4$", "$J_3/24$"), values.values(), COLOURS, strict=False):
        style.complex_curve(ax, T, curve, 4, color=colour, label=label)
    _finish(ax, ylabel="$J_n(t)$, scaled")
    style.legend(ax, style.REAL_AND_IMAGINARY)
    return _table(values)


def masters(axes: Sequence[Axes], run: Run) -> Columns:
    values = run[paper.elliptic]
    limits = {"E2": (-4, 16), "E3": (-12, 12), "E6": (-16, 16)}
    for ax, name in zip(axes, paper.ELLIPTIC, strict=True):
        if name in relations.SUNSETS:
            dimension = 2
            threshold = 16
        else:
            dimension = 4
            threshold = 4
        style.complex_curve(ax, T, values[name], threshold, color=COLOURS[0])
        ax.lines[-1].set_color(COLOURS[1])
        _finish(ax, ylabel=f"${_LABELS[name]}({dimension};t)$", ylim=limits.get(name))
        _with_series(ax, style.panels_below(ax, 0.4)[0], values, name, RELATIVE_ERROR)
    parts = (
        Line2D([], [], color=COLOURS[0], label="Re"),
        Line2D([], [], color=COLOURS[1], linestyle="--", label="Im"),
    )
    style.legend(axes[0], None, 3, [*parts, _series_key()[0]])
    style.legend(axes[1], None, 2, _series_key()[1:])
    return _table(values)


def e4(axes: Sequence[Axes], run: Run) -> Columns:
    (ax, zoom) = axes
    values = run[paper.e4]
    for name, colour in zip(relations.SUNSETS, COLOURS, strict=False):
        style.complex_curve(ax, T, values[name], 16, color=colour, label=f"${_LABELS[name]}$ term")
    style.complex_curve(ax, T, values["sum"], 16, color="black", label="their sum")
    style.complex_curve(ax, T, values["E4"], 4, color=COLOURS[5], label=r"all of $\bar E_4$")
    _finish(ax, ylabel=r"terms of $\bar E_4(4;t)$")
    style.legend(ax, style.REAL_AND_IMAGINARY)
    near = T > 14
    label, scale = style.scaled("Im of their sum", "", values["sum"].imag[near])
    zoom.plot(T[near], scale * values["sum"].imag[near], "--", color="black")
    _finish(zoom, ylabel=label)
    return _table(values)


def _terms(real: Axes, imaginary: Axes, terms: Mapping[str, Array], thresholds: Sequence[float]) -> None:
    """Draw the real and the imaginary parts of the terms in a panel each."""
    for (label, values), threshold, colour in zip(terms.items(), thresholds, COLOURS, strict=False):
        finite = np.where(np.isfinite(values), values, complex(np.nan, np.nan))
        real.plot(T, finite.real, color=colour, linewidth=1.1, label=label)
        imaginary.plot(T, np.where(threshold <= T, finite.imag, np.nan), color=colour, linewidth=1.1)
    for panel, part in ((real, "Re"), (imaginary, "Im")):
        panel.axhline(0, color="0.8", linewidth=0.6, zorder=0)
        panel.set_ylabel(f"{part} of its terms")
        style.thresholds(panel, _THRESHOLDS, named=False)
    _legend_beside(real)


def pi_e(axes: Sequence[Axes], run: Run) -> Columns:
    (ax,) = axes
    values = run[paper.pi_e]
    style.complex_curve(ax, T, values["PiE"], 4, color="black", label=r"$\bar\Pi_E$")
    _finish(ax, ylabel=r"$\bar\Pi_E(t)$")
    errors, real, imaginary = style.panels_below(ax, 0.45, 1, 0.8)
    _with_series(ax, errors, values, "PiE", 10 * RELATIVE_ERROR)
    # Their poles at t = 16 cancel among these three.
    terms = {"$E_1$, $E_2$, $E_3$ terms": values["E1"] + values["E2"] + values["E3"]}
    terms |= {f"${_LABELS[name]}$ term": values[name] for name in ("E5", "E6")}
    _terms(real, imaginary, terms | {"the rest": values["rest"]}, (16, 4, 4, math.inf))
    real.set_ylim(-280, 280)
    _legend_beside(ax, style.REAL_AND_IMAGINARY)
    _legend_beside(errors)
    return _table(values)


def pi_j(axes: Sequence[Axes], run: Run) -> Columns:
    (ax,) = axes
    values = run[paper.pi_j]
    style.complex_curve(ax, T, values["PiJ"], 4, color="black", label=r"$\bar\Pi_J$")
    ax.plot(T, values["PiZeta"].real, ":", color="black", label=r"$\bar\Pi_\zeta$")
    _finish(ax, ylabel=r"$\bar\Pi_J(t)$, $\bar\Pi_\zeta(t)$")
    real, imaginary = style.panels_below(ax, 0.9, 0.9)
    terms = {f"${name.replace('J', 'J_')}$ term": values[name] for name in list(values)[:6]}
    _terms(real, imaginary, terms, [4] * 6)
    _legend_beside(ax, style.REAL_AND_IMAGINARY)
    _legend_beside(real, _chiral_log(run))
    return _table(values)


def pi_zeta(axes: Sequence[Axes], run: Run) -> Columns:
    (ax,) = axes
    values = run[paper.pi_j]["PiZeta"].real
    ax.plot(T, values, color="black", label=r"$\bar\Pi_\zeta$, a real polynomial in $t$")
    _finish(ax, ylabel=r"$\bar\Pi_\zeta(t)$")
    style.legend(ax, _chiral_log(run))
    return {"t": T, "PiZeta": values}
