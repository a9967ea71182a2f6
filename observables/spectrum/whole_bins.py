"""A bin is flat only as a whole, so no table may end inside a wider one of another.

An average that took a part of that bin from a scan would count a peak wrongly.
"""

from collections.abc import Sequence

import numpy as np

from hvpapp.observables.common.channels import TWO_PION_CHANNELS
from hvpapp.observables.common.span import Span
from hvpapp.observables.spectrum.intervals import integrals_between, is_faint
from hvpapp.observables.spectrum.table import Table

# Two widths that agree to this share are the same, and an energy this far from an end lies inside it.
_ROUNDED = 1e-9


def keeps_bins_whole(tables: Sequence[Table]) -> bool:
    """Say whether an average of these tables may not split a bin.

    Two pions and the whole R are measured finely enough to do without.
    """
    return not any(table.channel in TWO_PION_CHANNELS for table in tables)


def _width(bin_: Span | None) -> float:
    return bin_.highest - bin_.lowest if bin_ else 0.0


def widest(bins: Sequence[Span]) -> Span | None:
    return max(bins, key=_width, default=None)


def _bin_to_give_up(table: Table, stretch: Span, end: float, others: Sequence[Table]) -> Span | None:
    inwards = 1 if end == stretch.lowest else -1
    own_width = _width(table.bin_at(end * (1 + inwards * _ROUNDED)))
    bins = []
    for other in others:
        if not (bin_ := other.bin_at(end)) or _width(bin_) <= own_width * (1 + _ROUNDED):
            continue
        if (covered := bin_.within(other.limits)) and (shared := covered.within(stretch)):
            theirs, own = (integrals_between(x, np.array(shared))[1] for x in (other, table))
            if covered.lowest < end < covered.highest and not is_faint(theirs, own).item():
                bins.append(covered)
    return widest(bins)


def stretches_on_whole_bins(tables: Sequence[Table]) -> list[list[Span]]:
    """Return what is left of the stretches of each table."""
    if not keeps_bins_whole(tables):
        return [table.stretches for table in tables]
    left: list[list[Span]] = []
    for table in tables:
        others = [other for other in tables if other is not table and other.bins is not None]
        left.append([])
        for stretch in table.stretches:
            first, last = (_bin_to_give_up(table, stretch, end, others) for end in stretch)
            rest = Span(first.highest if first else stretch.lowest, last.lowest if last else stretch.highest)
            if part := stretch.within(rest):
                left[-1].append(part)
    return left
