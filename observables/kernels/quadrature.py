"""Gauss–Legendre panels in double precision, with an error from comparing successive rules."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.integrals.fast.masters import RELATIVE_ERROR

_NODES_PER_PANEL = (11, 15, 22, 32, 48)
_TOLERANCE = 1e-11
# Below this, doubles lose digits to underflow.
_TINY = 1e-290


class Estimate(NamedTuple):
    """One value and one absolute error for each LEC-free function."""

    values: Array
    errors: Array

    @classmethod
    def rounded(cls, values: Array) -> "Estimate":
        return cls(values, RELATIVE_ERROR * np.abs(values))


@cache
def _rule(count: int) -> tuple[Array, Array]:
    return np.polynomial.legendre.leggauss(count)


def gauss_panels(edges: Array, count: int) -> tuple[Array, Array]:
    """Nodes and weights of `count` points between each two edges."""
    x, w = _rule(count)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + x)).ravel(), (half * w).ravel()


def graded_edges(first: float, end: float) -> Array:
    """Edges from 0 to `end`: the widths double from `first` until they reach 1."""
    edges = [0.0]
    while edges[-1] < end:
        edges.append(edges[-1] + min(max(edges[-1], first), 1.0))
    return np.minimum(edges, end)


def integrate(rule: Callable[[int], tuple[Array, Array]], tolerance: float = _TOLERANCE) -> Estimate:
    """Σ functions · weights, for `rule(nodes per panel)` = ([function, node], positive weights [node, …])."""
    previous = None
    for count in _NODES_PER_PANEL:
        functions, weights = rule(count)
        values, sizes = functions @ weights, np.abs(functions) @ weights
        if (
            previous is not None
            and ((change := np.abs(values - previous)) <= tolerance * sizes + _TINY).all()
        ):
            return Estimate(values, change + RELATIVE_ERROR * sizes)
        previous = values
    raise InputError("the integral does not settle to the accuracy promised; these inputs are too extreme")
