"""A measured table in the program's units, with its covariance."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import gvar
import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.data.tables.plan import Plan
from hvpapp.observables.lattice.autocorrelation import History
from hvpapp.observables.uncertainty.gvar_type import GVar
from hvpapp.observables.uncertainty.numbers import Number, mean
from hvpapp.observables.uncertainty.shared_errors import SharedError
from hvpapp.observables.uncertainty.whitening import Errors


def fewest_samples(points: int) -> int:
    """Return how many samples the covariance of so many points needs."""
    return 2 * points + 2


class Calibration(NamedTuple):
    """A gvar that scales a whole table, with the powers in which it enters x and y."""

    number: GVar
    x_power: int
    y_power: int
    # If other tables have it too.
    shared: SharedError | None = None


@dataclass(frozen=True)
class Measurement:
    """A measured table in the program's units.

    `x` is `variable` in GeV, GeV² or fm, and `y` holds at the means of the `calibration`.
    """

    x: Array
    y: Array
    # Of all points, without the calibration; `None` if the table has none.
    all_errors: Errors | None
    plan: Plan
    variable: str = ""
    # The edges of the bins as [point, side], with NaN for a point that has none; or `None` if none has.
    edges: Array | None = None
    calibration: Mapping[str, Calibration] = field(default_factory=dict)
    period: float | None = None
    # It is a correlator on a lattice with open boundaries in time.
    is_open: bool = False
    # For samples: their course along the Markov chain, and D as [row, point]. The covariance with another
    # correlator of the same chain is Dᵀ times its D.
    history: History | None = None
    root: Array | None = None
    # The values are |F|, where the observable is |F|².
    is_modulus: bool = False
    # The channel that a key or the file states.
    channel: str | None = None
    # How many rows had no value.
    empty_rows: int = 0

    @property
    def samples(self) -> int | None:
        """How many samples the covariance was estimated from, if any."""
        return self.history.sums.samples if self.history else None

    def independent_samples(self, points: int) -> float | None:
        """Return how many samples a fit of so many points counts: N/B, but 2n + 2 if there are that many."""
        if self.history is None:
            return None
        count = self.history.sums.samples
        return max(count / self.history.own_width, min(count, fewest_samples(points)))

    @property
    def error(self) -> Array | None:
        """The standard deviation of each point alone."""
        if self.all_errors is None:
            return None
        return np.asarray(np.sqrt(self.all_errors.variances()))

    @property
    def is_correlated(self) -> bool:
        """Whether the points share any error, apart from the calibration."""
        if self.all_errors is None:
            return False
        return self.all_errors.own.ndim == 2 or bool(self.all_errors.shared.any())

    def errors(self, chosen: Array) -> Errors:
        """Return the errors of the chosen points, without the calibration."""
        assert self.all_errors is not None
        return self.all_errors.of_points(chosen)

    def covariance(self, chosen: Array) -> Array:
        return self.errors(chosen).dense()

    def gvars(self, chosen: Array) -> Array:
        """Return correlated gvars, without the calibration; floats if the table has no errors."""
        if self.error is None:
            return np.asarray(self.y[chosen])
        if self.is_correlated:
            return np.asarray(gvar.gvar(self.y[chosen], self.covariance(chosen)))
        return np.asarray(gvar.gvar(self.y[chosen], self.error[chosen]))

    def scales(self, values: Mapping[str, Number] | None = None) -> tuple[Number, Number]:
        """Return the factors on x and y for these values of the calibration, by default its own gvars."""
        x_scale: Number = 1.0
        y_scale: Number = 1.0
        for name, (number, x_power, y_power, _) in self.calibration.items():
            ratio = (number if values is None else values[name]) / mean(number)
            if x_power:
                x_scale = x_scale * ratio**x_power
            y_scale = y_scale * ratio**y_power
        return x_scale, y_scale

    def squared(self) -> "Measurement":
        """Go over from |F| to |F|², to first order in the errors. Any other table stays as it is."""
        if not self.is_modulus:
            return self
        powers = {name: x._replace(y_power=2 * x.y_power) for name, x in self.calibration.items()}
        return replace(self.scaled(1.0, 2 * self.y), y=self.y**2, calibration=powers, is_modulus=False)

    def scaled(self, x_scale: float, y_scale: float | Array) -> "Measurement":
        """Multiply the variable, and the values with their errors. Each point may have its own factor."""
        scaled = replace(self, x=self.x * x_scale, y=self.y * y_scale)
        if self.all_errors is not None:
            scaled = replace(scaled, all_errors=self.all_errors.times(y_scale * np.ones(self.y.size)))
        if self.root is not None:
            scaled = replace(scaled, root=self.root * y_scale)
        if self.edges is not None:
            scaled = replace(scaled, edges=self.edges * x_scale)
        if self.period is not None:
            scaled = replace(scaled, period=self.period * x_scale)
        return scaled


def joint_gvars(measurements: Mapping[str, Measurement]) -> dict[str, Array]:
    """Return the gvars of all points, with the correlations of those that were sampled on one chain."""
    roots = {name: x.root for name, x in measurements.items() if x.root is not None}
    values = {name: x.gvars(np.arange(x.y.size)) for name, x in measurements.items() if name not in roots}
    if roots:
        root = np.hstack(list(roots.values()))
        means = [measurements[name].y for name in roots]
        together = gvar.gvar(np.concatenate(means), root.T @ root)
        values |= dict(zip(roots, np.split(together, np.cumsum([x.size for x in means])[:-1]), strict=True))
    return values
