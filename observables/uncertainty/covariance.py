"""Covariances and correlations of gvars."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import gvar
import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.observables.uncertainty.gradients import derivatives_of, from_derivatives
from hvpapp.observables.uncertainty.gvar_type import GVar
from hvpapp.observables.uncertainty.numbers import is_uncertain
from hvpapp.observables.uncertainty.transport import without_families

# A correlation matrix may fall this far below zero by rounding alone.
_ROUNDED_EIGENVALUE = -1e-9


def _slopes(derivatives: Sequence[Mapping[int, float]]) -> tuple[list[int], Array]:
    """Return the indices of all primaries, and the derivatives as [value, primary]."""
    indices = sorted(set().union(*derivatives))
    slopes = np.zeros((len(derivatives), len(indices)))
    in_order = np.array(indices, int)
    for row, own in zip(slopes, derivatives, strict=True):
        row[np.searchsorted(in_order, list(own))] = list(own.values())
    return indices, slopes


def covariance_of(values: Any) -> Array:
    """Return the covariance matrix of a sequence of gvars, floats or both.

    gvar.evalcov takes ten times as long for hundreds of results from correlated samples.
    """
    if not len(values):
        return np.zeros((0, 0))
    rests, units = zip(*map(without_families, np.asarray(values) + gvar.gvar(0.0, 0.0)), strict=True)
    _, by_units = _slopes(units)
    indices, slopes = _slopes([derivatives_of(x) for x in rests])
    primaries = [from_derivatives(0.0, {index: 1.0}, rests[0].cov) for index in indices]
    (independent, sdevs), *blocks = gvar.evalcov_blocks(primaries, compress=True)
    columns = np.hstack([by_units, slopes[:, independent] * sdevs])
    covariance = columns @ columns.T
    for members, block in blocks:
        covariance += slopes[:, members] @ block @ slopes[:, members].T
    return np.asarray((covariance + covariance.T) / 2)


def correlation_of(gvars: Sequence[GVar]) -> Array:
    """Return the correlation matrix of a few gvars.

    Unlike gvar.evalcorr, it takes the same time however many others exist.
    """
    units = [x / (x.sdev or 1) for x in gvars]
    matrix = np.eye(len(units))
    for i, j in combinations(range(len(units)), 2):
        # var(x + εy) − var(x − εy) = 4ε cov(x, y). With a small ε both stay positive even if the covariance
        # is not, which matters because gvar gives only the modulus of a variance.
        small = units[j] / 1024
        matrix[i, j] = matrix[j, i] = 256 * ((units[i] + small).var - (units[i] - small).var)
    return matrix


def check_positive(gvars: Mapping[str, GVar]) -> None:
    """Refuse gvars whose covariance is not positive, which gvar itself accepts."""
    if len(gvars) < 2:
        return
    correlation = correlation_of(list(gvars.values()))
    lowest = np.linalg.eigvalsh(np.nan_to_num(correlation, nan=2))[0]
    if not lowest >= _ROUNDED_EIGENVALUE:
        names = [name for name, row in zip(gvars, correlation, strict=True) if np.count_nonzero(row) > 1]
        raise InputError(
            f"the covariance of {', '.join(names)} is not positive (eigenvalue {lowest:.2g}); "
            "check the signs and sizes of the correlations"
        )


def columns_of(values: Array) -> Array:
    """Return U with U Uᵀ the covariance of many floats or gvars that are made of few primaries.

    This takes time in proportion to their number, where the covariance itself takes its square.
    """
    indices, slopes = _slopes([derivatives_of(x) if is_uncertain(x) else {} for x in values])
    if not indices:
        return np.zeros((len(values), 0))
    covariance = next(x.cov for x in values if is_uncertain(x))
    primaries = [from_derivatives(0.0, {index: 1.0}, covariance) for index in indices]
    eigenvalues, vectors = np.linalg.eigh(correlation_of(primaries))
    root = vectors * np.sqrt(np.maximum(eigenvalues, 0))
    return np.asarray((slopes * [x.sdev for x in primaries]) @ root)
