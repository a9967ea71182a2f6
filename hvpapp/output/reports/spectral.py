"""R at single energies, as text for the terminal and as JSON."""

from collections.abc import Sequence
from typing import Any

from hvpapp.analysis.theory.spectral import AtEnergy
from hvpapp.base.messages import FROM_THE_TERMS, Message
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.result import Result, is_reliable, messages_of
from hvpapp.output.media.terminal import show
from hvpapp.output.reports.results import term_columns
from hvpapp.output.result_entry import result_entry
from hvpapp.output.standing import BRACKETS, UNKNOWN_TRUNCATION, lines_of_notes, rounded, standing_of
from hvpapp.output.table import Note, Quoted, Table, aside, heading

_SYMBOLS = {"all": "R", "2pi": "R_2π", "4pi": "R_4π"}
# Beyond so many points, each gets a row and not a table.
_MOST_TABLES = 3


def as_document(points: Sequence[AtEnergy]) -> list[dict[str, Any]]:
    return [
        {
            "t": point.t,
            "s": point.s,
            "sqrt_s": point.energy,
            "values": {channel: result_entry(result) for channel, result in point.by_channel.items()},
        }
        for point in points
    ]


def _name(channel: str) -> str:
    return _SYMBOLS.get(channel, channel)


def _by_order(point: AtEnergy) -> Table:
    terms = term_columns(point.by_channel.values())
    table = Table.plain("", "result", *terms, "standing")
    for channel, result in point.by_channel.items():
        value = Quoted(result, 1, "marked")
        orders = [rounded(result.orders.get(term), 1, 4) for term in terms]
        standing = standing_of(result).name if is_reliable(result) else ""
        table.add_row(_name(channel), value, *orders, standing)
    return table


def _by_energy(points: Sequence[AtEnergy]) -> Table:
    channels = list(dict.fromkeys(channel for point in points for channel in point.by_channel))
    table = Table.plain("√s [GeV]", "t", *map(_name, channels))
    for point in points:
        results = point.by_channel
        cells = [Quoted(results[x], 1, "marked") if x in results else "" for x in channels]
        table.add_row(f"{point.energy:.6g}", f"{point.t:.6g}", *cells)
    return table


def _messages(result: Result) -> list[Message]:
    if result.status == "zero":
        return []
    messages = [message for message in messages_of(result) if message.kind not in FROM_THE_TERMS]
    if not is_reliable(result):
        messages.append(Message("what is marked unreliable lies outside the range of the theory"))
    if result.truncation_error is None:
        messages.append(Message(UNKNOWN_TRUNCATION))
    return messages


def _origin(theory: Theory) -> str:
    text = f"M = {1000 * theory.mass:.7g} MeV, at order {theory.order}."
    if theory.factor != 1:
        text += f" All are times 10/9, for {theory.normalisation}."
    if theory.traits.is_series:
        text += " R follows from the amplitude of arXiv:2603.15252; its channels are derived here."
    elif not theory.traits.is_whole:
        text += " In this model R is R_2π alone."
    return text


def show_spectral(points: Sequence[AtEnergy], theory: Theory) -> None:
    if len(points) > _MOST_TABLES:
        show(_by_energy(points), "")
    else:
        for point in points:
            show(heading(f"√s = {point.energy:.6g} GeV, t = {point.t:.10g}"), _by_order(point), "")
    named = [(_name(channel), result) for point in points for channel, result in point.by_channel.items()]
    said = [Note(name, message) for name, result in named for message in _messages(result)]
    show(*lines_of_notes(said, list(dict.fromkeys(name for name, _ in named))))
    show(aside(f"{_origin(theory)} {BRACKETS}"))
