"""The Laurent expansions of E1 … E6 in d = 4 − 2ε: the coefficients of ε⁻³, ε⁻², ε⁻¹ and ε⁰, in any ring.

The poles of E1 to E4 are those in the authors' code HVPpy. Those of E5 and E6 follow from their
subdivergences, and differ from that code's; pySecDec confirms them.
"""

from collections.abc import Mapping

from hvpapp.integrals.formulas import relations
from hvpapp.integrals.formulas.relations import Formula

POWERS = (-3, -2, -1, 0)


def _constant(numerator: int, denominator: int = 1) -> Formula:
    return lambda t, m, c: (0 * t + numerator) / denominator


EXPANSIONS: Mapping[str, tuple[Formula, Formula, Formula, Formula]] = {
    "E1": (
        _constant(2),
        lambda t, m, c: (23 - t) / 3,
        lambda t, m, c: (t**2 - 54 * t + 630) / 36 + c.pi2 / 2,
        relations.e1_bar,
    ),
    "E2": (
        _constant(1),
        lambda t, m, c: (28 - t) / 12,
        lambda t, m, c: (24 - t) / 8 + c.pi2 / 4,
        relations.e2_bar,
    ),
    "E3": (_constant(0), _constant(-5, 6), lambda t, m, c: (t - 20) / 8, relations.e3_bar),
    "E4": (
        _constant(1),
        lambda t, m, c: (14 - 9 * m["J1"]) / 6,
        lambda t, m, c: 3 + t / 12 + c.pi2 / 4 - 17 * m["J1"] / 4 + 3 * m["J2"] / 4,
        relations.formula_of("E4"),
    ),
    "E5": (
        _constant(1, 3),
        lambda t, m, c: (1 - 3 * m["J1"]) / 3,
        lambda t, m, c: (4 + c.pi2) / 12 - m["J1"] + m["J1"] ** 2 + m["J2"] / 2,
        relations.formula_of("E5"),
    ),
    "E6": (
        _constant(0),
        lambda t, m, c: (2 + m["J1"]) / (2 * (t - 4)),
        lambda t, m, c: (4 - 10 * m["J1"] - 4 * m["J1"] ** 2 - m["J2"]) / (4 * (t - 4)),
        relations.formula_of("E6"),
    ),
}


def coefficient_name(name: str, power: int) -> str:
    return f"{name}[{power}]"


COEFFICIENTS: Mapping[str, Formula] = {
    coefficient_name(name, power): formula
    for name, formulas in EXPANSIONS.items()
    for power, formula in zip(POWERS, formulas, strict=True)
}
# Assembled from the integrals in double precision, these would cancel near 4, 16 or ∞.
TABULATED = ("E1[0]", "E2[0]", "E3[0]", "E6[-2]", "E6[-1]")
