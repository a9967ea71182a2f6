"""A tail from the resummed correlator in the ensemble's box."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.base.messages import Message, doubt
from hvpapp.observables.common.constants import HBAR_C
from hvpapp.observables.kernels import sums
from hvpapp.observables.kernels.in_time import TimeKernel
from hvpapp.observables.lattice.correlator import WHOLE_A_MU, FoldedCorrelator
from hvpapp.observables.lattice.tail_choice import TailChoice
from hvpapp.observables.resummed.source import RESUMMED
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.linearised import Linearised
from hvpapp.observables.uncertainty.numbers import mean
from hvpapp.observables.uncertainty.result import judged, known_error
from hvpapp.observables.volume.arguments import BoxArguments
from hvpapp.observables.volume.correction import correction, correction_curves
from hvpapp.observables.volume.pieces import BoxFunction

DEFAULT_START = 2.8  # fm
_MATCHED_STRETCH = 0.5  # fm
_MISMATCH = 3


@dataclass(frozen=True)
class _Slices:
    """Σ weights × G(times) as a rule, with times in fm."""

    times: tuple[float, ...]
    weights: tuple[float, ...]

    def typical_time(self, decay: float) -> float:
        return self.times[0]

    def nodes(self, decay: float, count: int, cut: float | None = None) -> tuple[Array, Array]:
        # The slice at T/2 stays inside the box while the spacing or T is varied.
        return np.minimum(self.times, cut or np.inf), np.array(self.weights)


class Agreement(NamedTuple):
    """The data over the model in the last stretch before the cut, and their difference over its error."""

    ratio: float
    pull: float


class ModelTail:
    """The data up to a cut, and the model beyond it."""

    method = "model"

    def __init__(
        self, correlator: FoldedCorrelator, choice: TailChoice, theory: Theory, box: BoxArguments | None
    ) -> None:
        if choice.lowest_level is not None:
            raise InputError("only the tail `bounding` takes a lowest_level")
        if box is None:
            raise InputError("this tail needs the side L of the box")
        self.correlator = correlator
        self.cut = correlator.slice_at(DEFAULT_START if choice.start is None else choice.start)
        self._theory = theory
        self._box = box
        self._times = np.arange(correlator.end + 1)
        if self.cut < 2:
            raise InputError("the cut must leave some data; choose a later one")

    def _of_model(self, kernel: TimeKernel, chosen: Array) -> Linearised:
        """Sum the model over the chosen slices."""
        distances, weights, arguments = self.correlator.rule(kernel, self._times.size)

        def rule(spacing: float, **others: Any) -> _Slices:
            in_gev = np.bincount(distances, weights(spacing, **others)) * (spacing / HBAR_C) ** 3
            return _Slices(tuple((spacing * self._times[chosen]).tolist()), tuple(in_gev[chosen].tolist()))

        # A window that has ended by the cut has no tail.
        weighted = np.abs(self.correlator.weights(kernel, self._times.size))
        if weighted[chosen].sum() <= 1e-40 * weighted.sum():
            return Linearised({}, unit=kernel.unit)
        infinite = self._theory.resummed.applied(
            "spectral", lambda f, **x: sums.over_time(f, rule(**x)), arguments
        )
        in_the_box = infinite.minus(correction(self._theory, self._box, RESUMMED, rule, arguments))
        return in_the_box.bare()._replace(unit=kernel.unit)

    def _of_data(self, kernel: TimeKernel, chosen: Array) -> Linearised:
        values = np.zeros(self._times.size, self.correlator.values.dtype)
        values[chosen] = self.correlator.values[np.flatnonzero(chosen)]
        return self.correlator.summed(kernel, values)

    @cached_property
    def match(self) -> Agreement:
        slices = max(1, round(_MATCHED_STRETCH / mean(self.correlator.spacing)))
        chosen = (self._times > max(self.cut - slices, 0)) & (self._times <= self.cut)
        data = self._of_data(WHOLE_A_MU, chosen)
        model = self._of_model(WHOLE_A_MU, chosen)
        difference = judged(data.minus(model))
        return Agreement(data.value / model.value, difference.value / known_error(difference))

    def beyond_cut(self) -> Array:
        spacing = mean(self.correlator.spacing)
        x0 = np.minimum(
            spacing * self._times[self.cut + 1 :], mean(self._box.get("T", np.inf)) / 2 * (1 - 1e-12)
        )
        values = np.zeros(self._times.size)
        if x0.size:
            infinite = self._theory.curve("correlator", RESUMMED).at(x0, False).values
            corrections = correction_curves(self._theory, self._box, RESUMMED, BoxFunction.at)
            values[self.cut + 1 :] = infinite - sum(curve.at(x0, False).values.real for curve in corrections)
        return values * (spacing / HBAR_C) ** 3

    def doubts(self) -> list[Message]:
        if abs(self.match.pull) <= _MISMATCH:
            return []
        return [
            doubt(
                f"the model of the tail misses the data before the cut by {abs(self.match.pull):.1f}σ "
                "(they are "
                f"{self.match.ratio:.3g} times it); cut later, give the ensemble's own `rho`, or use bounding"
            )
        ]

    def window(self, kernel: TimeKernel) -> Linearised:
        data = self._of_data(kernel, self._times <= self.cut)
        tail = self._of_model(kernel, self._times > self.cut).as_term("tail")
        standing = Message(
            f"from {self.cut * mean(self.correlator.spacing):.3g} fm on, G is the resummed model", "model"
        )
        return data.plus(tail).noted(standing, *self.doubts())

    def __str__(self) -> str:
        start = self.cut * mean(self.correlator.spacing)
        return (
            f"the resummed model from {start:.3g} fm (t = {self.cut}); in the last {_MATCHED_STRETCH} fm "
            f"before, the data are {self.match.ratio:.3f} times it ({self.match.pull:+.1f}σ)"
        )
