"""Numbers that may carry an error: floats or gvars."""

import math
import numbers
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any, TypeVar

import gvar
import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError, brief

Number = Any
Key = TypeVar("Key")


def is_uncertain(value: Number) -> bool:
    return isinstance(value, gvar.GVar)


def mean(value: Number) -> float:
    return value if type(value) is float else float(value.mean if isinstance(value, gvar.GVar) else value)


def checked(value: Number, name: str, lowest: float, highest: float, unit: str = "") -> Number:
    """A float or gvar within the limits."""
    if type(value) is float and lowest <= value <= highest:
        return value
    if not is_uncertain(value) and (isinstance(value, bool) or not isinstance(value, numbers.Real)):
        raise InputError(
            f"{name} must be a real number or a gvar{f' in {unit}' * bool(unit)}, not {brief(value)}"
        )
    centre: Any = value.mean if is_uncertain(value) else value
    if centre != centre or (is_uncertain(value) and not 0 <= value.var < math.inf):
        raise InputError(f"{name} and its error must be finite numbers, not nan or inf")
    if not lowest <= centre <= highest:
        need = (
            "be positive"
            if centre <= 0 < lowest
            else f"lie between {lowest:g} and {highest:g} {unit}".strip()
        )
        shown = brief(centre) if isinstance(centre, int) else f"{float(centre):g}"
        raise InputError(f"{name} must {need}, not {shown} {unit}".strip())
    return value if is_uncertain(value) else float(value)


def compatible(inputs: Mapping[Key, Number]) -> dict[Key, Number]:
    """The gvars among the inputs.

    A fitter takes derivatives with gvars of zero error and a covariance of its own, which cannot be mixed
    with the others. While such gvars are present, the others count as fixed.
    """
    gvars = {name: x for name, x in inputs.items() if isinstance(x, gvar.GVar)}
    if len({id(x.cov) for x in gvars.values()}) > 1:
        gvars = {name: x for name, x in gvars.items() if is_derivative(x)}
        if len({id(x.cov) for x in gvars.values()}) != 1:
            raise InputError(
                "the inputs mix gvars from before and after gvar.switch_gvar(); load the model again"
            )
    return gvars


def is_derivative(value: Number) -> bool:
    """Whether a fitter made this gvar to take a derivative."""
    return is_uncertain(value) and value.cov is not gvar.gvar.cov and value.var == 0


def with_gradients(values: Array, gradients: Array, inputs: Sequence[Number]) -> Array:
    """Gvars values[i] + Σⱼ gradients[i, j] (inputs[j] − mean), which keep every correlation of the inputs.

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
    if (constant := ~gradients.any(axis=1)).any():
        result[constant] = inputs[0] - inputs[0] + values[constant]
    return result


def covariance_of(values: Any) -> Array:
    """Of a sequence of gvars, floats or both."""
    if not len(values):
        return np.zeros((0, 0))
    return np.asarray(gvar.evalcov(np.asarray(values) + gvar.gvar(0.0, 0.0)))


def correlation_of(gvars: Sequence[Number]) -> Array:
    """Of a few gvars. Unlike gvar.evalcorr, it takes the same time however many others exist."""
    units = [x / (x.sdev or 1) for x in gvars]
    matrix = np.eye(len(units))
    for i, j in combinations(range(len(units)), 2):
        # A small admixture, since gvar hides the sign of a negative variance.
        small = units[j] / 1024
        matrix[i, j] = matrix[j, i] = 256 * ((units[i] + small).var - (units[i] - small).var)
    return matrix


def check_positive(gvars: Mapping[str, Number]) -> None:
    """gvar itself accepts a covariance that is not positive."""
    if len(gvars) < 2:
        return
    correlation = correlation_of(list(gvars.values()))
    if not (lowest := np.linalg.eigvalsh(np.nan_to_num(correlation, nan=2))[0]) >= -1e-9:
        names = [name for name, row in zip(gvars, correlation, strict=True) if np.count_nonzero(row) > 1]
        raise InputError(
            f"the covariance of {', '.join(names)} is not positive (eigenvalue {lowest:.2g}); "
            "check the signs and sizes of the correlations"
        )


def with_error(value: float, error: float, digits: int = 8) -> str:
    """19.9(7.8) or 0.273(33): two digits of the error. One too small for `digits` digits shows as (0)."""
    if error <= 0.05 * 10.0**-digits * abs(value):
        figures, _, power = f"{value:.{digits}g}".partition("e")
        return f"{figures}(0)" + (f"e{int(power)}" if power else "")
    exponent = math.floor(math.log10(max(abs(value), error)))
    if not -3 <= exponent <= 5:
        return f"{with_error(value / 10.0**exponent, error / 10.0**exponent)}e{exponent}"
    decimals = max(1 - int(f"{error:.1e}".partition("e")[2]), 0)
    shown = f"{error:.{decimals}f}"
    return f"{value:.{decimals}f}({shown if float(shown) >= 1 else shown.lstrip('0.')})"
