"""Each ensemble: its geometry and its chain, and its windows before and after the corrections."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from typing import Any

from hvpapp.analysis.configs.result_keys import ResultKey, Results
from hvpapp.analysis.lattice.ensemble import EnsembleAnalysis
from hvpapp.analysis.lattice.study import LatticeStudy
from hvpapp.analysis.lattice.windows import PARTS, CorrelatorAnalysis, Subject
from hvpapp.base.errors import InputError
from hvpapp.base.messages import FROM_THE_TERMS, Kind, Message
from hvpapp.base.wording import in_words
from hvpapp.observables.common.constants import HBAR_C
from hvpapp.observables.lattice.autocorrelation import History
from hvpapp.observables.lattice.flavours import FLAVOURS
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.numbers import mean
from hvpapp.observables.uncertainty.result import Result, known_error
from hvpapp.observables.volume.methods import METHODS
from hvpapp.output import symbols
from hvpapp.output.media.latex import literal
from hvpapp.output.result_entry import doubts_text
from hvpapp.output.standing import (
    ERRORS,
    UNKNOWN_TRUNCATION,
    has_unknown_truncation,
    lines_of_notes,
    notes_on,
    rounded,
    to_decimals,
)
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

IN_UNITS = "in $10^{-10}$"
# The cells and the list of the methods say these already.
SAID_OF_METHODS: tuple[Kind, ...] = (*FROM_THE_TERMS, "series_method", "model_method", "model")
_SAID_UNDER_THE_TABLES: tuple[Kind, ...] = (*SAID_OF_METHODS, "two_pions", "radiation")


def parts_of(analysis: Subject, window: str) -> dict[str, float]:
    try:
        return analysis.volume_parts(window)
    except InputError:
        # The result itself has given the cause.
        return {}


def _tail_text(analysis: Subject, *, briefly: bool = False) -> str | None:
    with suppress(InputError):
        if isinstance(analysis, CorrelatorAnalysis) and analysis.tail:
            return f"with a tail by the method {analysis.tail.method}" if briefly else str(analysis.tail)
    return None


def _reading(analysis: Subject) -> list[str]:
    """Say how the correlator was read, if there is one."""
    if isinstance(analysis, EnsembleAnalysis):
        return []
    return [str(step) for step in analysis.correlator.data.plan.steps]


def _autocorrelation(histories: Collection[History]) -> dict[str, Any] | None:
    if not histories:
        return None
    return {"width": next(iter(histories)).width, "tau_int": max(x.tau_int for x in histories)}


def _entry(analysis: Subject, study: LatticeStudy) -> dict[str, Any]:
    return {
        "flavour": analysis.flavour,
        "volume_method": study.volume_method,
        "volume_parts": {window: parts_of(analysis, window) for window in study.windows},
        "tail": _tail_text(analysis),
        "reading": _reading(analysis),
    }


def _ensemble_entry(name: str, study: LatticeStudy) -> dict[str, Any]:
    analysis = study.ensembles[name]
    has_names = bool(analysis.ensemble.correlators)
    entry = _entry(analysis if has_names else study.subjects[name], study)
    entry["autocorrelation"] = _autocorrelation(analysis.histories.values())
    if has_names:
        entry["correlators"] = {
            own: _entry(study.subjects[f"{name}.{own}"], study) for own in analysis.correlators
        }
    return entry


def as_document(study: LatticeStudy) -> dict[str, Any]:
    return {"ensembles": {name: _ensemble_entry(name, study) for name in study.ensembles}}


def _notes(subject: str, result: Result) -> list[Note]:
    notes = notes_on(subject, result, _SAID_UNDER_THE_TABLES)
    if has_unknown_truncation(result):
        notes.append(Note(subject, Message(f"for the corrections, {UNKNOWN_TRUNCATION}")))
    return notes


def _standing(study: LatticeStudy) -> str:
    method = study.volume_method
    return (
        f"The volume correction is infinite volume minus box, by the method {method} "
        f"({METHODS[method].standing}). The mass correction leads to the config's pion mass, by the resummed "
        "model of two pions. Both are added to what is measured."
    )


def window_column(window: str) -> Column:
    return Column(window, symbols.window(window, literal))


def _geometry(analysis: EnsembleAnalysis) -> dict[Column, Cell]:
    ensemble = analysis.ensemble
    mass = analysis.theory.mass
    L = mean(ensemble.L)
    infinite = Words("", tex=r"$\infty$")
    cells: dict[Column, Cell] = {
        Column("a [fm]", "$a$ [fm]"): None
        if ensemble.spacing is None
        else to_decimals(mean(ensemble.spacing), 1, 4),
        Column("M [MeV]", r"$M_\pi$ [MeV]"): to_decimals(1000 * mass, 1, 1),
        Column("L [fm]", "$L$ [fm]"): to_decimals(L, 1, 2),
        Column("ML", r"$M_\pi L$"): to_decimals(mass * L / HBAR_C, 1, 2),
        Column("T [fm]", "$T$ [fm]"): infinite if analysis.T is None else to_decimals(mean(analysis.T), 1, 2),
    }
    histories = list(analysis.histories.values())
    if chain := _autocorrelation(histories):
        cells[Column("N", "$N$")] = to_decimals(histories[0].sums.chain.size, 1, 0)
        cells[Column("B", "$B$")] = to_decimals(chain["width"], 1, 0)
        cells[Column("τ_int", r"$\tau_\mathrm{int}$")] = to_decimals(chain["tau_int"], 1, 1)
    return cells


def geometries(analyses: Mapping[str, EnsembleAnalysis]) -> Table:
    table = Table(title=heading("The ensembles"), caption="The ensembles.")
    if any(analysis.histories for analysis in analyses.values()):
        table.caption += " The errors hold the autocorrelation of the $N$ samples, smoothed over a width $B$."
    for name, analysis in analyses.items():
        table.rows.append(Row({Column("ensemble"): name, **_geometry(analysis)}, name))
        flavours = list(dict.fromkeys(analysis.flavours.values())) or [analysis.flavour]
        table.notes.append(Note(name, Message(in_words(flavours)), Media.PAPER))
    return table


def _steps(
    study: LatticeStudy, results: Results, name: str, window: str, *, in_full: bool
) -> dict[Column, Cell]:
    """Set out one window of one correlator, from what is measured to what is corrected."""
    subject = study.subjects[name]
    keys = {part: ResultKey("ensemble", window, name, part) for part in subject.parts}
    cells = for_files({"ensemble": name, "window": window})
    for part, key in keys.items():
        result = results.get(key)
        cells[Column(part)] = Quoted(result, key.scale, "marked" if in_full else "hidden")
        if result is not None:
            cells |= for_files({f"{part} error": result.total_error})
        if result is not None and result.total_error is None:
            cells |= for_files({f"{part} known error": known_error(result)})
    for cause, x in parts_of(subject, window).items():
        column = Column(f"volume:\n{cause}", key=f"volume due to {cause}", style="dim")
        cells[column] = rounded(x, keys["volume"].scale, 3)
    return cells | for_files(
        {"doubts": doubts_text(*(results[key] for key in keys.values() if key in results))}
    )


def _by_window(study: LatticeStudy, results: Results, *, in_full: bool) -> list[Table]:
    """Return a table of all steps for each window, and last one of all windows for a file."""
    parts = [Column(part) for part in PARTS if any(part in x.parts for x in study.subjects.values())]
    cells = {
        (name, window): _steps(study, results, name, window, in_full=in_full)
        for name in study.subjects
        for window in study.windows
    }
    tables = []
    for window in study.windows:
        names = Column(f"{window}\nin 1e-10")
        tables.append(Table([names, *parts], [Row({names: x, **cells[x, window]}) for x in study.subjects]))
    return [*tables, Table(rows=[Row(x) for x in cells.values()], file="ensembles", is_for_terminal=False)]


def _by_step(study: LatticeStudy, results: Results, theory: Theory) -> Iterator[Table]:
    """Give a paper one table for each step, with the windows side by side."""
    method = study.volume_method
    captions = {
        "measured": f"The measured windows {IN_UNITS}.",
        "volume": f"The volume corrections {IN_UNITS}: infinite volume minus box. "
        + literal(f"The method is {method} ({METHODS[method].standing})."),
        "mass": rf"The corrections to $M_\pi$ = {1000 * theory.mass:.5g} MeV, {IN_UNITS}. They are from a "
        r"model of two pions through the $\rho$.",
        "corrected": f"The measured windows with both corrections, {IN_UNITS}.",
    }
    for part, caption in captions.items():
        table = Table([Column("ensemble"), *map(window_column, study.windows)], is_for_terminal=False)
        table.caption = f"{caption} {ERRORS}"
        for name, subject in study.subjects.items():
            if part not in subject.parts:
                continue
            keys = [ResultKey("ensemble", window, name, part) for window in study.windows]
            table.add_row(name, *(Quoted(results.get(key), key.scale) for key in keys), subject=name)
            table.notes += [note for key in keys if key in results for note in _notes(name, results[key])]
            if part == "measured" and (tail := _tail_text(subject, briefly=True)):
                table.notes.append(Note(name, Message(tail)))
        yield table


def _notes_on_each_correlator(study: LatticeStudy, results: Results) -> list[str]:
    notes = [note for key, x in results.items() if key.kind == "ensemble" for note in _notes(key.subject, x)]
    tails = {name: _tail_text(subject) for name, subject in study.subjects.items()}
    notes += [Note(name, Message(f"tail: {text}")) for name, text in tails.items() if text]
    return lines_of_notes(notes, list(study.subjects))


def _notes_by_ensemble(study: LatticeStudy, results: Results) -> list[str]:
    """Say what bears on the limits, which say for themselves which flavours get no correction."""
    notes = []
    for key, result in results.items():
        if key.kind == "ensemble" and (
            key.part == "measured" or FLAVOURS[study.subjects[key.subject].flavour].two_pions
        ):
            notes += _notes(study.ensemble_of[key.subject], result)
    return lines_of_notes(notes, list(study.ensembles))


def of_ensembles(
    study: LatticeStudy, results: Results, theory: Theory, *, everything: bool
) -> Iterator[Block]:
    """The steps that lead to a limit wait for --all."""
    names = list(study.subjects)
    *by_window, in_file = _by_window(study, results, in_full=everything)
    yield from (geometries(study.ensembles), in_file, *_by_step(study, results, theory))
    if study.has_every_limit and not everything:
        yield from (_standing(study), *_notes_by_ensemble(study, results), "")
    else:
        flavours = [Note(name, Message(x.flavour)) for name, x in study.subjects.items()]
        yield from (*lines_of_notes(flavours, names), "")
        for table in by_window:
            yield from (table, "")
        yield from (_standing(study), *_notes_on_each_correlator(study, results), "")
    readings = [Note(name, Message(text)) for name, x in study.subjects.items() for text in _reading(x)]
    if readings and everything:
        yield from ("How the correlators were read", *lines_of_notes(readings, names), "")
    elif readings:
        steps = "each ensemble's windows, each fit, and " if study.has_every_limit else ""
        yield aside(f"--all also shows {steps}how the files were read.")
