"""The average of several tables of one channel: fixed weights and scale factors, interval by interval."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from hvpapp.base.arrays import Array
from hvpapp.observables.common.span import SLACK, Span
from hvpapp.observables.kernels.weights import Panels
from hvpapp.observables.spectrum.table import THRESHOLD, Table

_POINTS_IN_AN_INTERVAL = 2
_NODES = 15


class Weights(NamedTuple):
    """The intervals between `cuts`, with the share [table, interval] of each table and the scale factor S."""

    cuts: Array
    shares: Array
    scales: Array

    def interval_of(self, energy: Array) -> Array:
        return np.asarray(
            np.clip(np.searchsorted(self.cuts, energy, side="right") - 1, 0, self.scales.size - 1)
        )


def panels_of(tables: Sequence[Table], span: Span, cuts: Array) -> Panels:
    """Return panels on which all these tables are smooth, and that end at the cuts."""
    knots = np.concatenate([cuts, *(table.knots for table in tables)])
    panels = Panels.between(knots, span, 1.3)
    if any(table.observable == "form_factor_squared" for table in tables):
        # Its phase space is not analytic at threshold, so the panels shrink towards that.
        return panels.with_cuts(THRESHOLD * np.append(1, 1 + 1.5 ** -np.arange(60.0)))
    return panels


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


def _covering(tables: Sequence[Table], span: Span) -> list[Table]:
    return [table for table in tables if any(stretch.within(span) for stretch in table.stretches)]


def _all_cuts(tables: Sequence[Table]) -> Array:
    ends = np.unique([end for table in tables for stretch in table.stretches for end in stretch])
    ends = ends[np.append(True, np.diff(ends) > 10 * SLACK * ends[1:])].tolist()
    cuts = list(ends)
    for stretch in map(Span._make, pairwise(ends)):
        if len(covering := _covering(tables, stretch)) > 1:
            cuts += _cuts_in(covering, stretch)
    return np.unique(cuts)


def _is_covered(table: Table, cuts: Array) -> Array:
    """Mark the intervals between the cuts that lie in a stretch of the table."""
    middles = (cuts[:-1] + cuts[1:]) / 2
    return np.asarray(np.searchsorted(np.ravel(table.stretches), middles) % 2 == 1)


def weights_of(tables: Sequence[Table]) -> Weights:
    cuts = _all_cuts(tables)
    if len(tables) == 1:
        return Weights(cuts, _is_covered(tables[0], cuts)[None] * 1.0, np.ones(cuts.size - 1))
    integrals = np.zeros((len(tables), cuts.size - 1))
    inverse_variances = np.zeros_like(integrals)
    for n, table in enumerate(tables):
        energy, widths = panels_of([table], table.span, cuts).nodes(_NODES)
        intervals = np.clip(np.searchsorted(cuts, energy) - 1, 0, cuts.size - 2)
        summing = csr_array(
            (2 * energy * widths, (intervals, np.arange(energy.size))), (cuts.size - 1, energy.size)
        )
        slopes = summing @ table.shape(energy, np.ones(energy.size))
        integrals[n] = slopes @ table.values
        inverse_variances[n] = np.where(_is_covered(table, cuts), 1 / (table.variances(slopes) + 1e-200), 0)
    shares = inverse_variances / (inverse_variances.sum(axis=0) + 1e-300)
    chi2 = ((integrals - (shares * integrals).sum(axis=0)) ** 2 * inverse_variances).sum(axis=0)
    dof = np.maximum(np.count_nonzero(inverse_variances, axis=0) - 1, 1)
    return Weights(cuts, shares, np.sqrt(np.maximum(chi2 / dof, 1)))
