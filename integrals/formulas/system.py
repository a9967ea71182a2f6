"""All the differential equations as one Fuchsian system, Y′ = Σₛ Aₛ Y/(t − s) over s = 0, 4, 16."""

from functools import cache
from typing import NamedTuple

from flint import fmpq, fmpq_mat

from hvpapp.integrals.formulas import relations
from hvpapp.integrals.formulas.relations import Constants, Ring

SINGULAR_POINTS = (0, 4, 16)


class State(NamedTuple):
    """Constants and products are components too, which makes the system linear over the rationals.

    The factors in the last components keep every pole simple, the one at infinity included.
    """

    one: Ring
    pi2: Ring
    zeta3: Ring
    j1: Ring
    pi2_j1: Ring
    j2: Ring
    j3: Ring
    j1_j1: Ring
    j1_j2: Ring
    e1: Ring
    theta_e1: Ring
    curvature_e1: Ring  # (t − 16) θ²E1/t
    e5: Ring
    slope_e5: Ring  # (t − 4) θĒ5/(2(t − 16))


SIZE = len(State._fields)


def polylogarithmic_source(t: Ring, y: State) -> Ring:
    """Return S_J of eq:S5, with β² = 1 − 4/t."""
    return (
        -(t - 4) * y.j3 / 12
        - t * y.j1_j2 / 2
        - (3 * t**2 - 4 * t + 8) * y.j2 / 8
        - 3 * t**2 * y.j1_j1 / 4
        - (3 * t**2 + 4) * y.j1 / 2
        - (t - 4) * y.pi2_j1 / 8
    )


def source(t: Ring, y: State) -> Ring:
    """Return S_5 of eq:S5."""
    rational = (3 * t**2 - 23 * t + 68) * y.one / 6 - (t - 4) * ((3 * t - 2) * y.pi2 + 8 * y.zeta3) / 48
    elliptic = (t - 4) * (3 * (t - 4) * y.curvature_e1 + (5 * t - 62) * y.theta_e1 + (t - 8) * y.e1) / 24
    return rational + polylogarithmic_source(t, y) + elliptic


def source_state(c: Constants, bubbles: relations.Values, *e1_components: Ring) -> State:
    """Return a state with the components that the sources read; the others are zero."""
    j1, j2, j3 = (bubbles[name] for name in relations.BUBBLES)
    known = (1, c.pi2, c.zeta3, j1, c.pi2 * j1, j2, j3, j1 * j1, j1 * j2, *e1_components)
    return State(*known, *[0] * (SIZE - len(known)))


def derivative(t: Ring, y: State) -> State:
    """Return dY/dt, from t(t − 4) Jₙ′ = 2Jₙ + n t Jₙ₋₁, eq:diffeq-E1 and eq:diffeq-E5bar."""
    bubble = t * (t - 4)
    theta2_e1 = t * y.curvature_e1 / (t - 16)
    third_order = 24 * y.one - (t - 4) * y.e1 - (3 * t - 18) * y.theta_e1 - (3 * t - 30) * theta2_e1
    second_order = 2 * (t - 16) * y.slope_e5 - (t - 4) * y.e5 + 2 * source(t, y)
    return State(
        one=0,
        pi2=0,
        zeta3=0,
        j1=(2 * y.j1 + t * y.one) / bubble,
        pi2_j1=(2 * y.pi2_j1 + t * y.pi2) / bubble,
        j2=(2 * y.j2 + 2 * t * y.j1) / bubble,
        j3=(2 * y.j3 + 3 * t * y.j2) / bubble,
        j1_j1=(4 * y.j1_j1 + 2 * t * y.j1) / bubble,
        j1_j2=(4 * y.j1_j2 + t * y.j2 + 2 * t * y.j1_j1) / bubble,
        e1=y.theta_e1 / t,
        theta_e1=theta2_e1 / t,
        curvature_e1=16 * y.curvature_e1 / (t * (t - 16)) + third_order / bubble,
        e5=2 * (t - 16) * y.slope_e5 / bubble,
        slope_e5=(second_order / bubble - y.slope_e5) / (t - 16),
    )


def at_origin(c: Constants) -> State:
    """Return E1(0) = −7ζ(3); regularity at t = 0 fixes the rest."""
    state = source_state(c, dict.fromkeys(relations.BUBBLES, 0), -7 * c.zeta3, 0, 7 * c.zeta3 - 6)
    return state._replace(e5=-source(fmpq(0), state) / 2)


def masters(t: Ring, y: State, c: Constants) -> dict[str, Ring]:
    theta2_e1 = t * y.curvature_e1 / (t - 16)
    theta_e5 = 2 * (t - 16) * y.slope_e5 / (t - 4)
    basis = relations.Basis(y.j1, y.j2, y.j3, y.e1, y.theta_e1, theta2_e1, y.e5, theta_e5)
    return relations.masters(t, basis, c)


def coefficient_matrix(t: int) -> fmpq_mat:
    units = [State(*(fmpq(int(i == k)) for i in range(SIZE))) for k in range(SIZE)]
    return fmpq_mat([list(derivative(fmpq(t), unit)) for unit in units]).transpose()


@cache
def residues() -> dict[int, fmpq_mat]:
    """Return the matrices Aₛ, by partial fractions from three samples."""
    samples = (1, 2, 3)
    weights = fmpq_mat([[fmpq(1, t - s) for s in SINGULAR_POINTS] for t in samples]).inv()
    matrices = [coefficient_matrix(t) for t in samples]
    return {
        s: sum((matrix * weights[i, k] for k, matrix in enumerate(matrices)), fmpq_mat(SIZE, SIZE))
        for i, s in enumerate(SINGULAR_POINTS)
    }
