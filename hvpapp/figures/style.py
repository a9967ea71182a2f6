"""The one look of all figures, and the marks that they share."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import findfont, get_font
from matplotlib.ticker import LogLocator, NullFormatter

from hvpapp.base.arrays import Array
from hvpapp.base.messages import doubt, warn
from hvpapp.base.wording import with_unit
from hvpapp.observables.kernels.windows import STANDARD_WINDOWS
from hvpapp.output import symbols

# Paul Tol's "vibrant" scheme, which colour-blind readers can tell apart.
COLOURS = ("#0077BB", "#EE7733", "#009988", "#CC3311", "#33BBEE", "#EE3377", "#888888")
# Paul Tol's "muted" scheme, for more curves.
MANY_COLOURS = (
    "#332288",
    "#CC6677",
    "#DDCC77",
    "#117733",
    "#88CCEE",
    "#882255",
    "#44AA99",
    "#999933",
    "#AA4499",
)
MARKERS = "osD^v<>"
GREY = "0.4"
# Hatched, so that it is not taken for an error band.
SHADE: dict[str, Any] = {
    "facecolor": "none",
    "edgecolor": "0.72",
    "hatch": "///",
    "linewidth": 0,
    "zorder": 0,
}
LINES: Mapping[str, dict[str, Any]] = {
    "NLO": {"color": COLOURS[2], "linestyle": ":", "label": "NLO"},
    "NNLO": {"color": COLOURS[1], "linestyle": "--", "label": "to NNLO"},
    "N3LO": {"color": COLOURS[0], "linestyle": "-", "label": "to N³LO"},
    "resummed": {"color": COLOURS[3], "linestyle": "-", "label": "resummed"},
    "spectrum": {"color": "black", "linestyle": "-", "label": "spectrum"},
    "luscher": {"color": "black", "linestyle": (0, (5, 2)), "linewidth": 1, "label": "Lüscher"},
    "hansen-patella": {"color": GREY, "linestyle": "-.", "linewidth": 1, "label": "Hansen–Patella"},
}
ENERGY = r"$\sqrt{s}$ [GeV]"
TIME = r"$x_0$ [fm]"
T = r"$t = q^2/M_\pi^2$"
# What `complex_curve` draws. As entries of a legend, two grey lines would look like two more curves.
REAL_AND_IMAGINARY = "solid: Re, dashed: Im"
RC: Any = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 10.5,
    "axes.titlesize": 10,
    # Left to itself, matplotlib measures every label again at each drawing to place a title.
    "axes.titley": 1,
    "legend.fontsize": 9.5,
    "legend.title_fontsize": 9.5,
    "legend.frameon": False,
    "legend.columnspacing": 1.2,
    "legend.handlelength": 1.8,
    "legend.handletextpad": 0.5,
    "legend.labelspacing": 0.25,
    "hatch.linewidth": 0.5,
    "lines.linewidth": 1.5,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.top": True,
    "ytick.right": True,
    "axes.xmargin": 0,
    # A scale belongs in the label of the axis, and there alone.
    "axes.formatter.limits": (-12, 12),
    "axes.formatter.useoffset": False,
    "text.usetex": False,
    # TrueType, since journals refuse Type 3 fonts.
    "pdf.fonttype": 42,
}


@cache
def _letters_of_the_font() -> Collection[int]:
    return get_font(findfont(RC["font.family"])).get_charmap()


def literal(name: str) -> str:
    """Make a user's name safe as a label: no mathematics, and no underscore that hides it from legends."""
    if missing := [x for x in dict.fromkeys(name) if not (x.isascii() or ord(x) in _letters_of_the_font())]:
        warn([doubt(f"the figures' font lacks {' '.join(missing)}, so the name {name} is drawn with gaps")])
    text = name.replace("$", r"\$")
    if text.startswith("_"):
        return " " + text
    return text


def window_colours(names: Iterable[str]) -> dict[str, str]:
    """Give each standard window its own colour, and the other windows, in their order, those that remain."""
    standard = dict(zip(STANDARD_WINDOWS, COLOURS, strict=False))
    chosen = {name: standard.get(name.upper()) for name in list(names)[: len(COLOURS)]}
    free = [
        *COLOURS[len(standard) :],
        *(colour for colour in standard.values() if colour not in chosen.values()),
    ]
    return {name: colour or free.pop(0) for name, colour in chosen.items()}


def piece_name(name: str) -> str:
    return symbols.of_piece(name, literal)


def scaled(symbol: str, unit: str, values: Any, power: int | None = None) -> tuple[str, float]:
    """Return a label and the factor that it states.

    `power` is kept if the values are then of a readable size.
    """
    sizes = np.abs(np.asarray(values, float))
    decade = math.floor(math.log10(sizes[np.isfinite(sizes)].max(initial=0) or 1))
    if not -2 <= decade + (power or 0) <= 3:
        power = -decade
    if not power:
        return with_unit(symbol, unit), 1.0
    return with_unit(rf"{symbol} $\times\,10^{{{power}}}$", unit), 10.0**power


def legend(ax: Axes, title: str | None, columns: int = 3, more: Sequence[Any] = ()) -> None:
    """Put the legend above the frame, where it can cover nothing."""
    handles = [*ax.get_legend_handles_labels()[0], *more]
    ax.legend(
        handles=handles,
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=columns,
        title=title,
        borderaxespad=1.2,
    )


def common_legend(axes: Sequence[Axes]) -> None:
    """Put one legend above all panels, with each label once."""
    handles = {
        label: handle for ax in axes for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    is_narrow = axes[0].figure.bbox.width < 4 * axes[0].figure.dpi
    if len(axes) == 1:
        legend(axes[0], None, 2 if is_narrow else 3)
    else:
        columns = min(len(handles), 3 if is_narrow else 5)
        axes[0].figure.legend(handles.values(), handles, loc="outside upper center", ncols=columns)


def name_panel(ax: Axes, name: str, side: str = "right") -> None:
    x = 0.96 if side == "right" else 0.04
    ax.text(x, 0.95, name, transform=ax.transAxes, ha=side, va="top")


def fill(
    ax: Axes, x: Any, y: Array, error: Array, colour: str, alpha: float = 0.3, label: str | None = None
) -> None:
    if np.any(np.nan_to_num(error)):
        ax.fill_between(x, y - error, y + error, color=colour, alpha=alpha, linewidth=0, label=label)


def band(ax: Axes, x: Any, y: Array, error: Array, **line: Any) -> None:
    ax.plot(x, y, **line)
    fill(ax, x, y, error, line["color"])


def frame(ax: Axes, *values: Any, room: float = 0.08) -> None:
    """Let these values set the range, and not the bands, which grow without bound where a series fails."""
    shown = np.concatenate([np.ravel(x) for x in values])
    shown = shown[np.isfinite(shown)]
    if not shown.size or np.ptp(shown) <= 1e-12 * np.abs(shown).max():
        return
    lowest = shown.min()
    highest = shown.max()
    # A curve that ends at zero gets no margin there.
    if lowest != 0:
        lowest -= 0.08 * np.ptp(shown)
    if highest != 0:
        highest += room * np.ptp(shown)
    ax.set_ylim(lowest, highest)


def logarithmic_energy(ax: Axes) -> None:
    ax.set_xscale("log")
    ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 3, 5)))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter(NullFormatter())


def thresholds(ax: Axes, places: Mapping[str, float], *, named: bool = True) -> None:
    left, right = ax.get_xlim()
    for label, x in places.items():
        if left < x < right:
            ax.axvline(x, color=GREY, linewidth=0.6, linestyle=(0, (1, 2)), zorder=0.5)
            if named:
                where = ax.get_xaxis_transform()
                ax.annotate(
                    label,
                    (x, 1),
                    (0, 1),
                    where,
                    "offset points",
                    ha="center",
                    va="bottom",
                    color=GREY,
                    size=9,
                )


def shade_outside(ax: Axes, lowest: float, highest: float, label: str) -> None:
    left, right = ax.get_xlim()
    spans = [(left, min(lowest, right)), (max(highest, lowest, left), right)]
    for n, span in enumerate(span for span in spans if span[0] < span[1]):
        ax.axvspan(*span, **SHADE, label=None if n else label)
    ax.set_xlim(left, right)


def complex_curve(ax: Axes, t: Array, values: Array, threshold: float, **line: Any) -> None:
    """Draw the real part solid, and the imaginary part dashed from its threshold on. A pole leaves a gap."""
    finite = np.where(np.isfinite(values), values, complex(np.nan, np.nan))
    ax.plot(t, finite.real, **line)
    line.pop("label", None)
    ax.plot(t, np.where(t >= threshold, finite.imag, np.nan), "--", **line)


def panels_below(ax: Axes, *shares: float) -> list[Axes]:
    """Give the foot of a panel to more with the same x axis, so that users pass one axes for all."""
    if (place := ax.get_subplotspec()) is None:
        feet = np.cumsum(np.array(shares) + 0.04)
        panels = [
            ax.inset_axes((0, -foot, 1, share), sharex=ax) for foot, share in zip(feet, shares, strict=True)
        ]
    else:
        grid = place.subgridspec(1 + len(shares), 1, height_ratios=(1, *shares), hspace=0)
        ax.set_subplotspec(grid[0])
        panels = [ax.figure.add_subplot(grid[n + 1], sharex=ax) for n in range(len(shares))]
    panels[-1].set_xlabel(ax.get_xlabel())
    for upper in (ax, *panels[:-1]):
        upper.xaxis.label.set_visible(False)
        upper.tick_params(labelbottom=False)
    return panels
