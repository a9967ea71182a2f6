"""High-precision results as mpmath numbers with error bounds, and as decimal text."""

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any, Self

import mpmath
from flint import acb, arb
from mpmath.libmp import from_man_exp

from hvpapp.integrals.arithmetic.balls import Balls, bits_for, working_bits
from hvpapp.integrals.arithmetic.mpmath_type import MpmathNumber
from hvpapp.integrals.arithmetic.point import exact_real

# Results carry this many bits beyond the digits asked for, so that those round correctly.
SPARE_BITS = 20


class Named(Mapping[str, MpmathNumber]):
    """Read-only values by name: `x.E1` and `x["E1"]` are the same."""

    def __init__(self, values: Mapping[str, MpmathNumber]) -> None:
        self._values = dict(values)

    def __getitem__(self, name: str) -> MpmathNumber:
        return self._values[name]

    def __getattr__(self, name: str) -> MpmathNumber:
        if name.startswith("_"):
            raise AttributeError(name)
        if name not in self._values:
            raise AttributeError(f"{name} was not computed; this result holds {', '.join(self._values)}")
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    # mpmath would round each number to its global precision when it is unpickled or copied.
    def __getstate__(self) -> dict[str, Any]:
        values: Mapping[str, Any] = self._values
        raw = {name: getattr(x, "_mpf_", None) or x._mpc_ for name, x in values.items()}
        return vars(self) | {"_values": raw}

    def __setstate__(self, state: dict[str, Any]) -> None:
        make = {2: mpmath.mp.make_mpc, 4: mpmath.mp.make_mpf}
        vars(self).update(
            state, _values={name: make[len(raw)](raw) for name, raw in state["_values"].items()}
        )

    # gvar.dump and gvar.load would rebuild a mapping from its items.
    def _remove_gvars(self, gvars: Any) -> Self:
        return self

    _distribute_gvars = _remove_gvars

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value}' for name, value in self.items())})"


class PreciseValues(Named):
    """mpmath complex numbers by name, right to `digits` digits of their modulus.

    `errors` bounds the modulus of each error, and `method` names the method used.
    A pole is inf + nan·i with an infinite error.
    """

    def __init__(self, balls: Balls, digits: int, method: str) -> None:
        pairs = {name: to_mpmath(ball, digits) for name, ball in balls.items()}
        super().__init__({name: value for name, (value, _) in pairs.items()})
        self.errors = Named({name: error for name, (_, error) in pairs.items()})
        self.digits = digits
        self.method = method

    def text(self, name: str) -> dict[str, str]:
        """Write one value as decimal text, with all its digits.

        Args:
            name: Which value, such as "E5".

        Returns:
            The strings "re", "im" and "error". The error includes the rounding of the other two.

        Example:
            >>> import hvpapp
            >>> hvpapp.precise_masters(-2, digits=12).text("J1")
            {'re': '0.281037988903', 'im': '0', 'error': '1.7e-13'}
        """
        return decimal_text(self[name], self.errors[name], self.digits)


def _raw(exact: arb) -> Any:
    mantissa, exponent = exact.man_exp()
    return from_man_exp(int(mantissa), int(exponent))


def to_mpmath(ball: acb | None, digits: int) -> tuple[MpmathNumber, MpmathNumber]:
    """Return value and error bound, built without mpmath's rounding to its global precision."""
    if ball is None:
        return mpmath.mpc("inf", "nan"), mpmath.inf
    with working_bits(bits_for(digits) + SPARE_BITS):
        real = +ball.real
        imag = +ball.imag
        # A part that cannot be told from zero has no digits to show.
        shown = [arb(0) if part.contains(0) else part.mid() for part in (real, imag)]
    with working_bits(30):
        error = ((real - shown[0]).abs_upper() + (imag - shown[1]).abs_upper()).abs_upper()
    return mpmath.mp.make_mpc(tuple(map(_raw, shown))), mpmath.mp.make_mpf(_raw(error))


def _decade(x: Fraction) -> int:
    """Return ⌊log₁₀ x⌋."""
    guess = math.floor(math.log10(x.numerator) - math.log10(x.denominator))
    return guess + (x >= Fraction(10) ** (guess + 1)) - (x < Fraction(10) ** guess)


def _write(count: int, place: int) -> str:
    """Write count · 10^place, with every digit of count."""
    if count == 0:
        return "0"
    if count < 0:
        return "-" + _write(-count, place)
    figures = str(count)
    exponent = place + len(figures) - 1
    if place > 0 or exponent < -4:
        mantissa = f"{figures[0]}.{figures[1:]}".rstrip(".")
        return f"{mantissa}e{exponent}"
    if place == 0:
        return figures
    figures = figures.rjust(1 - place, "0")
    return f"{figures[:place]}.{figures[place:]}"


def decimal_text(value: Any, error: Any, digits: int, *, every_digit: bool = False) -> dict[str, str]:
    """Write each part to `digits` significant digits, or to fewer if its error does not support them.

    With `every_digit`, digits below the error are kept.
    """
    if not mpmath.isfinite(error):
        return {"re": "inf", "im": "nan", "error": "inf"}
    bound = exact_real(error)
    text = {}
    rounding = Fraction(0)
    for key, part in (("re", exact_real(value.real)), ("im", exact_real(value.imag))):
        place = _decade(abs(part)) - digits + 1 if part else 0
        if bound and part and not every_digit:
            place = max(place, _decade(2 * bound) + 1)
        count = round(part / Fraction(10) ** place)
        if abs(count) == 10**digits:
            count = count // 10
            place = place + 1
        text[key] = _write(count, place)
        rounding += abs(part - count * Fraction(10) ** place)
    total = bound + rounding
    if not total:
        return text | {"error": "0"}
    place = _decade(total) - 1
    figures = str(math.ceil(total / Fraction(10) ** place))
    return text | {"error": f"{figures[0]}.{figures[1]}e{place + len(figures) - 1}"}
