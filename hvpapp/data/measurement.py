"""Pick the columns of a measured table and convert them to the program's units."""

import math
import re
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError, InputWarning, brief, suggestion
from hvpapp.config.quantities import conversion, dimension, split_number
from hvpapp.config.schema import MEASURED, VARIABLE_UNITS, Measured
from hvpapp.config.yaml_reader import fold
from hvpapp.data.table_files import CellTable, read_cells

_SIGNED_HEADING = re.compile(r"(.+?)\s*[+-]")
# Headings, folded and without a unit, that tell the role of a column.
_ERROR_NAME = re.compile(r".*(err|uncert|stat|sys|sdev|std).*|unc|dy")
_X_NAME = re.compile(r"x(val|0)?|.*(energy|sqrt|√).*|ecm|q\^?[2²]|time")
_X_HEADING = re.compile(r".* (low|high)|x_?err.*|dx", re.IGNORECASE)


@dataclass(frozen=True)
class Measurement:
    """`x` is `variable` in GeV, GeV² or fm. `error` is `None` if the table has no errors."""

    variable: str
    x: Array
    y: Array
    error: Array | None


def read_measurement(entry: Measured) -> Measurement:
    assert entry.file and entry.observable
    table = read_cells(Path(entry.file), entry.table)
    x_column, y_column, error_columns = _columns(table, entry)
    y_target, variables = MEASURED[entry.observable]
    x_unit = _unit(table, x_column, entry.x_unit, "x_unit", VARIABLE_UNITS[entry.x_variable or variables[0]])
    fitting = [name for name in variables if dimension(VARIABLE_UNITS[name]) == dimension(x_unit)]
    variable = entry.x_variable or (fitting or variables)[0]
    x_factor = float(conversion(x_unit, VARIABLE_UNITS[variable]))
    y_factor = float(conversion(_unit(table, y_column, entry.y_unit, "y_unit", y_target), y_target))

    # HEPData marks a point that was not measured with a dash.
    rows = [(n, cells) for n, cells in table.rows if cells[y_column] != "-"]
    if len(rows) < len(table.rows):
        warnings.warn(
            f"{table.path}: skipped {len(table.rows) - len(rows)} rows marked '-'", InputWarning, stacklevel=2
        )
    if not rows:
        raise InputError(f"{table.path} has no measured point")
    _check_decimal_marks(table, [x_column, y_column, *error_columns])

    sides = _error_sides(table, error_columns)
    points = []
    for n, cells in rows:
        x, (y, own_error) = _number(table, n, cells, x_column)[0], _number(table, n, cells, y_column)
        errors = [np.mean([abs(_number(table, n, cells, c, y)[0]) for c in group]) for group in sides]
        points.append((x * x_factor, y * y_factor, math.hypot(own_error, *errors) * y_factor))
    xs, ys, sigmas = np.array(points).T
    if variable != "s" and xs.min() < 0:
        raise InputError(
            f"{table.path}: {variable} is negative; for spacelike points given as q² < 0, set x_variable: s"
        )
    return Measurement(variable, xs, ys, sigmas if sigmas.any() else None)


def _error_sides(table: CellTable, columns: list[int]) -> list[list[int]]:
    """Pair each upper error with its lower one, by their headings or by the lower one's minus signs."""
    sides: dict[object, list[int]] = {}
    key: object = None
    for column in columns:
        if signed := table.header and _SIGNED_HEADING.fullmatch(table.header[column]):
            key = signed[1]
        elif key is None or not any(re.match("[-−][0-9.]", cells[column]) for _, cells in table.rows):
            key = column
        sides.setdefault(key, []).append(column)
    return list(sides.values())


def _bare(heading: str) -> str:
    return fold(re.sub(r"\s*[\[(][^\[(]*[\])]$", "", heading))


def _columns(table: CellTable, entry: Measured) -> tuple[int, int, list[int]]:
    width = len(table.rows[0][1])
    # Columns of labels or remarks are left out. One of damaged numbers is not, so that it gets refused.
    filled = [
        k for k in range(width) if any(cells[k] and not cells[k][0].isalpha() for _, cells in table.rows)
    ]
    headings = table.header or [""] * width
    values = [k for k in filled if not _X_HEADING.fullmatch(headings[k])]
    # YODA and HEPData name their error columns "… +" and "… -".
    errors = [
        k
        for k in values
        if _SIGNED_HEADING.fullmatch(headings[k]) or _ERROR_NAME.fullmatch(_bare(headings[k]))
    ]
    values = sorted(set(values) - set(errors), key=lambda k: (not _X_NAME.fullmatch(_bare(headings[k])), k))
    if not errors and len(values) == 3 and not (entry.x_column or entry.y_column):
        errors = [values.pop()]

    found = ", ".join(f"{k + 1}{f' ({headings[k]})' * bool(headings[k])}" for k in filled[:12])
    if (len(values) != 2 and not (entry.x_column and entry.y_column)) or (
        len(values) > 2 and entry.error_columns is None
    ):
        raise InputError(
            f"{table.path} has the columns {found}; set x_column, y_column and error_columns ([] for none)"
        )
    x = _column(table, entry.x_column) if entry.x_column else values[0]
    y = _column(table, entry.y_column) if entry.y_column else values[1]
    if entry.error_columns is not None:
        errors = [_column(table, name) for name in entry.error_columns]
    if len({x, y, *errors}) < 2 + len(errors):
        raise InputError(f"{table.path}: one column is used twice; its columns are {found}")
    return x, y, errors


def _column(table: CellTable, name: str) -> int:
    width = len(table.rows[0][1])
    if name.isdecimal() and len(name) < 9:
        if not 1 <= int(name) <= width:
            raise InputError(f"{table.path} has columns 1 to {width}, and no column {name}")
        return int(name) - 1

    matches = [k for k, heading in enumerate(table.header) if heading.lower() == name.lower()]
    matches = matches or [k for k, heading in enumerate(table.header) if _bare(heading) == fold(name)]
    if len(matches) != 1:
        mend = suggestion(name, table.header) if table.header and not matches else "give its number"
        raise InputError(f"{table.path} has {len(matches) or 'no'} columns named {brief(name)}; {mend}")
    return matches[0]


def _unit(table: CellTable, column: int, given: str | None, key: str, example: str) -> str:
    """The config's unit, or that in a heading such as "energy [MeV]"; they must not disagree."""
    bracket = re.search(r"[\[(]([^\[(]+)[\])]$", table.header[column]) if table.header else None
    stated = bracket[1] if bracket and dimension(bracket[1]) else None
    if given and stated and (dimension(given) != dimension(stated) or conversion(given, stated) != 1):
        raise InputError(f"{key} is {given}, but the heading in {table.path} says {stated}; mend one of them")
    if example and not (given or stated):
        raise InputError(
            f"missing unit: {table.path} does not state it; add a line such as '{key}: {example}'"
        )
    return given or stated or ""


def _check_decimal_marks(table: CellTable, columns: list[int]) -> None:
    cells = [(n, row[k]) for n, row in table.rows for k in columns]
    commas = [(n, cell) for n, cell in cells if "," in cell]
    like_thousands = all(re.fullmatch(r"-?[1-9]\d{0,2}(,\d{3})+", cell) for _, cell in commas)
    if commas and (any("." in cell for _, cell in cells) or (like_thousands and table.delimiter != ";")):
        raise InputError(
            f"{table.path}, line {commas[0][0]}: the comma in {brief(commas[0][1])} "
            "could mark decimals or thousands; "
            "use one decimal mark throughout and no thousands separator"
        )


def _number(
    table: CellTable, line: int, cells: list[str], column: int, whole: float | None = None
) -> tuple[float, float]:
    """A cell's value and its own error. An error may be a percentage of `whole`."""
    parts = split_number(cells[column].lstrip("'").replace(",", "."))
    allowed = ("",) if whole is None else ("", "%")
    if parts is None or parts[2] not in allowed or max(abs(parts[0]), parts[1]) > 1e100:
        raise InputError(
            f"{table.path}, line {line}, column {column + 1}: {brief(cells[column])} is not a number; "
            "mend it, or start the line with #"
        )
    return float(parts[0]) * (whole / 100 if whole is not None and parts[2] else 1), float(parts[1])
