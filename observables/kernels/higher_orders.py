"""The hadronic a_μ at NLO and NNLO in QED, as functions of H(Q²) = Δα_had(−Q²) and as weights on R.

The classes are named as in arXiv:1403.6400. The spacelike kernel of class 4a is that of arXiv:2112.05704.
"""

import math
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from flint import arb

from hvpapp.base.arrays import Array
from hvpapp.integrals.arithmetic.balls import working_bits
from hvpapp.observables.common.constants import ALPHA, LEPTON_MASSES
from hvpapp.observables.kernels.leptons import lepton_loop
from hvpapp.observables.kernels.quadrature import gauss_panels, gauss_rule

_A = ALPHA / math.pi
# The trapezoid rule in log(x/y) converges exponentially; with these nodes, to 1e-11.
_STEP = 0.35
_LOGITS = np.arange(-14, 48, _STEP)
# κ loses up to 210 bits at the last node.
_BITS = 320
# Panels in −log t for the double integral of class 6c.
_EDGES_6C = np.arange(0, 33, 2.0)
_NODES_6C = 13

# The expansions of three NNLO kernels in r = m²/s: Σ C[n − 1][k] rⁿ logᵏr.
NNLO_EXPANSIONS = {
    "6a": [
        [18.132764004, 11.801109291, 4.9861111111, 0],
        [77.112896876, 51.419694644, 11.795235339, -1.4633487654],
        [348.67734953, 258.79338441, 33.857582562, -0.54146604938],
        [1646.8101583, 1259.1845813, 149.87923958, 12.28466821],
    ],
    "6b": [
        [29.880234555, 11.227064278, -0.60185185185, 0],
        [88.656340749, 68.177338958, -2.1135591204, 0.13580246914],
        [299.23089355, 279.54065597, 11.728131069, -0.11388888889],
        [1164.2478792, 1142.8083507, 130.98147935, -4.225],
    ],
    "6bll": [
        [8.1235523221, -5.1908850151, 2.25, 0],
        [4.2555834666, 1.5664814065, 3.2788108004, 0.049347630893],
        [14.333740097, 14.245254367, 7.5800786575, 0.28464277528],
        [53.54701394, 57.813755147, 20.939353484, 1.1246015245],
    ],
}


class QedClass(NamedTuple):
    """One class of diagrams: its value, and its derivatives by H at each node."""

    value: float
    slopes: Array


def kappa(logit: float) -> float:
    """Return the kernel of class 4a at x = 1/(1 + e^(−logit))."""
    with working_bits(_BITS):
        y = 1 / (1 + arb(logit).exp())
        x = 1 - y

        def polynomial(*coefficients: int) -> arb:
            return sum(c * y**n for n, c in enumerate(coefficients))

        log_x = x.log()
        log_y = y.log()
        log_sum = (1 + y).log()
        dilogarithms = 2 * y.polylog(2) + 4 * (-y).polylog(2) + log_y * (log_x + 2 * log_sum)
        b = (
            y * polynomial(78, -99, -57, 86, 124, 37, 23) / (6 * x * (1 + y) ** 2)
            - x * polynomial(6, -8, 7, 1) * log_x
            - polynomial(7, -8, 0, 8, -7) * log_sum
            - y * polynomial(6, -13, 0, 15, 4, -21, -78, 11, 12) * log_y / (x**2 * (1 + y) ** 3)
            + 2 * polynomial(3, -5, 7, -5, 3) * dilogarithms
        )
        return float((1 + y) * b / (6 * x * y**3))


class Nodes(NamedTuple):
    """The rule for ∫₀¹dx, with y = 1 − x and q = Q²/m² = x²/y."""

    y: Array
    q: Array
    weights: Array
    kappa: Array


@cache
def nodes() -> Nodes:
    x = 1 / (1 + np.exp(-_LOGITS))
    y = 1 / (1 + np.exp(_LOGITS))
    return Nodes(y, x**2 / y, _STEP * x * y, np.array([kappa(logit) for logit in _LOGITS.tolist()]))


@cache
def _double_integral() -> tuple[Array, Array]:
    """Return nodes q = 1/t, and M with ∫dt ∫du p(u) H(m²/t) H(m²/(tu)) = H M H."""
    pi2 = math.pi**2
    p = np.array([24 * (435 - 44 * pi2), 988 * pi2 - 9765, 1855 - 188 * pi2, 0]) / (2 * (32 * pi2 - 315))

    def inner_weight(distance: Array) -> Array:
        u = np.exp(-np.abs(distance))
        return np.asarray(u * np.polyval(p, u))

    logs, weights = gauss_panels(_EDGES_6C, _NODES_6C)
    panel = np.arange(logs.size) // _NODES_6C
    inner = np.where(panel > panel[:, None], weights * inner_weight(logs - logs[:, None]), 0)
    # Within its own panel, the inner integral starts at the node; there H is interpolated.
    legendre = np.polynomial.legendre.legvander
    to_legendre = np.linalg.inv(legendre(gauss_rule(_NODES_6C)[0], _NODES_6C - 1))
    for n, (start, end) in enumerate(pairwise(_EDGES_6C)):
        for i in np.flatnonzero(panel == n):
            fine, fine_weights = gauss_panels(np.array([logs[i], end]), _NODES_6C + 6)
            basis = legendre((2 * fine - start - end) / (end - start), _NODES_6C - 1) @ to_legendre
            inner[i, panel == n] = (fine_weights * inner_weight(fine - logs[i])) @ basis
    return np.exp(logs), (weights * np.exp(-logs))[:, None] * inner


def momenta(order: str, mass: float) -> Array:
    """Return the Q² at which the classes of an order need H."""
    if order == "NLO":
        return mass**2 * nodes().q
    return np.asarray(mass**2 * np.concatenate([nodes().q, _double_integral()[0]]))


def _power(weights: Array, h: Array, power: int) -> QedClass:
    return QedClass(float(weights @ h**power), power * weights * h ** (power - 1))


def nlo_classes(h: Array, lepton: str, mass: float) -> dict[str, QedClass]:
    """Return 4a, 4b and 4c, from H at the `momenta` of NLO."""
    y, q, weights, kernel = nodes()
    loops = sum(
        lepton_loop(q * (mass / other) ** 2) for name, other in LEPTON_MASSES.items() if name != lepton
    )
    return {
        "4a": _power(_A**2 * weights * kernel, h, 1),
        "4b": _power(2 * _A**2 * weights * y * loops, h, 1),
        "4c": _power(_A * weights * y, h, 2),
    }


def nonlinear_nnlo_classes(h: Array, mass: float) -> dict[str, QedClass]:
    """Return the muon's 6c and 6d, from H at the `momenta` of NNLO."""
    y, q, weights, kernel = nodes()
    h, h_double = np.split(h, [q.size])
    loops = 3 * lepton_loop(q * (mass / LEPTON_MASSES["electron"]) ** 2) + lepton_loop(q)
    single = _power(_A**2 * weights * (kernel + y * loops), h, 2)
    matrix = _A**2 * _double_integral()[1]
    cubed = _power(_A * weights * y, h, 3)
    return {
        "6c": QedClass(
            single.value + float(h_double @ matrix @ h_double),
            np.concatenate([single.slopes, (matrix + matrix.T) @ h_double]),
        ),
        "6d": QedClass(cubed.value, np.pad(cubed.slopes, (0, h_double.size))),
    }


def linear_nnlo_weights(energy: Array, mass: float) -> Array:
    """Return the weights of ∫dω R for the classes of NNLO_EXPANSIONS, as [class, ω]."""
    r = (mass / energy) ** 2
    logarithm = np.log(r)
    sums = [r * np.polynomial.polynomial.polyval2d(r, logarithm, table) for table in NNLO_EXPANSIONS.values()]
    return np.asarray(2 * _A**4 / 3 * np.array(sums) / energy)
