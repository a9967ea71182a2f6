"""Pieces that are given by a few numbers: listed points and resonances."""

import cmath
import math
from collections.abc import Mapping

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.observables.common.constants import ALPHA
from hvpapp.observables.common.span import TOP, Span
from hvpapp.observables.kernels.condensing import Condenser
from hvpapp.observables.kernels.quadrature import edges_around
from hvpapp.observables.kernels.weights import Panels, Weight
from hvpapp.observables.spectrum.piece import Piece
from hvpapp.observables.uncertainty.arrays import LinearisedArray
from hvpapp.observables.uncertainty.numbers import Number, mean

# Fewer points are not worth condensing.
_MANY_POINTS = 200


class Listed(Piece):
    """R is linear in √s between the points, which are rows of √s and R."""

    description = "listed points"
    status = "model"

    def __init__(self, span: Span, factors: Mapping[str, Number], points: Array) -> None:
        super().__init__(span, factors, {})
        self._energies, self._ratios = points.T
        self._moments: dict[Condenser, Array] = {}

    def at(
        self, energy: Array, channel: str, errors: bool, arguments: Mapping[str, float]
    ) -> LinearisedArray:
        return LinearisedArray(np.interp(energy, self._energies, self._ratios)[None])

    def panels(self, span: Span, arguments: Mapping[str, float]) -> Panels:
        return Panels.between(self._energies, span, 2.0)

    def _summed(
        self,
        weight: Weight,
        span: Span,
        channel: str,
        count: int,
        errors: bool,
        arguments: Mapping[str, float],
    ) -> LinearisedArray:
        if self._energies.size < _MANY_POINTS or not weight.is_smooth_on(span):
            return super()._summed(weight, span, channel, count, errors, arguments)
        condenser = Condenser.of(weight, span, count)
        if condenser not in self._moments:
            self._moments[condenser] = self.central_moments(condenser, span)
        return LinearisedArray((condenser.coefficients(weight) @ self._moments[condenser])[None])


class Resonance(Piece):
    """R = (9/α²) Γ_ee Γ s/((s − M²)² + M²Γ²). Its arguments are M and Γ, and Γ_ee is among its factors."""

    description = "resonances"
    status = "model"
    channel = None
    is_background = False

    @property
    def mass(self) -> float:
        return mean(next(iter(self.arguments.values())))

    @property
    def width(self) -> float:
        """Γ, or zero for a narrow resonance."""
        _, *width = self.arguments.values()
        return sum(map(mean, width))

    def at(
        self, energy: Array, channel: str, errors: bool, arguments: Mapping[str, float]
    ) -> LinearisedArray:
        mass, width = arguments.values()
        distance = (energy - mass) * (energy + mass)
        return LinearisedArray((9 / ALPHA**2 * width * energy**2 / (distance**2 + (mass * width) ** 2))[None])

    def panels(self, span: Span, arguments: Mapping[str, float]) -> Panels:
        mass, width = arguments.values()
        pole = cmath.sqrt(complex(mass**2, -mass * width))
        return Panels(edges_around(span.lowest, min(span.highest, TOP), [pole, 0j]))


class NarrowResonance(Resonance):
    """R = (9π/α²) Γ_ee M δ(s − M²). It counts in integrals, and is zero at any single energy."""

    def __init__(self, factors: Mapping[str, Number], arguments: Mapping[str, Number]) -> None:
        (mass,) = map(mean, arguments.values())
        super().__init__(Span(mass, mass), factors, arguments)

    def at(
        self, energy: Array, channel: str, errors: bool, arguments: Mapping[str, float]
    ) -> LinearisedArray:
        return LinearisedArray(np.zeros((1, energy.size)))

    def part_in(self, span: Span) -> Span | None:
        # Open at one end, so that ranges that meet at the mass still add up.
        if span.lowest <= self.span.lowest < span.highest:
            return self.span
        return None

    def _summed(
        self,
        weight: Weight,
        span: Span,
        channel: str,
        count: int,
        errors: bool,
        arguments: Mapping[str, float],
    ) -> LinearisedArray:
        mass = np.array(list(arguments.values()))
        return LinearisedArray(9 * math.pi / (2 * ALPHA**2) * weight.at(mass, count).T)
