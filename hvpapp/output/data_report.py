"""Measured tables as text for the terminal: how each was read, and how it compares with the theory."""

from collections.abc import Mapping

from hvpapp.analysis.tables.comparison import Comparison
from hvpapp.base.messages import Message
from hvpapp.data.tables.measurement import Measurement, fewest_samples
from hvpapp.output.notes import merged
from hvpapp.output.terminal import heading, plain_table, show


def show_reading(name: str, data: Measurement) -> None:
    show(f"{name} was read as", *(f"  {step}" for step in data.plan.steps))


def _messages(c: Comparison) -> list[Message]:
    messages = list(c.messages)
    history = c.table.data.history
    if history and (samples := history.sums.samples // history.width) < fewest_samples(c.counted.sum()):
        what = "samples" if history.width == 1 else "independent samples"
        messages.append(
            Message(f"{samples} {what} are too few for the covariance of these points, so χ² is too large")
        )
    if c.missing:
        messages.append(Message(f"there is no χ²: {c.missing}"))
    return messages


def show_comparisons(comparisons: Mapping[str, Comparison]) -> None:
    if not comparisons:
        return
    table = plain_table("data", "points", "range", "χ²", "with input\nerrors", "and\ntruncation")
    for name, c in comparisons.items():
        summary = c.summary()
        ends = ""
        if summary["range"]:
            ends = " to ".join(f"{x:.4g}" for x in summary["range"]) + f" {c.table.unit}"
        chi2 = []
        if not c.missing:
            chi2 = [f"{x:.2f}" for x in (c.chi2, c.chi2_with_inputs, c.chi2_with_truncation)]
        table.add_row(name, f"{summary['points']} of {summary['points_in_table']}", ends, *chi2)
    notes = merged([(name, x) for name, c in comparisons.items() for x in _messages(c)], list(comparisons))
    show(heading("The tables against the theory"), table, *notes)
    show("Unless x_min and x_max are given, χ² takes the points where this order holds.", "")
    for name, c in comparisons.items():
        show_reading(name, c.table.data)
    show("")
