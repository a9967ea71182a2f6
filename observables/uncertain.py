"""Numbers that may carry an error: floats or gvars."""

import math
import numbers
from collections.abc import Sequence
from typing import Any

import gvar
import numpy as np

from integrals.errors import InputError, brief
from integrals.fast.table import Array

Number = Any


def is_uncertain(value: Number) -> bool:
    return isinstance(value, gvar.GVar)


def mean(value: Number) -> float:
    return float(value.mean if is_uncertain(value) else value)


def checked(value: Number, name: str, lowest: float, highest: float, unit: str = "") -> Number:
    """A float or gvar within the limits."""
    if not is_uncertain(value) and (isinstance(value, bool) or not isinstance(value, numbers.Real)):
        raise InputError(
            f"{name} must be a real number or a gvar{f' in {unit}' * bool(unit)}, not {brief(value)}"
        )
    centre: Any = value.mean if is_uncertain(value) else value
    if centre != centre or (is_uncertain(value) and not math.isfinite(value.var)):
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


def with_gradients(values: Array, gradients: Array, inputs: Sequence[Number]) -> Array:
    """Gvars values[i] + Σⱼ gradients[i, j] (inputs[j] − mean), which keep every correlation of the inputs."""
    if not inputs:
        return np.asarray(values + gvar.gvar(0.0, 0.0))
    shifts = np.array([x - x.mean for x in inputs], dtype=object)
    # gvar.sdev fails on long arrays that have no derivative at all, so each keeps one that is zero.
    anchor = shifts[0] - shifts[0]
    rows = zip(np.ascontiguousarray(gradients), values.tolist(), strict=True)
    return np.array(
        [(gvar.wsum_gvar(row, shifts) if row.any() else anchor) + x for row, x in rows], dtype=object
    )
