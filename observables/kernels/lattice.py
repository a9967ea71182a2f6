"""A kernel in time, summed over a correlator that is known on a lattice."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.observables.common.constants import HBAR_C
from hvpapp.observables.kernels.in_time import TimeKernel, TimeRule
from hvpapp.observables.uncertainty.estimate import Estimate
from hvpapp.observables.uncertainty.gradients import compatible, with_gradients
from hvpapp.observables.uncertainty.linearised import Linearised, Slope
from hvpapp.observables.uncertainty.numbers import Number, mean
from hvpapp.observables.uncertainty.points import Points
from hvpapp.observables.uncertainty.propagation import Coefficients, central_values, linearise


def _trapezoid(length: int, periodic: bool) -> tuple[Array, Array]:
    """Return the distance of each time slice from the source, and its share in the sum."""
    t = np.arange(length)
    if periodic:
        # Each distance is met twice, but for the ends 0 and T/2, which have half the weight anyway.
        return np.minimum(t, length - t), np.full(length, 0.5)
    return t, np.where((t == 0) | (t == length - 1), 0.5, 1.0)


class LatticeRule(NamedTuple):
    """A kernel on the time slices. `weights` takes the central values of `arguments` by name."""

    distances: Array
    weights: Callable[..., Array]
    arguments: dict[str, Number]

    def central_weights(self) -> Array:
        return self.weights(**central_values(self.arguments))


def lattice_rule(length: int, spacing: Number, kernel: TimeKernel, *, periodic: bool) -> LatticeRule:
    """Make the weights of G in lattice units, for so many slices from t = 0 and a spacing in fm."""
    distances, shares = _trapezoid(length, periodic)
    # A sharp edge stays between the same two time slices while the spacing is varied.
    steps, smooth = kernel.steps_and_rest(distances * mean(spacing))

    def weights(spacing: float, **arguments: Any) -> Array:
        weight = _on_slices(kernel.rule(t_min=0.0, **arguments), spacing, int(distances.max()))
        return np.asarray(shares * steps * weight[distances] * HBAR_C**3 / spacing**2)

    return LatticeRule(distances, weights, {"spacing": spacing} | smooth)


@lru_cache(maxsize=64)
def _on_slices(rule: TimeRule, spacing: float, last: int) -> Array:
    return rule.weight(spacing * np.arange(last + 1))


def checked_correlator(correlator: Any) -> Points:
    g = Points.of(correlator, "G", real=True)
    if g.mask is not None and g.mask.any():
        raise InputError("G has masked time slices; a window needs them all, so fill them in or cut G short")
    if len(g.shape) != 1 or g.values.size < 2:
        raise InputError(f"G must be one value for each time slice from t = 0, not of shape {g.shape}")
    return g


def lattice_sum(correlator: Any, spacing: Number, kernel: TimeKernel, *, periodic: bool) -> Linearised:
    """Sum a kernel over G in lattice units, with the spacing in fm.

    The errors of G are booked under "statistics".
    """
    g = checked_correlator(correlator)
    _, weights, arguments = lattice_rule(g.values.size, spacing, kernel, periodic=periodic)
    total = linearise(
        Coefficients(["measured"], {}, np.ones((1, 1, 1))),
        lambda **x: Estimate.rounded(np.array([weights(**x) @ g.values])),
        arguments,
        may_vanish=True,
    )._replace(unit=kernel.unit)
    if not (gvars := compatible(g.gvars)):
        return total
    central = weights(**central_values(arguments))
    (noise,) = with_gradients(np.zeros(1), central[None, list(gvars)], list(gvars.values()))
    return total._replace(slopes=(Slope("statistics", noise, 1.0), *total.slopes))
