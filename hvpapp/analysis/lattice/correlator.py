"""An ensemble's correlators: from their files to lattice units, checked against the ensemble."""

from functools import cached_property

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError, located
from hvpapp.base.messages import Message, doubt
from hvpapp.base.wording import as_prefix
from hvpapp.config.ensembles import CorrelatorKeys, Ensemble
from hvpapp.config.sample_keys import ChainKeys
from hvpapp.data.correlators.on_a_chain import read_correlators
from hvpapp.data.tables.measurement import Measurement, joint_gvars
from hvpapp.observables.common.constants import HBAR_C
from hvpapp.observables.kernels.in_time import TimeKernel
from hvpapp.observables.lattice.correlator import FoldedCorrelator
from hvpapp.observables.uncertainty.linearised import Linearised
from hvpapp.observables.uncertainty.numbers import Number, mean

# Times in fm may be rounded by this share of a time slice, and T in fm by this share of itself.
_ROUNDING = 0.01
_LOST_CORRELATIONS = doubt(
    "a mean with errors has lost the correlation between times, which is most of a window's error; "
    "give the samples, or a `covariance`"
)
_TAKEN_AS_WRAPPED = Message(
    "the table starts at its source, so T is corrected for as on a periodic lattice; for open boundaries, "
    "leave T out"
)


class EnsembleCorrelator:
    """One correlator of an ensemble.

    `values` are the gvars of `data`. `spacing` and `T` are in fm, and T is `None` unless it is finite.
    """

    def __init__(
        self, keys: CorrelatorKeys, data: Measurement, values: Array, spacing: Number, T: Number | None
    ) -> None:
        self.data = data
        self.T = T
        self._values = values
        self._spacing = spacing
        self._may_be_periodic = keys.periodic is not False
        slices = np.sort(data.x) / mean(spacing)
        first = round(slices[0])
        if first > 1 or np.abs(slices - first - np.arange(slices.size)).max() > _ROUNDING:
            raise InputError(
                f"{keys.file or 'the correlator'} must hold every time slice from t = 0 or 1 on, for the "
                f"windows to be summed; it has {slices.size} between t = {slices[0]:.4g} and "
                f"{slices[-1]:.4g}"
            )
        # What the reader could not know, since it needs the ensemble.
        self.own_messages: list[Message] = []
        if data.error is not None and not data.is_correlated:
            self.own_messages.append(_LOST_CORRELATIONS)
        if keys.periodic is False and T is not None:
            self.own_messages.append(_TAKEN_AS_WRAPPED)

    @cached_property
    def folded(self) -> FoldedCorrelator:
        spacing = mean(self._spacing)
        values = self._values[np.argsort(self.data.x)] * (spacing / HBAR_C) ** 3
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
        messages = sorted([*self.data.plan.messages, *self.own_messages], key=lambda x: x.kind != "doubt")
        if self.data.error is None:
            messages.append(Message("the correlator has no errors, so this has no statistical one"))
        return messages

    @property
    def ends_early(self) -> bool:
        return self.folded.last < self.folded.end

    def plain_window(self, kernel: TimeKernel) -> Linearised:
        """Sum a window without a tail, and say what that costs."""
        return self.folded.summed(kernel).noted(*self.messages(), *self.folded.messages_about_noise(kernel))


def _agreed_T(period: float, T: Number | None, ensemble: Ensemble) -> tuple[Number, list[Message]]:
    """Check the period of a table against T, or make T of it. T is exact if it was given in slices."""
    assert ensemble.spacing is not None
    spacing = mean(ensemble.spacing)
    slices = round(period / spacing)
    if T is None:
        return slices * ensemble.spacing, []
    given = mean(T) / spacing
    if abs(given - slices) < 0.5:
        return T, []
    conflict = (
        f"T is {mean(T):.4g} fm, but the correlator has {slices} time slices, or {period:.4g} fm, "
        f"and not {given:.4g}"
    )
    is_exact = ensemble.T is None or any(name == "T" for name, _ in ensemble.measurements)
    if is_exact or abs(given / slices - 1) > _ROUNDING:
        raise InputError(f"{conflict}; mend T, or set first_time and label_columns")
    return T, [doubt(f"{conflict}; write T as '{slices} a' if that is meant")]


def read_ensemble(ensemble: Ensemble) -> tuple[dict[str, EnsembleCorrelator], Number | None]:
    """Return the correlators, and the T that the box has: the ensemble's, or else their period, if any."""
    entries = {name: correlator.keys for name, correlator in ensemble.named_correlators.items()}
    T = ensemble.T
    if not entries or ensemble.spacing is None:
        return {}, T
    chain = ChainKeys(ensemble.reweighting, ensemble.autocorrelation, ensemble.first_configuration)
    slices = None if T is None else mean(T) / mean(ensemble.spacing)
    measurements = read_correlators(entries, chain, ensemble.spacing, slices)
    periods = {name: data.period for name, data in measurements.items() if data.period is not None}
    if are_open := [name for name, data in measurements.items() if data.is_open]:
        if periods:
            raise InputError(f"{are_open[0]} has open boundaries, but {next(iter(periods))} is periodic")
        T = None
    about_T = {}
    for name, period in periods.items():
        with located(as_prefix(name)):
            T, about_T[name] = _agreed_T(period, T, ensemble)
    values = joint_gvars(measurements)
    correlators = {}
    for name, data in measurements.items():
        correlators[name] = EnsembleCorrelator(entries[name], data, values[name], ensemble.spacing, T)
        correlators[name].own_messages += about_T.get(name, [])
    return correlators, T
