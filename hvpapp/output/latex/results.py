"""The tables of a run, and that of single results."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from hvpapp.analysis.configs.result_keys import A_MU_UNIT, ResultKey, Results
from hvpapp.analysis.runs.results import lattice_of
from hvpapp.analysis.runs.run import Run
from hvpapp.analysis.runs.selection import folded_tables, select
from hvpapp.analysis.tables.compilation import compilation_of, is_compilation
from hvpapp.analysis.tables.pieces import a_mu_by_piece
from hvpapp.observables.spectrum.source import SPECTRUM
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.result import Result, messages_of
from hvpapp.output import symbols
from hvpapp.output.cells import STANDING, figures, term_columns
from hvpapp.output.latex.compilation import of_compilation
from hvpapp.output.latex.table import ERRORS, LatexTable, Row, document, literal, number, quoted
from hvpapp.output.spectrum_report import range_text
from hvpapp.output.symbols import Definition


def _notes(result: Result) -> list[str]:
    notes = [message.text for message in messages_of(result) if message.kind != "advice"]
    if result.status == "beyond":
        return ["not quoted, since it lies outside the range of the theory", *notes]
    if result.status not in ("prediction", "model", "measured", "leading"):
        notes.insert(0, STANDING[result.status].name)
    if result.status == "model" and not any(message.kind == "model" for message in messages_of(result)):
        notes.insert(0, "from a model")
    if result.truncation_error is None:
        notes.append("the error leaves out the truncation of the series")
    return notes


def _name(key: ResultKey, result: Result, definition: Definition) -> str:
    name = symbols.result(key, literal, definition)
    if key.is_a_mu:
        return rf"{name} [$10^{{-10}}$]"
    if result.unit:
        return f"{name} [{symbols.unit(result.unit)}]"
    return name


def _of_results(
    caption: str, results: Results, theory: Theory, definitions: Mapping[ResultKey, Definition]
) -> LatexTable:
    terms = term_columns(result for result in results.values() if result.status not in ("beyond", "leading"))
    headings = ["Quantity", "Result", *(symbols.ORDERS.get(term, term) for term in terms)]
    table = LatexTable(f"{caption} at {symbols.masses(theory)}. {ERRORS}", headings)
    for key, result in results.items():
        cells = [number(figures(result.orders.get(term), key.scale, 4)) for term in terms]
        table.rows.append(
            Row([_name(key, result, definitions[key]), quoted(result, key.scale), *cells], _notes(result))
        )
    return table


def _of_pieces(theory: Theory, pieces: Mapping[str, Result], whole: Result) -> LatexTable:
    caption = rf"The hadronic $a_\mu$ at leading order in QED, by piece. {ERRORS}"
    table = LatexTable(caption, ["Piece", r"$\sqrt{s}$ [GeV]", r"$a_\mu$ [$10^{-10}$]"])
    spectrum = theory.spectrum
    for name, result in pieces.items():
        energies = range_text(spectrum.pieces[name].span)
        table.rows.append(Row([symbols.of_piece(name, literal), energies, quoted(result, A_MU_UNIT)]))
    cells = ["all", range_text(spectrum.span), quoted(whole, A_MU_UNIT)]
    table.rows.append(Row(cells, _notes(whole), has_rule_above=True))
    return table


def _tables(run: Run, shown: Results, resummed: Results, folded: Collection[str]) -> Iterator[LatexTable]:
    theory = run.config.theory
    definitions = {key: symbols.definition_of(key, run.config.settings) for key in run.results}
    if study := run[lattice_of]:
        # Only here, since ensembles bring SciPy with them.
        from hvpapp.output.latex.continuum import of_continuum
        from hvpapp.output.latex.lattice import of_study

        yield from of_continuum(study, run.results, theory)
        yield from of_study(study, run.results, theory)
    if is_compilation(run.config):
        yield from of_compilation(run[compilation_of])
    elif theory.order == SPECTRUM:
        yield _of_pieces(theory, run[a_mu_by_piece], run.config.model.a_mu())
    leading = {key: result for key, result in shown.items() if result.status == "leading"}
    others = {key: result for key, result in shown.items() if key not in leading}
    yield _of_results("Hadronic vacuum polarization", others, theory, definitions)
    yield _of_results("Leading terms of the hadronic vacuum polarization", leading, theory, definitions)
    yield _of_results(r"Where the series fails: two pions through the $\rho$,", resummed, theory, definitions)
    measured = {key: x for key, x in run.results.items() if key.kind == "data" and key.subject not in folded}
    table = LatexTable(
        r"The $a_\mu$ of measured tables, bare and with final-state radiation.", ["Table", "Result"]
    )
    table.rows = [
        Row([_name(key, x, definitions[key]), quoted(x, key.scale)], _notes(x)) for key, x in measured.items()
    ]
    yield table


def of_run(run: Run, warned: Sequence[str] = (), *, everything: bool) -> str:
    """Write what the terminal shows, without what must not be quoted."""
    selection = select(run.config, run.results, run.resummed, everything=everything)
    shown = selection.shown | {key: result for key, result in run.results.items() if key.kind == "anomaly"}
    quotable = {key: result for key, result in shown.items() if result.status != "beyond"}
    left_out = [key.name for key in (*selection.folded, *shown) if key not in quotable]
    comments = [f"Left out, since it has no reliable error: {literal(name)}" for name in left_out]
    comments += [f"Left out, since it lies below threshold: {literal(key.name)}" for key in selection.closed]
    comments += [f"Warning: {literal(text)}" for text in warned]
    folded = folded_tables(run.config, everything=everything)
    return document(_tables(run, quotable, selection.resummed, folded), comments)


def of_results(results: Results, theory: Theory, definitions: Mapping[ResultKey, Definition]) -> str:
    return document([_of_results("Hadronic vacuum polarization", results, theory, definitions)])
