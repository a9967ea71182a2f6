"""Integrate a rough R with many smooth weights, at the cost of integrating it once.

On a short panel, every smooth weight is a polynomial. So all that matters of R there are its first few
Chebyshev moments, however many points or bins it has.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.observables.common.span import Span, geometric_edges
from hvpapp.observables.kernels.quadrature import gauss_panels, gauss_rule
from hvpapp.observables.kernels.weights import Panels, Weight

# The ends of a panel are in this ratio at most.
_RATIO = 1.1


@cache
def _to_chebyshev(count: int) -> Array:
    """Return [node, k], which turns values at the Gauss nodes into the coefficients of Tₖ."""
    return np.asarray(np.linalg.inv(np.polynomial.chebyshev.chebvander(gauss_rule(count)[0], count - 1)).T)


@lru_cache(maxsize=1024)
def _plain_panels(span: Span) -> Panels:
    return Panels(geometric_edges(span, _RATIO))


@dataclass(frozen=True)
class Condenser:
    """Panels between these energies, with `count` moments on each."""

    edges: tuple[float, ...]
    count: int

    @classmethod
    def of(cls, weight: Weight, span: Span, count: int) -> "Condenser":
        panels = _plain_panels(span)
        if weight.finest < panels.edges[1] - panels.edges[0]:
            panels = weight.refined(panels)
        return cls(tuple(panels.edges.tolist()), count)

    @property
    def span(self) -> Span:
        return Span(self.edges[0], self.edges[-1])

    @property
    def size(self) -> int:
        return (len(self.edges) - 1) * self.count

    def _polynomials(self, panels: Panels) -> tuple[Array, Array, Array]:
        """Return energies on these panels, the number of each one's own panel, and Tₖ dω as [k, energy]."""
        edges = np.array(self.edges)
        energy, widths = panels.with_cuts(edges).nodes(self.count)
        panel = np.searchsorted(edges[1:-1], energy)
        x = (2 * energy - (edges[:-1] + edges[1:])[panel]) / np.diff(edges)[panel]
        rows = np.empty((self.count, x.size))
        rows[0] = widths
        rows[1] = x * widths
        x *= 2
        for k in range(2, self.count):
            np.multiply(x, rows[k - 1], out=rows[k])
            rows[k] -= rows[k - 2]
        return energy, panel, rows

    def moments(self, panels: Panels, ratio: Callable[[Array], Array]) -> Array:
        """Return the moments of an R that is smooth on these panels."""
        energy, panel, rows = self._polynomials(panels)
        rows *= ratio(energy)
        starts = np.flatnonzero(np.diff(panel, prepend=-1))
        moments = np.zeros((len(self.edges) - 1, self.count))
        moments[panel[starts]] = np.add.reduceat(rows, starts, axis=1).T
        return moments.ravel()

    def summing(self, panels: Panels) -> tuple[Array, Any]:
        """Return energies on these panels, and the sparse matrix that turns R there into its moments."""
        # Only here, since SciPy takes long to load.
        from scipy.sparse import csc_array

        energy, panel, rows = self._polynomials(panels)
        places = np.add.outer(self.count * panel, np.arange(self.count))
        starts = np.arange(0, places.size + 1, self.count)
        return energy, csc_array((rows.T.ravel(), places.ravel(), starts), shape=(self.size, energy.size))

    def coefficients(self, weight: Weight) -> Array:
        """Return [integral, moment], whose product with the moments of R is each integral."""
        values = weight.at(gauss_panels(np.array(self.edges), self.count)[0], self.count)
        return np.asarray(values.reshape(-1, self.count) @ _to_chebyshev(self.count)).reshape(values.shape)
