"""A channel of e⁺e⁻ → hadrons is its particles: they give its threshold, its overlaps and its symbol."""

import math
import operator
import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import chain, combinations_with_replacement, product, takewhile
from typing import NamedTuple

from hvpapp.base.errors import InputError, brief
from hvpapp.observables.common.constants import OMEGA_MASS, OMEGA_WIDTH, PHI_MASS, PHI_WIDTH
from hvpapp.observables.common.particles import PARTICLES, particles_in

TWO_PION_CHANNELS = ("all", "2pi")
CHARGE_CHANNELS = ("pi+pi-2pi0", "2pi+2pi-")
# Those that the chiral orders and the resummed model have.
PION_CHANNELS = (*TWO_PION_CHANNELS, "4pi", *CHARGE_CHANNELS)
# Those that hold the ω or the φ.
PEAKED_CHANNELS = ("pi+pi-pi0", "pi0gamma", "etagamma", "K+K-", "KSKL")
# No compilation can do without these.
MAIN_CHANNELS = ("2pi", *CHARGE_CHANNELS, *PEAKED_CHANNELS)
# With these, only one choice of charges is possible.
_FILLED_IN = {
    ("pi", "pi"): ["pi+", "pi-"],
    ("pi", "pi", "pi"): ["pi+", "pi-", "pi0"],
    ("K0", "K0"): ["KS", "KL"],
}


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


@dataclass(frozen=True)
class Channel:
    """A final state of e⁺e⁻ → hadrons.

    Two are equal if they have the same particles. One that is no list of those goes by its letters.
    """

    identity: tuple[str, ...] | str
    # In the order in which they were written.
    particles: tuple[str, ...] = field(default=(), compare=False)

    @cached_property
    def _final_states(self) -> set[tuple[str, ...]]:
        """Each way to fill in the charges that are open."""
        choices = [
            combinations_with_replacement(PARTICLES[name].meanings or (name,), count)
            for name, count in Counter(self.particles).items()
        ]
        states = {tuple(sorted(chain(*choice))) for choice in product(*choices)}
        return {x for x in states if sum(PARTICLES[name].charge for name in x) == 0} or states

    def includes(self, part: "Channel") -> bool:
        if self.particles and part.particles:
            return part._final_states <= self._final_states
        return self.identity in ("all", part.identity)

    def overlaps(self, other: "Channel") -> bool:
        if self.particles and other.particles:
            return not self._final_states.isdisjoint(other._final_states)
        return self.includes(other) or other.includes(self)

    @property
    def is_unknown(self) -> bool:
        return not self.particles and self.identity != "all"

    @cached_property
    def holds_a_peak(self) -> bool:
        """Whether it is exclusive, and takes in a channel with the ω or the φ."""
        return bool(self.particles) and any(self.includes(channel_of(name)) for name in PEAKED_CHANNELS)

    def threshold(self, pion_mass: float = math.inf) -> float | None:
        """Return the √s in GeV at which it opens, if known. No pion counts as heavier than this mass."""

        def lightest(name: str) -> float:
            energy = min(PARTICLES[x].energy for x in PARTICLES[name].meanings or (name,))
            pions = 3 if name == "omega" else int(name.startswith("pi"))
            return min(energy, pions * pion_mass) if pions else energy

        return sum(map(lightest, self.particles)) if self.particles else None

    @property
    def tex(self) -> str:
        """Its particles in TeX's mathematics; empty if it is no list of those."""
        counts = Counter(self.particles).items()
        spaced = " ".join(f"{count if count > 1 else ''}{PARTICLES[name].tex}" for name, count in counts)
        # Only the name of a command needs the space after it.
        return re.sub(r" (?![a-zA-Z])|(?<![a-z]) ", "", spaced)


def _letters(name: str) -> str:
    return "".join(name.lower().split())


@cache
def channel_of(name: str) -> Channel:
    particles = particles_in(name)
    particles = _FILLED_IN.get(tuple(particles), particles)
    return Channel(tuple(sorted(particles)) or _letters(name), tuple(particles))


_USUAL_NAMES = {channel_of(name): name for name in (*PION_CHANNELS, *PEAKED_CHANNELS)}
# These also match without their dashes.
_LOOSELY_KNOWN = {name.replace("-", ""): name for name in PION_CHANNELS}
_OFTEN_TYPED = (*_USUAL_NAMES.values(), "pi+pi-", "3pi")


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


def usual_name(name: str) -> str:
    """Return the name by which a known channel is shown. Any other keeps its own."""
    return _USUAL_NAMES.get(channel_of(name), name)


def channel_named(text: object) -> str:
    """Check a name that the user gave, and return the usual one if it has that."""
    if not isinstance(text, str) or not text.strip() or not text.isprintable():
        raise InputError(f"a channel is a name such as 2pi or K+K-, not {brief(text)}")
    typed = _letters(text)
    channel = channel_of(text)
    if known := _LOOSELY_KNOWN.get(re.sub("[-_]", "", typed)) or _USUAL_NAMES.get(channel):
        return known
    for other in sorted(_OFTEN_TYPED, key=lambda name: len(name) != len(typed)):
        if _is_a_slip_for(typed, _letters(other)) and "eta'" not in channel.particles:
            raise InputError(
                f"the channel {brief(text)} is one letter from {usual_name(other)!r}; write that, or if it "
                "is another channel, give it a name that differs more"
            )
    return text.strip()


def channel_among(text: object, channels: Collection[str], owner: str) -> str:
    """Return the one of these channels that is meant, or refuse."""
    if isinstance(text, str) and text in channels:
        return text
    name = channel_named(text)
    for channel in channels:
        if channel_of(channel) == channel_of(name):
            return channel
    raise InputError(f"{owner} has no channel {name}; choose from {', '.join(channels)}")


def includes(whole: str, part: str | None) -> bool:
    """Say whether one channel takes in all of another. `None` is a channel without a name."""
    return whole == "all" or (part is not None and channel_of(whole).includes(channel_of(part)))
