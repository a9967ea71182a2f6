"""A measured cross section, R or |F|² as a function of the energy, with its errors."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from hvpapp.base.arrays import Array
from hvpapp.base.messages import Message
from hvpapp.observables.common.constants import CHARGED_PION_MASS, MUON_PAIRS
from hvpapp.observables.common.span import Span
from hvpapp.observables.spectrum.noise import fluctuations
from hvpapp.observables.uncertainty.arrays import squared_lengths
from hvpapp.observables.uncertainty.gvar_type import GVar
from hvpapp.observables.uncertainty.whitening import Errors

THRESHOLD = 2 * CHARGED_PION_MASS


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

    They are constant between the `edges` if there are any, and else linear in √s between the points.
    """

    name: str
    observable: str
    energies: Array
    values: Array
    errors: Errors | None
    edges: Array | None = None
    # "all" for the inclusive R; `None` if the table ends before the two pions can be told from that.
    channel: str | None = None
    messages: tuple[Message, ...] = ()

    @property
    def knots(self) -> Array:
        """The energies between which it is smooth."""
        return self.energies if self.edges is None else self.edges

    @property
    def span(self) -> Span:
        return Span(float(self.knots[0]), float(self.knots[-1]))

    @cached_property
    def _merging(self) -> tuple[Array, Any]:
        """The distinct energies, and [energy, point], which averages the points at each by their errors."""
        distinct, groups = np.unique(self.energies, return_inverse=True)
        weights = np.ones(groups.size)
        if self.errors is not None:
            variances = self.errors.variances()
            weights = 1 / (variances / variances.max() + 1e-200)
        weights = weights / np.bincount(groups, weights)[groups]
        return distinct, csr_array((weights, (groups, np.arange(groups.size))))

    def shape(self, energy: Array, factors: Array) -> Any:
        """Return the sparse matrix [energy, point] that gives factors × R from the values."""
        rows = np.arange(energy.size)
        factors = factors * r_per_value(self.observable, energy)
        if self.edges is not None:
            bins = np.clip(np.searchsorted(self.edges, energy, side="right") - 1, 0, self.values.size - 1)
            return csr_array((factors, (rows, bins)), shape=(energy.size, self.values.size))
        distinct, merging = self._merging
        below = np.clip(np.searchsorted(distinct, energy) - 1, 0, distinct.size - 2)
        share = (energy - distinct[below]) / (distinct[below + 1] - distinct[below])
        entries = np.concatenate([factors * (1 - share), factors * share])
        places = (np.tile(rows, 2), np.concatenate([below, below + 1]))
        return csr_array((entries, places), shape=(energy.size, distinct.size)) @ merging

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
        """Return sums over the values, given as [sum, point], as vectors along the unit gvars."""
        return slopes @ self._root

    def variances(self, slopes: Any) -> Array:
        return squared_lengths(self.along_units(slopes))

    def noise(self, slopes: Any) -> list[GVar]:
        """Return the fluctuation of each such sum, as gvars of mean zero."""
        return fluctuations(self._identity, csr_array(self.along_units(slopes)))
