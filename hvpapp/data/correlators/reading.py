"""From the files of a correlator to its samples or its mean in their own units, folded where it can be."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.base.wording import counted
from hvpapp.config.quantities import LATTICE_LENGTH
from hvpapp.config.table_schema import TableKeys
from hvpapp.data.correlators import long_form
from hvpapp.data.correlators.averaging import Unaveraged
from hvpapp.data.correlators.configuration_lists import read_numbers, renumbered
from hvpapp.data.correlators.configurations import MAX_TIMES, Configurations, Gathering, Rows
from hvpapp.data.correlators.gathering import Told
from hvpapp.data.correlators.grid import SampleGrid, find_grid, is_label
from hvpapp.data.correlators.numbering import with_guessed_numbers
from hvpapp.data.correlators.periodic import TimeAxis
from hvpapp.data.correlators.samples import doubt_copies, doubt_far_samples, kind_of
from hvpapp.data.correlators.time_axis import time_axis
from hvpapp.data.formats.headings import Heading
from hvpapp.data.formats.sheet import Sheet
from hvpapp.data.tables.columns import BY_HAND, ColumnRoles, choose_columns
from hvpapp.data.tables.measurement import Measurement
from hvpapp.data.tables.plan import Basis, Plan
from hvpapp.data.tables.points import Placed, measurement_of, placed
from hvpapp.data.tables.units import Units, in_unit, units_of
from hvpapp.observables.uncertainty.whitening import Errors


def read_correlator(
    source: Sheet | Told, keys: TableKeys, spacing: float | None, slices: float | None
) -> tuple[Unaveraged | Measurement, Units]:
    """Read samples or a mean. `spacing` is in fm, and `slices` is the T of the config, if it has one."""
    if isinstance(source, Told):
        plan = source.plan.copy()
        units = _units_of_samples(source.path, source.headings, keys, spacing, plan)
        # Every column has its role, so none of the values is a label.
        keys = keys.model_copy(update={"label_columns": 0})
        return _of_samples(source.samples, source.remarks, units, slices, keys, plan, is_stated=True), units

    sheet = source
    plan = Plan.for_sheet(sheet)
    is_open_to_guess = not (keys.x_column or keys.y_column or keys.samples_in or sheet.rows_are_samples)
    named = long_form.with_long_form_stated(sheet) if is_open_to_guess else None
    if grid := find_grid(named or sheet, keys, plan):
        units = _units_of_samples(sheet.path, (grid.heading, Heading("y")), keys, spacing, plan)
    else:
        roles = choose_columns(named or sheet, keys, "correlator", plan)
        if named:
            roles = replace(roles, basis="numbers")
        table = placed(named or sheet, roles, keys, "correlator", spacing, plan)
        units = table.units
        if not (grid := _in_long_form(table, roles, keys, plan)):
            return _of_means(table, roles, slices, keys, plan), units
    samples = _by_configuration(sheet, grid, keys, plan)
    is_stated = bool(sheet.configurations) or keys.configurations is not None
    remarks = [*sheet.remarks, *sheet.header[:20]]
    return _of_samples(samples, remarks, units, slices, keys, plan, is_stated=is_stated), units


def _units_of_samples(
    path: Path, headings: tuple[Heading, Heading], keys: TableKeys, spacing: float | None, plan: Plan
) -> Units:
    units = units_of(path, *headings, keys, "correlator", spacing)
    plan.add("values", "correlator" + in_unit(units.y), "key" if keys.y_unit else "assumed")
    return units


def _by_configuration(sheet: Sheet, grid: SampleGrid, keys: TableKeys, plan: Plan) -> Configurations:
    """Number the samples by the key, or else by the format, or else by their labels."""
    rows = Rows.counted(grid.values, grid.times)
    basis: Basis | None = None
    if keys.configurations is not None:
        rows = renumbered(str(sheet.path), rows, read_numbers(keys.configurations))
        basis = "key"
    elif sheet.configurations:
        rows = renumbered(str(sheet.path), rows, sheet.configurations)
        basis = "format"
    elif guessed := with_guessed_numbers(sheet, grid, plan):
        rows = guessed
        basis = "numbers" if grid.stated is None else "heading"
    gathering = Gathering(sheet.path, plan)
    gathering.add(str(sheet.path), rows)
    return gathering.configurations(basis)


def _in_long_form(table: Placed, roles: ColumnRoles, keys: TableKeys, plan: Plan) -> SampleGrid | None:
    sheet = table.sheet
    x = table.points.x
    has_repeats = np.unique(x).size < x.size
    if roles.sample is not None and has_repeats:
        labels = np.asarray(sheet.columns[roles.sample])
        plan.add_column(sheet.named(roles.sample), "configuration", roles.basis)
    elif keys.samples and has_repeats:
        labels = long_form.by_occurrence(x)
    elif has_repeats:
        ordered = np.sort(x)
        raise InputError(
            f"{sheet.path}: the time {ordered[np.diff(ordered).argmin()]:g} occurs more than once; for "
            "samples in long form, say what each column is, as in columns: [cfg, t, value]"
        )
    else:
        return None
    times, values, names = long_form.as_grid(sheet, labels, x, sheet.values(roles.y).values)
    plan.add("rows", f"{counted(len(values), 'sample')} of {times.size} times, in long form", "numbers")
    if roles.sample is None:
        return SampleGrid(values, times)
    known = {roles.x[0]: "t", roles.y: "value"}
    columns = [known.get(k, "skip") for k in range(sheet.width)]
    return SampleGrid(values, times, labels={roles.sample: names}, stated=roles.sample, columns=columns)


def _placed_in_time(
    path: Path, times: Array | None, y: Array, units: Units, slices: float | None, keys: TableKeys, plan: Plan
) -> TimeAxis:
    """Return the axis, with its `entries` as indices of the values in the order in which they are given."""
    order = np.arange(y.size)
    if times is not None:
        order = np.argsort(times, kind="stable")
        times = times[order]
        if (np.diff(times) == 0).any():
            raise InputError(f"{path}: the time {times[np.diff(times).argmin()]:g} occurs more than once")
        if units.x == LATTICE_LENGTH and not np.allclose(times, np.round(times), atol=0.01):
            plan.doubt(
                "its times are taken in lattice units, but are not whole numbers; set x_unit or x_column"
            )
    if y.size > MAX_TIMES and keys.periodic is not False:
        raise InputError(
            f"{path}: a correlator that may be periodic has the limit of {MAX_TIMES} time slices"
        )
    axis = time_axis(path, times, y[order], slices, keys, plan)
    return axis._replace(entries=order[axis.entries])


def _folding(axis: TimeAxis) -> tuple[Array, Array]:
    """Return the distinct distances, and [distance, entry], which averages the entries at each."""
    slots = np.round(axis.distances / axis.step * 4)
    _, firsts, groups = np.unique(slots, return_index=True, return_inverse=True)
    members = groups == np.arange(firsts.size)[:, None]
    return axis.distances[firsts], members / members.sum(axis=1, keepdims=True)


def _of_samples(
    samples: Configurations,
    remarks: Sequence[str],
    units: Units,
    slices: float | None,
    keys: TableKeys,
    plan: Plan,
    *,
    is_stated: bool,
) -> Unaveraged:
    path = samples.path
    if keys.covariance:
        raise InputError(f"{path} holds samples, which give their own covariance; remove `covariance`")
    if len(samples.values) < 2:
        raise InputError(f"{path} holds one sample, and an error needs at least two")
    axis = _placed_in_time(path, samples.times, samples.values.mean(axis=0), units, slices, keys, plan)
    x = axis.distances
    samples = replace(samples, values=samples.values[:, axis.entries])
    doubt_far_samples(samples, plan)
    if axis.is_folded:
        x, fold = _folding(axis)
        samples = replace(samples, values=samples.values @ fold.T)
    x0 = x * units.x_factor
    kind = kind_of(samples, x0, remarks, keys, plan, is_stated=is_stated)
    if kind == "configurations":
        doubt_copies(samples, plan)
    return Unaveraged(samples, kind, x, x0, axis.period, axis.is_open, keys.bin or 1, plan)


def _of_means(
    table: Placed, roles: ColumnRoles, slices: float | None, keys: TableKeys, plan: Plan
) -> Measurement:
    sheet = table.sheet
    sheet.check_not_appended()
    if keys.samples or keys.bin or keys.configurations is not None:
        raise InputError(
            f"{sheet.path} was read as one mean for each time, but `samples`, `bin` or `configurations` "
            "is set; remove that, or set samples_in to rows or columns"
        )
    data = measurement_of(table, roles, keys, plan)
    if roles.basis == "assumed" and roles.x:
        is_precise = data.error is None or bool((data.error < np.abs(data.y)).any())
        if is_precise and (is_label(np.sort(data.x)) or data.x.size < 4):
            plan.confirm_columns()
        else:
            plan.doubt(
                f"the columns are taken as t, G and error, but the numbers do not bear that out; {BY_HAND}"
            )
    times = data.x if roles.x else None
    axis = _placed_in_time(sheet.path, times, data.y, table.units, slices, keys, plan)
    errors = data.all_errors and data.errors(axis.entries)
    data = replace(
        data, x=axis.distances, y=data.y[axis.entries], all_errors=errors, edges=None, is_open=axis.is_open
    )
    if not axis.is_folded:
        return data
    return _folded(data, axis)


def _folded(data: Measurement, axis: TimeAxis) -> Measurement:
    x, fold = _folding(axis)
    errors = data.all_errors
    if errors is not None and errors.own.ndim == 1:
        first = (fold > 0).argmax(axis=1)
        is_pair = (fold > 0).sum(axis=1) > 1
        is_copy = is_pair & np.isclose(fold @ data.y, data.y[first], rtol=1e-12, atol=0)
        # A pair may agree by chance in the digits that are printed, but most pairs cannot.
        if is_copy.sum() > 0.8 * is_pair.sum():
            data.plan.add("halves", "equal, so folding does not reduce the errors", "numbers")
        else:
            is_copy &= x == 0
        fold[is_copy] = np.eye(data.y.size)[first[is_copy]]
        errors = Errors(fold**2 @ errors.own, fold @ errors.shared)
    elif errors is not None:
        errors = Errors(fold @ errors.own @ fold.T, fold @ errors.shared)
    return replace(data, x=x, y=fold @ data.y, all_errors=errors, period=axis.period)
