"""Domain colouring: the colour is the phase, and each band of shade a factor 2 in modulus."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize

from hvpapp.base.arrays import Array
from hvpapp.config.loading import Config
from hvpapp.integrals import maps
from hvpapp.integrals.balls import working_bits
from hvpapp.integrals.fast import nome
from hvpapp.output.csv_text import Columns

_PHASES = "twilight"
_PIXELS = 360
_RIM = 0.97
# Six digits: these come from plain double-precision sums.
_rounded = np.vectorize(lambda x: float(f"{x:.6g}"))


def _paint(
    ax: Axes, right_or_upper: Array, mirror_axis: int, extent: tuple[float, float, float, float]
) -> None:
    values = np.concatenate([np.flip(right_or_upper, mirror_axis).conj(), right_or_upper], axis=mirror_axis)
    known = np.isfinite(values) & (values != 0)
    values = np.where(known, values, 1)
    colours = colormaps[_PHASES](np.angle(values) / (2 * math.pi) + 0.5)
    shade = (np.log2(np.abs(values)) % 1)[..., None]
    colours[..., :3] = 0.12 + colours[..., :3] * (0.62 + 0.26 * shade)
    colours[..., 3] = known
    ax.imshow(colours, origin="lower", extent=extent)


def _phase_bar(ax: Axes, label: str) -> None:
    bar = ax.figure.colorbar(
        ScalarMappable(Normalize(-math.pi, math.pi), _PHASES), cax=ax.inset_axes((1.04, 0, 0.04, 1))
    )
    bar.set_ticks([-math.pi, 0, math.pi], labels=[r"$-\pi$", "0", r"$\pi$"])
    bar.set_label(f"arg {label}; bands: factors of 2")


def _real_axis() -> Array:
    """τ along t > 0, the edge of the physical sheet."""
    with working_bits(64):
        return np.array([complex(maps.theta_to_tau(Fraction(x))) for x in (*np.linspace(0, 16, 129), 200)])


def q_disk(axes: Sequence[Axes], config: Config) -> Columns:
    centres = (np.arange(_PIXELS) + 0.5) * 2 / _PIXELS - 1
    q = centres + 1j * centres[_PIXELS // 2 :, None]
    inside = np.abs(q) < _RIM
    table = {"Re q": q[inside].real, "Im q": q[inside].imag}
    edge = np.exp(2j * math.pi * _real_axis())
    for ax, (name, values) in zip(
        axes, nome.sunsets_from_origin(np.log(q[inside]) / (2j * math.pi)).items(), strict=True
    ):
        picture = np.full(q.shape, np.nan, complex)
        picture[inside] = values
        _paint(ax, picture, 0, (-1, 1, -1, 1))
        for side in (edge, edge.conj()):
            ax.plot(side.real, side.imag, color="white", linewidth=1)
        ax.set(xlabel="Re $q$", ylabel="Im $q$", title=f"$E_{name[1]}(q) - E_{name[1]}(t=0)$")
        table |= {f"Re {name}": values.real, f"Im {name}": values.imag}
    _phase_bar(axes[-1], "of the value")
    return {key: _rounded(column) for key, column in table.items()}


def tau_plane(axes: Sequence[Axes], config: Config) -> Columns:
    (ax,), step = axes, 0.5 / 240
    tau = (np.arange(240) + 0.5) * step + 1j * (np.arange(4, 288)[:, None] + 0.5) * step
    t = nome.t_of_tau(tau.ravel())
    _paint(ax, t.reshape(tau.shape), 1, (-0.5, 0.5, 4 * step, 288 * step))
    edge = _real_axis()
    for sign in (1, -1):
        ax.plot(sign * edge.real, edge.imag, color="white", linewidth=1.2)
    for label, point in (("$t = 4$", edge[32]), ("$t = 16$", edge[128])):
        ax.plot(
            point.real,
            point.imag,
            "o",
            color="white",
            markeredgecolor="black",
            markersize=4,
            clip_on=False,
            zorder=5,
        )
        box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1}
        ax.annotate(
            label,
            (point.real, point.imag),
            (-3, 14),
            textcoords="offset points",
            ha="right" if point.real > 0.4 else "center",
            bbox=box,
        )
    ax.set(xlabel=r"Re $\tau$", ylabel=r"Im $\tau$", xlim=(-0.5, 0.5), ylim=(0, 288 * step))
    ax.set_title(r"$t(\tau)$; the physical sheet lies above the white line")
    _phase_bar(ax, "$t$")
    table = {"Re tau": tau.real.ravel(), "Im tau": tau.imag.ravel(), "Re t": t.real, "Im t": t.imag}
    return {key: _rounded(column) for key, column in table.items()}
