"""Numbers that may carry an error: floats or gvars."""

import math
import numbers
from typing import TYPE_CHECKING, Any

from hvpapp.base.errors import InputError, brief
from hvpapp.observables.uncertainty.gvar_type import GVar

if TYPE_CHECKING:
    from typing_extensions import TypeIs

Number = float | GVar


def is_uncertain(value: object) -> "TypeIs[GVar]":
    """Say whether this is a plain gvar.

    A `Result` does not count: as an input, its messages would be lost.
    """
    return type(value) is GVar


def mean(value: Number) -> float:
    if isinstance(value, GVar):
        return float(value.mean)
    return float(value)


def sdev(value: Number) -> float:
    if isinstance(value, GVar):
        return value.sdev
    return 0.0


def checked(value: Any, name: str, lowest: float, highest: float, unit: str = "") -> Number:
    """Return the value as a float or gvar, or refuse it if it is no real number within the limits."""
    if type(value) is float and lowest <= value <= highest:
        return value
    if is_uncertain(value):
        centre: Any = value.mean
        is_finite = not math.isnan(centre) and 0 <= value.var < math.inf
    elif isinstance(value, numbers.Real) and not isinstance(value, bool):
        centre = value
        is_finite = centre == centre
    else:
        if unit:
            kind = f"a real number or a gvar in {unit}"
        else:
            kind = "a real number or a gvar"
        raise InputError(f"{name} must be {kind}, not {brief(value)}")
    if not is_finite:
        raise InputError(f"{name} and its error must be finite numbers, not nan or inf")
    if not lowest <= centre <= highest:
        raise InputError(_outside_limits(centre, name, lowest, highest, unit))
    if is_uncertain(value):
        return value
    return float(value)


def _outside_limits(value: Any, name: str, lowest: float, highest: float, unit: str) -> str:
    need = f"lie between {lowest:g} and {highest:g} {unit}".strip()
    if value <= 0 < lowest:
        need = "be positive"
    if isinstance(value, int):
        shown = brief(value)
    else:
        shown = f"{float(value):g}"
    return f"{name} must {need}, not {shown} {unit}".strip()
