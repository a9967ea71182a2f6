"""How far two tables of one channel lie apart."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.observables.common.channels import channel_of
from hvpapp.observables.common.constants import LEPTON_MASSES
from hvpapp.observables.common.span import Span
from hvpapp.observables.kernels.a_mu import Timelike
from hvpapp.observables.spectrum.intervals import panels_of
from hvpapp.observables.spectrum.table import Table
from hvpapp.observables.uncertainty.arrays import squared_lengths

_NODES = 15
# Tables that lie further apart than this many standard deviations disagree.
DISAGREEMENT = 3


class Tension(NamedTuple):
    """The muon's a_μ of the first table minus that of the second, over the range that both cover."""

    first: str
    second: str
    span: Span
    difference: float
    error: float
    # The mean of the two a_μ.
    size: float

    @property
    def pull(self) -> float:
        return self.difference / self.error

    @property
    def matters(self) -> bool:
        return abs(self.pull) > DISAGREEMENT


def a_mu_by_value(table: Table, ranges: Sequence[Span]) -> Array:
    """Return the slopes of the muon's a_μ over these ranges by the table's values."""
    ends = np.ravel(ranges)
    whole = Span(ends[0], ends[-1])
    energy, widths = panels_of([table], whole, ends).nodes(_NODES)
    is_inside = np.searchsorted(ends, energy) % 2 == 1
    kernel = Timelike(LEPTON_MASSES["muon"], *whole).weight(energy)
    return np.asarray((widths * kernel * is_inside) @ table.shape(energy, np.ones(energy.size)))


def _tension(first: Table, second: Table, common: Sequence[Span]) -> Tension | None:
    difference = 0.0
    size = 0.0
    variance = 0.0
    # An error that both tables share cancels in their difference.
    shared = defaultdict[str, float](float)
    for sign, table in ((1, first), (-1, second)):
        slopes = sign * a_mu_by_value(table, common)[None]
        difference += float(slopes[0] @ table.values)
        size += abs(float(slopes[0] @ table.values)) / 2
        variance += float(squared_lengths(table.along_units(slopes))[0])
        for part in table.by_shared_errors(slopes):
            shared[part.name] += float(part.slopes[0])
    error = math.hypot(math.sqrt(variance), *shared.values())
    if not error:
        return None
    return Tension(
        first.name, second.name, Span(common[0].lowest, common[-1].highest), difference, error, size
    )


def are_of_one_channel(first: Table, second: Table) -> bool:
    if {first.channel, second.channel} == {"2pi", "all"}:
        return first.may_be_inclusive or second.may_be_inclusive
    return bool(first.channel and second.channel and channel_of(first.channel) == channel_of(second.channel))


def tensions(tables: Sequence[Table], stretches: Sequence[Sequence[Span]]) -> list[Tension]:
    """Compare each two of these tables, which have errors, over what their `stretches` have in common."""
    found = []
    for (first, own), (second, theirs) in combinations(zip(tables, stretches, strict=True), 2):
        common = [x for a in own for b in theirs if (x := a.within(b))]
        if common and (tension := _tension(first, second, common)):
            found.append(tension)
    return found
