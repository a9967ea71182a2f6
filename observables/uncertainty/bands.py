"""The truncation error of a chiral function, point by point."""

from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.observables.uncertainty.linearised import ORDERS
from hvpapp.observables.uncertainty.truncation import geometric_tail, last_term_and_ratio

# Where the series fails, its band stays at nine times the last term instead of vanishing.
_LARGEST_RATIO = 0.9
# At that ratio, the orders after these add less than 1e-13 to a variance.
_MISSING_ORDERS = 150


class Band(NamedTuple):
    """The truncation error, with the sign expected of the next term, and the signed ratio of the terms."""

    error: Array
    ratio: Array

    def columns(self) -> Array:
        """Return what each missing order could add, as [point, order].

        Each has an unknown coefficient of its own, which is the same at all points.
        """
        first = np.sqrt(1 - self.ratio**2) * self.error
        with np.errstate(under="ignore"):
            return np.asarray(first[:, None] * self.ratio[:, None] ** np.arange(_MISSING_ORDERS))


def band_of(terms: Array, order: str, *, merged: bool = False) -> Band:
    """Estimate what the sum up to `order` lacks, from all three terms.

    An order that has no estimate of its own takes it from the orders that it lacks. With `merged`, the first
    two terms count as one: the first is zero, or a contact term dominates the second.
    """
    if merged:
        series = np.array([terms[0] + terms[1], terms[2]])
    elif order == "NNLO":
        series = terms[:2]
    else:
        series = terms
    last, ratio = last_term_and_ratio(series)
    ratio = np.minimum(ratio, _LARGEST_RATIO)
    error = geometric_tail(np.where(series[0] != 0, last, np.abs(series[-1])), ratio)
    if order == "NLO" or merged:
        error = error + np.abs(terms[1 + ORDERS.index(order) :].sum(axis=0))
    return Band(np.copysign(error, series[-2]), np.copysign(ratio, series[-1] * series[-2]))
