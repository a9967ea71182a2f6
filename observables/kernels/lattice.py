"""A window of a correlator that is known on a lattice."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.observables.common.constants import HBAR_C
from hvpapp.observables.kernels.windows import Window, WindowRule, step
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
    """A window on the time slices. `weights` takes the central values of `arguments` by name."""

    distances: Array
    weights: Callable[..., Array]
    arguments: dict[str, Number]

    def central_weights(self) -> Array:
        return self.weights(**central_values(self.arguments))


def lattice_rule(
    length: int, spacing: Number, lepton_mass: Number, window: Window, *, periodic: bool, own: Any = None
) -> LatticeRule:
    """Make the weights of G in lattice units, for so many slices from t = 0 and a spacing in fm."""
    distances, shares = _trapezoid(length, periodic)
    # A sharp edge stays between the same two time slices while the spacing is varied.
    x0 = distances * mean(spacing)
    shares = shares * step(x0, mean(window.t_min))
    smooth: dict[str, Any] = {}
    if not window.is_sharp:
        smooth = {"t0": window.t0, "t1": window.t1, "delta": window.delta}
    if window.is_sharp and window.t0 is not None:
        shares = shares * step(x0, mean(window.t0))
    if window.is_sharp and window.t1 is not None:
        shares = shares * (1 - step(x0, mean(window.t1)))

    def weights(spacing: float, **rule: Any) -> Array:
        weight = _on_slices(WindowRule.of(own=own, t_min=0.0, **rule), spacing, int(distances.max()))
        return np.asarray(shares * weight[distances] * HBAR_C**3 / spacing**2)

    return LatticeRule(distances, weights, {"spacing": spacing, "lepton_mass": lepton_mass} | smooth)


@lru_cache(maxsize=64)
def _on_slices(rule: WindowRule, spacing: float, last: int) -> Array:
    return rule.weight(spacing * np.arange(last + 1))


def checked_correlator(correlator: Any) -> Points:
    g = Points.of(correlator, "G", real=True)
    if g.mask is not None and g.mask.any():
        raise InputError("G has masked time slices; a window needs them all, so fill them in or cut G short")
    if len(g.shape) != 1 or g.values.size < 2:
        raise InputError(f"G must be one value for each time slice from t = 0, not of shape {g.shape}")
    return g


def lattice_sum(
    correlator: Any, spacing: Number, lepton_mass: Number, window: Window, *, periodic: bool, own: Any = None
) -> Linearised:
    """Sum a window over G in lattice units, with the spacing in fm.

    The errors of G are booked under "statistics".
    """
    g = checked_correlator(correlator)
    _, weights, arguments = lattice_rule(
        g.values.size, spacing, lepton_mass, window, periodic=periodic, own=own
    )
    total = linearise(
        Coefficients(["measured"], {}, np.ones((1, 1, 1))),
        lambda **x: Estimate.rounded(np.array([weights(**x) @ g.values])),
        arguments,
        may_vanish=True,
    )
    if not (gvars := compatible(g.gvars)):
        return total
    central = weights(**central_values(arguments))
    (noise,) = with_gradients(np.zeros(1), central[None, list(gvars)], list(gvars.values()))
    return total._replace(slopes=(Slope("statistics", noise, 1.0), *total.slopes))
