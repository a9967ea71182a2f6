"""One module for each file format. Each finds the tables in a file, and turns one of them into cells."""

import re
from pathlib import Path

from hvpapp.base.errors import InputError
from hvpapp.base.text_files import read_text
from hvpapp.data.cells import MAX_BYTES, MAX_LINE_LENGTH, MAX_ROWS, CellTable, Line, Tables
from hvpapp.data.formats import dataset, hepdata, latex, pdg, text, yoda
from hvpapp.data.headings import read_heading


def lines_of(path: Path, content: str) -> list[Line]:
    if content.count("\n") > 4 * MAX_ROWS:
        raise InputError(f"{path} has more lines than the limit of {MAX_ROWS} rows allows")
    lines = [(n, line) for n, line in enumerate(content.split("\n"), start=1) if line.strip(' \t,;|"')]
    # YODA may repeat all its errors in one line of metadata.
    if long := next((n for n, line in lines if len(line) > MAX_LINE_LENGTH and line[:5] != "Error"), None):
        raise InputError(f"{path}, line {long}: longer than the limit of {MAX_LINE_LENGTH} characters")
    return lines


def _tables(path: Path, observable: str) -> Tables:
    content = read_text(path, MAX_BYTES)
    if hepdata.is_yaml(content):
        return hepdata.tables(path, content)
    lines = lines_of(path, content)
    if re.search(r"^[# \t]*BEGIN YODA_", content, re.MULTILINE):
        return yoda.tables(path, lines)
    if pdg.is_r_file(content):
        return pdg.tables(path, lines)
    if observable == "correlator" and dataset.is_dataset(lines):
        return dataset.tables(path, lines)
    return text.tables(path, latex.plain_lines(lines) if latex.is_tabular(lines) else lines)


def read_cells(path: Path, table: str | None, observable: str) -> CellTable:
    """`table` picks one of several, by its number or a part of its name."""
    tables = _tables(path, observable)
    if table is None or not table.isdecimal():
        chosen = [read for name, read in tables if (table or "").lower() == name.lower()]
        chosen = chosen or [read for name, read in tables if (table or "").lower() in name.lower()]
    else:
        chosen = [read for n, (_, read) in enumerate(tables, start=1) if str(n) == table]
    if len(chosen) == 1:
        return chosen[0]()
    listing = "; ".join(f"{n}: {name}"[:70] for n, (name, _) in enumerate(tables[:8], start=1))
    advice = "set `table` to one number or name"
    if path.suffix in (".yaml", ".yml") and all(
        read_heading(name.split(";")[0]).role != "y" for name, _ in tables
    ):
        advice = f"none is named as a {observable}; if one is, set `table` and `y_column`"
    raise InputError(f"{path} holds {len(tables)} table(s) ({listing}); {advice}")
