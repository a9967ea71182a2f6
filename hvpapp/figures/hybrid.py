"""The lattice with a spectrum: their windows one above another, and the hybrid against its switch."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from hvpapp.analysis.configs.result_keys import A_MU_UNIT
from hvpapp.analysis.lattice.continuum import Continuum
from hvpapp.analysis.lattice.kernels import WHOLE, Observable
from hvpapp.analysis.lattice.with_spectrum import ComparedWindow, WithSpectrum
from hvpapp.analysis.runs.results import lattice_of
from hvpapp.analysis.runs.run import Run
from hvpapp.base.errors import InputError, NothingToDraw
from hvpapp.base.wording import with_unit
from hvpapp.figures import panels, style
from hvpapp.figures.canvas import Layout
from hvpapp.figures.style import COLOURS
from hvpapp.observables.kernels.windows import Window
from hvpapp.observables.uncertainty.result import Result, is_reliable, judged, known_error
from hvpapp.output import symbols
from hvpapp.output.media.csv_text import Columns, from_rows
from hvpapp.output.reports.data import pull_cell

# The times in fm at which the flavours alone are joined to the spectrum.
_SWITCHES = np.linspace(0.4, 3.6, 9)
_LATTICE, _SPECTRUM = COLOURS[0], COLOURS[1]


def _study(run: Run) -> tuple[Continuum, WithSpectrum]:
    study = run[lattice_of]
    assert study is not None and study.continuum and study.with_spectrum
    _ = run.results
    return study.continuum, study.with_spectrum


def _compared(run: Run) -> dict[str, ComparedWindow]:
    compared = [x for x in _study(run)[1].side_by_side().items() if is_reliable(x[1].lattice)]
    if not compared:
        raise NothingToDraw("a continuum limit with all flavours")
    return panels.chosen(run, dict(compared))


def layout_of_windows(run: Run) -> Layout:
    count = len(_compared(run))
    return Layout(
        (4.8, min(0.95 * count + 0.7, panels.PAGE[1])), count, lambda figure: figure.subplots(count, 1)
    )


def _point(result: Result, unit: float = A_MU_UNIT) -> tuple[float, float]:
    return result.value / unit, known_error(result) / unit


def windows(axes: Sequence[Axes], run: Run) -> Columns:
    compared = _compared(run)
    kernels = _study(run)[0].kernels
    for ax, (window, both) in zip(axes, compared.items(), strict=True):
        key = kernels.key("continuum", window)
        points = {"lattice": (both.lattice, _LATTICE, "o"), "spectrum": (both.spectrum, _SPECTRUM, "s")}
        for row, (name, (result, colour, marker)) in enumerate(points.items()):
            x, error = _point(result, key.scale)
            ax.errorbar(x, row, xerr=error, fmt=marker, color=colour, capsize=3, markersize=4, label=name)
        ax.set(yticks=[], ylim=(1.8, -0.8))
        ax.margins(x=0.25)
        symbol = symbols.of_observable(key, style.literal, run.config.settings)
        unit = "$10^{-10}$" if key.is_a_mu else symbols.unit(both.lattice.unit)
        ax.set_ylabel(with_unit(symbol, unit), rotation=0, ha="right", va="center")
        ax.locator_params(axis="x", nbins=5)
        if both.pull is not None:
            ax.text(
                0.98,
                0.5,
                rf"${pull_cell(both.pull).text}\sigma$",
                transform=ax.transAxes,
                ha="right",
                va="center",
            )
    panels.say_what_is_left_out(axes[0], run, _study(run)[1].side_by_side(), compared)
    style.common_legend(axes)
    return from_rows([{"window": window} | both.summary() for window, both in compared.items()])


def _has_curve(continuum: Continuum) -> bool:
    """Say whether any switch can be taken, which needs correlators for all flavours."""
    return bool(continuum.sums) and not continuum.lacking_flavours(Window())


def layout(run: Run) -> Layout:
    if not _has_curve(_study(run)[0]) and not any(key.kind == "hybrid" for key in run.results):
        raise NothingToDraw("a continuum limit with all flavours, in a window that has a t1 and no t0")
    return Layout((5.2, 3.9))


def _hybrids(with_spectrum: WithSpectrum, fronts: Sequence[Observable], series: str) -> list[dict[str, Any]]:
    rows = []
    for front in fronts:
        with suppress(InputError):
            if is_reliable(result := with_spectrum.hybrid(front)):
                switch = with_spectrum.switching_time(front)
                rows.append(
                    {"series": series, "t1 [fm]": switch, "value": result.value, "error": known_error(result)}
                )
    return rows


def _columns(rows: Sequence[dict[str, Any]]) -> Any:
    return np.array([(x["t1 [fm]"], x["value"] / A_MU_UNIT, x["error"] / A_MU_UNIT) for x in rows]).T


def by_switch(axes: Sequence[Axes], run: Run) -> Columns:
    (ax,) = axes
    continuum, with_spectrum = _study(run)
    # Contributions are known in the config's windows only.
    name = "hybrid, simulated flavours only" if continuum.contributions else "hybrid at any $t_1$"
    series = "hybrid without contributions" if continuum.contributions else "hybrid at any switch"
    fronts = [Window(t1=float(t1)) for t1 in _SWITCHES] if _has_curve(continuum) else []
    if curve := _hybrids(with_spectrum, fronts, series):
        style.band(ax, *_columns(curve), color=style.GREY, linewidth=1, label=name)
    if points := _hybrids(with_spectrum, with_spectrum.switching_windows, "hybrid"):
        x, y, errors = _columns(points)
        ax.errorbar(x, y, errors, fmt="D", color="black", markersize=4, capsize=3, label="hybrid", zorder=4)
    end = 0.4 + max((row["t1 [fm]"] for row in (*curve, *points)), default=0)
    ends = {"spectrum alone": (0.0, judged(with_spectrum.of_spectrum(WHOLE)), _SPECTRUM, "s")}
    if WHOLE in (compared := with_spectrum.side_by_side()) and is_reliable(compared[WHOLE].lattice):
        ends["lattice alone"] = end, compared[WHOLE].lattice, _LATTICE, "o"
    for label, (x, result, colour, marker) in ends.items():
        value, error = _point(result)
        ax.errorbar(x, value, error, fmt=marker, color=colour, markersize=4, capsize=3, label=label)
        points.append({"series": label, "value": result.value, "error": known_error(result)})
    ax.set(xlabel="switching time $t_1$ [fm]", ylabel=r"$a_\mu \times 10^{10}$", xlim=(-0.15, end + 0.15))
    ticks = [x for x in ax.get_xticks() if 0 <= x < end - 0.2]
    labels = [f"{x:g}" for x in ticks]
    if "lattice alone" in ends:
        ax.set_xticks([*ticks, end], [*labels, r"$\infty$"])
    style.legend(ax, None, columns=2)
    return from_rows([*curve, *points])
