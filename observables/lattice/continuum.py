"""The continuum limit as an average over fits, with all errors of the values carried through."""

import math
import warnings
from collections.abc import Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError, InputWarning, brief
from hvpapp.observables.lattice.continuum_fits import ContinuumFit, Design, weighted_fits
from hvpapp.observables.public.types import FloatOrGVar, ManyValues
from hvpapp.observables.theory.inputs import MASS_LIMITS
from hvpapp.observables.uncertainty.caveats import Caveat
from hvpapp.observables.uncertainty.covariance import covariance_of
from hvpapp.observables.uncertainty.gvar_type import GVar
from hvpapp.observables.uncertainty.linearised import Linearised
from hvpapp.observables.uncertainty.numbers import checked, mean
from hvpapp.observables.uncertainty.result import Result, judged, linearised
from hvpapp.observables.uncertainty.shared_errors import EXTRAPOLATION, own_kind, with_all_errors
from hvpapp.observables.uncertainty.truncation import judge

_POOR_Q = 0.01
_LARGEST = 1e100


class Limit(NamedTuple):
    value: Linearised
    fits: list[ContinuumFit]
    design: Design
    doubts: list[str]


def as_one_term(value: Linearised) -> Linearised:
    """Fix the verdict on a series, so that sums with any coefficients do not judge it again."""
    if not value.series:
        return value.as_term("continuum")
    verdict = judge(value)
    frozen = value.as_term("continuum")._replace(omitted=verdict.omitted or value.omitted)
    reasons = [Caveat(caveat.text) for caveat in verdict.caveats if caveat.kind == "verdict"]
    frozen = frozen.noted(*reasons, Caveat("", "beyond" if verdict.status == "beyond" else "theory"))
    if verdict.truncation_error is None:
        return frozen.noted(Caveat("", "leading"))
    return frozen


def total_covariance(values: Sequence[Linearised]) -> Array:
    return covariance_of(
        [with_all_errors(x.gvar_and_budget()[0], x.omitted, x.numerical_error) for x in values]
    )


def combination(values: Sequence[Linearised], coefficients: Array) -> Linearised:
    return reduce(Linearised.plus, (x.times(c) for x, c in zip(values, coefficients.tolist(), strict=True)))


def extrapolated(values: Sequence[Linearised], design: Design) -> Limit:
    values = [as_one_term(value) for value in values]
    means = np.array([value.value for value in values])
    covariance = total_covariance(values)
    fits = weighted_fits(design, means, covariance)
    slopes = sum((fit.weight * fit.slopes for fit in fits), np.zeros(means.size))
    limit = combination(values, slopes)
    variance = sum(fit.weight * (fit.error**2 + (fit.value - limit.value) ** 2) for fit in fits)
    added = math.sqrt(max(float(variance - slopes @ covariance @ slopes), 0))
    limit = limit._replace(omitted={**limit.omitted, own_kind(EXTRAPOLATION, means): added})

    doubts = []
    best = max((fit.Q for fit in fits if fit.Q is not None), default=1.0)
    if best < _POOR_Q:
        doubts.append(
            f"no fit in a² describes the data (the best has Q = {best:.1g}), so the error may be too small"
        )
    return Limit(limit.noted(*map(Caveat, doubts)), fits, design, doubts)


def _listed(given: Any, name: str, count: int | None = None) -> list[Any]:
    if isinstance(given, str | dict) or not hasattr(given, "__len__") or getattr(given, "ndim", 1) != 1:
        raise InputError(f"{name} must be a list with one entry for each ensemble, not {brief(given)}")
    if count is not None and len(given) != count:
        raise InputError(f"there are {count} values, but {len(given)} {name}")
    return list(given)


def _as_linearised(value: Any) -> Linearised:
    if isinstance(value, Result):
        return linearised(value)
    return Linearised.of(checked(value, "a value", -_LARGEST, _LARGEST), "values")


def continuum(
    values: Sequence[Result | GVar] | ManyValues,
    spacings: Sequence[FloatOrGVar] | ManyValues,
    actions: Sequence[str] | None = None,
    masses: Sequence[FloatOrGVar] | ManyValues | None = None,
    target_mass: FloatOrGVar | None = None,
) -> Result:
    """Take the continuum limit, as a weighted average over fits in a² with and without the coarsest spacings.

    Args:
        values: One gvar or `Result` for each ensemble. Their correlations count.
        spacings: The spacings in fm, which are fixed at their means. Each action needs three.
        actions: A label for each ensemble. Those that share it share their slope in a².
        masses: The pion masses in GeV. If one is more than 3 % off the target, a term in M² is tried too.
        target_mass: The pion mass in GeV at which the limit is taken.

    Returns:
        The limit, correlated with the values. Its truncation error holds what the choice of the fit adds.

    Example:
        >>> import gvar, hvpapp
        >>> values = gvar.gvar(["200.1(5)", "202.6(5)", "204.5(5)", "206.2(5)"])
        >>> hvpapp.continuum(values, [0.15, 0.12, 0.09, 0.06])
        Result(207.35(79), status='measured')
    """
    given = [_as_linearised(value) for value in _listed(values, "values")]
    count = len(given)
    if not count:
        raise InputError("there are no values to take the limit of")
    sizes = [mean(checked(x, "a spacing", 1e-5, 100, "fm")) for x in _listed(spacings, "spacings", count)]
    labels = [""] * count if actions is None else [str(x) for x in _listed(actions, "actions", count)]
    if (masses is None) != (target_mass is None):
        raise InputError("give both masses and target_mass, or neither")
    pions = None
    target = None
    if masses is not None:
        pions = np.array(
            [mean(checked(x, "a mass", *MASS_LIMITS, "GeV")) for x in _listed(masses, "masses", count)]
        )
        target = mean(checked(target_mass, "target_mass", *MASS_LIMITS, "GeV"))
    limit = extrapolated(given, Design.of(np.array(sizes), labels, pions, target))
    for doubt in limit.doubts:
        warnings.warn(doubt, InputWarning, stacklevel=2)
    return judged(limit.value)
