"""What lies between the points of a scan: holes where it steps over a peak, and bends elsewhere."""

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.observables.common.channels import PEAKS

# A value differs from zero, and has a logarithm worth following, if it is this many times its own error.
SIGNIFICANT = 3


def holes(energies: Array) -> Array:
    """Mark the steps between rising energies that are too long to follow the ω or the φ."""
    steps = np.diff(energies)
    is_hole = np.zeros(steps.size, bool)
    for _, mass, width in PEAKS:
        distance = np.maximum(np.maximum(energies[:-1] - mass, mass - energies[1:]), 0)
        longest = np.where(distance == 0, width / 2, width + distance)
        is_hole |= (distance < 2 * width) & (steps > longest)
    return is_hole


def runs_of(is_joined: Array) -> list[slice]:
    """Return the runs of points that are joined by the marked steps. Each has two points or more."""
    ends = np.flatnonzero(np.diff(is_joined, prepend=False, append=False)).tolist()
    return [slice(first, last + 1) for first, last in zip(ends[::2], ends[1::2], strict=True)]


class Bends:
    """The factors that turn straight lines into a monotonic cubic through log y, which follows a peak."""

    def __init__(self, energies: Array, values: Array, errors: Array, is_hole: Array) -> None:
        # Only here, since two pions and the whole R do without it.
        from scipy.interpolate import PchipInterpolator

        is_significant = values > SIGNIFICANT * errors
        self._is_bent = is_significant[:-1] & is_significant[1:] & ~is_hole
        self._values = values
        self._steps = np.diff(energies)
        self._cubics = np.zeros((4, self._steps.size))
        for run in runs_of(self._is_bent):
            self._cubics[:, run.start : run.stop - 1] = PchipInterpolator(
                energies[run], np.log(values[run])
            ).c

    def at(self, step: Array, share: Array) -> Array:
        """Return the factor at these shares of the way along these steps."""
        share = np.clip(share, 0, 1)
        curve = np.exp(np.polyval(self._cubics[:, step], share * self._steps[step]))
        line = (1 - share) * self._values[step] + share * self._values[step + 1]
        is_bent = self._is_bent[step]
        return np.where(is_bent, curve / np.where(is_bent, line, 1), 1.0)
