"""The variable and the units of a table's columns, on which its headings and the config must agree."""

from typing import NamedTuple

from hvpapp.base.errors import InputError
from hvpapp.config.quantities import LATTICE_CORRELATOR, LATTICE_LENGTH, conversion, dimension
from hvpapp.config.table_schema import MEASURED, VARIABLE_UNITS, TableKeys
from hvpapp.data.cells import CellTable
from hvpapp.data.columns import ColumnRoles
from hvpapp.data.headings import FRACTION, PERCENT, Heading
from hvpapp.observables.common.constants import HBAR_C

_LATTICE = {"a": LATTICE_LENGTH, "a^-3": LATTICE_CORRELATOR, "1/a^3": LATTICE_CORRELATOR}


class Units(NamedTuple):
    """As the table has them, and the factors that lead to GeV, fm and nb at the central spacing."""

    variable: str
    x: str
    y: str
    x_factor: float
    y_factor: float


def _agreed(table: CellTable, heading: Heading, given: str | None, key: str, lattice: str) -> str | None:
    if given and given.lower() == "lattice":
        given = lattice
    else:
        given = _LATTICE.get(given or "", given)
    stated = heading.unit
    if given and stated and given != stated:
        is_same = (
            dimension(given) and dimension(given) == dimension(stated) and conversion(given, stated) == 1
        )
        if not is_same:
            if stated in _LATTICE:
                stated = "lattice units"
            raise InputError(
                f"{key} is {given}, but the heading in {table.path} says {stated}; remove {key}, "
                "or mend the heading"
            )
    return given or stated


def _factor(table: CellTable, unit: str | None, target: str, key: str, spacing: float | None) -> float:
    if unit in _LATTICE:
        if unit != {"fm": LATTICE_LENGTH, "GeV^3": LATTICE_CORRELATOR}.get(target):
            raise InputError(f"{table.path}: only a correlator and its time can be in lattice units")
        if spacing is None:
            raise InputError(
                f"{table.path} is in lattice units; add its spacing, such as 'spacing: 0.0635(5) fm'"
            )
        if unit == LATTICE_LENGTH:
            return spacing
        return (HBAR_C / spacing) ** 3
    if target and not unit:
        lattice = ", or a spacing if it is in lattice units" * (target in ("fm", "GeV^3"))
        raise InputError(
            f"missing unit: {table.path} does not state it; add a line such as '{key}: {target}'{lattice}"
        )
    return float(conversion(unit or "", target))


def _variable(
    table: CellTable, heading: Heading, keys: TableKeys, unit: str | None, observable: str, is_negative: bool
) -> str:
    variables = MEASURED[observable][1]
    stated = heading.quantity
    # Tables of timelike data often call s "Q²", and negative values cannot be Q².
    if stated == "Q2" and ("Q2" not in variables or is_negative):
        stated = "s"
    if stated and stated not in variables:
        raise InputError(
            f"the heading in {table.path} says {stated}, "
            f"but {observable} is a function of {' or '.join(variables)}"
        )
    if stated and keys.x_variable not in (None, stated):
        raise InputError(
            f"x_variable is {keys.x_variable}, but the heading in {table.path} says {stated}; "
            "remove x_variable, or mend the heading"
        )
    fitting = [name for name in variables if unit and dimension(VARIABLE_UNITS[name]) == dimension(unit)]
    return keys.x_variable or stated or (fitting or variables)[0]


def units_of(
    table: CellTable, columns: ColumnRoles, keys: TableKeys, observable: str, spacing: float | None
) -> Units:
    x = columns.headings[columns.x[0]]
    y = columns.headings[columns.y]
    if y.role == "y" and y.quantity not in (None, observable):
        raise InputError(
            f"observable is {observable}, but the heading {table.header[columns.y]!r} in {table.path} says "
            f"{y.quantity}; mend one of them"
        )
    if len({columns.headings[k].unit for k in columns.x}) > 1:
        raise InputError(f"{table.path}: the two edges of a bin must have the same unit")
    x_unit = _agreed(table, x, keys.x_unit, "x_unit", LATTICE_LENGTH) or (LATTICE_LENGTH if spacing else None)
    y_unit = _agreed(table, y, keys.y_unit, "y_unit", LATTICE_CORRELATOR)
    y_unit = y_unit or (LATTICE_CORRELATOR if spacing or x_unit == LATTICE_LENGTH else None)
    is_negative = any(cell[:1] in "-−" and len(cell) > 1 for cell in table.column(columns.x[0]))
    variable = _variable(
        table, x if x.role != "error" else Heading("x"), keys, x_unit, observable, is_negative
    )
    return Units(
        variable,
        x_unit or "",
        y_unit or "",
        x.scale * _factor(table, x_unit, VARIABLE_UNITS[variable], "x_unit", spacing),
        y.scale * _factor(table, y_unit, MEASURED[observable][0], "y_unit", spacing),
    )


def error_factor(table: CellTable, columns: ColumnRoles, k: int, units: Units) -> float | None:
    """From an error's column to the unit of y in the table; for a relative one, `None`."""
    heading = columns.headings[k]
    y = columns.headings[columns.y]
    if heading.unit in (PERCENT, FRACTION):
        return None
    if heading.unit is None:
        if heading.scale != 1:
            return heading.scale / y.scale
        return 1.0
    if heading.unit != units.y and (
        dimension(heading.unit) is None or dimension(heading.unit) != dimension(units.y)
    ):
        raise InputError(
            f"{table.path}: the error in column {table.named(k)} has the wrong unit for column "
            f"{table.named(columns.y)}; "
            "name the right ones in error_columns"
        )
    return (
        (1.0 if heading.unit == units.y else float(conversion(heading.unit, units.y)))
        * heading.scale
        / y.scale
    )
