"""A user's own Θ(x₀): checking its values, and finding panels on which it is smooth."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from hvpapp.base.arrays import Array, number_array
from hvpapp.base.errors import InputError, brief

# Panels start no wider than this many decay times; a narrower bump than a tenth of it could be missed.
_FIRST_WIDTH = 0.125
_PROBES = chebyshev.chebpts2(17)
# From the values at the probes to the last four Chebyshev coefficients.
_TO_TAIL = np.linalg.inv(chebyshev.chebvander(_PROBES, 16))[-4:]
_TOLERANCE = 1e-14
_MAX_PANELS = 2000
# e^(−x₀/decay) underflows soon after this.
_FARTHEST = 600


class OwnWeight:
    """A weight Θ(x₀) that a user has passed as a function.

    It is hashed by identity, so nothing is remembered of a function that may since have changed.
    """

    def __init__(self, function: Callable[[Any], Any]) -> None:
        if not callable(function):
            raise InputError(f"weight must be a function of x0 in fm, not {brief(function)}")
        self._function = function

    def __call__(self, x0: Array) -> Array:
        with np.errstate(all="ignore"):
            try:
                values = self._function(x0.copy())
            except (TypeError, ValueError):
                values = [self._function(x) for x in x0.tolist()]
        is_boolean = np.asarray(values).dtype.kind == "b"
        checked = number_array(np.asarray(values, float) if is_boolean else values, "weight(x0)", real=True)
        if checked.shape not in ((), x0.shape):
            raise InputError(f"weight(x0) must give one number for each x0, not the shape {checked.shape}")
        return np.broadcast_to(checked, x0.shape)

    def peak_and_reach(self, start: float, decay: float) -> tuple[float, float]:
        """Return the time at which the integrand is largest, and the last at which it comes near that."""
        largest = 0.0
        peak = start
        last = start
        # In stages, so that the function is not asked about times that cannot matter.
        for first in range(0, _FARTHEST, 100):
            x0 = start + decay * np.arange(first, first + 100, _FIRST_WIDTH / 16)
            sizes = np.abs(self(x0)) * _envelope(x0, start, decay)
            largest, peak = max((largest, peak), (sizes.max(), x0[sizes.argmax()]))
            last = x0[sizes > 1e-3 * largest].max(initial=last)
            if largest and sizes[-500:].max() < 1e-18 * largest:
                return float(peak), float(last)
        if largest:
            cause = "grows too fast for the integral to converge"
        else:
            cause = "is zero at every time tried"
        raise InputError(f"the weight {cause}")

    def resolved(self, edges: Array, decay: float) -> Array:
        """Return these edges with more between them, down to rounding next to a jump or a kink."""
        panels = np.array([*pairwise(edges)])
        cuts = [edges]
        scale = 0.0
        while len(panels):
            widths = panels[:, 1] - panels[:, 0]
            x0 = panels[:, :1] + widths[:, None] * (1 + _PROBES) / 2
            values = self(x0.ravel()).reshape(x0.shape)
            falling = _envelope(x0, edges[0], decay)
            envelope = falling.max(axis=1) * widths
            scale = max(scale, float((np.abs(values) * falling).max(axis=1) @ np.minimum(widths, decay)))
            rough = np.abs(values @ _TO_TAIL.T).max(axis=1) * envelope > _TOLERANCE * scale
            wide = (widths > _FIRST_WIDTH * decay) & (envelope > 1e-12 * envelope.max())
            steep = (widths > 2 * decay) & (np.abs(values).max(axis=1) * envelope > _TOLERANCE * scale)
            panels = panels[(rough | wide | steep) & (widths > 1e-14 * panels[:, 1])]
            middles = panels.mean(axis=1)
            cuts.append(middles)
            panels = np.column_stack([[*panels[:, 0], *middles], [*middles, *panels[:, 1]]])
            if sum(map(len, cuts)) > _MAX_PANELS:
                raise InputError("the weight has too many jumps or wiggles to integrate; use lattice_window")
        return np.unique(np.concatenate(cuts))


def own_weight(function: Callable[[Any], Any] | None) -> OwnWeight | None:
    if function is None:
        return None
    return OwnWeight(function)


def _envelope(x0: Array, start: float, decay: float) -> Array:
    """Return the slowest way in which G can fall."""
    return np.asarray(np.exp((start - x0) / decay))
