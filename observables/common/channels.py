"""The channels of e⁺e⁻ → hadrons: those that the program knows, how they are spelt, and which overlap."""

import operator
import re
from collections.abc import Collection
from itertools import takewhile
from typing import NamedTuple

from hvpapp.base.errors import InputError, brief
from hvpapp.observables.common.constants import (
    CHARGED_KAON_MASS,
    CHARGED_PION_MASS,
    OMEGA_MASS,
    OMEGA_WIDTH,
    PHI_MASS,
    PHI_WIDTH,
)

TWO_PION_CHANNELS = ("all", "2pi")
CHARGE_CHANNELS = ("pi+pi-2pi0", "2pi+2pi-")
# Those that the chiral orders and the resummed model have.
PION_CHANNELS = (*TWO_PION_CHANNELS, "4pi", *CHARGE_CHANNELS)
# Those that hold the ω or the φ.
PEAKED_CHANNELS = ("pi+pi-pi0", "pi0gamma", "etagamma", "K+K-", "KSKL")
# Where each exclusive channel opens, in GeV.
THRESHOLDS = {
    "2pi": 2 * CHARGED_PION_MASS,
    "pi+pi-2pi0": 0.54909,
    "2pi+2pi-": 4 * CHARGED_PION_MASS,
    "pi+pi-pi0": 0.41412,
    "pi0gamma": 0.13498,
    "etagamma": 0.54786,
    "K+K-": 2 * CHARGED_KAON_MASS,
    "KSKL": 0.99522,
}
_OTHER_NAMES = {"pi+pi-": "2pi", "3pi": "pi+pi-pi0"}


class Peak(NamedTuple):
    """A resonance that a scan may step over. Its mass and width are in GeV."""

    name: str
    mass: float
    width: float


PEAKS = (Peak("ω", OMEGA_MASS, OMEGA_WIDTH), Peak("φ", PHI_MASS, PHI_WIDTH))


def pions_in(channel: str) -> int:
    """Return the fewest pions in one of the `PION_CHANNELS`, which set its threshold."""
    if channel in TWO_PION_CHANNELS:
        return 2
    return 4


def spelling(name: str) -> str:
    """Reduce a name to what tells it from others: neither case nor spaces count."""
    return "".join(name.lower().split())


_KNOWN = {spelling(name): name for name in (*PION_CHANNELS, *PEAKED_CHANNELS)} | _OTHER_NAMES
# These also match without their dashes, and with underscores.
_LOOSELY_KNOWN = {name.replace("-", ""): name for name in PION_CHANNELS}


def _same_at_first(one: str, other: str) -> int:
    return len(list(takewhile(bool, map(operator.eq, one, other))))


def _is_a_slip_for(typed: str, known: str) -> bool:
    """Say whether one letter is wrong, missing or too many.

    Another number of particles or a prime makes another channel, as in 5pi, pi+pi-3pi0 and eta'gamma.
    """
    start = _same_at_first(typed, known)
    end = _same_at_first(typed[start:][::-1], known[start:][::-1])
    own, other = (name[start : len(name) - end] for name in (typed, known))
    return max(len(own), len(other)) == 1 and not re.fullmatch("[2-9'′]", own)


def channel_named(text: object) -> str:
    """Return a known channel by its usual name, and any other as the user's own."""
    if not isinstance(text, str) or not text.strip() or not text.isprintable():
        raise InputError(f"a channel is a name such as 2pi or K+K-, not {brief(text)}")
    typed = spelling(text)
    if known := _KNOWN.get(typed) or _LOOSELY_KNOWN.get(re.sub("[-_]", "", typed)):
        return known
    for known, name in sorted(_KNOWN.items(), key=lambda item: len(item[0]) != len(typed)):
        if _is_a_slip_for(typed, known):
            raise InputError(
                f"the channel {brief(text)} is one letter from {name!r}; write that, or if it is another "
                "channel, give it a name that differs more"
            )
    return text.strip()


def channel_among(text: object, channels: Collection[str], owner: str) -> str:
    """Return the one of these channels that is meant, or refuse."""
    if isinstance(text, str) and text in channels:
        return text
    name = channel_named(text)
    for channel in channels:
        if spelling(channel) == spelling(name):
            return channel
    raise InputError(f"{owner} has no channel {name}; choose from {', '.join(channels)}")


def includes(whole: str, part: str | None) -> bool:
    """Say whether one channel takes in all of another. `None` is a channel without a name."""
    return whole in ("all", part) or (whole == "4pi" and part in CHARGE_CHANNELS)
