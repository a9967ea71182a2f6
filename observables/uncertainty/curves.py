"""A function with the errors of its inputs, and its values at a user's points: as floats or as gvars."""

from collections.abc import Callable, Collection, Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from hvpapp.base.arrays import Array, chunks
from hvpapp.observables.uncertainty.arrays import ByInput, LinearisedArray
from hvpapp.observables.uncertainty.containers import ComplexGVar
from hvpapp.observables.uncertainty.gradients import compatible, is_derivative, with_gradients
from hvpapp.observables.uncertainty.numbers import mean
from hvpapp.observables.uncertainty.points import Points
from hvpapp.observables.uncertainty.propagation import (
    RELATIVE_STEP,
    Coefficients,
    central_values,
    slopes_by_arguments,
)

# Few enough points to stay in the cache.
_POINTS_AT_ONCE = 1 << 14


class Curve(NamedTuple):
    """A function of one variable.

    `at(x, with_slopes)` gives its values, and their slopes if those are asked for.
    """

    at: Callable[[Array, bool], LinearisedArray]
    # The names of the uncertain inputs that it depends on; `None` if it may depend on any.
    inputs: Collection[str] | None = None
    # How many of these points may be computed together.
    points_at_once: Callable[[Array], int] = lambda x: _POINTS_AT_ONCE

    @classmethod
    def of_formula(
        cls, coefficients: Coefficients, functions: Callable[..., Array], arguments: Mapping[str, Any]
    ) -> "Curve":
        """Make the curve Σₖ coefficientₖ × functionₖ, summed over all terms.

        `functions(x, with_slopes, **arguments)` gives [function, point]. Without slopes, it may leave out the
        last functions if their coefficients have no central value.
        """
        weights = coefficients.array.sum(axis=0).T

        def values(x: Array, with_slopes: bool, moved: Mapping[str, Any]) -> Array:
            rows = functions(x, with_slopes, **moved)
            return np.asarray(weights[0, : len(rows)] @ rows)

        def at(x: Array, with_slopes: bool) -> LinearisedArray:
            central = central_values(arguments)
            if not with_slopes:
                return LinearisedArray(values(x, False, central)[None])
            total, *slopes = weights @ functions(x, True, **central)
            by_input = [(*named, row) for named, row in zip(coefficients.inputs.items(), slopes, strict=True)]
            by_input += slopes_by_arguments(partial(values, x, True), arguments)
            return LinearisedArray(total[None], [ByInput(*each) for each in by_input])

        return cls(at, {*coefficients.inputs, *arguments})

    def evaluated(self, points: Points, *, errors: bool, is_complex: bool = False) -> Any:
        """Return floats, or with `errors` gvars, in the shape of the points."""
        parts = self._groups(points.values)
        if not errors:
            values = np.empty(points.values.size, complex if is_complex else float)
            for part in parts:
                computed = self.at(points.values[part], False).values
                values[part] = computed if is_complex else computed.real
            return points.shaped(values)
        real = [np.zeros(0)]
        imag = [np.zeros(0)]
        for group in map(points.part, parts):
            numbers = self.at(group.values, True)
            by_point = self._slopes_by_the_points(group)
            real.append(_as_gvars(numbers.real, by_point.real, group))
            if is_complex:
                imag.append(_as_gvars(numbers.imag, by_point.imag, group))
        if is_complex:
            return ComplexGVar(points.shaped(np.concatenate(real)), points.shaped(np.concatenate(imag)))
        return points.shaped(np.concatenate(real))

    def with_errors(self, x: Array) -> tuple[Array, Array]:
        """Return the real part and its standard deviation, without making a gvar for each point."""
        groups = (self.at(x[part], True).real for part in self._groups(x))
        values, errors = np.hstack([np.zeros((2, 0)), *([group.values, group.errors()] for group in groups)])
        return values, errors

    def with_columns(self, x: Array) -> tuple[Array, Array]:
        """Return the real part, and U with U Uᵀ its covariance."""
        numbers = self.at(x, True).real
        return numbers.values, numbers.columns()

    def _groups(self, x: Array) -> Iterator[slice]:
        return chunks(x.size, self.points_at_once(x) if x.size else 1)

    def _slopes_by_the_points(self, points: Points) -> Array:
        x = points.values
        if not points.has_gvars:
            return np.zeros(x.size)
        step = RELATIVE_STEP * np.where(x == 0, 1e-2, np.abs(x))
        return np.asarray((self.at(x + step, False).values - self.at(x - step, False).values) / (2 * step))


def _as_gvars(numbers: LinearisedArray, by_point: Array, points: Points) -> Array:
    inputs = [each.input for each in numbers.by_input]
    every_gvar = [*inputs, *points.gvars.values()]
    usable = compatible(dict(enumerate(every_gvar)))
    columns = [k for k in usable if k < len(inputs)]
    slopes = np.transpose([numbers.by_input[k].slopes for k in columns])
    gvars = with_gradients(numbers.values, slopes, [inputs[k] for k in columns])
    for k, (index, x) in enumerate(points.gvars.items(), start=len(inputs)):
        if k in usable:
            gvars = gvars.astype(object, copy=False)
            gvars[index] = gvars[index] + by_point[index] * (x - mean(x))
    # While a fitter takes derivatives, all other errors count as fixed.
    if not any(map(is_derivative, every_gvar)):
        for part in numbers.by_table:
            gvars = gvars + np.array(part.noise())
    return gvars
