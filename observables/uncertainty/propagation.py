"""Carry the errors of the inputs through a quantity of the form Σₖ coefficientₖ × functionₖ.

The coefficients bring their derivatives along. Those of the functions, by masses, cutoffs and points, are
differences.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from hvpapp.base.arrays import Array, chunks
from hvpapp.base.errors import InputError
from hvpapp.observables.kernels.quadrature import Estimate
from hvpapp.observables.uncertainty.containers import ComplexGVar
from hvpapp.observables.uncertainty.linearised import Caveat, Linearised, Slope
from hvpapp.observables.uncertainty.numbers import Number, compatible, is_uncertain, mean, with_gradients
from hvpapp.observables.uncertainty.points import Points

_RELATIVE_STEP = 1e-6
# Within this many standard deviations of a threshold, the slope says little about the error.
_NEAR_EDGE = 2


class Coefficients(NamedTuple):
    """`array` is [term, function, column]: column 0 holds the values, the others the slopes by `inputs`."""

    terms: Sequence[str]
    inputs: Mapping[str, Number]
    array: Array


def central_values(arguments: Mapping[str, Any]) -> dict[str, Any]:
    return {name: x.mean if is_uncertain(x) else x for name, x in arguments.items()}


def _step(x: float) -> float:
    return _RELATIVE_STEP * abs(x) or _RELATIVE_STEP


def _sides(function: Callable[[float], Any], x: float, shifts: Sequence[float]) -> dict[float, Any]:
    """The function at these shifts from x, as far as it exists there."""
    values = {}
    for shift in shifts:
        with suppress(InputError):
            values[shift] = function(x + shift)
    return values


def _slope(function: Callable[[float], Any], x: float) -> Any:
    step = _step(x)
    sides = _sides(function, x, (step, -step))
    if len(sides) == 2:
        return (sides[step] - sides[-step]) / (2 * step)
    shift = next(iter(sides), step)
    return (function(x + shift) - function(x)) / shift


def _widest_secant(function: Callable[[float], float], x: Number) -> float:
    secants = [
        (y - function(x.mean)) / shift for shift, y in _sides(function, x.mean, (x.sdev, -x.sdev)).items()
    ]
    return float(max((_slope(function, x.mean), *secants), key=abs))


def linearise(
    coefficients: Coefficients,
    estimate: Callable[..., Estimate],
    arguments: Mapping[str, Any],
    *,
    edges: Mapping[str, Sequence[float]] | None = None,
    may_vanish: bool = False,
    rough: Callable[..., Array] | None = None,
) -> Linearised:
    """`estimate` takes the central arguments by name.

    `edges` are those of their values at which it has a kink. With `rough`, a cheaper
    estimate of the values alone, the slopes are forward differences of that, good to four digits.
    """
    central = central_values(arguments)
    values, errors = estimate(**central)
    if not np.isfinite(values).all():
        raise InputError("the result is beyond the range of double precision for these inputs")
    if not (may_vanish or values.any()):
        raise InputError(
            "the result is not zero, but so small that it is beyond the range of double precision"
        )
    by_term, summed = values @ coefficients.array, coefficients.array[..., 0].sum(axis=0)
    inputs = dict(coefficients.inputs)
    slopes = dict(zip(inputs, by_term[:, 1:].sum(axis=0).tolist(), strict=True))

    def moved(name: str, x: float) -> float:
        return float(summed @ estimate(**central | {name: x}).values)

    def roughly(name: str, x: float) -> float:
        assert rough
        return float(summed @ rough(**central | {name: x}))

    caveats = []
    for name, x in arguments.items():
        if not is_uncertain(x):
            continue
        if any(abs(x.mean - edge) < _NEAR_EDGE * x.sdev for edge in (edges or {}).get(name, ())):
            slope = _widest_secant(partial(moved, name), x)
            text = (
                f"{name} is within its error of a threshold, so its error is the larger of two unequal sides"
            )
            caveats.append(Caveat(text))
        elif rough and (side := _sides(partial(roughly, name), x.mean, [_step(x.mean)])):
            slope = next((y - roughly(name, x.mean)) / shift for shift, y in side.items())
        else:
            slope = _slope(partial(moved, name), x.mean)
        inputs[name], slopes[name] = x, slopes.get(name, 0.0) + slope
    return Linearised(
        terms=dict(zip(coefficients.terms, by_term[:, 0].tolist(), strict=True)),
        slopes=tuple(Slope(name, x, slopes[name]) for name, x in inputs.items()),
        numerical_error=float((np.abs(coefficients.array[..., 0]) @ errors).sum()),
        caveats=tuple(caveats),
    )


def pointwise(
    coefficients: Coefficients,
    functions: Callable[..., Array],
    arguments: Mapping[str, Any],
    points: Points,
    *,
    errors: bool,
    is_complex: bool = False,
) -> Any:
    """The sum of the terms at each point. `functions(x, **arguments)` gives [function, point].

    Without `errors`, it may leave out the last functions if their coefficients have no central value.
    """
    weights, central, x = coefficients.array.sum(axis=0).T, central_values(arguments), points.values

    def value(at: Array, **changes: float) -> Array:
        rows = functions(at, **central | changes)
        return np.asarray(weights[0, : len(rows)] @ rows)

    def moved(at: Array, name: str, to: float) -> Array:
        return value(at, **{name: to})

    uncertain = {name: a for name, a in arguments.items() if is_uncertain(a)}
    inputs = [*coefficients.inputs.values(), *uncertain.values()] if errors else []
    rows = np.empty(
        (1 + len(inputs) + (errors and points.has_gvars), x.size), complex if is_complex else float
    )
    for part in chunks(x.size):
        if errors:
            block = [*weights @ functions(x[part], **central)]
            block += [_slope(partial(moved, x[part], name), mean(a)) for name, a in uncertain.items()]
            if points.has_gvars:
                step = _RELATIVE_STEP * np.where(x[part] == 0, 1e-2, np.abs(x[part]))
                block.append((value(x[part] + step) - value(x[part] - step)) / (2 * step))
        else:
            block = [value(x[part])]
        for row, new in zip(rows, block, strict=True):
            row[part] = new if is_complex else new.real
    if not errors:
        return points.shaped(rows[0])

    usable = compatible(dict(enumerate([*inputs, *points.gvars.values()])))
    columns = [k for k in usable if k < len(inputs)]

    def gvars(part: Array) -> Any:
        result = with_gradients(part[0], part[1:][columns].T, [inputs[k] for k in columns])
        for k, (index, at) in enumerate(points.gvars.items(), start=len(inputs)):
            if k in usable:
                result = result.astype(object, copy=False)
                result[index] = result[index] + part[-1, index] * (at - at.mean)
        return points.shaped(result)

    return ComplexGVar(gvars(rows.real), gvars(rows.imag)) if is_complex else gvars(rows)
