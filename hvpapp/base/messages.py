"""All that is said about a number. The text is for people; the program goes by the kind."""

import math
import re
import warnings
from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple

from hvpapp.base.errors import InputWarning
from hvpapp.base.wording import in_words

Status = Literal["prediction", "model", "measured", "leading", "contact", "loops", "zero", "beyond"]

# Result files hold these names, so none may change.
Kind = Literal[
    "remark",  # anything that the program need not tell apart
    "doubt",  # an input may not be what was meant; it is also issued as a warning, once, where it arises
    "verdict",  # follows from the terms, and is made afresh for a sum of results
    "advice",  # the same, and says what to do next
    "below_threshold",  # the same, and says that every order vanishes
    "two_pions",  # the result is not the whole HVP
    "radiation",  # whether final-state radiation is included
    "series_method",  # the standing of a chiral volume correction
    "model_method",  # the standing of any other volume correction
    "model",  # it rests on a model with fitted inputs
    "rests_on",  # names the pieces of a spectrum
    "coverage",  # names the energies or the channels that nothing covers
    "tension",  # two tables disagree
    "reading",  # how a table is taken, which a sum of many does not repeat
    "contact",  # contact terms dominate it
    "leading",  # nothing tells how much is left out
    "loops",  # every LEC is zero
    "beyond",  # it lies outside the range of its source
]
FROM_THE_TERMS: tuple[Kind, ...] = ("verdict", "advice", "below_threshold")
# How a result that rests on a doubted input is marked.
IN_DOUBT = "in doubt"

_IMPOSED: Mapping[Kind, Status] = {
    "model_method": "model",
    "model": "model",
    "contact": "contact",
    "leading": "leading",
    "loops": "loops",
    "beyond": "beyond",
}


# Every warning that the command line has printed, for the files that it writes.
printed_warnings: list[str] = []


class Message(NamedTuple):
    """One sentence about a result or an input."""

    text: str
    kind: Kind = "remark"
    # The name of the input that it is about, where the text does not say.
    subject: str = ""
    # The lowest and the highest √s in GeV that it is about.
    energies: tuple[float, float] = (-math.inf, math.inf)
    # The table that its text names, if other tables may get the same words.
    table: str = ""

    def concerns(self, lowest: float, highest: float) -> bool:
        return self.energies[0] <= highest and lowest <= self.energies[1]

    def about(self, name: str) -> "Message":
        """Put the name of a table or an input in front."""
        return self._replace(text=f"{name}: {self.text}")

    @property
    def status(self) -> Status | None:
        """The status that it imposes on a result, if any."""
        return _IMPOSED.get(self.kind)


def doubt(text: str, subject: str = "") -> Message:
    return Message(text, "doubt", subject)


def alike_joined(messages: Iterable[Message]) -> list[Message]:
    """Make one message of those that say the same of different tables."""
    groups: dict[tuple[str, ...], dict[str, Message]] = {}
    for message in messages:
        around = [message.text]
        if message.table:
            around = re.split(rf"(?<!\w){re.escape(message.table)}(?!\w)", message.text, maxsplit=1)
        groups.setdefault((message.kind, *around), {}).setdefault(message.table, message)
    joined = []
    for (_, *around), by_table in groups.items():
        first, *others = by_table.values()
        if others:
            first = Message(f"each of {in_words(list(by_table))}".join(around), first.kind)
        joined.append(first)
    return joined


def doubts_among(messages: Iterable[Message]) -> list[Message]:
    return [message for message in messages if message.kind == "doubt"]


def warn(messages: Iterable[Message], place: str = "", *, stacklevel: int = 2) -> None:
    """Issue the doubts among these as warnings. `stacklevel` counts as for the caller's own warnings."""
    for message in doubts_among(messages):
        warnings.warn(place + message.text, InputWarning, stacklevel=stacklevel + 1)


def about_radiation(is_included: bool) -> Message:
    if is_included:
        return Message("the two pions include final-state radiation", "radiation")
    return Message("the two pions are without final-state radiation", "radiation")
