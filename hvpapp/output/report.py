"""Results as text for the terminal."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from hvpapp.analysis.comparison import Comparison
from hvpapp.analysis.result_keys import A_MU_UNIT, ResultKey, Results
from hvpapp.analysis.scan import ResultsAlongScan, Scan
from hvpapp.base.wording import with_unit
from hvpapp.data.measurement import Measurement
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.caveats import Status
from hvpapp.observables.uncertainty.linearised import ORDERS
from hvpapp.observables.uncertainty.notation import with_error
from hvpapp.observables.uncertainty.result import Result, known_error
from hvpapp.output.terminal import plain_table, show


class Standing(NamedTuple):
    """How a status is shown: its mark, its name, and the heading of its table."""

    mark: str
    name: str
    heading: str


STANDING: Mapping[Status, Standing] = {
    "prediction": Standing(
        "·", "prediction", "Predictions: the series converges, and no contact term enters"
    ),
    "model": Standing("M", "model", "From a model with fitted inputs: not predictions of the chiral theory"),
    "measured": Standing("D", "measured", "Measured"),
    "leading": Standing(
        "L", "leading term only", "Leading term only: nothing tells how large the next order is"
    ),
    "loops": Standing("P", "pion loops alone", "Not predictions: the pion loops alone, without LECs"),
    "contact": Standing("C", "rests on contact terms", "Not predictions: these rest on {} contact terms"),
    "zero": Standing("0", "zero", "Zero"),
    "beyond": Standing(
        "!", "outside the range of the theory", "Outside the range of the theory: do not quote these"
    ),
}
_BRACKETS = "In brackets: the errors from the inputs and from truncation, in quadrature."
_STAR = (
    "* No truncation error can be given, so the bracket holds the inputs alone and is not the whole error."
)


def total_text(result: Result, scale: float, digits: int = 8) -> str:
    text = with_error(result.value / scale, known_error(result) / scale, digits)
    if result.truncation_error is None:
        text += "*"
    return text


def figures(value: float | None, scale: float, digits: int) -> str:
    if value is None:
        return ""
    return f"{value / scale + 0.0:.{digits}g}"


def term_columns(results: Iterable[Result]) -> list[str]:
    """Return the chiral orders that these results have."""
    return list(dict.fromkeys(term for result in results for term in result.orders if term in ORDERS))


def label(key: ResultKey, result: Result) -> str:
    return with_unit(key.name, "1e-10" if key.is_a_mu else result.unit)


def marked_total(result: Result | None, scale: float, digits: int = 8) -> str:
    if result is None:
        return "failed  "
    return f"{total_text(result, scale, digits)} {STANDING[result.status].mark}"


def explain_marks(results: Sequence[Result]) -> str:
    used = [standing for status, standing in STANDING.items() if any(r.status == status for r in results)]
    return "   ".join(f"{standing.mark} {standing.name}" for standing in used)


def explain_errors(results: Iterable[Result]) -> list[str]:
    if any(result.truncation_error is None for result in results):
        return [_BRACKETS, _STAR]
    return [_BRACKETS]


def notes(results: Results) -> list[str]:
    """Write each warning once, with the results that it concerns."""
    names: dict[str, list[str]] = {}
    for key, result in results.items():
        for warning in result.warnings:
            names.setdefault(warning, []).append(key.name)
    lines = []
    for text, concerned in sorted(names.items(), key=lambda item: len(item[1]) == len(results)):
        if len(concerned) == len(results) > 1:
            subject = "all"
        else:
            subject = ", ".join(concerned)
        lines.append(f"  {subject}: {text}")
    return lines


def _row(key: ResultKey, result: Result, terms: list[str]) -> list[str]:
    return [
        label(key, result),
        total_text(result, key.scale),
        figures(result.error, key.scale, 2),
        figures(result.truncation_error, key.scale, 2) or "unknown",
        *(figures(result.orders.get(term), key.scale, 4) for term in terms),
    ]


def show_results(results: Results, theory: Theory) -> None:
    if "Pi1" in theory.inputs:
        contact = "matched"
    else:
        contact = "estimated"
    for status, standing in STANDING.items():
        group = {key: result for key, result in results.items() if result.status == status}
        if group:
            terms = term_columns(group.values())
            table = plain_table("", "result", "inputs", "truncation", *terms)
            for key, result in group.items():
                table.add_row(*_row(key, result, terms))
            show(standing.heading.format(contact), table, *notes(group), "")
    if results:
        show(*explain_errors(results.values()))
    if results and theory.traits.is_series and not theory.final_state_radiation:
        show("No result includes final-state radiation.")
    if term_columns(results.values()):
        show("NLO, NNLO, N3LO are the separate terms.")


def show_budget(result: Result) -> None:
    table = plain_table("input", "error [1e-10]")
    for name, error in sorted(result.budget.items(), key=lambda item: -item[1]):
        if error:
            table.add_row(name, figures(error, A_MU_UNIT, 2))
    if table.row_count:
        show("", table)


def show_scan(scan: Scan, series: ResultsAlongScan) -> None:
    if not series:
        show("No result depends on this input.")
        return
    computed = {key: [result for result in results if result is not None] for key, results in series.items()}
    keys = list(series)
    for start in range(0, len(keys), 3):
        group = keys[start : start + 3]
        table = plain_table(scan.label, *(label(key, computed[key][0]) for key in group))
        for n, x in enumerate(scan.values):
            table.add_row(f"{x:.6g}", *(marked_total(series[key][n], key.scale) for key in group))
        show(table, "")
    shown = [result for results in computed.values() for result in results]
    show(explain_marks(shown), *explain_errors(shown))


def show_reading(name: str, data: Measurement) -> None:
    show(f"{name} was read as", *(f"  {step}" for step in data.plan.steps))


def show_comparisons(comparisons: Mapping[str, Comparison]) -> None:
    if not comparisons:
        return
    show("")
    table = plain_table("data", "points", "range", "χ²", "with input errors", "and truncation")
    for name, c in comparisons.items():
        show_reading(name, c.table.data)
        show(*(f"  {text}" for text in c.table.data.plan.assumptions))
        samples = c.table.data.samples
        if samples and samples < 2 * c.counted.sum() + 2:
            show(f"  {samples} samples are too few for the covariance of these points, so χ² is too large")
        summary = c.summary()
        if summary["range"]:
            ends = " to ".join(f"{x:g}" for x in summary["range"]) + f" {c.table.unit}"
        else:
            ends = ""
        if c.missing:
            chi2 = [c.missing]
        else:
            chi2 = [f"{x:.2f}" for x in (c.chi2, c.chi2_with_inputs, c.chi2_with_truncation)]
        table.add_row(name, f"{summary['points']} of {summary['points_in_table']}", ends, *chi2)
    show("", table, "Unless x_min and x_max are given, χ² takes the points where this order holds.")
