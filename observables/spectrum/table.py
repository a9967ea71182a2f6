"""A measured cross section, R or |F|² as a function of the energy, with its errors."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from hvpapp.base.arrays import Array
from hvpapp.base.messages import Message
from hvpapp.observables.common.channels import TWO_PION_CHANNELS, channel_of
from hvpapp.observables.common.constants import CHARGED_PION_MASS, MUON_PAIRS
from hvpapp.observables.common.span import EVERYWHERE, SLACK, Span
from hvpapp.observables.spectrum import scans
from hvpapp.observables.spectrum.noise import fluctuations
from hvpapp.observables.uncertainty.arrays import ByInput, squared_lengths
from hvpapp.observables.uncertainty.gvar_type import GVar
from hvpapp.observables.uncertainty.shared_errors import SharedError
from hvpapp.observables.uncertainty.whitening import Errors

THRESHOLD = 2 * CHARGED_PION_MASS
_ON_AN_EDGE = 10 * SLACK


def r_per_value(observable: str, energy: Array) -> Array:
    """Return the factor that turns a published quantity into R."""
    if observable == "cross_section":
        return np.asarray(energy**2 / MUON_PAIRS)
    if observable == "form_factor_squared":
        return np.asarray(np.maximum(1 - (THRESHOLD / energy) ** 2, 0) ** 1.5 / 4)
    return np.ones_like(energy)


def _root_of(covariance: Array) -> Array:
    try:
        return np.asarray(np.linalg.cholesky(covariance))
    except np.linalg.LinAlgError:
        # Rounding may have left a published matrix slightly negative.
        eigenvalues, vectors = np.linalg.eigh(covariance)
        return np.asarray((vectors * np.sqrt(np.maximum(eigenvalues, 0))) @ vectors.T)


@dataclass(frozen=True, eq=False)
class Table:
    """Bare values with final-state radiation, at rising energies in GeV.

    They are constant within the `bins` if there are any, which are [point, side]. Otherwise they are linear
    in √s between the points, times the bends of any channel but two pions and the whole R.
    """

    name: str
    observable: str
    energies: Array
    values: Array
    # Without those that it shares with other tables.
    errors: Errors | None
    bins: Array | None = None
    # `None` if it has no name.
    channel: str | None = None
    # It counts as two pions, but ends before those can be told from the whole R.
    may_be_inclusive: bool = False
    # Relative errors, each with the unit gvar that it shares with other tables.
    shared_errors: tuple[SharedError, ...] = ()
    messages: tuple[Message, ...] = ()
    # It covers nothing outside these energies.
    limits: Span = EVERYWHERE

    @cached_property
    def knots(self) -> Array:
        """The energies between which it is smooth."""
        return np.unique(self.energies if self.bins is None else self.bins)

    @property
    def span(self) -> Span:
        return Span(
            max(float(self.knots[0]), self.limits.lowest), min(float(self.knots[-1]), self.limits.highest)
        )

    @property
    def is_used(self) -> Array:
        """For each point, whether it lies within the limits, or its bin reaches into them."""
        lowest, highest = self.limits
        if self.bins is not None:
            return np.asarray(
                (self.bins[:, 1] > lowest * (1 + SLACK)) & (self.bins[:, 0] < highest * (1 - SLACK))
            )
        return np.asarray((self.energies >= lowest * (1 - SLACK)) & (self.energies <= highest * (1 + SLACK)))

    def bin_at(self, energy: float) -> Span | None:
        """Return the bin that has this energy inside it, and not on its edge."""
        if self.bins is None:
            return None
        lowest, highest = self.bins[max(int(np.searchsorted(self.bins[:, 0], energy)) - 1, 0)].tolist()
        is_inside = lowest * (1 + _ON_AN_EDGE) < energy < highest * (1 - _ON_AN_EDGE)
        return Span(lowest, highest) if is_inside else None

    @cached_property
    def _is_hole(self) -> Array:
        """For each step between two knots, whether the table covers nothing there."""
        if self.bins is not None:
            return ~np.isin(self.knots[:-1], self.bins[:, 0])
        if self.channel and channel_of(self.channel).holds_a_peak:
            return scans.holes(self.knots)
        return np.zeros(self.knots.size - 1, bool)

    @cached_property
    def stretches(self) -> list[Span]:
        """The ranges that it covers, between its holes."""
        runs = (Span(*self.knots[[x.start, x.stop - 1]].tolist()) for x in scans.runs_of(~self._is_hole))
        return [part for run in runs if (part := run.within(self.limits))]

    @cached_property
    def own_variances(self) -> Array:
        """The variance of each point, without the errors that it shares with other points."""
        if self.errors is None:
            return np.zeros(self.values.size)
        return Errors.unshared(self.errors.own).variances()

    @cached_property
    def _bends(self) -> scans.Bends | None:
        if self.bins is not None or self.channel in TWO_PION_CHANNELS:
            return None
        energies, merging = self._merging
        errors = np.sqrt((merging * merging) @ self.own_variances)
        return scans.Bends(energies, merging @ self.values, errors, self._is_hole)

    @cached_property
    def _merging(self) -> tuple[Array, Any]:
        """The distinct energies, and [energy, point], which averages the points at each by their errors."""
        distinct, groups = np.unique(self.energies, return_inverse=True)
        weights = np.ones(groups.size)
        if self.errors is not None:
            variances = self.point_variances
            weights = 1 / (variances / variances.max() + 1e-200)
        weights = weights / np.bincount(groups, weights)[groups]
        return distinct, csr_array((weights, (groups, np.arange(groups.size))))

    @property
    def point_variances(self) -> Array:
        own = 0 if self.errors is None else self.errors.variances()
        return np.asarray(own + sum(error.size**2 for error in self.shared_errors) * self.values**2)

    def _steps_at(self, energy: Array) -> tuple[Array, Array]:
        """Return the step between two points in which each energy lies, and the share of the way along it."""
        knots = self.knots
        below = np.clip(np.searchsorted(knots, energy) - 1, 0, knots.size - 2)
        return below, (energy - knots[below]) / (knots[below + 1] - knots[below])

    def shape(self, energy: Array, factors: Array) -> Any:
        """Return the sparse [energy, point] that gives factors × R from the values, in its stretches."""
        rows = np.arange(energy.size)
        factors = factors * r_per_value(self.observable, energy)
        if self.bins is not None:
            bins = np.maximum(np.searchsorted(self.bins[:, 0], energy, side="right") - 1, 0)
            return csr_array((factors, (rows, bins)), shape=(energy.size, self.values.size))
        distinct, merging = self._merging
        below, share = self._steps_at(energy)
        if self._bends:
            factors = factors * self._bends.at(below, share)
        entries = np.column_stack([factors * (1 - share), factors * share]).ravel()
        columns = np.column_stack([below, below + 1]).ravel()
        starts = np.arange(0, entries.size + 1, 2)
        lines = csr_array((entries, columns, starts), shape=(energy.size, distinct.size))
        if distinct.size == self.values.size:
            return lines
        return lines @ merging

    def bend_in(self, energy: Array, r: Array) -> Array:
        """Return the part of these values of its R that straight lines between the points would lack."""
        if self._bends is None:
            return np.zeros(energy.size)
        return np.asarray(r * (1 - 1 / self._bends.at(*self._steps_at(energy))))

    @cached_property
    def _root(self) -> Any:
        """The matrix [point, unit gvar] whose square is the covariance. It is sparse unless that is dense."""
        assert self.errors is not None
        own, shared = self.errors
        if own.ndim == 2:
            return np.hstack([_root_of(own), shared])
        points, columns = np.nonzero(shared)
        entries = np.concatenate([np.sqrt(own), shared[points, columns]])
        diagonal = np.arange(own.size)
        places = (np.concatenate([diagonal, points]), np.concatenate([diagonal, own.size + columns]))
        return csr_array((entries, places), shape=(own.size, own.size + shared.shape[1]))

    @cached_property
    def _identity(self) -> str:
        """A table of the same name and numbers is the same measurement, in whatever config or process."""
        content = b"".join(np.ascontiguousarray(x).tobytes() for x in (self.energies, self.values))
        return f"{self.name} {self._root.shape} {hashlib.sha256(content).hexdigest()}"

    def along_units(self, slopes: Any) -> Any:
        """Return sums over the values, given as [sum, point], as vectors along its own unit gvars."""
        return slopes @ self._root

    def by_shared_errors(self, slopes: Any) -> list[ByInput]:
        return [ByInput(x.name, x.unit, x.size * (slopes @ self.values)) for x in self.shared_errors]

    def variances(self, slopes: Any) -> Array:
        """Return the variance of each sum, from its own errors and the shared ones."""
        shared = sum(part.slopes**2 for part in self.by_shared_errors(slopes))
        return np.asarray(squared_lengths(self.along_units(slopes)) + shared)

    def noise(self, slopes: Any) -> list[GVar]:
        """Return the fluctuation of each such sum, as gvars of mean zero."""
        return fluctuations(self._identity, self.along_units(slopes))
