"""The methods of the volume correction side by side, and the curves of its figures."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import gvar
import numpy as np

from hvpapp.analysis.lattice.ensemble import EnsembleAnalysis
from hvpapp.analysis.runs.results import lattice_of
from hvpapp.analysis.runs.run import Run
from hvpapp.analysis.theory.curves import X0, Curves, times
from hvpapp.base.errors import InputError, InputWarning, noting
from hvpapp.observables.common.constants import HBAR_C
from hvpapp.observables.public.box import Box
from hvpapp.observables.public.model import Model
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.numbers import mean
from hvpapp.observables.uncertainty.result import Result
from hvpapp.observables.volume.levels import free_levels
from hvpapp.observables.volume.methods import METHODS, VolumeMethod

SIDE = "L [fm]"
LEVELS = 8
_USUAL_ML = 4


@dataclass(frozen=True)
class SideBySide:
    """The volume corrections of one ensemble by all methods.

    `results` go by window and method; `failures` say why a method is missing.
    """

    analysis: EnsembleAnalysis
    results: dict[str, dict[VolumeMethod, Result]] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)

    @property
    def methods(self) -> list[VolumeMethod]:
        """Those that give a result for some window."""
        return [method for method in METHODS if any(method in results for results in self.results.values())]


def side_by_side(analysis: EnsembleAnalysis, windows: Sequence[str]) -> SideBySide:
    table = SideBySide(analysis)
    for window in windows:
        results = table.results[window] = {}
        for method in METHODS:
            with noting(table.failures, method):
                results[method] = analysis.volume(window, method)
    return table


class VolumeCurves(NamedTuple):
    """Figures show the first ensemble of the config, or else a box with ML = 4."""

    theory: Theory
    description: str
    columns: Curves


def _first_ensemble(run: Run) -> tuple[str, EnsembleAnalysis] | None:
    if study := run[lattice_of]:
        return next(iter(study.ensembles.items()))
    return None


def _example(run: Run) -> tuple[Theory, Box, str]:
    """Return the theory and the box that the figures show, and the sizes of that box as text."""
    if named := _first_ensemble(run):
        _, first = named
        sizes = f"$L$ = {mean(first.ensemble.L):.3g} fm"
        if first.T is not None:
            sizes += f", $T$ = {mean(first.T):.3g} fm"
        return first.theory, first.box, sizes
    L = _USUAL_ML * HBAR_C / run.config.theory.mass
    return run.config.theory, run.config.model.box(L), f"$L$ = {L:.3g} fm"


def _box_like(analysis: EnsembleAnalysis, L: float) -> Box:
    """Return a box with another side, and the ensemble's T."""
    return Model(analysis.theory).box(L, None if analysis.T is None else mean(analysis.T))


def of_first_ensemble(run: Run, method: VolumeMethod) -> tuple[str, float, float] | None:
    """Return its name, its L, and its place on the curve of `by_size`."""
    if (first := _first_ensemble(run)) is None:
        return None
    name, analysis = first
    L = mean(analysis.ensemble.L)
    return name, L, _box_like(analysis, L).a_mu(method).value


def by_size(run: Run) -> VolumeCurves:
    theory = _example(run)[0]
    lowest, highest = 3 * HBAR_C / theory.mass, 8 * HBAR_C / theory.mass
    description = r"$T = \infty$"
    if first := _first_ensemble(run):
        analysis = first[1]
        own = mean(analysis.ensemble.L)
        sides = np.linspace(min(lowest, own), max(highest, own), 21)
        boxes = [_box_like(analysis, L) for L in sides]
        if analysis.T is not None:
            description = f"$T$ = {mean(analysis.T):.3g} fm"
        if analysis.ensemble.tastes:
            description += ", without tastes"
    else:
        sides = np.linspace(lowest, highest, 21)
        boxes = [Model(theory).box(L) for L in sides]
    columns = {SIDE: sides}
    for method in METHODS:
        with suppress(InputError):
            results = [box.a_mu(method) for box in boxes]
            columns[method] = np.array([result.value for result in results])
            columns[f"{method} total error"] = np.array(
                [result.total_error for result in results], dtype=float
            )
    return VolumeCurves(theory, description, columns)


def integrand(run: Run) -> VolumeCurves:
    theory, box, description = _example(run)
    x0 = times(run.config)
    weight = gvar.mean(Model(theory).window_weight(x0, t_min=0))
    columns = {X0: x0}
    for method in METHODS:
        with suppress(InputError):
            columns[method] = weight * box.correlator(x0, method, errors=False)
    return VolumeCurves(theory, description, columns)


def levels(run: Run) -> VolumeCurves:
    theory = _example(run)[0]
    # The boxes in which the lowest levels pass the ρ.
    lowest = 2 * HBAR_C / theory.mass
    sides = np.linspace(lowest, max(8, 2.5 * lowest), 80)
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        energies = np.array([Model(theory).box(L).levels(LEVELS, errors=False).energies for L in sides]).T
    free = np.array([free_levels(theory.mass, L / HBAR_C, LEVELS) for L in sides]).T
    columns = {SIDE: sides}
    for kind, rows in (("level", energies), ("free level", free)):
        columns |= {f"{kind} {n} [GeV]": row for n, row in enumerate(rows, start=1)}
    return VolumeCurves(theory, "", columns)
