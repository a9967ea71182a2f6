"""The theory's results as text for the terminal."""

from hvpapp.analysis.result_keys import A_MU_UNIT, Results
from hvpapp.analysis.selection import Selection
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.result import Result
from hvpapp.output.cells import STANDING, figures, label, term_columns, total_text
from hvpapp.output.notes import BRACKETS, line_of_folded, notes
from hvpapp.output.terminal import Styled, Table, heading, plain_table, show

_RESUMMED = heading("Where the series fails: two pions through the ρ, from a model", "cyan")


def _table(results: Results) -> Table:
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


def show_selection(selection: Selection, theory: Theory) -> None:
    shown = selection.shown
    contact = "matched" if "Pi1" in theory.inputs else "estimated"
    for status, standing in STANDING.items():
        if group := {key: result for key, result in shown.items() if result.status == status}:
            show(heading(standing.heading.format(contact), standing.colour), _table(group), "")
    if remarks := notes((key.name, result) for key, result in shown.items()):
        show("Notes", *remarks, "")
    if resummed := selection.resummed:
        remarks = notes(((key.name, result) for key, result in resummed.items()), ("model", "radiation"))
        show(_RESUMMED, _table(resummed), *remarks, "")
    if selection.folded:
        show(line_of_folded(selection.folded))
    if selection.unasked:
        show(Styled(f"--all also shows {len(selection.unasked)} results of the theory alone.", "dim"))
    if shown or resummed:
        show(Styled(_footer(shown, theory), "dim"))


def show_results(results: Results, theory: Theory) -> None:
    show_selection(Selection(results, {}, {}, {}), theory)


def show_budget(result: Result) -> None:
    table = plain_table("input", "error [1e-10]")
    for name, error in sorted(result.budget.items(), key=lambda item: -item[1]):
        if error:
            table.add_row(name, figures(error, A_MU_UNIT, 2))
    if table.rows:
        show("", table)
