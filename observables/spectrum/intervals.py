"""The integral of a table over each of some intervals of energy, and when a table is too faint to count."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from hvpapp.base.arrays import Array
from hvpapp.observables.common.span import Span
from hvpapp.observables.kernels.weights import Panels
from hvpapp.observables.spectrum.table import THRESHOLD, Table

_NODES = 15
# Beside another table, one whose error is so many times larger is faint.
FAINT = 5


def panels_of(tables: Sequence[Table], span: Span, cuts: Array) -> Panels:
    """Return panels on which all these tables are smooth, and that end at the cuts."""
    knots = np.concatenate([cuts, *(table.knots for table in tables)])
    panels = Panels.between(knots, span, 1.3)
    if any(table.observable == "form_factor_squared" for table in tables):
        # Its phase space is not analytic at threshold, so the panels shrink towards that.
        return panels.with_cuts(THRESHOLD * np.append(1, 1 + 1.5 ** -np.arange(60.0)))
    return panels


def integrals_between(table: Table, cuts: Array) -> tuple[Array, Array]:
    """Return ∫ds R over each interval, and its variance. They mean nothing outside the table's stretches."""
    span = table.span.within(Span(cuts[0], cuts[-1]))
    if span is None:
        return np.zeros(cuts.size - 1), np.zeros(cuts.size - 1)
    energy, widths = panels_of([table], span, cuts).nodes(_NODES)
    intervals = np.clip(np.searchsorted(cuts, energy) - 1, 0, cuts.size - 2)
    summing = csr_array(
        (2 * energy * widths, (intervals, np.arange(energy.size))), (cuts.size - 1, energy.size)
    )
    slopes = summing @ table.shape(energy, np.ones(energy.size))
    return slopes @ table.values, table.variances(slopes)


def is_faint(variance: Array, smallest: Array) -> Array:
    # The slack keeps a ratio of exactly five faint, however it is rounded.
    return np.asarray((variance >= FAINT**2 * smallest * (1 - 1e-9)) & (variance > smallest))
