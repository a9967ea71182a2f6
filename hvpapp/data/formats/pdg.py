"""The Particle Data Group's table of R, in which a point's systematic errors may go on over further lines."""

import math
import re
from dataclasses import replace
from functools import partial
from pathlib import Path

from hvpapp.base.errors import InputError, brief
from hvpapp.data.formats.headings import read_heading
from hvpapp.data.formats.sheet import Entry, Line, Row, Sheet

_PAIR = r"([-+][\d.]+)\s+([-+][\d.]+)\s*(?:'.*)?"
_POINT = re.compile(rf"\s*(\S+)\s+\S+\s+\S+\s+(\S+)\s+(\S+)\s+(\S+)\s+(\S+)\s+'(.*?)'\s+'.*?'\s+{_PAIR}")
_MORE = re.compile(rf"\s*{_PAIR}")
_HEADER = ["E(cm) [GeV]", "R", "stat +", "stat -", "normalisation [%]", "sys [%]"]


def is_r_file(content: str) -> bool:
    return "ShortCode" in content and bool(
        re.search(r"^\*\s+E\(cm\)\s+E\(cm\)_bin\s+R\s.*ShortCode", content, re.MULTILINE)
    )


def tables(path: Path, lines: list[Line]) -> list[Entry]:
    return [Entry("R", partial(_sheet, path, lines))]


def _sheet(path: Path, lines: list[Line]) -> Sheet:
    rows: list[Row] = []
    experiments = []
    for n, line in lines:
        if line.startswith("*"):
            continue
        if point := _POINT.fullmatch(line):
            rows.append((n, [*point.groups()[:5], "0"]))
            experiments.append(point[6].strip())
        elif not (rows and (point := _MORE.fullmatch(line))):
            raise InputError(f"{path}, line {n}: {brief(line.strip())} is not a row of the PDG's table")
        systematic = sum(abs(float(side)) for side in point.groups()[-2:]) / 2
        rows[-1][1][-1] = repr(math.hypot(float(rows[-1][1][-1]), systematic))
    if not rows:
        raise InputError(f"{path} holds no rows")
    stated = [read_heading(text) for text in _HEADER]
    return replace(Sheet.of_rows(path, rows, _HEADER), stated=stated, groups=experiments)
