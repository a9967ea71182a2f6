"""What an energy contributes to G, at single times or summed over a rule, with and without a period."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.observables.common.constants import HBAR_C
from hvpapp.observables.common.kinematics import DECAY_FOLDS
from hvpapp.observables.kernels.quadrature import Sum
from hvpapp.observables.kernels.sums import LocatedRule, decays
from hvpapp.observables.volume.contour import Contour


@dataclass(frozen=True)
class Times:
    """A rule's nodes, or with no rule single times. It is hashable only as the former. `cut` is T/2 in fm."""

    rule: LocatedRule | None
    decay: float
    cut: float | None
    single: Any = None

    def nodes(self, count: int) -> Array:
        return np.asarray(self.rule.nodes(self.decay, count, self.cut)[0] if self.rule else self.single)

    def summed(self, kernel: Array, count: int) -> Sum:
        """Sum a kernel over the rule along its last axis, or leave it as it is for single times."""
        if self.rule is None:
            return Sum(kernel, np.abs(kernel))
        return Sum.of(kernel, self.rule.nodes(self.decay, count, self.cut)[1])


def _returning(energies: Array, T: float) -> Array:
    """Return the first energies of a contour. Further along it, nothing gets round the box."""
    return energies[: np.searchsorted(energies.real, energies[0].real + 2 * DECAY_FOLDS * HBAR_C / T)]


def kernel_at(contour: Contour, times: Times, count: int) -> Sum:
    """Return dE e^(−Ex₀) as [E, x₀]; with a period, dE cosh(E (T/2 − x₀))/sinh(ET/2), and 0 beyond T/2."""
    energies, steps = contour.nodes(count)
    x0 = times.nodes(count)
    kernel = decays(energies, x0)
    if times.cut is not None:
        T = 2 * times.cut
        slow = _returning(energies, T)
        inside = x0 <= times.cut
        kernel[: slow.size, inside] += decays(slow, T - x0[inside])
        kernel[: slow.size] /= 1 - decays(slow, np.array([T]))
        kernel[:, ~inside] = 0
    return times.summed(kernel * steps[:, None], count)


class _Exponentials:
    """e^(−Ex₀) as [E, x₀] at the nodes of a rule without a period, which all periods share."""

    def __init__(self, contour: Contour, times: Times, count: int) -> None:
        self.x0 = times.nodes(count)
        self.falling = decays(contour.nodes(count)[0], self.x0)
        self.moduli = np.abs(self.falling)

    @cached_property
    def rising(self) -> Array:
        """e^(Ex₀), wherever its inverse is not negligible."""
        inverse = np.zeros_like(self.falling)
        return np.asarray(np.divide(1, self.falling, out=inverse, where=self.moduli > 0))


_exponentials = lru_cache(maxsize=32)(_Exponentials)


@lru_cache(maxsize=256)
def kernel_over(contour: Contour, times: Times, count: int) -> Sum:
    """Do what `kernel_at` does for a rule, but take few new exponentials for a new period."""
    assert times.rule is not None
    energies, steps = contour.nodes(count)
    x0, weights = times.rule.nodes(times.decay, count, times.cut)
    known = _exponentials(contour, replace(times, cut=None), count)
    if times.cut is None:
        return Sum(steps * (known.falling @ weights), np.abs(steps) * (known.moduli @ np.abs(weights)))

    inside = x0 <= times.cut
    x0, weights = x0[inside], weights[inside]
    # The nodes are those without a period, up to the panel that holds the cut.
    length = min(x0.size, known.x0.size)
    shared = int(np.logical_and.accumulate(known.x0[:length] == x0[:length]).sum())
    values, sizes = Sum.of(decays(energies, x0[shared:]), weights[shared:])
    values += known.falling[:, :shared] @ weights[:shared]
    sizes += known.moduli[:, :shared] @ np.abs(weights[:shared])

    # From the far side of the box comes less than from the near one, so it adds little to the sizes.
    T = 2 * times.cut
    slow = _returning(energies, T)
    halfway = decays(slow, np.array([times.cut]))[:, 0]
    with np.errstate(under="ignore"):
        returned = halfway * (halfway * (known.rising[: slow.size, :shared] @ weights[:shared]))
        images = 1 / (1 - halfway**2)
    values[: slow.size] += returned + decays(slow, T - x0[shared:]) @ weights[shared:]
    values[: slow.size] *= images
    sizes[: slow.size] *= np.abs(images)
    return Sum(steps * values, np.abs(steps) * sizes)


def image_kernel(energies: Array, times: Times, count: int) -> Sum:
    """Return e^(−Ex₀) less the periodic kernel, without their cancellation."""
    assert times.cut is not None
    x0 = times.nodes(count)
    T = 2 * times.cut
    inside = x0 <= times.cut
    kernel = decays(energies, x0)
    round_trip = decays(energies, np.array([T]))
    kernel[:, inside] = (round_trip * kernel[:, inside] + decays(energies, T - x0[inside])) / (round_trip - 1)
    return times.summed(kernel, count)
