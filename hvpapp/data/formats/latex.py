"""Rows copied from a LaTeX table."""

import re

from hvpapp.data.formats.sheet import Line

_FRAME = re.compile(
    r"\\(hline|toprule|midrule|bottomrule|centering)\b|\\c(line|midrule)\S*|\\(begin|end|caption|label)\b.*|\\\\(\[.*?\])?"
)
_TWO_SIDES = re.compile(r"[\^_]\{\s*[-+]\s*([\d.]+)\s*\}\s*[\^_]\{\s*[-+]\s*([\d.]+)\s*\}")
_PLAIN = {
    r"\pm": "±",
    r"\times": "×",
    r"\cdot": "×",
    r"\%": "%",
    r"\,": "",
    r"\;": "",
    r"\!": "",
    "~": " ",
    "$": "",
}


def is_tabular(lines: list[Line]) -> bool:
    rows = [line for _, line in lines[:2000] if re.match(r"[\s$]*-?\.?\d", line)]
    return bool(rows) and all("&" in line for line in rows)


def _plain_cell(cell: str) -> str:
    for tex, plain in _PLAIN.items():
        cell = cell.replace(tex, plain)
    cell = _TWO_SIDES.sub(lambda sides: f" ± {(float(sides[1]) + float(sides[2])) / 2:.12g}", cell)
    return re.sub(r"\^\{([-+]?\d+)\}", r"^\1", cell).strip().replace("\t", " ")


def plain_lines(lines: list[Line]) -> list[Line]:
    """Return the same rows, separated by tabs."""
    plain = []
    for n, line in lines:
        if line.lstrip().startswith(("%", "#")):
            content = line
        else:
            content = _FRAME.sub("", re.split(r"(?<!\\)%", line)[0])
        if content.strip():
            plain.append((n, "\t".join(map(_plain_cell, content.split("&")))))
    return plain
