"""The tables of ensembles: a row for each, and a column for each window or method."""

from collections.abc import Iterator, Mapping

from hvpapp.analysis.configs.result_keys import A_MU_UNIT, ResultKey, Results
from hvpapp.analysis.lattice.ensemble import EnsembleAnalysis
from hvpapp.analysis.lattice.study import LatticeStudy
from hvpapp.analysis.runs.volume import SideBySide
from hvpapp.base.wording import in_words
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.volume.methods import METHODS
from hvpapp.output import lattice_report, symbols, volume_report
from hvpapp.output.latex.table import ERRORS, LatexTable, Row, document, literal, number, quoted

IN_UNITS = "in $10^{-10}$"
_DASH = "a dash stands for a value that failed, or lies outside the range of the theory"


def _geometries(analyses: Mapping[str, EnsembleAnalysis]) -> LatexTable:
    has_samples = any(analysis.histories for analysis in analyses.values())
    headings = ["Ensemble", "$a$ [fm]", r"$M_\pi$ [MeV]", "$L$ [fm]", r"$M_\pi L$", "$T$ [fm]"]
    caption = "The ensembles."
    if has_samples:
        headings += ["$N$", "$B$", r"$\tau_\mathrm{int}$"]
        caption += " The errors hold the autocorrelation of the $N$ samples, smoothed over a width $B$."
    table = LatexTable(caption, headings)
    for name, analysis in analyses.items():
        sizes = lattice_report.geometry_cells(analysis)
        sizes["T"] = sizes["T"] or r"\infty"
        if has_samples:
            sizes |= lattice_report.chain_cells(analysis)
        flavours = list(dict.fromkeys(analysis.flavours.values())) or [analysis.flavour]
        table.rows.append(Row([literal(name), *map(number, sizes.values())], [in_words(flavours)]))
    return table


def row_with_dashes(name: str, cells: list[str], notes: list[str]) -> Row:
    if "---" in cells:
        notes = [*notes, _DASH]
    return Row([name, *cells], list(dict.fromkeys(notes)))


def _of_part(part: str, caption: str, study: LatticeStudy, results: Results) -> LatexTable:
    table = LatexTable(caption, ["Ensemble", *(symbols.window(window, literal) for window in study.windows)])
    for name, analysis in study.subjects.items():
        if part in analysis.parts:
            row = [results.get(ResultKey("ensemble", window, name, part)) for window in study.windows]
            notes = [
                x.text
                for result in row
                if result is not None
                for x in lattice_report.messages_to_show(result)
            ]
            if part == "measured" and (tail := lattice_report.tail_text(analysis, briefly=True)):
                notes.append(tail)
            table.rows.append(
                row_with_dashes(literal(name), [quoted(result, A_MU_UNIT) for result in row], notes)
            )
    return table


def of_study(study: LatticeStudy, results: Results, theory: Theory) -> Iterator[LatexTable]:
    method = study.volume_method
    captions = {
        "measured": f"The measured windows {IN_UNITS}.",
        "volume": f"The volume corrections {IN_UNITS}: infinite volume minus box. "
        + literal(f"The method is {method} ({METHODS[method].standing})."),
        "mass": rf"The corrections to $M_\pi$ = {1000 * theory.mass:.5g} MeV, {IN_UNITS}. They are from a "
        r"model of two pions through the $\rho$.",
        "corrected": f"The measured windows with both corrections, {IN_UNITS}.",
    }
    yield _geometries(study.ensembles)
    for part, caption in captions.items():
        yield _of_part(part, f"{caption} {ERRORS}", study, results)


def of_methods(tables: Mapping[str, SideBySide]) -> str:
    """Write one table for each window, with the six methods side by side."""
    written = [_geometries({name: methods.analysis for name, methods in tables.items()})]
    own = in_words([method for method, traits in METHODS.items() if not traits.is_published])
    for n, window in enumerate(next(iter(tables.values())).results):
        caption = f"The volume correction to {symbols.window(window, literal)} {IN_UNITS}, by method."
        if n == 0:
            caption += f" It is infinite volume minus box. {ERRORS} "
            caption += f"The last three are models; H--P is Hansen--Patella. {own} are not published."
        table = LatexTable(
            caption, ["Ensemble", *(symbols.METHODS.get(method, method) for method in METHODS)]
        )
        for name, methods in tables.items():
            cells = [quoted(methods.results[window].get(method), A_MU_UNIT) for method in METHODS]
            notes = [message.text for message in volume_report.messages_to_show(methods, [window])]
            table.rows.append(row_with_dashes(literal(name), cells, notes))
        written.append(table)
    return document(written)
