"""ρ₄ by charge channel from the tree-level current, by a Gauss product rule over phase space.

This shares nothing with the three-loop cut, so the sum of the channels tests the whole chain. M = 1.
"""

import math
from functools import cache, lru_cache

import numpy as np
from numpy.polynomial import Chebyshev

from hvpapp.base.arrays import Array
from hvpapp.observables.common.channels import CHARGE_CHANNELS
from hvpapp.observables.kernels.quadrature import gauss_panels

# It covers the difference from much finer rules at every t.
RELATIVE_ERROR = 5e-5
# From this log(t/16) on, the shares of the channels are constant within that error.
_LAST_SHARE = 15.9


def channel_error(channel: str) -> float:
    """Return the relative error of R in a channel, if it is more than rounding."""
    if channel in CHARGE_CHANNELS:
        return RELATIVE_ERROR
    return 0.0


def rho4_channel(excess: Array, channel: str) -> Array:
    return np.array([_channels(x)[CHARGE_CHANNELS.index(channel)] if x > 0 else 0.0 for x in excess.tolist()])


def channel_share(excess: Array, channel: str) -> Array:
    """Return the share of a channel in ρ₄, interpolated in log(t/16): far cheaper for many points."""
    position = np.minimum(np.log1p(excess / 16), _LAST_SHARE)
    mixed = np.empty_like(position)
    for panel in np.unique(position.astype(int)).tolist():
        chosen = position.astype(int) == panel
        mixed[chosen] = _mixed_share(panel)(position[chosen])
    if channel == CHARGE_CHANNELS[0]:
        return mixed
    return 1 - mixed


@cache
def _mixed_share(panel: int) -> Chebyshev:
    def share(positions: Array) -> Array:
        mixed, charged = np.transpose([_channels(16 * math.expm1(x)) for x in positions])
        return np.asarray(mixed / (mixed + charged))

    return Chebyshev.interpolate(share, 5, (panel, panel + 1))


def _node_counts(excess: float) -> tuple[int, int, int]:
    """Return the numbers of nodes for the energy sharing, the polar angles and the azimuth.

    The propagators sharpen up to t ≈ 1e4.
    """
    level = min(math.ceil(0.7 * math.log1p(excess / 4)), 6)
    return 11 + level, 2 + 4 * level, min(3 + 2 * level, 8)


def _pair(mass_excess: Array, boost: Array, cosine: Array, azimuth: float) -> list[Array]:
    """Return the momenta (E, x, y, z) of two pions.

    Their invariant mass is 2 + mass_excess, and their sum is `boost` along z.
    """
    mass = 2 + mass_excess
    energy = np.hypot(mass, boost)
    k = np.sqrt(mass_excess * (4 + mass_excess)) / 2
    across = k * np.sqrt(1 - cosine**2)
    along = k * cosine / mass
    half = np.broadcast_arrays(energy / 2, 0 * along, 0 * along, boost / 2)
    relative = np.broadcast_arrays(
        boost * along, across * np.cos(azimuth), across * np.sin(azimuth), energy * along
    )
    return [np.array([h + sign * r for h, r in zip(half, relative, strict=True)]) for sign in (1, -1)]


@lru_cache(maxsize=4096)
def _channels(excess: float) -> tuple[float, float]:
    t = 16 + excess
    (shares, polars, azimuths) = _node_counts(excess)
    energy = math.sqrt(t)
    kinetic = excess / (energy + 4)

    # The kinetic energy is shared as the squares of a unit vector, which smooths all square-root edges.
    angle, angle_weight = gauss_panels(np.array([0, math.pi / 2]), shares)
    cosine, cosine_weight = gauss_panels(np.array([-1, 1]), polars)
    polar, share, cosine12, cosine34 = np.ix_(angle, angle, cosine, cosine)
    x = np.sin(polar) * np.cos(share)
    y = np.sin(polar) * np.sin(share)
    z = np.cos(polar)
    excess12 = kinetic * x**2
    excess34 = kinetic * y**2
    free = kinetic * z**2
    boost = np.sqrt(free * (2 * energy - free) * (t - (excess12 - excess34) ** 2)) / (2 * energy)

    # dΦ₄ = ds₁₂ ds₃₄/(2π)² × three two-body phase spaces.
    measure = 4 * kinetic**2 * x * y * z * np.sin(polar) * boost / (4 * math.pi * energy)
    for pair_excess in (excess12, excess34):
        measure = measure * np.sqrt(pair_excess * (4 + pair_excess)) / (8 * math.pi**2)
    for weight in np.ix_(angle_weight, angle_weight, cosine_weight / 2, cosine_weight / 2):
        measure = measure * weight
    measure *= 32 * math.pi**2 * (16 * math.pi**2) ** 2 / (6 * t * azimuths)

    sums = np.zeros(2)
    first_pair = _pair(excess12, boost, cosine12, 0.0)
    for azimuth in math.pi * (np.arange(azimuths) + 0.5) / azimuths:
        pions = [*first_pair, *_pair(excess34, -boost, cosine34, azimuth)]
        sums += [(measure * current**2).sum() for current in _currents(pions, energy)]
    # Identical pions weigh 1/2 a pair.
    return float(sums[0] / 2), float(sums[1] / 4)


def _currents(p: list[Array], energy: float) -> tuple[Array, Array]:
    """Return the spatial currents of both channels, in the rest frame of the photon."""
    poles = [2 * pion[1:] / ((2 * pion[0] - energy) * energy) for pion in p]

    def current(a: int, b: int, c: int, d: int) -> Array:
        vertex = 1 + 2 * (p[a][0] * p[b][0] - (p[a][1:] * p[b][1:]).sum(axis=0))
        return np.asarray(vertex * (poles[c] - poles[d]))

    neutral = current(0, 1, 2, 3)
    charged = current(0, 2, 1, 3) + current(0, 3, 1, 2) + current(1, 2, 0, 3) + current(1, 3, 0, 2)
    return neutral, charged
