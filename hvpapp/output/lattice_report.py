"""The ensembles of a run, as text for the terminal and as JSON."""

from collections.abc import Collection
from contextlib import suppress
from typing import Any

from hvpapp.analysis.configs.result_keys import A_MU_UNIT, ResultKey, Results
from hvpapp.analysis.lattice.ensemble import EnsembleAnalysis
from hvpapp.analysis.lattice.study import LatticeStudy
from hvpapp.analysis.lattice.windows import PARTS, CorrelatorAnalysis, Subject
from hvpapp.base.errors import InputError
from hvpapp.base.messages import Kind, Message
from hvpapp.observables.common.constants import HBAR_C
from hvpapp.observables.lattice.autocorrelation import History
from hvpapp.observables.lattice.flavours import FLAVOURS
from hvpapp.observables.uncertainty.numbers import mean
from hvpapp.observables.uncertainty.result import Result, messages_of
from hvpapp.observables.volume.methods import METHODS
from hvpapp.output import continuum_report, volume_report
from hvpapp.output.cells import cell, figures
from hvpapp.output.notes import UNKNOWN_TRUNCATION, merged
from hvpapp.output.terminal import Styled, TerminalTable, heading, plain_table, show

# The lines under the tables say these already.
_SAID_UNDER_THE_TABLES: tuple[Kind, ...] = (*volume_report.SAID_OF_METHODS, "two_pions", "radiation")


def tail_text(analysis: Subject, *, briefly: bool = False) -> str | None:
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
        "volume_parts": {window: volume_report.parts_of(analysis, window) for window in study.windows},
        "tail": tail_text(analysis),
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
    ensembles = {name: _ensemble_entry(name, study) for name in study.ensembles}
    return {"ensembles": ensembles} | continuum_report.as_document(study)


def messages_to_show(result: Result) -> list[Message]:
    messages = [message for message in messages_of(result) if message.kind not in _SAID_UNDER_THE_TABLES]
    if result.truncation_error is None and result.status != "beyond":
        messages.append(Message(f"for the corrections, {UNKNOWN_TRUNCATION}"))
    return messages


def standing(study: LatticeStudy) -> str:
    method = study.volume_method
    return (
        f"The volume correction is infinite volume minus box, by the method {method} "
        f"({METHODS[method].standing}). The mass correction leads to the config's pion mass, by the resummed "
        "model of two pions. Both are added to what is measured."
    )


def geometry_cells(analysis: EnsembleAnalysis) -> dict[str, str]:
    """Describe an ensemble by its spacing, mass, L, ML and T; in fm and MeV, and empty where it has none."""
    ensemble = analysis.ensemble
    theory = analysis.theory
    sizes = {
        "a": ensemble.spacing,
        "M": 1000 * theory.mass,
        "L": ensemble.L,
        "ML": theory.mass * mean(ensemble.L) / HBAR_C,
        "T": analysis.T,
    }
    decimals = {"a": 4, "M": 1}
    return {name: "" if x is None else f"{mean(x):.{decimals.get(name, 2)}f}" for name, x in sizes.items()}


def chain_cells(analysis: EnsembleAnalysis) -> dict[str, str]:
    """Describe the chain by its length, the width B and τ_int; empty if there are no samples."""
    histories = list(analysis.histories.values())
    if not (autocorrelation := _autocorrelation(histories)):
        return dict.fromkeys(("N", "B", "τ_int"), "")
    length = histories[0].sums.chain.size
    return {
        "N": str(length),
        "B": str(autocorrelation["width"]),
        "τ_int": f"{autocorrelation['tau_int']:.1f}",
    }


def _geometries(study: LatticeStudy) -> TerminalTable:
    has_samples = any(analysis.histories for analysis in study.ensembles.values())
    chain = ("N", "B", "τ_int") if has_samples else ()
    table = plain_table("ensemble", "a [fm]", "M [MeV]", "L [fm]", "ML", "T [fm]", *chain)
    for name, analysis in study.ensembles.items():
        cells = geometry_cells(analysis)
        if has_samples:
            cells |= chain_cells(analysis)
        table.add_row(name, *cells.values())
    return table


def _window_table(window: str, study: LatticeStudy, results: Results, *, in_full: bool) -> TerminalTable:
    analyses = study.subjects
    parts = [part for part in PARTS if any(part in analysis.parts for analysis in analyses.values())]
    causes = {name: volume_report.parts_of(analysis, window) for name, analysis in analyses.items()}
    columns = [
        cause for cause in ("L", "T", "tastes") if any(cause in by_cause for by_cause in causes.values())
    ]
    table = plain_table(f"{window}\nin 1e-10", *parts, *(f"volume:\n{cause}" for cause in columns))
    for name, analysis in analyses.items():
        cells: list[str | Styled] = []
        for part in parts:
            result = results.get(ResultKey("ensemble", window, name, part))
            cells.append(cell(result, A_MU_UNIT, in_full=in_full) if part in analysis.parts else "")
        cells += [Styled(figures(causes[name].get(cause), A_MU_UNIT, 3), "dim") for cause in columns]
        table.add_row(name, *cells)
    return table


def _show_each_correlator(study: LatticeStudy, results: Results, *, in_full: bool) -> None:
    names = list(study.subjects)
    flavours = merged([(name, Message(x.flavour)) for name, x in study.subjects.items()], names)
    show(*flavours, "")
    for window in study.windows:
        show(_window_table(window, study, results, in_full=in_full), "")
    said = [
        (key.subject, x) for key in results if key.kind == "ensemble" for x in messages_to_show(results[key])
    ]
    tails = [(name, Message(f"tail: {text}")) for name, x in study.subjects.items() if (text := tail_text(x))]
    show(standing(study), *merged([*said, *tails], names), "")


def _show_notes_by_ensemble(study: LatticeStudy, results: Results) -> None:
    """Say what bears on the limits, which say for themselves which flavours get no correction."""
    said = [
        (study.ensemble_of[key.subject], message)
        for key, result in results.items()
        if key.kind == "ensemble"
        and (key.part == "measured" or FLAVOURS[study.subjects[key.subject].flavour].two_pions)
        for message in messages_to_show(result)
    ]
    show(standing(study), *merged(said, list(study.ensembles)), "")


def show_study(study: LatticeStudy, results: Results, *, everything: bool) -> None:
    """Print the answer first. The steps that lead to it wait for --all."""
    continuum = study.continuum
    has_answer = continuum is not None and len(continuum.sums) == len(continuum.windows)
    continuum_report.show_continuum(study, results, in_full=everything)
    show(heading("The ensembles"), _geometries(study))
    if has_answer and not everything:
        _show_notes_by_ensemble(study, results)
    else:
        _show_each_correlator(study, results, in_full=everything)
    readings = [(name, Message(text)) for name, x in study.subjects.items() for text in _reading(x)]
    if everything and readings:
        show("How the correlators were read", *merged(readings, list(study.subjects)), "")
    if everything and continuum:
        continuum_report.show_fits(continuum)
    if not everything and readings:
        steps = "each ensemble's windows, each fit, and " if has_answer else ""
        show(Styled(f"--all also shows {steps}how the files were read.", "dim"))
