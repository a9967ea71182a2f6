"""Samples in long form: a configuration, a time and a value on each row."""

from dataclasses import replace

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.data.correlators.grid import is_label
from hvpapp.data.formats.headings import Heading
from hvpapp.data.formats.sheet import Sheet


def with_long_form_stated(sheet: Sheet) -> Sheet | None:
    """Name the columns of a sheet without headings, if two of them hold every pair of labels once."""
    if sheet.header or sheet.width not in (3, 4) or sheet.height < 4 or not sheet.has_numbers(2):
        return None
    labels = [np.asarray(sheet.columns[k]) for k in (0, 1)]
    names, groups = zip(*(np.unique(label, return_inverse=True) for label in labels), strict=True)
    if min(names[0].size, names[1].size) < 2 or max(names[0].size, names[1].size) > sheet.height / 2:
        return None
    values = sheet.values(2).values
    if is_label(values) or (sheet.width == 4 and not _is_imaginary_part(sheet, values)):
        return None
    # The values change far more with the time than with the configuration.
    spreads = []
    for k in (0, 1):
        largest = np.zeros(names[k].size)
        np.maximum.at(largest, groups[k], np.abs(values))
        spreads.append(np.log(largest + 1e-300).std())
    time = int(spreads[1] > spreads[0])
    if not spreads[time] > 3 * spreads[1 - time] or not sheet.has_numbers(time):
        return None
    stated = [Heading("sample"), Heading("sample"), Heading("y"), Heading("other")]
    stated[time] = Heading("x")
    return replace(sheet, stated=stated[: sheet.width])


def _is_imaginary_part(sheet: Sheet, real: Array) -> bool:
    if not sheet.has_numbers(3):
        return True
    last = sheet.values(3).values
    return bool(last.min() <= 0 and np.abs(last).max() < 0.1 * np.abs(real).max())


def as_grid(sheet: Sheet, labels: Array, x: Array, y: Array) -> tuple[Array, Array, Array]:
    """Return the times, the values as [configuration, time] in the order of the file, and their labels."""
    names, firsts, rows = np.unique(labels, return_index=True, return_inverse=True)
    times, columns = np.unique(x, return_inverse=True)
    if names.size * times.size != x.size or np.unique(rows * times.size + columns).size != x.size:
        odd = np.argmax(np.bincount(rows) != times.size)
        raise InputError(
            f"{sheet.path}: each configuration needs each of the {times.size} times once; "
            f"check {str(names[odd]).removesuffix('.0')}, or for several sources or replicas, say what each "
            "column is, as in columns: [cfg, mean, t, value]"
        )
    samples = np.empty((names.size, times.size))
    samples[rows, columns] = y
    order = np.argsort(firsts)
    return times, samples[order], names[order]


def by_occurrence(x: Array) -> Array:
    """Label each row by how often its time has come before, for blocks of samples that have no names."""
    order = np.argsort(x, kind="stable")
    labels = np.empty(x.size, int)
    labels[order] = np.arange(x.size) - np.searchsorted(x[order], x[order])
    return labels
