"""Samples that cannot be what they seem: far from all others, or copies of another."""

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.data.correlators.configurations import Configurations
from hvpapp.data.plan import Plan

_FEWEST_SAMPLES = 8
# A sample is far if it lies so many widths from the median at some time, and so many times as far as all
# the rest. The gap keeps the long tails of lattice noise from counting.
_FAR = 10
_GAP = 3
# A standard deviation over the median of the absolute deviations, for a Gaussian.
_WIDTH_PER_DEVIATION = 1.4826


def _far_rows(values: Array) -> tuple[Array, float]:
    """Return those rows, and how many widths away the nearest of them is."""
    deviations = np.abs(values - np.median(values, axis=0))
    widths = _WIDTH_PER_DEVIATION * np.median(deviations, axis=0)
    varies = widths > 1e-9 * np.abs(values).mean(axis=0)
    distances = (deviations[:, varies] / widths[varies]).max(axis=1, initial=0)
    farthest = np.argsort(-distances)[: len(values) // 4 + 1]
    falling = distances[farthest]
    gaps = np.flatnonzero(falling[:-1] > np.maximum(_FAR, _GAP * falling[1:]))
    if not gaps.size:
        return gaps, 0.0
    return np.sort(farthest[: gaps[-1] + 1]), float(falling[gaps[-1]])


def doubt_far_samples(samples: Configurations, plan: Plan) -> None:
    if len(samples.values) < _FEWEST_SAMPLES:
        return
    rows, distance = _far_rows(samples.values)
    if rows.size:
        plan.doubt(
            f"far from all other samples, by {distance:.0f} times their scatter, and yet in the mean: "
            f"{samples.named(rows)}; mend or remove that"
        )


def doubt_copies(samples: Configurations, plan: Plan) -> None:
    """Look for a sample that comes again. One that follows itself is just an update that was rejected."""
    last_seen: dict[bytes, int] = {}
    copies = []
    for k, row in enumerate(samples.values):
        if last_seen.get(row.tobytes(), k) < k - 1:
            copies.append(k)
        last_seen[row.tobytes()] = k
    if copies and len(samples.values) >= _FEWEST_SAMPLES:
        plan.doubt(
            f"the same values as an earlier sample, which are no new measurement: "
            f"{samples.named(np.array(copies))}; remove that, or give the numbers as `configurations`"
        )
