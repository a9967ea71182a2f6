"""From a sheet to a correlator in the file's own units, folded if it is periodic."""

from dataclasses import replace

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.base.wording import counted
from hvpapp.config.quantities import LATTICE_LENGTH
from hvpapp.config.table_schema import TableKeys
from hvpapp.data.columns import BY_HAND, ColumnRoles, choose_columns
from hvpapp.data.correlators import long_form
from hvpapp.data.correlators.grid import SampleGrid, find_grid, is_label
from hvpapp.data.correlators.samples import averaged
from hvpapp.data.correlators.time_axis import TimeAxis, time_axis
from hvpapp.data.headings import Heading
from hvpapp.data.measurement import Measurement
from hvpapp.data.plan import Plan
from hvpapp.data.points import Placed, measurement_of, placed
from hvpapp.data.sheet import Sheet
from hvpapp.data.units import Units, in_unit, units_of
from hvpapp.observables.uncertainty.whitening import Errors

MAX_TIMES = 2048


def read_correlator(
    sheet: Sheet, keys: TableKeys, spacing: float | None, slices: float | None, plan: Plan
) -> tuple[Measurement, Units]:
    """Read samples or a mean. `spacing` is in fm, and `slices` is the T of the config, if it has one."""
    is_open_to_guess = not (keys.x_column or keys.y_column or keys.samples_in or sheet.rows_are_samples)
    named = long_form.with_long_form_stated(sheet) if is_open_to_guess else None
    if grid := find_grid(named or sheet, keys, plan):
        units = units_of(sheet, grid.heading, Heading("y"), keys, "correlator", spacing)
        plan.add("values", "correlator" + in_unit(units.y), "key" if keys.y_unit else "assumed")
        return _of_samples(sheet, grid, units, slices, keys, plan), units

    roles = choose_columns(named or sheet, keys, "correlator", plan)
    if named:
        roles = replace(roles, basis="numbers")
    table = placed(named or sheet, roles, keys, "correlator", spacing, plan)
    if grid := _in_long_form(table, roles, keys, plan):
        return _of_samples(sheet, grid, table.units, slices, keys, plan), table.units
    return _of_means(table, roles, slices, keys, plan), table.units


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
            "samples in long form, head the columns 'cfg t G', or set x_column, y_column and `samples`"
        )
    else:
        return None
    times, values = long_form.as_grid(sheet, labels, x, sheet.values(roles.y).values)
    plan.add("rows", f"{counted(len(values), 'sample')} of {times.size} times, in long form", "numbers")
    return SampleGrid(values, times)


def _placed_in_time(
    sheet: Sheet,
    times: Array | None,
    y: Array,
    units: Units,
    slices: float | None,
    keys: TableKeys,
    plan: Plan,
) -> tuple[Array, TimeAxis]:
    """Return the indices of the values that are no labels, in the order of time, and their axis."""
    order = np.arange(y.size)
    if times is not None:
        order = np.argsort(times, kind="stable")
        times = times[order]
        if (np.diff(times) == 0).any():
            raise InputError(
                f"{sheet.path}: the time {times[np.diff(times).argmin()]:g} occurs more than once"
            )
        if units.x == LATTICE_LENGTH and not np.allclose(times, np.round(times), atol=0.01):
            plan.doubt(
                "its times are taken in lattice units, but are not whole numbers; set x_unit or x_column"
            )
    if y.size > MAX_TIMES and keys.periodic is not False:
        raise InputError(
            f"{sheet.path}: a correlator that may be periodic has the limit of {MAX_TIMES} time slices"
        )
    axis = time_axis(sheet, times, y[order], slices, keys, plan)
    if axis.distances.min() < 0:
        raise InputError(f"{sheet.path}: x0 is negative; set first_time, or cut the table at its source")
    return order[axis.labels :], axis


def _folding(axis: TimeAxis) -> tuple[Array, Array]:
    """Return the distinct distances, and [distance, entry], which averages the entries at each."""
    slots = np.round(axis.distances / axis.step * 4)
    _, firsts, groups = np.unique(slots, return_index=True, return_inverse=True)
    members = groups == np.arange(firsts.size)[:, None]
    return axis.distances[firsts], members / members.sum(axis=1, keepdims=True)


def _of_samples(
    sheet: Sheet, grid: SampleGrid, units: Units, slices: float | None, keys: TableKeys, plan: Plan
) -> Measurement:
    if keys.covariance:
        raise InputError(f"{sheet.path} holds samples, which give their own covariance; remove `covariance`")
    if grid.values.shape[1] > MAX_TIMES:
        raise InputError(f"{sheet.path} has more than the limit of {MAX_TIMES} times for samples")
    kept, axis = _placed_in_time(sheet, grid.times, grid.values.mean(axis=0), units, slices, keys, plan)
    x = axis.distances
    values = grid.values[:, kept]
    if axis.period is not None:
        x, fold = _folding(axis)
        values = values @ fold.T
    average = averaged(sheet, values, x * units.x_factor, keys, plan)
    errors = Errors.unshared(average.covariance)
    return Measurement(x, average.mean, errors, plan, "x0", period=axis.period, samples=average.samples)


def _of_means(
    table: Placed, roles: ColumnRoles, slices: float | None, keys: TableKeys, plan: Plan
) -> Measurement:
    sheet = table.sheet
    if keys.samples or keys.bin:
        raise InputError(
            f"{sheet.path} was read as one mean for each time, but `samples` or `bin` is set; remove that, "
            "or set samples_in to rows or columns"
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
    kept, axis = _placed_in_time(sheet, times, data.y, table.units, slices, keys, plan)
    errors = data.all_errors and data.errors(kept)
    data = replace(data, x=axis.distances, y=data.y[kept], all_errors=errors, edges=None)
    if axis.period is None:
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
