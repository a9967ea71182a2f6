"""gvar's dataset format: a tag, then one sample, on each line."""

import re
from collections import Counter
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from hvpapp.base.errors import InputError
from hvpapp.data.formats.lines import COMMENT
from hvpapp.data.formats.sheet import Entry, Line, Sheet, check_size, is_numeric

_BRACKETS_AND_COMMAS = str.maketrans("[],", "   ")
_TRIED_LINES = 5000


def _tag_and_sample(line: str) -> tuple[str, str]:
    """Split a line. A tag ends at a space, and may hold commas and brackets if the numbers follow that."""
    tag, *rest = line.split(None, 1)
    if "," in tag and is_numeric(tag.rstrip(",").rpartition(",")[2]) and not rest:
        tag, _, sample = line.strip().partition(",")
        return tag, sample
    return tag.rstrip(","), "".join(rest)


def _cells(sample: str) -> list[str]:
    return sample.partition("#")[0].translate(_BRACKETS_AND_COMMAS).split()


def is_dataset(lines: list[Line], wanted: str | None) -> bool:
    """Tell a dataset from a table whose first column names the configurations."""
    rows = [_tag_and_sample(line) for _, line in lines[:_TRIED_LINES] if not COMMENT.match(line)]
    tags = Counter(tag for tag, _ in rows)
    firsts = [_cells(sample[:100])[:1] for _, sample in rows]
    if not rows or not all(first and is_numeric(first[0]) for first in firsts):
        return False
    if wanted and tags[wanted] > 1:
        return True
    if any(is_numeric(re.split(r"[,;|]", tag)[0]) for tag in tags) or len(tags) == len(rows) > 1:
        return False
    # In the long form, the time follows the name of the configuration.
    is_long_form = len(rows) > 2 and all(first[0].isdecimal() for first in firsts)
    return not is_long_form


def tables(path: Path, lines: list[Line]) -> list[Entry]:
    by_tag: dict[str, list[Line]] = {}
    remarks = []
    for n, line in lines:
        if COMMENT.match(line):
            remarks.append(line)
        else:
            tag, sample = _tag_and_sample(line)
            by_tag.setdefault(tag, []).append((n, sample))
    # A tag with single numbers, such as the plaquette, is no correlator.
    arrays = {tag: samples for tag, samples in by_tag.items() if len(_cells(samples[0][1])) > 1} or by_tag
    return [Entry(tag, partial(_sheet, path, tag, samples, remarks)) for tag, samples in arrays.items()]


def _sheet(path: Path, tag: str, samples: list[Line], remarks: list[str]) -> Sheet:
    first = samples[0][1]
    width = len(_cells(first))
    check_size(path, len(samples), width)
    if re.search(r"\]\s*,\s*\[", first) and re.search(r"\d\s*,\s*[-+.\d]", first):
        raise InputError(
            f"{path}: the samples of {tag} are matrices; save one element under a tag of its own"
        )
    rows = [(n, _cells(sample)) for n, sample in samples]
    for n, cells in rows:
        if len(cells) != width or not cells:
            raise InputError(
                f"{path}, line {n}: this sample of {tag} has {len(cells)} values, and the first {width}"
            )
    sheet = replace(Sheet.of_rows(path, rows), rows_are_samples=True, remarks=[tag, *remarks])
    try:
        return replace(sheet, columns=list(np.array(sheet.columns, float)))
    except ValueError:
        return sheet
