"""Guess the layout of samples that no key describes. The reader of told layouts then does the rest."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.base.wording import counted
from hvpapp.config.table_schema import TableKeys
from hvpapp.data.correlators.layouts import (
    SLICES,
    by_occurrence,
    is_label,
    replicas_by_words,
    slices_in,
    split_labels,
    with_top_row_as_header,
)
from hvpapp.data.formats.headings import Heading, read_heading
from hvpapp.data.formats.sheet import Cells, Sheet, number_in
from hvpapp.data.tables.columns import ColumnRoles
from hvpapp.data.tables.plan import Basis, Plan
from hvpapp.data.tables.points import Placed

# The largest values of two samples differ by less than this, as a logarithm.
_ALIKE = 0.7
# In place of a column, for labels that are the names of datasets or the headings of columns.
NAMES = -1


class Guess(NamedTuple):
    """The columns of a file that hold samples, turned as `samples_in` would, with their key `columns`."""

    sheet: Sheet
    columns: Sequence[str]
    time: Heading = SLICES
    # What stands beside each row, by its column in the file or under NAMES; and which is headed "cfg".
    labels: Mapping[int, Cells] = {}
    stated: int | None = None
    # The key `columns` for the whole file with every label skipped, if it has one.
    of_the_file: Sequence[str] = ()

    @property
    def is_long_form(self) -> bool:
        return "t" in self.columns

    def numbered_by(self, cells: Cells) -> "Guess":
        """Put the columns replica and cfg in front. A guess takes no second number for a replica."""
        labels = split_labels(cells)
        assert labels is not None
        header = ["", "", *self.sheet.header] if self.sheet.header else ()
        sheet = replace(
            self.sheet, columns=[replicas_by_words(labels), cells, *self.sheet.columns], header=header
        )
        return self._replace(sheet=sheet, columns=["replica", "cfg", *self.columns])


def _wide(sheet: Sheet, values: Array, times: Sequence[float] | None) -> Sheet:
    """Make a sheet of [sample, time], headed by the times if they are known."""
    header = [repr(float(t)) for t in times or ()]
    return Sheet(sheet.path, list(values.T), np.arange(1, len(values) + 1), header, line_word="sample")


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


def guess_wide_form(sheet: Sheet, keys: TableKeys, plan: Plan) -> Guess | None:
    """Find samples one to a row or to a column, or return `None` if the sheet has a point in each row."""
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
) -> Guess:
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
    known = None if None in times else [t for t in times if t is not None]
    return Guess(_wide(sheet, values, known), ["values"], SLICES, cells, stated, columns)


def _in_columns(sheet: Sheet, labels: list[int], values: Array, basis: Basis, plan: Plan) -> Guess:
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
    beside: dict[int, Cells] = {NAMES: names} if names else {}
    if not times:
        return Guess(_wide(sheet, values, None), ["values"], SLICES, beside)
    plan.add_column(sheet.named(times[-1]), "time", "numbers")
    turned = _wide(sheet, values, sheet.values(times[-1]).values.tolist())
    return Guess(turned, ["values"], headings[times[-1]]._replace(role="x"), beside)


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


def _check_once_each(sheet: Sheet, labels: Array, x: Array) -> None:
    """Refuse a time that comes twice on a configuration, since nothing says what the second one is."""
    names, rows = np.unique(labels, return_inverse=True)
    times, slots = np.unique(x, return_inverse=True)
    if names.size * times.size != x.size or np.unique(rows * times.size + slots).size != x.size:
        odd = np.argmax(np.bincount(rows) != times.size)
        raise InputError(
            f"{sheet.path}: each configuration needs each of the {times.size} times once; "
            f"check {str(names[odd]).removesuffix('.0')}, or for several sources or replicas, say what each "
            "column is, as in columns: [cfg, mean, t, value]"
        )


def guess_long_form(table: Placed, roles: ColumnRoles, keys: TableKeys, plan: Plan) -> Guess | None:
    """Take a table of points whose times repeat as samples, or return `None` if none repeats."""
    sheet = table.sheet
    x = table.points.x
    times = np.unique(x).size
    if times == x.size:
        return None
    if roles.sample is None and not keys.samples:
        ordered = np.sort(x)
        raise InputError(
            f"{sheet.path}: the time {ordered[np.diff(ordered).argmin()]:g} occurs more than once; for "
            "samples in long form, say what each column is, as in columns: [cfg, t, value]"
        )
    guess = Guess(replace(sheet, columns=[x, sheet.values(roles.y).values], header=()), ["t", "value"])
    if roles.sample is None:
        _check_once_each(sheet, by_occurrence(x), x)
    else:
        labels = np.asarray(sheet.columns[roles.sample])
        _check_once_each(sheet, labels, x)
        plan.add_column(sheet.named(roles.sample), "configuration", roles.basis)
        known = {roles.x[0]: "t", roles.y: "value"}
        columns = [known.get(k, "skip") for k in range(sheet.width)]
        guess = guess._replace(labels={roles.sample: labels}, stated=roles.sample, of_the_file=columns)
    plan.add("rows", f"{counted(x.size // times, 'sample')} of {times} times, in long form", "numbers")
    return guess
