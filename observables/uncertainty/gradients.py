"""Gvars as values with derivatives by primary gvars."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

import gvar
import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.observables.uncertainty.gvar_type import GVar
from hvpapp.observables.uncertainty.numbers import Number, is_uncertain

Key = TypeVar("Key")


def compatible(inputs: Mapping[Key, Number | None]) -> dict[Key, GVar]:
    """Return the gvars among the inputs that can be combined with each other.

    A fitter takes derivatives with gvars of zero error and a covariance of its own, which cannot be mixed
    with the others. While such gvars are present, the others count as fixed.
    """
    gvars = {name: x for name, x in inputs.items() if isinstance(x, GVar)}
    if not gvars or _share_a_covariance(list(gvars.values())):
        return gvars
    derivatives = {name: x for name, x in gvars.items() if is_derivative(x)}
    if derivatives and _share_a_covariance(list(derivatives.values())):
        return derivatives
    raise InputError("the inputs mix gvars from before and after gvar.switch_gvar(); load the model again")


def _share_a_covariance(gvars: Sequence[GVar]) -> bool:
    first = gvars[0].cov
    return all(x.cov is first for x in gvars)


def is_derivative(value: Number) -> bool:
    """Say whether a fitter made this gvar to take a derivative."""
    return is_uncertain(value) and value.cov is not gvar.gvar.cov and value.var == 0


def derivatives_of(value: GVar) -> dict[int, float]:
    """Return the derivatives of a gvar, by the index of each primary gvar that it is made of."""
    vector = value.internaldata[1]
    return dict(zip(vector.indices().tolist(), vector.values().tolist(), strict=True))


def from_derivatives(mean: float, derivatives: Mapping[int, float], covariance: object) -> GVar:
    """Undo `derivatives_of`, for the primaries of this covariance matrix of gvar."""
    # gvar's `assign` loses one of the other derivatives for each that is zero.
    nonzero = {index: x for index, x in derivatives.items() if x != 0}
    vector = gvar.svec(len(nonzero))
    if nonzero:
        vector.assign(np.array(list(nonzero.values()), float), np.array(list(nonzero), np.intp))
    made: GVar = gvar.GVar(mean, vector, covariance)
    return made


def with_gradients(values: Array, gradients: Array, inputs: Sequence[GVar]) -> Array:
    """Return values[i] + Σⱼ gradients[i, j] (inputs[j] − mean), which keep every correlation of the inputs.

    As in plain arithmetic, the values stay floats if there is no gvar; lsqfit relies on that.
    """
    if not inputs:
        return values
    # Not by gvar.wsum_gvar, whose time grows with the number of gvars in the whole process.
    sums = gradients.astype(object) @ np.array(inputs, dtype=object)
    result = np.array(
        [x - x.mean + value for x, value in zip(sums, values.tolist(), strict=True)], dtype=object
    )
    # gvar.sdev fails on long arrays that have no derivative at all, so each keeps one that is zero.
    constant = ~gradients.any(axis=1)
    if constant.any():
        result[constant] = inputs[0] - inputs[0] + values[constant]
    return result


def with_gradient(value: float, gradient: Array, inputs: Sequence[GVar]) -> GVar:
    """Do as `with_gradients` for one value, which has at least one input."""
    made: GVar = with_gradients(np.array([value]), gradient[None], inputs)[0]
    return made
