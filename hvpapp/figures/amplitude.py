"""The amplitude at the config's mass and LECs: from the parts of three loops to Π̂."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from hvpapp.analysis.runs.run import Run
from hvpapp.analysis.theory.amplitude import T, on_grid
from hvpapp.analysis.theory.curves import Curves
from hvpapp.base.arrays import Array
from hvpapp.figures import style
from hvpapp.figures.style import COLOURS, LINES, MANY_COLOURS
from hvpapp.observables.common.constants import REACH
from hvpapp.output import symbols
from hvpapp.output.media.csv_text import Columns

_THRESHOLDS = {"2π": 4, "4π": 16}
_BAND = 0.2


class _Curve(NamedTuple):
    """The sum of some parts of the amplitude, times a factor. No colour stands for two curves."""

    label: str
    colour: str
    parts: Sequence[str]
    factor: float = 1.0
    has_band: bool = False


def _side(table: Curves, side: str, curve: _Curve, suffix: str = "") -> Array:
    """Return the real or the imaginary part, or with a suffix its error."""
    return np.asarray(curve.factor * sum(table.get(f"{side} {x}{suffix}", 0 * table[T]) for x in curve.parts))


def _panel(ax: Axes, table: Curves, curves: Sequence[_Curve], y_label: str) -> None:
    t = table[T]
    for curve in curves:
        values = _side(table, "Re", curve) + 1j * _side(table, "Im", curve)
        threshold = 4 if values.imag.any() else np.inf
        style.complex_curve(ax, t, values, threshold, color=curve.colour, linewidth=1.3, label=curve.label)
        for side in ("Re", "Im") if curve.has_band else ():
            style.fill(
                ax, t, _side(table, side, curve), _side(table, side, curve, " error"), curve.colour, _BAND
            )
    ax.axhline(0, color="0.8", linewidth=0.6, zorder=0)
    ax.set(xlabel=style.T, ylabel=y_label, xlim=t[[0, -1]])
    style.thresholds(ax, _THRESHOLDS)


def by_part(axes: Sequence[Axes], run: Run) -> Columns:
    table = run[on_grid]
    theory = run.config.theory
    xi = theory.chiral.xi
    without_lecs = [
        _Curve(r"$\bar\Pi_E$", MANY_COLOURS[0], ["E"]),
        _Curve(r"$\bar\Pi_J$", MANY_COLOURS[1], ["J"]),
        _Curve(r"$\bar\Pi_\zeta$", MANY_COLOURS[7], ["zeta"]),
    ]
    three_loops = [
        _Curve(r"$\bar\Pi_E + \bar\Pi_J + \bar\Pi_\zeta$", COLOURS[6], ["E", "J", "zeta"]),
        _Curve(r"$\bar\Pi_\mathrm{LEC}$", MANY_COLOURS[8], ["LEC"], has_band=True),
    ]
    orders = [
        _Curve(r"$\bar\Pi_\mathrm{NLO}$", LINES["NLO"]["color"], ["NLO"]),
        _Curve(r"$\xi\,\bar\Pi_\mathrm{NNLO}$", LINES["NNLO"]["color"], ["NNLO"], xi),
        _Curve(r"$\xi^2\bar\Pi_\mathrm{N^3LO}$", LINES["N3LO"]["color"], ["N3LO"], xi**2),
    ]
    order = LINES[theory.traits.chiral_order]["label"]
    for ax, curves in zip(axes, (without_lecs, three_loops, orders), strict=False):
        _panel(ax, table, curves, r"$\bar\Pi(t)$")
    _panel(
        axes[3], table, [_Curve(rf"$\hat\Pi$ {order}", "black", ["pi_hat"], has_band=True)], r"$\hat\Pi(t)$"
    )
    reach = (REACH / theory.mass) ** 2
    style.shade_outside(axes[3], -reach, reach, rf"$|q^2| > ({REACH}\,\mathrm{{GeV}})^2$")
    titles = symbols.masses(theory), style.REAL_AND_IMAGINARY, None, None
    for ax, title in zip(axes, titles, strict=True):
        style.legend(ax, title)
    return table
