"""Recognise a periodic correlator, and average its two halves."""

import numpy as np

from hvpapp.base.arrays import Array


def _partners(x: Array, period: float) -> Array:
    """For each time, the index of T − x, or its own if there is none."""
    mirrored = np.minimum(np.searchsorted(x, period - x - 1e-6 * period), x.size - 1)
    return np.where(
        np.abs(x[mirrored] + x - period) < 2e-6 * period + 0.02 * np.diff(x).min(),
        mirrored,
        np.arange(x.size),
    )


def _asymmetry(x: Array, y: Array, period: float) -> float:
    """Over the outer quarters, which noise affects least; infinite unless G falls towards the middle."""
    partners = _partners(x, period)
    early = np.flatnonzero((partners != np.arange(x.size)) & (x < period / 2))
    outer = early[: max(early.size // 2, 1)]
    if not early.size or abs(y[np.abs(x - period / 2).argmin()]) >= abs(y[early[0]]):
        return np.inf
    forward = y[outer]
    backward = y[partners[outer]]
    return float(np.median(np.abs(forward - backward) / (np.abs(forward) + np.abs(backward) + 1e-300)))


def period_of(x: Array, y: Array) -> float | None:
    """For rising times. The table may start at 0 or later, and end at T or before."""
    if x.size < 4:
        return None
    period = min((2 * x[-1] - x[-2], x[-1] + x[0]), key=lambda period: _asymmetry(x, y, period))
    if _asymmetry(x, y, period) < 0.2:
        return float(period)
    return None


def folding_matrix(x: Array, period: float) -> tuple[Array, Array]:
    """The indices of the times up to T/2, and [those, all times], which takes the mean of each pair."""
    kept = np.flatnonzero(x <= period / 2 * (1 + 1e-6))
    partners = _partners(x, period)
    return kept, (np.eye(x.size)[kept] + np.eye(x.size)[partners[kept]]) / 2
