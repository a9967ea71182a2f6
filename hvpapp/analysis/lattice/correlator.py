"""An ensemble's correlator, and the windows that are summed over it."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from hvpapp.base.errors import InputError
from hvpapp.config.table_schema import Correlator
from hvpapp.data.reading import read_measurement
from hvpapp.observables.common.constants import HBAR_C
from hvpapp.observables.kernels.lattice import lattice_sum
from hvpapp.observables.kernels.windows import DEFAULT_T_MIN, Window
from hvpapp.observables.uncertainty.caveats import Caveat
from hvpapp.observables.uncertainty.linearised import Linearised
from hvpapp.observables.uncertainty.numbers import Number, is_uncertain, mean

# Times in fm may be rounded by this share of a time slice, and T in fm by this share of itself.
_ROUNDING = 0.01
_LOST_CORRELATIONS = (
    "a mean with errors has lost the correlation between times, which is most of a window's error; "
    "give the samples, or a `covariance`"
)


class EnsembleCorrelator:
    """`spacing` and `T` are in fm; T is exact if it was given in slices.

    Without a T of the ensemble, it is the period of the table, if any.
    """

    def __init__(self, keys: Correlator, spacing: Number, T: Number | None, *, is_T_exact: bool) -> None:
        extent = None if T is None else mean(T) / mean(spacing)
        self.data = read_measurement(keys, "correlator", spacing, extent)
        self._spacing = spacing
        slices = np.sort(self.data.x) / mean(spacing)
        first = round(slices[0])
        if first > 1 or np.abs(slices - first - np.arange(slices.size)).max() > _ROUNDING:
            raise InputError(
                f"{keys.file} must hold every time slice from t = 0 or 1 on, for the windows to be summed"
            )
        # What the reader could not know, since it needs the ensemble.
        self.doubts: list[str] = []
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
        self.doubts.append(f"{conflict}; write T as '{slices} a' if that is meant")
        return T

    @cached_property
    def _values(self) -> Any:
        """G in lattice units from t = 0: over the whole period if there is one, and else up to T/2."""
        spacing = mean(self._spacing)
        values = self.data.gvars(np.argsort(self.data.x)) * (spacing / HBAR_C) ** 3
        # A missing t = 0 does no harm, since its weight is zero.
        missing = round(self.data.x.min() / spacing)
        values = np.concatenate([np.zeros(missing), values])
        if self.data.period is not None:
            t = np.arange(round(self.data.period / spacing))
            return values[np.minimum(t, t.size - t)]
        if self.T is not None:
            return values[: int(mean(self.T) / (2 * spacing) + 1e-6) + 1]
        return values

    def window(self, edges: Window, lepton_mass: Number) -> Linearised:
        """Sum a window, which here has no t_min unless the user changed that."""
        if not is_uncertain(edges.t_min) and edges.t_min == DEFAULT_T_MIN:
            edges = replace(edges, t_min=0.0)
        value = lattice_sum(
            self._values, self._spacing, lepton_mass, edges, periodic=self.data.period is not None
        )
        # `lattice_sum` takes G in lattice units. That brings three inverse powers of the spacing, which the
        # table's own calibration has already, if it is in such units.
        value = value.scaled_by_power("spacing", self._spacing, 3)
        for name, (number, _, power) in self.data.calibration.items():
            value = value.scaled_by_power(name, number, power)
        return value.noted(*self._caveats())

    def _caveats(self) -> list[Caveat]:
        plan = self.data.plan
        caveats = [Caveat(text) for text in (*plan.doubts, *self.doubts, *plan.assumptions)]
        last = (len(self._values) - 1) * mean(self._spacing)
        if self.data.period is None and (self.T is None or last < 0.499 * mean(self.T)):
            caveats.append(Caveat(f"the correlator ends at {last:.3g} fm, and nothing makes up for its tail"))
        if self.data.error is None:
            caveats.append(Caveat("the correlator has no errors, so this has no statistical one"))
        return caveats
