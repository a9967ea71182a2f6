"""One observable with all its errors and its standing."""

import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import gvar

from hvpapp.base.errors import InputError
from hvpapp.observables.uncertainty.linearised import ORDERS, Caveat, Linearised, Slope, Status
from hvpapp.observables.uncertainty.numbers import Number, checked, is_derivative, is_uncertain, with_error
from hvpapp.observables.uncertainty.transport import Portable
from hvpapp.observables.uncertainty.truncation import VERDICT_OPENINGS, judge

# Below this, variances underflow.
_SMALLEST = 1e-145
_LARGEST_OPERAND = 1e150


@dataclass(frozen=True, repr=False)
class Result(Portable):
    """Quote `total`. `gvar` has the error of the inputs alone, and is a float if no input has one.

    `orders` are the separate terms. `error` is the standard deviation from all inputs and `budget` that from
    each. `truncation_error` is `None` where there is no estimate; `status` and `warnings` then say why.
    Sums, differences and multiples are results too, judged afresh.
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

    @property
    def total_error(self) -> float | None:
        """Inputs, truncation and numerics in quadrature; `None` without a truncation error."""
        return None if self.truncation_error is None else known_error(self)

    @cached_property
    def total(self) -> Any:
        """The gvar with `total_error`, correlated with the inputs; `None` without a truncation error."""
        if self.truncation_error is None:
            return None
        if is_derivative(self.gvar):
            raise InputError(
                "a fit function must return `gvar`; add the truncation error to the data instead"
            )
        make = gvar.gvar_factory(self.gvar.cov) if is_uncertain(self.gvar) else gvar.gvar
        return self.gvar + make(0.0, math.hypot(self.truncation_error, self.numerical_error))

    def __float__(self) -> float:
        return self.value

    def __format__(self, spec: str) -> str:
        """The value with its total error, laid out as for a gvar."""
        error = known_error(self)
        text = format(gvar.gvar(self.value, error), spec) if spec else with_error(self.value, error)
        return text + " ± unknown truncation" * (self.truncation_error is None)

    def __str__(self) -> str:
        return f"{self:} {self.unit}".strip() + f" [{self.status}]" * (self.status != "prediction")

    def __repr__(self) -> str:
        return f"Result({f'{self:} {self.unit}'.strip()}, status={self.status!r})"

    def __add__(self, other: "Result | Number") -> "Result":
        if isinstance(other, Result):
            return judged(self._linearised.plus(other._linearised))
        if not _is_number(other):
            return NotImplemented
        if not is_uncertain(other) and other == 0:
            return self
        return judged(self._linearised.plus(Linearised.of(_operand(other), "added", self.unit)))

    def __mul__(self, factor: Number) -> "Result":
        return judged(self._linearised.times(_operand(factor))) if _is_number(factor) else NotImplemented

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Result":
        return self * -1

    def __sub__(self, other: "Result | Number") -> "Result":
        return self + -other if isinstance(other, Result) or _is_number(other) else NotImplemented

    def __rsub__(self, other: Number) -> "Result":
        return -self + other if _is_number(other) else NotImplemented

    def __truediv__(self, divisor: Number) -> "Result":
        return self * (1 / divisor) if _is_number(divisor) else NotImplemented

    @cached_property
    def _linearised(self) -> Linearised:
        """`judged` sets this.

        A result from a file has lost the signs of its budget, and gets a single entry.
        """
        standing = [text for text in self.warnings if not text.startswith(VERDICT_OPENINGS)]
        caveats = [Caveat(text, "beyond" if text.startswith("outside") else None) for text in standing]
        if self.status in ("contact", "loops", "model") or any(x.startswith("dominated") for x in standing):
            caveats.append(Caveat("", self.status if self.status != "beyond" else "contact"))
        is_series = any(order in ORDERS for order in self.orders)
        return Linearised(
            self.orders,
            (Slope("inputs", self.gvar, 1.0),) * is_uncertain(self.gvar),
            self.numerical_error,
            self.unit,
            tuple(caveats),
            {} if is_series else {"stored": math.copysign(self.truncation_error or 0.0, self.value)},
            closed=self.status == "zero" and self.truncation_error == 0,
        )

    def _state(self) -> dict[str, Any]:
        # Copies share the gvar of the truncation error.
        return vars(self) | ({} if is_derivative(self.gvar) else {"total": self.total})


# In `gvar + result`, gvar would take float(result) and drop its errors, unless the type is on this list of
# those that it leaves the operation to.
gvar._gvarcore._ARRAY_TYPES.append(Result)


def _is_number(value: Any) -> bool:
    return is_uncertain(value) or isinstance(value, numbers.Real)


def _operand(value: Number) -> Number:
    return checked(value, "a number combined with a result", -_LARGEST_OPERAND, _LARGEST_OPERAND)


def known_error(result: Result) -> float:
    """Those errors that there are, in quadrature."""
    return math.hypot(result.error, result.truncation_error or 0, result.numerical_error)


def judged(x: Linearised) -> Result:
    uncertain, budget = x.gvar_and_budget()
    error = uncertain.sdev if budget else 0.0
    if not math.isfinite(x.value + error) or 0 < abs(x.value) < _SMALLEST:
        raise InputError(
            "the result or its variance is beyond the range of double precision for these inputs"
        )
    result = Result(
        value=x.value,
        unit=x.unit,
        orders=dict(x.terms),
        error=error,
        budget=budget,
        numerical_error=x.numerical_error,
        gvar=uncertain,
        **judge(x)._asdict(),
    )
    vars(result)["_linearised"] = x
    return result


def linearised(result: Result) -> Linearised:
    return result._linearised
