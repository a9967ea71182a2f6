"""The one look of all figures, and the marks that they share."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from hvpapp.base.arrays import Array

# Paul Tol's "vibrant" scheme, which colour-blind readers can tell apart.
COLOURS = ("#0077BB", "#EE7733", "#009988", "#CC3311", "#33BBEE", "#EE3377", "#888888")
GREY = "0.4"
ORDER_LINES: Mapping[str, dict[str, Any]] = {
    "NLO": {"color": COLOURS[2], "linestyle": ":", "label": "NLO"},
    "NNLO": {"color": COLOURS[1], "linestyle": "--", "label": "to NNLO"},
    "N3LO": {"color": COLOURS[0], "linestyle": "-", "label": "to N³LO"},
}
RC: Any = {
    "font.family": "serif",
    "font.serif": ["DejaVu Serif"],
    "mathtext.fontset": "dejavuserif",
    "font.size": 9,
    "axes.titlesize": 9,
    "legend.fontsize": 8,
    "legend.edgecolor": "none",
    "legend.framealpha": 0.9,
    "legend.fancybox": False,
    "lines.linewidth": 1.5,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.top": True,
    "ytick.right": True,
    "axes.xmargin": 0,
    "axes.formatter.limits": (-3, 4),
    "axes.formatter.useoffset": False,
    "text.usetex": False,
}


def literal(name: str) -> str:
    """A user's name as label text: no mathematics, and not hidden from legends by a leading underscore."""
    return " " * name.startswith("_") + name.replace("$", r"\$")


def band(ax: Axes, x: Any, y: Array, error: Array, **line: Any) -> None:
    ax.plot(x, y, **line)
    if np.any(error):
        ax.fill_between(x, y - error, y + error, color=line["color"], alpha=0.2, linewidth=0)


def orders(ax: Axes, x: Array, curves: Mapping[str, Array], scale: float | Array = 1.0) -> None:
    """Each partial sum in `curves`, with its error from the inputs."""
    for order, line in ORDER_LINES.items():
        if order in curves:
            band(ax, x, curves[order] * scale, np.abs(curves[f"{order} error"] * scale), **line)


def thresholds(ax: Axes, places: Mapping[str, float]) -> None:
    left, right = ax.get_xlim()
    for label, x in places.items():
        if left < x < right:
            ax.axvline(x, color=GREY, linewidth=0.6, linestyle=(0, (1, 2)), zorder=0.5)
            ax.annotate(
                label,
                (x, 1),
                (0, 2),
                ax.get_xaxis_transform(),
                "offset points",
                ha="center",
                va="bottom",
                color=GREY,
                size=8,
            )


def beyond_reach(ax: Axes, *spans: tuple[float, float]) -> None:
    left, right = ax.get_xlim()
    visible = [(max(a, left), min(b, right)) for a, b in spans if max(a, left) < min(b, right)]
    for n, span in enumerate(visible):
        ax.axvspan(
            *span, color="0.92", linewidth=0, zorder=0, label=None if n else "beyond the theory's reach"
        )
    ax.set_xlim(left, right)


def complex_curve(ax: Axes, t: Array, values: Array, threshold: float, **line: Any) -> None:
    """The real part solid, and the imaginary part dashed from its threshold on. A pole leaves a gap."""
    finite = np.where(np.isfinite(values), values, complex(np.nan, np.nan))
    ax.plot(t, finite.real, **line)
    line.pop("label", None)
    ax.plot(t, np.where(t >= threshold, finite.imag, np.nan), "--", **line)


def complex_legend(ax: Axes, **placement: Any) -> None:
    parts = Line2D([], [], color=GREY, label="Re"), Line2D([], [], color=GREY, linestyle="--", label="Im")
    ax.legend(handles=[*ax.get_legend_handles_labels()[0], *parts], **placement)
