"""Pulls and χ² of measured tables against the prediction."""

import math
from dataclasses import dataclass
from typing import Any

import gvar
import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError, located
from hvpapp.config.loading import Config
from hvpapp.config.quantities import read_quantity
from hvpapp.config.schema import MEASURED, VARIABLE_UNITS, Measured
from hvpapp.data.measurement import Measurement, read_measurement
from hvpapp.observables.constants import REACH
from hvpapp.observables.model import Model
from hvpapp.observables.uncertainty.numbers import covariance_of

MAX_POINTS_IN_RANGE = 3000
_RANGE_OF_THEORY = {
    "sqrt_s": (0, REACH),
    "s": (-(REACH**2), REACH**2),
    "Q2": (0, REACH**2),
    "x0": (1e-6, math.inf),
}


@dataclass(frozen=True)
class Comparison:
    """`prediction` (gvars) and `pulls` hold the points `in_range`. Pulls and χ² need measured errors."""

    entry: Measured
    measurement: Measurement
    in_range: Array
    prediction: Array
    pulls: Array | None
    chi2: float | None
    chi2_with_inputs: float | None

    def summary(self) -> dict[str, Any]:
        x = self.measurement.x[self.in_range]
        return {
            "points": len(x),
            "range": [float(x.min()), float(x.max())],
            "range_unit": VARIABLE_UNITS[self.measurement.variable],
            "chi2": self.chi2,
            "chi2_with_inputs": self.chi2_with_inputs,
        }


def predict(model: Model, entry: Measured, variable: str, x: Array, order: str | None = None) -> Any:
    if entry.observable == "correlator":
        return model.correlator(x, order, errors=True)
    q2 = {"sqrt_s": x**2, "s": x, "Q2": -x}[variable]
    if entry.observable == "form_factor_squared":
        return model.form_factor_squared(q2, order, errors=True)
    if entry.observable == "pi_hat":
        return model.pi_hat(q2 + 0j, order, errors=True).real
    function = model.cross_section if entry.observable == "cross_section" else model.r_ratio
    return function(q2, order, errors=True, channel=entry.channel or "all")


def compare(model: Model, entry: Measured) -> Comparison:
    data = read_measurement(entry)
    unit = VARIABLE_UNITS[data.variable]
    lowest, highest = _RANGE_OF_THEORY[data.variable]
    lowest = read_quantity(entry.x_min, unit).mean if entry.x_min else lowest
    highest = read_quantity(entry.x_max, unit).mean if entry.x_max else highest
    # The slack keeps a point on the edge inside after a change of unit.
    in_range = (data.x >= lowest - 1e-12 * abs(lowest)) & (data.x <= highest + 1e-12 * abs(highest))
    if not 0 < in_range.sum() <= MAX_POINTS_IN_RANGE:
        raise InputError(
            f"{in_range.sum()} points lie between {lowest:g} and {highest:g} {unit}, "
            f"and 1 to {MAX_POINTS_IN_RANGE} must; "
            f"the table runs from {data.x.min():g} to {data.x.max():g} {unit}, so check x_unit, x_min, x_max"
        )
    prediction = predict(model, entry, data.variable, data.x[in_range])
    if data.error is None:
        return Comparison(entry, data, in_range, prediction, None, None, None)
    error = data.error[in_range]
    if error.min() < 1e-100:
        raise InputError(
            f"the point at {data.x[in_range][error.argmin()]:g} {unit} has no error; mend it or leave it out"
        )
    pulls = (data.y[in_range] - gvar.mean(prediction)) / error
    covariance = np.eye(error.size) + covariance_of(prediction / error)
    with_inputs = float(pulls @ np.linalg.solve(covariance, pulls))
    return Comparison(entry, data, in_range, prediction, pulls, float(pulls @ pulls), with_inputs)


def compare_all(config: Config) -> dict[str, Comparison]:
    comparisons = {}
    for name, entry in config.settings.data.items():
        with located(config.origin.locate(["data", name])):
            comparisons[name] = compare(config.model, entry)
    return comparisons


def comparison_rows(comparisons: dict[str, Comparison]) -> list[dict[str, Any]]:
    rows = []
    for name, c in comparisons.items():
        data = c.measurement
        for k, point in enumerate(np.flatnonzero(c.in_range)):
            rows.append(
                {
                    "data": name,
                    "variable": f"{data.variable} [{VARIABLE_UNITS[data.variable]}]",
                    "x": data.x[point],
                    "unit": MEASURED[str(c.entry.observable)][0],
                    "measured": data.y[point],
                    "measured error": None if data.error is None else data.error[point],
                    "predicted": gvar.mean(c.prediction[k]),
                    "predicted error": gvar.sdev(c.prediction[k]),
                    "pull": None if c.pulls is None else c.pulls[k],
                }
            )
    return rows
