"""How far a series can be trusted."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from hvpapp.observables.uncertainty.linearised import ORDERS, Linearised, Status

# Where several apply, the first one is the status.
_BY_GRAVITY: tuple[Status, ...] = ("beyond", "contact", "leading", "loops", "model", "prediction", "measured")
# With these, the ratio of the terms says nothing.
_NO_ESTIMATE = {"contact", "leading", "loops"}
# Every warning that depends on the terms starts with one of these.
VERDICT_OPENINGS = ("zero", "only the leading", "the series", "to go further")


class Verdict(NamedTuple):
    truncation_error: float | None
    status: Status
    warnings: tuple[str, ...]


def last_term_and_ratio(terms: Any) -> tuple[Any, Any]:
    """For two or three terms: max(|c₃|, c₂²/|c₁|), and r = max(|c₂/c₁|, |c₃/c₂|). Numbers or arrays.

    So a last term that is small by accident does not shrink the error.
    """
    sizes = np.abs(terms)
    # A term after a zero one has a huge ratio, and a zero term has none.
    ratios = sizes[1:] / np.maximum(sizes[:-1], 1e-100 * sizes[1:] + 1e-320)
    return (sizes[1] if len(sizes) == 2 else np.maximum(sizes[2], sizes[1] * ratios[0])), ratios.max(axis=0)


def geometric_tail(last: Any, ratio: Any) -> Any:
    return last * ratio / (1 - ratio)


def _series_verdict(terms: Sequence[float]) -> Verdict:
    if len(terms) < 2:
        text = "only the leading term is included, so the truncation error cannot be estimated"
        return Verdict(None, "leading", (text,))
    last, ratio = map(float, last_term_and_ratio(terms))
    if ratio >= 1:
        size = f"{ratio:.3g} times" if ratio < 1e99 else "larger than"
        return Verdict(None, "beyond", (f"the series does not converge: a term is {size} the one before",))
    error = geometric_tail(last, ratio)
    if error >= abs(sum(terms)) / 2:
        text = "the series converges too slowly: the truncation error is over half the result"
        return Verdict(error, "beyond", (text,))
    return Verdict(error, "prediction", ())


def _zero_verdict(x: Linearised) -> Verdict:
    notes = tuple(caveat.text for caveat in x.caveats if caveat.status is None)
    if x.closed:
        return Verdict(0.0, "zero", ("zero to all orders: the range lies below threshold", *notes))
    if 0 < len(x.series) < len(ORDERS):
        return Verdict(None, "zero", ("zero at this order; a higher one may contribute", *notes))
    return Verdict(0.0, "zero", ("zero within the numerical error", *notes))


def judge(x: Linearised) -> Verdict:
    if all(abs(term) <= x.numerical_error for term in x.terms.values()):
        return _zero_verdict(x)
    series = x.series
    while series and abs(series[0]) <= x.numerical_error:
        del series[0]
    imposed = {caveat.status for caveat in x.caveats}
    if "contact" in imposed:
        verdict = Verdict(None, "contact", ())
    else:
        verdict = _series_verdict(series) if series else Verdict(0.0, "measured", ())
    status = next(status for status in _BY_GRAVITY if status in imposed or status == verdict.status)
    error = verdict.truncation_error
    if error is None or imposed & _NO_ESTIMATE:
        error = None
    else:
        error += sum(map(abs, x.omitted.values()))
    warnings = [*verdict.warnings, *(caveat.text for caveat in x.caveats if caveat.text)]
    if status == "beyond" and series:
        warnings.append(
            "to go further, use `resummed` as the order or method: it carries two pions through the ρ"
        )
    return Verdict(error, status, tuple(warnings))
