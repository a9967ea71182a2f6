"""Errors as gvars that results share: those of truncation, and those that tables have in common.

What a model leaves out does not average away. So each kind of truncation error is one unit gvar for all
results, also for those that come from a file or from another process.
"""

import hashlib
import math
from collections.abc import Mapping
from typing import NamedTuple

import gvar

from hvpapp.base.arrays import Array
from hvpapp.base.wording import fold
from hvpapp.observables.uncertainty.gvar_type import GVar
from hvpapp.observables.uncertainty.numbers import Number, is_uncertain, mean
from hvpapp.observables.uncertainty.transport import along_named_primaries, error_of

# Result files hold these names, so none may change.
CHIRAL_SERIES = "chiral series"
BEYOND_THE_POLES = "beyond the poles"
TASTE_BREAKING = "tastes"
PERTURBATIVE_SERIES = "perturbative series"
# These two are families of kinds, since each analysis has its own.
TAIL = "tail"
EXTRAPOLATION = "extrapolation"

# A share of an error this small is lost in rounding, and needs no gvar of its own.
_NEGLIGIBLE = 1e-9


def own_kind(family: str, data: Array) -> str:
    """Name a kind of error that only results from these same data share."""
    return f"{family} {hashlib.sha256(data.tobytes()).hexdigest()[:12]}"


def _covariance_behind(value: Number) -> object:
    return value.cov if is_uncertain(value) else gvar.gvar.cov


def with_all_errors(value: Number, omitted: Mapping[str, float], numerical_error: float) -> GVar:
    """Add the shared truncation errors to a float or gvar, and a numerical error that is its own."""
    covariance = _covariance_behind(value)
    total = value + along_named_primaries(0.0, omitted, covariance)
    if numerical_error >= _NEGLIGIBLE * error_of(total):
        total += gvar.gvar_factory(covariance)(0.0, numerical_error)
    return total


def with_unknown_error(value: Number) -> GVar:
    """Return a gvar with this mean, whose standard deviation is NaN."""
    return along_named_primaries(mean(value), {"unknown": math.nan}, _covariance_behind(value))


class SharedError(NamedTuple):
    """A relative error that several tables have in common."""

    name: str
    size: float

    @property
    def unit(self) -> GVar:
        """Its gvar of mean 0 and error 1: the same in every table, config, process and spelling."""
        return along_named_primaries(0.0, {f"shared error: {fold(self.name)}": 1.0}, gvar.gvar.cov)
