"""Many rows of plain numbers at once, by NumPy's reader."""

import io
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hvpapp.data.formats.sheet import Cells, Line, Sheet, is_numeric

_COMMENTS_AT_THE_TOP = re.compile(r"(#.*\n)*")


def plain_columns(lines: Sequence[Line], delimiter: str, example: Sequence[str]) -> list[Cells] | None:
    """Read rows that are all like the cells of the example, or return `None` if one is not."""
    texts = [line for _, line in lines]
    has_decimal_commas = any("," in cell and is_numeric(cell) for cell in example)
    if has_decimal_commas and delimiter == ";" and not any("." in text for text in texts):
        texts = [text.replace(",", ".") for text in texts]
    kinds = np.dtype(
        [(f"column{k}", float if is_numeric(cell) else object) for k, cell in enumerate(example)]
    )
    try:
        table = np.loadtxt(texts, kinds, None, delimiter.strip(" ") or None, quotechar='"', ndmin=1)
    except (ValueError, TypeError):
        return None
    columns: list[Cells] = []
    for name in kinds.names or ():
        if kinds[name].kind == "f":
            columns.append(table[name])
        else:
            columns.append([cell.strip() for cell in table[name]])
    if len(table) != len(lines):
        return None
    return columns


def sheet_of_numbers(path: Path, content: str) -> Sheet | None:
    """Read a file of nothing but numbers between spaces, perhaps under comments; or return `None`."""
    top = _COMMENTS_AT_THE_TOP.match(content)
    assert top
    body = content[top.end() :]
    if not body.strip() or re.search(r"^\s*#\s*[-+.\d]", top[0], re.MULTILINE):
        return None
    try:
        table = np.loadtxt(io.StringIO(body), comments=None, ndmin=2)
    except ValueError:
        return None
    remarks = top[0].splitlines()[:200]
    return Sheet(path, list(table.T), np.arange(1, len(table) + 1), line_word="row", remarks=remarks)
