"""Checks on the arrays that users pass to the double-precision functions."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from integrals.errors import InputError, brief

MAX_ABS_T = 1e12


def number_array(values: Any, name: str, *, real: bool = False) -> NDArray[Any]:
    """`values` as finite float64, or complex128 where allowed; without a copy if it is that already."""
    try:
        array = np.asarray(values)
        if array.dtype.kind == "O" and not any(item is None or isinstance(item, str) for item in array.flat):
            array = array.astype(complex)
            array = array if array.imag.any() else array.real
    except (TypeError, ValueError, OverflowError):
        array = np.asarray(None)
    if array.dtype.kind not in ("iuf" if real else "iufc"):
        kind = "real number" if real else "number"
        raise InputError(f"{name} must be a {kind} or an array of them, not {brief(values)}")
    array = array.astype(complex if array.dtype.kind == "c" else float, copy=False)
    if not np.isfinite(array).all():
        raise InputError(f"{name} must be finite, but holds nan or inf")
    return array


def check_reach(t: NDArray[Any] | complex) -> None:
    size = np.abs(t).max(initial=0) if isinstance(t, np.ndarray) else abs(t)
    # The slack admits a point of modulus 1e12 that was rounded on its way here.
    if size > MAX_ABS_T * (1 + 1e-15):
        raise InputError(
            f"|t| = |q²|/M² = {size:.6g} is beyond 1e12, the limit in double precision; "
            "the integrals go further with precise_masters or --digits"
        )
