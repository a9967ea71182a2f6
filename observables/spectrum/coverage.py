"""What the pieces of a spectrum leave out, and what they count twice."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from hvpapp.base.messages import Message, doubt
from hvpapp.base.wording import some_of
from hvpapp.observables.common.channels import (
    MAIN_CHANNELS,
    PEAKED_CHANNELS,
    PEAKS,
    TWO_PION_CHANNELS,
    channel_of,
    includes,
)
from hvpapp.observables.common.span import Span
from hvpapp.observables.spectrum.parametrized import Resonance
from hvpapp.observables.spectrum.piece import Piece
from hvpapp.observables.uncertainty.propagation import central_values

# A gap between pieces that is narrower than this share of its energy is one of rounding.
_ROUNDED_GAP = 1e-5
# A channel that is cut off where its R is smaller than this is not worth a word.
_SMALL_R = 0.1
_NODES = 5
# A resonance overlaps other pieces within so many widths of its mass.
_CORE = 2
# Above this energy R is smooth, so the channels' mean over their last stretch should meet it. Both in GeV.
_SMOOTH_FROM = 1.5
_LAST_STRETCH = 0.1
_LARGEST_JUMP = 0.2

Pieces = Mapping[str, Piece]


class Missing(NamedTuple):
    """A part of one channel that no piece gives, with the energies at which it is lacking."""

    channel: str | None
    span: Span
    text: str


def gaps(pieces: Iterable[Piece], span: Span) -> Iterator[Span]:
    """Yield the parts of a range that none of these pieces covers."""
    reached = span.lowest
    covered = sorted(part for piece in pieces for part in piece.covered())
    for part in (*covered, Span(math.inf, math.inf)):
        end = min(part.lowest, span.highest)
        if end > reached * (1 + _ROUNDED_GAP):
            yield Span(reached, end)
        reached = max(reached, part.highest)


def _holds_two_pions(piece: Piece) -> bool:
    if piece.holds_two_pions is None:
        return piece.channel in TWO_PION_CHANNELS
    return piece.holds_two_pions


def _own_channel(piece: Piece) -> str | None:
    """Return the channel by which it overlaps others. One that is said to lack its two pions has none."""
    if piece.channel in TWO_PION_CHANNELS and not _holds_two_pions(piece):
        return None
    return piece.channel


def _held_by_both(one: Piece, other: Piece) -> str | None:
    if _holds_two_pions(one) and _holds_two_pions(other):
        return "the two pions"
    for whole, part in ((one, other), (other, one)):
        # A table is some channel's even if it has no name; any other piece without one overlaps nothing.
        is_a_channel = _own_channel(part) is not None or (part.status == "measured" and part.channel is None)
        if (channel := _own_channel(whole)) and is_a_channel and includes(channel, part.channel):
            return part.channel or "one channel"
    first, second = _own_channel(one), _own_channel(other)
    if first and second and channel_of(first).overlaps(channel_of(second)):
        return f"what {first} and {second} have in common"
    return None


def _bulk(piece: Piece) -> Sequence[Span]:
    """Return where a piece matters. The far tails of a resonance are no overlap."""
    if not isinstance(piece, Resonance):
        return piece.covered()
    reach = max(_CORE * piece.width, _ROUNDED_GAP * piece.mass)
    core = Span(piece.mass - reach, piece.mass + reach)
    return [core] if piece.width == 0 else list(filter(None, [core.within(piece.span)]))


def overlaps(pieces: Pieces) -> Iterator[tuple[Span, Message]]:
    for (first, one), (second, other) in combinations(pieces.items(), 2):
        if held := _held_by_both(one, other):
            pairs = (a.within(b) for a in _bulk(one) for b in _bulk(other))
            common = [x for x in pairs if x and x.highest > x.lowest * (1 + _ROUNDED_GAP)]
            if common:
                span = Span(common[0].lowest, common[-1].highest)
                yield span, doubt(f"{first} and {second} both hold {held} {span}, so they count twice")


def _is_inclusive(piece: Piece) -> bool:
    return _own_channel(piece) == "all" and piece.is_background


def _gives(piece: Piece, channel: str) -> bool:
    """Say whether a piece stands for all of this channel, wherever it covers."""
    if channel == "2pi":
        return _holds_two_pions(piece)
    return (own := _own_channel(piece)) is not None and includes(own, channel)


def _covers(pieces: Iterable[Piece], energy: float) -> bool:
    return any(part.lowest <= energy <= part.highest for piece in pieces for part in piece.covered())


def _goes_on(pieces: Pieces, piece: Piece, energy: float) -> bool:
    """Say whether the channel of a piece is given at this energy, by that piece or by others."""
    if _covers([piece], energy):
        return True
    if (own := piece.channel) is None:
        return False
    there = [x for x in pieces.values() if _covers([x], energy)]
    if needed := [channel for channel in MAIN_CHANNELS if includes(own, channel)]:
        return all(any(_gives(x, channel) for x in there) for channel in needed)
    return any(channel_of(own).overlaps(channel_of(name)) for x in there if (name := _own_channel(x)))


def _cut_off(pieces: Pieces, name: str, inclusive_start: float) -> Iterator[Missing]:
    """Yield the edges at which an exclusive piece ends while its R is large, and others hide the gap."""
    piece = pieces[name]
    background = [x for x in pieces.values() if x.is_background]
    for part in piece.covered():
        for edge, outwards, verb in ((part.lowest, -1, "starts"), (part.highest, 1, "stops")):
            beyond = edge * (1 + outwards * _ROUNDED_GAP)
            if (
                beyond >= inclusive_start
                or _goes_on(pieces, piece, beyond)
                or not _covers(background, beyond)
            ):
                continue
            inside = np.array([edge * (1 - outwards * 1e-9)])
            if (ratio := float(piece.values(inside, "all", errors=False).values[0])) > _SMALL_R:
                subject = f"the channel {piece.channel}" if piece.channel else f"the channel of {name}"
                text = f"{subject} {verb} at {edge:.5g} GeV, where its R is {ratio:.2g}, and nothing goes on"
                yield Missing(piece.channel, Span(*sorted((edge, beyond))), text)


def _absent_or_without_peak(pieces: Pieces, inclusive_start: float) -> Iterator[Missing]:
    exclusive = [piece for piece in pieces.values() if not _is_inclusive(piece)]
    for channel in MAIN_CHANNELS:
        threshold = channel_of(channel).threshold() or 0.0
        own = [piece for piece in exclusive if _gives(piece, channel)]
        if not own and threshold < inclusive_start:
            yield Missing(channel, Span(threshold, inclusive_start), f"no piece holds the channel {channel}")
        if own and channel in PEAKED_CHANNELS:
            for name, mass, width in PEAKS:
                is_narrow_there = any(
                    x.span.lowest == x.span.highest and abs(x.span.lowest - mass) < width for x in own
                )
                if threshold < mass < inclusive_start and not (is_narrow_there or _covers(own, mass)):
                    text = f"nothing covers the peak of the {name} in the channel {channel}"
                    yield Missing(channel, Span(mass - width, mass + width), text)


def _mean_r(pieces: Iterable[Piece], span: Span) -> float:
    integral = 0.0
    for piece in pieces:
        if piece.is_background and (part := piece.part_in(span)):
            energy, widths = piece.panels(part, central_values(piece.arguments)).nodes(_NODES)
            integral += widths @ piece.values(energy, "all", errors=False).values
    return float(integral / (span.highest - span.lowest))


def _jumps_to_the_inclusive(pieces: Pieces) -> Iterator[Missing]:
    """Yield the energies at which the sum of the exclusive tables does not meet the R that follows it."""
    inclusive = {name: piece for name, piece in pieces.items() if _is_inclusive(piece)}
    tables = [x for name, x in pieces.items() if x.status == "measured" and name not in inclusive]
    for name, piece in inclusive.items():
        start = piece.span.lowest
        below = start * (1 - _ROUNDED_GAP)
        if start <= _SMOOTH_FROM or _covers(inclusive.values(), below) or not _covers(tables, below):
            continue
        last = Span(start - _LAST_STRETCH, start)
        of_channels = _mean_r(pieces.values(), last)
        following = float(piece.values(np.array([start * (1 + 1e-9)]), "all", errors=False).values[0])
        if abs(of_channels - following) > _LARGEST_JUMP * following:
            cause = "some are missing" if of_channels < following else "some count twice, or are too large"
            text = (
                f"the channels add up to R = {of_channels:.2f} {last}, but {name} goes on with "
                f"{following:.2f}, so {cause}"
            )
            yield Missing("all", last, text)


def unknown_channels(pieces: Iterable[Piece]) -> list[Message]:
    names = list(dict.fromkeys(x.channel for x in pieces if x.channel and channel_of(x.channel).is_unknown))
    if not names:
        return []
    return [Message(f"threshold and overlaps are unknown for {some_of(names)}: not a list of particles")]


def missing_parts(pieces: Pieces) -> list[Missing]:
    """Find what the exclusive channels lack below the start of the inclusive pieces."""
    start = min((piece.span.lowest for piece in pieces.values() if _is_inclusive(piece)), default=math.inf)
    missing: list[Missing] = []
    for name, piece in pieces.items():
        is_a_channel = piece.channel not in (None, "all") or piece.status == "measured"
        if is_a_channel and not _is_inclusive(piece) and piece.span.lowest < piece.span.highest:
            missing += _cut_off(pieces, name, start)
    tables = [piece for piece in pieces.values() if piece.status == "measured"]
    # A single table, or one average, does not claim to be a compilation.
    if len(pieces) > 1 and any(piece.channel not in TWO_PION_CHANNELS for piece in tables):
        missing += _absent_or_without_peak(pieces, start)
    return [*missing, *_jumps_to_the_inclusive(pieces)]
