"""Carry the errors of the inputs through a quantity of the form Σₖ coefficientₖ × functionₖ.

The coefficients bring their derivatives along. Those of the functions, by masses, cutoffs and points, are
differences.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.base.messages import Message
from hvpapp.observables.uncertainty.estimate import Estimate
from hvpapp.observables.uncertainty.gvar_type import GVar
from hvpapp.observables.uncertainty.linearised import Linearised, Slope
from hvpapp.observables.uncertainty.numbers import is_uncertain

RELATIVE_STEP = 1e-6
# Within this many standard deviations of a threshold, the slope says little about the error.
_NEAR_EDGE = 2


class Coefficients(NamedTuple):
    """What multiplies each function of a formula, with its derivatives.

    `array` is [term, function, column]: column 0 holds the values, the others the slopes by `inputs`.
    """

    terms: Sequence[str]
    inputs: Mapping[str, GVar]
    array: Array


def central_values(arguments: Mapping[str, Any]) -> dict[str, Any]:
    return {name: x.mean if is_uncertain(x) else x for name, x in arguments.items()}


def _step(x: float) -> float:
    return RELATIVE_STEP * abs(x) or RELATIVE_STEP


def _sides(function: Callable[[float], Any], x: float, shifts: Sequence[float]) -> dict[float, Any]:
    """Return the function at these shifts from x, as far as it exists there."""
    values = {}
    for shift in shifts:
        with suppress(InputError):
            values[shift] = function(x + shift)
    return values


def slope_of(function: Callable[[float], Any], x: float) -> Any:
    """Return a central difference, or a one-sided one where the function ends."""
    step = _step(x)
    sides = _sides(function, x, (step, -step))
    if len(sides) == 2:
        return (sides[step] - sides[-step]) / (2 * step)
    shift = next(iter(sides), step)
    return (function(x + shift) - function(x)) / shift


def slopes_by_arguments(
    function: Callable[[dict[str, Any]], Any], arguments: Mapping[str, Any]
) -> list[tuple[str, GVar, Any]]:
    """Return each uncertain argument with its name and the slope by it. `function` takes central values."""
    central = central_values(arguments)

    def moved(name: str, x: float) -> Any:
        return function(central | {name: x})

    return [
        (name, x, slope_of(partial(moved, name), x.mean)) for name, x in arguments.items() if is_uncertain(x)
    ]


def _widest_secant(function: Callable[[float], float], x: GVar) -> float:
    secants = [
        (y - function(x.mean)) / shift for shift, y in _sides(function, x.mean, (x.sdev, -x.sdev)).items()
    ]
    return float(max((slope_of(function, x.mean), *secants), key=abs))


def linearise(
    coefficients: Coefficients,
    estimate: Callable[..., Estimate],
    arguments: Mapping[str, Any],
    *,
    kinks: Mapping[str, float] | None = None,
    may_vanish: bool = False,
    rough: Callable[..., Array] | None = None,
) -> Linearised:
    """Evaluate one number, and its slopes by all uncertain coefficients and arguments.

    `estimate` takes the central arguments by name. `kinks` are values of them at which it has one.
    With `rough`, a cheaper estimate of the values alone, the slopes are forward differences of that, good to
    four digits.
    """
    central = central_values(arguments)
    values, errors = estimate(**central)
    if not np.isfinite(values).all():
        raise InputError("the result is beyond the range of double precision for these inputs")
    if not (may_vanish or values.any()):
        raise InputError(
            "the result is not zero, but so small that it is beyond the range of double precision"
        )
    by_term = values @ coefficients.array
    summed = coefficients.array[..., 0].sum(axis=0)
    inputs = dict(coefficients.inputs)
    slopes = dict(zip(inputs, by_term[:, 1:].sum(axis=0).tolist(), strict=True))

    def moved(name: str, x: float) -> float:
        return float(summed @ estimate(**central | {name: x}).values)

    @cache
    def roughly_here() -> float:
        assert rough is not None
        return float(summed @ rough(**central))

    def slope_by(name: str, x: float) -> Any:
        if rough is not None:
            with suppress(InputError):
                step = _step(x)
                return (float(summed @ rough(**central | {name: x + step})) - roughly_here()) / step
        return slope_of(partial(moved, name), x)

    messages = []
    for name, x in arguments.items():
        if not is_uncertain(x):
            continue
        if abs(x.mean - (kinks or {}).get(name, math.inf)) < _NEAR_EDGE * x.sdev:
            slope = _widest_secant(partial(moved, name), x)
            text = (
                f"{name} is within its error of a threshold, so its error is the larger of two unequal sides"
            )
            messages.append(Message(text))
        else:
            slope = slope_by(name, x.mean)
        inputs[name] = x
        slopes[name] = slopes.get(name, 0.0) + slope
    return Linearised(
        terms=dict(zip(coefficients.terms, by_term[:, 0].tolist(), strict=True)),
        slopes=tuple(Slope(name, x, slopes[name]) for name, x in inputs.items()),
        numerical_error=float((np.abs(coefficients.array[..., 0]) @ errors).sum()),
        messages=tuple(messages),
    )


def with_arguments(compute: Callable[..., Linearised], arguments: Mapping[str, Any]) -> Linearised:
    """Call a function with the central values of its arguments, and add the slopes by the uncertain ones."""
    value = compute(**central_values(arguments))
    for name, x, slope in slopes_by_arguments(lambda moved: compute(**moved).value, arguments):
        value = value.with_slope(name, x, slope)
    return value
