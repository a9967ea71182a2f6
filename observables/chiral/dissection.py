"""Ē4, Π̄_E and Π̄_J term by term, as the paper's figures show them. At a pole a term is not finite."""

import math
from collections.abc import Sequence

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.integrals.fast.masters import masters
from hvpapp.integrals.formulas import relations
from hvpapp.observables.chiral import loops
from hvpapp.observables.common.constants import ZETA3

_CONSTANTS = relations.Constants(math.pi**2, ZETA3)


@np.errstate(divide="ignore", invalid="ignore")
def linear_terms(formula: relations.Formula, t: Array, names: Sequence[str]) -> dict[str, Array]:
    """Return each named integral times its bracket, for a formula that is linear in them."""
    m = masters(t)._asdict()
    zeros = dict.fromkeys(relations.MASTERS, 0)
    rest = formula(t, zeros, _CONSTANTS)
    return {name: (formula(t, zeros | {name: 1}, _CONSTANTS) - rest) * m[name] for name in names}


@np.errstate(divide="ignore", invalid="ignore")
def pi_j_terms(t: Array, L: float) -> dict[str, Array]:
    m = masters(t)._asdict()

    def with_only(scale: float, *names: str) -> Array:
        kept = {name: m[name] * (scale if name == "J1" else 1) for name in names}
        return np.asarray(loops.pi_bar_j(t, dict.fromkeys(relations.BUBBLES, 0) | kept, _CONSTANTS, L))

    # The terms in J₁, J₁² and J₁³ follow from scaling J₁ by 1, −1 and 2.
    rest = with_only(1)
    plus, minus, double = (with_only(scale, "J1") - rest for scale in (1, -1, 2))
    square = (plus + minus) / 2
    cube = (double - 2 * plus - 2 * square) / 6
    second = with_only(1, "J2") - rest
    return {
        "J1": plus - square - cube,
        "J1^2": square,
        "J1^3": cube,
        "J2": second,
        "J1 J2": with_only(1, "J1", "J2") - rest - plus - second,
        "J3": with_only(1, "J3") - rest,
    }
