"""Rebuild, from what a file holds of a result, all that arithmetic with it needs.

A file lacks the signs of the budget, so all inputs count as one. Files of versions 1.0 and 1.1 also lack the
kinds of the warnings; their status and their numbers then stand in for those.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from hvpapp.base.messages import FROM_THE_TERMS, Kind, Message, Status
from hvpapp.observables.uncertainty.gvar_type import GVar
from hvpapp.observables.uncertainty.linearised import Linearised
from hvpapp.observables.uncertainty.shared_errors import BEYOND_THE_POLES, CHIRAL_SERIES
from hvpapp.observables.uncertainty.truncation import judge

# The terms cannot show that these statuses were not imposed, so they are kept.
_LASTING: tuple[Status, ...] = ("model", "contact", "loops", "beyond")


@dataclass(frozen=True, repr=False)
class ResultFields:
    """The public fields of a `Result`, which explains them."""

    value: float
    unit: str
    orders: Mapping[str, float]
    error: float
    budget: Mapping[str, float]
    truncation_error: float | None
    numerical_error: float
    status: Status
    warnings: tuple[str, ...]
    gvar: float | GVar


def _numbers_of(result: ResultFields) -> Linearised:
    numbers = Linearised(
        result.orders,
        numerical_error=result.numerical_error,
        unit=result.unit,
        closed=result.status == "zero" and result.truncation_error == 0,
    )
    return numbers.with_slope("inputs", result.gvar, 1.0)


def with_kinds(result: ResultFields, kinds: Sequence[Kind], omitted: Mapping[str, float]) -> Linearised:
    """Rebuild a result whose file gives the kind of each warning and of each truncation error."""
    messages = [Message(text, kind) for text, kind in zip(result.warnings, kinds, strict=True)]
    value = _numbers_of(result)._replace(omitted=omitted, closed="below_threshold" in kinds)
    if value.series:
        # That of the series follows from the terms again.
        value = value._replace(omitted={kind: x for kind, x in omitted.items() if kind != CHIRAL_SERIES})
    if result.status in ("model", "prediction") or (result.status == "measured" and "rests_on" in kinds):
        # No message need stand for these.
        value = value.with_status(result.status)
    return value.noted(*(message for message in messages if message.kind not in FROM_THE_TERMS))


def presumed_omitted(result: ResultFields) -> dict[str, float]:
    """Give a kind and a sign to the truncation error of a result that has its public fields alone."""
    if not result.truncation_error:
        return {}
    series = Linearised(result.orders).series
    if len(series) > 1:
        return {CHIRAL_SERIES: math.copysign(result.truncation_error, series[-2])}
    # Besides the series, only the volume corrections of versions 1.0 and 1.1 had one.
    return {BEYOND_THE_POLES: math.copysign(result.truncation_error, result.value)}


def without_kinds(result: ResultFields) -> Linearised:
    """Rebuild a result from its public fields alone."""
    value = _numbers_of(result)
    if not value.series:
        value = value._replace(omitted=presumed_omitted(result))
    if result.status in _LASTING:
        value = value.with_status(result.status)
    if result.truncation_error is None and judge(value).truncation_error is not None:
        value = value.with_status("leading")
    said_anyway = [message.text for message in judge(value).messages]
    return value.noted(*(Message(text) for text in result.warnings if text not in said_anyway))
