"""The paper's algebraic relations between the integrals, with θ = t d/dt.

Each holds in any ring: balls, series, exact rationals or arrays. So no formula may contain a float.
"""

import math
import re
import unicodedata
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from flint import arb

Ring = Any
Values = Mapping[str, Ring]

BUBBLES = ("J1", "J2", "J3")
SUNSETS = ("E1", "E2", "E3")
MASTERS = (*BUBBLES, *SUNSETS, "E4", "E5", "E6")


class Constants(NamedTuple):
    pi2: Ring
    zeta3: Ring

    @classmethod
    def balls(cls) -> "Constants":
        return cls(arb.pi() ** 2, arb(3).zeta())


Formula = Callable[[Ring, Values, Constants], Ring]


def sunsets(t: Ring, e1: Ring, theta_e1: Ring, theta2_e1: Ring) -> dict[str, Ring]:
    """Return E1, E2 and E3, by eq:E2toE1 and eq:E3toE1."""
    return {
        "E1": e1,
        "E2": -(theta_e1 + e1) / 4,
        "E3": theta2_e1 / (2 * t) + (theta_e1 + e1) / 8,
    }


def sunset_derivatives(t: Ring, m: Values) -> tuple[Ring, Ring]:
    """Return θE1 and θ²E1: the inverse of `sunsets`."""
    return -4 * m["E2"] - m["E1"], t * (2 * m["E3"] + m["E2"])


def e4(t: Ring, m: Values, c: Constants) -> Ring:
    """Return Ē4, by eq:E4-finite."""
    return (
        (t**2 - 20 * t + 160) * m["E1"] / 96
        - (t**2 - 28 * t + 120) * (t - 16) * m["E2"] / 96
        - (t - 4) * (t - 16) ** 2 * m["E3"] / 48
        + (25 * t - 136 + 14 * c.pi2) / 24
        - c.zeta3
        - (59 + 3 * c.pi2) * m["J1"] / 8
        + 17 * m["J2"] / 8
        - m["J3"] / 4
    )


def e6(t: Ring, m: Values, theta_e5: Ring, c: Constants) -> Ring:
    """Return Ē6, by eq:E6-main."""
    theta_e1, theta2_e1 = sunset_derivatives(t, m)
    return (
        (t - 16) * (t - 4) * theta2_e1 / (12 * t**2)
        + (t - 10) * theta_e1 / (12 * t)
        + m["E1"] / 24
        - (theta_e5 + m["E5"]) / t
        + (-2 * m["J3"] + 6 * m["J2"] + 3 * (4 - c.pi2) * m["J1"]) / (24 * t)
        - (c.zeta3 + 5) / (3 * t)
        + c.pi2 / (12 * t)
    )


class Basis(NamedTuple):
    """The functions from which all others follow algebraically."""

    J1: Ring
    J2: Ring
    J3: Ring
    e1: Ring
    theta_e1: Ring
    theta2_e1: Ring
    e5: Ring
    theta_e5: Ring


def masters(t: Ring, basis: Basis, c: Constants) -> dict[str, Ring]:
    m = {"J1": basis.J1, "J2": basis.J2, "J3": basis.J3}
    m |= sunsets(t, basis.e1, basis.theta_e1, basis.theta2_e1)
    m |= {"E4": e4(t, m, c), "E5": basis.e5}
    return m | {"E6": e6(t, m, basis.theta_e5, c)}


def e1_bar(t: Ring, m: Values, c: Constants) -> Ring:
    """Return the finite part of E1 in four dimensions.

    This and the next two are from the authors' code HVPpy.
    """
    return (
        (t**3 + 24 * t**2 - 600 * t + 896) * m["E1"] / 288
        - (t**4 + 12 * t**3 - 792 * t**2 + 3968 * t + 1536) * m["E2"] / 288
        - (t - 16) * (t - 4) * (t**2 + 40 * t + 64) * m["E3"] / 144
        + (71 * t**2 + 18 * t + 6102) / 216
        + (23 - t) * c.pi2 / 12
        - 2 * c.zeta3
    )


def e2_bar(t: Ring, m: Values, c: Constants) -> Ring:
    return (
        (5 * t**2 - 80 * t + 96) * m["E1"] / 96
        - (5 * t**3 - 116 * t**2 + 376 * t + 896) * m["E2"] / 96
        - (t - 16) * (t - 4) * (5 * t + 16) * m["E3"] / 48
        + (95 * t + 112 + (28 - t) * c.pi2) / 48
        - c.zeta3
    )


def e3_bar(t: Ring, m: Values, c: Constants) -> Ring:
    return (
        (t**2 - 12 * t - 8) * m["E1"] / 96
        - (t**3 - 24 * t**2 + 88 * t + 160) * m["E2"] / 96
        - (t - 16) * (t - 4) * (t + 4) * m["E3"] / 48
        + (39 * t - 232 - 10 * c.pi2) / 48
    )


def e0(t: Ring, m: Values, c: Constants) -> Ring:
    """Return the vacuum integral E1(2; 0), as a constant of the ring of t."""
    return 0 * t - 7 * c.zeta3


def e0_bar(t: Ring, m: Values, c: Constants) -> Ring:
    return 0 * t + (275 + 23 * c.pi2 - 24 * c.zeta3) / 12


EXTRAS: Mapping[str, Formula] = {"E0": e0, "E0bar": e0_bar, "E1bar": e1_bar, "E2bar": e2_bar, "E3bar": e3_bar}
NAMES = (*MASTERS, *EXTRAS)


def names_meant(typed: object) -> tuple[str, ...]:
    """Return the integrals that a name stands for, as the paper writes it or in any case; none if unknown.

    The bar marks a finite part in four dimensions, which is all that E4 to E6 are used as.
    """
    plain = unicodedata.normalize("NFKD", str(typed)).lower()
    text, bars = re.subn(r"\u0304|bar", "", re.sub(r"[\s_^(){}\\]", "", plain))
    if not bars and (bubble := re.fullmatch(r"j(?:bub)?([123])?", text)):
        return (f"J{bubble[1]}",) if bubble[1] else BUBBLES
    if bars <= 1 and re.fullmatch(r"e[0-6]", text):
        barred = f"{text.upper()}bar"
        return (barred if bars and barred in EXTRAS else text.upper(),)
    return ()


def formula_of(name: str) -> Formula:
    return EXTRAS.get(name) or (lambda t, m, c: m[name])


def powers_of(t: Ring, highest: int, *coefficients: str | int) -> Ring:
    """Return Σₖ coefficientsₖ t^(highest − k), for brackets that the paper prints with fractions."""
    fractions = [Fraction(coefficient) for coefficient in coefficients]
    denominator = math.lcm(*(fraction.denominator for fraction in fractions))
    total = 0 * t
    for fraction in fractions:
        total = total * t + int(fraction * denominator)
    total = total / denominator
    lowest = highest - len(coefficients) + 1
    if lowest == 0:
        return total
    if lowest > 0:
        return total * t**lowest
    return total / t**-lowest
