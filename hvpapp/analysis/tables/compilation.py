"""A spectrum of measured tables as its papers list it: a sum for each channel."""

from collections.abc import Collection, Iterable, Sequence
from functools import reduce
from typing import TYPE_CHECKING, NamedTuple

from hvpapp.analysis.configs.loading import Config
from hvpapp.base.messages import Message
from hvpapp.base.wording import counted
from hvpapp.observables.common.span import Span
from hvpapp.observables.public.model import Model
from hvpapp.observables.spectrum.source import SPECTRUM
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.linearised import Linearised
from hvpapp.observables.uncertainty.numbers import mean
from hvpapp.observables.uncertainty.result import Result, doubts_of, judged, linearised, messages_of

if TYPE_CHECKING:
    from hvpapp.observables.spectrum.table_set import LeftOut
    from hvpapp.observables.spectrum.tensions import Tension

INCLUSIVE = "inclusive R"


class Sum(NamedTuple):
    """Some pieces of a spectrum, with their a_μ at leading order in QED and its windows."""

    name: str
    span: Span
    a_mu: Result
    windows: dict[str, Result]
    # The largest of any average in it, if it has one.
    scale_factor: float | None
    factor: float


class Compilation(NamedTuple):
    """The sum of each channel's tables, and of all those; then each other piece, and everything."""

    channels: list[Sum]
    measured: Sum
    others: list[Sum]
    whole: Sum

    @property
    def rows(self) -> list[Sum]:
        """All sums, without those that only repeat the one before."""
        measured = [self.measured] if len(self.channels) > 1 and self.others else []
        return [*self.channels, *measured, *self.others, self.whole]

    @property
    def missing(self) -> list[Message]:
        return [message for message in messages_of(self.whole.a_mu) if message.kind == "coverage"]

    @property
    def tensions(self) -> list[Message]:
        return [message for message in messages_of(self.whole.a_mu) if message.kind == "tension"]


def is_compilation(config: Config) -> bool:
    return config.theory.order == SPECTRUM and bool(config.tables_of_pieces)


def measured_share(theory: Theory) -> float:
    """Return the share of the whole a_μ that comes from tables."""
    if theory.order != SPECTRUM or not theory.table_sets:
        return 0.0
    a_mu = Model(theory).a_mu()
    return sum(a_mu.orders.get(name, 0.0) for name in theory.table_sets) / (a_mu.value or 1)


def pieces_by_channel(theory: Theory) -> dict[str, list[str]]:
    """Return the names of the pieces that are tables. One whose channel has no name goes by its own."""
    groups: dict[str, list[str]] = {}
    for name, piece in theory.spectrum.pieces.items():
        if piece.status == "measured":
            channel = INCLUSIVE if piece.channel == "all" else piece.channel
            groups.setdefault(channel or f"piece {name}", []).append(name)
    return groups


def only(theory: Theory, names: Collection[str]) -> Theory:
    """Return the theory whose spectrum has these pieces alone."""
    assert theory.spectrum_definition is not None
    return theory.with_spectrum(pieces={name: theory.spectrum_definition.pieces[name] for name in names})


def common_factor(theory: Theory, names: Collection[str]) -> float:
    """Return the `factor` of these pieces if all have the same, and else 1."""
    first, *others = {mean(theory.inputs.get(f"{name}.factor", 1.0)) for name in names}
    return 1.0 if others else first


def _sum(config: Config, label: str, names: Collection[str]) -> Sum:
    theory = only(config.theory, names)
    model = Model(theory)
    scale_factors = [
        data.largest_scale_factor(theory.spectrum.pieces[name].span)
        for name, data in theory.table_sets.items()
        if len(data.tables) > 1
    ]
    return Sum(
        label,
        theory.spectrum.span,
        model.a_mu(),
        {window: model.window(window) for window in config.settings.windows},
        max(scale_factors, default=None),
        common_factor(theory, names),
    )


def _added(label: str, sums: Sequence[Sum]) -> Sum:
    def total(results: Iterable[Result]) -> Result:
        return judged(
            reduce(Linearised.plus, (linearised(x)._replace(messages=tuple(doubts_of(x))) for x in results))
        )

    span = Span(min(x.span.lowest for x in sums), max(x.span.highest for x in sums))
    windows = {name: total(x.windows[name] for x in sums) for name in sums[0].windows}
    return Sum(label, span, total(x.a_mu for x in sums), windows, None, 1.0)


def compilation_of(config: Config) -> Compilation:
    pieces = config.theory.spectrum.pieces
    channels = [_sum(config, channel, names) for channel, names in pieces_by_channel(config.theory).items()]
    taken = {x.name for x in channels} | {"all"}
    others = [
        _sum(config, f"piece {name}" if name in taken else name, [name])
        for name, piece in pieces.items()
        if piece.status != "measured"
    ]
    # Only the spectrum as a whole knows what it lacks.
    whole = _added("all", channels + others)._replace(a_mu=config.model.a_mu())
    return Compilation(channels, _added(counted(len(channels), "channel"), channels), others, whole)


def left_out_of_averages(config: Config) -> "list[LeftOut]":
    """List where the pieces' averages do without a table, within the range of each piece."""
    theory = config.theory
    return [
        x._replace(span=span)
        for name, data in theory.table_sets.items()
        for x in data.left_out
        if (span := x.span.within(theory.spectrum.pieces[name].span))
    ]


def tensions_in_averages(config: Config) -> "list[Tension]":
    return [tension for data in config.theory.table_sets.values() for tension in data.tensions]
