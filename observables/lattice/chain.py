"""Means over a Markov chain, and their covariance with its autocorrelation.

This is the Γ-method of Wolff (hep-lat/0306017) with Parzen's window. That window is a triangle convolved with
itself, so the covariance is DᵀD for fluctuations D that are smoothed by a triangle, and is always positive.
"""

from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array


class Chain(NamedTuple):
    """The places of an ensemble's configurations: so many for each replica, one replica after another."""

    lengths: tuple[int, ...]

    @property
    def size(self) -> int:
        return sum(self.lengths)

    def binned(self, size: int) -> tuple["Chain", Array]:
        """Return the chain of bins, and the bin of each place, or −1 if it is left over in its replica."""
        bins = []
        first = 0
        for length in self.lengths:
            count = length // size
            own = np.arange(length) // size
            bins.append(np.where(own < count, first + own, -1))
            first += count
        lengths = tuple(length // size for length in self.lengths if length >= size)
        return Chain(lengths), np.concatenate(bins)

    def smoothed(self, rows: Array, width: int) -> Array:
        """Convolve [place, …] with a triangle of unit norm, keeping what spills over each replica's ends."""
        if width == 1:
            return rows
        norm = np.sqrt(width * (2 * width**2 + 1) / 3)
        replicas = np.split(rows, np.cumsum(self.lengths)[:-1])
        return np.concatenate([_running_sum(_running_sum(x / norm, width), width) for x in replicas])


def _running_sum(rows: Array, width: int) -> Array:
    """Sum each stretch of so many rows that overlaps the array."""
    zeros = np.zeros((width, *rows.shape[1:]))
    totals = np.cumsum(np.concatenate([zeros, rows, zeros[1:]]), axis=0)
    return np.asarray(totals[width:] - totals[:-width])


class Fluctuations(NamedTuple):
    """The share δ of each place of a chain in the fluctuation of some means, as [place, mean]."""

    chain: Chain
    shares: Array
    is_measured: Array

    @property
    def samples(self) -> int:
        return int(self.is_measured.sum())

    def of_sums(self, weights: Array) -> "Fluctuations":
        """Go over to sums of the means, with the weights [mean, sum]."""
        return self._replace(shares=self.shares @ weights)

    def lost_share(self, width: int) -> float:
        """Return q, the share of a variance that is taken away when the mean is subtracted."""
        return float((self.chain.smoothed(self.is_measured / self.samples, width) ** 2).sum())

    def root(self, width: int) -> Array:
        """Return D. The covariance with any other means on this chain is Dᵀ times their D."""
        return np.asarray(self.chain.smoothed(self.shares, width) / np.sqrt(1 - self.lost_share(width)))

    def variances(self, width: int) -> Array:
        return np.asarray((self.root(width) ** 2).sum(axis=0))


def average(chain: Chain, places: Array, values: Array, factors: Array) -> tuple[Array, Fluctuations]:
    """Take the mean of [configuration, time] with reweighting factors. Those of one bin share a place."""
    weights = factors / factors.sum()
    mean = weights @ values
    shares = np.zeros((chain.size, values.shape[1]))
    np.add.at(shares, places, weights[:, None] * (values - mean))
    is_measured = np.zeros(chain.size, bool)
    is_measured[places] = True
    return mean, Fluctuations(chain, shares, is_measured)
