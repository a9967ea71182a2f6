"""The nine master integrals in double precision."""

from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from hvpapp.base.arrays import masked_like, number_array, unmasked
from hvpapp.integrals.fast.table import PatchTable

TABLE_PATH = Path(__file__).with_name("masters.npz")
RELATIVE_ERROR = 1e-13


class Masters(NamedTuple):
    """complex128 scalars or arrays of the shape of t. E4, E5 and E6 are the paper's barred integrals."""

    J1: Any
    J2: Any
    J3: Any
    E1: Any
    E2: Any
    E3: Any
    E4: Any
    E5: Any
    E6: Any


@cache
def _table() -> PatchTable:
    return PatchTable.load(TABLE_PATH)


def masters(t: ArrayLike) -> Masters:
    """The master integrals at real or complex t = q²/M² with |t| ≤ 1e12, to 1e-13 relative.

    Real t means t + i0. At a pole (E6 at 4; E2 and E3 at 16) the value is complex(inf, nan).

    >>> print(f"{masters(-2).E1.real:.12f}")
    -8.130361178976
    """
    points, mask = unmasked(t)
    values = _table().checked(number_array(points, "t"))
    return Masters(*(values if mask is None else (masked_like(row, mask) for row in values)))
