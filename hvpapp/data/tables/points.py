"""A table with one point to a row, in its own units."""

import math
import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.base.wording import counted
from hvpapp.config.quantities import LATTICE_LENGTH
from hvpapp.config.table_schema import TableKeys
from hvpapp.data.formats.headings import X_ERROR, Heading
from hvpapp.data.formats.sheet import Sheet
from hvpapp.data.tables.columns import ColumnRoles
from hvpapp.data.tables.covariance import combined
from hvpapp.data.tables.error_columns import read_errors
from hvpapp.data.tables.matrix_matching import TablePoints
from hvpapp.data.tables.measurement import Measurement
from hvpapp.data.tables.plan import Basis, Plan
from hvpapp.data.tables.totals import without_totals
from hvpapp.data.tables.units import Units, in_unit, units_of

MAX_POINTS = 50_000
_LIMIT = re.compile(r"'?\$?(<=?|>=?|[≤≥]|\\[lg][te]q?) ?[0-9.]")
# Ranges that span fewer units of their last digit than this could be the spread of a scan's energies.
_NARROWEST_BIN = 3


class Placed(NamedTuple):
    """The rows of a sheet that hold a value, with their positions and the units."""

    sheet: Sheet
    points: TablePoints
    units: Units


def _measured_rows(sheet: Sheet, y: int, plan: Plan) -> Array:
    cells = sheet.columns[y]
    if isinstance(cells, np.ndarray):
        return np.arange(sheet.height)
    # HEPData marks a point that was not measured with dashes.
    is_dashed = np.array([cell in ("-", "--", "---") for cell in cells])
    is_limit = np.array([bool(_LIMIT.match(cell)) for cell in cells])
    rows = np.flatnonzero(~is_dashed & ~is_limit)
    if not rows.size:
        raise InputError(f"{sheet.path} has no measured point")
    if is_dashed.any():
        plan.doubt(f"skipped {counted(is_dashed.sum(), 'row')} with no value, or with an open bin")
    if is_limit.any():
        plan.doubt(f"skipped {counted(is_limit.sum(), 'row')} with a limit in place of a value")
    return rows


def _is_empty_bin(sheet: Sheet, roles: ColumnRoles, edges: Array) -> Array:
    """Mark the bins that hold 0 without any error, in a table that has errors elsewhere."""
    y = sheet.values(roles.y)
    has_error = y.errors > 0
    for k in (k for sides in roles.errors for k in sides):
        has_error = has_error | (sheet.numbers(k).values != 0)
    return np.asarray((y.values == 0) & ~has_error & has_error.any() & np.isfinite(edges[:, 0]))


def _edges_around(sheet: Sheet, centres: Array) -> Array:
    """Return the edges of bins that touch: halfway between the centres, and as far beyond the outer ones."""
    order = np.argsort(centres)
    x = centres[order]
    if x.size < 2 or not np.diff(x).all():
        raise InputError(f"{sheet.path}: `binned` needs two rows or more, each at an x of its own")
    middles = (x[1:] + x[:-1]) / 2
    edges = np.concatenate([[2 * x[0] - middles[0]], middles, [2 * x[-1] - middles[-1]]])
    return np.column_stack([edges[:-1], edges[1:]])[np.argsort(order)]


def _last_digit_between(edges: Array) -> float | None:
    """Return the unit of the last digit, if the bins miss each other by that: 1.200–1.239, 1.240–1.279."""
    low, high = edges[np.argsort(edges[:, 0])].T
    gaps = low[1:] - high[:-1]
    if not gaps.size or not gaps.min() > 1e-9 * np.abs(high).max():
        return None
    unit = 10.0 ** round(math.log10(gaps.min()))
    is_written_so = np.allclose(edges / unit, np.round(edges / unit), rtol=0, atol=1e-6)
    are_most_adjacent = np.mean(np.round(gaps / unit) == 1) > 0.5
    are_wide = np.round((high - low) / unit).min() >= _NARROWEST_BIN
    return unit if is_written_so and are_most_adjacent and are_wide else None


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
    sheet: Sheet,
    roles: ColumnRoles,
    units: Units,
    keys: TableKeys,
    observable: str,
    plan: Plan,
    *,
    has_own_edges: bool,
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
    around_x = [
        k for k in unused if roles.headings[k].role in ("low", "high") or roles.headings[k] == X_ERROR
    ]
    if around_x and has_own_edges:
        plan.add_column(sheet.listing(around_x), "bins if they touch, and else not used", roles.basis)
        unused = [k for k in unused if k not in around_x]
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
    whole = sheet
    rows = _measured_rows(sheet, roles.y, plan)
    if rows.size < whole.height:
        sheet = whole.with_rows(rows)
    sheet.check_decimal_marks(roles.used())
    x, edges = _positions(sheet, roles)
    is_binned = getattr(keys, "binned", None)
    has_own_edges = bool(np.isfinite(edges).all()) and is_binned is not False
    if has_own_edges and (unit := _last_digit_between(edges)):
        edges = edges + np.array([0, unit])
        plan.add("bins", f"each reaches to the end of its last written digit, {unit:g} further", "numbers")
    if is_binned and not has_own_edges:
        # A row without a value keeps its bin, which is then a hole.
        edges = _edges_around(whole, _positions(whole, roles)[0])[rows]
        plan.add("bins", "around each x, with edges halfway to the next", "key")
    if (is_empty := _is_empty_bin(sheet, roles, edges)).any():
        plan.add("skipped", f"{counted(int(is_empty.sum()), 'empty bin')}, with 0 and no error", "numbers")
        x, edges, rows = (array[~is_empty] for array in (x, edges, rows))
        sheet = whole.with_rows(rows)
    if is_binned is False:
        edges = np.full_like(edges, math.nan)
    x_heading = roles.headings[roles.x[0]] if roles.x else Heading("x", unit=LATTICE_LENGTH)
    units = units_of(
        sheet.path, x_heading, roles.headings[roles.y], keys, observable, spacing, is_negative=x.min() < 0
    )
    _record(sheet, roles, units, keys, observable, plan, has_own_edges=has_own_edges)
    return Placed(sheet, TablePoints(x, edges, rows, whole.height), units)


def measurement_of(table: Placed, roles: ColumnRoles, keys: TableKeys, plan: Plan) -> Measurement:
    sheet, points, units = table
    if sheet.height > MAX_POINTS:
        raise InputError(f"{sheet.path} has more than the limit of {MAX_POINTS} points")
    y = sheet.values(roles.y).values
    columns = read_errors(sheet, roles, units, keys, plan)
    columns = without_totals(columns, plan, are_chosen=keys.error_columns is not None)
    errors = combined(sheet, points, y, columns, units, keys, plan)
    data = Measurement(points.x, y, errors, plan, units.variable)
    data = replace(data, empty_rows=points.rows_in_table - y.size)
    if np.isfinite(points.edges).any():
        return replace(data, edges=points.edges)
    return data
