"""The corrections of ensembles as text for the terminal, and as JSON."""

from collections.abc import Iterable, Mapping
from typing import Any

from hvpapp.analysis.configs.result_keys import A_MU_UNIT
from hvpapp.analysis.lattice.ensemble import EnsembleAnalysis
from hvpapp.analysis.lattice.windows import Subject
from hvpapp.analysis.runs.volume import SideBySide
from hvpapp.base.errors import InputError
from hvpapp.base.messages import FROM_THE_TERMS, Kind, Message
from hvpapp.base.wording import in_words
from hvpapp.observables.common.constants import HBAR_C
from hvpapp.observables.uncertainty.linearised import ORDERS
from hvpapp.observables.uncertainty.numbers import mean
from hvpapp.observables.uncertainty.result import messages_of
from hvpapp.observables.volume.methods import METHODS
from hvpapp.output.cells import cell, figures
from hvpapp.output.notes import BRACKETS, UNKNOWN_TRUNCATION, merged
from hvpapp.output.result_entry import result_entry
from hvpapp.output.terminal import Styled, TerminalTable, heading, plain_table, show

# The cells and the list of the methods say these already.
SAID_OF_METHODS: tuple[Kind, ...] = (*FROM_THE_TERMS, "series_method", "model_method", "model")
SIGN = "Add each correction to the lattice result: it is infinite volume minus box."


def _geometry(analysis: EnsembleAnalysis) -> dict[str, float | None]:
    return {
        "mass": analysis.theory.mass,
        "decay_constant": analysis.theory.decay_constant,
        "L": mean(analysis.ensemble.L),
        "T": None if analysis.T is None else mean(analysis.T),
    }


def title(name: str, analysis: EnsembleAnalysis) -> str:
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


def parts_of(analysis: Subject, window: str) -> dict[str, float]:
    try:
        return analysis.volume_parts(window)
    except InputError:
        # The result itself has given the cause.
        return {}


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


def _table(methods: SideBySide) -> TerminalTable:
    """Set out the methods, then the separate terms of the series, and what L, T and the tastes add."""
    by_window = list(methods.results.values())
    table = plain_table(f"{methods.analysis.flavour}\nin 1e-10", *methods.results)
    for method in methods.methods:
        table.add_row(method, *(cell(results.get(method), A_MU_UNIT) for results in by_window))
    terms = [next((x[order].orders for order in reversed(ORDERS) if order in x), {}) for x in by_window]
    parts = [parts_of(methods.analysis, window) for window in methods.results]
    rows = {f"{order} term": [x.get(order) for x in terms] for order in ORDERS}
    for cause in dict.fromkeys(cause for x in parts for cause in x):
        rows[f"from {cause}"] = [x.get(cause) for x in parts]
    table.add_row()
    for name, values in rows.items():
        table.add_row(Styled(name, "dim"), *(Styled(figures(x, A_MU_UNIT, 3), "dim") for x in values))
    return table


def messages_to_show(methods: SideBySide, windows: Iterable[str]) -> list[Message]:
    messages = []
    for window in windows:
        for method, result in methods.results[window].items():
            messages += [message for message in messages_of(result) if message.kind not in SAID_OF_METHODS]
            if result.truncation_error is None and result.status != "beyond":
                messages.append(Message(f"for {method}, {UNKNOWN_TRUNCATION}"))
    return messages


def show_methods(tables: Mapping[str, SideBySide]) -> None:
    for name, methods in tables.items():
        show(heading(title(name, methods.analysis)), _table(methods), "")
    said = [(name, x) for name, methods in tables.items() for x in messages_to_show(methods, methods.results)]
    for name, methods in tables.items():
        for cause in dict.fromkeys(methods.failures.values()):
            failed = [method for method, own in methods.failures.items() if own == cause]
            said.append((name, Message(f"{in_words(failed)} cannot be used: {cause}")))
    show(SIGN, BRACKETS, *merged(said, list(tables)))
    for methods in tables.values():
        if any(parts_of(methods.analysis, window) for window in methods.results):
            show(f"  the rows that start with 'from' add up to {methods.analysis.volume_method}")
            break
    show("", "The methods; the last three are models with fitted inputs")
    show(*(f"  {method}: {traits.standing}" for method, traits in METHODS.items()))
