"""A range of energy."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array

# Integrals to infinity end here, in GeV. Even Π̂ at the largest Q² allowed then lacks less than 1e-15.
TOP = 1e13
# An energy this close to the end of a range lies on it, whatever a change of unit has done.
SLACK = 1e-12


class Span(NamedTuple):
    """A range of √s in GeV."""

    lowest: float
    highest: float

    def within(self, other: "Span") -> "Span | None":
        """Return the part that two ranges have in common, if any."""
        common = Span(max(self.lowest, other.lowest), min(self.highest, other.highest))
        if common.lowest < common.highest * (1 - SLACK):
            return common
        return None

    def __str__(self) -> str:
        if self.highest >= TOP:
            return f"above {self.lowest:.5g} GeV"
        return f"from {self.lowest:.5g} to {self.highest:.5g} GeV"


EVERYWHERE = Span(0.0, math.inf)


def without(spans: Iterable[Span], removed: Sequence[Span]) -> list[Span]:
    """Return the parts of some ranges that lie in none of the others, which rise and do not overlap."""
    ends = [0.0, *(float(end) for span in removed for end in span), math.inf]
    between = [Span(*pair) for pair in zip(ends[::2], ends[1::2], strict=True)]
    parts = (span.within(gap) for span in spans for gap in between)
    return [part for part in parts if part and part.highest > part.lowest * (1 + 100 * SLACK)]


def geometric_edges(span: Span, ratio: float = 2.0) -> Array:
    highest = min(span.highest, TOP)
    return np.geomspace(span.lowest, highest, 2 + int(np.log(highest / span.lowest) / np.log(ratio)))
