"""How a file would be read, as text for the terminal."""

import re
from pathlib import Path

import yaml

from hvpapp.base.wording import counted, with_unit
from hvpapp.config.table_schema import MEASURED, RIVALS_OF_A_LAYOUT, VARIABLE_UNITS
from hvpapp.data.formats.patterns import is_pattern
from hvpapp.data.inspection import Inspection
from hvpapp.output.media.terminal import show
from hvpapp.output.table import Table

_SHOWN_ROWS = 5
_BASES = "In brackets: whether a key, the format, a heading or the numbers say so, or whether it is assumed."


def _first_rows(inspection: Inspection) -> Table:
    data = inspection.data
    observable = inspection.keys["observable"]
    if inspection.is_in_lattice_units:
        headings = ["t/a", "a³ G"]
    else:
        headings = [
            with_unit(data.variable, VARIABLE_UNITS[data.variable]),
            with_unit(observable, MEASURED[observable][0]),
        ]
    columns = [data.x, data.y]
    if data.error is not None:
        headings.append("error")
        columns.append(data.error)
    if data.edges is not None:
        headings += ["bin from", "to"]
        columns += list(data.edges.T)
    table = Table.plain(*headings)
    for row in zip(*(column[:_SHOWN_ROWS] for column in columns), strict=True):
        table.add_row(*(f"{x:.6g}".replace("nan", "") for x in row))
    return table


def _entry(inspection: Inspection) -> str:
    keys = inspection.keys | {
        key: value for key, value in inspection.data.plan.keys.items() if key not in inspection.keys
    }
    if "columns" in keys or is_pattern(keys.get("table", "")):
        keys = {key: value for key, value in keys.items() if key not in RIVALS_OF_A_LAYOUT}
    name = re.split(r"[.{*]", Path(keys["file"]).name)[0] or "mine"
    lines = ["data:", f"  {yaml.safe_dump(name).splitlines()[0]}:"]
    for key, value in keys.items():
        text = yaml.safe_dump([value], default_flow_style=True, allow_unicode=True, width=10_000).strip()
        lines.append(f"    {key}: {text[1:-1]}")
    if inspection.is_in_lattice_units:
        lines.append("    spacing:  # fill this in, such as 0.0635(5) fm")
    return "\n".join(lines)


def show_inspection(inspection: Inspection) -> None:
    plan = inspection.data.plan
    show(f"{inspection.keys['file']} would be read as", *(f"  {step}" for step in plan.steps), _BASES, "")
    show(f"It has {counted(inspection.data.x.size, 'point')}; the first are", _first_rows(inspection), "")
    if doubts := [*(message.text for message in plan.doubts_first), *inspection.guesses]:
        show("In doubt:", *(f"  - {doubt}" for doubt in doubts), "")
    else:
        show("Nothing is in doubt.", "")
    show("For a config:", "")
    print(_entry(inspection))
