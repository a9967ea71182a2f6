"""The theory's results as text for the terminal."""

from collections.abc import Collection

from hvpapp.analysis.configs.result_keys import A_MU_UNIT, Results
from hvpapp.analysis.runs.selection import Selection
from hvpapp.base.messages import Message
from hvpapp.observables.theory.theory import Theory
from hvpapp.output.cells import (
    DOUBTED_PREDICTION,
    STANDING,
    column_headings,
    figures,
    label,
    standing_of,
    term_columns,
    total_text,
)
from hvpapp.output.notes import BRACKETS, line_of_folded, notes
from hvpapp.output.terminal import Styled, TerminalTable, heading, plain_table, show

_RESUMMED = heading("Where the series fails: two pions through the ρ, from a model", "cyan")


def _table(results: Results) -> TerminalTable:
    """Set out each result with its errors and its terms. A column that says nothing is left out."""
    terms = term_columns(results.values())
    has_truncation = any(result.truncation_error != 0 for result in results.values())
    errors = ["inputs", "truncation"] if has_truncation else []
    digits = 4 if len(results) == 1 else 3
    table = plain_table("", "result", *errors, *terms)
    for key, result in results.items():
        cells = []
        if has_truncation:
            cells.append(figures(result.error, key.scale, 2))
            cells.append(figures(result.truncation_error, key.scale, 2) or "unknown")
        cells += [figures(result.orders.get(term), key.scale, digits) for term in terms]
        table.add_row(label(key, result), Styled(total_text(result, key.scale), "bold"), *cells)
    return table


def _footer(results: Results, theory: Theory) -> str:
    sentences = [BRACKETS]
    if any(result.truncation_error is None for result in results.values()):
        sentences.append("Where the latter is unknown, the bracket is not the whole error.")
    if term_columns(results.values()):
        sentences.append("NLO, NNLO and N3LO are the separate terms.")
    if theory.traits.is_series and not theory.final_state_radiation:
        sentences.append("No result includes final-state radiation.")
    return " ".join(sentences)


def _contact_terms(theory: Theory) -> str:
    if theory.chiral.lacks_contact_terms:
        return "contact terms, which are zero here"
    if "Pi1" in theory.inputs:
        return "matched contact terms"
    return "estimated contact terms"


def _definitions(results: Results) -> list[Styled]:
    if any(key.kind == "moment" for key in results):
        return [Styled("  Pi1, Pi2 and so on are the Taylor moments Πₙ in −Π̂(−Q²) = Σ Πₙ Q²ⁿ.", "dim")]
    return []


def _line_of_closed(closed: Results, theory: Theory) -> str:
    return (
        "Zero and not shown, since their default cutoffs lie below threshold at "
        f"M = {1000 * theory.mass:.5g} MeV: {', '.join(key.name for key in closed)}. "
        "A cutoff such as `sqrt_s_max: 2.2 M` follows the mass."
    )


def show_selection(selection: Selection, theory: Theory, said: Collection[Message] = ()) -> None:
    """Print the results with their notes, but not those that have been `said` already."""
    shown = selection.shown
    for standing in (DOUBTED_PREDICTION, *STANDING.values()):
        if group := {key: result for key, result in shown.items() if standing_of(result) == standing}:
            title = standing.heading.format(_contact_terms(theory))
            show(heading(title, standing.colour), _table(group), *_definitions(group), "")
    if lines := notes(((key.name, result) for key, result in shown.items()), said=said):
        show("Notes", *lines, "")
    if resummed := selection.resummed:
        lines = notes(((key.name, result) for key, result in resummed.items()), ("model", "radiation"))
        show(_RESUMMED, _table(resummed), *lines, "")
    if selection.closed:
        show(_line_of_closed(selection.closed, theory))
    if selection.folded:
        show(line_of_folded(selection.folded))
    if selection.unasked:
        show(Styled(f"--all also shows {len(selection.unasked)} results of the theory alone.", "dim"))
    if shown or resummed:
        show(Styled(_footer(shown, theory), "dim"))


def show_results(results: Results, theory: Theory) -> None:
    show_selection(Selection(results, {}, {}, {}, {}), theory)


def show_budget(results: Results) -> None:
    budgets = [result.budget for result in results.values()]
    largest = {name: max(x.get(name, 0) for x in budgets) for budget in budgets for name in budget}
    table = plain_table("input", *column_headings("error", results))
    for name in sorted(largest, key=lambda name: -largest[name]):
        if largest[name]:
            table.add_row(name, *(figures(budget.get(name), A_MU_UNIT, 2) for budget in budgets))
    if table.rows:
        show("", table)
