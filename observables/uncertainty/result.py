"""One observable with all its errors, and the judgement of how far it can be trusted."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from hvpapp.observables.constants import REACH

Status = Literal["prediction", "contact", "leading", "beyond"]


@dataclass(frozen=True)
class Result:
    """`gvar` is the value with its correlated error from the inputs, or a float if no input has an error.

    `orders` are the separate terms. `error` is the standard deviation from all inputs and `budget` that
    from each. `truncation_error` is `None` where the series gives no estimate; `warnings` then say why.
    `status` is "prediction", "contact" (rests on the contact terms), "leading" (one term only) or "beyond"
    (outside the range of the theory).
    """

    value: float
    unit: str
    orders: Mapping[str, float]
    error: float
    budget: Mapping[str, float]
    truncation_error: float | None
    numerical_error: float
    status: Status
    warnings: tuple[str, ...]
    gvar: Any

    def __float__(self) -> float:
        return self.value


class Verdict(NamedTuple):
    truncation_error: float | None
    status: Status
    warnings: tuple[str, ...]


def judge(terms: Sequence[float], *, mass: float, energy: float, contact: str | None) -> Verdict:
    """The truncation error is the tail of a geometric series: |last| r/(1 − r), r = |last/previous|.

    `energy` is the cutoff, if any, and `contact` says where the contact terms come from, if they enter.
    """
    truncation: float | None = None
    status: Status
    warnings = []
    if not any(terms):
        status = "leading"
        warnings.append("zero: nothing contributes in this range at this order")
    elif len(terms) < 2 or terms[-2] == 0:
        status = "leading"
        warnings.append("only the leading term is included, so the truncation error cannot be estimated")
    elif (ratio := abs(terms[-1] / terms[-2])) < 1:
        status, truncation = "prediction", abs(terms[-1]) * ratio / (1 - ratio)
    else:
        status = "beyond"
        warnings.append(f"the series does not converge: its last term is {ratio:.3g} times the one before")
    if contact is not None:
        status = "contact"
        warnings.append(f"dominated by {contact} contact terms, so the ratio of the orders says little")
    if max(energy, 2 * mass) > REACH:
        status = "beyond"
        cause = "the two-pion threshold lies" if 2 * mass > REACH else "it takes in momenta"
        warnings.append(f"outside the range of the theory: {cause} above {REACH} GeV")
    return Verdict(truncation, status, tuple(warnings))
