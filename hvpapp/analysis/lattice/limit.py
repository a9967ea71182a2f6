"""The continuum limit of the config's ensembles, with one budget for the whole analysis."""

import math
from collections.abc import Callable, Mapping
from functools import reduce
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from hvpapp.analysis.lattice.windows import CorrelatorAnalysis
from hvpapp.analysis.loading import Config
from hvpapp.base.errors import InputError
from hvpapp.base.messages import warn
from hvpapp.base.wording import in_words
from hvpapp.observables.lattice.continuum import Limit, as_one_term, extrapolated
from hvpapp.observables.lattice.continuum_fits import Design
from hvpapp.observables.uncertainty.linearised import Linearised
from hvpapp.observables.uncertainty.numbers import mean
from hvpapp.observables.uncertainty.result import Result, judged, linearised, omitted_of

SOURCES = ("statistics", "scale", "renormalisation", "tail", "volume", "mass", "extrapolation")
_OF_EVERY_PART = {
    "statistics": "statistics",
    **dict.fromkeys(("spacing", "scale"), "scale"),
    **dict.fromkeys(("Z", "factor", "normalisation"), "renormalisation"),
    **dict.fromkeys(("mass", "config's mass"), "mass"),
}
# Any other input is booked under the step that brings it in.
_STEP_OF_PART = {"measured": "tail", "volume": "volume", "mass": "mass"}


class ContinuumLimit(NamedTuple):
    """The limit of one window. `corrected` are the values that were fitted, by ensemble."""

    result: Result
    limit: Limit
    corrected: Mapping[str, Result]
    # The row of the budget for each kind of truncation error.
    sources: Mapping[str, str]

    def budget(self) -> dict[str, float]:
        """Return the error from each source, with its inputs and its truncation together."""
        squares = {name: self.result.budget.get(name, 0.0) ** 2 for name in SOURCES}
        for kind, size in omitted_of(self.result).items():
            squares[self.sources[kind]] += size**2
        return {name: math.sqrt(square) for name, square in squares.items()}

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


def _by_source(analysis: CorrelatorAnalysis, window: str) -> Linearised:
    parts = [linearised(analysis.result(part, window)).renamed(_source_in(part)) for part in _STEP_OF_PART]
    return reduce(Linearised.plus, parts)


def _check(analyses: Mapping[str, CorrelatorAnalysis]) -> None:
    flavours = {analysis.flavour: name for name, analysis in reversed(list(analyses.items()))}
    if len(flavours) > 1:
        listed = in_words([f"{name} is {flavour}" for flavour, name in reversed(flavours.items())])
        raise InputError(f"a limit needs ensembles of one flavour, but {listed}")


def continuum_limit(
    config: Config, analyses: Mapping[str, CorrelatorAnalysis], window: str
) -> ContinuumLimit:
    _check(analyses)
    design = Design.of(
        np.array([mean(x.correlator.folded.spacing) for x in analyses.values()]),
        [analysis.action for analysis in analyses.values()],
        np.array([analysis.host.theory.mass for analysis in analyses.values()]),
        config.theory.mass,
    )
    corrected = {}
    for name, analysis in analyses.items():
        try:
            corrected[name] = analysis.result("corrected", window)
        except InputError:
            raise InputError(
                f"there is no limit, since {name} has no corrected value; mend or remove it"
            ) from None
    limit = extrapolated([_by_source(analysis, window) for analysis in analyses.values()], design)
    warn(limit.doubts, config.origin.locate(["continuum", window]))
    sources = {limit.own_kind: "extrapolation"}
    for analysis, (part, step) in product(analyses.values(), _STEP_OF_PART.items()):
        sources |= dict.fromkeys(as_one_term(linearised(analysis.result(part, window))).omitted, step)
    return ContinuumLimit(judged(limit.value), limit, corrected, sources)
