"""What a reader must know about a result. The text is for people; the program goes by the kind."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

Status = Literal["prediction", "model", "measured", "leading", "contact", "loops", "zero", "beyond"]

# Result files hold these names, so none may change.
Kind = Literal[
    "remark",  # anything that the program need not tell apart
    "verdict",  # follows from the terms, and is made afresh for a sum of results
    "advice",  # the same, and says what to do next
    "below_threshold",  # the same, and says that every order vanishes
    "two_pions",  # the result is not the whole HVP
    "radiation",  # whether final-state radiation is included
    "series_method",  # the standing of a chiral volume correction
    "model_method",  # the standing of any other volume correction
    "model",  # it rests on a model with fitted inputs
    "theory",  # it rests on a calculation, though its terms are no series
    "rests_on",  # names the pieces of a spectrum
    "coverage",  # names the energies that nothing covers
    "contact",  # contact terms dominate it
    "leading",  # nothing tells how much is left out
    "loops",  # every LEC is zero
    "beyond",  # it lies outside the range of its source
]
FROM_THE_TERMS: tuple[Kind, ...] = ("verdict", "advice", "below_threshold")

_IMPOSED: Mapping[Kind, Status] = {
    "model_method": "model",
    "model": "model",
    "theory": "prediction",
    "contact": "contact",
    "leading": "leading",
    "loops": "loops",
    "beyond": "beyond",
}


class Caveat(NamedTuple):
    text: str
    kind: Kind = "remark"

    @property
    def status(self) -> Status | None:
        """The status that it imposes on a result, if any."""
        return _IMPOSED.get(self.kind)


def about_radiation(is_included: bool) -> Caveat:
    if is_included:
        return Caveat("the two pions include final-state radiation", "radiation")
    return Caveat("the two pions are without final-state radiation", "radiation")
