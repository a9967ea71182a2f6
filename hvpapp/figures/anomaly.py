"""The muon's whole anomaly, from a spectrum or from the lattice, beside the measurement."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from hvpapp.analysis.configs.result_keys import A_MU_UNIT, LATTICE_ANOMALY, ResultKey
from hvpapp.analysis.lattice.kernels import WHOLE
from hvpapp.analysis.runs.results import lattice_of
from hvpapp.analysis.runs.run import Run
from hvpapp.base.errors import NothingToDraw
from hvpapp.figures.canvas import Layout
from hvpapp.figures.style import COLOURS
from hvpapp.observables.spectrum.source import SPECTRUM
from hvpapp.observables.theory import anomaly
from hvpapp.observables.uncertainty.result import is_reliable, known_error
from hvpapp.output.media.csv_text import Columns

_OFFSET = 11_659_000
_COLOURS = dict(zip(anomaly.PUBLISHED, (COLOURS[0], COLOURS[3]), strict=True))


def _has_lattice(run: Run) -> bool:
    return bool(run.config.settings.continuum) and LATTICE_ANOMALY in run.results


def layout(run: Run) -> Layout:
    if not (run.config.settings.spectrum or _has_lattice(run)):
        raise NothingToDraw(
            "a config with `spectrum`, or a continuum limit with all flavours and isospin breaking"
        )
    return Layout((5.6, 1.1 + 0.42 * len(_rows(run))))


def _with_hybrids(run: Run) -> dict[str, tuple[float, float]]:
    """Put each hybrid in the place of the lattice's own a_μ."""
    study = run[lattice_of]
    if study is None or study.with_spectrum is None or not study.with_spectrum.is_whole:
        return {}
    rest = run.results[LATTICE_ANOMALY] - run.results[ResultKey("continuum", WHOLE)]
    rows = {}
    for key, hybrid in run.results.items():
        if key.kind == "hybrid" and is_reliable(whole := rest + hybrid):
            switch = study.with_spectrum.switching_time(key.label)
            rows[f"with the hybrid at {switch:.3g} fm"] = whole.value, known_error(whole)
    return rows


def _rows(run: Run) -> dict[str, tuple[float, float]]:
    spectrum = run.config.theory.changed(order=SPECTRUM) if run.config.settings.spectrum else None
    rows = {}
    if _has_lattice(run):
        study = run[lattice_of]
        spectrum = study.with_spectrum.spectrum if study and study.with_spectrum else spectrum
        rows["with this lattice"] = (
            run.results[LATTICE_ANOMALY].value,
            known_error(run.results[LATTICE_ANOMALY]),
        )
        rows |= _with_hybrids(run)
    if spectrum is None:
        return rows | anomaly.PUBLISHED
    return rows | anomaly.beside_the_others(anomaly.anomaly(spectrum))


def whole_anomaly(axes: Sequence[Axes], run: Run) -> Columns:
    (ax,) = axes
    rows = _rows(run)
    values, errors = np.array(list(rows.values())).T
    x = values / A_MU_UNIT - _OFFSET
    widths = errors / A_MU_UNIT
    if "measured" in rows:
        ax.axvspan(x[-1] - widths[-1], x[-1] + widths[-1], color=COLOURS[3], alpha=0.2, linewidth=0)
    for n, name in enumerate(rows):
        ax.errorbar(
            x[n], n, xerr=widths[n], fmt="o", color=_COLOURS.get(name, "black"), capsize=3, markersize=4
        )
    ax.set_yticks(range(len(rows)), [name.replace(" (", "\n(") for name in rows])
    ax.margins(x=0.08)
    ax.set(xlabel=r"$a_\mu \times 10^{10} - 11\,659\,000$", ylim=(len(rows) - 0.5, -0.5))
    ax.tick_params(axis="y", length=0)
    return {"name": list(rows), "a_mu": values, "error": errors}
