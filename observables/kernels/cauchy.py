"""∫dx 2x φ(x)/(x² − z²) over panels, for z anywhere in the upper half-plane and on its edge.

Far from a panel its Gauss rule serves. Near one, φ is a Legendre series, whose terms are integrated exactly.
"""

from functools import cache
from itertools import pairwise

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.observables.kernels.quadrature import gauss_panels, gauss_rule

NODES_PER_PANEL = 24
# Outside the ellipse on which the distances to the ends add up to this many panel lengths, Gauss gives 1e-16.
_NEAR = 1.33


@cache
def _to_legendre() -> Array:
    x, w = gauss_rule(NODES_PER_PANEL)
    basis = np.polynomial.legendre.legvander(x, NODES_PER_PANEL - 1)
    return np.asarray(basis * w[:, None] * (np.arange(NODES_PER_PANEL) + 0.5))


def _weights(a: float | Array, b: float | Array, z: Array, side: int) -> Array:
    """Return the weights of ∫dx φ/(x − z) from a to b as [node, z], with z on this side of the real axis."""
    x, w = gauss_rule(NODES_PER_PANEL)
    near = np.abs(z - a) + np.abs(z - b) < _NEAR * (b - a)
    zeta = (2 * z - a - b) / (b - a)
    weights = np.empty((x.size, z.size), complex)
    weights[:, ~near] = w[:, None] / (x[:, None] - zeta[~near])
    if not near.any():
        return weights
    a, b, z, zeta = (array[near] for array in np.broadcast_arrays(a, b, z, zeta))
    # At an edge, the logarithms of the two panels that meet there cancel.
    log_a, log_b = (np.log(np.maximum(np.abs(end - z), 1e-30)) for end in (a, b))
    angle = np.arctan2(np.abs(z.imag), z.real - b) - np.arctan2(np.abs(z.imag), z.real - a)
    integrals = [log_b - log_a + 1j * side * angle]
    integrals.append(2 + zeta * integrals[0])
    for n in range(1, x.size - 1):
        integrals.append(((2 * n + 1) * zeta * integrals[n] - n * integrals[n - 1]) / (n + 1))
    weights[:, near] = _to_legendre() @ np.array(integrals)
    return weights


def dispersion(edges: Array, values: Array, z2: Array) -> Array:
    """Return the integral as [function, z].

    φ is given as [function, node] on the Gauss panels between `edges`, which start at 0.
    """
    x, w = gauss_rule(NODES_PER_PANEL)
    z = np.sqrt(z2.real + 1j * np.abs(z2.imag))
    total = np.zeros((len(values), z.size), complex)
    for (a, b), phi in zip(pairwise(edges), np.split(values, edges.size - 1, axis=1), strict=True):
        near = np.abs(z - a) + np.abs(z - b) < _NEAR * (b - a)
        nodes = a + (b - a) * (1 + x) / 2
        total[:, ~near] += (phi * w * nodes * (b - a)) @ (1 / (nodes[:, None] ** 2 - z2[~near]))
        if near.any():
            total[:, near] += phi @ (_weights(a, b, z[near], 1) + _weights(a, b, -z[near], -1))
    return total


def node_weights(edges: Array, z2: Array) -> Array:
    """Return the weights as [z, node] with which `dispersion` sums φ. This suits very many panels."""
    x, w = gauss_panels(edges, NODES_PER_PANEL)
    z = np.sqrt(z2.real + 1j * np.abs(z2.imag))
    with np.errstate(divide="ignore", invalid="ignore"):
        if z2.imag.any():
            weights = 2 * x * w / (x**2 - z2[:, None])
        else:
            weights = (2 * x * w / (x**2 - z2.real[:, None])).astype(complex)
    distances = np.abs(z[:, None] - edges)
    is_near = distances[:, :-1] + distances[:, 1:] < _NEAR * np.diff(edges)
    points, panels = np.nonzero(is_near)
    a = edges[panels]
    b = edges[panels + 1]
    by_panel = weights.reshape(z.size, edges.size - 1, NODES_PER_PANEL)
    by_panel[points, panels] = (_weights(a, b, z[points], 1) + _weights(a, b, -z[points], -1)).T
    return np.asarray(by_panel.reshape(weights.shape))
