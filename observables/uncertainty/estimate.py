"""Numbers with their numerical errors."""

from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.integrals.fast.masters import RELATIVE_ERROR


class Estimate(NamedTuple):
    """One value and one absolute error for each function of a source."""

    values: Array
    errors: Array

    @classmethod
    def rounded(cls, values: Array) -> "Estimate":
        return cls(values, RELATIVE_ERROR * np.abs(values))
