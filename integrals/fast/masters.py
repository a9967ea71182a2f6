"""The nine master integrals in double precision."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar, overload

import numpy as np

from hvpapp.base.arrays import Array, masked_like, number_array, unmasked
from hvpapp.integrals.fast.table import PatchTable

TABLE_PATH = Path(__file__).with_name("masters.npz")
RELATIVE_ERROR = 1e-13


# A complex number, or an array of them.
Complex = TypeVar("Complex")


class Masters(NamedTuple, Generic[Complex]):
    """complex128 scalars or arrays of the shape of t. E4, E5 and E6 are the paper's barred integrals."""

    J1: Complex
    J2: Complex
    J3: Complex
    E1: Complex
    E2: Complex
    E3: Complex
    E4: Complex
    E5: Complex
    E6: Complex


@cache
def _table() -> PatchTable:
    return PatchTable.load(TABLE_PATH)


@overload
def masters(t: complex) -> Masters[np.complex128]: ...
@overload
def masters(t: Sequence[Any] | Array) -> Masters[Array]: ...
def masters(t: Any) -> Masters[Any]:
    """Compute the nine master integrals in double precision, to a relative error of 1e-13.

    Args:
        t: q²/M², a real or complex number or array, with |t| ≤ 1e12. Real t means t + i0.

    Returns:
        `J1`, `J2`, `J3` and `E1` … `E6` as complex128 in the shape of `t`. At a pole (E6 at 4; E2 and E3 at
        16) the value is complex(inf, nan).

    Example:
        >>> import hvpapp
        >>> print(f"{hvpapp.masters(-2).E1.real:.12f}")
        -8.130361178976
    """
    points, mask = unmasked(t)
    values = _table().checked(number_array(points, "t"))
    if mask is None:
        return Masters(*values)
    return Masters(*(masked_like(row, mask) for row in values))
