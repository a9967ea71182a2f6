"""The points at which a user asks for a function: of any shape, perhaps masked, perhaps gvars."""

import warnings
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import gvar
import numpy as np

from hvpapp.base.arrays import Array, masked_like, number_array, unmasked
from hvpapp.base.errors import InputError, InputWarning
from hvpapp.observables.uncertainty.gvar_type import GVar
from hvpapp.observables.uncertainty.numbers import is_uncertain


class Points(NamedTuple):
    """The points at which a user asks for a function.

    `values` are the means of the unmasked points, in one dimension; `gvars` go by index in them.
    """

    values: Array
    gvars: Mapping[int, GVar]
    shape: tuple[int, ...]
    mask: Array | None

    @classmethod
    def of(cls, given: Any, name: str, *, real: bool = False) -> "Points":
        given, mask = unmasked(given)
        try:
            array = np.asarray(given)
        except ValueError:
            raise InputError(f"{name} must be a number or a rectangular array of them") from None
        gvars = {}
        if array.dtype.kind == "O":
            gvars = {k: x for k, x in enumerate(array.flat) if is_uncertain(x)}
        if gvars:
            given = np.reshape(
                [gvar.mean(x) if k in gvars else x for k, x in enumerate(array.flat)], array.shape
            )
            if not all(0 <= x.var < np.inf for x in gvars.values()):
                raise InputError(f"the errors of {name} must be finite")
        values = number_array(given, name, real=real)
        return cls(values.reshape(-1), gvars, values.shape, mask)

    def part(self, chosen: slice) -> "Points":
        """Return some of the points, in one dimension."""
        values = self.values[chosen]
        gvars = {k - chosen.start: x for k, x in self.gvars.items() if chosen.start <= k < chosen.stop}
        return Points(values, gvars, values.shape, None)

    @property
    def has_gvars(self) -> bool:
        return bool(self.gvars)

    def want_errors(self, errors: bool | None, passed: Collection[str], stacklevel: int) -> bool:
        """Decide whether to give gvars, and warn if that drops the user's own, whose names are `passed`."""
        if errors is None and passed and not self.gvars:
            warnings.warn(
                f"your gvars for {', '.join(sorted(passed))} are dropped from this result, "
                "so a fit would not see them; "
                "pass errors=True to keep them, or errors=False for central values",
                InputWarning,
                stacklevel=stacklevel,
            )
        if errors is None:
            return self.has_gvars
        return bool(errors)

    def shaped(self, values: Array) -> Any:
        return masked_like(values.reshape(self.shape), self.mask)[()]
