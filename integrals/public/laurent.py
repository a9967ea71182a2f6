"""The Laurent expansions for users, in double precision or to any number of digits."""

import math
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from hvpapp.base.arrays import Array, masked_like, number_array, unmasked
from hvpapp.base.errors import whole_number
from hvpapp.integrals.arithmetic.digits import PreciseValues
from hvpapp.integrals.fast.masters import masters
from hvpapp.integrals.fast.table import PatchTable
from hvpapp.integrals.formulas.poles import COEFFICIENTS, EXPANSIONS, POWERS, TABULATED, coefficient_name
from hvpapp.integrals.formulas.relations import Constants
from hvpapp.integrals.public.precise import MAX_DIGITS, precise_formulas, read_point
from hvpapp.integrals.public.types import ExactNumber

TABLE_PATH = Path(__file__).parents[1] / "fast" / "laurent.npz"


@cache
def _table() -> PatchTable:
    return PatchTable.load(TABLE_PATH)


def _by_integral(coefficients: Mapping[str, Any], name: str, dtype: type) -> Array:
    if name not in EXPANSIONS:
        raise KeyError(name)
    return np.array([coefficients[coefficient_name(name, power)] for power in POWERS], dtype)


class PreciseLaurent(Mapping[str, Array]):
    """Arrays of four mpmath numbers by name. `errors` bounds the modulus of each error."""

    def __init__(self, coefficients: PreciseValues) -> None:
        self._coefficients = coefficients

    def __getitem__(self, name: str) -> Array:
        return _by_integral(self._coefficients, name, object)

    def __iter__(self) -> Iterator[str]:
        return iter(EXPANSIONS)

    def __len__(self) -> int:
        return len(EXPANSIONS)

    def __repr__(self) -> str:
        return f"PreciseLaurent({dict(self)})"

    @property
    def errors(self) -> dict[str, Array]:
        return {name: _by_integral(self._coefficients.errors, name, object) for name in self}

    def text(self, name: str) -> dict[int, dict[str, str]]:
        """Write the expansion of one integral as decimal text.

        Args:
            name: "E1" to "E6".

        Returns:
            By power of ε, the strings "re", "im" and "error".

        Example:
            >>> import hvpapp
            >>> hvpapp.laurent(-2, digits=12).text("E5")[-1]["re"]
            '1.00009091778'
        """
        return {power: self._coefficients.text(coefficient_name(name, power)) for power in POWERS}

    # gvar.dump and gvar.load would rebuild a mapping from its items.
    def _remove_gvars(self, gvars: Any) -> "PreciseLaurent":
        return self

    _distribute_gvars = _remove_gvars


@overload
def laurent(t: ArrayLike, digits: None = ..., *, below_cut: bool = ...) -> dict[str, Array]: ...
@overload
def laurent(t: ExactNumber, digits: int, *, below_cut: bool = ...) -> PreciseLaurent: ...
def laurent(t: Any, digits: int | None = None, *, below_cut: bool = False) -> Any:
    """Expand the six integrals E1 … E6 in d = 4 − 2ε.

    Args:
        t: q²/M². Without `digits` a number or an array, as in `masters`; with them, as in `precise_masters`.
        digits: How many digits must be right, up to 1000. By default, double precision.
        below_cut: Whether real t means t − i0, and not t + i0.

    Returns:
        By name, the coefficients of ε⁻³, ε⁻², ε⁻¹ and ε⁰ along the first axis. They are complex128, or with
        `digits` mpmath numbers, which come with `errors` and `text`.

    Example:
        >>> import hvpapp
        >>> hvpapp.laurent(-2)["E5"].real.round(6)
        array([ 0.333333,  0.052295,  1.000091, -1.934195])
    """
    if digits is not None:
        digits = whole_number(digits, "digits", 1, MAX_DIGITS)
        return PreciseLaurent(precise_formulas(read_point(t), COEFFICIENTS, digits, below_cut=below_cut))
    visible, mask = unmasked(t)
    points = number_array(visible, "t")
    known = dict(zip(TABULATED, _table().checked(points), strict=True))
    m = masters(points)._asdict()
    constants = Constants(math.pi**2, None)
    values = {
        name: known[name] if name in known else formula(points, m, constants)
        for name, formula in COEFFICIENTS.items()
    }
    arrays = {name: _by_integral(values, name, complex) for name in EXPANSIONS}
    if below_cut:
        arrays = {name: np.where(points.imag == 0, rows.conj(), rows) for name, rows in arrays.items()}
    if mask is None:
        return arrays
    return {name: np.ma.stack([masked_like(row, mask) for row in rows]) for name, rows in arrays.items()}
