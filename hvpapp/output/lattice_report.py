"""The ensembles of a run and their continuum limit, as text for the terminal and as JSON."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from hvpapp.analysis.lattice.ensemble import EnsembleAnalysis
from hvpapp.analysis.lattice.limit import SOURCES, ContinuumLimit
from hvpapp.analysis.lattice.study import LatticeStudy
from hvpapp.analysis.result_keys import A_MU_UNIT, ResultKey, Results
from hvpapp.base.errors import InputError
from hvpapp.observables.uncertainty.caveats import FROM_THE_TERMS, Kind
from hvpapp.observables.uncertainty.notation import with_error
from hvpapp.observables.volume.methods import METHODS
from hvpapp.output import report, volume_report
from hvpapp.output.terminal import plain_table, show

# The lines under the tables say these already.
_SAID: tuple[Kind, ...] = (
    *FROM_THE_TERMS,
    "series_method",
    "model_method",
    "two_pions",
    "radiation",
    "model",
)


def _tail_text(analysis: EnsembleAnalysis) -> str | None:
    with suppress(InputError):
        if analysis.tail:
            return str(analysis.tail)
    return None


def as_document(study: LatticeStudy) -> dict[str, Any]:
    ensembles = {
        name: {
            "flavour": analysis.flavour,
            "volume_method": analysis.volume_method,
            "volume_parts": {window: volume_report.parts_of(analysis, window) for window in study.windows},
            "tail": _tail_text(analysis),
            "reading": [str(step) for step in analysis.correlator.data.plan.steps]
            if analysis.correlator
            else [],
        }
        for name, analysis in study.analyses.items()
    }
    return {
        "ensembles": ensembles,
        "continuum": {name: limit.summary() for name, limit in study.limits.items()},
    }


def _show_ensemble(name: str, analysis: EnsembleAnalysis, results: Results) -> None:
    rows = plain_table("", *analysis.parts)
    for window in analysis.windows:
        row = [results.get(ResultKey("ensemble", window, name, part)) for part in analysis.parts]
        rows.add_row(window, *(report.marked_total(result, A_MU_UNIT) for result in row))
    show("", volume_report.title(name, analysis))
    if analysis.correlator:
        report.show_reading("correlator", analysis.correlator.data)
    if tail := _tail_text(analysis):
        show(f"tail: {tail}")
    own = [result for key, result in results.items() if key.kind == "ensemble" and key.subject == name]
    show(rows, *volume_report.parts_table(analysis, analysis.windows), *volume_report.notes(own, _SAID))


def show_ensembles(study: LatticeStudy, results: Results) -> None:
    for name, analysis in study.analyses.items():
        _show_ensemble(name, analysis, results)
    method = next(iter(study.analyses.values())).volume_method
    show(
        "",
        volume_report.SIGN,
        f"It is by the method {method} ({METHODS[method].standing}); `hvpapp volume` shows all six.",
        "That for the mass leads to the config's pion mass, by the resummed model of two pions.",
    )


def _show_fits(window: str, found: ContinuumLimit) -> None:
    table = plain_table(f"fits of {window}", "χ²/dof", "weight", "result")
    for fit in found.limit.fits:
        result = with_error(fit.value / A_MU_UNIT, fit.error / A_MU_UNIT)
        table.add_row(str(fit.form), f"{fit.chi2:.1f}/{fit.dof}", f"{fit.weight:.3f}", result)
    show(table, "")


def show_limits(limits: Mapping[str, ContinuumLimit]) -> None:
    if not limits:
        return
    table = plain_table("", *limits)
    table.add_row("continuum", *(report.marked_total(found.result, A_MU_UNIT) for found in limits.values()))
    budgets = [found.budget() for found in limits.values()]
    for source in SOURCES:
        if any(budget[source] for budget in budgets):
            table.add_row(
                f"  {source}", *(report.figures(budget[source], A_MU_UNIT, 2) for budget in budgets)
            )
    show("In the continuum, at the config's pion mass and in infinite volume; in 1e-10", table)
    show(*volume_report.notes([found.result for found in limits.values()], _SAID), "")
    for window, found in limits.items():
        _show_fits(window, found)
