"""Rivet's YODA files: the 2D scatters of version 1, and the one-dimensional estimates of version 2."""

import re
from functools import partial
from itertools import pairwise
from pathlib import Path

from hvpapp.base.errors import InputError, brief
from hvpapp.data.cells import CellTable, Line, Row, Tables, check_size, is_numeric

_SCATTER = ["xval", "xerr-", "xerr+", "yval", "yerr-", "yerr+"]


def tables(path: Path, lines: list[Line]) -> Tables:
    blocks: list[tuple[str, str, list[Line]]] = []
    inside = False
    for n, line in lines:
        if begin := re.match(r"[#\s]*BEGIN YODA_(\S+)\s*(.*)", line):
            blocks.append((begin[1].upper(), begin[2].strip(), []))
            inside = True
        elif re.match(r"[#\s]*END YODA_", line):
            inside = False
        elif inside:
            blocks[-1][2].append((n, line))
    if inside:
        raise InputError(f"{path} ends inside the table {blocks[-1][1]}; the file is cut short")
    measured = [block for block in blocks if re.match("SCATTER2D|(BINNED)?ESTIMATE", block[0])]
    if not measured:
        raise InputError(f"{path} holds no 2D scatter or estimate; export the data as one, or as YAML or CSV")
    return [
        (name, partial(_scatter if kind.startswith("SCATTER") else partial(_estimate, kind), path, content))
        for kind, name, content in measured
    ]


def _rows(path: Path, lines: list[Line], width: int) -> list[Row]:
    start = next(
        (k for k, (_, line) in enumerate(lines) if re.match(r"\s*([-+−]?\.?\d|nan\b)", line)), len(lines)
    )
    rows = [(n, line.split()) for n, line in lines[start:] if not line.lstrip().startswith("#")]
    check_size(path, len(rows), width)
    if not rows:
        raise InputError(f"{path}: the table holds no rows")
    for n, cells in rows:
        if len(cells) != width:
            raise InputError(
                f"{path}, line {n}: {brief(' '.join(cells))} has {len(cells)} cells, not {width}"
            )
    return rows


def _scatter(path: Path, lines: list[Line]) -> CellTable:
    return CellTable(path, _SCATTER, _rows(path, lines, len(_SCATTER)))


def _estimate(kind: str, path: Path, lines: list[Line]) -> CellTable:
    lists = {
        key: items
        for _, line in lines
        for key, items in re.findall(r"^(Edges\(A\d\)|ErrorLabels): *\[(.*)\]", line)
    }
    if "Edges(A2)" in lists or "Edges(A1)" not in lists:
        raise InputError(f"{path}: this table is not a function of one variable, as every observable here is")
    edges = [edge.strip(' "') for edge in lists["Edges(A1)"].split(",")]
    labels = re.findall(r'"([^"]*)"', lists.get("ErrorLabels", ""))
    header = ["yval", *(f"{label or 'error'} {side}" for label in labels for side in "-+")]
    rows = _rows(path, lines, len(header))
    # Labels have one row of outflow before them, and bins one on either side.
    if kind.startswith("ESTIMATE1D") or "<D>" in kind:
        header = ["x low", "x high", *header]
        places = [list(pair) for pair in pairwise(edges)]
        inner = rows[1:-1]
    else:
        header = ["xval", *header]
        places = [[edge] for edge in edges]
        inner = rows[1:]
    if len(inner) != len(places) or not all(map(is_numeric, edges)):
        raise InputError(
            f"{path}: the edges of this table are not numbers, one for each of its {len(inner)} rows"
        )
    blank = {"---": "", "nan": "-"}
    notes = ["skipped the values outside the edges"] * any(
        row[1][0] != "nan" for row in (rows[0], *rows[len(inner) + 1 :])
    )
    cells = [
        (n, place + [blank.get(cell, cell) for cell in row])
        for place, (n, row) in zip(places, inner, strict=True)
    ]
    return CellTable(path, header, cells, notes=notes)
