"""The LEC-free loop functions in double precision, and from them Π̄_E, Π̄_J and Π̄_ζ."""

import math
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hvpapp.base.arrays import masked_like, number_array
from hvpapp.base.errors import InputError
from hvpapp.integrals.fast.table import PatchTable
from hvpapp.observables.chiral import amplitude
from hvpapp.observables.common.constants import ZETA3

TABLE_PATH = Path(__file__).with_name("loops.npz")


class PiBarParts(NamedTuple):
    E: Any
    J: Any
    zeta: Any


@cache
def loop_table(*names: str) -> PatchTable:
    """The named functions of `loops.LOOPS`, or all of them."""
    return loop_table().only(names) if names else PatchTable.load(TABLE_PATH)


def pi_bar_parts(t: ArrayLike, L: ArrayLike) -> PiBarParts:
    """Π̄_E, Π̄_J and Π̄_ζ at |t| ≤ 1e12 and real L = 2 log(M/μ), as complex128, to 1e-12 relative.

    >>> print(f"{pi_bar_parts(17, -3.5).E:.9f}")
    59.808338795+62.972335954j
    """
    if np.ma.isMaskedArray(t) or np.ma.isMaskedArray(L):
        parts = pi_bar_parts(np.ma.filled(t, 0), np.ma.filled(L, 0))
        mask = np.ma.getmaskarray(np.ma.asarray(t)) | np.ma.getmaskarray(np.ma.asarray(L))
        return PiBarParts(*(masked_like(np.asarray(part)[~mask], np.asarray(mask)) for part in parts))
    points, log = number_array(t, "t"), number_array(L, "L", real=True)
    e, j0, j1, j2 = loop_table("PiE", "PiJ0", "PiJ1", "PiJ2").checked(points)
    try:
        zeta = amplitude.pi_bar_zeta(points.astype(complex), log, math.pi**2, ZETA3)
    except ValueError:
        raise InputError(f"t of shape {points.shape} and L of shape {log.shape} do not broadcast") from None
    return PiBarParts(e + 0 * log, amplitude.pi_bar_j(j0, j1, j2, log), zeta)
