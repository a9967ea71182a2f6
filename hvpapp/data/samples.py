"""Samples of a correlator, one for each configuration: their mean, and its covariance."""

import re
from dataclasses import replace

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.config.table_schema import TableKeys
from hvpapp.data.cells import MAX_COLUMNS, CellTable, is_numeric
from hvpapp.data.headings import read_heading

_SLICE = re.compile(r"(?:[tgc]\w*?[ _=(\[]*(?:t=)?)?(\d+)[)\]]?", re.IGNORECASE)
# With this many columns and no headings, a table is not x, y and errors.
_SURELY_SAMPLES = 8


def averaged(table: CellTable, samples: Array) -> tuple[Array, Array]:
    """For [configuration, time]. The configurations count as independent."""
    if len(samples) < 2:
        raise InputError(f"{table.path} holds one sample, and an error needs at least two")
    return samples.mean(axis=0), np.atleast_2d(np.cov(samples, rowvar=False)) / len(samples)


def from_long_form(table: CellTable, labels: list[str], x: Array, y: Array) -> tuple[Array, Array]:
    """The times, and [configuration, time]."""
    (names, rows), (times, columns) = (np.unique(values, return_inverse=True) for values in (labels, x))
    if times.size > MAX_COLUMNS:
        raise InputError(f"{table.path} has more than the limit of {MAX_COLUMNS} times for samples")
    if names.size * times.size != x.size or np.unique(rows * times.size + columns).size != x.size:
        odd = np.argmax(np.bincount(rows) != times.size)
        raise InputError(
            f"{table.path}: each configuration needs each of the {times.size} times once; check {names[odd]}"
        )
    samples = np.empty((names.size, times.size))
    samples[rows, columns] = y
    return times, samples


def _counts_up(cells: list[str]) -> bool:
    return all(cell.isdecimal() for cell in cells) and bool(
        (np.diff([float(cell) for cell in cells]) > 0).all()
    )


def _without_number_heading(table: CellTable) -> CellTable:
    """A first row 0, 1, 2, … is a heading."""
    first = table.rows[0][1]
    if len(table.rows) > 2 and first[1:] in (
        [str(k + start) for k in range(len(first) - 1)] for start in (0, 1)
    ):
        return replace(table, header=first, rows=table.rows[1:])
    return table


def in_rows(table: CellTable, keys: TableKeys) -> tuple[Array, Array, str] | None:
    """The time slices, [configuration, time] and a description, if each row is a configuration."""
    if keys.samples is False or keys.x_column or keys.y_column:
        return None
    if table.width > 3 or keys.samples:
        table = _without_number_heading(table)
    if table.header:
        slices = {k: int(found[1]) for k, x in enumerate(table.header) if (found := _SLICE.fullmatch(x))}
        unused = [k for k in range(table.width) if k not in slices and any(table.column(k))]
        roles = {k: read_heading(table.header[k]).role for k in unused}
        if len(slices) < 2 or "x" in roles.values():
            return None
        # The first column may name the configurations under any heading; other numbers need a known one.
        if any(
            k and role not in ("sample", "other") and is_numeric(table.rows[0][1][k])
            for k, role in roles.items()
        ):
            return None
        columns = sorted(slices, key=slices.__getitem__)
        times = np.array([slices[k] for k in columns], float)
        is_label = 0 in unused
    else:
        first = table.column(0)
        is_label = not any(map(is_numeric, first)) or _counts_up(first)
        columns = list(range(is_label, table.width))
        unused = [0] * is_label
        times = np.arange(len(columns), dtype=float)
    is_certain = bool(keys.samples or table.holds_samples or table.header)
    if not is_certain and (table.width < 4 or not all(is_numeric(cell) for cell in table.rows[0][1][1:])):
        return None
    table.check_decimal_marks(columns)
    samples = np.array([[table.value(row, k)[0] for k in columns] for row in table.rows])
    if not is_certain:
        sizes = np.log(np.abs(samples) + 1e-300)
        # A correlator varies more with time than between configurations.
        along_rows = np.median(sizes.std(axis=1)) > np.median(sizes.std(axis=0))
        is_ordered = is_label or bool((np.diff(samples[:, 0]) > 0).all())
        if not along_rows or (is_ordered and table.width < _SURELY_SAMPLES):
            return None
    described = f"{len(samples)} samples, one to a row, of t/a = {times[0]:g} to {times[-1]:g}"
    return (
        times,
        samples,
        described + f"; not used: {', '.join(map(table.named, unused[:12]))}" * bool(unused),
    )
