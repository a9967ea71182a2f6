"""One observable with all its errors and its standing."""

import math
import numbers
from collections.abc import Mapping
from dataclasses import InitVar, dataclass
from functools import cached_property
from typing import Any, Self, overload

import gvar

from hvpapp.base.errors import InputError
from hvpapp.base.messages import IN_DOUBT, Message, doubts_among
from hvpapp.observables.uncertainty import stored
from hvpapp.observables.uncertainty.gradients import is_derivative
from hvpapp.observables.uncertainty.gvar_type import GVar
from hvpapp.observables.uncertainty.linearised import Linearised
from hvpapp.observables.uncertainty.notation import is_too_small_to_show, with_error
from hvpapp.observables.uncertainty.numbers import Number, checked, is_uncertain
from hvpapp.observables.uncertainty.shared_errors import with_all_errors, with_unknown_error
from hvpapp.observables.uncertainty.transport import Portable, error_of
from hvpapp.observables.uncertainty.truncation import judge

# Below this, variances underflow.
_SMALLEST = 1e-145
_LARGEST_OPERAND = 1e150


@dataclass(frozen=True, repr=False)
class Result(stored.ResultFields, Portable, GVar):
    """One observable with its errors and its standing. Quote `total`.

    Sums, differences and multiples of results are results too, with their budget, truncation error and status
    judged afresh. To gvar's own functions, such as `gvar.sdev` and `gvar.evalcov`, a result is its `total`,
    with an error of NaN where there is none. So are products,
    ratios and powers of results, which are plain gvars. `float` and `round` give the value.

    Attributes:
        value: The central value, in `unit`. a_μ is a plain number, not in units of 1e-10.
        unit: Such as "GeV^-2", or "" for none.
        orders: The separate terms by name, which add up to the value.
        error: The standard deviation from all inputs together.
        budget: That from each input alone, by its name.
        truncation_error: What the series or the model leaves out, or `None` if nothing can tell.
        numerical_error: The error of the quadrature and of the tables.
        status: Whether this is a "prediction", from a "model", "measured", or not to be quoted.
        warnings: What a reader must know about it, in words.
        gvar: The value with `error` alone, correlated with the inputs; a float if no input has an error.

    Example:
        >>> import hvpapp
        >>> tail = hvpapp.load().window("tail")
        >>> 1e10 * tail
        Result(19.9(8.0), status='prediction')
        >>> list(tail.orders)
        ['NLO', 'NNLO', 'N3LO']
    """

    _truncation_parts: InitVar[Mapping[str, float] | None] = None

    def __post_init__(self, _truncation_parts: Mapping[str, float] | None) -> None:
        if _truncation_parts is not None:
            vars(self)["_omitted"] = _truncation_parts
        if is_uncertain(self.gvar) and is_derivative(self.gvar):
            self._become(self.gvar)
        elif self.truncation_error is None:
            self._become(with_unknown_error(self.gvar))
        else:
            self._become(with_all_errors(self.gvar, omitted_of(self), self.numerical_error))

    def _become(self, total: GVar) -> None:
        """Be this gvar to all of gvar's functions, which would otherwise see a number without an error."""
        gvar.GVar.__init__(self, *total.internaldata)

    @property
    def total_error(self) -> float | None:
        """The errors of the inputs, the truncation and the numerics in quadrature.

        Returns:
            The standard deviation in `unit`, or `None` if the truncation error is unknown.

        Example:
            >>> import hvpapp
            >>> round(hvpapp.load().charge_radius().total_error, 3)
            0.024
        """
        if self.truncation_error is None:
            return None
        return known_error(self)

    @property
    def total(self) -> GVar | None:
        """The value with all its errors: the number to quote.

        Returns:
            A gvar with `total_error`, or `None` if the truncation error is unknown. It is correlated with the
            inputs, and with other results through the truncation errors too.

        Example:
            >>> import hvpapp
            >>> hvpapp.load().charge_radius().total
            0.436(24)
        """
        if self.truncation_error is None:
            return None
        if is_derivative(self.gvar):
            raise InputError(
                "a fit function must return `gvar`; add the truncation error to the data instead"
            )
        return _as_gvar(self)

    __ne__ = object.__ne__

    def __float__(self) -> float:
        return self.value

    def __format__(self, spec: str) -> str:
        """Write the value with its total error, laid out as for a gvar."""
        error = known_error(self)
        if not spec:
            text = with_error(self.value, error)
        elif is_too_small_to_show(error, self.value) and not spec.endswith(("p", "P")):
            text = format(self.value, spec)
        else:
            text = format(gvar.gvar(self.value, error), spec)
        if self.truncation_error is None:
            text += " ± unknown truncation"
        return text

    def __str__(self) -> str:
        text = f"{self:} {self.unit}".strip()
        marks: list[str] = [] if self.status == "prediction" else [self.status]
        if doubts_of(self):
            marks.append(IN_DOUBT)
        if marks:
            text += f" [{', '.join(marks)}]"
        return text

    def __repr__(self) -> str:
        mark = f", {IN_DOUBT}" if doubts_of(self) else ""
        return f"Result({f'{self:} {self.unit}'.strip()}, status={self.status!r}{mark})"

    def __add__(self, other: "Result | float | GVar") -> "Result":
        if isinstance(other, Result):
            return judged(self._linearised.plus(other._linearised))
        if not _is_number(other):
            return NotImplemented
        if not is_uncertain(other) and other == 0:
            return self
        return judged(self._linearised.plus(Linearised.of(_operand(other), "added", self.unit)))

    @overload
    def __mul__(self, factor: "Result") -> GVar: ...  # type: ignore[overload-overlap]
    @overload
    def __mul__(self, factor: float | GVar) -> "Result": ...
    def __mul__(self, factor: "Result | float | GVar") -> GVar:
        if isinstance(factor, Result):
            return _as_gvar(self) * _as_gvar(factor)
        if _is_number(factor):
            return judged(self._linearised.times(_operand(factor)))
        return NotImplemented

    __radd__ = __add__

    def __rmul__(self, factor: float | GVar) -> "Result":
        return self * factor

    def __abs__(self) -> "Result":
        return -self if self.value < 0 else self

    def __round__(self, digits: int | None = None) -> float:
        return round(self.value, digits)

    def __neg__(self) -> "Result":
        return self * -1

    def __sub__(self, other: "Result | float | GVar") -> "Result":
        if isinstance(other, Result) or _is_number(other):
            return self + -other
        return NotImplemented

    def __rsub__(self, other: float | GVar) -> "Result":
        if _is_number(other):
            return -self + other
        return NotImplemented

    @overload
    def __truediv__(self, divisor: "Result") -> GVar: ...  # type: ignore[overload-overlap]
    @overload
    def __truediv__(self, divisor: float | GVar) -> "Result": ...
    def __truediv__(self, divisor: "Result | float | GVar") -> GVar:
        if isinstance(divisor, Result):
            return _as_gvar(self) / _as_gvar(divisor)
        if _is_number(divisor):
            return self * (1 / divisor)
        return NotImplemented

    @cached_property
    def _linearised(self) -> Linearised:
        """What arithmetic works on. `with_origin` sets it; this is for a result that has its fields alone."""
        return stored.without_kinds(self)

    @cached_property
    def _omitted(self) -> Mapping[str, float]:
        return stored.presumed_omitted(self)

    def _state(self) -> dict[str, Any]:
        if is_derivative(self.gvar):
            return dict(vars(self))
        return vars(self) | {"total": self.total}

    @classmethod
    def _restored(cls, state: dict[str, Any]) -> Self:
        restored = super()._restored({name: x for name, x in state.items() if name != "total"})
        if state.get("total") is None:
            restored.__post_init__(None)
        else:
            restored._become(state["total"])
        return restored


def _as_gvar(result: Result) -> GVar:
    """Return the plain gvar that a result is to gvar's own functions."""
    plain: GVar = gvar.GVar(*gvar.GVar.internaldata.__get__(result))
    return plain


def _is_number(value: Any) -> bool:
    return is_uncertain(value) or isinstance(value, numbers.Real)


def _operand(value: Number) -> Number:
    return checked(value, "a number combined with a result", -_LARGEST_OPERAND, _LARGEST_OPERAND)


def known_error(result: Result) -> float:
    """Add those errors that are known, in quadrature. One unknown truncation does not hide the others."""
    truncation = result.truncation_error
    if truncation is None:
        truncation = math.hypot(*omitted_of(result).values())
    return math.hypot(result.error, truncation, result.numerical_error)


def judged(x: Linearised) -> Result:
    """Turn a value with its slopes and messages into a result."""
    uncertain, budget = x.gvar_and_budget()
    error = error_of(uncertain)
    if not math.isfinite(x.value + error) or 0 < abs(x.value) < _SMALLEST:
        raise InputError(
            "the result or its variance is beyond the range of double precision for these inputs"
        )
    verdict = judge(x)
    result = Result(
        value=x.value,
        unit=x.unit,
        orders=dict(x.terms),
        error=error,
        budget=budget,
        truncation_error=verdict.truncation_error,
        numerical_error=x.numerical_error,
        status=verdict.status,
        warnings=tuple(message.text for message in verdict.messages),
        gvar=uncertain,
        _truncation_parts=verdict.omitted,
    )
    return with_origin(result, x)


def with_origin(result: Result, x: Linearised) -> Result:
    """Let a new result remember what it was judged from."""
    vars(result)["_linearised"] = x
    return result


def linearised(result: Result) -> Linearised:
    return result._linearised


def noted(result: Result, *messages: Message) -> Result:
    """Return the result with further messages."""
    if not messages:
        return result
    return judged(result._linearised.noted(*messages))


def messages_of(result: Result) -> tuple[Message, ...]:
    """Return the warnings of a result together with their kinds."""
    return judge(result._linearised).messages


def is_reliable(result: Result) -> bool:
    """Say whether a result lies within the range of its source, so that it may be quoted."""
    return result.status != "beyond"


def doubts_of(result: Result) -> list[Message]:
    """Return the doubts about the inputs that a result rests on."""
    return doubts_among(result._linearised.messages)


def omitted_of(result: Result) -> Mapping[str, float]:
    """Return the parts of the truncation error, by kind and with their signs."""
    return result._omitted
