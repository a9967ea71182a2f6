"""The volume corrections of boxes, with the methods side by side."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from hvpapp.analysis.configs.result_keys import A_MU_UNIT
from hvpapp.analysis.lattice.ensemble import EnsembleAnalysis
from hvpapp.analysis.runs.volume import SideBySide
from hvpapp.base.messages import Message
from hvpapp.base.wording import in_words
from hvpapp.observables.common.constants import HBAR_C
from hvpapp.observables.uncertainty.linearised import ORDERS
from hvpapp.observables.uncertainty.numbers import mean
from hvpapp.observables.volume.methods import METHODS
from hvpapp.output import symbols
from hvpapp.output.media.latex import literal
from hvpapp.output.reports import captions
from hvpapp.output.reports.captions import IN_UNITS
from hvpapp.output.reports.ensembles import SAID_OF_METHODS, geometries, parts_of
from hvpapp.output.result_entry import result_entry
from hvpapp.output.standing import (
    BRACKETS,
    ERRORS,
    UNKNOWN_TRUNCATION,
    has_unknown_truncation,
    lines_of_notes,
    notes_on,
    rounded,
)
from hvpapp.output.table import Block, Column, Note, Quoted, Table, heading

_SIGN = "Add each correction to the lattice result: it is infinite volume minus box."


def _geometry(analysis: EnsembleAnalysis) -> dict[str, float | None]:
    return {
        "mass": analysis.theory.mass,
        "decay_constant": analysis.theory.decay_constant,
        "L": mean(analysis.ensemble.L),
        "T": None if analysis.T is None else mean(analysis.T),
    }


def _title(name: str, analysis: EnsembleAnalysis) -> str:
    theory = analysis.theory
    L = mean(analysis.ensemble.L)
    facts = [
        f"M = {1000 * theory.mass:.4g} MeV",
        f"F = {1000 * theory.decay_constant:.4g} MeV",
        f"L = {L:.4g} fm, ML = {theory.mass * L / HBAR_C:.2f}",
    ]
    if analysis.T is not None:
        facts.append(f"T = {mean(analysis.T):.4g} fm")
    if analysis.ensemble.tastes:
        facts.append("tastes")
    return f"{name}: {', '.join(facts)}"


def as_document(tables: Mapping[str, SideBySide]) -> dict[str, Any]:
    return {
        name: _geometry(table.analysis)
        | {
            "sign": "infinite volume minus box",
            "corrections": {
                window: {method: result_entry(result) for method, result in results.items()}
                for window, results in table.results.items()
            },
            "parts": {window: parts_of(table.analysis, window) for window in table.results},
            "failed": table.failures,
        }
        for name, table in tables.items()
    }


def _of_box(name: str, methods: SideBySide) -> Table:
    """Set out the methods, then the separate terms of the series, and what L, T and the tastes add."""
    by_window = list(methods.results.values())
    table = Table.plain(f"{methods.analysis.flavour}\nin 1e-10", *methods.results)
    table.title = heading(_title(name, methods.analysis))
    for method in methods.methods:
        table.add_row(method, *(Quoted(results.get(method), A_MU_UNIT) for results in by_window))
    terms = [next((x[order].orders for order in reversed(ORDERS) if order in x), {}) for x in by_window]
    parts = [parts_of(methods.analysis, window) for window in methods.results]
    rows = {f"{order} term": [x.get(order) for x in terms] for order in ORDERS}
    for cause in dict.fromkeys(cause for x in parts for cause in x):
        rows[f"from {cause}"] = [x.get(cause) for x in parts]
    table.add_row()
    for label, values in rows.items():
        table.add_row(label, *(rounded(x, A_MU_UNIT, 3) for x in values), style="dim")
    return table


def _notes(name: str, methods: SideBySide, windows: Iterable[str]) -> list[Note]:
    notes = []
    for window in windows:
        for method, result in methods.results[window].items():
            notes += notes_on(name, result, SAID_OF_METHODS)
            if has_unknown_truncation(result):
                notes.append(Note(name, Message(f"for {method}, {UNKNOWN_TRUNCATION}")))
    return notes


def _for_paper(boxes: Mapping[str, SideBySide]) -> Iterator[Table]:
    """Give one table for each window, with a row for each box."""
    yield replace(geometries({name: x.analysis for name, x in boxes.items()}), is_for_terminal=False)
    own = in_words([method for method, traits in METHODS.items() if not traits.is_published])
    columns = [Column("ensemble"), *(Column(x, symbols.METHODS.get(x, x)) for x in METHODS)]
    for n, window in enumerate(next(iter(boxes.values())).results):
        caption = f"The volume correction to {symbols.window(window, literal)}, {IN_UNITS}, by method."
        caption += f" {captions.of_windows([window], next(iter(boxes.values())).analysis.theory)}".rstrip()
        if n == 0:
            caption += f" It is infinite volume minus box. {ERRORS} "
            caption += (
                f"The last three are models; H--P is Hansen--Patella. {literal(own)} are not published."
            )
        table = Table(columns, caption=caption, is_for_terminal=False)
        for name, methods in boxes.items():
            cells = (Quoted(methods.results[window].get(method), A_MU_UNIT) for method in METHODS)
            table.add_row(name, *cells, subject=name)
            table.notes += _notes(name, methods, [window])
        yield table


def of_methods(boxes: Mapping[str, SideBySide]) -> Iterator[Block]:
    yield from _for_paper(boxes)
    for name, methods in boxes.items():
        yield from (_of_box(name, methods), "")
    notes = [note for name, methods in boxes.items() for note in _notes(name, methods, methods.results)]
    for name, methods in boxes.items():
        for cause in dict.fromkeys(methods.failures.values()):
            failed = [method for method, own in methods.failures.items() if own == cause]
            notes.append(Note(name, Message(f"{in_words(failed)} cannot be used: {cause}")))
    yield from (_SIGN, BRACKETS, *lines_of_notes(notes, list(boxes)))
    for methods in boxes.values():
        if any(parts_of(methods.analysis, window) for window in methods.results):
            yield f"  the rows that start with 'from' add up to {methods.analysis.volume_method}"
            break
    yield from ("", "The methods; the last three are models with fitted inputs")
    yield from (f"  {method}: {traits.standing}" for method, traits in METHODS.items())
