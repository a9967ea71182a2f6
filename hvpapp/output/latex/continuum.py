"""The tables of the continuum limit: its budget, its flavours, and its comparison with a spectrum."""

from collections.abc import Iterable, Iterator, Mapping

from hvpapp.analysis.configs.result_keys import LATTICE_ANOMALY, Results
from hvpapp.analysis.lattice.continuum import Continuum, FlavourSum
from hvpapp.analysis.lattice.study import LatticeStudy
from hvpapp.analysis.lattice.with_spectrum import WithSpectrum
from hvpapp.base.messages import Message
from hvpapp.observables.theory import anomaly
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.result import Result, doubts_of, known_error
from hvpapp.output import continuum_report, symbols
from hvpapp.output.latex.lattice import IN_UNITS, row_with_dashes
from hvpapp.output.latex.table import LatexTable, Row, literal, number
from hvpapp.output.notes import merged


def _table(caption: str, windows: Iterable[str]) -> LatexTable:
    return LatexTable(caption, ["", *(symbols.window(window, literal) for window in windows)])


def _row(name: str, results: Mapping[str, Result], windows: Iterable[str], notes: Iterable[str] = ()) -> Row:
    cells = {
        window: "---" if x.status == "beyond" else number(continuum_report.with_known_error(x))
        for window, x in results.items()
    }
    return row_with_dashes(literal(name), [cells.get(window, "") for window in windows], list(notes))


def _notes(said: Iterable[tuple[str, Message]], windows: Iterable[str]) -> list[str]:
    """Name the windows that each message is about. A paper needs the doubts too."""
    remarks = [(window, Message(message.text)) for window, message in said]
    return [line.strip().removeprefix("all: ") for line in merged(remarks, list(windows))]


def _row_of_sums(name: str, sums: Mapping[str, FlavourSum]) -> Row:
    said = [(window, x) for window, total in sums.items() for x in continuum_report.sum_messages(total)]
    return _row(name, {window: total.result for window, total in sums.items()}, sums, _notes(said, sums))


def _of_budget(sums: Mapping[str, FlavourSum], theory: Theory) -> LatexTable:
    caption = (
        f"The continuum limit {IN_UNITS}, and its error by source. It holds in infinite volume and at "
        rf"$M_\pi$ = {1000 * theory.mass:.5g} MeV, and its corrections rest on a model of two pions."
    )
    table = _table(caption, sums)
    table.rows.append(_row_of_sums("continuum", sums))
    for n, (source, errors) in enumerate(continuum_report.budget_cells(sums).items()):
        cells = [number(x) if sums[window].result.status != "beyond" else "" for window, x in errors.items()]
        table.rows.append(Row([source, *cells], has_rule_above=n == 0))
    return table


def _of_flavours(continuum: Continuum) -> LatexTable:
    sums = continuum.sums
    table = _table(f"The continuum limit by flavour, {IN_UNITS}.", sums)
    total = _row_of_sums("sum", sums)._replace(has_rule_above=True)
    for name, own in continuum_report.parts_by_window(continuum).items():
        # With the same notes in each row, they need no letters.
        table.rows.append(_row(name.replace("_", " "), own, sums, total.notes))
    table.rows.append(total)
    return table


def _of_comparison(continuum: Continuum, with_spectrum: WithSpectrum, results: Results) -> LatexTable:
    rows = continuum_report.compared(continuum, with_spectrum, results)
    windows = list(rows.spectrum)
    caption = (
        f"The lattice beside a spectrum, {IN_UNITS}. A hybrid is the whole $a_\\mu$, from the lattice within "
        "that window and from the spectrum beyond it."
    )
    table = _table(caption, windows)
    if windows:
        notes = _notes([(window, x) for window, x in rows.said if window in windows], windows)
        table.rows = [
            _row("lattice", {window: total.result for window, total in continuum.sums.items()}, windows),
            _row("spectrum", rows.spectrum, windows, notes),
            Row([r"difference in $\sigma$", *(number(rows.pulls.get(window, "")) for window in windows)]),
        ]
    if rows.hybrids:
        table.rows.append(_row("hybrid", rows.hybrids, windows)._replace(has_rule_above=True))
    return table


def _of_anomaly(result: Result, *, has_spectrum: bool) -> LatexTable:
    caption = (
        f"The muon's whole anomaly {IN_UNITS}. The HVP beyond leading order is from "
        f"{'the spectrum' if has_spectrum else 'the white paper'}, and the other parts are from "
        "arXiv:2505.21476."
    )
    rows = {"with this lattice": (result.value, known_error(result))} | anomaly.PUBLISHED
    own, *published = (Row([name, number(continuum_report.anomaly_text(*x))]) for name, x in rows.items())
    doubts = [message.text for message in doubts_of(result)]
    return LatexTable(caption, ["", r"$a_\mu$"], [own._replace(notes=doubts), *published])


def of_continuum(study: LatticeStudy, results: Results, theory: Theory) -> Iterator[LatexTable]:
    continuum = study.continuum
    if continuum is None or not continuum.sums:
        return
    if continuum.has_parts:
        yield _of_flavours(continuum)
    yield _of_budget(continuum.sums, theory)
    if study.with_spectrum:
        yield _of_comparison(continuum, study.with_spectrum, results)
    if LATTICE_ANOMALY in results and results[LATTICE_ANOMALY].status != "beyond":
        yield _of_anomaly(results[LATTICE_ANOMALY], has_spectrum=study.with_spectrum is not None)
