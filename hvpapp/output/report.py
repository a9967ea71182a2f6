"""Results as text for the terminal."""

import math
from collections.abc import Mapping

from hvpapp.analysis.results import is_a_mu
from hvpapp.observables.model import Model
from hvpapp.observables.uncertainty.result import Result
from hvpapp.output.terminal import plain_table, show

A_MU_UNIT = 1e-10
_HEADINGS = {
    "prediction": "Predictions: the series converges, and no contact term enters",
    "leading": "Leading term only: nothing tells how large the next order is",
    "contact": "Not predictions: these rest on {} contact terms",
    "beyond": "Outside the range of the theory: do not quote these",
}
_MARKS = {"prediction": "·", "leading": "L", "contact": "C", "beyond": "!"}
MARKS_KEY = (
    "· prediction   L leading term only   C rests on contact terms   ! outside the range of the theory\n"
    "In brackets: the errors from the inputs and from truncation, in quadrature."
)
_KEY = (
    "In brackets: the errors from the inputs and from truncating the series, in quadrature.\n"
    "Without a truncation error there is no total error. NLO, NNLO, N3LO are the separate terms."
)


def with_error(value: float, error: float) -> str:
    """19.9(7.8) or 0.273(33): two digits of the error."""
    if error <= 1e-9 * abs(value):
        return f"{value:.9g}"
    exponent = math.floor(math.log10(max(abs(value), error)))
    if not -3 <= exponent <= 5:
        return f"{with_error(value / 10.0**exponent, error / 10.0**exponent)}e{exponent}"
    decimals = max(1 - int(f"{error:.1e}".partition("e")[2]), 0)
    shown = f"{error:.{decimals}f}"
    return f"{value:.{decimals}f}({shown if float(shown) >= 1 else shown.lstrip('0.')})"


def scale_of(name: str) -> float:
    return A_MU_UNIT if is_a_mu(name) else 1.0


def label(name: str, result: Result) -> str:
    unit = "1e-10" if is_a_mu(name) else result.unit
    return name + f" [{unit}]" * bool(unit)


def _total(name: str, result: Result) -> str:
    if result.truncation_error is None:
        return f"{result.value / scale_of(name):.4g}"
    error = math.hypot(result.error, result.truncation_error, result.numerical_error)
    return with_error(result.value / scale_of(name), error / scale_of(name))


def marked_total(name: str, result: Result) -> str:
    return f"{_total(name, result)} {_MARKS[result.status]}"


def _row(name: str, result: Result) -> list[str]:
    scale = scale_of(name)
    truncation = "unknown" if result.truncation_error is None else f"{result.truncation_error / scale:.2g}"
    terms = [f"{term / scale:.4g}" for term in result.orders.values()]
    return [label(name, result), _total(name, result), f"{result.error / scale:.2g}", truncation, *terms]


def show_results(results: Mapping[str, Result], model: Model) -> None:
    contact = "matched" if "Pi1" in model.inputs else "estimated"
    for status, heading in _HEADINGS.items():
        group = {name: result for name, result in results.items() if result.status == status}
        if not group:
            continue
        table = plain_table("", "result", "inputs", "truncation", *next(iter(group.values())).orders)
        notes: dict[str, list[str]] = {}
        for name, result in group.items():
            table.add_row(*_row(name, result))
            for warning in result.warnings:
                notes.setdefault(warning, []).append(name)
        show(
            heading.format(contact),
            table,
            *(f"  {', '.join(names)}: {note}" for note, names in notes.items()),
            "",
        )
    show(_KEY)


def show_budget(result: Result) -> None:
    table = plain_table("input", "error [1e-10]")
    for name, error in sorted(result.budget.items(), key=lambda item: -item[1]):
        if error:
            table.add_row(name, f"{error / A_MU_UNIT:.2g}")
    if table.row_count:
        show("", table)
