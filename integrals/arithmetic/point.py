"""Exact complex rationals, so that `1/3` and `4+1e-30` mean just what they say."""

import math
import numbers
import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

import mpmath
import numpy as np
from flint import acb, arb, fmpq, fmpz

from hvpapp.base.errors import InputError, brief

MAX_CHARACTERS = 4000
MAX_EXPONENT = 2000
# Far more than the 1000 digits that can be asked for.
_CONSTANT_BITS = 4096

_DECIMAL = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_TERM = re.compile(rf"([+-])(?:({_DECIMAL})(?:/({_DECIMAL}))?)?(\*?[ij])?", re.ASCII)


@dataclass(frozen=True)
class Point:
    re: Fraction
    im: Fraction = Fraction(0)

    @classmethod
    def of(cls, value: Any, name: str = "t") -> "Point":
        """Read an int, float, complex, Fraction, Decimal, str or mpmath number without rounding."""
        if isinstance(value, Point):
            return value
        if isinstance(value, str | Decimal):
            return _parse(str(value), name)
        if isinstance(value, np.ndarray) and value.ndim == 0:
            value = value[()]
        if isinstance(value, arb | acb) and not value.is_exact():
            raise InputError(
                f"{name} is a ball, and the error bounds would leave out its radius; "
                "pass its mid(), or the number as text"
            )
        if isinstance(value, fmpz | fmpq):
            return cls(Fraction(int(value.numerator), int(value.denominator)))
        if hasattr(value, "_mpf_"):
            return cls(exact_real(value, name))
        is_interval = hasattr(value, "_mpi_") or hasattr(value, "_mpci_")
        if isinstance(value, bool) or is_interval or not isinstance(value, numbers.Complex | acb):
            raise InputError(f"{name} must be a single number without an error, not {brief(value)}")
        return cls(exact_real(value.real, name), exact_real(value.imag, name))

    def __sub__(self, other: "Point | int") -> "Point":
        if isinstance(other, int):
            return Point(self.re - other, self.im)
        return Point(self.re - other.re, self.im - other.im)

    def __neg__(self) -> "Point":
        return Point(-self.re, -self.im)

    def __complex__(self) -> complex:
        return complex(self.re, self.im)

    def is_at(self, *places: int) -> bool:
        return self.im == 0 and self.re in places

    def upper(self) -> "Point":
        """Return the point or its mirror image, whichever lies in the closed upper half-plane."""
        return Point(self.re, abs(self.im))

    def log2_abs(self) -> float:
        """Return log₂|t|, free of overflow; −inf at 0."""
        norm = self.re**2 + self.im**2
        if norm:
            return (math.log2(norm.numerator) - math.log2(norm.denominator)) / 2
        return -math.inf

    def ball(self) -> acb:
        return acb(fmpq(self.re.numerator, self.re.denominator), fmpq(self.im.numerator, self.im.denominator))


def exact_real(value: Any, name: str = "the number") -> Fraction:
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if hasattr(value, "_mpf_"):
        # mpmath's constants, such as pi, have as many digits as are asked of them.
        is_constant = isinstance(value, type(mpmath.pi))
        if is_constant:
            sign, mantissa, exponent, bits = value.func(_CONSTANT_BITS, "n")
        else:
            sign, mantissa, exponent, bits = value._mpf_
        if mantissa == 0 and exponent != 0:
            raise InputError(f"{name} must be finite, not {value}")
        if abs(exponent + bits) > 4 * MAX_EXPONENT:
            raise InputError(f"{name} has an exponent beyond ±{MAX_EXPONENT}")
        return (-1 if sign else 1) * int(mantissa) * Fraction(2) ** int(exponent)
    if not math.isfinite(value):
        raise InputError(f"{name} must be finite, not {value}")
    return Fraction(*value.as_integer_ratio())


def _parse(typed: str, name: str) -> Point:
    if len(typed) > MAX_CHARACTERS:
        raise InputError(f"{name} is longer than the limit of {MAX_CHARACTERS} characters")
    unreadable = InputError(f"cannot read {name} = {brief(typed)}; write it like -2, 0.25, 1/3, 1e-6 or 2+3i")
    text = re.sub(r"\s*([-+/*])\s*", r"\1", typed.strip().lower().replace("−", "-"))
    if text.startswith("(") and text.endswith(")"):
        text = text[1:-1]
    if any(int(exponent) > MAX_EXPONENT for exponent in re.findall(r"e[+-]?([0-9]+)", text)):
        raise InputError(f"{name} = {brief(typed)} has an exponent beyond ±{MAX_EXPONENT}")
    if text.startswith(("+", "-")):
        text = text
    else:
        text = "+" + text
    parts = [Fraction(0), Fraction(0)]
    position = 0
    while position < len(text):
        term = _TERM.match(text, position)
        if term is None or not (term[2] or term[4]):
            raise unreadable
        denominator = Fraction(term[3] or 1)
        if denominator == 0:
            raise InputError(f"{name} = {brief(typed)} divides by zero")
        parts[bool(term[4])] += Fraction(term[1] + (term[2] or "1")) / denominator
        position = term.end()
    return Point(*parts)
