"""From the keys of a config to a measurement."""

import math
import warnings
from dataclasses import replace
from pathlib import Path

import gvar
import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError, InputWarning
from hvpapp.config.quantities import LATTICE_CORRELATOR, LATTICE_LENGTH, number
from hvpapp.config.table_schema import TableKeys
from hvpapp.data import folding, samples
from hvpapp.data.cells import MAX_COLUMNS, CellTable, Row
from hvpapp.data.columns import ColumnRoles, choose_columns
from hvpapp.data.formats import read_cells
from hvpapp.data.headings import PERCENT, Heading
from hvpapp.data.matrices import read_covariance
from hvpapp.data.measurement import Measurement
from hvpapp.data.units import Units, error_factor, units_of
from hvpapp.observables.uncertainty.numbers import Number, is_uncertain, mean


def read_measurement(keys: TableKeys, observable: str, spacing: Number | None = None) -> Measurement:
    """`spacing` is in fm."""
    assert keys.file
    table = read_cells(Path(keys.file), keys.table, observable)
    central_spacing = None if spacing is None else mean(spacing)
    if observable == "correlator" and (found := samples.in_rows(table, keys)):
        times, values, described = found
        columns = ColumnRoles([Heading("x", unit=LATTICE_LENGTH), Heading("y")], [0], 1)
        units = units_of(table, columns, keys, observable, central_spacing)
        data = _of_samples(table, times, values, described)
    else:
        columns = choose_columns(table, keys, observable)
        units = units_of(table, columns, keys, observable, central_spacing)
        data = _of_columns(table, columns, units, keys, observable)
    if units.variable != "s" and data.x.min() < 0:
        raise InputError(
            f"{table.path}: {units.variable} is negative"
            + "; for spacelike points given as q² < 0, set x_variable: s" * (units.variable != "x0")
        )
    data = replace(data, variable=units.variable).noted(*table.notes)
    if observable == "correlator":
        data = _folded(table, data, keys.periodic)
    return _calibrated(data, units, keys, spacing)


def _of_samples(table: CellTable, times: Array, values: Array, described: str) -> Measurement:
    y, covariance = samples.averaged(table, values)
    return Measurement("x0", times, y, np.sqrt(covariance.diagonal()), (described,), covariance)


def _described(table: CellTable, columns: ColumnRoles, units: Units, observable: str) -> str:
    def named(chosen: list[int]) -> str:
        return " and ".join(map(table.named, chosen))

    def unit(text: str) -> str:
        if text in (LATTICE_LENGTH, LATTICE_CORRELATOR):
            return " in lattice units"
        return f" in {text}" * bool(text)

    roles = [
        f"{named(columns.x)}: {'bin edges of ' * (len(columns.x) > 1)}{units.variable}{unit(units.x)}",
        f"{table.named(columns.y)}: {observable}{unit(units.y)}",
    ]
    for sides in columns.errors:
        heading = columns.headings[sides[0]]
        kind = "correlated " * heading.is_normalisation + "relative " * (
            error_factor(table, columns, sides[0], units) is None
        )
        roles.append(f"{named(sides)}: {kind}error{', sides averaged' * (len(sides) > 1)}")
    if columns.sample is not None:
        roles.append(f"{table.named(columns.sample)}: configuration")
    if unused := [
        k for k in range(table.width) if k not in (*columns.used(), columns.sample) and any(table.column(k))
    ]:
        roles.append(f"not used: {', '.join(map(table.named, unused[:12]))}")
    return "columns " + "; ".join(roles) + " (by position, for lack of headings)" * (not table.header)


def _errors(
    table: CellTable, columns: ColumnRoles, units: Units, rows: list[Row], y: Array, own: Array
) -> Array:
    """[error, point] in the unit of y. A cell may be empty if its row has another error."""
    errors = np.zeros((len(columns.errors), len(rows)))
    filled = own > 0
    for error, sides in zip(errors, columns.errors, strict=True):
        for k in sides:
            factor = error_factor(table, columns, k, units)
            if columns.headings[k].unit == PERCENT:
                relative = 0.01
            else:
                relative = columns.headings[k].scale
            for i, row in enumerate(rows):
                if row[1][k] not in ("", "-"):
                    size, _, in_percent = table.value(row, k, percent=True)
                    if in_percent:
                        scale = 0.01 * y[i]
                    else:
                        scale = relative * y[i] if factor is None else factor
                    error[i] += abs(size * scale) / len(sides)
                    filled[i] = True
    if columns.errors and not filled.all():
        raise InputError(
            f"{table.path}, line {rows[int(filled.argmin())][0]}: this row has no error; mend it, "
            "or start the line with #"
        )
    return errors


def _of_columns(
    table: CellTable, columns: ColumnRoles, units: Units, keys: TableKeys, observable: str
) -> Measurement:
    """In the units of the table."""
    notes = [_described(table, columns, units, observable)]
    # HEPData marks a point that was not measured with a dash.
    measured = np.flatnonzero([cell != "-" for cell in table.column(columns.y)])
    rows = [table.rows[i] for i in measured]
    if len(rows) < len(table.rows):
        notes.append(f"skipped {len(table.rows) - len(rows)} rows marked '-'")
        warnings.warn(f"{table.path}: {notes[-1]}", InputWarning, stacklevel=2)
    if not rows:
        raise InputError(f"{table.path} has no measured point")
    table.check_decimal_marks(columns.used())
    x = np.array([np.mean([table.position(row, k) for k in columns.x]) for row in rows])
    y, own = np.array([table.value(row, columns.y)[:2] for row in rows]).T

    if columns.sample is not None:
        if keys.covariance:
            raise InputError(
                f"{table.path} holds samples, which give their own covariance; remove `covariance`"
            )
        times, values = samples.from_long_form(table, [cells[columns.sample] for _, cells in rows], x, y)
        return _of_samples(table, times, values, f"{notes[0]}; {len(values)} samples").noted(*notes[1:])

    errors = _errors(table, columns, units, rows, y, own)
    total = np.sqrt(own**2 + (errors**2).sum(axis=0))
    data = Measurement("", x, y, total if total.any() else None, tuple(notes))
    if keys.covariance:
        matrix, found = read_covariance(Path(keys.covariance), len(rows), data.error)
        return replace(data, error=np.sqrt(matrix.diagonal()), matrix=matrix).noted(found)
    groups = np.array(table.groups or [""] * len(table.rows))[measured]
    shared = [
        error * np.sign(y) * (groups == group)
        for error, sides in zip(errors, columns.errors, strict=True)
        if columns.headings[sides[0]].is_normalisation
        for group in np.unique(groups[error > 0])
    ]
    return replace(data, shared=tuple(shared))


def _folded(table: CellTable, data: Measurement, periodic: bool | None) -> Measurement:
    order = np.argsort(data.x, kind="stable")
    x = data.x[order]
    if (repeated := np.diff(x) == 0).any():
        raise InputError(
            f"{table.path}: the time {x[repeated.argmax()]:g} occurs more than once; "
            "for samples in long form, head the columns 'cfg t G'"
        )
    if periodic is False:
        period = None
    else:
        period = folding.period_of(x, data.y[order])
    if period is None:
        if periodic:
            raise InputError(
                f"{table.path} is not symmetric about its middle, as a periodic correlator is; "
                "if it holds the first half only, remove `periodic`"
            )
        return data
    if x.size > 2 * MAX_COLUMNS:
        raise InputError(f"a periodic correlator is limited to {2 * MAX_COLUMNS} time slices")
    kept, fold = folding.folding_matrix(x, period)
    folded = replace(data, x=x[kept], y=fold @ data.y[order], period=period, shared=())
    if data.error is not None:
        matrix = fold @ data.covariance(order) @ fold.T
        folded = replace(folded, error=np.sqrt(matrix.diagonal()), matrix=matrix)
    return folded.noted(f"periodic with T = {period:g}: folded to {kept.size} times")


def _calibrated(data: Measurement, units: Units, keys: TableKeys, spacing: Number | None) -> Measurement:
    """G = factor × Z² × the file's values."""
    factor, z = (1.0 if quantity is None else number(quantity) for quantity in (keys.factor, keys.Z))
    if keys.normalisation_error:
        normalisation = gvar.gvar(1, keys.normalisation_error)
    else:
        normalisation = 1.0
    powers = {
        "spacing": (spacing, int(units.x == LATTICE_LENGTH), -3 * (units.y == LATTICE_CORRELATOR)),
        "factor": (factor, 0, 1),
        "Z": (z, 0, 2),
        "normalisation": (normalisation, 0, 1),
    }
    calibration = {name: entry for name, entry in powers.items() if is_uncertain(entry[0]) and any(entry[1:])}
    scaled = data.scaled(units.x_factor, units.y_factor * mean(factor) * mean(z) ** 2)
    if not math.isfinite(np.abs(scaled.y).max() ** 2):
        raise InputError(f"the values of {keys.file} are too large in these units")
    return replace(scaled, calibration=calibration)
