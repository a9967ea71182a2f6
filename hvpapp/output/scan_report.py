"""A scan as text for the terminal."""

from hvpapp.analysis.configs.result_keys import ResultKey
from hvpapp.analysis.runs.scan import ResultsAlongScan, Scan
from hvpapp.base.messages import Message
from hvpapp.observables.uncertainty.result import Result
from hvpapp.output.cells import cell, standing_of
from hvpapp.output.notes import BRACKETS, UNKNOWN_TRUNCATION, doubt_notes, line_of_folded, merged
from hvpapp.output.terminal import Styled, plain_table, show


def _heading(key: ResultKey, results: list[Result]) -> str:
    """Write the name, the unit and the standing one above another."""
    unit = "1e-10" if key.is_a_mu else results[0].unit
    names = dict.fromkeys(standing_of(x).name for x in results if x.status not in ("beyond", "zero"))
    standing = ", then ".join(name.removeprefix("rests on ") for name in names)
    return "\n".join([key.name, f"[{unit}]" if unit else "", standing])


def show_scan(scan: Scan, series: ResultsAlongScan, folded: list[ResultKey], *, in_full: bool) -> None:
    if not series:
        show("No result depends on this input.")
        return
    computed = {key: [result for result in results if result is not None] for key, results in series.items()}
    table = plain_table(scan.label, *(_heading(key, results) for key, results in computed.items()))
    for n, x in enumerate(scan.values):
        table.add_row(f"{x:.6g}", *(cell(series[key][n], key.scale, in_full=in_full) for key in series))
    incomplete = [
        (key.name, Message(UNKNOWN_TRUNCATION))
        for key, results in computed.items()
        for result in results
        if result.truncation_error is None and (in_full or result.status != "beyond")
    ]
    doubted = doubt_notes((key.name, result) for key, results in computed.items() for result in results)
    show(table, *doubted, *merged(incomplete, [key.name for key in series]), "")
    if folded:
        show(line_of_folded(folded))
    show(Styled(BRACKETS, "dim"))
