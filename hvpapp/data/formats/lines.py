"""Single lines of delimited text: their comments, their delimiter and their cells."""

import csv
import re
from collections.abc import Sequence
from pathlib import Path

from hvpapp.base.errors import InputError
from hvpapp.data.formats.sheet import MAX_ROWS, Line, is_numeric

# A spreadsheet's #N/A or #DIV/0! is a damaged cell, not a comment; its "sep=;" is one.
COMMENT = re.compile(r'\s*"?(#(?!N/A|#+[,;\t]|[A-Z/0]+[!?]):?|\*|%|!|//|sep=.?$)')
DELIMITERS = (";", "\t", ",", "|", " ")
_TRIED_LINES = 60
_TRIED_CHARACTERS = 1000


def lines_of(path: Path, content: str) -> list[Line]:
    """Return the lines that are not blank."""
    if content.count("\n") > 2 * MAX_ROWS:
        raise InputError(f"{path} has more lines than the limit of {MAX_ROWS} rows allows")
    return [line for line in enumerate(content.split("\n"), start=1) if line[1].strip(' \t,;|"')]


def without_comments(lines: Sequence[Line]) -> tuple[list[Line], list[Line]]:
    """Return the lines of content, and the comments."""
    content = []
    comments = []
    for line in lines:
        if not line[1][0].isdigit() and COMMENT.match(line[1]):
            comments.append(line)
        else:
            content.append(line)
    return content, comments


def uncommented(line: str) -> str:
    if mark := COMMENT.match(line):
        return line[mark.end() :]
    return line


def tokens(line: str) -> list[str]:
    return [token for token in re.split(r'[\s;,|"]+', line) if token]


def cells_of(line: str, delimiter: str) -> list[str]:
    if not COMMENT.match(line):
        line = re.split(r"\s#\s", line)[0]
    if delimiter == " ":
        # Keep "1.0 ± 0.1", "0.30 – 0.31" and "energy [GeV]" in one piece.
        line = re.sub(r" (?=[\[(])| ?(±|\+/?-(?= )|(?<=\d )–(?= \d)) ?", r"\1", " ".join(line.split()))
        line = re.sub(r"\[[^\]]{0,80}\]", lambda unit: unit[0].replace(" ", "\u00a0"), line)
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        # One endless cell, so this is not the delimiter.
        cells = [line]
    return [cell.strip().replace("\u00a0", " ") for cell in cells]


def numbers_and_words(cells: Sequence[str]) -> tuple[int, int]:
    numbers = sum(map(is_numeric, cells))
    return numbers, sum(map(bool, cells)) - numbers


def delimiter_of(lines: Sequence[Line]) -> str:
    """Return the one that gives the most rows of numbers."""

    tried = [line[:_TRIED_CHARACTERS] for _, line in lines[-_TRIED_LINES:]]

    def score(delimiter: str) -> float:
        rows = (cells_of(line, delimiter) for line in tried if delimiter == " " or delimiter in line)
        counts = (numbers_and_words(cells) for cells in rows)
        return sum(numbers / (numbers + words) for numbers, words in counts if numbers >= 2)

    return max(DELIMITERS, key=score)
