"""A value and its error as text."""

import math

_MOST_DIGITS = 8


def is_too_small_to_show(error: float, value: float, digits: int = _MOST_DIGITS) -> bool:
    return error <= 0.05 * 10.0**-digits * abs(value)


def to_its_error(value: float, error: float) -> tuple[str, str]:
    """Write the two apart, both down to the second digit of the error."""
    place = int(f"{error:.1e}".partition("e")[2]) - 1
    rounded = [round(x, -place) + 0.0 for x in (value, error)]
    exponent = math.floor(math.log10(max(map(abs, rounded))))
    if -4 <= exponent <= 6:
        first, second = (f"{x:.{max(-place, 0)}f}" for x in rounded)
    else:
        first, second = (f"{x / 10.0**exponent:.{exponent - place}f}e{exponent}" for x in rounded)
    return first, second


def with_error(value: float, error: float, digits: int = _MOST_DIGITS) -> str:
    """Write 19.9(7.8) or 0.273(33), with two digits of the error.

    An error too small to show in `digits` digits of the value is left out.
    """
    if is_too_small_to_show(error, value, digits):
        figures, _, power = f"{value:.{digits}g}".partition("e")
        if power:
            return f"{figures}e{int(power)}"
        return figures
    exponent = math.floor(math.log10(max(abs(value), error)))
    if not -3 <= exponent <= 5:
        return f"{with_error(value / 10.0**exponent, error / 10.0**exponent)}e{exponent}"
    error_exponent = int(f"{error:.1e}".partition("e")[2])
    decimals = max(1 - error_exponent, 0)
    bracket = f"{error:.{decimals}f}"
    if float(bracket) < 1:
        bracket = bracket.lstrip("0.")
    return f"{value:.{decimals}f}({bracket})"
