"""What a fit minimises: the residuals of all tables and priors, as a function of the parameters."""

from collections.abc import Mapping

import gvar
import numpy as np

from hvpapp.analysis.configs.loading import Config
from hvpapp.analysis.fitting import few_samples
from hvpapp.analysis.tables.measured_table import MeasuredTable
from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError, located
from hvpapp.base.messages import Message, warn
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.bands import Band
from hvpapp.observables.uncertainty.covariance import columns_of
from hvpapp.observables.uncertainty.gradients import derivatives_of
from hvpapp.observables.uncertainty.gvar_type import GVar
from hvpapp.observables.uncertainty.numbers import Number, is_uncertain, mean
from hvpapp.observables.uncertainty.whitening import Errors, SingularCovariance, Whitening

MAX_POINTS = 3000


def _usable_points(table: MeasuredTable, theory: Theory) -> Array:
    if table.incomparable:
        raise InputError(f"this table cannot be fitted, since {table.incomparable}")
    if table.stand_in is not None:
        raise InputError(
            "the spectrum cannot be fitted to this table, since it holds the table itself or lacks its "
            "channel or form factor; use order resummed"
        )
    chosen, _ = table.counted_and_listed(theory)
    if not chosen.size:
        raise InputError("no point lies where this order holds; set x_min and x_max, or use order resummed")
    if table.data.error is None:
        raise InputError("a fit needs errors, and this table has none")
    table.check_errors(chosen)
    if table.data.samples:
        few_samples.check_enough(table.data.samples, chosen.size)
    try:
        Whitening([table.data.errors(chosen)])
    except SingularCovariance:
        raise InputError(
            f"the covariance of the {chosen.size} points in range is not positive; "
            "narrow x_min and x_max, or give the matrix more digits"
        ) from None
    return chosen


class Problem:
    """The residuals that a fit minimises.

    The parameters are the free inputs, and then the calibrations. Priors count as further data points.
    """

    def __init__(
        self, config: Config, tables: dict[str, MeasuredTable], free: list[str], priors: bool
    ) -> None:
        self.tables = tables
        self.free = free
        self.fixed = config.theory.central()
        self.chosen = {}
        # About all that goes into the fit. Each has been issued as a warning.
        self.doubts: list[Message] = []
        for name, table in tables.items():
            with located(config.origin.locate(["data", name])):
                self.chosen[name] = _usable_points(table, config.theory)
            too_few = few_samples.doubts(table.data, self.chosen[name].size)
            warn(too_few, config.origin.locate(["data", name]))
            self.doubts += [message.about(name) for message in too_few]
            self.doubts += table.doubts_about(config.theory, table.data.x[self.chosen[name]])
        self.points = sum(map(len, self.chosen.values()))
        if self.points > MAX_POINTS:
            raise InputError(f"a fit is limited to {MAX_POINTS} points; narrow x_min and x_max")

        inputs = {name: config.theory.inputs[name] for name in free}
        self.priors = {name: x for name, x in inputs.items() if priors and is_uncertain(x) and x.sdev}
        # A mere starting value does no harm.
        self.doubts = [
            x for x in dict.fromkeys(self.doubts) if x.subject not in free or x.subject in self.priors
        ]
        self._calibrations: dict[str, GVar] = {}
        self._parameter_of = {
            name: {
                key: self._parameter(f"{name}.{key}", x.number) for key, x in table.data.calibration.items()
            }
            for name, table in tables.items()
        }
        self.priors |= self._calibrations
        self.start = {name: mean(x) for name, x in (inputs | self._calibrations).items()}

        measured = [table.data.y[self.chosen[name]] for name, table in tables.items()]
        self.data = np.concatenate([*measured, [x.mean for x in self.priors.values()]])
        errors = [table.data.errors(self.chosen[name]) for name, table in tables.items()]
        self._whitening = Whitening([*errors, *self._errors_of_priors()])

    def _parameter(self, name: str, number: GVar) -> str:
        """Return the name of a calibration as a parameter. A gvar that several tables share is one."""
        for known, other in self._calibrations.items():
            if derivatives_of(other) == derivatives_of(number):
                return known
        self._calibrations[name] = number
        return name

    def _errors_of_priors(self) -> list[Errors]:
        if not self.priors:
            return []
        priors = np.array(list(self.priors.values()))
        # Priors may be fully correlated, as after a change of scale; this much freedom keeps them invertible.
        return [Errors(1e-14 * gvar.var(priors), columns_of(priors))]

    def extra_scatter(self) -> Array:
        """Return for each point the factor on its effect on the parameters, which few samples raise."""
        factors = []
        for name, table in self.tables.items():
            points = self.chosen[name].size
            variance = 1.0
            if samples := table.data.independent_samples(points):
                variance = few_samples.variance_factor(samples, points, len(self.free))
            factors.append(np.full(points, np.sqrt(variance)))
        return np.concatenate(factors)

    def named(self, values: Array) -> dict[str, Number]:
        return dict(zip(self.start, values, strict=True))

    def theory(self, p: Mapping[str, Number]) -> Theory:
        return self.fixed.changed(**{name: p[name] for name in self.free})

    def scales(self, name: str, p: Mapping[str, Number]) -> tuple[Number, Number]:
        """Return the factors on a table's x and y at these parameters."""
        return self.tables[name].data.scales({own: p[key] for own, key in self._parameter_of[name].items()})

    def predicted(self, values: Array) -> Array:
        """Predict `data`.

        The calibration scales the prediction, since scaling the data would bias the fit downwards.
        """
        p = self.named(values)
        theory = self.theory(p)
        parts = []
        for name, table in self.tables.items():
            x_scale, y_scale = self.scales(name, p)
            x = table.data.x[self.chosen[name]]
            parts.append(table.predict(theory, x, errors=values.dtype == object, stretch=x_scale) / y_scale)
        return np.concatenate([*parts, [p[name] for name in self.priors]])

    def slopes(self, values: Array) -> Array:
        """Return the derivatives of `predicted`, as [point, parameter]."""
        predicted = self.predicted(gvar.valder(values))
        return np.array([x.der if is_uncertain(x) else np.zeros(values.size) for x in predicted])

    def whitening(self, values: Array) -> Whitening:
        """Return that of all errors, with the truncation at these inputs correlated between the tables."""
        theory = self.theory(self.named(values))
        if not theory.traits.is_series:
            return self._whitening
        bands = [
            table.band(theory, table.data.x[self.chosen[name]], theory.order)
            for name, table in self.tables.items()
        ]
        columns = Band(*np.hstack(bands)).columns()
        return self._whitening.with_columns(np.pad(columns, ((0, len(self.priors)), (0, 0))))
