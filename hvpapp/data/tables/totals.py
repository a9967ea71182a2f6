"""Find the error columns that are sums of others, so that nothing counts twice."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.data.tables.error_columns import ErrorColumn, in_quadrature
from hvpapp.data.tables.plan import Basis, Plan

# Errors that are printed with two digits add up to within this; without a label, a sum must fit closely.
_ROUNDED = 0.07
_CLOSE = 0.01
# With more errors than this, not every subset is tried.
_MOST_FOR_SUBSETS = 8


def subsets(errors: Sequence[ErrorColumn]) -> Iterator[Sequence[ErrorColumn]]:
    """Yield the sets of errors that a sum may be made of, the largest first."""
    if len(errors) <= _MOST_FOR_SUBSETS:
        for count in range(len(errors), 0, -1):
            yield from combinations(errors, count)
        return
    statistical = [error for error in errors if error.heading.is_statistical]
    unshared = [error for error in errors if not error.is_correlated]
    others = [error for error in errors if error not in statistical]
    yield from (chosen for chosen in (errors, unshared, others, statistical) if chosen)


def mismatch(first: Array, second: Array) -> float:
    """Return the largest relative difference of two columns."""
    return float(np.max(np.abs(first - second) / (np.maximum(first, second) + 1e-300)))


def _parts_of(total: ErrorColumn, others: Sequence[ErrorColumn]) -> Sequence[ErrorColumn]:
    """Return the errors that this one equals in quadrature, if any."""
    size = np.abs(total.shifts)
    is_labelled = total.heading.suggests_sum or total.heading.is_systematic
    candidates = [parts for parts in subsets(others) if len(parts) > 1]
    if total.heading.is_systematic:
        candidates = [parts for parts in candidates if not any(e.heading.is_statistical for e in parts)]
    if not candidates or total.heading.is_statistical:
        return ()
    parts = min(candidates, key=lambda parts: mismatch(size, in_quadrature(parts)))
    if total.heading.suggests_sum and mismatch(size, in_quadrature(parts)) < _ROUNDED:
        return parts
    # Next to a tiny error, a column would pass for the sum of that and any other of its own size.
    needs_all = all(mismatch(size, np.abs(part.shifts)) > 3 * _CLOSE for part in parts)
    is_close = mismatch(size, in_quadrature(parts)) < _CLOSE
    if is_close and needs_all and (is_labelled or len(parts) == len(others)):
        return parts
    return ()


def _could_be_chance(total: ErrorColumn, parts: Sequence[ErrorColumn]) -> bool:
    """Say whether the columns keep their proportions, so that all points are one piece of evidence."""
    shares = np.abs(parts[0].shifts) / (np.abs(total.shifts) + 1e-300)
    return not total.heading.suggests_sum and (shares.size < 3 or bool(np.ptp(shares) < 5 * _CLOSE))


def _replaced(
    errors: list[ErrorColumn], total: ErrorColumn, parts: Sequence[ErrorColumn], basis: Basis, plan: Plan
) -> list[ErrorColumn]:
    """Drop a total, and stretch its parts over their rounding so that they add up to it exactly."""
    if total.is_correlated:
        for part in parts:
            plan.add_column(part.name, f"error, contained in {total.subject}", basis)
        return [error for error in errors if error not in parts]
    plan.add_column(total.name, "total of other columns, not added again", basis)
    stretch = np.abs(total.shifts) / (in_quadrature(parts) + 1e-300)
    kept = [error for error in errors if error is not total]
    return [replace(e, shifts=e.shifts * stretch) if e in parts else e for e in kept]


def _with_remainder(errors: list[ErrorColumn], total: ErrorColumn) -> list[ErrorColumn]:
    """Let a total stand for what it has beyond the other columns."""
    others = [error for error in errors if error is not total]
    rest = np.sqrt(np.maximum(total.shifts**2 - in_quadrature(others) ** 2, 0))
    return [*others, replace(total, shifts=rest, name=f"{total.name}, less the others")]


def _whole_error(errors: list[ErrorColumn], total: ErrorColumn, plan: Plan) -> list[ErrorColumn]:
    """Deal with a column that claims to be the whole error, but is not the others in quadrature."""
    others = [error for error in errors if error is not total]
    is_larger = (np.abs(total.shifts) >= (1 - _ROUNDED) * in_quadrature(others)).all()
    claim = f"{total.subject} is called a total, but does not equal the other errors in quadrature"
    if not is_larger and total.heading.is_total:
        plan.doubt(f"{claim}; it is used alone, unless you set error_columns")
        return [total]
    if not is_larger:
        plan.doubt(f"{claim}; it is added to them, unless you set error_columns")
        return errors
    if not total.heading.is_total:
        plan.doubt(f"{claim}; it is taken to hold them, unless you set error_columns")
    if total.is_correlated:
        return [total]
    return _with_remainder(errors, total)


def without_totals(errors: list[ErrorColumn], plan: Plan, *, are_chosen: bool) -> list[ErrorColumn]:
    """Return errors that add in quadrature. Those that the user has chosen are only doubted."""
    for name in [error.name for error in sorted(errors, key=lambda error: -np.abs(error.shifts).sum())]:
        total = next((error for error in errors if error.name == name), None)
        others = [error for error in errors if error is not total]
        if total is None or not others:
            continue
        claims_all = total.heading.is_total or total.heading.suggests_whole_error
        if claims_all and mismatch(np.abs(total.shifts), in_quadrature(others)) < _ROUNDED:
            parts: Sequence[ErrorColumn] = others
        elif claims_all and not are_chosen:
            errors = _whole_error(errors, total, plan)
            continue
        else:
            parts = _parts_of(total, others)
        if parts and (are_chosen or (_could_be_chance(total, parts) and not claims_all)):
            plan.doubt(
                f"{total.subject} equals other errors in quadrature, but is added to them; "
                "if it is their total, leave it out of error_columns"
            )
        elif parts:
            errors = _replaced(errors, total, parts, "numbers", plan)
    return errors
