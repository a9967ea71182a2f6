"""R, Π̂ and G of a spectrum at given points."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from hvpapp.base.arrays import Array, chunks
from hvpapp.observables.common.constants import MUON_PAIRS
from hvpapp.observables.spectrum import weights
from hvpapp.observables.spectrum.linear import Linear
from hvpapp.observables.spectrum.source import Spectrum
from hvpapp.observables.uncertainty.containers import ComplexGVar
from hvpapp.observables.uncertainty.gradients import is_derivative
from hvpapp.observables.uncertainty.points import Points
from hvpapp.observables.uncertainty.propagation import as_gvars, slopes_at_points

# The pieces of a function at some points, with or without their slopes.
Function = Callable[[Array, bool], Sequence[Linear]]
# The weights of all points that are integrated together hold about this many panels.
_PANELS_AT_ONCE = 100_000


def ratio(spectrum: Spectrum, channel: str, s: Array, errors: bool) -> list[Linear]:
    return list(spectrum.values(np.sqrt(np.maximum(s, 0)), channel, errors=errors).values())


def cross_section(spectrum: Spectrum, channel: str, s: Array, errors: bool) -> list[Linear]:
    # R is zero wherever the floor on s matters.
    muon_pairs = MUON_PAIRS / np.maximum(s, 1e-30)
    return [part.times(muon_pairs) for part in ratio(spectrum, channel, s, errors)]


def polarization(spectrum: Spectrum, channel: str, q2: Array, errors: bool) -> list[Linear]:
    weight = weights.polarization(spectrum.off_the_jumps(q2))
    return list(spectrum.integrals(weight, errors=errors)[0].values())


def correlator(spectrum: Spectrum, channel: str, x0: Array, errors: bool) -> list[Linear]:
    return list(spectrum.integrals(weights.correlator(x0), errors=errors)[0].values())


def points_at_once(spectrum: Spectrum) -> int:
    return max(1, _PANELS_AT_ONCE // spectrum.cells)


def _summed(parts: Sequence[Linear], x: Array) -> Array:
    return np.asarray(sum((part.values for part in parts), np.zeros(x.size)))


def _with_errors(function: Function, factor: float, points: Points, component: Callable[[Any], Any]) -> Array:
    """Return the real or the imaginary part as gvars."""
    x = points.values
    parts = function(x, True)
    by_input = [each for part in parts for each in part.by_input]
    rows = [_summed(parts, x), *(each.slopes for each in by_input)]
    if points.has_gvars:
        rows.append(slopes_at_points(lambda moved: _summed(function(moved, False), moved), x))
    inputs = [each.input for each in by_input]
    result = as_gvars(component(factor * np.array(rows)), inputs, points)
    # While a fitter takes derivatives, all other errors count as fixed.
    if not any(map(is_derivative, (*inputs, *points.gvars.values()))):
        for table, slopes in (each for part in parts for each in part.by_table):
            result = result + np.array(table.noise(component(factor * slopes)))
    return np.asarray(result)


def evaluated(
    function: Function, factor: float, points: Points, at_once: int, *, errors: bool, is_complex: bool
) -> Any:
    """Evaluate factor × function, as floats or with `errors` as gvars."""
    groups = [points.part(part) for part in chunks(points.values.size, at_once)]

    def joined(results: list[Array]) -> Any:
        return points.shaped(np.concatenate([np.zeros(0), *results]))

    if not errors:
        values = joined([factor * _summed(function(group.values, False), group.values) for group in groups])
        return values + 0j if is_complex else values.real
    real = joined([_with_errors(function, factor, group, lambda x: x.real) for group in groups])
    if not is_complex:
        return real
    return ComplexGVar(
        real, joined([_with_errors(function, factor, group, lambda x: x.imag) for group in groups])
    )
