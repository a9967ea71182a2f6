"""Pulls and χ² of measured tables against the prediction."""

import math
from dataclasses import dataclass
from typing import Any

import gvar
import numpy as np

from hvpapp.analysis.curves import TRUNCATION, Curves, orders_of, with_error
from hvpapp.analysis.model_function import ModelFunction
from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError, located
from hvpapp.config.ensembles import Spacings
from hvpapp.config.fields import read_lattice
from hvpapp.config.loading import Config
from hvpapp.config.quantities import LATTICE_LENGTH
from hvpapp.config.table_schema import MEASURED, VARIABLE_UNITS, Measured
from hvpapp.data.measurement import Measurement
from hvpapp.data.reading import read_measurement
from hvpapp.observables.common.constants import REACH
from hvpapp.observables.common.kinematics import CHARGE_CHANNELS
from hvpapp.observables.common.radiation import radiation_factor
from hvpapp.observables.kernels.windows import MIN_TIME
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.bands import Band, band_of
from hvpapp.observables.uncertainty.covariance import covariance_of
from hvpapp.observables.uncertainty.linearised import ORDERS
from hvpapp.observables.uncertainty.numbers import Number, is_uncertain, mean

MAX_POINTS_IN_RANGE = 3000
# Correlations with a smaller eigenvalue cannot be inverted with any confidence.
_SINGULAR = 1e-10


@dataclass(frozen=True)
class MeasuredTable:
    """A measurement, and how the theory predicts it. `spacing` is in fm."""

    entry: Measured
    data: Measurement
    spacing: Number | None

    @property
    def function(self) -> ModelFunction:
        return ModelFunction(str(self.entry.observable), self.entry.channel or "all")

    @property
    def unit(self) -> str:
        return VARIABLE_UNITS[self.data.variable]

    def predict(
        self,
        theory: Theory,
        x: Array,
        order: str | None = None,
        *,
        errors: bool = False,
        stretch: Number = 1.0,
    ) -> Any:
        """Predict the table's values at its own variable x. `stretch` is a factor on x, from the spacing."""
        variable = self.data.variable
        period = self.data.period
        if self.entry.process == "tau":
            theory = theory.changed(omega_mixing=0.0)
        if variable == "sqrt_s":
            at = x**2
        elif variable == "Q2":
            at = -x
        else:
            at = x * stretch
        values = self.function(theory, at, order, errors=errors)
        if period is not None:
            values = values + self.function(theory, (period - x) * stretch, order, errors=errors)
        if self.entry.final_state_radiation:
            return values * radiation_factor(at, theory.mass)
        return values

    def band(self, theory: Theory, x: Array, order: str) -> Band:
        terms = np.diff([self.predict(theory, x, each) for each in ORDERS], axis=0, prepend=0)
        return band_of(terms, order, merged=self.entry.observable == "pi_hat")

    def _in_variable(self, lowest: float, highest: float) -> tuple[float, float]:
        forms = {"sqrt_s": (0, math.sqrt(max(highest, 0))), "Q2": (0, -lowest)}
        return forms.get(self.data.variable, (lowest, highest))

    def valid_range(self, theory: Theory) -> tuple[float, float]:
        return self._in_variable(*self.function.valid_range(theory))

    def _bound(self, text: str | None, default: float) -> float:
        if not text:
            return default
        bound = read_lattice(text, self.unit)
        if bound.unit == LATTICE_LENGTH and self.spacing is None:
            raise InputError(f"{text} is in lattice units, which needs a spacing")
        return bound.mean * (mean(self.spacing) if bound.unit == LATTICE_LENGTH else 1)

    def _between(self, lowest: float, highest: float) -> Array:
        """Return the indices of the points in a range. The config's own bounds go before these."""
        lowest = self._bound(self.entry.x_min, lowest)
        highest = self._bound(self.entry.x_max, highest)
        x = self.data.x
        # The slack keeps a point on the edge inside after a change of unit.
        inside = (x >= lowest * (1 - math.copysign(1e-12, lowest))) & (
            x <= highest * (1 + math.copysign(1e-12, highest))
        )
        return np.flatnonzero(inside & (x >= MIN_TIME if self.data.variable == "x0" else True))

    def counted_and_listed(self, theory: Theory) -> tuple[Array, Array]:
        """Return the points of the χ², and those to show: these and all others below the ρ or at any time."""
        counted = self._between(*self.valid_range(theory))
        if self.data.variable == "x0":
            widest = (0.0, math.inf)
        else:
            widest = self._in_variable(-(REACH**2), REACH**2)
        listed = np.union1d(self._between(*widest), counted)
        if not 0 < listed.size <= MAX_POINTS_IN_RANGE:
            raise InputError(
                f"{listed.size} points lie between x_min and x_max, by default the range of the theory, "
                "and 1 to "
                f"{MAX_POINTS_IN_RANGE} must; the table runs from {self.data.x.min():g} to "
                f"{self.data.x.max():g} "
                f"{self.unit}, so check x_unit, x_min and x_max"
            )
        return counted, listed

    def check_errors(self, chosen: Array) -> None:
        assert self.data.error is not None
        if (error := self.data.error[chosen]).min(initial=1) < 1e-100:
            raise InputError(
                f"the point at {self.data.x[chosen][error.argmin()]:g} {self.unit} has no error; "
                "mend it or leave it out"
            )


def read_tables(config: Config) -> dict[str, MeasuredTable]:
    tables = {}
    spacings = Spacings()
    for name, entry in config.settings.data.items():
        with located(config.origin.locate(["data", name])):
            if entry.spacing:
                spacing = spacings.of(entry.spacing).in_fm
            else:
                spacing = None
            tables[name] = MeasuredTable(
                entry, read_measurement(entry, str(entry.observable), spacing), spacing
            )
    return tables


def is_invertible(covariance: Array) -> bool:
    sdevs = np.sqrt(covariance.diagonal())
    try:
        np.linalg.cholesky(covariance / np.outer(sdevs, sdevs) - _SINGULAR * np.eye(sdevs.size))
    except np.linalg.LinAlgError:
        return False
    return True


def chi2_terms(residuals: Array, covariance: Array) -> Array:
    """Return each point's share of χ²."""
    sdevs = np.sqrt(covariance.diagonal())
    pulls = residuals / sdevs
    return np.asarray(pulls * np.linalg.solve(covariance / np.outer(sdevs, sdevs), pulls))


@dataclass(frozen=True)
class Comparison:
    """The arrays hold the `listed` points, and the χ² those that are `counted` among them.

    Pulls and χ² need measured errors. `missing` says why there is no χ².
    """

    table: MeasuredTable
    listed: Array
    counted: Array
    measured: Array
    prediction: Array
    pulls: Array | None
    chi2: float | None = None
    chi2_with_inputs: float | None = None
    chi2_with_truncation: float | None = None
    missing: str = ""

    @property
    def x(self) -> Array:
        return np.asarray(self.table.data.x[self.listed])

    def summary(self) -> dict[str, Any]:
        x = self.x[self.counted]
        return {
            "points": len(x),
            "range": [float(x.min()), float(x.max())] if len(x) else None,
            "range_unit": self.table.unit,
            "chi2": self.chi2,
            "chi2_with_inputs": self.chi2_with_inputs,
            "chi2_with_truncation": self.chi2_with_truncation,
            "points_in_table": len(self.table.data.x),
            "reading": list(self.table.data.notes),
        }


def compare(theory: Theory, table: MeasuredTable) -> Comparison:
    data = table.data
    (in_range, listed) = table.counted_and_listed(theory)
    x = data.x[listed]
    counted = np.isin(listed, in_range)
    x_scale, y_scale = data.scales()
    measured = data.gvars(listed) * y_scale
    prediction = table.predict(theory, x, errors=True)
    if data.error is None:
        return Comparison(table, listed, counted, measured, prediction, None, missing="no errors")
    table.check_errors(listed)
    if is_uncertain(x_scale):
        fixed = theory.central()
    else:
        fixed = None
    residuals = measured - (
        gvar.mean(prediction) if fixed is None else table.predict(fixed, x, errors=True, stretch=x_scale)
    )
    pulls = gvar.mean(residuals) / gvar.sdev(residuals)
    if not counted.any():
        return Comparison(table, listed, counted, measured, prediction, pulls, missing="none in range")
    covariances = [covariance_of(residuals[counted])]
    if not is_invertible(covariances[0]):
        return Comparison(table, listed, counted, measured, prediction, pulls, missing="singular covariance")
    covariances.append(covariances[0] + covariance_of(prediction[counted]))
    if theory.traits.is_series:
        truncation = table.band(theory, x[counted], theory.order).covariance()
    else:
        truncation = np.zeros_like(covariances[0])
    covariances.append(covariances[1] + truncation)
    alone, with_inputs, with_truncation = (
        float(chi2_terms(gvar.mean(residuals[counted]), c).sum()) for c in covariances
    )
    return Comparison(
        table, listed, counted, measured, prediction, pulls, alone, with_inputs, with_truncation
    )


def compare_all(config: Config, tables: dict[str, MeasuredTable] | None = None) -> dict[str, Comparison]:
    comparisons = {}
    for name, table in (tables or read_tables(config)).items():
        with located(config.origin.locate(["data", name])):
            comparisons[name] = compare(config.theory, table)
    return comparisons


def prediction_lines(theory: Theory, c: Comparison) -> Curves:
    """Return each order over the listed points and a little beyond, laid out as in `curves`."""
    table = c.table
    lowest = c.x.min()
    highest = c.x.max()
    margin = 0.03 * (highest - lowest) or 0.1 * abs(lowest) or 0.01
    if table.data.variable == "s":
        left = lowest - margin
    else:
        left = max(lowest - margin, lowest / 2)
    if table.entry.channel in CHARGE_CHANNELS:
        points = 30  # each is an integral over phase space
    elif theory.traits.uses_rho:
        points = 700
    else:
        points = 200
    x = np.linspace(left, highest + margin, points)
    if not theory.traits.is_series:
        return {"x": x} | with_error(theory.order, table.predict(theory, x, errors=True))
    lines = {"x": x}
    for order in orders_of(theory):
        lines |= with_error(order, table.predict(theory, x, order, errors=True))
    return lines | {TRUNCATION: np.abs(table.band(theory, x, theory.order).error)}


def comparison_rows(comparisons: dict[str, Comparison]) -> list[dict[str, Any]]:
    return [
        {
            "data": name,
            "variable": f"{c.table.data.variable} [{c.table.unit}]",
            "x": x,
            "unit": MEASURED[str(c.table.entry.observable)][0],
            "measured": mean(c.measured[k]),
            "measured error": None if c.pulls is None else c.measured[k].sdev,
            "predicted": mean(c.prediction[k]),
            "predicted error": gvar.sdev(c.prediction[k]),
            "pull": None if c.pulls is None else c.pulls[k],
            "in chi2": int(c.counted[k]),
        }
        for name, c in comparisons.items()
        for k, x in enumerate(c.x)
    ]
