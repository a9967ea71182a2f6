"""A sum of pieces as a source of R."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, reduce
from typing import Any, Final

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError, NothingCovered
from hvpapp.base.messages import Message, alike_joined
from hvpapp.base.wording import counted, in_words
from hvpapp.observables.common.channels import CHARGE_CHANNELS, channel_of, includes
from hvpapp.observables.common.constants import CHARGED_PION_MASS
from hvpapp.observables.common.span import EVERYWHERE, SLACK, TOP, Span
from hvpapp.observables.kernels import weights
from hvpapp.observables.kernels.condensing import Condenser
from hvpapp.observables.kernels.quadrature import NODES_PER_PANEL
from hvpapp.observables.kernels.rules import Function, Rule
from hvpapp.observables.kernels.weights import Weight
from hvpapp.observables.spectrum import coverage
from hvpapp.observables.spectrum.piece import Piece
from hvpapp.observables.uncertainty.arrays import LinearisedArray
from hvpapp.observables.uncertainty.curves import Curve
from hvpapp.observables.uncertainty.linearised import ORDERS, Linearised
from hvpapp.observables.uncertainty.numbers import mean
from hvpapp.observables.uncertainty.propagation import central_values, with_arguments
from hvpapp.observables.uncertainty.truncation import judge

SPECTRUM: Final = "spectrum"
_TOLERANCE = 1e-10
_MOST_NAMED = 3
# The rule for poles is not refined, so the pieces that lie far from them get enough nodes at once.
_NODES_BESIDE_POLES = 22
# Where R jumps, Π̂ has a weak logarithm; a point on such an edge is taken this much higher, in GeV.
_OFF_THE_EDGE = 1e-4
# What is said of R at a point is that of a range of this relative width above it.
_BESIDE_A_POINT = 1e-6
# Weights with poles need every panel of every table; all that are integrated together hold about so many.
_PANELS_AT_ONCE = 100_000
_SMOOTH_WEIGHTS_AT_ONCE = 500


def _can_follow(upper: Piece, lower: Piece) -> bool:
    """Say whether one piece takes the place of another, or only lies beside it in another channel."""
    return (
        upper.channel == lower.channel or "all" in (upper.channel, lower.channel) or not lower.is_background
    )


def _in_brief(pieces: Sequence[Piece]) -> str:
    """List what pieces are. Many tables go by their number of channels."""
    measured = [piece for piece in pieces if piece.status == "measured"]
    channels = {piece.channel or piece.description for piece in measured}
    is_long = len(measured) > _MOST_NAMED
    summary = f"measured tables in {counted(len(channels), 'channel')}"
    return in_words(
        list(dict.fromkeys(summary if is_long and x in measured else x.description for x in pieces))
    )


def _of_piece(name: str, piece: Piece, part: LinearisedArray) -> Linearised:
    """Turn the integral over a piece into a number. A chiral piece is judged by its own orders."""
    value = part.first(name)
    if not piece.is_series:
        return value
    verdict = judge(Linearised(dict(zip(ORDERS, part.terms[:, 0].real.tolist(), strict=False))))
    if verdict.status == "zero":
        return value
    if verdict.truncation_error is not None:
        return value._replace(omitted=verdict.omitted)
    value = value.noted(Message(f"in the piece {name}, {verdict.messages[0].text}", "leading"))
    if verdict.status == "beyond":
        return value.with_status("beyond")
    return value


class Spectrum:
    """A sum of pieces. `note` is what the config has to say about every result."""

    cutoff = math.inf
    growth = 0

    def __init__(self, pieces: Mapping[str, Piece], note: str = "") -> None:
        self.pieces = pieces
        self._note = note

    @cached_property
    def span(self) -> Span:
        spans = [piece.span for piece in self.pieces.values()]
        return Span(min(span.lowest for span in spans), max(span.highest for span in spans))

    @property
    def threshold(self) -> float:
        return self.span.lowest

    def by_piece(self, rule: Rule, channel: str = "all") -> tuple[dict[str, Linearised], float]:
        """Integrate each piece with all its errors, but without the weight's factor.

        Also return the error of the quadrature.
        """
        parts, change = self._integrals(rule.weight(self.threshold), rule.span, channel, errors=True)
        if not parts and rule.span.highest > 2 * CHARGED_PION_MASS:
            raise NothingCovered(
                f"nothing covers the energies {rule.span}; this spectrum or table runs {self.span}"
            )
        return {name: _of_piece(name, self.pieces[name], part) for name, part in parts.items()}, float(
            change.max()
        )

    def _sum_of_pieces(self, rule: Rule, channel: str) -> Linearised:
        values, change = self.by_piece(rule, channel)
        total = reduce(Linearised.plus, values.values(), Linearised({}, numerical_error=change, closed=True))
        if not math.isfinite(total.value):
            raise InputError("the result is beyond the range of double precision for these inputs")
        if not values:
            total = total._replace(terms={SPECTRUM: 0.0})
        total = total.with_status(*(self.pieces[name].status for name in values))
        return total.times(rule.weight(self.threshold).factor).noted(*self.messages_for(rule.span, channel))

    def integrate(
        self, rule: Callable[..., Rule], arguments: Mapping[str, Any], channel: str = "all"
    ) -> Linearised:
        return with_arguments(lambda **moved: self._sum_of_pieces(rule(**moved), channel), arguments)

    def r_ratio(self, s: float, channel: str = "all") -> Linearised:
        energy = math.sqrt(s)
        parts = self.values(np.array([energy]), channel, errors=True)
        if not parts and energy > 2 * CHARGED_PION_MASS:
            raise NothingCovered(f"no piece of the spectrum gives this channel at {energy:g} GeV")
        values = [_of_piece(name, self.pieces[name], part) for name, part in parts.items()]
        total = reduce(Linearised.plus, values, Linearised({}, closed=True))
        total = total.with_status(*(self.pieces[name].status for name in parts))
        return total.noted(*self.messages_for(Span(energy, energy * (1 + _BESIDE_A_POINT)), channel))

    def curve(self, function: Function, channel: str = "all") -> Curve:
        def of_r(s: Array, with_slopes: bool) -> LinearisedArray:
            parts = self.values(np.sqrt(np.maximum(s, 0)), channel, errors=with_slopes)
            return LinearisedArray.sum_of([part.times(function.per_r(s)) for part in parts.values()], s.size)

        if (weight := function.weight) is None:
            return Curve(of_r)

        def of_integrals(x: Array, with_slopes: bool) -> LinearisedArray:
            parts, _ = self._integrals(weight(x), EVERYWHERE, channel, errors=with_slopes)
            return LinearisedArray.sum_of(parts.values(), x.size).times(function.factor)

        def points_at_once(x: Array) -> int:
            if weight(x).poles is None:
                return _SMOOTH_WEIGHTS_AT_ONCE
            return max(1, _PANELS_AT_ONCE // self._panel_count)

        return Curve(of_integrals, points_at_once=points_at_once)

    def energies(self, highest: float, points: int) -> Array:
        lowest = self.span.lowest
        span = Span(lowest, min(self.span.highest, max(highest, 1.2 * lowest)))
        cuts = np.unique(self.cuts(span))
        cuts = cuts[:: 1 + cuts.size // (10 * points)]
        energy = np.concatenate(
            [np.geomspace(*span, points), cuts * (1 - 1e-9), cuts, (cuts[1:] + cuts[:-1]) / 2]
        )
        return np.unique(np.clip(energy, *span))

    @cached_property
    def channels(self) -> list[str]:
        named = [piece.channel for piece in self.pieces.values() if piece.channel]
        if set(named) & set(CHARGE_CHANNELS):
            named.append("4pi")
        return list(dict.fromkeys(["all", *named]))

    def highest_valid_energy(self, channel: str) -> float:
        return min(max((piece.span.highest for piece in self._with(channel).values()), default=0), 1e5)

    def earliest_valid_time(self) -> float:
        return 0.0

    def _with(self, channel: str) -> dict[str, Piece]:
        return {name: piece for name, piece in self.pieces.items() if includes(channel, piece.channel)}

    def parts_in(self, span: Span, channel: str) -> dict[str, Span]:
        return {name: part for name, piece in self._with(channel).items() if (part := piece.part_in(span))}

    def _sums(
        self, weight: Weight, span: Span, channel: str, count: int, errors: bool
    ) -> dict[str, LinearisedArray]:
        parts = self.parts_in(span, channel)
        return {
            name: self.pieces[name].integral(weight, part, channel, count, errors=errors)
            for name, part in parts.items()
        }

    def _integrals(
        self, weight: Weight, span: Span, channel: str, *, errors: bool
    ) -> tuple[dict[str, LinearisedArray], Array]:
        """Integrate each piece with more and more nodes. Also return the last change of their sum."""
        first, *counts = NODES_PER_PANEL
        if weight.poles is not None:
            weight = weights.polarization(self._off_the_jumps(weight.poles))
            parts = self._sums(weight, span, channel, _NODES_BESIDE_POLES, errors)
            return parts, _TOLERANCE * np.abs(sum(part.values for part in parts.values()))
        before: Any = self.central_integrals(weight, span, channel, first)
        for count in counts:
            parts = self._sums(weight, span, channel, count, errors)
            total = sum(part.values for part in parts.values())
            size = sum(np.abs(part.values) for part in parts.values())
            change = np.abs(total - before)
            if np.all(change <= _TOLERANCE * size + 1e-290):
                return parts, np.asarray(change + 0.1 * _TOLERANCE * size)
            before = total
        raise InputError(
            "the integral does not settle to the accuracy promised; these inputs are too extreme"
        )

    def central_integrals(self, weight: Weight, span: Span, channel: str, count: int) -> Array:
        return np.asarray(
            sum(part.values for part in self._sums(weight, span, channel, count, False).values())
        )

    def values(self, energy: Array, channel: str = "all", *, errors: bool) -> dict[str, LinearisedArray]:
        """Return the R of each piece. Where two pieces meet, the upper one holds."""
        pieces = self._with(channel)
        background = [piece for piece in pieces.values() if piece.is_background]
        parts = {}
        for name, piece in pieces.items():
            lowest, highest = piece.span
            is_followed = any(
                math.isclose(other.span.lowest, highest, rel_tol=SLACK) and _can_follow(other, piece)
                for other in background
            )
            end = highest * (1 - SLACK if is_followed else 1 + SLACK)
            inside = np.flatnonzero((energy >= lowest * (1 - SLACK)) & (energy < end))
            if inside.size:
                parts[name] = piece.values(energy[inside], channel, errors=errors).placed(inside, energy.size)
        return parts

    def central_moments(self, condenser: Condenser, span: Span) -> Array:
        moments = np.zeros(condenser.size)
        for name, part in self.parts_in(span, "all").items():
            piece = self.pieces[name]
            moments += math.prod(map(mean, piece.factors.values())) * piece.central_moments(condenser, part)
        return moments

    def central_r(self, energy: Array) -> Array:
        return np.asarray(
            sum((part.values for part in self.values(energy, errors=False).values()), 0 * energy)
        )

    def cuts(self, span: Span) -> Array:
        """Return energies between which every piece is smooth."""
        cuts = [np.array(span)]
        for name, part in self.parts_in(span, "all").items():
            piece = self.pieces[name]
            if part.lowest < part.highest:
                panels = piece.panels(part, central_values(piece.arguments))
                cuts.append(panels.energy(panels.edges))
        return np.concatenate(cuts)

    @cached_property
    def _panel_count(self) -> int:
        """The number of panels of an integral, which sets its memory."""
        return self.cuts(self.span).size

    @cached_property
    def _jumps(self) -> Array:
        jumps = np.concatenate([[0, TOP], *(piece.jumps() for piece in self.pieces.values())])
        return np.unique(np.minimum(jumps, TOP))

    def _off_the_jumps(self, q2: Array) -> Array:
        """Move the real q² that lie on a jump of R just above it."""
        jumps = self._jumps
        energy = np.sqrt(np.maximum(q2.real, 0))
        above = jumps[np.minimum(np.searchsorted(jumps, energy * (1 - 1e-10)), jumps.size - 1)]
        is_on_jump = (q2.imag == 0) & (energy > 0) & (np.abs(above - energy) <= 1e-10 * energy)
        return np.where(is_on_jump, (energy + _OFF_THE_EDGE) ** 2, q2)

    @cached_property
    def overlaps(self) -> list[tuple[Span, Message]]:
        return list(coverage.overlaps(self.pieces))

    @cached_property
    def _missing(self) -> list[coverage.Missing]:
        return coverage.missing_parts(self.pieces)

    def missing(self, span: Span = EVERYWHERE, channel: str = "all") -> list[Message]:
        """Say which energies nothing covers, and what the exclusive channels lack."""
        pieces = [x for x in self._with(channel).values() if x.is_background or channel != "all"]
        lowest = channel_of(channel).threshold() or 0.0
        if channel_of(channel).is_unknown:
            lowest = min(x.span.lowest for x in pieces)
        above_threshold = span._replace(lowest=max(span.lowest, lowest, 2 * CHARGED_PION_MASS))
        texts = [x.text for x in self._missing if includes(channel, x.channel) and x.span.within(span)]
        if gaps := [str(gap) for gap in coverage.gaps(pieces, above_threshold)]:
            texts.insert(0, f"nothing covers the energies {in_words(gaps)}")
        return [Message(text, "coverage") for text in texts]

    def messages_for(self, span: Span, channel: str = "all") -> Sequence[Message]:
        parts = self.parts_in(span, channel)
        messages = []
        if parts:
            messages.append(
                Message(f"it rests on {_in_brief([self.pieces[name] for name in parts])}", "rests_on")
            )
        if self._note:
            messages.append(Message(self._note, "rests_on"))
        messages += self.missing(span, channel)
        messages += [message for common, message in self.overlaps if common.within(span)]
        messages += [message for name, part in parts.items() for message in self.pieces[name].messages(part)]
        messages += coverage.unknown_channels(self.pieces[name] for name in parts)
        return alike_joined(x for x in messages if x.kind != "reading" or len(self.pieces) == 1)
