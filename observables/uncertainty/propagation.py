"""Join the couplings with the LEC-free functions, and carry the errors of the inputs through.

Derivatives by the couplings are exact. Those of the functions, by the masses and cutoffs, are differences.
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from hvpapp.base.arrays import Array, chunks
from hvpapp.base.errors import InputError
from hvpapp.observables.chiral.amplitude import ORDERS, Orders, form_factor
from hvpapp.observables.chiral.couplings import (
    Parameters,
    stepped_couplings,
    uncertain_inputs,
    value_and_gradient,
)
from hvpapp.observables.chiral.linear_form import linear_form
from hvpapp.observables.kernels.quadrature import Estimate
from hvpapp.observables.uncertainty.numbers import Number, compatible, is_uncertain, mean, with_gradients
from hvpapp.observables.uncertainty.result import Result, judge

Formula = Callable[..., Orders]

_RELATIVE_STEP = 1e-6
# Below this, variances underflow.
_SMALLEST = 1e-145


class ComplexGVar(NamedTuple):
    """Correlated gvars for both parts, since a gvar cannot be complex."""

    real: Any
    imag: Any


def _slope(function: Callable[[float], Array], x: float) -> Array:
    step = _RELATIVE_STEP * x or _RELATIVE_STEP
    return np.asarray((function(x + step) - function(x - step)) / (2 * step))


class Propagator:
    def __init__(self, parameters: Parameters, orders: int, factor: float) -> None:
        self._mass = mean(parameters.mass)
        self._inputs = uncertain_inputs(parameters)
        self._couplings = stepped_couplings(parameters, orders)
        self._factor = factor
        self._cache: dict[Formula, Array] = {}

    def _coefficients(self, formula: Formula) -> Array:
        """[order, function, value and derivatives]."""
        if formula not in self._cache:
            # The normalisation belongs to the current correlator, not to the pion's form factor.
            factor = 1 if formula is form_factor else self._factor
            stepped = linear_form(formula).coefficients(self._couplings)
            self._cache[formula] = value_and_gradient(stepped) * factor
        return self._cache[formula]

    def pointwise(
        self,
        formula: Formula,
        functions: Callable[[Array, float], Array],
        points: Array,
        *,
        orders: int,
        errors: bool,
        is_complex: bool = False,
    ) -> Any:
        """The sum of the first orders at each point; `functions(points, mass)` are the LEC-free ones."""
        coefficients = self._coefficients(formula)[:orders].sum(axis=0).T
        coefficients = coefficients if errors else coefficients[:1]
        flat = points.reshape(-1)
        rows = np.empty((len(coefficients), flat.size), complex if is_complex else float)
        for part in chunks(flat.size):
            block = coefficients @ functions(flat[part], self._mass)
            if errors and "mass" in self._inputs:
                slope = coefficients[0] @ _slope(partial(functions, flat[part]), self._mass)
                block = block.astype(slope.dtype, copy=False)
                block[1 + list(self._inputs).index("mass")] += slope
            rows[:, part] = block if is_complex else block.real
        if not errors:
            return rows[0].reshape(points.shape)[()]

        def gvars(part: Array) -> Any:
            return with_gradients(part[0], part[1:].T, list(self._inputs.values())).reshape(points.shape)[()]

        return ComplexGVar(gvars(rows.real), gvars(rows.imag)) if is_complex else gvars(rows)

    def result(
        self,
        formula: Formula,
        estimate: Callable[..., Estimate],
        arguments: Mapping[str, Number | None],
        *,
        orders: int,
        unit: str = "",
        energy: float = 0,
        contact: str | None = None,
    ) -> Result:
        """One observable; `estimate` takes the central values of the arguments, in their order."""
        central = {name: None if value is None else mean(value) for name, value in arguments.items()}
        values, errors = estimate(*central.values())
        if not np.isfinite(values).all():
            raise InputError("the result is beyond the range of double precision for these inputs")
        coefficients = self._coefficients(formula)[:orders]
        by_order = values @ coefficients
        terms = by_order[:, 0].tolist()

        inputs = dict(self._inputs)
        gradient = dict(zip(inputs, by_order[:, 1:].sum(axis=0).tolist(), strict=True))

        def moved(name: str, x: float) -> Array:
            return estimate(*(central | {name: x}).values()).values

        for name, value in arguments.items():
            if is_uncertain(value):
                slope = _slope(partial(moved, name), mean(value))
                gradient[name] = gradient.get(name, 0.0) + float((coefficients[..., 0] @ slope).sum())
                inputs[name] = value

        total, inputs = sum(terms), compatible(inputs)
        slopes = np.array([[gradient[name] for name in inputs]])
        (uncertain,) = with_gradients(np.array([total]), slopes, list(inputs.values())).tolist()
        error = uncertain.sdev if inputs else 0.0
        if not np.isfinite([total, error]).all() or 0 < abs(total) < _SMALLEST:
            raise InputError(
                "the result or its variance is beyond the range of double precision for these inputs"
            )
        verdict = judge(terms, mass=self._mass, energy=energy, contact=contact)
        return Result(
            value=total,
            unit=unit,
            orders=dict(zip(ORDERS, terms, strict=False)),
            error=error,
            budget={name: abs(gradient[name]) * value.sdev for name, value in inputs.items()},
            numerical_error=float((np.abs(coefficients[..., 0]) @ errors).sum()),
            gvar=uncertain,
            **verdict._asdict(),
        )
