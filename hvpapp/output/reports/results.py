"""The theory's results, each with its errors and its terms."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import partial

from hvpapp.analysis.configs.result_keys import A_MU_UNIT, ResultKey, Results
from hvpapp.analysis.runs.selection import Selection
from hvpapp.analysis.tables.compilation import measured_share
from hvpapp.base.messages import Kind, Message
from hvpapp.base.wording import in_words, with_unit
from hvpapp.observables.theory import anomaly
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.linearised import ORDERS
from hvpapp.observables.uncertainty.result import Result, is_reliable, known_error
from hvpapp.output import symbols
from hvpapp.output.media.latex import literal
from hvpapp.output.reports import captions
from hvpapp.output.result_entry import doubts_text
from hvpapp.output.standing import (
    BRACKETS,
    DOUBTED_PREDICTION,
    ERRORS,
    STANDING,
    footnotes_on,
    lines_of_notes,
    notes_on,
    rounded,
    standing_of,
)
from hvpapp.output.symbols import Definition
from hvpapp.output.table import (
    Block,
    Cell,
    Column,
    Media,
    Note,
    Quoted,
    Row,
    Table,
    Words,
    aside,
    for_files,
    heading,
)

Definitions = Mapping[ResultKey, Definition]
HVP = "Hadronic vacuum polarization"
_RESUMMED = "Where the series fails: two pions through the ρ"


def term_columns(results: Iterable[Result]) -> list[str]:
    """Return the chiral orders that these results have."""
    return list(dict.fromkeys(term for result in results for term in result.orders if term in ORDERS))


def unit_of(key: ResultKey, result: Result) -> str:
    return "1e-10" if key.is_a_mu else result.unit


def _name(key: ResultKey, result: Result, definition: Definition | None) -> Words:
    unit = "$10^{-10}$" if key.is_a_mu else symbols.unit(result.unit)
    tex = with_unit(symbols.result(key, literal, definition), unit)
    return Words(with_unit(key.name, unit_of(key, result)), tex=tex)


def result_cells(
    key: ResultKey,
    result: Result,
    definition: Definition | None = None,
    *,
    errors: Media = Media.FILE,
    terms: Collection[str] = (),
    digits: int = 4,
) -> dict[Column, Cell]:
    """Set out one result. `errors` says where those are given apart, and `terms` which ones people see."""
    truncation = rounded(result.truncation_error, key.scale, 2)
    cells: dict[Column, Cell] = {
        Column("", "Quantity", media=Media.PEOPLE): _name(key, result, definition),
        **for_files({"name": key.name, "unit": result.unit}),
        Column("result", key="value", style="bold"): Quoted(result, key.scale, "headed"),
        Column("inputs", key="error", media=errors): rounded(result.error, key.scale, 2),
        Column("truncation", key="truncation_error", media=errors): truncation._replace(
            text=truncation.text or "unknown"
        ),
        **for_files({"numerical_error": result.numerical_error}),
    }
    for term, value in result.orders.items():
        media = Media.ALL if term in terms else Media.FILE
        cells[Column(term, symbols.ORDERS.get(term, term), media=media)] = rounded(value, key.scale, digits)
    return cells | for_files(
        {
            "status": result.status,
            "total_error": result.total_error,
            "known_error": known_error(result),
            "doubts": doubts_text(result),
        }
    )


def _in_terminal(results: Results, title: Words) -> Table:
    """Set out results for the terminal, without the columns that would say nothing."""
    has_truncation = any(result.truncation_error != 0 for result in results.values())
    errors = Media.TERMINAL if has_truncation else Media.FILE
    terms = term_columns(results.values())
    digits = 4 if len(results) == 1 else 3
    rows = [
        Row(result_cells(*x, errors=errors, terms=terms, digits=digits), x[0].name) for x in results.items()
    ]
    return Table(rows=rows, title=title)


def _terms_for_paper(results: Results) -> list[str]:
    return term_columns(x for x in results.values() if is_reliable(x) and x.status != "leading")


def for_paper(caption: str, results: Results, definitions: Definitions, of_a_model: str = "") -> Table:
    terms = _terms_for_paper(results)
    table = Table(caption=caption, is_for_terminal=False)
    for key, result in results.items():
        table.rows.append(Row(result_cells(key, result, definitions[key], terms=terms), key.name))
        table.notes += footnotes_on(key.name, result, of_a_model)
    return table


def caption_of(subject: str, theory: Theory, results: Results, definitions: Definitions) -> str:
    inputs = symbols.masses(theory).replace("FSR", "final-state radiation")
    sentences = [f"{subject} at {inputs}.", captions.of_results(results, theory), ERRORS]
    if any(definitions[key].get("qed", "LO") != "LO" for key in results):
        sentences.append(r"A superscript NLO or NNLO on $a_\mu$ is its order in QED.")
    if terms := _terms_for_paper(results):
        sentences.append(f"{literal(in_words(terms))} are the separate terms of the chiral series.")
    return " ".join(filter(None, sentences))


def budget_table(results: Results) -> Table:
    budgets = (
        {"name": key.name, "value": x.value, **x.budget, "truncation": x.truncation_error}
        for key, x in results.items()
    )
    return Table(rows=[Row(for_files(cells)) for cells in budgets], file="budget", is_for_terminal=False)


def in_files(results: Results) -> list[Table]:
    rows = [Row(result_cells(key, result)) for key, result in results.items()]
    return [Table(rows=rows, file="results", is_for_terminal=False), budget_table(results)]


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


def _share_in_words(theory: Theory) -> str:
    if share := measured_share(theory):
        # A sum that has any model in it is never called wholly measured.
        return f"{min(round(100 * share), 99)} % of the whole a_μ is measured"
    return ""


def _definitions(results: Results) -> list[Words]:
    if any(key.kind == "moment" for key in results):
        return [aside("  Pi1, Pi2 and so on are the Taylor moments Πₙ in −Π̂(−Q²) = Σ Πₙ Q²ⁿ.")]
    return []


def _line_of_closed(closed: Results, theory: Theory) -> str:
    return (
        "Zero and not shown, since their default cutoffs lie below threshold at "
        f"M = {1000 * theory.mass:.5g} MeV: {', '.join(key.name for key in closed)}. "
        "A cutoff such as `sqrt_s_max: 2.2 M` follows the mass."
    )


def line_of_folded(keys: Iterable[ResultKey]) -> Words:
    return aside(f"With no reliable error, and shown by --all: {', '.join(key.name for key in keys)}.")


def _notes(results: Results, without: Collection[Kind] = ()) -> list[Note]:
    return [note for key, result in results.items() for note in notes_on(key.name, result, without)]


def of_selection(selection: Selection, theory: Theory, said: Collection[Message] = ()) -> Iterator[Block]:
    """Give the results by their standing, with their notes, but not those that have been `said` already."""
    shown = selection.shown
    for standing in (DOUBTED_PREDICTION, *STANDING.values()):
        if group := {key: result for key, result in shown.items() if standing_of(result) == standing}:
            title = heading(standing.heading.format(_contact_terms(theory)), standing.colour)
            if standing == STANDING["model"] and (share := _share_in_words(theory)):
                title = heading(f"From data and theory: {share}", standing.colour)
            yield _in_terminal(group, title)
            yield from _definitions(group)
            yield ""
    unsaid = [note for note in _notes(shown) if note.message not in said]
    if lines := lines_of_notes(unsaid, [key.name for key in shown]):
        yield from ("Notes", *lines, "")
    if selection.resummed:
        table = _in_terminal(selection.resummed, heading(f"{_RESUMMED}, from a model", "cyan"))
        table.notes = _notes(selection.resummed, ("model", "radiation"))
        yield from (table, "")
    if selection.closed:
        yield _line_of_closed(selection.closed, theory)
    if selection.folded:
        yield line_of_folded(selection.folded)
    if selection.unasked:
        yield aside(f"--all also shows {len(selection.unasked)} results of the theory alone.")
    if shown or selection.resummed:
        yield aside(_footer(shown, theory))


def quotable_for_paper(
    shown: Results, resummed: Results, theory: Theory, definitions: Definitions
) -> Iterator[Table]:
    leading = {key: result for key, result in shown.items() if result.status == "leading"}
    others = {key: result for key, result in shown.items() if is_reliable(result) and key not in leading}
    groups = {HVP: others, f"Leading terms of the {HVP.lower()}": leading, literal(f"{_RESUMMED},"): resummed}
    share = _share_in_words(theory)
    for subject, results in groups.items():
        yield for_paper(caption_of(subject, theory, results, definitions), results, definitions, share)


def of_results(results: Results, theory: Theory) -> Iterator[Block]:
    return of_selection(Selection(results, {}, {}, {}, {}), theory)


def _by_result(first: str, quantity: str, keys: Collection[ResultKey]) -> Table:
    """Make a table with one column for each a_μ. A single one needs no name."""
    if len(keys) == 1:
        return Table.plain(first, f"{quantity} [1e-10]")
    return Table.plain(first, *(f"{key.name}\n{quantity} [1e-10]" for key in keys))


def terms_and_budget(results: Results) -> Iterator[Block]:
    """List the pieces or the classes of diagrams that some a_μ are the sum of, and their errors by input."""
    terms = dict.fromkeys(name for result in results.values() for name in result.orders)
    if len(terms) > 1 and not terms.keys() & set(ORDERS):
        table = _by_result("term", "value", results)
        for name in terms:
            table.add_row(name, *(rounded(x.orders.get(name), A_MU_UNIT, 5) for x in results.values()))
        yield from ("", table)
    budgets = [result.budget for result in results.values()]
    largest = {name: max(x.get(name, 0) for x in budgets) for budget in budgets for name in budget}
    table = _by_result("input", "error", results)
    for name in sorted(filter(largest.get, largest), key=lambda name: -largest[name]):
        table.add_row(name, *(rounded(budget.get(name), A_MU_UNIT, 2) for budget in budgets))
    if table.rows:
        yield from ("", table)


def for_the_lepton(blocks: Iterable[Block], theory: Theory) -> list[Block]:
    """Head all tables with the anomaly of the theory's own lepton."""
    if anomaly.is_muon(theory):
        return list(blocks)
    reword = partial(symbols.for_the_lepton, theory=theory)
    return [x.reworded(reword) if isinstance(x, Table) else x for x in blocks]
