"""Measurements from a table whose `columns` are given, or from an array whose `axes` are."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError, brief
from hvpapp.base.wording import counted
from hvpapp.config.quantities import LATTICE_LENGTH
from hvpapp.data.correlators.configurations import Rows
from hvpapp.data.formats.arrays import as_complex, real_part
from hvpapp.data.formats.headings import Heading, read_heading
from hvpapp.data.formats.patterns import numbers_in, replica_named, without_numbers
from hvpapp.data.formats.sheet import Cells, Sheet, number_in

_LARGEST_NUMBER = 1e18
_SLICE = re.compile(r"(?:(?:t|g|c|corr|time|tau)[ _=(\[]*(?:t=)?)?(\d+)[)\]]?", re.IGNORECASE)
SLICES = Heading("x", unit=LATTICE_LENGTH)
# The words before a number in a label that say what it counts.
_REPLICA = re.compile(r"(?<![a-z])(r|rep|repl|replica|replicum|run|stream|chain)[-_.= ]*$", re.IGNORECASE)
_SOURCE = re.compile(r"(src|source|hit|(?<![a-z])(t|ts|x|y|z|mu|dir))[-_.= ]*$", re.IGNORECASE)
_ROLE_OF_HEADING = {"sample": "cfg", "x": "t"}


class SplitLabels(NamedTuple):
    """For each row, its label without the numbers, and those as [place in the label, row]."""

    words: Array
    numbers: Array

    @property
    def main(self) -> int:
        """The place of the number that has the most values."""
        return int(np.argmax([np.unique(numbers).size for numbers in self.numbers]))


def split_labels(cells: Cells) -> SplitLabels | None:
    """Return `None` unless all cells are whole numbers, or words with equally many numbers in them."""
    names, rows = np.unique(np.asarray(cells), return_inverse=True)
    values = names if names.dtype.kind == "f" else np.array([number_in(str(name)) for name in names])
    if np.isfinite(values).all():
        if (values != np.round(values)).any() or np.abs(values).max() > _LARGEST_NUMBER:
            return None
        return SplitLabels(np.full(rows.size, ""), values.astype(np.int64)[None, rows])
    numbers = [[int(digits[-18:]) for digits in numbers_in(str(name))] for name in names]
    if names.dtype.kind == "f" or len(set(map(len, numbers))) > 1 or not numbers[0]:
        return None
    words = np.array([without_numbers(str(name)) for name in names])
    return SplitLabels(words[rows], np.transpose(numbers)[:, rows])


def are_few_and_long(labels: Array, configurations: int) -> bool:
    """Say whether labels may be of replicas: there are no more of them than configurations in each."""
    return np.unique(labels).size ** 2 <= configurations


def _numbers_of_replicas(labels: SplitLabels) -> list[int]:
    """Return the places of those further numbers that name a replica, and not a source or a direction.

    The word before such a number says so, or else its values are few and each fills one long stretch.
    """
    words = str(labels.words[0]).split("0")
    count = np.unique(labels.numbers, axis=1).shape[1]
    places = []
    for k, numbers in enumerate(labels.numbers):
        if k == labels.main or not np.ptp(numbers) or _SOURCE.search(words[k]):
            continue
        is_in_stretches = np.count_nonzero(np.diff(numbers)) + 1 == np.unique(numbers).size
        if _REPLICA.search(words[k]) or (is_in_stretches and are_few_and_long(numbers, count)):
            places.append(k)
    return places


def replicas_by_words(labels: SplitLabels) -> Array:
    """Take the words as the names of replicas, if they differ between the labels."""
    if np.unique(labels.words).size > 1:
        return np.asarray(np.char.strip(np.char.replace(labels.words, "0", ""), "-_."))
    return np.full(labels.words.size, "")


def _replicas_in(labels: SplitLabels) -> Array:
    names = replicas_by_words(labels)
    for n, k in enumerate(_numbers_of_replicas(labels)):
        names = np.char.add(np.char.add(names, "." if n else ""), labels.numbers[k].astype(str))
    return names


def replicas_named(cells: Cells) -> Array:
    names, rows = np.unique(np.asarray(cells), return_inverse=True)
    return np.asarray(np.array([replica_named(str(name)) for name in names])[rows])


def is_label(values: Array) -> bool:
    """Say whether numbers count something: they are whole, or evenly spaced. No correlator's are."""
    if (values == np.round(values)).all():
        return bool(values.any())
    steps = np.diff(values)
    return values.size > 3 and steps[0] != 0 and bool(np.allclose(steps, steps[0], rtol=1e-5, atol=0))


def _counts_up(values: Array) -> bool:
    return values.size > 2 and is_label(values) and bool((np.diff(values) > 0).all())


def with_top_row_as_header(sheet: Sheet) -> Sheet:
    """Take a first row such as 0, 1, 2, … as headings."""
    top = [sheet.cell(0, k) for k in range(sheet.width)]
    if sheet.header or sheet.height < 3 or not _counts_up(np.array([number_in(cell) for cell in top[1:]])):
        return sheet
    header = [cell.removesuffix(".0") for cell in top]
    return replace(sheet.with_rows(np.arange(1, sheet.height)), header=header)


def slices_in(header: Sequence[str]) -> dict[int, float]:
    """Return the time of each column whose heading names one."""
    slices = {k: float(match[1]) for k, text in enumerate(header) if (match := _SLICE.fullmatch(text))}
    return slices or {k: x for k, text in enumerate(header) if np.isfinite(x := number_in(text))}


def by_occurrence(x: Array) -> Array:
    """Label each row by how often its time has come before, for blocks of samples that have no names."""
    order = np.argsort(x, kind="stable")
    labels = np.empty(x.size, int)
    labels[order] = np.arange(x.size) - np.searchsorted(x[order], x[order])
    return labels


def _with_these_axes(place: str, array: Array, axes: Sequence[str]) -> Array:
    array = as_complex(array)
    names = array.dtype.names or ()
    # The last axis may stand for the two parts of a complex number, or for two fields of any names.
    if axes[-1] == "re_im" and (len(names) == 2 or array.dtype.kind == "c"):
        array = np.stack([array[name] for name in names] if names else [array.real, array.imag], axis=-1)
    elif names:
        raise InputError(
            f"{place} has named fields; give its `columns`, or if they are the two parts of a complex "
            "number, end its `axes` with re_im"
        )
    shape = array.shape
    if array.ndim > len(axes):
        array = array.squeeze()
    if array.ndim != len(axes) or 0 in shape:
        raise InputError(f"{place} has the shape {shape}, but `axes` names {len(axes)}: {', '.join(axes)}")
    if "re_im" in axes and array.shape[axes.index("re_im")] != 2:
        raise InputError(f"{place} has the shape {shape}, and the axis re_im must have the length 2")
    return array


def rows_by_axes(place: str, arrays: Sequence[Array], axes: Sequence[str]) -> Rows:
    """Return the measurements in an array. Any that were appended to it hold further configurations."""
    parts: list[Array] = []
    numbers = []
    count = 0
    for saved in arrays:
        array = _with_these_axes(place, saved, axes)
        order = [k for role in ("cfg", "mean", "t", "re_im") for k, axis in enumerate(axes) if axis == role]
        array = array.transpose(order)
        if "re_im" in axes:
            array = array[..., 0] + 1j * array[..., 1]
        if parts and array.shape[-1] != parts[0].shape[1]:
            raise InputError(f"{place} holds arrays of the shapes {arrays[0].shape} and {saved.shape}")
        own = len(array) if "cfg" in axes else 1
        parts.append(real_part(Path(place), array).reshape(-1, array.shape[-1]))
        numbers.append(np.repeat(np.arange(count, count + own), len(parts[-1]) // own))
        count += own
    values = parts[0] if len(parts) == 1 else np.vstack(parts)
    return Rows(values, np.full(len(values), ""), np.concatenate(numbers))


def _without_empty_end(sheet: Sheet) -> Sheet:
    """Drop the column that a separator at the end of each line makes."""
    last = sheet.columns[-1]
    if isinstance(last, np.ndarray) or any(last):
        return sheet
    return replace(sheet, columns=sheet.columns[:-1], header=sheet.header[: sheet.width - 1])


def _check_headings(sheet: Sheet, columns: Sequence[str]) -> None:
    for k, (text, role) in enumerate(zip(sheet.header, columns, strict=False)):
        stated = _ROLE_OF_HEADING.get(read_heading(text).role)
        if stated and role in ("cfg", "t", "value") and role != stated:
            raise InputError(
                f"{sheet.path}: column {sheet.named(k)} is {stated} by its heading, but {role} by `columns`; "
                "mend one of them"
            )


def headings_of(sheet: Sheet, columns: Sequence[str]) -> tuple[Heading, Heading] | None:
    """Return those of the time and of the value, if the sheet has both."""
    if not sheet.header or "t" not in columns:
        return None
    time, value = (read_heading(sheet.header[columns.index(role)]) for role in ("t", "value"))
    return time._replace(role="x"), value._replace(role="y", quantity=None)


def _check_width(sheet: Sheet, columns: Sequence[str]) -> None:
    if sheet.width == len(columns) or (columns[-1] == "values" and sheet.width > len(columns)):
        return
    raise InputError(
        f"{sheet.path} has {counted(sheet.width, 'column')}, but `columns` names {len(columns)}: "
        f"{', '.join(columns)}; use skip for any that is not needed, or a last `values` for all times"
    )


def replicas_and_numbers(sheet: Sheet, columns: Sequence[str]) -> tuple[Array, Array]:
    """Return both for each row of the sheet. Without a column of numbers, those are all 0."""
    replicas = np.full(sheet.height, "")
    numbers = np.zeros(sheet.height, int)
    if "cfg" in columns:
        k = columns.index("cfg")
        labels = split_labels(sheet.columns[k])
        if labels is None:
            odd = next((n for n in range(sheet.height) if not split_labels(sheet.columns[k][n : n + 1])), -1)
            raise InputError(
                f"{sheet.place(odd)}: {brief(sheet.cell(odd, k))} in column {k + 1} is no number of a "
                "configuration; mend it, or check which column is cfg"
            )
        replicas = _replicas_in(labels)
        numbers = labels.numbers[labels.main]
    if "replica" in columns:
        replicas = replicas_named(sheet.columns[columns.index("replica")])
    return replicas, numbers


def _groups(*labels: Array) -> Array:
    """Give the rows that agree in all these labels one index."""
    groups = np.zeros(labels[0].size, np.int64)
    for label in labels:
        names, indices = np.unique(label, return_inverse=True)
        groups = np.unique(groups * names.size + indices, return_inverse=True)[1]
    return groups


def _places_of(role: str, columns: Sequence[str]) -> list[int]:
    return [k for k, own in enumerate(columns) if own == role]


def rows_by_columns(sheet: Sheet, columns: Sequence[str]) -> Rows:
    is_wide = columns[-1] == "values"
    if is_wide or sheet.width > len(columns):
        sheet = _without_empty_end(sheet)
    if is_wide:
        sheet = with_top_row_as_header(sheet)
    _check_width(sheet, columns)
    _check_headings(sheet, columns)
    replicas, numbers = replicas_and_numbers(sheet, columns)
    averaged = [np.asarray(sheet.columns[k]) for k in _places_of("mean", columns)]
    measured = range(len(columns) - 1, sheet.width) if is_wide else _places_of("value", columns)
    sheet.check_decimal_marks(measured)
    values = np.column_stack([sheet.values(k).values for k in measured])
    if not is_wide and values.any() and not values.any(axis=0).all():
        empty = sheet.named(measured[values.any(axis=0).argmin()])
        raise InputError(
            f"{sheet.path}: column {empty} holds nothing but zeros; make it `skip`, and not `value`"
        )
    if not is_wide and "t" not in columns:
        return _of_one_column(
            sheet, values.mean(axis=1), _groups(replicas, numbers, *averaged), replicas, numbers
        )
    t = np.zeros(sheet.height) if is_wide else sheet.values(columns.index("t")).values
    # Labels that come again start another measurement.
    repeats = by_occurrence(_groups(replicas, numbers, *averaged, t))
    if "cfg" not in columns:
        numbers = repeats
    if is_wide:
        slices = slices_in(sheet.header)
        times = np.array([slices[k] for k in measured]) if set(measured) <= set(slices) else None
        return Rows(values, replicas, numbers, times)
    return _of_long_form(
        sheet, t, values.mean(axis=1), _groups(replicas, numbers, *averaged, repeats), replicas, numbers
    )


def _of_one_column(sheet: Sheet, y: Array, measurements: Array, replicas: Array, numbers: Array) -> Rows:
    """Without a column of times, the rows of a measurement are its times in their order."""
    t = by_occurrence(measurements).astype(float)
    return _of_long_form(sheet, t, y, measurements, replicas, numbers)._replace(times=None)


def _of_long_form(
    sheet: Sheet, t: Array, y: Array, measurements: Array, replicas: Array, numbers: Array
) -> Rows:
    times, slots = np.unique(t, return_inverse=True)
    _, firsts, lengths = np.unique(measurements, return_index=True, return_counts=True)
    if (lengths != times.size).any():
        odd = lengths.argmin()
        raise InputError(
            f"{sheet.place(firsts[odd])}: the measurement that starts here has {lengths[odd]} of the "
            f"{times.size} times; each needs them all, so mend it, or check `columns`"
        )
    values = np.empty((firsts.size, times.size))
    values[measurements, slots] = y
    return Rows(values, replicas[firsts], numbers[firsts], times)
