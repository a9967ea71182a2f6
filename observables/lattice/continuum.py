"""The continuum limit as an average over fits, with all errors of the values carried through."""

import math
from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.messages import Message, doubt
from hvpapp.observables.lattice.continuum_fits import (
    ContinuumFit,
    Design,
    doubts_about_spacings,
    weighted_fits,
)
from hvpapp.observables.lattice.forms import FitChoice
from hvpapp.observables.uncertainty.covariance import covariance_of
from hvpapp.observables.uncertainty.linearised import Linearised
from hvpapp.observables.uncertainty.shared_errors import EXTRAPOLATION, own_kind, with_all_errors
from hvpapp.observables.uncertainty.truncation import judge

_POOR_Q = 0.01


class Limit(NamedTuple):
    """A continuum limit, with the fits that it is the average of."""

    value: Linearised
    fits: list[ContinuumFit]
    design: Design
    messages: list[Message]
    # The kind of truncation error that the choice of the fit adds.
    own_kind: str


def as_one_term(value: Linearised) -> Linearised:
    """Fix the verdict on a series, so that sums with any coefficients do not judge it again."""
    if not value.series:
        return value.as_term("continuum")
    verdict = judge(value)
    frozen = value.as_term("continuum")._replace(omitted=verdict.omitted)
    reasons = [Message(message.text) for message in verdict.messages if message.kind == "verdict"]
    frozen = frozen.noted(*reasons).with_status("beyond" if verdict.status == "beyond" else "prediction")
    if verdict.truncation_error is None:
        return frozen.with_status("leading")
    return frozen


def total_covariance(values: Sequence[Linearised]) -> Array:
    return covariance_of(
        [with_all_errors(x.gvar_and_budget()[0], x.omitted, x.numerical_error) for x in values]
    )


def combination(values: Sequence[Linearised], coefficients: Array) -> Linearised:
    return reduce(Linearised.plus, (x.times(c) for x, c in zip(values, coefficients.tolist(), strict=True)))


def extrapolated(values: Sequence[Linearised], design: Design, choice: FitChoice) -> Limit:
    values = [as_one_term(value) for value in values]
    means = np.array([value.value for value in values])
    covariance = total_covariance(values)
    fits = weighted_fits(design, choice, means, covariance)
    slopes = sum((fit.weight * fit.slopes for fit in fits), np.zeros(means.size))
    limit = combination(values, slopes)
    variance = sum(fit.weight * (fit.error**2 + (fit.value - limit.value) ** 2) for fit in fits)
    added = math.sqrt(max(float(variance - slopes @ covariance @ slopes), 0))
    kind = own_kind(EXTRAPOLATION, means)
    limit = limit._replace(omitted={**limit.omitted, kind: added})

    messages = [*doubts_about_spacings(design, choice), *_about_the_fits(fits)]
    return Limit(limit.noted(*messages), fits, design, messages, kind)


def _about_the_fits(fits: Sequence[ContinuumFit]) -> list[Message]:
    best = max((fit.Q for fit in fits if fit.Q is not None), default=None)
    if best is None:
        return [Message("no fit has a degree of freedom, so nothing tests the form of the limit")]
    if best < _POOR_Q:
        return [
            doubt(
                f"no fit in a² describes the data (the best has Q = {best:.1g}), so the error may be too "
                "small"
            )
        ]
    return []
