"""Measured tables: their a_μ, their tensions, how they compare with the theory, and how they were read."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from hvpapp.analysis.configs.result_keys import A_MU_UNIT
from hvpapp.analysis.tables.comparison import Comparison
from hvpapp.base.messages import Message
from hvpapp.data.tables.measurement import Measurement, fewest_samples
from hvpapp.observables.uncertainty.notation import with_error
from hvpapp.observables.uncertainty.result import is_reliable, messages_of
from hvpapp.output.reports.spectrum import range_text
from hvpapp.output.standing import (
    doubts_on,
    lines_of_notes,
    to_decimals,
)
from hvpapp.output.table import (
    Block,
    Cell,
    Column,
    Media,
    Note,
    Quoted,
    Rounded,
    Row,
    Table,
    aside,
    for_files,
    heading,
)

if TYPE_CHECKING:
    from hvpapp.analysis.tables.data_integrals import IntegralBesideTheory
    from hvpapp.observables.spectrum.table_set import LeftOut
    from hvpapp.observables.spectrum.tensions import Tension


def pull_cell(pull: float | None, sign: str = "") -> Rounded:
    if pull is None:
        return Rounded("")
    return Rounded(f"{pull:+.1f}{sign}" if round(pull, 1) else f"0.0{sign}", pull)


def _theory_and_pull(row: "IntegralBesideTheory") -> tuple[Cell, Cell]:
    if not row.has_a_theory:
        return "none", None
    if row.theory is None or not is_reliable(row.theory):
        return "out of range", None
    return Quoted(row.theory, A_MU_UNIT), pull_cell(row.pull)


def of_integrals(
    integrals: Mapping[str, Sequence["IntegralBesideTheory"]], said_later: Collection[Message]
) -> Iterator[Block]:
    table = Table.plain("a_μ [1e-10]", "√s [GeV]", "data", "theory", "pull")
    table.title = heading("The a_μ of the tables: bare, and with final-state radiation")
    remarks = []
    for name, rows in integrals.items():
        for row in rows:
            label = f"{name}, {row.label}" if row.label else name
            data = Quoted(row.data, A_MU_UNIT)
            table.add_row(label, range_text(row.span), data, *_theory_and_pull(row), subject=name)
            table.notes += doubts_on(name, row.data, row.theory)
            remarks += [x for x in messages_of(row.data) if x.kind in ("remark", "reading")]
    if table.rows:
        yield table
        yield from lines_of_notes((Note("", x) for x in remarks if x not in said_later), ())
        yield ""


def of_tensions(tensions: Sequence["Tension"]) -> Iterator[Block]:
    table = Table.plain("tables", "√s [GeV]", "difference [1e-10]", "pull")
    for tension in tensions:
        difference = with_error(tension.difference / A_MU_UNIT, tension.error / A_MU_UNIT)
        names = f"{tension.first} − {tension.second}"
        table.add_row(names, range_text(tension.span), Rounded(difference), pull_cell(tension.pull))
    if tensions:
        yield from (table, "")


def of_left_out(left_out: Sequence["LeftOut"], *, is_shown: bool) -> Iterator[Block]:
    table = Table(
        [Column("table"), Column("√s [GeV]", media=Media.TERMINAL), Column("because it is", key="reason")],
        title=heading("Where an average does without a table"),
        file="left_out",
        is_for_terminal=is_shown,
    )
    for name, span, reason in left_out:
        cells: dict[Column, Cell] = dict(zip(table.columns, (name, range_text(span, 5), reason), strict=True))
        ends = {"sqrt_s_min [GeV]": span.lowest, "sqrt_s_max [GeV]": span.highest}
        table.rows.append(Row(cells | for_files(ends)))
    if left_out:
        yield table
    if left_out and is_shown:
        yield aside("A faint table has at least five times the error of the best one there.")
        yield ""


def lines_of_reading(name: str, data: Measurement) -> list[str]:
    return [f"{name} was read as", *(f"  {step}" for step in data.plan.steps)]


def _messages(c: Comparison) -> list[Message]:
    messages = list(c.messages)
    history = c.table.data.history
    if history and (samples := history.sums.samples // history.own_width) < fewest_samples(c.counted.sum()):
        what = "samples" if history.own_width == 1 else "independent samples"
        messages.append(
            Message(f"{samples} {what} are too few for the covariance of these points, so χ² is too large")
        )
    if c.missing:
        messages.append(Message(f"there is no χ²: {c.missing}"))
    return messages


def of_comparisons(comparisons: Mapping[str, Comparison]) -> Iterator[Block]:
    if not comparisons:
        return
    table = Table.plain("data", "points", "range", "χ²", "with input\nerrors", "and\ntruncation")
    table.title = heading("The tables against the theory")
    for name, c in comparisons.items():
        summary = c.summary()
        ends = ""
        if summary["range"]:
            ends = " to ".join(f"{x:.4g}" for x in summary["range"]) + f" {c.table.unit}"
        chi2 = [
            to_decimals(x, 1, 2)
            for x in (c.chi2, c.chi2_with_inputs, c.chi2_with_truncation)
            if x is not None
        ]
        table.add_row(name, f"{summary['points']} of {summary['points_in_table']}", ends, *chi2, subject=name)
        table.notes += [Note(name, message) for message in _messages(c)]
    yield from (table, "Unless x_min and x_max are given, χ² takes the points where this order holds.", "")
    for name, c in comparisons.items():
        yield from lines_of_reading(name, c.table.data)
    yield ""
