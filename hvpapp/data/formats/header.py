"""Find the headings among the lines above the numbers."""

import re
from pathlib import Path

from hvpapp.base.errors import InputError
from hvpapp.base.wording import with_unit
from hvpapp.config.quantities import dimension
from hvpapp.data.formats.headings import understood
from hvpapp.data.formats.lines import COMMENT, DELIMITERS, cells_of, uncommented
from hvpapp.data.formats.sheet import SEPARATORS, Line, Row, is_numeric


def _as_headings(line: str, delimiter: str, width: int) -> list[str] | None:
    """Split a line in the best way that gives one heading for each column."""
    line = uncommented(line)
    ways = [cells_of(line, each) for each in (delimiter, *DELIMITERS)]
    ways.append(re.split(r"\s{2,}", line.strip()))
    joined_units = re.sub(r" {1,9}(?=(?:[kMG]eV|fm|[npu]b|%)(?:\^\S+)?(?: |$))", "_", line)
    ways.append(cells_of(joined_units, " "))
    return max((cells for cells in ways if len(cells) == width), key=understood, default=None)


def _with_units(names: list[str], units: list[str]) -> list[str] | None:
    are_units = all(cell.strip("[]()") in ("", "-", "%") or dimension(cell) is not None for cell in units)
    if not any(units) or not are_units:
        return None
    return [with_unit(name, unit.strip("[]()-")) for name, unit in zip(names, units, strict=True)]


def _found(above: list[Line], delimiter: str, width: int) -> tuple[list[str], list[int]]:
    split = [(n, line, cells) for n, line in above[-40:] if (cells := _as_headings(line, delimiter, width))]
    if len(split) > 1 and (joined := _with_units(split[-2][2], split[-1][2])):
        return joined, [split[-2][0], split[-1][0]]
    for n, line, cells in reversed(split):
        # A comment or a title may have the right number of words by chance.
        is_plain = _last_content(above) == (n, line) and not any(map(is_numeric, cells)) and all(cells[1:2])
        if is_plain or 2 * understood(cells) >= width or understood(cells) >= 2:
            return cells, [n]
    return [], []


def _last_content(above: list[Line]) -> Line | None:
    return next((line for line in reversed(above) if not COMMENT.match(line[1])), None)


def header_above(path: Path, above: list[Line], delimiter: str, first: Row) -> tuple[list[str], list[int]]:
    """Return the headings, and the lines that they stand on. A row of units joins the names above it."""
    line_of_first, cells = first
    header, used = _found(above, delimiter, len(cells))
    if header:
        return header, used
    if len(cells) > 3 and cells[1] in SEPARATORS:
        # One heading stands over "0.30 : 0.31".
        header, used = _found(above, delimiter, len(cells) - 2)
        if header:
            return [f"{header[0]} LOW", "", f"{header[0]} HIGH", *header[1:]], used
    for n, line in reversed(above[-3:]):
        named = cells_of(uncommented(line), delimiter)
        if _last_content(above) == (n, line) and delimiter == "," and 1 < len(named) < sum(map(bool, cells)):
            raise InputError(
                f"{path}, line {line_of_first}: {len(cells)} cells under a header of {len(named)}; "
                "if the numbers have decimal commas, separate the cells with semicolons"
            )
        if understood(named) >= max(2, len(named) / 2):
            raise InputError(
                f"{path}, line {n}: {len(named)} headings stand over {len(cells)} columns; "
                "give each column one heading, without spaces or in quotes"
            )
    return [], []
