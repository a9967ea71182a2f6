"""Put the errors of a table together. Each column ends up independent, correlated, or in the matrix."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.config.quantities import conversion, dimension
from hvpapp.config.table_schema import TableKeys
from hvpapp.data.formats.sheet import Sheet
from hvpapp.data.tables.error_columns import ErrorColumn, in_quadrature, named_among, shared_columns
from hvpapp.data.tables.matrix_forms import MAX_SIZE, read_matrix
from hvpapp.data.tables.matrix_matching import TablePoints, correlation_and_diagonal, order_of
from hvpapp.data.tables.plan import Basis, Plan
from hvpapp.data.tables.totals import mismatch, subsets
from hvpapp.data.tables.units import Units
from hvpapp.observables.uncertainty.whitening import Errors

# A diagonal holds the columns that it matches to this share; two printed digits allow for that much.
_ROUNDED = 0.07
# A table's only error may be a rougher copy of the diagonal.
_ROUGH = 0.2
_SQUARED_UNIT = re.compile(
    r"(?<![a-z])([mnpfuμµ]b|mub|[mg]ev|fm)[)\]]? ?(?:\^|\*\*)?\{?(-?[26²])", re.IGNORECASE
)


class _InMatrix(NamedTuple):
    covariance: Array
    held: Sequence[ErrorColumn]
    basis: Basis


def _stated_factor(remarks: Sequence[str], units: Units) -> tuple[float, str] | None:
    """Return the factor from the matrix's own unit to the table's, and that unit, if the file states one."""
    own = dimension(units.y)
    for base, power in _SQUARED_UNIT.findall(" ".join(remarks).replace("$", "").replace("\\", "")):
        root = f"{base}^{int(power.replace('²', '2')) // 2}"
        if own and dimension(root) == own:
            return float(conversion(root, units.y)) / units.y_scale, f"({root.removesuffix('^1')})²"
    return None


def _best_match(sdevs: Array, errors: Sequence[ErrorColumn]) -> Sequence[ErrorColumn]:
    """Return the columns whose sum in quadrature is the diagonal, if any."""
    best = min(subsets(errors), key=lambda held: mismatch(sdevs, in_quadrature(held)), default=())
    if best and mismatch(sdevs, in_quadrature(best)) < _ROUNDED:
        return best
    if len(errors) == 1 and not errors[0].heading.is_systematic and not errors[0].is_correlated:
        return errors if mismatch(sdevs, np.abs(errors[0].shifts)) < _ROUGH else ()
    return ()


def _in_table_units(
    path: Path,
    sdevs: Array,
    stated: tuple[float, str] | None,
    errors: Sequence[ErrorColumn],
    units: Units,
    plan: Plan,
) -> Array:
    if stated:
        plan.add(path.name, f"covariance in {stated[1]}", "heading")
        return np.asarray(sdevs * stated[0])
    for factor in (1.0, 1e-3, 1e3, 1e-6, 1e6, 1 / units.y_scale):
        if _best_match(sdevs * factor, errors):
            size = "the table's unit" if factor == 1 else f"{factor:g} of the table's unit"
            plan.add(path.name, f"covariance in {size}, squared", "numbers")
            return np.asarray(sdevs * factor)
    plan.add(path.name, "covariance in the table's unit, squared", "assumed")
    return sdevs


def _held_by_covariance(
    path: Path, sdevs: Array, errors: Sequence[ErrorColumn], plan: Plan
) -> tuple[Sequence[ErrorColumn], Basis]:
    held = _best_match(sdevs, errors)
    if held or not errors:
        return held, "numbers"
    ratios = sdevs / (in_quadrature(errors) + 1e-300)
    is_larger = np.median(ratios) > 1 - _ROUGH
    plan.doubt(
        f"the diagonal of {path.name} matches no error columns (it gives {ratios.min():.2g} to "
        f"{ratios.max():.2g} times their total), so it {'replaces' if is_larger else 'is added to'} them; "
        "check its order and unit, and list the columns that it holds in in_covariance ([] for none)"
    )
    return (errors if is_larger else ()), "assumed"


def _held_by_correlations(
    path: Path, remarks: Sequence[str], errors: Sequence[ErrorColumn], plan: Plan
) -> tuple[Sequence[ErrorColumn], Basis]:
    unshared = [error for error in errors if not error.is_correlated] or list(errors)
    if len(unshared) == 1:
        return unshared, "numbers"
    text = " ".join(remarks).lower()
    statistical = [error for error in unshared if error.heading.is_statistical]
    if statistical and "stat" in text and "sys" not in text:
        return statistical, "heading"
    plan.doubt(
        f"the correlations in {path.name} are applied to {len(unshared)} errors together; "
        "list those that they belong to in in_covariance"
    )
    return unshared, "assumed"


def _doubt_size(path: Path, sdevs: Array, y: Array, plan: Plan) -> None:
    """Check a matrix that has no unit, and no error column to compare with, against the values."""
    share = np.median(sdevs / (np.abs(y) + 1e-300))
    if not 1e-4 < share < 1:
        plan.doubt(
            f"by {path.name}, the errors are {share:.2g} times the values; if it is not in the table's unit, "
            "say so in its first line, such as '# covariance in pb^2'"
        )


def _with_matrix(
    sheet: Sheet,
    points: TablePoints,
    y: Array,
    errors: list[ErrorColumn],
    units: Units,
    keys: TableKeys,
    plan: Plan,
) -> _InMatrix:
    path = Path(str(keys.covariance))
    if y.size > MAX_SIZE:
        raise InputError(f"a table with a covariance is limited to {MAX_SIZE} points")
    matrix = read_matrix(path, [y.size, points.rows_in_table])
    correlation, diagonal = correlation_and_diagonal(
        path, matrix.values, order_of(path, matrix, points, plan)
    )
    sdevs = np.sqrt(diagonal)
    held: Sequence[ErrorColumn] = named_among(sheet, errors, keys.in_covariance or (), "in_covariance")
    basis: Basis = "key"

    stated = _stated_factor(matrix.remarks, units)
    is_scaled = not stated and any(np.allclose(diagonal, one, rtol=1e-6) for one in (1, 100))
    if is_scaled and not errors:
        if diagonal[0] < 2:
            raise InputError(f"{path} holds correlations, but the table has no errors for them to apply to")
        plan.doubt(f"{path.name} may hold correlations in per cent, but is taken as a covariance")
    is_correlation = is_scaled and errors
    if is_correlation and not any(np.allclose(sdevs, in_quadrature(some)) for some in subsets(errors)):
        if keys.in_covariance is None:
            held, basis = _held_by_correlations(path, matrix.remarks, errors, plan)
        if not held:
            raise InputError(
                f"{path} holds correlations; list the errors that they belong to in in_covariance"
            )
        plan.add(path.name, "correlations", "numbers")
        sdevs = in_quadrature(held)
    else:
        sdevs = _in_table_units(path, sdevs, stated, errors, units, plan)
        if keys.in_covariance is None:
            held, basis = _held_by_covariance(path, sdevs, errors, plan)
        if not held and dimension(units.y) == -2 and not stated:
            _doubt_size(path, sdevs, y, plan)
    return _InMatrix(correlation * np.outer(sdevs, sdevs), held, basis)


def _doubt_independent_systematics(independent: Sequence[ErrorColumn], keys: TableKeys, plan: Plan) -> None:
    columns = [x.name for x in independent if x.heading.is_systematic and not x.heading.is_uncorrelated]
    is_confirmed = keys.correlated == [] or (keys.correlated and keys.error_columns)
    if columns and not is_confirmed:
        confirm = "list all its errors under error_columns" if keys.correlated else "write correlated: []"
        plan.doubt(
            f"the systematic error in column {'; '.join(columns)} is taken as independent from point to "
            f"point; if the points share it, list it under `correlated`, and else {confirm}"
        )


def combined(
    sheet: Sheet,
    points: TablePoints,
    y: Array,
    errors: list[ErrorColumn],
    units: Units,
    keys: TableKeys,
    plan: Plan,
) -> Errors | None:
    """Return the errors of all points in the table's unit, and write each column's role into the plan."""
    matrix = None
    if keys.covariance:
        matrix = _with_matrix(sheet, points, y, errors, units, keys, plan)
        for error in matrix.held:
            plan.add_column(error.name, error.described("contained in the matrix"), matrix.basis)
        errors = [error for error in errors if error not in matrix.held]
    correlated = [error for error in errors if error.is_correlated]
    independent = [error for error in errors if not error.is_correlated]
    for error in errors:
        role = "correlated" if error.is_correlated else "independent"
        plan.add_column(error.name, error.described(role), error.basis)

    own = np.zeros(y.size) + in_quadrature(independent) ** 2
    if matrix is not None:
        own = matrix.covariance + np.diag(own)
    whole = Errors(own, shared_columns(correlated, sheet.groups, y.size))
    if not whole.variances().any():
        return None
    _doubt_independent_systematics(independent, keys, plan)
    return whole
