"""How far the autocorrelation of a chain reaches, judged by a few windows of each correlator."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.observables.common.constants import LEPTON_MASSES
from hvpapp.observables.kernels.windows import WindowRule
from hvpapp.observables.lattice.chain import Fluctuations

# The edges in fm of the windows that are watched. Long distances are often far slower than short ones.
WATCHED = {"SD": (None, 0.4), "W": (0.4, 1.0), "1–2 fm": (1.0, 2.0), "2–3 fm": (2.0, 3.0)}
# By how many of its own errors a variance may still grow. Independent samples get more benefit of the doubt.
_GROWTH_FROM_ONE = 3
_GROWTH = 1.5
_ROUNDING = 1e-9
# A chain shows its autocorrelation if it has this many times τ_int.
_RELIABLE = 100
# Two chains fluctuate together if their correlation is this many times its error.
_TOGETHER = 5
_FEWEST_TO_COMPARE = 10
BLOCKS = 16
_FEWEST_FOR_BLOCKS = 64

# A replica, and a number in it.
Configuration = tuple[str, int]


def watched_weights(x0: Array) -> Array:
    """Return [time, window], which sums each watched window over the rising times x0 in fm."""
    return _watched_weights(tuple(x0.tolist()))


@lru_cache(maxsize=16)
def _watched_weights(times: tuple[float, ...]) -> Array:
    x0 = np.array(times)
    steps = np.diff(x0)
    shares = np.append(steps, 0) + np.append(0, steps) if steps.size else np.ones(1)
    rules = [WindowRule.of(LEPTON_MASSES["muon"], t0=t0, t1=t1, t_min=0.0) for t0, t1 in WATCHED.values()]
    return np.column_stack([shares / 2 * rule.weight(x0) for rule in rules])


def trial_widths(watched: Sequence[Fluctuations]) -> list[int]:
    """Return 1, 2, 4, … as far as any of them supports it."""
    return [2**k for k in range(max(sums.widest for sums in watched).bit_length())]


def error_of_blocks(shares: Array) -> float | None:
    """Return the error of a mean from plain blocks of its samples' δ, if there are enough."""
    if shares.size < _FEWEST_FOR_BLOCKS:
        return None
    blocks = np.array([block.sum() for block in np.array_split(shares, BLOCKS)])
    return math.sqrt(blocks @ blocks * BLOCKS / (BLOCKS - 1))


def error_of_growth(sums: Fluctuations, widths: Sequence[int]) -> Array:
    """Return [B, B′], the error of log[var(B′)/var(B)] for each B′ beyond B."""
    lost = np.array([sums.lost_share(width) for width in widths])
    return np.asarray(np.sqrt(1.5 * np.maximum(lost - lost[:, None], 0)))


def _is_level(sums: Fluctuations, widths: Sequence[int]) -> Array:
    """Mark the widths beyond which no variance grows by more than chance would make it."""
    variances = np.array([sums.variances(width) for width in widths])
    errors = error_of_growth(sums, widths)
    is_level = []
    for k, width in enumerate(widths):
        allowed = (_GROWTH_FROM_ONE if width == 1 else _GROWTH) * errors[k, k:] + _ROUNDING
        is_level.append((variances[k:] <= variances[k] * np.exp(allowed)[:, None]).all())
    return np.array(is_level)


class Width(NamedTuple):
    """The width B of the triangle, and whether the errors have stopped growing there."""

    size: int
    is_level: bool = True


def chosen_width(watched: Sequence[Fluctuations]) -> Width:
    widths = trial_widths(watched)
    first = widths[int(np.all([_is_level(sums, widths) for sums in watched], axis=0).argmax())]
    if first == 1:
        return Width(1)
    if first == widths[-1]:
        return Width(first, is_level=False)
    # Growth that hides in the noise is still growth.
    return Width(2 * first)


class History(NamedTuple):
    """The watched windows of one correlator along its chain, and the width that its errors have."""

    sums: Fluctuations
    width: int
    # What stands at each place, if the configurations have numbers.
    configurations: Sequence[Configuration] = ()

    def growth(self, width: int) -> Array:
        """Return the variance of each window at this width, over that for independent samples."""
        plain = self.sums.variances(1)
        return np.asarray(
            np.divide(self.sums.variances(width), plain, out=np.ones(plain.size), where=plain > 0)
        )

    @property
    def own_width(self) -> int:
        """The width at which it is smoothed, which is less than the ensemble's if it has few samples."""
        return min(self.width, self.sums.widest)

    @property
    def tau_int(self) -> float:
        """The integrated autocorrelation time of the slowest window, in places of the chain."""
        return float(self.growth(self.width).max() / 2)

    def is_too_short_for(self, tau_int: float) -> bool:
        return self.sums.samples < _RELIABLE * max(1, tau_int)


def _paired_places(first: History, second: History) -> tuple[Array, Array]:
    """Pair the places of two chains by their configurations, or if they share none, by their order."""
    places = {configuration: k for k, configuration in enumerate(second.configurations)}
    pairs = [(k, places[x]) for k, x in enumerate(first.configurations) if x in places]
    if not pairs:
        pairs = [(k, k) for k in range(min(first.sums.chain.size, second.sums.chain.size))]
    own, other = np.transpose(pairs)
    is_in_both = first.sums.is_measured[own] & second.sums.is_measured[other]
    return own[is_in_both], other[is_in_both]


def fluctuate_together(first: History, second: History) -> bool:
    """Say whether some window of two chains is more closely correlated than chance can explain."""
    own, other = _paired_places(first, second)
    independent = own.size / (2 * max(first.tau_int, second.tau_int, 0.5))
    if own.size < _FEWEST_TO_COMPARE or independent <= 3:
        return False
    x, y = first.sums.shares[own], second.sums.shares[other]
    norms = np.linalg.norm(x, axis=0) * np.linalg.norm(y, axis=0)
    correlations = np.abs((x * y).sum(axis=0))[norms > 0] / norms[norms > 0]
    # Fisher's artanh of a correlation has the variance 1/(N − 3).
    return bool((correlations > math.tanh(_TOGETHER / math.sqrt(independent - 3))).any())
