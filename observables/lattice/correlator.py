"""A lattice correlator up to half its time extent, and the windows that are summed over it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import gvar
import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.base.messages import Message
from hvpapp.observables.common.constants import LEPTON_MASSES
from hvpapp.observables.kernels.in_time import TimeKernel, WindowKernel
from hvpapp.observables.kernels.lattice import LatticeRule, checked_correlator, lattice_rule, lattice_sum
from hvpapp.observables.kernels.windows import STANDARD_WINDOWS, Window, WindowRule
from hvpapp.observables.uncertainty.covariance import covariance_of
from hvpapp.observables.uncertainty.linearised import Linearised
from hvpapp.observables.uncertainty.numbers import Number, mean

# Where time is infinite, a tail is summed up to here, in fm. Two pions have then fallen by e⁻³⁴.
_ENDLESS = 25.0
_MOST_SLICES = 20_000
# G is lost in the noise from the first slice at which it is below this many standard deviations.
_SIGNAL = 2
_SMALL_ERROR = 0.005
_SHORT_SHARE = 0.1


WHOLE_A_MU = WindowKernel.of(Window(t_min=0.0), LEPTON_MASSES["muon"])


@dataclass(frozen=True, eq=False)
class FoldedCorrelator:
    """A lattice correlator with its two halves averaged.

    `values` are floats or gvars in lattice units, from t = 0 up to T/2 at most. `spacing` is in fm.
    """

    values: Array
    spacing: Number
    # T in slices, if it is finite.
    extent: float | None = None
    is_periodic: bool = False
    # What multiplies all values, each at its mean already: a name, a gvar and its power.
    calibration: Sequence[tuple[str, Number, int]] = ()

    @classmethod
    def of(cls, correlator: Any, spacing: Number, *, periodic: bool) -> "FoldedCorrelator":
        """Take a user's G from t = 0. If periodic, it holds all T slices."""
        size = checked_correlator(correlator).values.size
        values = np.asarray(correlator)
        if not periodic:
            return cls(values, spacing)
        t = np.arange(size // 2 + 1)
        return cls((values[t] + values[-t]) / 2, spacing, size, is_periodic=True)

    @property
    def last(self) -> int:
        return len(self.values) - 1

    @property
    def end(self) -> int:
        """The slice at which a tail ends."""
        if self.extent is not None:
            return max(math.floor(self.extent / 2 + 1e-6), self.last)
        return max(min(math.ceil(_ENDLESS / mean(self.spacing)), _MOST_SLICES), self.last)

    @cached_property
    def means(self) -> Array:
        return np.asarray(gvar.mean(self.values), float)

    @cached_property
    def covariance(self) -> Array:
        return covariance_of(self.values)

    @property
    def errors(self) -> Array:
        return np.asarray(np.sqrt(self.covariance.diagonal()))

    def slice_at(self, time: Number) -> int:
        """Return the slice that is nearest to a cut in fm, or refuse a cut beyond the data."""
        cut = round(mean(time) / mean(self.spacing))
        if cut > self.last:
            raise InputError(
                f"the cut at {mean(time):.3g} fm lies beyond the data, which end at "
                f"{self.last * mean(self.spacing):.3g} fm; choose an earlier one"
            )
        return cut

    def _period(self, length: int) -> int | None:
        """Return T if so many slices fill half of a whole period."""
        if self.is_periodic and self.extent is not None and length == round(self.extent) // 2 + 1:
            return round(self.extent)
        return None

    def rule(self, kernel: TimeKernel, length: int) -> LatticeRule:
        period = self._period(length)
        return lattice_rule(period or length, self.spacing, kernel, periodic=bool(period))

    def weights(self, kernel: TimeKernel, length: int) -> Array:
        """Return the weight of each of so many slices."""
        rule = self.rule(kernel, length)
        return np.bincount(rule.distances, rule.central_weights())

    def summed(self, kernel: TimeKernel, values: Array | None = None) -> Linearised:
        """Sum these values, or by default its own, with the errors of the spacing and the calibration."""
        if values is None:
            values = self.values
        period = self._period(len(values))
        if period:
            t = np.arange(period)
            values = values[np.minimum(t, period - t)]
        total = lattice_sum(values, self.spacing, kernel, periodic=bool(period))
        for name, number, power in self.calibration:
            total = total.scaled_by_power(name, number, power)
        return total

    def has_short_distances(self, kernel: TimeKernel) -> bool:
        """Say whether so much of a plain window lies within SD that its cutoff effects have a logarithm."""
        terms = self.weights(kernel, self.last + 1) * self.means
        short = WindowRule(LEPTON_MASSES["muon"], STANDARD_WINDOWS["SD"])
        within = terms @ short.theta(mean(self.spacing) * np.arange(self.last + 1))
        return bool(abs(within) > _SHORT_SHARE * abs(terms.sum()))

    def messages_about_noise(self, kernel: TimeKernel) -> list[Message]:
        """Say if most of a window's error comes from slices that hold no signal."""
        significance = np.abs(self.means) / np.where(self.errors > 0, self.errors, np.inf)
        # A disconnected correlator may pass through zero before its signal begins.
        is_late = np.arange(self.last + 1) > max(2, int(significance.argmax()))
        is_noise = np.logical_or.accumulate((significance < _SIGNAL) & (self.errors > 0) & is_late)
        weights = self.weights(kernel, self.last + 1)
        noisy, precise = (part @ self.covariance @ part for part in (weights * is_noise, weights * ~is_noise))
        if noisy <= max(precise, (_SMALL_ERROR * (weights @ self.means)) ** 2):
            return []
        start = is_noise.argmax() * mean(self.spacing)
        return [Message(f"noise dominates this sum: G is lost in it from {start:.2g} fm on, and has no tail")]
