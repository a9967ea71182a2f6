"""The variable and the units of a table's columns, on which its headings and the config must agree."""

from pathlib import Path
from typing import NamedTuple

from hvpapp.base.errors import InputError
from hvpapp.config.quantities import LATTICE_CORRELATOR, LATTICE_LENGTH, conversion, dimension
from hvpapp.config.table_schema import MEASURED, VARIABLE_UNITS, TableKeys
from hvpapp.data.formats.headings import MODULUS, Heading
from hvpapp.observables.common.constants import HBAR_C

_LATTICE = {"a": LATTICE_LENGTH, "a^-3": LATTICE_CORRELATOR, "1/a^3": LATTICE_CORRELATOR}


class Units(NamedTuple):
    """The units that a table has, and the factors that lead to GeV, fm and nb at the central spacing."""

    variable: str
    x: str
    y: str
    x_factor: float
    y_factor: float
    # The power of ten in the heading of y, which `y_factor` holds too.
    y_scale: float


def _agreed(path: Path, heading: Heading, given: str | None, key: str, lattice: str) -> str | None:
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
                f"{key} is {given}, but the heading in {path} says {stated}; remove {key}, "
                "or mend the heading"
            )
    return given or stated


def _factor(path: Path, unit: str | None, target: str, key: str, spacing: float | None) -> float:
    if unit in _LATTICE:
        if unit != {"fm": LATTICE_LENGTH, "GeV^3": LATTICE_CORRELATOR}.get(target):
            raise InputError(f"{path}: only a correlator and its time can be in lattice units")
        if spacing is None:
            raise InputError(f"{path} is in lattice units; add its spacing, such as 'spacing: 0.0635(5) fm'")
        if unit == LATTICE_LENGTH:
            return spacing
        return (HBAR_C / spacing) ** 3
    if target and not unit:
        mend = f"add a line such as '{key}: {target}'"
        if target in ("fm", "GeV^3"):
            mend += ", or a spacing if it is in lattice units"
        elif key == "x_unit":
            mend += ", or MeV, or GeV^2 for s"
        raise InputError(f"missing unit: {path} does not state it; {mend}")
    return float(conversion(unit or "", target))


def _variable(
    path: Path, heading: Heading, keys: TableKeys, unit: str | None, observable: str, is_negative: bool
) -> str:
    variables = MEASURED[observable][1]
    stated = heading.quantity if heading.role in ("x", "low", "high") else None
    # Tables of timelike data often call s "Q²", and negative values cannot be Q².
    if stated == "Q2" and ("Q2" not in variables or is_negative):
        stated = "s"
    if stated and stated not in variables:
        raise InputError(
            f"the heading in {path} says {stated}, but {observable} is a function of {' or '.join(variables)}"
        )
    if stated and keys.x_variable not in (None, stated):
        raise InputError(
            f"x_variable is {keys.x_variable}, but the heading in {path} says {stated}; "
            "remove x_variable, or mend the heading"
        )
    fitting = [name for name in variables if unit and dimension(VARIABLE_UNITS[name]) == dimension(unit)]
    return keys.x_variable or stated or (fitting or variables)[0]


def units_of(
    path: Path,
    x: Heading,
    y: Heading,
    keys: TableKeys,
    observable: str,
    spacing: float | None,
    *,
    is_negative: bool = False,
) -> Units:
    """Settle the units from the headings of x and y and from the keys. `is_negative` says that some x is."""
    if y.role == "y" and y.quantity not in (None, observable) and not _is_modulus(y, observable):
        raise InputError(
            f"observable is {observable}, but the heading in {path} says {y.quantity}; mend one of them"
        )
    x_unit = _agreed(path, x, keys.x_unit, "x_unit", LATTICE_LENGTH)
    y_unit = _agreed(path, y, keys.y_unit, "y_unit", LATTICE_CORRELATOR)
    if spacing and not x_unit:
        x_unit = LATTICE_LENGTH
    if (spacing or x_unit == LATTICE_LENGTH) and not y_unit:
        y_unit = LATTICE_CORRELATOR
    variable = _variable(path, x, keys, x_unit, observable, is_negative)
    return Units(
        variable,
        x_unit or "",
        y_unit or "",
        x.scale * _factor(path, x_unit, VARIABLE_UNITS[variable], "x_unit", spacing),
        y.scale * _factor(path, y_unit, MEASURED[observable][0], "y_unit", spacing),
        y.scale,
    )


def _is_modulus(heading: Heading, observable: str) -> bool:
    return heading.quantity == MODULUS and observable == "form_factor_squared"


def in_unit(unit: str) -> str:
    """Write a unit as the end of a phrase."""
    if unit in _LATTICE:
        return " in lattice units"
    if unit:
        return f" in {unit}"
    return ""
