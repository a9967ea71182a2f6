"""A scan: the results that move along it, and all of them for its file."""

from collections.abc import Iterator

from hvpapp.analysis.configs.result_keys import ResultKey
from hvpapp.analysis.runs.scan import ResultsAlongScan, Scan
from hvpapp.base.messages import Message
from hvpapp.observables.uncertainty.result import (
    Result,
    is_reliable,
)
from hvpapp.output.reports.results import line_of_folded, result_cells, unit_of
from hvpapp.output.standing import (
    BRACKETS,
    UNKNOWN_TRUNCATION,
    doubts_on,
    has_unknown_truncation,
    standing_of,
)
from hvpapp.output.table import Block, Note, Quoted, Rounded, Row, Table, aside, for_files


def _heading(key: ResultKey, results: list[Result]) -> str:
    """Write the name, the unit and the standing one above another."""
    unit = unit_of(key, results[0])
    names = dict.fromkeys(standing_of(x).name for x in results if is_reliable(x) and x.status != "zero")
    standing = ", then ".join(name.removeprefix("rests on ") for name in names)
    return "\n".join([key.name, f"[{unit}]" if unit else "", standing])


def every_result(scan: Scan) -> Table:
    rows = [
        Row(for_files({scan.label: x}) | result_cells(key, result))
        for x, point in zip(scan.values, scan.points, strict=True)
        for key, result in point.items()
    ]
    return Table(rows=rows, file="scan", is_for_terminal=False)


def of_scan(
    scan: Scan, series: ResultsAlongScan, folded: list[ResultKey], *, in_full: bool
) -> Iterator[Block]:
    if not series:
        yield "No result depends on this input."
        return
    computed = {key: [result for result in results if result is not None] for key, results in series.items()}
    table = Table.plain(scan.label, *(_heading(key, results) for key, results in computed.items()))
    table.subjects = [key.name for key in series]
    for n, x in enumerate(scan.values):
        cells = (Quoted(series[key][n], key.scale, "marked" if in_full else "hidden") for key in series)
        table.add_row(Rounded(f"{x:.6g}", x), *cells)
    for key, results in computed.items():
        table.notes += doubts_on(key.name, *results)
        if any(x.truncation_error is None if in_full else has_unknown_truncation(x) for x in results):
            table.notes.append(Note(key.name, Message(UNKNOWN_TRUNCATION)))
    yield from (table, "")
    if folded:
        yield line_of_folded(folded)
    yield aside(BRACKETS)
