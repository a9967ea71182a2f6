"""Evaluate tabulated functions of t on the whole plane.

A grid over the upper half-plane gives each point a patch. Most patches hold a Taylor polynomial. The first
four, the zones around 0, 4, 16 and ∞, hold series in u and log u, with each function's leading power of u
taken out. Points are sorted by patch, so that the work is a few matrix products.
"""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from hvpapp.base.arrays import Array, chunks
from hvpapp.base.errors import InputError

MAX_ABS_T = 1e12
ZONE_CENTRES = (0, 4, 16, math.inf)
FAR_ZONE = 3
HALF_WIDTH = 64
CELLS_PER_UNIT = 8
POLE = complex(math.inf, math.nan)

_ZONES = len(ZONE_CENTRES)
_EDGE = HALF_WIDTH * CELLS_PER_UNIT
# Patches on the real axis reach less far along it than up from it.
_REAL_TERMS = 22
_EXPONENTS = np.arange(64)


def check_reach(t: Array | complex) -> None:
    if isinstance(t, np.ndarray):
        size = np.abs(t).max(initial=0)
    else:
        size = abs(t)
    # The slack admits a point of modulus 1e12 that was rounded on its way here.
    if size > MAX_ABS_T * (1 + 1e-15):
        raise InputError(
            f"|t| = |q²|/M² = {size:.6g} is beyond 1e12, the limit in double precision; "
            "the integrals go further with precise_masters or --digits"
        )


class PatchTable:
    def __init__(self, arrays: Mapping[str, Array]) -> None:
        self.names: list[str] = arrays["names"].tolist()
        self._arrays = arrays
        self._centres = arrays["centres"]
        self._taylor = arrays["taylor"]  # patch, power, function
        self._zones = [arrays[f"zone{k}"] for k in range(_ZONES)]  # power of u, power of log u, function
        self._leading = arrays["leading"]  # zone, function
        self._limits = arrays["limits"]  # zone, function
        # One more cell on every open side stands for all beyond.
        self._grid = np.full((_EDGE + 1, 2 * _EDGE + 2), FAR_ZONE, np.uint16)
        for patch, left, bottom, side in arrays["squares"].tolist():
            self._grid[bottom : bottom + side, left + _EDGE + 1 : left + _EDGE + 1 + side] = patch

    @classmethod
    def load(cls, path: Path) -> "PatchTable":
        with np.load(path) as file:
            return cls(dict(file))

    def only(self, names: Sequence[str]) -> "PatchTable":
        """Return a cheaper table with some of the functions."""
        picks = [self.names.index(name) for name in names]
        shared = ("centres", "squares")
        return PatchTable(
            {k: v if k in shared else np.ascontiguousarray(v[..., picks]) for k, v in self._arrays.items()}
        )

    def checked(self, t: Array) -> Array:
        """Return all functions, along the first axis, at finite t of any shape within the public limit."""
        if t.ndim == 0:
            check_reach(t.item())
            return self._at_scalar(t.item())
        flat = t.reshape(-1)
        for part in chunks(flat.size):
            check_reach(flat[part])
        values = np.empty((len(self.names), flat.size), complex)
        for part in chunks(flat.size):
            values[:, part] = self(flat[part])
        if t.size:
            return values.reshape(-1, *t.shape)
        return values.reshape(len(self.names), *t.shape)

    def __call__(self, t: Array) -> Array:
        """Return all functions at a short one-dimensional array of finite t."""
        column = np.floor(np.clip(t.real * CELLS_PER_UNIT, -_EDGE - 1, _EDGE)).astype(np.intp) + (_EDGE + 1)
        is_complex = t.dtype.kind == "c"
        if is_complex:
            below = t.imag < 0
            t = np.where(below, t.conj(), t)
            column += np.minimum(t.imag * CELLS_PER_UNIT, _EDGE).astype(np.intp) * self._grid.shape[1]
        patches = self._grid.take(column)
        order = np.argsort(patches, kind="stable")
        ordered = self._at_sorted(t.take(order), np.bincount(patches, minlength=len(self._centres)))
        places = np.empty_like(order)
        places[order] = np.arange(order.size)
        values = ordered.take(places, axis=0).T
        if is_complex:
            values.imag *= np.where(below, -1.0, 1.0)
        return values

    def _at_sorted(self, t: Array, counts: Array) -> Array:
        values = np.empty((t.size, len(self.names)), complex)
        stops = np.cumsum(counts).tolist()
        for zone in np.flatnonzero(counts[:_ZONES]).tolist():
            part = slice(stops[zone] - counts[zone], stops[zone])
            values[part] = self._in_zone(zone, t[part])
        first = stops[_ZONES - 1]
        if t.dtype.kind == "c":
            centres = self._centres
            taylor = self._taylor
            out = values[first:]
        else:
            centres = self._centres.real
            taylor = self._taylor[:, :_REAL_TERMS].view(float)
            out = values[first:].view(float)
        powers = _powers(t[first:] - np.repeat(centres[_ZONES:], counts[_ZONES:]), taylor.shape[1]).T
        for patch in (np.flatnonzero(counts[_ZONES:]) + _ZONES).tolist():
            part = slice(stops[patch - 1] - first, stops[patch] - first)
            np.matmul(powers[part], taylor[patch], out=out[part])
        return values

    def _in_zone(self, zone: int, t: Array) -> Array:
        coefficients = self._zones[zone]
        terms, logs, functions = coefficients.shape
        at_centre = t == ZONE_CENTRES[zone]
        u, log_u = _local_variable(zone, np.where(at_centre, t + 1, t).astype(complex))
        sums = (_powers(u, terms).T @ coefficients.reshape(terms, -1)).reshape(-1, logs, functions)
        values: Array = sums[:, -1]
        for j in reversed(range(logs - 1)):
            values = values * log_u[:, None] + sums[:, j]
        leading = self._leading[zone]
        # Within 1e-200 of a pole the true value can exceed the range of a double.
        with np.errstate(over="ignore", invalid="ignore", under="ignore"):
            values *= np.where(leading < 0, 1 / u[:, None], u[:, None]) ** np.abs(leading)
        values[at_centre] = self._limits[zone]
        return np.asarray(values)

    def _at_scalar(self, t: complex) -> Array:
        upper = complex(t.real, abs(t.imag))
        column = math.floor(min(max(upper.real * CELLS_PER_UNIT, -_EDGE - 1), _EDGE)) + _EDGE + 1
        patch = self._grid.item(int(min(upper.imag * CELLS_PER_UNIT, _EDGE)), column)
        if patch >= _ZONES:
            taylor = self._taylor[patch]
            values = (upper - self._centres.item(patch)) ** _EXPONENTS[: len(taylor)] @ taylor
        elif abs(upper - ZONE_CENTRES[patch]) < 1e-50:
            values = self._in_zone(patch, np.array([upper]))[0]
        else:
            # The sum of `_in_zone` without its guards, which cost more than the arithmetic.
            zone = self._zones[patch]
            (u, log_u) = _local_variable(patch, np.array([upper]))
            sums = u ** _EXPONENTS[: len(zone)] @ zone.reshape(len(zone), -1)
            values = (
                log_u ** _EXPONENTS[: zone.shape[1]]
                @ sums.reshape(zone.shape[1:])
                * u ** self._leading[patch]
            )
        return np.asarray(values.conj() if t.imag < 0 else values)


def _local_variable(zone: int, t: Array) -> tuple[Array, Array]:
    """Return u and log u, for t in the closed upper half-plane."""
    if zone == 0:
        return t, t
    # The signed zero puts real t above the cut.
    if zone == FAR_ZONE:
        distance = -t
    else:
        distance = ZONE_CENTRES[zone] - t
    distance.imag = -np.abs(t.imag)
    if zone == FAR_ZONE:
        return 1 / distance, -np.log(distance)
    u = np.sqrt(distance)
    return u, np.log(u)


def _powers(x: Array, count: int) -> Array:
    powers = np.empty((count, x.size), x.dtype)
    powers[0] = 1
    with np.errstate(under="ignore"):
        if x.size < 64:
            powers[1:] = x
            return np.cumprod(powers, axis=0, out=powers)
        for n in range(1, count):
            np.multiply(powers[n - 1], x, out=powers[n])
    return powers
