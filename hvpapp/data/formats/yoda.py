"""Rivet's YODA files, versions 1 and 2: scatters, estimates, histograms and profiles of one variable."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError, brief
from hvpapp.data.formats.headings import X_ERROR, Heading
from hvpapp.data.formats.sheet import Entry, Line, Row, Sheet, check_size, is_numeric, number_in
from hvpapp.data.formats.yaml_documents import documents

_ROW = re.compile(r"\s*([-+−]?\.?\d|-?nan\b)")
_BLANKS = {"---": "", "nan": "-", "-nan": "-"}


class Block(NamedTuple):
    path: Path
    kind: str
    name: str
    lines: list[Line]

    def annotation(self, key: str) -> str | None:
        """Return the text after "key:", which may go on over indented lines."""
        text = "\n".join(line for _, line in self.lines)
        match = re.search(rf"^{re.escape(key)} *[:=](.*(\n[ \t]+\S.*)*)", text, re.MULTILINE)
        return match and match[1].strip()

    def rows(self, width: int | None = None) -> list[Row]:
        """Return the rows of numbers, which have the width of the first unless another is given."""
        # Annotations end at "---", and may hold lines that start with a number.
        rule = next((k for k, (_, line) in enumerate(self.lines) if line.strip() == "---"), 0)
        start = next((k for k in range(rule, len(self.lines)) if _ROW.match(self.lines[k][1])), None)
        if start is None:
            raise InputError(f"{self.path}: the table holds no rows")
        rows = [(n, line.split()) for n, line in self.lines[start:] if not line.lstrip().startswith("#")]
        width = width or len(rows[0][1])
        check_size(self.path, len(rows), width)
        for n, cells in rows:
            if len(cells) != width:
                shown = brief(" ".join(cells))
                raise InputError(f"{self.path}, line {n}: {shown} has {len(cells)} cells, not {width}")
        return [(n, [_BLANKS.get(cell, cell) for cell in cells]) for n, cells in rows]


def tables(path: Path, lines: list[Line]) -> tuple[list[Entry], list[Entry]]:
    """Return the scatters and estimates, in which measurements come, and the histograms and profiles."""
    blocks: list[Block] = []
    inside = False
    for n, line in lines:
        if begin := re.match(r"[#\s]*BEGIN YODA_(\S+)\s*(.*)", line):
            blocks.append(Block(path, begin[1].upper(), begin[2].strip(), []))
            inside = True
        elif re.match(r"[#\s]*END YODA_", line):
            inside = False
        elif inside:
            blocks[-1].lines.append((n, line))
    if inside:
        raise InputError(f"{path} ends inside the table {blocks[-1].name}; the file is cut short")
    measured = []
    filled = []
    for block in blocks:
        if block.kind.startswith("SCATTER2D"):
            measured.append(Entry(block.name, partial(_scatter, block)))
        elif re.match("(BINNED)?ESTIMATE", block.kind):
            measured.append(Entry(block.name, partial(_estimate, block)))
        elif re.match(r"(HISTO|PROFILE)1D|BINNED(HISTO|PROFILE)<\w>", block.kind):
            filled.append(Entry(block.name, partial(_histogram, block)))
    if not measured and not filled:
        raise InputError(f"{path} holds no function of one variable, as every observable here is")
    return measured, filled


def _error_columns(labels: Sequence[str]) -> tuple[list[str], list[Heading]]:
    """Name both sides of each error. By YODA's specification, one without a label is the total."""
    pairs = [(label, side) for label in labels for side in "-+"]
    header = [f"{label or 'error'} {side}" for label, side in pairs]
    stated = [
        Heading("error", label=label or "error", side=side, is_total=not label) for label, side in pairs
    ]
    return header, stated


def _scatter(block: Block) -> Sheet:
    rows = block.rows()
    comments = " ".join(line for _, line in block.lines if line.lstrip().startswith("# xval"))
    labels = ["", *re.findall(r"yerr-\((.*?)\)\s", comments)]
    if len(rows[0][1]) != 4 + 2 * len(labels):
        labels = [""]
        rows = block.rows(6)
    if len(labels) == 1:
        parts = _breakdown(block, len(rows))
        labels += parts
        rows = [
            (n, cells + [side for part in parts.values() for side in part[k]])
            for k, (n, cells) in enumerate(rows)
        ]
    names, errors = _error_columns(labels)
    sheet = Sheet.of_rows(block.path, rows, ["xval", "xerr-", "xerr+", "yval", "yerr-", "yerr+", *names[2:]])
    x, below, above = (sheet.values(k).values for k in range(3))
    edges = np.where((below + above > 0)[:, None], np.column_stack([x - below, x + above]), np.nan)
    stated = [Heading("x"), X_ERROR, X_ERROR, Heading("y"), *errors]
    return replace(sheet, stated=stated, edges={0: edges}, remarks=[block.name])


def _breakdown(block: Block, points: int) -> dict[str, list[tuple[str, str]]]:
    """Return the parts of a scatter's error by their labels, each with both sides at every point."""
    parts: dict[str, list[tuple[str, str]]] = {}
    text = block.annotation("ErrorBreakdown")
    if not text:
        return parts
    try:
        by_point: Any = documents(block.path, text)[0] or {}
        if isinstance(by_point, list):
            by_point = dict(enumerate(by_point))
        for index, errors in by_point.items():
            for label, sides in (errors or {}).items():
                check_size(block.path, points, 2 * len(parts))
                part = parts.setdefault(label, [("", "")] * points)
                part[int(index)] = (sides["dn"].strip(), sides["up"].strip())
    except (KeyError, TypeError, AttributeError, IndexError, ValueError):
        raise InputError(f"{block.path}: the ErrorBreakdown of {block.name} is damaged; remove it") from None
    parts.pop("", None)
    if len(parts) == 1 and parts.keys() <= {"error"}:
        return {}
    return parts


def _items(listed: str) -> list[str]:
    return [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|([^\s,"\[\]]+)', listed)]


def _binned(block: Block, rows: list[Row]) -> tuple[list[list[str]], list[Row], list[str]]:
    """Return the place of each bin of version 2, its row, and what lies outside the bins in words."""
    listed = block.annotation("Edges(A1)")
    if listed is None or block.annotation("Edges(A2)") is not None:
        raise InputError(
            f"{block.path}: this table is not a function of one variable, as every observable here is"
        )
    edges = _items(listed)
    # Labels have one row of outflow before them, and bins one on either side.
    if "1D" in block.kind or "<D>" in block.kind:
        places = [list(pair) for pair in pairwise(edges)]
        inner = rows[1:-1]
    else:
        places = [[edge] for edge in edges]
        inner = rows[1:]
    if not inner or len(inner) != len(places) or not all(map(is_numeric, edges)):
        raise InputError(
            f"{block.path}: the edges of this table are not numbers, one for each of its {len(inner)} rows"
        )
    masked = _items(block.annotation("MaskedBins") or "")
    for index, (_, cells) in enumerate(inner, start=1):
        if str(index) in masked:
            cells[0] = "-"
    skipped = []
    if any(abs(number_in(cells[0])) > 0 for _, cells in (rows[0], *rows[len(inner) + 1 :])):
        skipped.append("the values outside the edges")
    return places, inner, skipped


def _sheet(block: Block, places: list[list[str]], rows: list[Row], labels: Sequence[str]) -> Sheet:
    if len(places[0]) == 2:
        header = ["x low", "x high", "yval"]
        stated = [Heading("low"), Heading("high"), Heading("y")]
    else:
        header = ["xval", "yval"]
        stated = [Heading("x"), Heading("y")]
    names, errors = _error_columns(labels)
    placed = [(n, place + cells) for place, (n, cells) in zip(places, rows, strict=True)]
    sheet = Sheet.of_rows(block.path, placed, header + names)
    return replace(sheet, stated=stated + errors, remarks=[block.name])


def _estimate(block: Block) -> Sheet:
    labels = _items(block.annotation("ErrorLabels") or "")
    rows = []
    if block.annotation("Edges(A2)") is None and block.annotation("Edges(A1)") is not None:
        rows = block.rows(1 + 2 * len(labels))
    places, inner, skipped = _binned(block, rows)
    return replace(_sheet(block, places, inner, labels), skipped=skipped)


def _histogram(block: Block) -> Sheet:
    """Read a histogram's heights, or a profile's means, from the sums of the weights."""
    rows = block.rows()
    skipped: list[str] = []
    if block.annotation("Edges(A1)") is None:
        places = [cells[:2] for _, cells in rows]
        rows = [(n, cells[2:]) for n, cells in rows]
    else:
        places, rows, skipped = _binned(block, rows)
    is_profile = "PROFILE" in block.kind
    if len(rows[0][1]) < (6 if is_profile else 2):
        raise InputError(f"{block.path}, line {rows[0][0]}: this bin lacks the sums of its weights")
    sums = np.array([[number_in(cell) for cell in cells] for _, cells in rows]).T
    with np.errstate(all="ignore"):
        if is_profile:
            values, errors = _means(sums)
        elif len(places[0]) == 2:
            widths = np.array([number_in(high) - number_in(low) for low, high in places])
            values, errors = np.array([sums[0], np.sqrt(sums[1])]) / widths
        else:
            values, errors = np.array([sums[0], np.sqrt(sums[1])])
    estimates = []
    for (n, _), value, error in zip(rows, values.tolist(), errors.tolist(), strict=True):
        if np.isfinite(value + error):
            estimates.append((n, [repr(value), repr(error), repr(error)]))
        else:
            estimates.append((n, ["-", "", ""]))
    return replace(_sheet(block, places, estimates, ["stat"]), skipped=skipped)


def _means(sums: Array) -> tuple[Array, Array]:
    """Return the weighted means of a profile, and their standard errors."""
    weight, squared_weight, _, _, first_moment, second_moment = sums[:6]
    variance = (second_moment * weight - first_moment**2) / (weight**2 - squared_weight)
    return first_moment / weight, np.sqrt(np.abs(variance) * squared_weight) / np.abs(weight)
