"""A point on the command line, read exactly: t as a bare number, and q² or √s with a unit."""

import math
import re
from fractions import Fraction
from typing import NamedTuple

from hvpapp.base.errors import InputError, located
from hvpapp.config.quantities import conversion, dimension, pion_mass_unit
from hvpapp.integrals.arithmetic.point import Point
from hvpapp.integrals.fast.table import check_reach
from hvpapp.observables.common.constants import HBAR_C

_NUMBER_AND_UNIT = re.compile(r"(.*[\d.)ij])\s*((?:[kmgt]?ev|fm|m)(?![a-z]).*)", re.IGNORECASE)


class Momentum(NamedTuple):
    """q² in units of M², or √s in units of M if it `is_energy`."""

    number: Point
    is_energy: bool = False

    @property
    def t(self) -> Point:
        if self.is_energy:
            return Point(self.number.re**2)
        return self.number


def split_unit(text: str) -> tuple[str, str]:
    if with_unit := _NUMBER_AND_UNIT.fullmatch(text.strip()):
        return with_unit[1], with_unit[2]
    return text, ""


def _in_pion_masses(unit: str, mass: float) -> tuple[int | None, Fraction]:
    """Return the power of energy in a unit, and its size. The mass counts as the decimal that was typed."""
    power = {"M": 1, "M^2": 2}.get(pion_mass_unit(unit) or "") if unit else 2
    if power:
        return power, Fraction(1)
    power = dimension(unit)
    if power not in (1, 2):
        return None, Fraction(1)
    size = Fraction(conversion(unit, f"GeV^{power}"))
    if "fm" in unit.lower():
        # A conversion rounds this.
        size = Fraction(repr(HBAR_C)) ** power
    return power, size / Fraction(repr(mass)) ** power


def read_momentum(text: str, mass: float) -> Momentum:
    number, unit = split_unit(text)
    power, size = _in_pion_masses(unit, mass)
    if power is None:
        raise InputError(f"{text} has the wrong unit; give t as a bare number, or q² such as 0.16GeV^2")
    point = Point.of(number, {1: "√s", 2: "q²"}[power] if unit else "t")
    if point.log2_abs() > 200:
        check_reach(math.inf)
    if power == 1 and (point.im or point.re < 0):
        raise InputError(f"{text} is no energy, since √s is real and positive")
    momentum = Momentum(Point(point.re * size, point.im * size), is_energy=power == 1)
    with located(f"{text}: "):
        check_reach(complex(momentum.t))
    return momentum


def evenly_spaced(first: Momentum, last: Momentum, count: int) -> list[Momentum]:
    if first.is_energy != last.is_energy:
        raise InputError("give both ends of a range as √s, or neither")
    step = last.number - first.number
    shares = (Fraction(n, count - 1) for n in range(count))
    points = (Point(first.number.re + x * step.re, first.number.im + x * step.im) for x in shares)
    return [Momentum(point, first.is_energy) for point in points]
