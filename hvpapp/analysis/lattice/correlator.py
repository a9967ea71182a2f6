"""An ensemble's correlator: from its file to lattice units, checked against the ensemble."""

from functools import cached_property

import numpy as np

from hvpapp.base.errors import InputError
from hvpapp.base.messages import Message, doubt
from hvpapp.config.table_schema import Correlator
from hvpapp.data.reading import read_measurement
from hvpapp.observables.common.constants import HBAR_C
from hvpapp.observables.lattice.correlator import FoldedCorrelator, Summand
from hvpapp.observables.uncertainty.linearised import Linearised
from hvpapp.observables.uncertainty.numbers import Number, mean

# Times in fm may be rounded by this share of a time slice, and T in fm by this share of itself.
_ROUNDING = 0.01
_LOST_CORRELATIONS = doubt(
    "a mean with errors has lost the correlation between times, which is most of a window's error; "
    "give the samples, or a `covariance`"
)


class EnsembleCorrelator:
    """The correlator of one ensemble, read from its file.

    `spacing` and `T` are in fm; T is exact if it was given in slices.

    Without a T of the ensemble, it is the period of the table, if any.
    """

    def __init__(self, keys: Correlator, spacing: Number, T: Number | None, *, is_T_exact: bool) -> None:
        extent = None if T is None else mean(T) / mean(spacing)
        self.data = read_measurement(keys, "correlator", spacing, extent)
        self._spacing = spacing
        self._may_be_periodic = keys.periodic is not False
        slices = np.sort(self.data.x) / mean(spacing)
        first = round(slices[0])
        if first > 1 or np.abs(slices - first - np.arange(slices.size)).max() > _ROUNDING:
            raise InputError(
                f"{keys.file} must hold every time slice from t = 0 or 1 on, for the windows to be summed"
            )
        # What the reader could not know, since it needs the ensemble.
        self.doubts: list[Message] = []
        if self.data.error is not None and not self.data.is_correlated:
            self.doubts.append(_LOST_CORRELATIONS)
        self.T = self._time_extent(T, is_T_exact)

    def _time_extent(self, T: Number | None, is_exact: bool) -> Number | None:
        period = self.data.period
        if period is None:
            return T
        slices = round(period / mean(self._spacing))
        if T is None:
            return slices * self._spacing
        given = mean(T) / mean(self._spacing)
        if abs(given - slices) < 0.5:
            return T
        conflict = (
            f"T is {mean(T):.4g} fm, but the correlator has {slices} time slices, or {period:.4g} fm, "
            f"and not {given:.4g}"
        )
        if is_exact or abs(given / slices - 1) > _ROUNDING:
            raise InputError(f"{conflict}; mend T, or set first_time and label_columns")
        self.doubts.append(doubt(f"{conflict}; write T as '{slices} a' if that is meant"))
        return T

    @cached_property
    def folded(self) -> FoldedCorrelator:
        spacing = mean(self._spacing)
        values = self.data.gvars(np.argsort(self.data.x)) * (spacing / HBAR_C) ** 3
        # A missing t = 0 does no harm, since its weight is zero.
        missing = round(self.data.x.min() / spacing)
        values = np.concatenate([np.zeros(missing), values])
        extent = None
        if self.data.period is not None:
            extent = float(round(self.data.period / spacing))
        elif self.T is not None:
            extent = mean(self.T) / spacing
            values = values[: int(extent / 2 + 1e-6) + 1]
        # The sums take G in lattice units. That brings three inverse powers of the spacing, which the
        # table's own calibration has already, if it is in such units.
        calibration = [("spacing", self._spacing, 3)]
        calibration += [(name, x.number, x.y_power) for name, x in self.data.calibration.items()]
        is_periodic = self.data.period is not None or (self._may_be_periodic and extent is not None)
        return FoldedCorrelator(values, self._spacing, extent, is_periodic, calibration)

    def messages(self) -> list[Message]:
        messages = sorted([*self.data.plan.messages, *self.doubts], key=lambda x: x.kind != "doubt")
        if self.data.error is None:
            messages.append(Message("the correlator has no errors, so this has no statistical one"))
        return messages

    def plain_window(self, summand: Summand) -> Linearised:
        """Sum a window without a tail, and say what that costs."""
        messages = self.folded.messages_about_noise(summand)
        last = self.folded.last * mean(self._spacing)
        if self.data.period is None and (self.T is None or last < 0.499 * mean(self.T)):
            messages.append(
                Message(f"the correlator ends at {last:.3g} fm, and nothing makes up for its tail")
            )
        return self.folded.summed(summand).noted(*self.messages(), *messages)
