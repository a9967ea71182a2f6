"""The continuum limit of one flavour, with one budget for the whole analysis."""

import math
from collections.abc import Callable, Mapping
from functools import reduce
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from hvpapp.analysis.lattice.kernels import Observable
from hvpapp.analysis.lattice.windows import CorrelatorAnalysis
from hvpapp.base.errors import InputError
from hvpapp.observables.lattice.continuum import Limit, as_one_term, extrapolated
from hvpapp.observables.lattice.continuum_fits import Design
from hvpapp.observables.lattice.forms import FitChoice
from hvpapp.observables.uncertainty.linearised import Linearised
from hvpapp.observables.uncertainty.numbers import mean
from hvpapp.observables.uncertainty.result import Result, judged, linearised, omitted_of

SOURCES = ("statistics", "scale", "renormalisation", "tail", "volume", "mass", "extrapolation")
# The further source that a sum may have.
CONTRIBUTIONS = "contributions"
_OF_EVERY_PART = {
    "statistics": "statistics",
    **dict.fromkeys(("spacing", "scale"), "scale"),
    **dict.fromkeys(("Z", "factor", "normalisation"), "renormalisation"),
    **dict.fromkeys(("mass", "config's mass"), "mass"),
}
# Any other input is booked under the step that brings it in.
_STEP_OF_PART = {"measured": "tail", "volume": "volume", "mass": "mass"}


def budget_by_source(result: Result, sources: Mapping[str, str]) -> dict[str, float]:
    """Return the error from each source, with its inputs and its truncation together."""
    squares = dict.fromkeys(SOURCES, 0.0) | {name: error**2 for name, error in result.budget.items()}
    for kind, size in omitted_of(result).items():
        squares[sources[kind]] += size**2
    return {name: math.sqrt(square) for name, square in squares.items()}


class ContinuumLimit(NamedTuple):
    """The limit of one window. `corrected` are the values that were fitted, by ensemble."""

    result: Result
    limit: Limit
    corrected: Mapping[str, Result]
    # The row of the budget for each kind of truncation error.
    sources: Mapping[str, str]

    def budget(self) -> dict[str, float]:
        return budget_by_source(self.result, self.sources)

    def summary(self) -> dict[str, Any]:
        fits = [
            {
                "form": str(fit.form),
                "value": fit.value,
                "error": fit.error,
                "chi2": fit.chi2,
                "dof": fit.dof,
                "Q": fit.Q,
                "weight": fit.weight,
            }
            for fit in self.limit.fits
        ]
        return {"budget": self.budget(), "ensembles": list(self.corrected), "fits": fits}


def _source_in(part: str) -> Callable[[str], str]:
    return lambda name: _OF_EVERY_PART.get(name, _STEP_OF_PART[part])


def _by_source(analysis: CorrelatorAnalysis, window: Observable) -> Linearised:
    parts = [linearised(analysis.result(part, window)).renamed(_source_in(part)) for part in _STEP_OF_PART]
    return reduce(Linearised.plus, parts)


def continuum_limit(
    analyses: Mapping[str, CorrelatorAnalysis], window: Observable, choice: FitChoice, target_mass: float
) -> ContinuumLimit:
    design = Design.of(
        np.array([mean(x.correlator.folded.spacing) for x in analyses.values()]),
        [analysis.action for analysis in analyses.values()],
        np.array([analysis.host.theory.mass for analysis in analyses.values()]),
        target_mass,
    )
    finest = list(analyses.values())[design.spacings.argmin()]
    is_short = finest.correlator.folded.has_short_distances(finest.host.kernels.summed(window))
    corrected = {}
    for name, analysis in analyses.items():
        try:
            corrected[name] = analysis.result("corrected", window)
        except InputError:
            raise InputError(
                f"there is no limit, since {name} has no corrected value; mend or remove it"
            ) from None
    values = [_by_source(analysis, window) for analysis in analyses.values()]
    limit = extrapolated(values, design, choice._replace(has_short_distances=is_short))
    sources = {limit.own_kind: "extrapolation"}
    for analysis, (part, step) in product(analyses.values(), _STEP_OF_PART.items()):
        sources |= dict.fromkeys(as_one_term(linearised(analysis.result(part, window))).omitted, step)
    return ContinuumLimit(judged(limit.value), limit, corrected, sources)
