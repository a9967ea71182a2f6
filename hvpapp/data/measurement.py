"""A measured table in the program's units, with its covariance."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import gvar
import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.observables.uncertainty.numbers import Number, mean
from hvpapp.observables.uncertainty.whitening import Errors


@dataclass(frozen=True)
class Measurement:
    """`x` is `variable` in GeV, GeV² or fm, and `y` holds at the means of the `calibration`.

    `error` is that of each point alone, or `None` if the table has none. It is made up of an uncorrelated
    part and the `shared` columns, unless there is a whole `matrix`. `notes` say how the file was read.
    """

    variable: str
    x: Array
    y: Array
    error: Array | None
    notes: tuple[str, ...]
    matrix: Array | None = None
    shared: tuple[Array, ...] = ()
    # The gvars that scale the whole table, each with the powers in which it enters x and y.
    calibration: Mapping[str, tuple[Number, int, int]] = field(default_factory=dict)
    period: float | None = None

    def errors(self, chosen: Array) -> Errors:
        """Return the errors of the chosen points, without the calibration."""
        assert self.error is not None
        if self.matrix is not None:
            return Errors(self.matrix[np.ix_(chosen, chosen)], np.zeros((chosen.size, 0)))
        shared = np.array([column[chosen] for column in self.shared]).reshape(len(self.shared), chosen.size).T
        own = self.error[chosen] ** 2 - (shared**2).sum(axis=1)
        return Errors(np.where(own > 1e-14 * self.error[chosen] ** 2, own, 0), shared)

    def covariance(self, chosen: Array) -> Array:
        return self.errors(chosen).dense()

    def gvars(self, chosen: Array) -> Array:
        """Correlated, without the calibration; floats if the table has no errors."""
        if self.error is None:
            return np.asarray(self.y[chosen])
        is_correlated = self.matrix is not None or self.shared
        return np.asarray(
            gvar.gvar(self.y[chosen], self.covariance(chosen) if is_correlated else self.error[chosen])
        )

    def scales(self, values: Mapping[str, Number] | None = None) -> tuple[Number, Number]:
        """The factors on x and y for these values of the calibration, by default its own gvars."""
        x_scale = y_scale = 1.0
        for name, (number, x_power, y_power) in self.calibration.items():
            ratio = (number if values is None else values[name]) / mean(number)
            x_scale = x_scale * ratio**x_power if x_power else x_scale
            y_scale = y_scale * ratio**y_power
        return x_scale, y_scale

    def scaled(self, x_scale: float, y_scale: float) -> "Measurement":
        return replace(
            self,
            x=self.x * x_scale,
            y=self.y * y_scale,
            error=None if self.error is None else self.error * abs(y_scale),
            matrix=None if self.matrix is None else self.matrix * y_scale**2,
            shared=tuple(column * y_scale for column in self.shared),
            period=self.period and self.period * x_scale,
        )

    def noted(self, *notes: str) -> "Measurement":
        return replace(self, notes=(*self.notes, *notes))
