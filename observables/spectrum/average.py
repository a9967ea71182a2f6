"""The average of several tables of one channel: fixed weights and scale factors, interval by interval."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.observables.common.span import SLACK, Span
from hvpapp.observables.spectrum.intervals import integrals_between, is_faint
from hvpapp.observables.spectrum.table import Table
from hvpapp.observables.spectrum.whole_bins import keeps_bins_whole, widest

_POINTS_IN_AN_INTERVAL = 2


class Weights(NamedTuple):
    """The intervals between `cuts`, with the share [table, interval] of each table and the scale factor S."""

    cuts: Array
    shares: Array
    scales: Array

    def interval_of(self, energy: Array) -> Array:
        return np.asarray(
            np.clip(np.searchsorted(self.cuts, energy, side="right") - 1, 0, self.scales.size - 1)
        )


def _cuts_in(tables: Sequence[Table], stretch: Span) -> list[float]:
    """Cut wherever every table has had two more points, as long as another such cut would fit above."""
    points = [np.unique(table.energies).tolist() for table in tables]

    def following(energy: float) -> float:
        indices = [bisect_right(x, energy * (1 + SLACK)) + _POINTS_IN_AN_INTERVAL - 1 for x in points]
        return float(max(x[k] if k < len(x) else np.inf for x, k in zip(points, indices, strict=True)))

    cuts = []
    cut = following(stretch.lowest)
    while (next_cut := following(cut)) <= stretch.highest * (1 + SLACK):
        cuts.append(cut)
        cut = next_cut
    return cuts


def _on_edges_of_bins(tables: Sequence[Table], cuts: Sequence[float], stretch: Span) -> list[float]:
    """Move each cut that lies inside a bin up to the end of the widest such bin."""
    moved = []
    for cut in cuts:
        bin_ = widest([x for table in tables if (x := table.bin_at(cut))])
        moved.append(bin_.highest if bin_ else cut)
    return [cut for cut in moved if cut < stretch.highest * (1 - 10 * SLACK)]


def _distinct(energies: Sequence[float]) -> Array:
    energy = np.unique(energies)
    return np.asarray(energy[np.append(True, np.diff(energy) > 10 * SLACK * energy[1:])])


def _middles(cuts: Array) -> Array:
    return np.asarray((cuts[:-1] + cuts[1:]) / 2)


def _is_covered(stretches: Sequence[Span], cuts: Array) -> Array:
    """Mark the intervals between the cuts that lie in one of the stretches."""
    return np.asarray(np.searchsorted(np.ravel(stretches), _middles(cuts)) % 2 == 1)


def _those_that_count(tables: Sequence[Table], ends: Array, is_covered: Array) -> Array:
    """Mark as [table, range between two ends] where each table covers and is not faint."""
    variances = np.where(is_covered, [integrals_between(table, ends)[1] for table in tables], np.inf)
    return np.asarray(is_covered & ~is_faint(variances, variances.min(axis=0)))


def _all_cuts(tables: Sequence[Table], ends: Array, counts: Array) -> Array:
    cuts = ends.tolist()
    for n, stretch in enumerate(map(Span._make, pairwise(ends.tolist()))):
        if len(counting := list(compress(tables, counts[:, n]))) > 1:
            inner = _cuts_in(counting, stretch)
            cuts += _on_edges_of_bins(counting, inner, stretch) if keeps_bins_whole(tables) else inner
    return _distinct(cuts)


def _scale_factors(integrals: Array, inverse_variances: Array, shares: Array) -> Array:
    """Return the factor S ≥ 1 on the error of each interval.

    Each table counts by its weight, so that many weak ones do not dilute a disagreement.
    """
    pulls_squared = (integrals - (shares * integrals).sum(axis=0)) ** 2 * inverse_variances
    expected = (shares * (1 - shares)).sum(axis=0)
    is_average = np.count_nonzero(inverse_variances, axis=0) > 1
    ratio = (shares * pulls_squared).sum(axis=0) / np.maximum(expected, 1e-300)
    return np.asarray(np.sqrt(np.where(is_average, np.maximum(ratio, 1), 1)))


def weights_of(tables: Sequence[Table], stretches: Sequence[Sequence[Span]]) -> Weights:
    """Weight the tables of an average, interval by interval. Each takes part over its `stretches`."""
    ends = _distinct([end for own in stretches for stretch in own for end in stretch])
    is_covered = np.array([_is_covered(own, ends) for own in stretches])
    if len(tables) == 1:
        return Weights(ends, is_covered * 1.0, np.ones(ends.size - 1))
    counts = _those_that_count(tables, ends, is_covered)
    cuts = _all_cuts(tables, ends, counts)
    counts = counts[:, np.searchsorted(ends, _middles(cuts)) - 1]
    integrals, variances = np.transpose([integrals_between(table, cuts) for table in tables], (1, 0, 2))
    inverse_variances = np.where(counts, 1 / (variances + 1e-200), 0)
    shares = inverse_variances / (inverse_variances.sum(axis=0) + 1e-300)
    return Weights(cuts, shares, _scale_factors(integrals, inverse_variances, shares))
