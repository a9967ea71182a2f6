"""The corrections of ensembles as text for the terminal, and as JSON."""

from collections.abc import Mapping
from typing import Any

from hvpapp.analysis.ensembles import PARTS, EnsembleAnalysis
from hvpapp.analysis.results import A_MU_UNIT
from hvpapp.analysis.volume import SideBySide
from hvpapp.observables.common.constants import HBAR_C
from hvpapp.observables.uncertainty.numbers import mean
from hvpapp.observables.uncertainty.result import Result
from hvpapp.observables.uncertainty.truncation import VERDICT_OPENINGS
from hvpapp.observables.volume.methods import METHODS, STANDING
from hvpapp.output import report
from hvpapp.output.results_file import result_entry
from hvpapp.output.terminal import plain_table, show

SIGN = (
    "Each correction is to be added to the lattice result: that for the volume is infinite volume minus box."
)


def _geometry(lattice: EnsembleAnalysis) -> dict[str, float | None]:
    T = None if lattice.T is None else mean(lattice.T)
    return {
        "mass": lattice.theory.mass,
        "decay_constant": lattice.theory.decay_constant,
        "L": mean(lattice.ensemble.L),
        "T": T,
    }


def _title(name: str, lattice: EnsembleAnalysis) -> str:
    theory, L = lattice.theory, mean(lattice.ensemble.L)
    T = "infinite" if lattice.T is None else f"{mean(lattice.T):.4g} fm"
    return (
        f"{name}: M = {1000 * theory.mass:.5g} MeV, F = {1000 * theory.decay_constant:.4g} MeV, "
        f"L = {L:.4g} fm "
        f"(ML = {theory.mass * L / HBAR_C:.2f}), T = {T}{', tastes' * bool(lattice.ensemble.tastes)}; "
        f"{theory.normalisation}, in 1e-10"
    )


def as_document(tables: Mapping[str, SideBySide]) -> dict[str, Any]:
    return {
        name: _geometry(table.lattice)
        | {
            "sign": "infinite volume minus box",
            "corrections": {
                window: {method: result_entry(result) for method, result in results.items()}
                for window, results in table.results.items()
            },
            "failed": table.failures,
        }
        for name, table in tables.items()
    }


def _other_notes(results: Mapping[str, Result]) -> list[str]:
    """Those that the marks and the list of methods do not already make."""
    said = (*VERDICT_OPENINGS, *STANDING.values())
    texts = dict.fromkeys(text for result in results.values() for text in result.warnings)
    return [f"  {text}" for text in texts if not text.startswith(said)]


def show_methods(tables: Mapping[str, SideBySide]) -> None:
    shown: list[Result] = []
    for name, table in tables.items():
        methods = [
            method for method in METHODS if any(method in results for results in table.results.values())
        ]
        rows = plain_table("", "by orders", *methods)
        for window, results in table.results.items():
            highest = next((results[order] for order in METHODS[2::-1] if order in results), None)
            terms = " + ".join(
                f"{term / A_MU_UNIT:.2f}" for term in (highest.orders.values() if highest else ())
            )
            cells = (report.marked_total(results.get(method), A_MU_UNIT, digits=4) for method in methods)
            rows.add_row(window, terms.replace("+ -", "- "), *cells)
        own = {
            f"{window}.{method}": x
            for window, results in table.results.items()
            for method, x in results.items()
        }
        show(_title(name, table.lattice), rows, *_other_notes(own))
        show(*(f"  {method} cannot be used: {cause}" for method, cause in table.failures.items()), "")
        shown += own.values()
    show(
        SIGN,
        *report.key(shown, marks=True),
        "",
        *(f"{method:>14}  {text}" for method, text in STANDING.items()),
    )


def show_ensembles(lattices: Mapping[str, EnsembleAnalysis], results: Mapping[str, Result]) -> None:
    shown: list[Result] = []
    for name, lattice in lattices.items():
        prefix = f"ensemble.{name}."
        own = {key.removeprefix(prefix): x for key, x in results.items() if key.startswith(prefix)}
        parts = PARTS if lattice.measurement else PARTS[1:3]
        rows = plain_table("", *parts)
        for window in dict.fromkeys(key.partition(".")[2] for key in own if key.partition(".")[0] in parts):
            rows.add_row(
                window, *(report.marked_total(own.get(f"{part}.{window}"), A_MU_UNIT) for part in parts)
            )
        show("", _title(name, lattice))
        if lattice.measurement:
            report.show_reading("correlator", lattice.measurement)
        show(
            rows,
            *(note for note in _other_notes(own) if "two-pion part" not in note and "model with" not in note),
        )
        shown += own.values()
    if lattices:
        show(
            "",
            SIGN,
            "That for the mass leads to the config's pion mass, "
            "and holds two pions only. Both come from the resummed",
            "model, whose volume formula is derived here; "
            "`hvpapp volume` sets the standard methods beside it.",
            report.key(shown, marks=True)[0],
        )
