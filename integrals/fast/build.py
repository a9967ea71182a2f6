"""Expand formulas in the integrals on every patch, with the solver, and round to double precision."""

import math
from collections.abc import Iterator, Mapping

import numpy as np
from flint import acb

from hvpapp.base.arrays import Array
from hvpapp.integrals.arithmetic.balls import working_bits
from hvpapp.integrals.arithmetic.local_series import Series
from hvpapp.integrals.arithmetic.point import Point
from hvpapp.integrals.fast.table import CELLS_PER_UNIT, FAR_ZONE, HALF_WIDTH, POLE, ZONE_CENTRES
from hvpapp.integrals.formulas.relations import Constants, Formula
from hvpapp.integrals.ode import solver
from hvpapp.integrals.ode.frobenius import INFINITY

_BITS = 512
# A patch spans at most a third of its radius of convergence, and 3⁻³⁶ < 1e-17.
_PATCH_RATIO = 1 / 3
_TAYLOR_TERMS = 36
_ZONE_RADII = (1.25, 0.5, 2.0)
_ZONE_TERMS = (36, 40, 44, 32)
_SPARE_TERMS = 18

Square = tuple[float, float, float]


def _centre_and_radius(square: Square) -> tuple[complex, float]:
    """Return the point about which a square is expanded, and its reach.

    Squares on the real axis expand about it, so that functions below threshold come out exactly real.
    """
    left, bottom, side = square
    centre = complex(left + side / 2, bottom + side / 2 if bottom else 0)
    return centre, abs(complex(left, bottom + side) - centre)


def _subdivide(square: Square) -> Iterator[tuple[int | None, Square]]:
    """Yield the squares of a quadtree, each with its zone, or None if it is a Taylor patch."""
    left, bottom, side = square
    corners = [complex(left + x, bottom + y) for x in (0, side) for y in (0, side)]
    for zone, radius in enumerate(_ZONE_RADII):
        if all(abs(corner - ZONE_CENTRES[zone]) <= radius for corner in corners):
            yield zone, square
            return
    centre, radius = _centre_and_radius(square)
    if radius <= _PATCH_RATIO * min(abs(centre - s) for s in ZONE_CENTRES[:FAR_ZONE]):
        yield None, square
        return
    if side * CELLS_PER_UNIT <= 1:
        raise ArithmeticError(f"the lookup grid is too coarse at {centre}")
    for x in (0, side / 2):
        for y in (0, side / 2):
            yield from _subdivide((left + x, bottom + y, side / 2))


def layout() -> tuple[Array, Array]:
    """Return the centre of each patch, and each square as (patch, left, bottom, side) in grid cells."""
    centres = [0j] * len(ZONE_CENTRES)
    squares = []
    for left in (-HALF_WIDTH, 0):
        for zone, square in _subdivide((left, 0, HALF_WIDTH)):
            squares.append([len(centres) if zone is None else zone, *(x * CELLS_PER_UNIT for x in square)])
            if zone is None:
                centres.append(_centre_and_radius(square)[0])
    return np.array(centres), np.array(squares, dtype=np.int32)


def _rounded(ball: acb) -> complex:
    """Round a coefficient to a double.

    Terms that cancel come out as tiny balls around zero, and must be exactly zero in the table.
    """
    parts = [0.0 if part.contains(0) else float(part) for part in (ball.real, ball.imag)]
    if ball.rad() > 1e-25 * max(math.hypot(*parts), 1e-45):
        raise ArithmeticError(f"a table coefficient is too inexact: {ball}")
    return complex(*parts)


def _expand(centre: Point | str, formulas: Mapping[str, Formula], terms: int) -> list[Series]:
    t, m = solver.expansion(centre, terms + _SPARE_TERMS)
    return [formula(t, m, Constants.balls()) for formula in formulas.values()]


def taylor_patch(centre: complex, formulas: Mapping[str, Formula]) -> Array:
    with working_bits(_BITS):
        expansions = _expand(Point.of(centre), formulas, _TAYLOR_TERMS)
        return np.array(
            [[_rounded(series.coefficient(n)) for series in expansions] for n in range(_TAYLOR_TERMS)]
        )


def zone_patch(zone: int, formulas: Mapping[str, Formula]) -> tuple[Array, Array, Array]:
    """Return the coefficients, each function's leading power, and its value at the centre."""
    terms = _ZONE_TERMS[zone]
    with working_bits(_BITS):
        expansions = _expand(INFINITY if zone == FAR_ZONE else Point.of(ZONE_CENTRES[zone]), formulas, terms)
        logs = max(len(series.parts) for series in expansions)
        coefficients = np.zeros((terms, logs, len(formulas)), complex)
        leading = []
        limits = []
        for k, series in enumerate(expansions):
            rows = np.array(
                [
                    [_rounded(series.coefficient(n, j)) for j in range(logs)]
                    for n in range(series.low, series.high)
                ]
            )
            first = int(np.flatnonzero(rows.any(axis=1))[0])
            coefficients[:, :, k] = rows[first : first + terms]
            leading.append(series.low + first)
            limit = series.limit()
            limits.append(POLE if limit is None else _rounded(limit))
    used = np.flatnonzero(coefficients.any(axis=(0, 2)))[-1] + 1
    return coefficients[:, :used], np.array(leading), np.array(limits)


def build_table(formulas: Mapping[str, Formula]) -> dict[str, Array]:
    centres, squares = layout()
    zones = [zone_patch(zone, formulas) for zone in range(len(ZONE_CENTRES))]
    taylor = np.zeros((len(centres), _TAYLOR_TERMS, len(formulas)), complex)
    taylor[len(zones) :] = [taylor_patch(centre, formulas) for centre in centres[len(zones) :]]
    return {
        "names": np.array(list(formulas)),
        "centres": centres,
        "squares": squares,
        "taylor": taylor,
        "leading": np.array([leading for _, leading, _ in zones]),
        "limits": np.array([limits for _, _, limits in zones]),
        **{f"zone{zone}": coefficients for zone, (coefficients, _, _) in enumerate(zones)},
    }
