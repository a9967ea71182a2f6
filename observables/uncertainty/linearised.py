"""A number to first order in its inputs, with all that is needed to judge it. These add and scale exactly."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

import numpy as np

from hvpapp.base.errors import InputError
from hvpapp.observables.uncertainty.numbers import Number, compatible, is_uncertain, mean, with_gradients

ORDERS = ("NLO", "NNLO", "N3LO")
Status = Literal["prediction", "model", "measured", "leading", "contact", "loops", "zero", "beyond"]


class Caveat(NamedTuple):
    """What a reader must know whatever the terms are, and the status that it imposes, if any."""

    text: str
    status: Status | None = None


class Slope(NamedTuple):
    name: str
    input: Number
    slope: float


class Linearised(NamedTuple):
    """`terms` named in ORDERS form a series. `omitted` are signed estimates of what the others lack.

    `closed` says that the energy range lies below threshold, so that every order vanishes.
    """

    terms: Mapping[str, float]
    slopes: tuple[Slope, ...] = ()
    numerical_error: float = 0.0
    unit: str = ""
    caveats: tuple[Caveat, ...] = ()
    omitted: Mapping[str, float] = {}
    closed: bool = False

    @classmethod
    def of(cls, number: Number, name: str, unit: str = "") -> "Linearised":
        return cls({name: mean(number)}, (Slope(name, number, 1.0),) * is_uncertain(number), unit=unit)

    @property
    def value(self) -> float:
        return sum(self.terms.values())

    @property
    def series(self) -> list[float]:
        return [self.terms[order] for order in ORDERS if order in self.terms]

    def noted(self, *caveats: Caveat) -> "Linearised":
        return self._replace(caveats=tuple(dict.fromkeys((*self.caveats, *caveats))))

    def as_term(self, name: str) -> "Linearised":
        """The whole value under one name, and no longer a series."""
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
            self.caveats,
            _added(self.omitted, other.omitted),
            self.closed and other.closed,
        ).noted(*other.caveats)
        if len({len(x.series) for x in (self, other) if x.series and not x.closed}) > 1:
            text = "it combines series of different orders, so the truncation error cannot be estimated"
            return total.noted(Caveat(text, "leading"))
        return total

    def times(self, factor: Number, name: str = "factor") -> "Linearised":
        x = mean(factor)
        return self._replace(
            terms={key: x * term for key, term in self.terms.items()},
            slopes=(
                *(part._replace(slope=x * part.slope) for part in self.slopes),
                *(Slope(name, factor, self.value),) * is_uncertain(factor),
            ),
            numerical_error=abs(x) * self.numerical_error,
            omitted={key: x * size for key, size in self.omitted.items()},
        )

    def scaled_by_power(self, name: str, number: Number, power: int) -> "Linearised":
        """Times (number/its mean)^power."""
        if not (power and is_uncertain(number)):
            return self
        return self._replace(slopes=(*self.slopes, Slope(name, number, power * self.value / number.mean)))

    def minus(self, other: "Linearised") -> "Linearised":
        return self.plus(other.times(-1.0))

    def traced(self, origins: Mapping[int, Mapping[str, Number]]) -> "Linearised":
        """Book the errors of derived inputs under the primary gvars that they were made of, found by `id`."""
        slopes: list[Slope] = []
        for part in self.slopes:
            if id(part.input) in origins:
                primaries = origins[id(part.input)].items()
                slopes += [Slope(name, x, part.slope * part.input.deriv(x)) for name, x in primaries]
            else:
                slopes.append(part)
        return self._replace(slopes=tuple(slopes))

    def gvar_and_budget(self) -> tuple[Number, dict[str, float]]:
        merged: dict[tuple[str, int], Slope] = {}
        for part in self.slopes:
            known = merged.get(key := (part.name, id(part.input)))
            merged[key] = part._replace(slope=part.slope + known.slope) if known else part
        usable = [merged[key] for key in compatible({key: part.input for key, part in merged.items()})]
        by_name: dict[str, list[Slope]] = {}
        for part in usable:
            by_name.setdefault(part.name, []).append(part)
        budget = {
            name: abs(parts[0].slope) * parts[0].input.sdev if len(parts) == 1 else _summed(0.0, parts).sdev
            for name, parts in by_name.items()
        }
        return _summed(self.value, usable), budget


def _summed(value: float, parts: list[Slope]) -> Number:
    slopes, inputs = np.array([[part.slope for part in parts]]), [part.input for part in parts]
    return with_gradients(np.array([value]), slopes, inputs).tolist()[0]


def _added(first: Mapping[str, float], second: Mapping[str, float]) -> dict[str, float]:
    return {key: first.get(key, 0.0) + second.get(key, 0.0) for key in (*first, *second)}
