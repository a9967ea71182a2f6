"""The error columns of a table as numbers, and which of them all points share."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.config.quantities import conversion, dimension
from hvpapp.config.table_schema import TableKeys
from hvpapp.data.formats.headings import FRACTION, PERCENT, Heading
from hvpapp.data.formats.sheet import Sheet
from hvpapp.data.tables.columns import ColumnRoles, columns_named
from hvpapp.data.tables.plan import Basis, Plan
from hvpapp.data.tables.units import Units


@dataclass(frozen=True, eq=False)
class ErrorColumn:
    """One source of error. `shifts` are in the table's unit of y, with the sign that they have if shared."""

    columns: tuple[int, ...]
    name: str
    heading: Heading
    shifts: Array
    basis: Basis
    is_relative: bool = False
    is_correlated: bool = False

    @property
    def subject(self) -> str:
        return f"column {self.name}"

    def described(self, role: str) -> str:
        words = ["relative error" if self.is_relative else "error", role]
        if len(self.columns) > 1:
            words.append("sides averaged")
        return ", ".join(words)


def in_quadrature(errors: Sequence[ErrorColumn]) -> Array:
    return np.asarray(np.sqrt(sum(error.shifts**2 for error in errors)))


def named_among(
    sheet: Sheet, errors: Sequence[ErrorColumn], names: Sequence[str], key: str
) -> list[ErrorColumn]:
    """Return the errors that a key lists."""
    named = []
    for name in names:
        columns = set(columns_named(sheet, name))
        matches = [error for error in errors if columns & set(error.columns)]
        if not matches:
            raise InputError(
                f"{sheet.path}: {key} names column {sheet.listing(sorted(columns))}, which is not used as an "
                "error; add it to error_columns, or mend the name"
            )
        named += matches
    return [error for error in errors if error in named]


def _factor(sheet: Sheet, heading: Heading, k: int, units: Units) -> float:
    """Return the factor from an absolute error to the table's unit of y."""
    if heading.unit is None and heading.scale == 1:
        return 1.0
    if heading.unit in (None, units.y):
        return heading.scale / units.y_scale
    unit = str(heading.unit)
    if dimension(unit) is None or dimension(unit) != dimension(units.y):
        raise InputError(
            f"{sheet.path}: the error in column {sheet.named(k)} has the wrong unit for the values; "
            "name the right ones in error_columns"
        )
    return float(conversion(unit, units.y)) * heading.scale / units.y_scale


def _side(sheet: Sheet, heading: Heading, k: int, y: Array, units: Units, plan: Plan) -> tuple[Array, bool]:
    """Return one column as shifts of y, and whether it is relative."""
    cells = sheet.numbers(k)
    if (
        heading.unit == FRACTION
        and np.median(cells.values * heading.scale) >= 1
        and not cells.is_percent.any()
    ):
        plan.doubt(
            f"column {sheet.named(k)} is too large for a relative error, and is taken as an absolute one; "
            "if it is in per cent, add [%] to its heading"
        )
        heading = heading._replace(unit=None)
    if heading.unit == PERCENT:
        factors = 0.01 * y
    elif heading.unit == FRACTION:
        factors = heading.scale * y
    else:
        factors = np.full(y.size, _factor(sheet, heading, k, units))
    if heading.is_normalisation:
        factors = np.copysign(factors, y)
    is_relative = heading.unit in (PERCENT, FRACTION) or bool(cells.is_percent.any())
    return cells.values * np.where(cells.is_percent, 0.01 * y, factors), is_relative


def _direction(sides: Sequence[Array], heading: Heading) -> Array:
    """Return where an error moves each point: as its upper side does, or else against its lower side."""
    if len(sides) == 1:
        return sides[0]
    upper, lower = sides
    # Many tables give the lower side as a size, without its minus sign.
    is_signed = heading.is_signed or (lower < 0).any()
    return np.where(upper != 0, upper, -lower if is_signed else lower)


def _error(
    sheet: Sheet, roles: ColumnRoles, sides: list[int], y: Array, units: Units, plan: Plan
) -> ErrorColumn:
    upper_first = sorted(sides, key=lambda k: roles.headings[k].side == "-")
    read = [_side(sheet, roles.headings[k], k, y, units, plan) for k in upper_first]
    size = np.mean([np.abs(shifts) for shifts, _ in read], axis=0)
    return ErrorColumn(
        tuple(sides),
        " and ".join(map(sheet.named, sides)),
        roles.headings[sides[0]],
        np.copysign(size, _direction([shifts for shifts, _ in read], roles.headings[sides[0]])),
        roles.basis,
        is_relative=any(is_relative for _, is_relative in read),
    )


def _doubt_sides(sheet: Sheet, errors: Sequence[ErrorColumn], keys: TableKeys, plan: Plan) -> None:
    """Point out two unnamed columns, listed one after the other, that could be the sides of one error."""
    grouped = [name for given in keys.error_columns or () if isinstance(given, list) for name in given]
    settled = {k for name in (*grouped, *(keys.correlated or ())) for k in columns_named(sheet, name)}
    loose = [
        e
        for e in errors
        if len(e.columns) == 1 and e.heading.role == "unknown" and e.columns[0] not in settled
    ]
    for first, second in combinations(loose, 2):
        ratio = np.median(np.abs(first.shifts) / (np.abs(second.shifts) + 1e-300))
        a = first.columns[0] + 1
        b = second.columns[0] + 1
        if b == a + 1 and 0.5 < ratio < 2:
            plan.doubt(
                f"columns {a} and {b} are added in quadrature, but are so alike that they may be the two "
                f"sides of one error; if so, write [{a}, {b}] within error_columns, as in [[{a}, {b}]]; "
                f"if not, write [[{a}], [{b}]]"
            )


def read_errors(
    sheet: Sheet, roles: ColumnRoles, units: Units, keys: TableKeys, plan: Plan
) -> list[ErrorColumn]:
    """Read all errors of y. A cell may be empty if its row has another error."""
    y = sheet.values(roles.y)
    errors = [_error(sheet, roles, sides, y.values, units, plan) for sides in roles.errors]
    if keys.error_columns is not None:
        errors = [replace(error, basis="key") for error in errors]
    is_filled = y.errors > 0
    for k in roles.used()[len(roles.x) + 1 :]:
        is_filled |= ~sheet.numbers(k).is_blank
    if errors and not is_filled.all():
        raise InputError(
            f"{sheet.place(int(is_filled.argmin()))}: this row has no error; mend it, or leave it out"
        )
    _doubt_sides(sheet, errors, keys, plan)
    if y.errors.any():
        name = f"{sheet.named(roles.y)}, within its cells"
        errors.insert(0, ErrorColumn((roles.y,), name, Heading("error"), y.errors, "format"))

    named = named_among(sheet, errors, keys.correlated or (), "correlated")
    for n, error in enumerate(errors):
        if error in named:
            errors[n] = replace(error, is_correlated=True, basis="key")
        elif error.heading.is_normalisation:
            errors[n] = replace(error, is_correlated=True)
    return errors


def shared_columns(errors: Sequence[ErrorColumn], groups: Sequence[str], points: int) -> Array:
    """Return the correlated errors as [point, column]. Each group of points has columns of its own."""
    membership = np.array(groups or [""] * points)
    columns = [
        error.shifts * (membership == group)
        for error in errors
        for group in np.unique(membership[error.shifts != 0])
    ]
    return np.array(columns).reshape(len(columns), points).T
