"""A table with one point to a row, in its own units."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.base.wording import counted
from hvpapp.config.quantities import LATTICE_LENGTH
from hvpapp.config.table_schema import TableKeys
from hvpapp.data.columns import ColumnRoles
from hvpapp.data.covariance import combined
from hvpapp.data.error_columns import read_errors
from hvpapp.data.headings import Heading
from hvpapp.data.matrix_matching import TablePoints
from hvpapp.data.measurement import Measurement
from hvpapp.data.plan import Basis, Plan
from hvpapp.data.sheet import Sheet
from hvpapp.data.totals import without_totals
from hvpapp.data.units import Units, in_unit, units_of

MAX_POINTS = 50_000


class Placed(NamedTuple):
    """The rows of a sheet that hold a value, with their positions and the units."""

    sheet: Sheet
    points: TablePoints
    units: Units


def _measured_rows(sheet: Sheet, y: int, plan: Plan) -> Array:
    cells = sheet.columns[y]
    if isinstance(cells, np.ndarray):
        return np.arange(sheet.height)
    # HEPData marks a point that was not measured with a dash.
    rows = np.flatnonzero([cell != "-" for cell in cells])
    if not rows.size:
        raise InputError(f"{sheet.path} has no measured point")
    if rows.size < sheet.height:
        plan.doubt(f"skipped {counted(sheet.height - rows.size, 'row')} with no value, or with an open bin")
    return rows


def _positions(sheet: Sheet, roles: ColumnRoles) -> tuple[Array, Array]:
    """Return x, and the edges of the bins or NaN."""
    if not roles.x:
        return np.arange(sheet.height, dtype=float), np.full((sheet.height, 2), math.nan)
    sides = roles.x
    if len(sides) == 1:
        x, edges = sheet.positions(sides[0])
        sides = [
            k for role in ("low", "high") for k, heading in enumerate(roles.headings) if heading.role == role
        ]
        units = {roles.headings[k].unit or roles.headings[roles.x[0]].unit for k in (*sides, *roles.x)}
        if len(sides) != 2 or len(units) > 1 or roles.x[0] in sides:
            return x, edges
        beside = np.column_stack([sheet.numbers(k).values for k in sides])
        is_inside = (beside[:, 0] <= x) & (x <= beside[:, 1]) & (beside[:, 0] < beside[:, 1])
        return x, np.where(is_inside[:, None], beside, edges)
    if len({roles.headings[k].unit for k in sides}) > 1:
        raise InputError(f"{sheet.path}: the two edges of a bin must have the same unit")
    edges = np.sort(np.column_stack([sheet.values(k).values for k in sides]), axis=1)
    return edges.mean(axis=1), np.where(edges[:, :1] < edges[:, 1:], edges, math.nan)


def _record(
    sheet: Sheet, roles: ColumnRoles, units: Units, keys: TableKeys, observable: str, plan: Plan
) -> None:
    x_basis: Basis = "key" if keys.x_column else roles.basis
    y_basis: Basis = "key" if keys.y_column else roles.basis
    if roles.x:
        meaning = units.variable + in_unit(units.x)
        if len(roles.x) > 1:
            meaning = f"bin edges of {meaning}"
        plan.add_column(" and ".join(map(sheet.named, roles.x)), meaning, x_basis)
    plan.add_column(sheet.named(roles.y), observable + in_unit(units.y), y_basis)
    known = [*roles.used(), roles.sample]
    unused = [k for k in range(sheet.width) if k not in known and not sheet.is_separator(k)]
    if unused := [k for k in unused if sheet.cell(0, k) or sheet.has_numbers(k)]:
        plan.add_column(sheet.listing(unused), "not used", roles.basis)
    if roles.basis == "assumed":
        if roles.x:
            plan.keys["x_column"] = [k + 1 for k in roles.x] if len(roles.x) > 1 else roles.x[0] + 1
        plan.keys["y_column"] = roles.y + 1
        plan.keys["error_columns"] = [k + 1 for sides in roles.errors for k in sides]
    if roles.headings[roles.y].label and not keys.y_column and not units.y:
        plan.doubt(
            f"{sheet.header[roles.y]!r} is not known as a name of {observable}; set y_column to confirm it"
        )


def placed(
    sheet: Sheet, roles: ColumnRoles, keys: TableKeys, observable: str, spacing: float | None, plan: Plan
) -> Placed:
    rows = _measured_rows(sheet, roles.y, plan)
    rows_in_table = sheet.height
    if rows.size < rows_in_table:
        sheet = sheet.with_rows(rows)
    sheet.check_decimal_marks(roles.used())
    x, edges = _positions(sheet, roles)
    x_heading = roles.headings[roles.x[0]] if roles.x else Heading("x", unit=LATTICE_LENGTH)
    units = units_of(
        sheet, x_heading, roles.headings[roles.y], keys, observable, spacing, is_negative=x.min() < 0
    )
    _record(sheet, roles, units, keys, observable, plan)
    return Placed(sheet, TablePoints(x, edges, rows, rows_in_table), units)


def measurement_of(table: Placed, roles: ColumnRoles, keys: TableKeys, plan: Plan) -> Measurement:
    sheet, points, units = table
    if sheet.height > MAX_POINTS:
        raise InputError(f"{sheet.path} has more than the limit of {MAX_POINTS} points")
    y = sheet.values(roles.y).values
    columns = read_errors(sheet, roles, units, keys, plan)
    columns = without_totals(columns, plan, are_chosen=keys.error_columns is not None)
    errors, systematics = combined(sheet, points, y, columns, units, keys, plan)
    data = Measurement(points.x, y, errors, plan, units.variable, independent_systematics=systematics)
    if np.isfinite(points.edges).any():
        return replace(data, edges=points.edges)
    return data
