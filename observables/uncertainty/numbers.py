"""Numbers that may carry an error: floats or gvars."""

import math
import numbers
from collections.abc import Mapping, Sequence
from typing import Any

import gvar
import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError, brief

Number = Any


def is_uncertain(value: Number) -> bool:
    return isinstance(value, gvar.GVar)


def mean(value: Number) -> float:
    return float(value.mean if is_uncertain(value) else value)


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


def compatible(inputs: Mapping[str, Number]) -> dict[str, Number]:
    """The gvars among the inputs.

    A fitter takes derivatives with gvars of zero error and a covariance of its own, which cannot be mixed
    with the others. While such gvars are present, the others count as fixed.
    """
    gvars = {name: x for name, x in inputs.items() if is_uncertain(x)}
    if len({id(x.cov) for x in gvars.values()}) > 1:
        gvars = {name: x for name, x in gvars.items() if x.cov is not gvar.gvar.cov and x.var == 0}
        if len({id(x.cov) for x in gvars.values()}) != 1:
            raise InputError(
                "the inputs mix gvars from before and after gvar.switch_gvar(); load the model again"
            )
    return gvars


def with_gradients(values: Array, gradients: Array, inputs: Sequence[Number]) -> Array:
    """Gvars values[i] + Σⱼ gradients[i, j] (inputs[j] − mean), which keep every correlation of the inputs.

    As in plain arithmetic, the values stay floats if there is no gvar; lsqfit relies on that.
    """
    if not inputs:
        return values
    shifts = np.array([x - x.mean for x in inputs], dtype=object)
    # gvar.sdev fails on long arrays that have no derivative at all, so each keeps one that is zero.
    anchor = shifts[0] - shifts[0]
    rows = zip(np.ascontiguousarray(gradients), values.tolist(), strict=True)
    return np.array(
        [(gvar.wsum_gvar(row, shifts) if row.any() else anchor) + x for row, x in rows], dtype=object
    )


def covariance_of(values: Any) -> Array:
    """Of a sequence of gvars, floats or both."""
    return np.asarray(gvar.evalcov(np.asarray(values) + gvar.gvar(0.0, 0.0)))


def check_positive(gvars: Mapping[str, Number]) -> None:
    """gvar itself accepts a covariance that is not positive."""
    if len(gvars) < 2:
        return
    covariance = gvar.evalcov(list(gvars.values()))
    sdevs = np.sqrt(np.abs(covariance.diagonal()))
    sdevs[sdevs == 0] = 1
    if (lowest := np.linalg.eigvalsh(covariance / np.outer(sdevs, sdevs))[0]) < -1e-9:
        names = [name for name, row in zip(gvars, covariance, strict=True) if np.count_nonzero(row) > 1]
        raise InputError(
            f"the covariance of {', '.join(names)} is not positive (eigenvalue {lowest:.2g}); "
            "check the signs and sizes of the correlations"
        )
