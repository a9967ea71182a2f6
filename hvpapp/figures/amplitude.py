"""The amplitude at the config's mass and LECs: from the parts of three loops to Π̂."""

from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes

from hvpapp.analysis.amplitude import T, on_grid
from hvpapp.analysis.curves import Curves
from hvpapp.analysis.model_function import ABOVE_REACH
from hvpapp.analysis.run import Run
from hvpapp.base.arrays import Array
from hvpapp.figures import style
from hvpapp.figures.style import COLOURS, LINES
from hvpapp.observables.common.constants import REACH
from hvpapp.output import symbols
from hvpapp.output.csv_text import Columns


def _complex(table: Curves, name: str) -> Array:
    return table[f"Re {name}"] + 1j * table[f"Im {name}"]


def _panel(ax: Axes, t: Array, curves: Mapping[str, Array], colours: Sequence[str], y_label: str) -> None:
    for (label, values), colour in zip(curves.items(), colours, strict=True):
        threshold = 4 if values.imag.any() else float("inf")
        style.complex_curve(ax, t, values, threshold, color=colour, linewidth=1.3, label=label)
    ax.axhline(0, color="0.8", linewidth=0.6, zorder=0)
    ax.set(xlabel=style.T, ylabel=y_label, xlim=t[[0, -1]])
    style.thresholds(ax, {"2π": 4, "4π": 16})


def by_part(axes: Sequence[Axes], run: Run) -> Columns:
    table = run[on_grid]
    theory = run.config.theory
    t = table[T]
    xi = theory.chiral.xi
    paper = {
        r"$\bar\Pi_E$": _complex(table, "E"),
        r"$\bar\Pi_J$": _complex(table, "J"),
        r"$\bar\Pi_\zeta$": _complex(table, "zeta"),
    }
    _panel(axes[0], t, paper, COLOURS[:3], "the paper's three loops")
    three_loops = {
        "sum of the paper's": sum(paper.values(), 0 * t),
        r"$\bar\Pi_\mathrm{LEC}$": _complex(table, "LEC"),
    }
    _panel(axes[1], t, three_loops, ("black", COLOURS[5]), r"the two parts of $\bar\Pi_\mathrm{N^3LO}$")
    orders = {
        r"$\bar\Pi_\mathrm{NLO}$": _complex(table, "NLO"),
        r"$\xi\,\bar\Pi_\mathrm{NNLO}$": xi * _complex(table, "NNLO"),
        r"$\xi^2\bar\Pi_\mathrm{N^3LO}$": xi**2 * _complex(table, "N3LO"),
    }
    _panel(
        axes[2], t, orders, [LINES[order]["color"] for order in ("NLO", "NNLO", "N3LO")], "the three orders"
    )
    whole = {f"{LINES[theory.traits.chiral_order]['label']}, with contact terms": _complex(table, "pi_hat")}
    _panel(axes[3], t, whole, ["black"], r"$\hat\Pi$")
    reach = (REACH / theory.mass) ** 2
    style.shade_outside(axes[3], -reach, reach, ABOVE_REACH)
    titles = symbols.masses(theory), style.REAL_AND_IMAGINARY, None, None
    for ax, title in zip(axes, titles, strict=True):
        style.legend(ax, title)
    return table
