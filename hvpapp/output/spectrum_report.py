"""A spectrum's pieces, the muon's anomaly and the integrals of tables, as text for the terminal."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING

from hvpapp.analysis.configs.result_keys import A_MU_UNIT, Results
from hvpapp.base.messages import Message
from hvpapp.observables.common.span import TOP, Span
from hvpapp.observables.spectrum.source import Spectrum
from hvpapp.observables.theory import anomaly
from hvpapp.observables.uncertainty.linearised import ORDERS
from hvpapp.observables.uncertainty.notation import with_error
from hvpapp.observables.uncertainty.result import Result, known_error, messages_of
from hvpapp.output.cells import column_headings, figures, total_text
from hvpapp.output.notes import doubt_notes, merged
from hvpapp.output.terminal import heading, plain_table, show

if TYPE_CHECKING:
    from hvpapp.analysis.tables.data_integrals import IntegralBesideTheory
    from hvpapp.observables.spectrum.tensions import Tension


def range_text(span: Span) -> str:
    if span.lowest == span.highest:
        return f"{span.lowest:.5g}"
    if span.highest >= TOP:
        return f"above {span.lowest:.4g}"
    return f"{span.lowest:.4g} to {span.highest:.4g}"


def decimals_for_parts_of(whole: Result) -> int:
    """Return the decimals that give a whole a_μ five digits, for whichever lepton."""
    return max(0, 4 - math.floor(math.log10(abs(whole.value) / A_MU_UNIT or 1)))


def pull_text(pull: float | None) -> str:
    if pull is None:
        return ""
    return f"{pull:+.1f}"


def show_terms(results: Results) -> None:
    """List the pieces or the classes of diagrams that results are the sum of."""
    terms = dict.fromkeys(name for result in results.values() for name in result.orders)
    if len(terms) > 1 and not terms.keys() & set(ORDERS):
        table = plain_table("term", *column_headings("value", results))
        for name in terms:
            table.add_row(name, *(figures(x.orders.get(name), A_MU_UNIT, 5) for x in results.values()))
        show("", table)


def show_pieces(spectrum: Spectrum, pieces: Mapping[str, Result], whole: Result) -> None:
    table = plain_table("piece", "√s [GeV]", "a_μ [1e-10]", "error", "share [%]")
    rows = [(name, spectrum.pieces[name].span, result) for name, result in pieces.items()]
    for name, span, result in (*rows, ("all", spectrum.span, whole)):
        numbers = result.value / A_MU_UNIT, known_error(result) / A_MU_UNIT, 100 * result.value / whole.value
        decimals = decimals_for_parts_of(whole)
        table.add_row(
            name, range_text(span), *(f"{x:.{decimals}f}" for x in numbers[:2]), f"{numbers[2]:.2f}"
        )
    show(heading("a_μ at leading order in QED, by piece"), table, *doubt_notes([("all", whole)]), "")


def pull_in_words(pull: float, value: str) -> str:
    return f"The measurement lies {abs(pull):.1f}σ {'above' if pull > 0 else 'below'} {value}."


def show_anomaly(result: Result) -> None:
    table = plain_table("", "a_μ [1e-10]", "error")
    for name, (value, error) in anomaly.beside_the_others(result).items():
        table.add_row(name, f"{value / A_MU_UNIT:.2f}", f"{error / A_MU_UNIT:.2f}")
    show(heading("The muon's whole anomaly"), table, *doubt_notes([("", result)]))
    if (pull := anomaly.pull_of_measurement(result)) is not None:
        show(pull_in_words(pull, "the first value"))
    if anomaly.lacks_parts(result):
        show("Parts of R are missing, so it is not set against the measurement.")
    show("QED, the weak part and light-by-light are those of arXiv:2505.21476.", "")


def show_integrals(
    integrals: Mapping[str, Sequence["IntegralBesideTheory"]], said_later: Collection[Message]
) -> None:
    table = plain_table("a_μ [1e-10]", "√s [GeV]", "data", "theory", "pull")
    for name, rows in integrals.items():
        for row in rows:
            is_quotable = row.theory is not None and row.theory.status != "beyond"
            theory = total_text(row.theory, A_MU_UNIT) if row.theory and is_quotable else "out of range"
            if not row.has_a_theory:
                theory = "none"
            pull = pull_text(row.pull) if is_quotable else ""
            label = f"{name}, {row.label}" if row.label else name
            table.add_row(label, range_text(row.span), total_text(row.data, A_MU_UNIT), theory, pull)
    if not table.rows:
        return
    show(heading("The a_μ of the tables: bare, and with final-state radiation"), table)
    messages = [message for rows in integrals.values() for row in rows for message in messages_of(row.data)]
    unsaid = [x for x in messages if x.kind in ("remark", "reading") and x not in said_later]
    both = [(name, x) for name, rows in integrals.items() for row in rows for x in (row.data, row.theory)]
    doubted = doubt_notes((name, x) for name, x in both if x is not None)
    show(*doubted, *merged([("", message) for message in unsaid], [""]), "")


def show_tensions(tensions: Sequence["Tension"]) -> None:
    table = plain_table("tables", "√s [GeV]", "difference [1e-10]", "pull")
    for tension in tensions:
        difference = with_error(tension.difference / A_MU_UNIT, tension.error / A_MU_UNIT)
        names = f"{tension.first} − {tension.second}"
        table.add_row(names, range_text(tension.span), difference, pull_text(tension.pull))
    if tensions:
        show(table, "")
