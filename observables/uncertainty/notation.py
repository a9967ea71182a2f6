"""A value and its error as text."""

import math


def with_error(value: float, error: float, digits: int = 8) -> str:
    """Write 19.9(7.8) or 0.273(33), with two digits of the error.

    An error too small to show in `digits` digits of the value is written as (0).
    """
    if error <= 0.05 * 10.0**-digits * abs(value):
        figures, _, power = f"{value:.{digits}g}".partition("e")
        if power:
            return f"{figures}(0)e{int(power)}"
        return f"{figures}(0)"
    exponent = math.floor(math.log10(max(abs(value), error)))
    if not -3 <= exponent <= 5:
        return f"{with_error(value / 10.0**exponent, error / 10.0**exponent)}e{exponent}"
    error_exponent = int(f"{error:.1e}".partition("e")[2])
    decimals = max(1 - error_exponent, 0)
    bracket = f"{error:.{decimals}f}"
    if float(bracket) < 1:
        bracket = bracket.lstrip("0.")
    return f"{value:.{decimals}f}({bracket})"
