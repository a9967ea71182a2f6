"""A number to first order in its inputs, with all that is needed to judge it. These add and scale exactly."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import numpy as np

from hvpapp.base.errors import InputError
from hvpapp.base.messages import Message, Status, doubts_among
from hvpapp.observables.uncertainty.gradients import compatible, derivatives_of, with_gradient
from hvpapp.observables.uncertainty.gvar_type import GVar
from hvpapp.observables.uncertainty.numbers import Number, is_uncertain, mean, sdev

ORDERS = ("NLO", "NNLO", "N3LO")


class Slope(NamedTuple):
    """The derivative by one uncertain input. `name` is the entry of the budget that it is booked under."""

    name: str
    input: GVar
    slope: float


class Linearised(NamedTuple):
    """A value as a sum of named terms, with its slopes by the inputs.

    Terms named in ORDERS form a series. `omitted` are signed estimates of what the other terms lack, by kind.
    `closed` says that the energy range lies below threshold, so that every order vanishes.
    `statuses` are those of all that it rests on; the gravest of them and of its terms becomes the result's.
    """

    terms: Mapping[str, float]
    slopes: tuple[Slope, ...] = ()
    numerical_error: float = 0.0
    unit: str = ""
    messages: tuple[Message, ...] = ()
    omitted: Mapping[str, float] = {}
    closed: bool = False
    statuses: frozenset[Status] = frozenset()

    @classmethod
    def of(cls, number: Number, name: str, unit: str = "") -> "Linearised":
        """Make a single term of a float or gvar."""
        return cls({name: mean(number)}, unit=unit).with_slope(name, number, 1.0)

    def with_slope(self, name: str, number: Number, slope: float) -> "Linearised":
        """Add the derivative by one more input, if that has an error."""
        if not is_uncertain(number):
            return self
        return self._replace(slopes=(*self.slopes, Slope(name, number, slope)))

    @property
    def value(self) -> float:
        return sum(self.terms.values())

    @property
    def series(self) -> list[float]:
        return [self.terms[order] for order in ORDERS if order in self.terms]

    def noted(self, *messages: Message) -> "Linearised":
        """Add messages, and the statuses that their kinds impose."""
        imposed = [message.status for message in messages if message.status]
        return self._replace(messages=tuple(dict.fromkeys((*self.messages, *messages)))).with_status(*imposed)

    def with_status(self, *statuses: Status) -> "Linearised":
        return self._replace(statuses=self.statuses.union(statuses))

    def bare(self) -> "Linearised":
        """Drop all that is said about it but the doubts, for a step of a result that speaks for itself."""
        return self._replace(messages=tuple(doubts_among(self.messages)), statuses=frozenset())

    def as_term(self, name: str) -> "Linearised":
        """Put the whole value under one name, so that it is no longer a series."""
        return self._replace(terms={name: self.value})

    def plus(self, other: "Linearised") -> "Linearised":
        if self.unit != other.unit:
            units = " and ".join(x.unit or "no unit" for x in (self, other))
            raise InputError(f"cannot add results of different units: {units}")
        terms = _added(self.terms, other.terms)
        # Terms that cancel to the last bit are the same computation twice, with the same numerical error.
        is_same = any(self.terms.values()) and not any(terms.values())
        total = Linearised(
            terms,
            self.slopes + other.slopes,
            0.0 if is_same else self.numerical_error + other.numerical_error,
            self.unit,
            self.messages,
            _added(self.omitted, other.omitted),
            self.closed and other.closed,
            self.statuses | other.statuses,
        ).noted(*other.messages)
        if len({len(x.series) for x in (self, other) if x.series and not x.closed}) > 1:
            text = "it combines series of different orders, so the truncation error cannot be estimated"
            return total.noted(Message(text, "leading"))
        return total

    def times(self, factor: Number, name: str = "factor") -> "Linearised":
        """Multiply by a number, whose error is booked under `name`."""
        x = mean(factor)
        scaled = self._replace(
            terms={key: x * term for key, term in self.terms.items()},
            slopes=tuple(Slope(part.name, part.input, x * part.slope) for part in self.slopes),
            numerical_error=abs(x) * self.numerical_error,
            omitted={key: x * size for key, size in self.omitted.items()},
        )
        return scaled.with_slope(name, factor, self.value)

    def scaled_by_power(self, name: str, number: Number, power: int) -> "Linearised":
        """Multiply by (number/its mean)^power, which changes the error alone."""
        if power == 0:
            return self
        return self.with_slope(name, number, power * self.value / mean(number))

    def minus(self, other: "Linearised") -> "Linearised":
        return self.plus(other.times(-1.0))

    def booked_under(self, origins: "Origins") -> "Linearised":
        """Move the errors of derived inputs to the measurements that they were made of."""
        by_origin = defaultdict[int, float](float)
        others = []
        for part in self.slopes:
            derivatives = derivatives_of(part.input)
            if derivatives and derivatives.keys() <= origins.keys():
                for index, x in derivatives.items():
                    by_origin[index] += part.slope * x
            else:
                others.append(part)
        booked = [Slope(*origins[index], slope) for index, slope in by_origin.items()]
        return self._replace(slopes=(*booked, *others))

    def renamed(self, name_of: Callable[[str], str]) -> "Linearised":
        """Book each slope under another name, so that several inputs make one entry of the budget."""
        return self._replace(slopes=tuple(part._replace(name=name_of(part.name)) for part in self.slopes))

    def gvar_and_budget(self) -> tuple[Number, dict[str, float]]:
        """Return the value with the errors of all inputs, and the error from each name."""
        usable = [self.slopes[k] for k in compatible(dict(enumerate(part.input for part in self.slopes)))]
        by_name: dict[str, list[Slope]] = {}
        for part in usable:
            by_name.setdefault(part.name, []).append(part)
        return _summed(self.value, usable), {name: _error_from(parts) for name, parts in by_name.items()}


# The names and values of primary gvars, by their index.
Origins = Mapping[int, tuple[str, GVar]]


def origins_among(named: Iterable[tuple[str, Number]]) -> Origins:
    """Pick out the primary gvars, each under the first name that it has.

    Every gvar carries its derivatives by these, so nothing else need record what it was made of.
    """
    origins: dict[int, tuple[str, GVar]] = {}
    for name, number in named:
        if is_uncertain(number) and number.is_primary():
            (index,) = derivatives_of(number)
            origins.setdefault(index, (name, number))
    return origins


def _error_from(parts: list[Slope]) -> float:
    if len(parts) == 1:
        return float(abs(parts[0].slope) * parts[0].input.sdev)
    return sdev(_summed(0.0, parts))


def _summed(value: float, parts: list[Slope]) -> Number:
    if not parts:
        return value
    return with_gradient(value, np.array([part.slope for part in parts]), [part.input for part in parts])


def _added(first: Mapping[str, float], second: Mapping[str, float]) -> dict[str, float]:
    return {key: first.get(key, 0.0) + second.get(key, 0.0) for key in (*first, *second)}
