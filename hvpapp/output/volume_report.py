"""The corrections of ensembles as text for the terminal, and as JSON."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from rich.table import Table

from hvpapp.analysis.lattice.ensemble import EnsembleAnalysis
from hvpapp.analysis.result_keys import A_MU_UNIT
from hvpapp.analysis.volume import SideBySide
from hvpapp.base.errors import InputError
from hvpapp.observables.common.constants import HBAR_C
from hvpapp.observables.uncertainty.caveats import FROM_THE_TERMS, Kind
from hvpapp.observables.uncertainty.linearised import ORDERS
from hvpapp.observables.uncertainty.numbers import mean
from hvpapp.observables.uncertainty.result import Result, caveats_of
from hvpapp.observables.volume.methods import METHODS, VolumeMethod
from hvpapp.output import report
from hvpapp.output.results_file import result_entry
from hvpapp.output.terminal import plain_table, show

# The marks and the lines under the tables say these already.
_SAID_OF_METHODS: tuple[Kind, ...] = (*FROM_THE_TERMS, "series_method", "model_method")
SIGN = (
    "Each correction is to be added to the lattice result: that for the volume is infinite volume minus box."
)


def _geometry(analysis: EnsembleAnalysis) -> dict[str, float | None]:
    return {
        "mass": analysis.theory.mass,
        "decay_constant": analysis.theory.decay_constant,
        "L": mean(analysis.ensemble.L),
        "T": None if analysis.T is None else mean(analysis.T),
    }


def title(name: str, analysis: EnsembleAnalysis) -> str:
    theory = analysis.theory
    L = mean(analysis.ensemble.L)
    facts = [
        f"M = {1000 * theory.mass:.5g} MeV",
        f"F = {1000 * theory.decay_constant:.4g} MeV",
        f"L = {L:.4g} fm (ML = {theory.mass * L / HBAR_C:.2f})",
        "T = infinite" if analysis.T is None else f"T = {mean(analysis.T):.4g} fm",
    ]
    if analysis.ensemble.tastes:
        facts.append("tastes")
    return f"{name}: {', '.join(facts)}; {analysis.flavour}, in 1e-10"


def parts_of(analysis: EnsembleAnalysis, window: str) -> dict[str, float]:
    try:
        return analysis.volume_parts(window)
    except InputError:
        # The result itself has given the cause.
        return {}


def parts_table(analysis: EnsembleAnalysis, windows: Iterable[str]) -> list[Table]:
    """Set out what L, T and the tastes add to the volume correction, if there is more than L."""
    parts = {window: found for window in windows if (found := parts_of(analysis, window))}
    if not parts:
        return []
    table = plain_table(f"{analysis.volume_method}, due to", *next(iter(parts.values())))
    for window, found in parts.items():
        table.add_row(window, *(report.figures(x, A_MU_UNIT, 4) for x in found.values()))
    return [table]


def as_document(tables: Mapping[str, SideBySide]) -> dict[str, Any]:
    return {
        name: _geometry(table.analysis)
        | {
            "sign": "infinite volume minus box",
            "corrections": {
                window: {method: result_entry(result) for method, result in results.items()}
                for window, results in table.results.items()
            },
            "parts": {window: parts_of(table.analysis, window) for window in table.results},
            "failed": table.failures,
        }
        for name, table in tables.items()
    }


def notes(results: Iterable[Result], said: Collection[Kind]) -> list[str]:
    """Write each caveat once, but none of the kinds that are said elsewhere."""
    caveats = dict.fromkeys(caveat for result in results for caveat in caveats_of(result))
    return [f"  {caveat.text}" for caveat in caveats if caveat.kind not in said]


def _by_orders(results: Mapping[VolumeMethod, Result]) -> str:
    """Write the terms of the highest chiral order as a sum."""
    series = [result for method, result in results.items() if method in ORDERS]
    if not series:
        return ""
    return " + ".join(f"{term / A_MU_UNIT:.2f}" for term in series[-1].orders.values()).replace("+ -", "- ")


def show_methods(tables: Mapping[str, SideBySide]) -> None:
    shown: list[Result] = []
    for name, table in tables.items():
        methods = [
            method for method in METHODS if any(method in results for results in table.results.values())
        ]
        rows = plain_table("", "by orders", *methods)
        for window, results in table.results.items():
            cells = (report.marked_total(results.get(method), A_MU_UNIT, digits=4) for method in methods)
            rows.add_row(window, _by_orders(results), *cells)
        own = [result for results in table.results.values() for result in results.values()]
        show(
            title(name, table.analysis),
            rows,
            *parts_table(table.analysis, table.results),
            *notes(own, _SAID_OF_METHODS),
        )
        show(*(f"  {method} cannot be used: {cause}" for method, cause in table.failures.items()), "")
        shown += own
    show(SIGN, report.explain_marks(shown), *report.explain_errors(shown), "")
    show(*(f"{method:>14}  {traits.standing}" for method, traits in METHODS.items()))
