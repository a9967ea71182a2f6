"""Gauss–Legendre panels in double precision, with an error from comparing successive rules."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.integrals.fast.masters import RELATIVE_ERROR
from hvpapp.observables.uncertainty.estimate import Estimate

NODES_PER_PANEL = (11, 15, 22, 32, 48)
TOLERANCE = 1e-11
# Below this, doubles lose digits to underflow.
_TINY = 1e-290


class Sum(NamedTuple):
    """The sums of one rule, and those of the moduli of their terms."""

    values: Array
    sizes: Array

    @classmethod
    def of(cls, functions: Array, weights: Array) -> "Sum":
        """Sum functions, given as [function, node], with weights given as [node, …]."""
        return cls(functions @ weights, np.abs(functions) @ np.abs(weights))


@cache
def gauss_rule(count: int) -> tuple[Array, Array]:
    return np.polynomial.legendre.leggauss(count)


def gauss_panels(edges: Array, count: int) -> tuple[Array, Array]:
    """Return nodes and weights of `count` points between each two edges."""
    x, w = gauss_rule(count)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + x)).ravel(), (half * w).ravel()


def graded_edges(first: float, end: float, start: float = 0.0) -> Array:
    """Return edges from `start` to `end`: the widths double from `first` until they reach 1."""
    edges = [start]
    while edges[-1] < end:
        edges.append(edges[-1] + min(max(edges[-1], first), 1.0))
    return np.minimum(edges, max(start, end))


def edges_around(start: float, end: float, poles: Iterable[complex]) -> Array:
    """Lay edges from `start` to `end`, with no panel much longer than its distance from a pole."""
    edges = [start]
    places = list(poles)
    while (x := edges[-1]) < end:
        ahead = (abs(x - pole) * (0.5 if pole.real > x else 1.0) for pole in places)
        edges.append(min(x + max(min(ahead), 1e-14 * x), end))
    return np.array(edges)


def integrate(rule: Callable[[int], Sum], tolerance: float = TOLERANCE) -> Estimate:
    """Apply `rule` with more and more nodes a panel, until two agree."""
    previous = None
    for count in NODES_PER_PANEL:
        values, sizes = rule(count)
        if (
            previous is not None
            and ((change := np.abs(values - previous)) <= tolerance * sizes + _TINY).all()
        ):
            return Estimate(values, change + RELATIVE_ERROR * sizes)
        previous = values
    raise InputError("the integral does not settle to the accuracy promised; these inputs are too extreme")
