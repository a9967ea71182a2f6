"""Domain colouring: the colour is the phase, and thin lines are equal steps in log |value|."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.patches import Circle

from hvpapp.analysis.runs.run import Run
from hvpapp.analysis.theory import domains
from hvpapp.analysis.theory.domains import RIM, Domain
from hvpapp.output.media.csv_text import Columns

# Paler than matplotlib's, so that black lines show everywhere.
_PHASES = ListedColormap(0.3 + 0.7 * colormaps["twilight"](np.linspace(0, 1, 256))[:, :3])
_SYMBOLS = {"q": "q", "tau": r"\tau", "sunset": r"t_\ominus"}


def _paint(ax: Axes, domain: Domain, name: str, powers: range) -> None:
    """Colour a plane by the phase of a function, with lines where its modulus is one of these powers of 2."""
    z = domain.points
    values = domain.values[name]
    known = np.isfinite(values) & (values != 0)
    values = np.where(known, values, 1)
    extent = (z[0, 0].real, z[0, -1].real, z[0, 0].imag, z[-1, 0].imag)
    picture = ax.imshow(
        _PHASES(np.angle(values) / (2 * math.pi) + 0.5),
        origin="lower",
        extent=extent,
        interpolation="bilinear",
    )
    size = np.log2(np.abs(values))
    # Lines that the grid cannot resolve would be noise.
    crowded = np.hypot(*np.gradient(size)) > 0.5 * powers.step
    lines = ax.contour(
        z.real,
        z.imag,
        np.ma.masked_where(crowded | ~known, size),
        list(powers),
        colors="black",
        linewidths=0.35,
        linestyles="solid",
        alpha=0.6,
    )
    if domain.variable == "q":
        for artist in (picture, lines):
            artist.set_clip_path(Circle((0, 0), RIM, transform=ax.transData))
        ax.add_patch(Circle((0, 0), 1, fill=False, linewidth=0.5))
        extent = (-1.06, 1.06, -1.06, 1.06)
    ax.plot(domain.edge.real, domain.edge.imag, color="black", linewidth=1.3)
    symbol = _SYMBOLS[domain.variable]
    bottom = 0 if domain.variable == "tau" else extent[2]
    ax.set(xlabel=f"Re ${symbol}$", ylabel=f"Im ${symbol}$", xlim=extent[:2], ylim=(bottom, extent[3]))


def _mark(ax: Axes, domain: Domain, offsets: Sequence[tuple[int, int]]) -> None:
    box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.9, "pad": 1}
    for (t, z), offset in zip(domain.marks.items(), offsets, strict=True):
        ax.plot(
            z.real, z.imag, "o", color="white", markeredgecolor="black", markersize=4, clip_on=False, zorder=5
        )
        ax.annotate(
            f"$t={t}$",
            (z.real, z.imag),
            offset,
            textcoords="offset points",
            ha="center",
            va="center",
            size=9,
            bbox=box,
        )


def _phase_bar(ax: Axes, label: str, factor: int) -> None:
    bar = ax.figure.colorbar(
        ScalarMappable(Normalize(-math.pi, math.pi), _PHASES), cax=ax.inset_axes((1.04, 0, 0.04, 1))
    )
    bar.set_ticks([-math.pi, 0, math.pi], labels=[r"$-\pi$", "0", r"$\pi$"])
    bar.set_label(f"arg {label}; lines: factors of {factor}")


_ON_THE_DISK = [(-12, 13), (0, 12), (-19, 0), (17, 0)]


def q_disk(axes: Sequence[Axes], run: Run) -> Columns:
    domain = run[domains.sunsets_over_q]
    for ax, name in zip(axes, domain.values, strict=True):
        _paint(ax, domain, name, range(-12, 12, 2))
        _mark(ax, domain, _ON_THE_DISK)
        ax.set_title(f"$E_{name[1]}(q) - E_{name[1]}(t=0)$")
    _phase_bar(axes[-1], "of the value", 4)
    return domain.table()


def _map_to_t(ax: Axes, domain: Domain, offsets: Sequence[tuple[int, int]], sheet: str) -> Columns:
    _paint(ax, domain, "t", range(-8, 11))
    _mark(ax, domain, offsets)
    ax.set_title(f"$t({_SYMBOLS[domain.variable]})$; the physical sheet lies {sheet} the thick line")
    _phase_bar(ax, "$t$", 2)
    return domain.table()


def q_plane(axes: Sequence[Axes], run: Run) -> Columns:
    return _map_to_t(axes[0], run[domains.t_over_q], _ON_THE_DISK, "inside")


def tau_plane(axes: Sequence[Axes], run: Run) -> Columns:
    return _map_to_t(axes[0], run[domains.t_over_tau], [(0, 55), (-4, 16), (-20, 12)], "above")


def sunset(axes: Sequence[Axes], run: Run) -> Columns:
    return _map_to_t(axes[0], run[domains.t_over_sunset], [(-17, 10), (21, 10), (0, 13)], "outside")
