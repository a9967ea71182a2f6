"""The values of a correlator before and after they are placed in time."""

from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array

# G(0)/G(1) lies below this for any usual current.
_STEEPEST_START = 30


class TimeAxis(NamedTuple):
    """The entries that are values of the correlator, and their times since the source in the file's unit."""

    entries: Array
    times: Array
    step: float
    period: float | None = None
    # The source lies inside a lattice with open boundaries.
    is_open: bool = False

    @property
    def distances(self) -> Array:
        if self.period is None:
            return np.asarray(np.abs(self.times))
        return np.asarray(np.abs(np.minimum(self.times, self.period - self.times)))

    @property
    def is_folded(self) -> bool:
        return self.period is not None or self.is_open


def axis_of(times: Array, step: float, labels: int = 0, period: float | None = None) -> TimeAxis:
    return TimeAxis(labels + np.arange(times.size), times, step, period)


class TimedValues(NamedTuple):
    """Rising times, or without labels 0, 1, 2, …; the values there; and the T of the config in slices."""

    x: Array
    y: Array
    step: float
    has_times: bool
    slices: float | None


def is_part_of_decay(y: Array) -> bool:
    return bool(abs(y[1]) / 3 < abs(y[0]) < _STEEPEST_START * abs(y[1]) or y[0] == 0)
