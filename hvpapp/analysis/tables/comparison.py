"""Pulls and χ² of measured tables against the prediction."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from hvpapp.analysis.configs.loading import Config
from hvpapp.analysis.tables.measured_table import MeasuredTable, read_tables
from hvpapp.analysis.theory.curves import TRUNCATION, Curves, orders_of
from hvpapp.base.arrays import Array
from hvpapp.base.errors import located
from hvpapp.base.messages import Message
from hvpapp.config.table_schema import MEASURED
from hvpapp.observables.common.channels import CHARGE_CHANNELS
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.covariance import columns_of
from hvpapp.observables.uncertainty.numbers import is_uncertain, sdev
from hvpapp.observables.uncertainty.whitening import SingularCovariance, Whitening

# The covariance of a prediction from other tables is a dense matrix of at most this size.
_MOST_PAIRS = 10_000_000


@dataclass(frozen=True)
class Comparison:
    """A measured table beside the theory.

    The arrays hold the `listed` points, and the χ² those that are `counted` among them.

    Pulls and χ² need measured errors. `missing` says why there is no χ².
    """

    table: MeasuredTable
    # That of the config, unless the table has a stand-in.
    theory: Theory
    listed: Array
    counted: Array
    measured: Array
    measured_error: Array
    prediction: Array
    prediction_error: Array
    pulls: Array | None = None
    chi2: float | None = None
    chi2_with_inputs: float | None = None
    chi2_with_truncation: float | None = None
    missing: str = ""

    @property
    def x(self) -> Array:
        return np.asarray(self.table.data.x[self.listed])

    @property
    def spans_decades(self) -> bool:
        return self.table.data.variable == "sqrt_s" and bool(self.x.max() > 10 * self.x.min() > 0)

    @cached_property
    def messages(self) -> list[Message]:
        """All that is said of the table's reading, and the doubts about the theory that it is set against."""
        of_theory = self.table.doubts_about(self.theory, self.x) if self.listed.size else []
        return [*of_theory, *self.table.data.plan.doubts_first]

    def summary(self) -> dict[str, Any]:
        x = self.x[self.counted]
        return {
            "order": None if self.table.incomparable else self.theory.order,
            "points": len(x),
            "range": [float(x.min()), float(x.max())] if len(x) else None,
            "range_unit": self.table.unit,
            "chi2": self.chi2,
            "chi2_with_inputs": self.chi2_with_inputs,
            "chi2_with_truncation": self.chi2_with_truncation,
            "points_in_table": len(self.table.data.x),
            "reading": [str(step) for step in self.table.data.plan.steps],
            "doubts": [message.text for message in self.messages],
        }


def _calibration_columns(theory: Theory, table: MeasuredTable, x: Array, y: Array) -> Array:
    """Return U with U Uᵀ the covariance that the normalisation, Z and the spacing give the residuals."""
    x_scale, y_scale = table.data.scales()
    if is_uncertain(x_scale):
        # The spacing also moves the times.
        return columns_of(y * y_scale - table.predict(theory.central(), x, errors=True, stretch=x_scale))
    return np.asarray(y[:, None] * columns_of(np.array([y_scale])))


def _points_in(theory: Theory) -> int:
    """Count the measured points that the theory itself rests on."""
    if not theory.traits.is_whole:
        return 0
    return sum(table.values.size for data in theory.table_sets.values() for table in data.tables)


def compare(theory: Theory, table: MeasuredTable) -> Comparison:
    theory = table.stand_in or theory
    data = table.data
    nothing = np.zeros(0, int)
    without_points = Comparison(table, theory, nothing, nothing > 0, nothing, nothing, nothing, nothing)
    if table.incomparable:
        table.check_range()
        return replace(without_points, missing=table.incomparable)
    in_range, listed = table.counted_and_listed(theory)
    if not listed.size:
        return replace(without_points, missing="none in range")
    if listed.size * _points_in(theory) > _MOST_PAIRS:
        return replace(without_points, missing="it and the spectrum's tables have too many points together")
    x = data.x[listed]
    y = data.y[listed]
    counted = np.isin(listed, in_range)
    prediction, of_inputs = table.predict_with_columns(theory, x)
    own_error = np.zeros(x.size) if data.error is None else data.error[listed]
    error = np.hypot(own_error, y * sdev(data.scales()[1]))
    comparison = Comparison(
        table, theory, listed, counted, y, error, prediction, np.linalg.norm(of_inputs, axis=1)
    )
    if data.error is None:
        return replace(comparison, missing="no errors")
    table.check_errors(listed)
    calibration = _calibration_columns(theory, table, x, y)
    residuals = y - prediction
    comparison = replace(
        comparison, pulls=residuals / np.hypot(own_error, np.linalg.norm(calibration, axis=1))
    )
    if not counted.any():
        return replace(comparison, missing="none in range")

    try:
        of_data = Whitening([data.errors(in_range)]).with_columns(calibration[counted])
    except SingularCovariance:
        return replace(comparison, missing="singular covariance")
    with_inputs = of_data.with_columns(of_inputs[counted])
    with_truncation = with_inputs
    if theory.traits.is_series:
        with_truncation = with_inputs.with_columns(table.band(theory, x[counted], theory.order).columns())
    return replace(
        comparison,
        chi2=of_data.chi2(residuals[counted]),
        chi2_with_inputs=with_inputs.chi2(residuals[counted]),
        chi2_with_truncation=with_truncation.chi2(residuals[counted]),
    )


def compare_all(config: Config, tables: dict[str, MeasuredTable] | None = None) -> dict[str, Comparison]:
    comparisons = {}
    for name, table in (tables or read_tables(config)).items():
        with located(config.origin.locate(["data", name])):
            comparisons[name] = compare(config.theory, table)
    return comparisons


def prediction_lines(c: Comparison) -> Curves:
    """Return each order over the listed points and a little beyond, laid out as in `curves`."""
    table = c.table
    theory = c.theory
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
    if c.spans_decades:
        x = np.geomspace(lowest / 1.05, 1.05 * highest, 4 * points)
    else:
        x = np.linspace(left, highest + margin, points)
    lines = {"x": x}
    for order in orders_of(theory) if theory.traits.is_series else [theory.order]:
        values, columns = table.predict_with_columns(theory, x, order)
        lines |= {order: values, f"{order} error": np.linalg.norm(columns, axis=1)}
    if not theory.traits.is_series:
        return lines
    return lines | {TRUNCATION: np.abs(table.band(theory, x, theory.order).error)}


def comparison_columns(name: str, c: Comparison) -> dict[str, Any]:
    """Tabulate the points of one table beside the prediction."""
    count = c.listed.size
    nothing = [None] * count
    return {
        "data": [name] * count,
        "variable": [f"{c.table.data.variable} [{c.table.unit}]"] * count,
        "x": c.x,
        "unit": [MEASURED[str(c.table.entry.observable)][0]] * count,
        "measured": c.measured,
        "measured error": nothing if c.pulls is None else c.measured_error,
        "predicted": c.prediction,
        "predicted error": c.prediction_error,
        "pull": nothing if c.pulls is None else c.pulls,
        "in chi2": c.counted.astype(int),
        "factor on the prediction": [1 / c.table.fitted_scales[1]] * count,
    }


def with_points(comparisons: Mapping[str, Comparison]) -> dict[str, Comparison]:
    return {name: c for name, c in comparisons.items() if c.listed.size}
