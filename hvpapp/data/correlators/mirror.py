"""Find the axis about which a periodic correlator is symmetric."""

from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array

# The outermost pairs are the least noisy.
_PAIRS = 6
_LARGEST_ASYMMETRY = 0.2
_IDENTICAL = 1e-9
# How many slices more one side of a table may have than the other.
_FARTHEST_SHIFT = 8


class Mirror(NamedTuple):
    """Values at x and at `total` − x are equal, after the first `labels` entries are dropped."""

    total: float
    labels: int
    asymmetry: float
    # The two ends are the same number, and the pairs between them are not.
    has_identical_ends: bool = False
    is_exact: bool = False
    # If the source lies inside the table, its position.
    source: float | None = None


def _differences(forward: Array, backward: Array) -> Array:
    return np.asarray(np.abs(forward - backward) / (np.abs(forward) + np.abs(backward) + 1e-300))


def partners(x: Array, total: float, step: float) -> Array:
    """Return for each of the rising x the index of total − x, or its own if there is none."""
    mirrored = np.minimum(np.searchsorted(x, total - x - 0.3 * step), x.size - 1)
    return np.where(np.abs(x[mirrored] + x - total) < 0.3 * step, mirrored, np.arange(x.size))


def _about(x: Array, y: Array, total: float, step: float, labels: int) -> Mirror | None:
    x = x[labels:]
    y = y[labels:]
    other = partners(x, total, step)
    early = np.flatnonzero(other > np.arange(x.size))
    if not early.size:
        return None
    outer = early[: min(max(early.size // 2, 1), _PAIRS)]
    middle = abs(y[np.abs(x - total / 2).argmin()])
    if middle >= min(np.abs(y[outer]).max(), np.abs(y[other[outer]]).max()):
        return None
    differences = _differences(y[early], y[other[early]])
    is_identical = differences < _IDENTICAL
    is_exact = bool(is_identical[:_PAIRS].all())
    asymmetry = float(differences[: outer.size].mean())
    return Mirror(total, labels, asymmetry, bool(is_identical[0]) and not is_exact, is_exact)


def _around_source(x: Array, y: Array, source: int, step: float) -> Mirror | None:
    """Try a table that holds one whole period, with the source at this index."""
    is_even = np.allclose(np.diff(x), step, rtol=0.02)
    rolled = _about(x, np.roll(y, -source), x[0] + x[-1] + step, step, 0)
    if not is_even or rolled is None or not 0 < source < x.size - 1:
        return None
    return rolled._replace(source=float(x[source]))


def find_mirror(x: Array, y: Array, step: float, most_labels: int) -> Mirror | None:
    """Return the simplest symmetry that fits about as well as any. `x` rises by multiples of `step`."""
    if x.size < 4:
        return None
    candidates = []
    for labels in range(min(most_labels, x.size - 4) + 1):
        # The first entry has no partner, or every one has, or the last has none.
        candidates += [_about(x, y, x[labels] + x[-1] + shift * step, step, labels) for shift in (1, 0, -1)]
        if not labels:
            peak = int(np.abs(y).argmax())
            candidates += [_around_source(x, y, source, step) for source in (peak, peak - 1, peak + 1)]
    symmetric = [mirror for mirror in candidates if mirror and mirror.asymmetry < _LARGEST_ASYMMETRY]
    if not symmetric:
        return None
    # A part of a period looks roughly symmetric about its own middle, and far more so about T/2.
    shifts = [shift * sign for shift in range(2, _FARTHEST_SHIFT + 1) for sign in (1, -1)]
    parts = (
        _about(x, y, x[0] + x[-1] + shift * step, step, 0) for shift in shifts if x.size > 4 * abs(shift)
    )
    symmetric += [mirror for mirror in parts if mirror]
    best = min(mirror.asymmetry for mirror in symmetric)
    return next(mirror for mirror in symmetric if mirror.asymmetry <= 2 * best + 1e-3)
