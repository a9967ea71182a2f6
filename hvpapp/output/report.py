"""Results as text for the terminal."""

from collections.abc import Iterable, Mapping

from hvpapp.analysis.comparison import Comparison
from hvpapp.analysis.results import A_MU_UNIT, is_a_mu, scale_of
from hvpapp.analysis.scan import ResultsAlongScan, Scan
from hvpapp.data.measurement import Measurement
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.linearised import Status
from hvpapp.observables.uncertainty.numbers import with_error
from hvpapp.observables.uncertainty.result import Result, known_error
from hvpapp.output.terminal import plain_table, show

# The mark of each status, its name, and the heading of its table.
STANDING: Mapping[Status, tuple[str, str, str]] = {
    "prediction": ("·", "prediction", "Predictions: the series converges, and no contact term enters"),
    "model": ("M", "model", "From a model of the ρ with fitted inputs: not predictions of the chiral theory"),
    "measured": ("D", "measured", "Measured"),
    "leading": ("L", "leading term only", "Leading term only: nothing tells how large the next order is"),
    "loops": ("P", "pion loops alone", "Not predictions: the pion loops alone, without LECs"),
    "contact": ("C", "rests on contact terms", "Not predictions: these rest on {} contact terms"),
    "zero": ("0", "zero", "Zero"),
    "beyond": ("!", "outside the range of the theory", "Outside the range of the theory: do not quote these"),
}
_BRACKETS = "In brackets: the errors from the inputs and from truncation, in quadrature."
_STAR = (
    "* No truncation error can be given, so the bracket holds the inputs alone and is not the whole error."
)


def total_text(result: Result, scale: float, digits: int = 8) -> str:
    error = known_error(result)
    return with_error(result.value / scale, error / scale, digits) + "*" * (result.truncation_error is None)


def figures(value: float | None, scale: float, digits: int) -> str:
    return "" if value is None else f"{value / scale + 0.0:.{digits}g}"


def term_columns(results: Iterable[Result]) -> list[str]:
    """A single term that is the whole result needs no column."""
    return list(
        dict.fromkeys(term for r in results for term in r.orders if len(r.orders) > 1 or term == "NLO")
    )


def label(name: str, result: Result) -> str:
    unit = "1e-10" if is_a_mu(name) else result.unit
    return name + f" [{unit}]" * bool(unit)


def marked_total(result: Result | None, scale: float, digits: int = 8) -> str:
    return (
        "failed  " if result is None else f"{total_text(result, scale, digits)} {STANDING[result.status][0]}"
    )


def key(results: Iterable[Result | None], *, marks: bool = False) -> list[str]:
    """The lines that explain the brackets, stars and marks of these results."""
    shown = [result for result in results if result is not None]
    statuses = [x[:2] for status, x in STANDING.items() if any(r.status == status for r in shown)]
    return [
        *["   ".join(map(" ".join, statuses))] * marks,
        _BRACKETS,
        *[_STAR] * any(result.truncation_error is None for result in shown),
    ]


def notes(results: Mapping[str, Result]) -> list[str]:
    """Each warning once, with the results that it concerns."""
    names: dict[str, list[str]] = {}
    for name, result in results.items():
        for warning in result.warnings:
            names.setdefault(warning, []).append(name)
    by_reach = sorted(names.items(), key=lambda item: len(item[1]) == len(results))
    return [
        f"  {'all' if len(own) == len(results) > 1 else ', '.join(own)}: {text}" for text, own in by_reach
    ]


def _row(name: str, result: Result, terms: list[str]) -> list[str]:
    scale = scale_of(name)
    return [
        label(name, result),
        total_text(result, scale),
        figures(result.error, scale, 2),
        figures(result.truncation_error, scale, 2) or "unknown",
        *(figures(result.orders.get(term), scale, 4) for term in terms),
    ]


def show_results(results: Mapping[str, Result], theory: Theory) -> None:
    contact = "matched" if "Pi1" in theory.inputs else "estimated"
    for status, (_, _, heading) in STANDING.items():
        if group := {name: result for name, result in results.items() if result.status == status}:
            terms = term_columns(group.values())
            table = plain_table("", "result", "inputs", "truncation", *terms)
            for name, result in group.items():
                table.add_row(*_row(name, result, terms))
            show(heading.format(contact), table, *notes(group), "")
    if results:
        show(
            *key(results.values()),
            *["NLO, NNLO, N3LO are the separate terms."] * bool(term_columns(results.values())),
        )


def show_budget(result: Result) -> None:
    table = plain_table("input", "error [1e-10]")
    for name, error in sorted(result.budget.items(), key=lambda item: -item[1]):
        if error:
            table.add_row(name, figures(error, A_MU_UNIT, 2))
    if table.row_count:
        show("", table)


def show_scan(scan: Scan, series: ResultsAlongScan) -> None:
    names = list(series)
    for start in range(0, len(names), 3):
        group = names[start : start + 3]
        headings = (label(name, next(r for r in series[name] if r is not None)) for name in group)
        table = plain_table(scan.label, *headings)
        for n, x in enumerate(scan.values):
            table.add_row(f"{x:.6g}", *(marked_total(series[name][n], scale_of(name)) for name in group))
        show(table, "")
    shown = [result for results in series.values() for result in results]
    show(*(key(shown, marks=True) if series else ["No result depends on this input."]))


def show_reading(name: str, data: Measurement) -> None:
    show(*(f"{name}: {note}" for note in data.notes))


def show_comparisons(comparisons: Mapping[str, Comparison]) -> None:
    if not comparisons:
        return
    show("")
    table = plain_table("data", "points", "range", "χ²", "with input errors", "and truncation")
    for name, c in comparisons.items():
        show_reading(name, c.table.data)
        summary = c.summary()
        ends = (
            " to ".join(f"{x:g}" for x in summary["range"]) + f" {c.table.unit}" if summary["range"] else ""
        )
        chi2 = (
            [c.missing]
            if c.missing
            else [f"{x:.2f}" for x in (c.chi2, c.chi2_with_inputs, c.chi2_with_truncation)]
        )
        table.add_row(name, f"{summary['points']} of {summary['points_in_table']}", ends, *chi2)
    show("", table, "Unless x_min and x_max are given, χ² takes the points where this order holds.")
