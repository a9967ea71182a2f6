"""Split plain text, CSV, HEPData CSV and YODA scatter files into a header and rows of cells."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from hvpapp.base.errors import InputError, brief
from hvpapp.base.text_files import read_text
from hvpapp.config.quantities import dimension

MAX_BYTES = 10_000_000
MAX_ROWS = 50_000
MAX_LINE_LENGTH = 10_000

Line = tuple[int, str]
Row = tuple[int, list[str]]

# A spreadsheet's #N/A or #DIV/0! is a damaged cell, not a comment.
_COMMENT = re.compile(r'\s*"?(#(?!N/A|#+[,;\t]|[A-Z/0]+[!?]):?|\*|%|!|//)')
_NUMERIC = re.compile(r"[-+−–]?(\d+([.,]\d*)?|[.,]\d+)([edED][-+−]?\d+)?(\([\d.,]+\)\S*| ?(±|\+/?-).*| ?%)?")
_DELIMITERS = (";", "\t", ",", "|", " ")
_YODA_HEADER = ["xval", "xerr-", "xerr+", "yval", "yerr-", "yerr+"]
_SAMPLE = 200


@dataclass(frozen=True)
class CellTable:
    path: Path
    header: list[str]
    rows: list[Row]
    delimiter: str


def read_cells(path: Path, table: str | None) -> CellTable:
    """`table` picks one of several, by its number or a part of its name."""
    text = read_text(path, MAX_BYTES)
    if text.count("\n") > 4 * MAX_ROWS:
        raise InputError(f"{path} has more lines than the limit of {MAX_ROWS} rows allows")
    lines = [(n, line) for n, line in enumerate(text.split("\n"), start=1) if line.strip(' \t,;|"')]
    if long := next((n for n, line in lines if len(line) > MAX_LINE_LENGTH), None):
        raise InputError(f"{path}, line {long}: longer than the limit of {MAX_LINE_LENGTH} characters")
    if any(re.match(r"[#\s]*BEGIN YODA_", line) for _, line in lines):
        return _split(path, _pick(path, _yoda_blocks(path, lines), table), _YODA_HEADER)
    return _split(path, _pick(path, _hepdata_blocks(lines), table))


def _pick(path: Path, blocks: list[tuple[str, list[Line]]], table: str | None) -> list[Line]:
    if table is None or not table.isdecimal():
        chosen = [lines for name, lines in blocks if (table or "").lower() in name.lower()]
    else:
        chosen = [lines for n, (_, lines) in enumerate(blocks, start=1) if str(n) == table]
    if len(chosen) != 1:
        listing = "; ".join(f"{n}: {name}"[:70] for n, (name, _) in enumerate(blocks[:8], start=1))
        raise InputError(
            f"{path} holds {len(blocks)} table(s) ({listing}); set `table` to one number or name"
        )
    return chosen[0]


def _yoda_blocks(path: Path, lines: list[Line]) -> list[tuple[str, list[Line]]]:
    blocks: list[tuple[str, list[Line]]] = []
    inside = False
    for n, line in lines:
        if begin := re.match(r"[#\s]*BEGIN YODA_SCATTER2D\S*\s*(.*)", line):
            blocks.append((begin[1].strip(), []))
            inside = True
        elif re.match(r"[#\s]*END YODA_", line):
            inside = False
        elif inside and (blocks[-1][1] or re.match(r"\s*[-+−]?\.?\d", line)):
            blocks[-1][1].append((n, " ".join(line.split())))
    if inside:
        raise InputError(f"{path} ends inside the table {blocks[-1][0]}; the file is cut short")
    if not blocks:
        raise InputError(f"{path} holds no YODA_SCATTER2D table; export the data as a scatter or as CSV")
    return blocks


def _hepdata_blocks(lines: list[Line]) -> list[tuple[str, list[Line]]]:
    """In HEPData's CSV, a `#:` line after data starts the next table. Other files are one table."""
    blocks: list[list[Line]] = [[]]
    has_data = False
    for n, line in lines:
        if line.startswith("#:") and has_data:
            blocks.append([])
            has_data = False
        has_data = has_data or bool(re.match(r'[\s"]*[-+−.]*\d', line))
        blocks[-1].append((n, line))
    if not has_data and len(blocks) > 1:
        blocks.pop()
    return [(next((line for _, line in block if not _COMMENT.match(line)), ""), block) for block in blocks]


def _cells(line: str, delimiter: str) -> list[str]:
    line = re.split(r"\s#\s", line)[0] if not _COMMENT.match(line) else line
    if delimiter == " ":
        # Keep "1.0 ± 0.1" and "energy [GeV]" in one piece.
        line = re.sub(r"\s+(?=[\[(])|\s*(±|\+/?-(?=\s))\s*", r"\1", " ".join(line.split()))
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]


def _numbers_and_words(cells: list[str]) -> tuple[int, int]:
    numbers = sum(bool(_NUMERIC.fullmatch(cell.lstrip("'"))) for cell in cells)
    return numbers, sum(map(bool, cells)) - numbers


def _delimiter(lines: list[Line]) -> str:
    """The one that gives the most rows of numbers."""

    def score(delimiter: str) -> float:
        counts = (_numbers_and_words(_cells(line, delimiter)) for _, line in lines[-_SAMPLE:])
        return sum(numbers / (numbers + words) for numbers, words in counts if numbers >= 2)

    return max(_DELIMITERS, key=score)


def _header(candidates: list[list[str]]) -> list[str]:
    """The last line of the right width above the data; a row of units joins the names above it."""
    if len(candidates) > 1 and all(
        cell in ("", "-") or dimension(cell) is not None for cell in candidates[-1]
    ):
        units = (cell.strip("[]()-") and f" [{cell.strip('[]()')}]" for cell in candidates[-1])
        return [name + unit for name, unit in zip(candidates[-2], units, strict=True)]
    return candidates[-1] if candidates else []


def _split(path: Path, lines: list[Line], header: list[str] | None = None) -> CellTable:
    content = [(n, line) for n, line in lines if not _COMMENT.match(line)]
    if len(content) > MAX_ROWS:
        raise InputError(f"{path} has more than the limit of {MAX_ROWS} rows")
    delimiter = _delimiter(content)
    rows = [(n, _cells(line, delimiter)) for n, line in content]
    counts = [_numbers_and_words(cells) for _, cells in rows]
    shapes = Counter(
        (len(cells), words) for (_, cells), (numbers, words) in zip(rows, counts, strict=True) if numbers >= 2
    )
    if not shapes:
        raise InputError(f"{path} holds no rows with two or more numbers")
    (width, usual_words), _ = shapes.most_common(1)[0]

    # Titles and the header come first. A damaged first row must not pass for one of them.
    start = next(
        k
        for k, ((_, cells), (numbers, words)) in enumerate(zip(rows, counts, strict=True))
        if (numbers >= 2 and words <= usual_words) or (len(cells) == width and numbers >= max(words, 1))
    )
    if header is None:
        above = [
            _COMMENT.sub("", line, count=1) if _COMMENT.match(line) else line
            for n, line in lines
            if n < rows[start][0]
        ]
        header = _header([cells for line in above if len(cells := _cells(line, delimiter)) == width])
        named = rows[start - 1][1] if start else []
        if (
            delimiter == ","
            and not header
            and 1 < len(named) < len([cell for cell in rows[start][1] if cell])
        ):
            raise InputError(
                f"{path}, line {rows[start][0]}: {width} cells under a header of {len(named)}; "
                "if the numbers have decimal commas, separate the cells with semicolons"
            )
    for n, cells in rows[start:]:
        if any(cells[width:]) or (len(cells) < width and delimiter == " "):
            shown = brief(delimiter.join(cells))
            raise InputError(
                f"{path}, line {n}: {shown} has {len(cells)} cells, not {width}; mend it, or start it with #"
            )
    return CellTable(
        path, header, [(n, (cells + [""] * width)[:width]) for n, cells in rows[start:]], delimiter
    )
