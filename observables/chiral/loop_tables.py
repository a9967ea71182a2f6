"""The LEC-free loop functions in double precision, and from them Π̄_E, Π̄_J and Π̄_ζ."""

import math
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any, Generic, NamedTuple, overload

import numpy as np

from hvpapp.base.arrays import Array, masked_like, number_array
from hvpapp.base.errors import InputError
from hvpapp.integrals.fast.masters import Complex
from hvpapp.integrals.fast.table import PatchTable
from hvpapp.observables.chiral import amplitude
from hvpapp.observables.common.constants import ZETA3

TABLE_PATH = Path(__file__).with_name("loops.npz")


class PiBarParts(NamedTuple, Generic[Complex]):
    """Π̄_E, Π̄_J and Π̄_ζ, as complex128 numbers or arrays."""

    E: Complex
    J: Complex
    zeta: Complex


@cache
def loop_table(*names: str) -> PatchTable:
    """Return the named functions of `loops.LOOPS`, or all of them."""
    if names:
        return loop_table().only(names)
    return PatchTable.load(TABLE_PATH)


@overload
def pi_bar_parts(t: complex, L: float) -> PiBarParts[np.complex128]: ...
@overload
def pi_bar_parts(t: Sequence[Any] | Array, L: float | Sequence[Any] | Array) -> PiBarParts[Array]: ...
@overload
def pi_bar_parts(t: complex, L: Sequence[Any] | Array) -> PiBarParts[Array]: ...
def pi_bar_parts(t: Any, L: Any) -> PiBarParts[Any]:
    """Compute the three LEC-free parts of the three-loop amplitude, to a relative error of 1e-12.

    Args:
        t: q²/M², a real or complex number or array, with |t| ≤ 1e12. Real t means t + i0.
        L: The chiral logarithm 2 log(M/μ), a real number or an array that broadcasts with `t`.

    Returns:
        Π̄_E, Π̄_J and Π̄_ζ as `E`, `J` and `zeta`, in complex128.

    Example:
        >>> import hvpapp
        >>> print(f"{hvpapp.pi_bar_parts(17, -3.5).E:.9f}")
        59.808338795+62.972335954j
    """
    if np.ma.isMaskedArray(t) or np.ma.isMaskedArray(L):
        parts = pi_bar_parts(np.ma.filled(t, 0), np.ma.filled(L, 0))
        mask = np.ma.getmaskarray(np.ma.asarray(t)) | np.ma.getmaskarray(np.ma.asarray(L))
        return PiBarParts(*(masked_like(np.asarray(part)[~mask], np.asarray(mask)) for part in parts))
    points = number_array(t, "t")
    log = number_array(L, "L", real=True)
    e, j0, j1, j2 = loop_table("PiE", "PiJ0", "PiJ1", "PiJ2").checked(points)
    try:
        zeta = amplitude.pi_bar_zeta(points.astype(complex), log, math.pi**2, ZETA3)
    except ValueError:
        raise InputError(f"t of shape {points.shape} and L of shape {log.shape} do not broadcast") from None
    return PiBarParts(e + 0 * log, amplitude.pi_bar_j(j0, j1, j2, log), zeta)
