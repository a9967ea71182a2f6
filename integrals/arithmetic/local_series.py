"""Truncated Laurent series, so that a formula written once can be evaluated or expanded."""

from collections.abc import Callable, Sequence
from itertools import zip_longest
from typing import Any

from flint import acb


class Series:
    """Σⱼ ℓʲ u^low partsⱼ(u) + O(u^high), with flint polynomials as parts.

    In expansions of ball-valued functions the symbol ℓ is log u.
    """

    def __init__(self, parts: Sequence[Any], low: int, high: int) -> None:
        self.parts = [part.truncate(max(high - low, 0)) for part in parts]
        self.low = low
        self.high = high

    def coefficient(self, power: int, symbol_power: int = 0) -> Any:
        if power >= self.high:
            raise IndexError(f"the series is known below order {self.high} only")
        if power < self.low or symbol_power >= len(self.parts):
            return type(self.parts[0])([])[0]
        return self.parts[symbol_power][power - self.low]

    def map(self, function: Callable[[list[Any]], list[Any]]) -> "Series":
        """Apply a linear map to the coefficients of u⁰, u¹, … of each part."""
        poly = type(self.parts[0])
        rows = [[self.coefficient(n, j) for n in range(self.high)] for j in range(len(self.parts))]
        return Series([poly(function(row)) for row in rows], 0, self.high)

    def __add__(self, other: Any) -> "Series":
        poly = type(self.parts[0])
        if not isinstance(other, Series):
            other = Series([poly([other])], 0, max(self.high, 1))
        low = min(self.low, other.low)
        parts = [
            a.left_shift(self.low - low) + b.left_shift(other.low - low)
            for a, b in zip_longest(self.parts, other.parts, fillvalue=poly([]))
        ]
        return Series(parts, low, min(self.high, other.high))

    def __mul__(self, other: Any) -> "Series":
        if not isinstance(other, Series):
            return Series([part * other for part in self.parts], self.low, self.high)
        parts = [type(self.parts[0])([])] * (len(self.parts) + len(other.parts) - 1)
        for i, a in enumerate(self.parts):
            for j, b in enumerate(other.parts):
                parts[i + j] = parts[i + j] + a * b
        return Series(parts, self.low + other.low, min(self.low + other.high, other.low + self.high))

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Series":
        return self * -1

    def __sub__(self, other: Any) -> "Series":
        return self.__add__(-other)

    def __rsub__(self, other: Any) -> "Series":
        return (-self).__add__(other)

    def __pow__(self, exponent: int) -> "Series":
        if exponent == 1:
            return self
        return self * self ** (exponent - 1)

    def __truediv__(self, other: Any) -> "Series":
        if isinstance(other, Series):
            return self * other._inverse()
        return self.__mul__(type(self.parts[0])([1])[0] / other)

    def __rtruediv__(self, other: Any) -> "Series":
        return self._inverse().__mul__(other)

    def _inverse(self) -> "Series":
        """Invert a series without the symbol, whose leading zeros are exact."""
        (part,) = self.parts
        terms = part.coeffs()
        zeros = [term == 0 for term in terms].index(False)
        terms = terms[zeros:]
        low = self.low + zeros
        inverse = [1 / terms[0]]
        for n in range(1, self.high - low if len(terms) > 1 else 1):
            inverse.append(
                -sum(terms[k] * inverse[n - k] for k in range(1, min(n + 1, len(terms)))) / terms[0]
            )
        return Series([type(part)(inverse)], -low, self.high - 2 * low)

    def derivative(self) -> "Series":
        """Differentiate by u, with ℓ = log u."""
        parts = [part * self.low + part.derivative().left_shift(1) for part in self.parts]
        for j in range(1, len(parts)):
            parts[j - 1] += self.parts[j] * j
        return Series(parts, self.low - 1, self.high - 1)

    def limit(self) -> acb | None:
        """Return the value at u = 0, or None if a divergent term is certainly there."""
        for j in range(len(self.parts)):
            if any(not self.coefficient(n, j).contains(0) for n in range(self.low, 1 if j else 0)):
                return None
        return self.coefficient(0)
