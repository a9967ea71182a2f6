"""The LEC-free loop functions in terms of the master integrals. They hold in any ring."""

from collections.abc import Mapping

from hvpapp.integrals.formulas.relations import Constants, Formula, Ring, Values, powers_of
from hvpapp.observables.chiral import amplitude


def one_loop(t: Ring, m: Values, c: Constants) -> Ring:
    """Return B, half of Π̄_NLO."""
    return ((4 - t) * m["J1"] / t * 3 + 2) / 9


def pi_bar_e(t: Ring, m: Values, c: Constants) -> Ring:
    """Return Π̄_E, by eq:PiE."""
    return (
        powers_of(t, 3, "107/46656", "-233/3888", "-47/243", "17327/1458", "-20813/486", "1952/81") * m["E1"]
        - powers_of(
            t, 4, "143/46656", "-257/1944", "2209/1944", "32287/2916", "-32126/243", "72214/243", "-7808/81"
        )
        * m["E2"]
        - powers_of(t, 4, "143/23328", "-166/729", "316/243", "29413/1458", "-99722/729", "5216/27") * m["E3"]
        - powers_of(t, 1, "1/3", "-13/9", "-2/3") * m["E5"]
        + powers_of(t, 3, "1/54", "-19/27", "143/27", "-100/9") * m["E6"]
        + (2432 + 12 * c.zeta3 - 3 * c.pi2) / (54 * t)
        - ((26885 - 9 * 2131 * c.zeta3) / 972 + 91 * c.pi2 / 108)
    )


def pi_bar_j0(t: Ring, m: Values, c: Constants) -> Ring:
    """Return Π̄_J at L = 0, by eq:PiJ."""
    j1 = m["J1"]
    j2 = m["J2"]
    j3 = m["J3"]
    return (
        -powers_of(t, 2, "1/648", "1/324", "-1/108", "-1/9") * j3
        - powers_of(t, 2, "1/54", "-8/27", "4/3", "-2/3") * j2 * j1
        - powers_of(t, 2, "1/54", "-2/9", "8/9", "-32/27") * j1**3
        - powers_of(t, 2, "5/216", "-103/108", "151/36", "1/3") * j2
        - powers_of(t, 2, "1/27", "-63/54", "275/54", "10/27") * j1**2
        + powers_of(t, 2, "97/3888", "-2285/1944", "407/81", "-4/6") * j1
        + powers_of(t, 2, "-9/3888", "-9/1944", "1/72", "1/6") * c.pi2 * j1
        - (4 - c.pi2) / 36
    )


def pi_bar_j1(t: Ring, m: Values, c: Constants) -> Ring:
    """Return the coefficient of L in eq:PiJ."""
    return -powers_of(t, 2, "1/27", "-4/54", "-64/54", "96/27") * m["J1"] ** 2 - (23 * t - 92) * m["J1"] / 27


def pi_bar_j2(t: Ring, m: Values, c: Constants) -> Ring:
    """Return the coefficient of L² in eq:PiJ."""
    return -(t**2 + 8 * t - 48) * m["J1"] / 27


def pi_bar_j(t: Ring, m: Values, c: Constants, L: Ring) -> Ring:
    return amplitude.pi_bar_j(pi_bar_j0(t, m, c), pi_bar_j1(t, m, c), pi_bar_j2(t, m, c), L)


def form_factor_loops(t: Ring, m: Values, c: Constants) -> Ring:
    """Return the terms of the two-loop form factor with neither an LEC nor L (hep-ph/9805389)."""
    j1 = m["J1"]
    z = (t - 4) / t
    h = -(j1 + 2) * t / (t - 4)
    k1 = z * h**2
    k2 = z**2 * h**2 - 4
    k3 = (z * h**3 + c.pi2 * h) / t - c.pi2 / 2
    k4 = (k1 / 2 + k3 / 3 - j1 + (c.pi2 - 6) * t / 12) / (t - 4)
    return (
        -j1 * (7 * t**2 - 97 * t + 81) / 108
        + k1 / 9
        + k2 * (t**2 / 8 - t + 4) / 9
        + k3 * (3 * t - 1) / 18
        - 5 * k4 / 3
    )


# Each has its own table: assembled from the integrals in double precision they cancel near 0, 4, 16 and ∞.
LOOPS: Mapping[str, Formula] = {
    "J1": lambda t, m, c: m["J1"],
    "B": one_loop,
    "PiE": pi_bar_e,
    "PiJ0": pi_bar_j0,
    "PiJ1": pi_bar_j1,
    "PiJ2": pi_bar_j2,
    "U": form_factor_loops,
}
