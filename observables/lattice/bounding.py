"""A tail between two bounds: G falls no faster than its effective energy, and no slower than two pions."""

import math
from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.base.messages import Message, doubt
from hvpapp.observables.common.constants import HBAR_C
from hvpapp.observables.kernels.in_time import TimeKernel
from hvpapp.observables.lattice.correlator import WHOLE_A_MU, FoldedCorrelator
from hvpapp.observables.uncertainty.linearised import Linearised
from hvpapp.observables.uncertainty.numbers import Number, mean
from hvpapp.observables.uncertainty.shared_errors import TAIL, own_kind

# G is precise while it exceeds this many times its error. Earlier slices hold contact terms.
_PRECISE = 20
_FIRST_SLICE = 3
# The cut is the first at which the truncation error is at most this share of the statistical one.
_SHARE = 1 / 3


class Bounds(NamedTuple):
    """Both sums for each cut, with their statistical errors and that of their mean."""

    cuts: Array
    lower: Array
    upper: Array
    lower_error: Array
    upper_error: Array
    error: Array
    truncation: Array


class BoundingTail:
    """A tail that is the mean of two bounds.

    `lowest_level` is in GeV. Without a `start` in fm, the errors of the muon's a_μ choose the cut.
    """

    method = "bounding"

    def __init__(
        self, correlator: FoldedCorrelator, lowest_level: Number, start: Number | None = None
    ) -> None:
        if not correlator.errors.any():
            raise InputError("the correlator has no errors, so there is no noise to bound; remove the tail")
        self.correlator = correlator
        self._lowest = mean(lowest_level) * mean(correlator.spacing) / HBAR_C
        self._times = np.arange(correlator.end + 1)
        latest = correlator.last if start is None else correlator.slice_at(start)
        self.last_precise = last_precise(correlator, latest)
        self._effective = self._effective_energy()
        self._is_settled = True
        self.cut = latest if start is not None else self._chosen_cut()

    @property
    def energies(self) -> tuple[float, float]:
        """The lowest level and the effective energy, in GeV."""
        unit = HBAR_C / mean(self.correlator.spacing)
        return self._lowest * unit, self._effective * unit

    def _effective_energy(self) -> float:
        late = self.last_precise
        steps = _baseline(late)
        pair = [late - steps, late]
        energy, error = effective_energy(self.correlator, late)
        # Near T/2 a periodic correlator flattens, and so does the upper bound.
        slowest = float(-np.diff(self._log_slowest()[pair])[0]) / steps
        if energy + 3 * error < slowest * (1 - 1e-9) and late < self.correlator.end:
            unit = HBAR_C / mean(self.correlator.spacing)
            raise InputError(
                f"the lowest level of {self._lowest * unit:.3g} GeV lies above the effective energy of "
                f"{energy * unit:.3g} GeV, so the bounds cross; check lowest_level, L, the pion mass and "
                "the spacing"
            )
        return max(energy, 0.0)

    def _log_slowest(self) -> Array:
        """Return log φ up to a constant, with φ = cosh(E₀ (T/2 − t)) + 1, or e^(−E₀t) if not periodic."""
        extent = self.correlator.extent
        if extent is None or not self.correlator.is_periodic:
            return np.asarray(-self._lowest * self._times)
        half = self._lowest * (extent / 2 - self._times) / 2
        return np.asarray(2 * np.logaddexp(half, -half))

    def shapes(self, cut: int) -> tuple[Array, Array]:
        """Return the lower and the upper bound over G(cut), which are zero up to the cut."""
        beyond = self._times > cut
        slowest = self._log_slowest()
        with np.errstate(under="ignore"):
            lower = np.exp(-self._effective * np.maximum(self._times - cut, 0))
            upper = np.exp(np.minimum(slowest - slowest[cut], 0))
        return lower * beyond, upper * beyond

    def _size_at(self, cut: int) -> float:
        return float(max(self.correlator.means[cut], self.correlator.errors[cut]))

    def bounds(self, first: int, kernel: TimeKernel = WHOLE_A_MU) -> Bounds:
        """Sum both bounds for every cut from this one on."""
        correlator = self.correlator
        weights = correlator.weights(kernel, self._times.size)
        rows = []
        for cut in range(first, correlator.last + 1):
            tails = [weights @ shape for shape in self.shapes(cut)]
            slopes = np.tile(weights[: cut + 1], (3, 1))
            slopes[:, cut] += [*tails, np.mean(tails)]
            sums = slopes[:2] @ correlator.means[: cut + 1]
            variances = ((slopes @ correlator.covariance[: cut + 1, : cut + 1]) * slopes).sum(axis=1)
            rows.append([cut, *sums, *np.sqrt(variances), abs(tails[1] - tails[0]) / 2 * self._size_at(cut)])
        return Bounds(*np.transpose(rows))

    def _chosen_cut(self) -> int:
        bounds = self.bounds(self.last_precise)
        is_tight = bounds.truncation <= _SHARE * bounds.error
        self._is_settled = bool(is_tight.any())
        return int(bounds.cuts[is_tight.argmax() if self._is_settled else -1])

    def beyond_cut(self) -> Array:
        return np.asarray(sum(self.shapes(self.cut)) / 2 * self.correlator.means[self.cut])

    def doubts(self) -> list[Message]:
        if self._is_settled:
            return []
        return [doubt("the bounds of the tail have not met where the data end")]

    def window(self, kernel: TimeKernel) -> Linearised:
        correlator = self.correlator
        lower, upper = self.shapes(self.cut)
        weights = correlator.weights(kernel, self._times.size)
        values = correlator.values[self.cut] * ((lower + upper) / 2)
        values[: self.cut + 1] = correlator.values[: self.cut + 1]
        total = correlator.summed(kernel, values)
        tail = float(weights @ self.beyond_cut())
        # Its error is this ensemble's own, and the same in all its windows.
        kind = own_kind(TAIL, correlator.means)
        omitted = {kind: float(weights @ (upper - lower)) / 2 * self._size_at(self.cut)}
        total = total._replace(terms={"measured": total.value - tail, "tail": tail}, omitted=omitted)
        return total.noted(*self.doubts())

    def __str__(self) -> str:
        lowest, effective = self.energies
        return (
            f"bounded from {self.cut * mean(self.correlator.spacing):.3g} fm (t = {self.cut}), between the "
            f"lowest level {lowest:.3f} GeV and the effective energy {effective:.3f} GeV"
        )


def _baseline(last_precise: int) -> int:
    """Return the even number of slices over which the effective energy is taken. Fewer would bias it."""
    return 2 * max(1, last_precise // 8)


def last_precise(correlator: FoldedCorrelator, latest: int) -> int:
    is_noisy = correlator.means <= _PRECISE * correlator.errors
    noisy = np.flatnonzero(is_noisy[_FIRST_SLICE:])
    last = min(latest, _FIRST_SLICE + int(noisy[0]) - 1) if noisy.size else latest
    if last < _FIRST_SLICE or correlator.means[last - _baseline(last)] <= 0:
        raise InputError(
            f"the correlator has no precise stretch to bound its tail from: it must be positive and "
            f"above {_PRECISE} times its error at t = {_FIRST_SLICE}, with the cut no earlier"
        )
    return last


def effective_energy(correlator: FoldedCorrelator, late: int) -> tuple[float, float]:
    """Return E⋆ in lattice units over the last slices up to this one, and its error."""
    steps = _baseline(late)
    pair = [late - steps, late]
    values = correlator.means[pair]
    slopes = np.array([1, -1]) / (values * steps)
    variance = slopes @ correlator.covariance[np.ix_(pair, pair)] @ slopes
    return math.log(values[0] / values[1]) / steps, math.sqrt(max(variance, 0))
