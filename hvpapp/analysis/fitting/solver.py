"""Minimise a problem with lsqfit's fitter, and turn the minimum into gvars.

The fitter gets residuals that are white already, and is called directly: `lsqfit.nonlinear_fit` would apply
an SVD cut, and whatever other defaults the user has set for fits of their own.
"""

import warnings
from typing import NamedTuple

import gvar
import lsqfit
import numpy as np

from hvpapp.analysis.fitting.problem import Problem
from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.observables.uncertainty.gradients import with_gradients
from hvpapp.observables.uncertainty.whitening import Whitening

_MAX_EVALUATIONS = 300
_MAX_ROUNDS = 30
# A fit has settled once a step would move it by less than this many standard deviations.
_SETTLED = 0.02
# A combination of inputs is free if the data see it this much less than the best one.
_DEGENERATE = 1e-7


class Minimum(NamedTuple):
    """Where a fit has ended.

    The parameters there; the residuals and their slopes are white.
    """

    values: Array
    residuals: Array
    slopes: Array
    whitening: Whitening

    @property
    def chi2(self) -> float:
        return float(self.residuals @ self.residuals)


def _descend(problem: Problem, whitening: Whitening, start: Array) -> Minimum:
    def residuals(x: Array) -> Array:
        if x.dtype == object:
            # The fitter asks for derivatives, and reads nothing else of these gvars.
            return with_gradients(
                np.zeros(problem.data.size), whitening(problem.slopes(gvar.mean(x))), list(x)
            )
        try:
            return whitening(problem.predicted(x) - problem.data)
        except InputError:
            # Where the model does not exist, the fitter is to take a shorter step.
            return np.full(problem.data.size, np.nan)

    with warnings.catch_warnings(action="ignore"):
        solution = lsqfit.scipy_least_squares(
            start,
            problem.data.size,
            residuals,
            tol=(1e-10, 1e-10, 1e-12),
            maxit=_MAX_EVALUATIONS,
            x_scale="jac",
        )
    return Minimum(solution.x, solution.f, solution.J, whitening)


def _check_constrained(names: list[str], slopes: Array, order: str) -> None:
    norms = np.linalg.norm(slopes, axis=0)
    unseen = [name for name, norm in zip(names, norms, strict=True) if norm == 0]
    if unseen:
        raise InputError(
            f"the data do not constrain {', '.join(unseen)} at order {order}; "
            "leave it out of the free inputs, or give it a prior by an error in the config"
        )
    padded = np.vstack([slopes / norms, np.zeros((len(names), len(names)))])
    _, sizes, directions = np.linalg.svd(padded, full_matrices=False)
    if sizes[-1] < _DEGENERATE * sizes[0]:
        tied = [name for name, part in zip(names, directions[-1], strict=True) if abs(part) > 0.01]
        raise InputError(
            f"the data do not constrain {' and '.join(tied)} separately; fix one, or give it a prior"
        )


def minimised(problem: Problem, start: Array) -> Minimum:
    """Find the minimum. The truncation error depends on the inputs, so this goes on until they stay put."""
    # A start at which the model does not exist is refused here, with its cause.
    problem.predicted(start)
    values = start
    assumed = start
    share = 1.0
    distance = np.inf
    for _ in range(_MAX_ROUNDS):
        minimum = _descend(problem, problem.whitening(assumed), values)
        values = minimum.values
        _check_constrained(list(problem.start), minimum.slopes, problem.fixed.order)
        gauss_newton_step = np.linalg.norm(np.linalg.qr(minimum.slopes)[0].T @ minimum.residuals)
        if not gauss_newton_step < _SETTLED:
            break
        before = distance
        distance = float(np.linalg.norm(minimum.slopes @ (values - assumed)))
        if not problem.fixed.traits.is_series or distance < _SETTLED:
            return minimum
        if distance > 0.9 * before:
            # Whole steps can swing to and fro.
            share /= 2
        assumed = assumed + share * (values - assumed)
    reached = ", ".join(f"{name} = {x:.4g}" for name, x in zip(problem.free, values, strict=False))
    raise InputError(
        f"the fit does not converge (it got to {reached}); start nearer the answer, free fewer inputs, "
        "or check the units and the range of the data"
    )


def parameters_at(problem: Problem, minimum: Minimum) -> Array:
    """Return the parameters as gvars, which stay correlated with the priors."""
    norms = np.linalg.norm(minimum.slopes, axis=0)
    by_residual = np.linalg.pinv(minimum.slopes / norms) / norms[:, None]
    # The errors of the data are known to nothing else, so a few unit gvars can stand for them.
    by_noise = np.linalg.qr((by_residual[:, : problem.points] * problem.extra_scatter()).T).R.T
    noise = gvar.gvar(np.zeros(by_noise.shape[1]), np.ones(by_noise.shape[1]))
    if not problem.priors:
        return with_gradients(minimum.values, by_noise, list(noise))
    by_prior = by_residual @ minimum.whitening(
        np.eye(problem.data.size, len(problem.priors), -problem.points)
    )
    return with_gradients(minimum.values, np.hstack([by_noise, by_prior]), [*noise, *problem.priors.values()])
