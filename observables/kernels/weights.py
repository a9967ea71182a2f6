"""Every observable is ∫dω weight(ω) R(ω²). These are the weights, as [number, ω]."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array, chunks
from hvpapp.observables.common.constants import HBAR_C
from hvpapp.observables.common.span import Span, geometric_edges
from hvpapp.observables.kernels import cauchy
from hvpapp.observables.kernels.quadrature import gauss_panels
from hvpapp.observables.kernels.sums import TimeRule, decay_time, decays

# Narrow panels need fewer nodes: this share of the usual number.
_NARROW = 1 / 3
# From this many panels on, they count as narrow, and none is wider than this ratio of energies.
_MANY_PANELS = 200
_NARROW_RATIO = 1.02
_ENERGIES_AT_ONCE = 2048


class Panels(NamedTuple):
    """Intervals of x, with s = offset + x², on each of which R is smooth."""

    edges: Array
    offset: float = 0.0
    are_narrow: bool = False

    @classmethod
    def between(cls, knots: Array, span: Span, ratio: float) -> "Panels":
        """Lay panels that end at the knots, and at least at this ratio. Many are also made narrow."""
        are_many = np.count_nonzero((knots > span.lowest) & (knots < span.highest)) > _MANY_PANELS
        edges = geometric_edges(span, _NARROW_RATIO if are_many else ratio)
        return cls(edges, are_narrow=bool(are_many)).with_cuts(knots)

    def energy(self, x: Array) -> Array:
        if self.offset:
            return np.asarray(np.sqrt(self.offset + x**2))
        return x

    def with_cuts(self, energies: Array) -> "Panels":
        x = np.sqrt(np.maximum(energies**2 - self.offset, 0))
        inside = (x > self.edges[0] * (1 + 1e-9)) & (x < self.edges[-1] * (1 - 1e-9))
        return self._replace(edges=np.union1d(self.edges, x[inside]))

    def nodes(self, count: int) -> tuple[Array, Array]:
        """Return the energies ω, and their weights dω."""
        x, weights = gauss_panels(self.edges, int(count * _NARROW) if self.are_narrow else count)
        energy = self.energy(x)
        return energy, weights * x / energy


@dataclass(frozen=True)
class Weight:
    """The weight of one or more integrals over R.

    `at(energies, count)` may itself be a sum, which takes more nodes as `count` grows.
    """

    at: Callable[[Array, int], Array]
    # It may fall by a factor e over as little as this, in GeV, at the lower end of a range.
    finest: float = math.inf
    # What the integrals are still to be multiplied by.
    factor: float = 1.0
    # For Π̂ at points that are not all spacelike: their q², at which `at` has its poles.
    poles: Array | None = None

    def is_smooth_on(self, span: Span) -> bool:
        """Say whether all its poles lie far from these energies."""
        if self.poles is None:
            return True
        sizes = np.abs(self.poles)
        is_far = (self.poles.real <= 0) | (sizes > 2 * span.highest**2) | (sizes < span.lowest**2 / 2)
        return bool(is_far.all())

    def refined(self, panels: Panels) -> Panels:
        if self.finest == math.inf:
            return panels
        return panels.with_cuts(panels.energy(panels.edges[:1]) + self.finest * 2.0 ** np.arange(8))

    def on(self, panels: Panels, count: int) -> tuple[Array, Array]:
        """Return energies, and the weights [number, energy] whose sum with R there is the integral."""
        if self.poles is not None:
            return _through_poles(self.poles, panels)
        energy, widths = self.refined(panels).nodes(count)
        return energy, self.at(energy, count) * widths


def of_function(weight: Callable[[Array], Array], finest: float = math.inf) -> Weight:
    return Weight(lambda energy, _: np.atleast_2d(weight(energy)), finest)


def _in_chunks(weight: Callable[[Array], Array], energy: Array) -> Array:
    return np.hstack([weight(energy[part]) for part in chunks(energy.size, _ENERGIES_AT_ONCE)])


def _propagators(q2: Array, energy: Array) -> Array:
    # In place, since a second array of this size costs as much as the arithmetic.
    sums = np.add.outer(q2, energy**2)
    return np.asarray(np.reciprocal(sums, out=sums))


def _spacelike(q2: Array, energy: Array) -> Array:
    """Return the weights of Π̂(−Q²)."""
    weights = _propagators(q2, energy)
    weights *= -q2[:, None] / (6 * math.pi**2)
    weights /= energy
    return weights


def spacelike_sum(q2: Array, factors: Array, energy: Array) -> Array:
    """Return the weight of Σ factors × Π̂(−Q²)."""
    sums = _in_chunks(lambda part: (factors * q2) @ _propagators(q2, part), energy)
    return np.asarray(-sums / (6 * math.pi**2 * energy))


def _through_poles(q2: Array, panels: Panels) -> tuple[Array, Array]:
    """Return the rule of Π̂ for poles among the energies. It is exact, and needs no refining."""
    energy = panels.energy(gauss_panels(panels.edges, cauchy.NODES_PER_PANEL)[0])
    weights = cauchy.node_weights(panels.edges, q2.real - panels.offset + 1j * np.abs(q2.imag))
    weights[q2.imag < 0] = weights[q2.imag < 0].conj()
    weights *= np.outer(q2 / (12 * math.pi**2), energy**-2)
    return energy, weights


def polarization(q2: Array, factor: float = 1.0) -> Weight:
    """Return the weights of factor × Π̂ at real q² + i0, or at complex q²."""
    is_spacelike = q2.dtype.kind != "c" and q2.max(initial=0) <= 0
    return Weight(
        lambda energy, _: _spacelike(-q2, energy), factor=factor, poles=None if is_spacelike else q2
    )


def moment(n: int, lowest: float) -> Weight:
    """Return the weight of Πₙ.

    Powers of the lowest energy are taken out, to stay within the range of doubles.
    """

    def weight(energy: Array, count: int) -> Array:
        with np.errstate(under="ignore", over="ignore"):
            powers = np.minimum((lowest / energy) ** (2 * n), 1e290)
            return np.atleast_2d((-1) ** (n + 1) * powers / (6 * math.pi**2 * energy))

    with np.errstate(under="ignore", over="ignore"):
        return Weight(weight, lowest / n, float(np.float64(lowest) ** (-2 * n)))


def correlator(x0: Array) -> Weight:
    return of_function(
        lambda energy: decays(energy, x0).T * energy**2 / (12 * math.pi**2), 2 * HBAR_C / x0.max()
    )


def over_time(rule: TimeRule, lowest: float, latest: float) -> Weight:
    """Return the weight of a rule for G, for an R that starts at `lowest`. The rule peaks by `latest` fm."""

    def weight(energy: Array, count: int) -> Array:
        x0, factors = rule.nodes(decay_time(lowest), count)
        sums = _in_chunks(lambda part: decays(part, x0) @ factors, energy)
        return np.atleast_2d(sums * energy**2 / (12 * math.pi**2))

    return Weight(weight, 2 * HBAR_C / (latest + HBAR_C / lowest))
