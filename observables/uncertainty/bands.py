"""The truncation error of a chiral function, point by point."""

from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.observables.uncertainty.linearised import ORDERS
from hvpapp.observables.uncertainty.truncation import geometric_tail, last_term_and_ratio

# Where the series fails, its band stays at nine times the last term instead of vanishing.
_LARGEST_RATIO = 0.9


class Band(NamedTuple):
    """The truncation error, with the sign expected of the next term, and the signed ratio of the terms."""

    error: Array
    ratio: Array

    def covariance(self) -> Array:
        """Return the covariance between the points.

        Each missing order has an unknown coefficient of its own, which is the same at all points.
        """
        room = np.sqrt(1 - self.ratio**2) * self.error
        return np.asarray(np.outer(room, room) / (1 - np.outer(self.ratio, self.ratio)))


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
