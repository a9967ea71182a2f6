"""Find samples in a sheet: one to a row or to a column, with labels around them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.base.wording import counted
from hvpapp.config.quantities import LATTICE_LENGTH
from hvpapp.config.table_schema import TableKeys
from hvpapp.data.formats.headings import Heading, read_heading
from hvpapp.data.formats.sheet import Cells, Sheet, number_in
from hvpapp.data.tables.plan import Basis, Plan

_SLICE = re.compile(r"(?:(?:t|g|c|corr|time|tau)[ _=(\[]*(?:t=)?)?(\d+)[)\]]?", re.IGNORECASE)
# The largest values of two samples differ by less than this, as a logarithm.
_ALIKE = 0.7
SLICES = Heading("x", unit=LATTICE_LENGTH)
# In place of a column, for labels that are the names of datasets or the headings of columns.
NAMES = -1


class SampleGrid(NamedTuple):
    """The samples of a correlator as one array.

    `values` are [sample, time]. `times` are as the file has them under `heading`, if it has any.
    """

    values: Array
    times: Array | None = None
    heading: Heading = SLICES
    # What stands beside each sample, by its column or under NAMES; and which of those is headed "cfg".
    labels: Mapping[int, Cells] = {}
    stated: int | None = None
    # The key `columns` for this layout with every label skipped, if there is one.
    columns: Sequence[str] = ()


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


def _spread(sizes: Array) -> float:
    lowest, highest = np.quantile(np.log(sizes + 1e-300), [0.1, 0.9])
    return float(highest - lowest)


def _orientation(values: Array) -> str | None:
    """Tell which way the samples lie: each has about the same largest value, and the times do not."""
    sizes = np.abs(values)
    # Without the first columns, since those may be labels.
    inner = sizes[:, 2:] if sizes.shape[1] > 5 else sizes
    between_rows = _spread(inner.max(axis=1))
    between_columns = _spread(inner.max(axis=0))
    if between_rows < _ALIKE and between_columns > 3 * between_rows:
        return "rows"
    all_alike = np.ptp(np.log(sizes.max(axis=0) + 1e-300)) < 2 * _ALIKE
    if between_columns < _ALIKE and between_rows > 3 * between_columns and all_alike:
        return "columns"
    return None


def slices_in(header: Sequence[str]) -> dict[int, float]:
    """Return the time of each column whose heading names one."""
    slices = {k: float(match[1]) for k, text in enumerate(header) if (match := _SLICE.fullmatch(text))}
    return slices or {k: x for k, text in enumerate(header) if np.isfinite(x := number_in(text))}


def _labels_in(sheet: Sheet, keys: TableKeys) -> list[int]:
    """Return the columns that hold no values of the correlator."""
    if keys.label_columns is not None:
        return list(range(min(keys.label_columns, sheet.width)))
    labels = [k for k in range(sheet.width) if not sheet.has_numbers(k)]
    named = [k for k, text in enumerate(sheet.header[:20]) if read_heading(text).role in ("x", "sample")]
    if sheet.rows_are_samples:
        # A correlator may be normalised to 1 at its source.
        is_numbered = not labels and is_label(first := sheet.values(0).values) and np.ptp(first) > 0
        return [0] if is_numbered else labels
    for k in range(sheet.width - 2):
        if k not in (*labels, *named) and not is_label(sheet.values(k).values):
            break
        labels.append(k)
    return sorted({*labels, *named})


def _has_points(sheet: Sheet, keys: TableKeys) -> bool:
    """Say whether a key, the format or the headings show one point to a row."""
    if keys.samples is False or keys.x_column or keys.y_column or sheet.stated or sheet.width == 1:
        return True
    if keys.samples_in or sheet.rows_are_samples:
        return False
    roles = [read_heading(text).role for text in sheet.header[:20]]
    if "error" in roles or ("y" in roles and "x" in roles and roles.count("y") < 3):
        return True
    is_narrow = sum(map(sheet.has_numbers, range(min(sheet.width, 10)))) <= 3
    if not is_narrow or len(slices_in(sheet.header)) > 1:
        return False
    repeats_times = len(set(sheet.columns[0])) <= sheet.height / 2
    return repeats_times or not keys.samples


def find_grid(sheet: Sheet, keys: TableKeys, plan: Plan) -> SampleGrid | None:
    """Return the samples, or `None` if the sheet has a point in each row."""
    if _has_points(sheet, keys):
        return None
    sheet = with_top_row_as_header(sheet)
    labels = _labels_in(sheet, keys)
    slices = slices_in(sheet.header)
    has_time_column = any(read_heading(sheet.header[k]).role == "x" for k in labels if sheet.header)
    names_times = len(slices) > 1 and not any(np.isfinite(number_in(sheet.header[k])) for k in slices)
    if names_times and not has_time_column:
        labels = [k for k in range(sheet.width) if k not in slices]
    columns = [k for k in range(sheet.width) if k not in labels]
    if len(columns) < 2:
        return None
    sheet.check_decimal_marks(columns)
    values = np.column_stack([sheet.values(k).values for k in columns])

    basis: Basis = "numbers"
    orientation = _orientation(values)
    if keys.samples_in:
        orientation = keys.samples_in
        basis = "key"
    elif sheet.rows_are_samples or (names_times and not has_time_column):
        orientation = "rows"
        basis = "heading" if names_times else "format"
    elif orientation is None and keys.samples and not has_time_column:
        orientation = "rows"
        basis = "assumed"
        plan.doubt("the rows are taken as samples, but are not alike; set samples_in to rows or columns")
    if orientation is None:
        if len(columns) > 6:
            raise InputError(
                f"{sheet.path}: neither its rows nor its columns are alike, as samples of one correlator "
                "are; set samples_in to rows or columns, and label_columns; or for several correlators, "
                "set `table`"
            )
        return None
    plan.keys["samples_in"] = orientation
    if orientation == "rows":
        return _in_rows(sheet, labels, values, [slices.get(k) for k in columns], basis, plan)
    return _in_columns(sheet, labels, values.T, basis, plan)


def _in_rows(
    sheet: Sheet, labels: list[int], values: Array, times: list[float | None], basis: Basis, plan: Plan
) -> SampleGrid:
    plan.add("rows", f"{counted(len(values), 'sample')} of {values.shape[1]} times", basis)
    columns = [*["skip"] * len(labels), "values"] if labels == list(range(len(labels))) else []
    if labels := [k for k in labels if sheet.cell(0, k) or sheet.has_numbers(k)]:
        plan.add_column(sheet.listing(labels), "labels", "numbers")
    cells = {k: sheet.columns[k] for k in labels}
    if len(sheet.datasets) > 1:
        cells[NAMES] = sheet.datasets
    stated = next(
        (k for k in labels if sheet.header and read_heading(sheet.header[k]).role == "sample"), None
    )
    known = None if None in times else np.array(times, float)
    return SampleGrid(values, known, labels=cells, stated=stated, columns=columns)


def _in_columns(sheet: Sheet, labels: list[int], values: Array, basis: Basis, plan: Plan) -> SampleGrid:
    if sheet.appended > 1:
        raise InputError(
            f"{sheet.path} holds {sheet.appended} arrays; say how they go together by their `axes`"
        )
    plan.add("columns", f"{counted(len(values), 'sample')} of {values.shape[1]} times", basis)
    headings = {k: read_heading(sheet.header[k]) if sheet.header else Heading("x") for k in labels}
    numeric = [k for k in labels if sheet.has_numbers(k)]
    times = [k for k in numeric if sheet.header and headings[k].role == "x"]
    times = times or [k for k in numeric if np.unique(sheet.values(k).values).size == sheet.height]
    if unused := [k for k in labels if k not in times[-1:]]:
        plan.add_column(sheet.listing(unused), "labels, not used", "numbers")
    names = [text for k, text in enumerate(sheet.header) if k not in labels]
    grid = SampleGrid(values, labels={NAMES: names} if names else {})
    if not times:
        return grid
    plan.add_column(sheet.named(times[-1]), "time", "numbers")
    return grid._replace(times=sheet.values(times[-1]).values, heading=headings[times[-1]]._replace(role="x"))
