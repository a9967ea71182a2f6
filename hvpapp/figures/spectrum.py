"""Figures of a spectrum: R by piece, and the share of each piece."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes

from hvpapp.analysis.configs.result_keys import A_MU_UNIT
from hvpapp.analysis.runs.run import Run
from hvpapp.analysis.tables.pieces import a_mu_by_piece, r_by_piece, spectrum_of
from hvpapp.analysis.theory.curves import SQRT_S, Curves
from hvpapp.figures import style
from hvpapp.figures.canvas import Layout
from hvpapp.figures.panels import PAGE
from hvpapp.figures.style import COLOURS, GREY
from hvpapp.observables.spectrum.source import Spectrum
from hvpapp.observables.uncertainty.notation import with_error
from hvpapp.observables.uncertainty.result import known_error
from hvpapp.output.media.csv_text import Columns

_LOWEST_R = 0.003


def _areas(spectrum: Spectrum, table: Curves) -> Curves:
    """Return the R of each piece. Where colours would repeat, the tables are drawn as their sum."""
    areas = {name: table[f"R {name}"] for name in spectrum.pieces if f"R {name}" in table}
    measured = [name for name in areas if spectrum.pieces[name].status == "measured"]
    if len(areas) > len(style.MANY_COLOURS) and len(measured) > 1:
        r = np.nansum([areas.pop(name) for name in measured], axis=0)
        areas[f"{len(measured)} measured pieces"] = np.where(r != 0, r, np.nan)
    return areas


def by_piece(axes: Sequence[Axes], run: Run) -> Columns:
    (ax,) = axes
    table = run[r_by_piece]
    spectrum = spectrum_of(run.config)
    energy = table[SQRT_S]
    for (name, r), colour in zip(_areas(spectrum, table).items(), cycle(style.MANY_COLOURS)):
        ax.fill_between(
            energy, _LOWEST_R / 2, r, color=colour, alpha=0.45, linewidth=0, label=style.piece_name(name)
        )
        ax.plot(energy, r, color=colour, linewidth=0.9)
    ax.plot(energy, np.where(table["R"] > 0, table["R"], np.nan), color="black", linewidth=0.9, label="sum")

    narrow = [
        piece.span.lowest for piece in spectrum.pieces.values() if piece.span.lowest == piece.span.highest
    ]
    top = 2.5 * table["R"].max()
    if narrow := [mass for mass in narrow if energy[0] < mass < energy[-1]]:
        ax.vlines(
            narrow,
            spectrum.central_r(np.array(narrow)),
            top,
            color=GREY,
            linewidth=0.8,
            label="narrow resonances",
        )
    style.logarithmic_energy(ax)
    ax.set(
        xlabel=style.ENERGY,
        ylabel="$R(s)$",
        yscale="log",
        xlim=energy[[0, -1]],
        ylim=(min(_LOWEST_R, top / 100), top),
    )
    style.legend(ax, None, 4)
    return table


def layout(run: Run) -> Layout:
    return Layout((5.8, min(1.4 + 0.27 * len(spectrum_of(run.config).pieces), PAGE[1])))


def shares(axes: Sequence[Axes], run: Run) -> Columns:
    (ax,) = axes
    pieces = run[a_mu_by_piece]
    values = np.array([result.value for result in pieces.values()])
    errors = np.array([known_error(result) for result in pieces.values()])
    rows = np.arange(len(pieces))
    percent = {
        "$a_\\mu$": 100 * values / values.sum(),
        "its variance": 100 * errors**2 / ((errors**2).sum() or 1),
    }
    for (label, share), shift, colour in zip(percent.items(), (-0.2, 0.2), COLOURS, strict=False):
        ax.barh(rows + shift, share, 0.38, color=colour, label=f"share in {label}")
    names = [style.piece_name(name) for name in pieces]
    ax.set_yticks(rows, names)
    ax.set(xlabel="per cent", xscale="log", xlim=(1e-3, 100), ylim=(len(rows) - 0.4, -0.6))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.tick_params(axis="y", length=0)
    numbers = ax.secondary_yaxis("right")
    numbers.set_yticks(
        rows, [with_error(x / A_MU_UNIT, e / A_MU_UNIT, 4) for x, e in zip(values, errors, strict=True)]
    )
    numbers.tick_params(length=0)
    numbers.set_ylabel(r"$a_\mu \times 10^{10}$")
    style.legend(ax, None, 2)
    in_value, in_variance = percent.values()
    return {
        "piece": list(pieces),
        "a_mu": values,
        "error": errors,
        "share [%]": in_value,
        "share in variance [%]": in_variance,
    }
