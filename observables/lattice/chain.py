"""Means over a Markov chain, and their covariance with its autocorrelation.

This is the Γ-method of Wolff (hep-lat/0306017) with Parzen's window. That window is a triangle convolved with
itself, so the covariance is DᵀD for fluctuations D that are smoothed by a triangle, and is always positive.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from hvpapp.base.arrays import Array

LARGEST_LOST_SHARE = 1 / 4
_FEWEST_WIDTHS_IN_A_CHAIN = 6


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

    def centred(self, smoothed: Array, width: int, wider: int) -> Array:
        """Add zeros to rows of one width, so that they line up with those of a wider one."""
        if wider == width:
            return smoothed
        replicas = np.split(smoothed, np.cumsum(np.add(self.lengths, 2 * (width - 1)))[:-1])
        zeros = np.zeros((wider - width, *smoothed.shape[1:]))
        return np.concatenate([part for rows in replicas for part in (zeros, rows, zeros)])


def _running_sum(rows: Array, width: int) -> Array:
    """Sum each stretch of so many rows that overlaps the array."""
    zeros = np.zeros((width, *rows.shape[1:]))
    totals = np.cumsum(np.concatenate([zeros, rows, zeros[1:]]), axis=0)
    return np.asarray(totals[width:] - totals[:-width])


@dataclass(frozen=True, eq=False)
class Fluctuations:
    """The share δ of each place of a chain in the fluctuation of some means, as [place, mean]."""

    chain: Chain
    shares: Array
    is_measured: Array
    # The largest width at which it is smoothed, if that is not the widest that it supports.
    limit: int | None = None

    @property
    def samples(self) -> int:
        return int(self.is_measured.sum())

    def of_sums(self, weights: Array) -> Self:
        """Go over to sums of the means, with the weights [mean, sum]."""
        return replace(self, shares=self.shares @ weights)

    def lost_at(self, width: int) -> float:
        """Return q, the share of a variance that is taken away when the mean is subtracted."""
        return float((self.chain.smoothed(self.is_measured / self.samples, width) ** 2).sum())

    @cached_property
    def widest(self) -> int:
        """The last of 1, 2, 4, … that its configurations support. At a larger width, it keeps this one."""
        if self.limit:
            return self.limit
        width = 1
        while 2 * width <= self.chain.size / _FEWEST_WIDTHS_IN_A_CHAIN:
            if self.lost_at(2 * width) > LARGEST_LOST_SHARE:
                break
            width *= 2
        return width

    def lost_share(self, width: int) -> float:
        """Return the q that it has in an ensemble of this width."""
        return self.lost_at(min(width, self.widest))

    def root(self, width: int) -> Array:
        """Return D. The covariance with any other means on this chain is Dᵀ times their D."""
        own = min(width, self.widest)
        smoothed = self.chain.smoothed(self.shares, own) / np.sqrt(1 - self.lost_at(own))
        return self.chain.centred(smoothed, own, width)

    def variances(self, width: int) -> Array:
        return np.asarray((self.root(width) ** 2).sum(axis=0))


@dataclass(frozen=True, eq=False)
class SumOfTerms(Fluctuations):
    """The fluctuations of a sum whose terms each have their own configurations, and are smoothed apart."""

    terms: Sequence[Fluctuations] = ()

    @cached_property
    def widest(self) -> int:
        return max(term.widest for term in self.terms)

    def lost_share(self, width: int) -> float:
        return max(term.lost_share(width) for term in self.terms)

    def root(self, width: int) -> Array:
        return np.asarray(sum(term.root(width) for term in self.terms))


def added(terms: Sequence[Fluctuations]) -> Fluctuations:
    if len(terms) == 1:
        return terms[0]
    shares = np.sum([term.shares for term in terms], axis=0)
    is_measured = np.any([term.is_measured for term in terms], axis=0)
    return SumOfTerms(terms[0].chain, shares, np.asarray(is_measured), terms=terms)


def shares_of(values: Array, factors: Array) -> tuple[Array, Array]:
    """Return the reweighted mean of [configuration, time], and each configuration's share δ."""
    weights = factors / factors.sum()
    mean = weights @ values
    return mean, weights[:, None] * (values - mean)


def average(chain: Chain, places: Array, values: Array, factors: Array) -> tuple[Array, Fluctuations]:
    """Take the mean of [configuration, time] with reweighting factors. Those of one bin share a place."""
    mean, of_samples = shares_of(values, factors)
    shares = np.zeros((chain.size, values.shape[1]))
    np.add.at(shares, places, of_samples)
    is_measured = np.zeros(chain.size, bool)
    is_measured[places] = True
    return mean, Fluctuations(chain, shares, is_measured)
