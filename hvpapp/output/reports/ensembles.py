"""Each ensemble: its geometry and its chain, and its windows before and after the corrections."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from typing import Any

from hvpapp.analysis.configs.result_keys import Results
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
from hvpapp.output.media.latex import literal
from hvpapp.output.reports.observables import Group, groups_of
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

_OF_THE_GEOMETRY = r"The ensembles, with their spacing $a$, pion mass $M_\pi$, side $L$ and time extent $T$."
_OF_THE_CHAIN = (
    r" The $N$ samples have the autocorrelation time $\tau_\mathrm{int}$, which all errors take in by "
    "smoothing over $B$ samples."
)
_TAILS = {
    "bounding": "at late times, the correlator is replaced by the mean of two bounds",
    "model": "at late times, the correlator is replaced by a model of two pions",
}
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
            return _TAILS[analysis.tail.method] if briefly else str(analysis.tail)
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
        "volume_parts": {window: parts_of(analysis, window) for window in study.observables},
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


def _geometry(analysis: EnsembleAnalysis) -> dict[Column, Cell]:
    ensemble = analysis.ensemble
    mass = analysis.theory.mass
    L = mean(ensemble.L)
    spacing = None if ensemble.spacing is None else to_decimals(mean(ensemble.spacing), 1, 4)
    infinite = Words("", tex=r"$\infty$")
    cells: dict[Column, Cell] = {
        Column("a [fm]", "$a$ [fm]"): spacing,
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
    table = Table(title=heading("The ensembles"), caption=_OF_THE_GEOMETRY)
    if any(analysis.histories for analysis in analyses.values()):
        table.caption += _OF_THE_CHAIN
    for name, analysis in analyses.items():
        table.rows.append(Row({Column("ensemble"): name, **_geometry(analysis)}, name))
        flavours = list(dict.fromkeys(analysis.flavours.values())) or [analysis.flavour]
        subject = "the flavours are" if len(flavours) > 1 else "the flavour is"
        table.notes.append(Note(name, Message(f"{subject} {in_words(flavours)}"), Media.PAPER))
    return table


def _steps(
    study: LatticeStudy, results: Results, name: str, window: str, *, in_full: bool
) -> dict[Column, Cell]:
    """Set out one window of one correlator, from what is measured to what is corrected."""
    subject = study.subjects[name]
    keys = {part: study.kernels.key("ensemble", window, name, part) for part in subject.parts}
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
        for window in study.observables
    }
    tables = []
    for window in study.observables:
        unit = study.kernels.summed(window).unit if window in study.kernels.others else "1e-10"
        names = Column(f"{window}\nin {unit}" if unit else window)
        tables.append(Table([names, *parts], [Row({names: x, **cells[x, window]}) for x in study.subjects]))
    return [*tables, Table(rows=[Row(x) for x in cells.values()], file="ensembles", is_for_terminal=False)]


def _rows_of_step(study: LatticeStudy, part: str) -> dict[str, str]:
    """Return the label of each row, and the subject whose result it shows. No row repeats another."""
    subjects = {name: x for name, x in study.subjects.items() if part in x.parts}
    if part == "measured":
        return {name: name for name in subjects}
    corrected = [name for name, x in subjects.items() if FLAVOURS[x.flavour].two_pions]
    if part == "corrected":
        return {name: name for name in corrected}
    rows: dict[str, str] = {}
    for name in corrected:
        if subjects[name].flavour == study.ensembles[study.ensemble_of[name]].flavour:
            rows.setdefault(study.ensemble_of[name], name)
    return rows


def _of_the_other_flavours(study: LatticeStudy) -> str:
    """Say whose corrections are shown, and what the other flavours get of them."""
    shown = {x.flavour for x in study.ensembles.values() if FLAVOURS[x.flavour].two_pions}
    others = [x for x in FLAVOURS if x not in shown and any(y.flavour == x for y in study.subjects.values())]
    if len(shown) != 1:
        return "Each is that of the ensemble's flavour with the most two pions."
    (own,) = shown
    shares = [
        f"{x} gets {FLAVOURS[x].two_pions / FLAVOURS[own].two_pions:.2g} times this"
        for x in others
        if FLAVOURS[x].two_pions
    ]
    if without := [x for x in others if not FLAVOURS[x].two_pions]:
        shares.append(f"{in_words(without)} get{'' if without[1:] else 's'} none")
    return "; ".join([f"It is that of the {own} part", *shares]).replace(" -", " $-$") + "."


def _by_step(study: LatticeStudy, results: Results, theory: Theory, group: Group) -> Iterator[Table]:
    """Give a paper one table for each step, with the observables side by side."""
    method = study.volume_method
    flavours = _of_the_other_flavours(study)
    captions = {
        "measured": f"The measured values of {group.subject}.",
        "volume": f"The volume correction to {group.subject}: infinite volume minus box. {flavours} "
        + literal(f"The method is {method} ({METHODS[method].standing})."),
        "mass": rf"The correction of {group.subject} to $M_\pi$ = {1000 * theory.mass:.5g} MeV, from a model "
        rf"of two pions through the $\rho$. {flavours}",
        "corrected": f"The values of {group.subject} with both corrections, for the flavours that get any.",
    }
    for part, caption in captions.items():
        table = Table([Column("ensemble"), *group.columns.values()], is_for_terminal=False)
        table.caption = " ".join(filter(None, (caption, group.definitions, ERRORS)))
        for label, name in _rows_of_step(study, part).items():
            keys = [study.kernels.key("ensemble", window, name, part) for window in group.columns]
            ensemble = study.ensemble_of[name]
            shown = f"{ensemble}, {label[len(ensemble) + 1 :]}" if label != ensemble else label
            table.add_row(shown, *(Quoted(results.get(key), key.scale) for key in keys), subject=label)
            notes = [note for key in keys if key in results for note in _notes(label, results[key])]
            # The table of the measured values has said the rest.
            table.notes += [x for x in notes if part != "corrected" or x.message.kind == "doubt"]
            if part == "measured" and (tail := _tail_text(study.subjects[name], briefly=True)):
                table.notes.append(Note(label, Message(tail)))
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
    """Report the ensembles and their windows. The steps that lead to a limit wait for --all."""
    names = list(study.subjects)
    *by_window, in_file = _by_window(study, results, in_full=everything)
    yield geometries(study.ensembles)
    yield in_file
    for group in groups_of(study.kernels, theory):
        yield from _by_step(study, results, theory, group)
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
