"""How far a series can be trusted."""

import math
from collections.abc import Mapping, Sequence
from itertools import dropwhile
from typing import Any, NamedTuple

import numpy as np

from hvpapp.base.messages import Message, Status
from hvpapp.observables.uncertainty.linearised import ORDERS, Linearised
from hvpapp.observables.uncertainty.shared_errors import CHIRAL_SERIES

# Where several apply, the first one is the status.
_BY_GRAVITY: tuple[Status, ...] = ("beyond", "contact", "leading", "loops", "model", "measured", "prediction")
# With these, the ratio of the terms says nothing.
_NO_ESTIMATE = {"contact", "leading", "loops"}
_BELOW_THRESHOLD = Message("zero to all orders: the range lies below threshold", "below_threshold")
_ADVICE = Message(
    "to go further, use `resummed` as the order or method: it carries two pions through the ρ", "advice"
)


class Verdict(NamedTuple):
    truncation_error: float | None
    status: Status
    messages: tuple[Message, ...] = ()
    # What is left out, by kind and with its sign. In quadrature these make up the truncation error; where
    # that is unknown, they are its known part.
    omitted: Mapping[str, float] = {}


def _verdict(truncation_error: float | None, status: Status, reason: str) -> Verdict:
    return Verdict(truncation_error, status, (Message(reason, "verdict"),))


def last_term_and_ratio(terms: Any) -> tuple[Any, Any]:
    """Return max(|c₃|, c₂²/|c₁|) and r = max(|c₂/c₁|, |c₃/c₂|), for two or three numbers or arrays.

    So a last term that is small by accident does not shrink the error.
    """
    sizes = np.abs(terms)
    # A term after a zero one has a huge ratio, and a zero term has none.
    ratios = sizes[1:] / np.maximum(sizes[:-1], 1e-100 * sizes[1:] + 1e-320)
    if len(sizes) == 2:
        return sizes[1], ratios[0]
    return np.maximum(sizes[2], sizes[1] * ratios[0]), ratios.max(axis=0)


def geometric_tail(last: Any, ratio: Any) -> Any:
    return last * ratio / (1 - ratio)


def _series_verdict(terms: Sequence[float]) -> Verdict:
    if not terms:
        return Verdict(0.0, "measured")
    if len(terms) == 1:
        reason = "only the leading term is included, so the truncation error cannot be estimated"
        return _verdict(None, "leading", reason)
    last, ratio = map(float, last_term_and_ratio(terms))
    if ratio >= 1:
        if ratio < 1e99:
            size = f"{ratio:.3g} times"
        else:
            size = "larger than"
        return _verdict(None, "beyond", f"the series does not converge: a term is {size} the one before")
    error = geometric_tail(last, ratio)
    if error >= abs(sum(terms)) / 2:
        reason = "the series converges too slowly: the truncation error is over half the result"
        return _verdict(error, "beyond", reason)
    return Verdict(error, "prediction")


def _zero_verdict(x: Linearised) -> Verdict:
    if x.closed:
        verdict = Verdict(0.0, "zero", (_BELOW_THRESHOLD,))
    elif 0 < len(x.series) < len(ORDERS):
        verdict = _verdict(None, "zero", "zero at this order; a higher one may contribute")
    else:
        verdict = _verdict(0.0, "zero", "zero within the numerical error")
    remarks = [message for message in x.messages if message.status is None]
    return verdict._replace(messages=(*verdict.messages, *remarks))


def _series_from_its_first_term(x: Linearised) -> list[float]:
    """Return the terms of the series, without the leading ones that vanish."""
    return list(dropwhile(lambda term: abs(term) <= x.numerical_error, x.series))


def judge(x: Linearised) -> Verdict:
    """Give a value its truncation error, its status and all its messages."""
    # A coarse table may be uncertain by more than its value, and is no zero for that.
    noise = 0.0 if "measured" in x.statuses else x.numerical_error
    if all(abs(term) <= noise for term in x.terms.values()):
        return _zero_verdict(x)
    series = _series_from_its_first_term(x)
    if "contact" in x.statuses:
        of_terms = Verdict(None, "contact")
    else:
        of_terms = _series_verdict(series)
    # Terms that are no series say nothing of the status, unless nothing else does.
    statuses = x.statuses | {of_terms.status} if series or not x.statuses else x.statuses
    status = next(status for status in _BY_GRAVITY if status in statuses)

    messages = [*of_terms.messages, *x.messages]
    if status == "beyond" and series:
        messages.append(_ADVICE)
    if of_terms.truncation_error is None or x.statuses & _NO_ESTIMATE:
        return Verdict(None, status, tuple(messages), x.omitted)
    omitted = dict(x.omitted)
    if series:
        # The next term of a geometric series has the sign of the last but one.
        next_term = math.copysign(of_terms.truncation_error, series[-2])
        omitted[CHIRAL_SERIES] = omitted.get(CHIRAL_SERIES, 0.0) + next_term
    return Verdict(math.hypot(*omitted.values()), status, tuple(messages), omitted)
