"""The arrays that users pass to the double-precision functions."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hvpapp.base.errors import InputError, brief

Array = NDArray[Any]

# Large enough to spread the cost of Python's loops, small enough to stay in cache.
_CHUNK = 1 << 14


def chunks(size: int, length: int = _CHUNK) -> Iterator[slice]:
    return (slice(start, start + length) for start in range(0, size, length))


def unmasked(values: Any) -> tuple[Any, Array | None]:
    """Return the visible values, and the mask if there is one."""
    if not np.ma.isMaskedArray(values):
        return values, None
    return values.compressed(), np.ma.getmaskarray(values)


def masked_like(values: Array, mask: Array | None) -> Array:
    """Undo `unmasked`."""
    if mask is None:
        return values
    whole = np.ma.masked_array(np.full(mask.shape, np.nan, values.dtype), mask.copy())
    whole.data[~mask] = values
    return whole


def _is_plain_number(item: Any) -> bool:
    """Say whether this is neither text nor a number whose error a conversion would lose."""
    if item is None or isinstance(item, str) or hasattr(item, "sdev") or hasattr(item, "budget"):
        return False
    return not hasattr(item, "rel_accuracy_bits") or bool(item.rel_accuracy_bits() >= 50)


def number_array(values: Any, name: str, *, real: bool = False) -> Array:
    """Return `values` as finite float64, or complex128 where allowed. It copies only if it must."""
    try:
        array = np.asarray(values)
        if array.dtype.kind == "O" and all(map(_is_plain_number, array.flat)):
            array = array.astype(complex)
            array = array if array.imag.any() else array.real
    except (TypeError, ValueError, OverflowError):
        array = np.asarray(None)
    if array.dtype.kind not in ("iuf" if real else "iufc"):
        kind = "real number" if real else "number"
        raise InputError(f"{name} must be a plain {kind} or an array of them, not {brief(values)}")
    array = array.astype(complex if array.dtype.kind == "c" else float, copy=False)
    if not np.isfinite(array).all():
        raise InputError(f"{name} must be finite, but holds nan or inf")
    return array
