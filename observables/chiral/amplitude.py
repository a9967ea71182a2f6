"""The amplitude, the form factor and the spectral function order by order, as polynomials in their arguments.

They are written for any ring. `linear_form.py` runs them once on symbols and splits off the functions of t.
"""

from typing import NamedTuple

from hvpapp.integrals.formulas.relations import Ring

Orders = tuple[Ring, Ring, Ring]


class Couplings(NamedTuple):
    """All that the results depend on besides t, made dimensionless."""

    xi: Ring
    L: Ring
    l1: Ring
    l2: Ring
    l4: Ring
    l6: Ring
    rV1: Ring
    rV2: Ring
    c1: Ring  # c₁ M²
    c1m: Ring  # c₁ₘ M⁴
    c2: Ring  # c₂ M⁴
    pi2: Ring
    zeta3: Ring


def pi_bar_j(j0: Ring, j1: Ring, j2: Ring, L: Ring) -> Ring:
    """Return Π̄_J of eq:PiJ from its coefficients in L."""
    return j0 + L * (j1 + L * j2)


def pi_bar_zeta(t: Ring, L: Ring, pi2: Ring, zeta3: Ring) -> Ring:
    """Return Π̄_ζ of eq:Piz, by powers of t."""
    linear = -zeta3 / 9 - 18 * L**3 / 81 - 20 * L**2 / 27 + 845 * L / 648 + (4320 * pi2 - 55511) / 23328
    quadratic = -(L**3) / 81 - 17 * L / 432 + (20245 - 648 * pi2) / 139968
    return t * (linear + t * quadratic)


def _pi_bar_lec(t: Ring, b: Ring, c: Couplings) -> Ring:
    """Return the three-loop terms with LECs.

    Two-pion unitarity fixes them up to a polynomial, which c₁ₘ and c₂ absorb.
    """
    return b**2 * ((c.l2 - 2 * c.l1 - 2 * c.l6) * t**2 + 2 * c.l4 * t) + b * (
        (2 * c.l6**2 + 4 * c.rV2) * t**2
        + (4 * c.rV1 - 8 * c.l4 * c.l6 - 4 * (2 * c.l1 - c.l2 - 2 * c.l6) * c.L) * t
    )


def pi_bar_by_part(
    c: Couplings, t: Ring, B: Ring, PiE: Ring, PiJ0: Ring, PiJ1: Ring, PiJ2: Ring
) -> tuple[Ring, ...]:
    """Return Π̄_E, Π̄_J, Π̄_ζ, Π̄_LEC, their sum Π̄_N3LO, Π̄_NLO and Π̄_NNLO."""
    b = B - (1 + c.L) / 3
    bubbles = pi_bar_j(PiJ0, PiJ1, PiJ2, c.L)
    polynomial = pi_bar_zeta(t, c.L, c.pi2, c.zeta3)
    with_lecs = _pi_bar_lec(t, b, c)
    n3lo = PiE + bubbles + polynomial + with_lecs
    return PiE, bubbles, polynomial, with_lecs, n3lo, 2 * B, t * (b**2 - 4 * c.l6 * b)


def pi_bar(c: Couplings, t: Ring, B: Ring, PiE: Ring, PiJ0: Ring, PiJ1: Ring, PiJ2: Ring) -> Orders:
    """Return 32π² Π̂. The paper's Π̄ is twice the electromagnetic one, hence 32π² and not 16π²."""
    *_, n3lo, nlo, nnlo = pi_bar_by_part(c, t, B, PiE, PiJ0, PiJ1, PiJ2)
    return (
        nlo,
        c.xi * nnlo + 32 * c.pi2 * c.c1 * t,
        c.xi**2 * n3lo + 32 * c.pi2 * (c.c1m * t + c.c2 * t**2),
    )


def form_factor(c: Couplings, t: Ring, B: Ring, J1: Ring, U: Ring) -> Orders:
    """Return 1, ξ f₁ and ξ² f₂ (Bijnens, Colangelo and Talavera, hep-ph/9805389)."""
    L = c.L
    l1 = c.l1
    l2 = c.l2
    l4 = c.l4
    l6 = c.l6
    k1 = (4 * l1 - L / 3) * L
    k2 = (4 * l2 - 2 * L / 3) * L
    k4 = (4 * l4 - 2 * L) * L
    k6 = (4 * l6 + L / 3) * L
    f1 = t * ((B - (1 + L) / 3) / 2 - l6)
    slope = (
        -k1 / 2 + k2 / 4 - k4 / 12 + k6 / 2 - l4 * (18 * l6 + 1) / 9 + 23 * L / 36 + (120 * c.pi2 + 37) / 864
    )
    curvature = k1 / 12 - k2 / 24 + k6 / 24 + (l1 - l2 / 2 + l6 / 2 - L / 12) / 9 - (8 * c.pi2 + 47) / 1728
    bubble = (l1 / 3 - l2 / 6 + l6 / 6) * (4 * t - t**2) + l4 * (t - 4) / 3 + L * (48 - 8 * t - t**2) / 36
    f2 = t * (slope + c.rV1) + t**2 * (curvature + c.rV2) - J1 * bubble + U
    return 0 * t + 1, c.xi * f1, c.xi**2 * f2


def two_pion(c: Couplings, t: Ring, ReB: Ring, ImB: Ring, ReJ1: Ring, ReU: Ring) -> Orders:
    """Return R_2π/(β³/4): |F_V|² expanded in ξ."""
    one, first, second = form_factor(c, t, ReB, ReJ1, ReU)
    return one, 2 * first, first**2 + (c.xi * t * ImB / 2) ** 2 + 2 * second


def phase(c: Couplings, t: Ring, ReB: Ring, ImB: Ring, ImJ1: Ring, ImU: Ring) -> Orders:
    """Return the phase of F_V expanded in ξ, which is δ by Watson's theorem."""
    zero = 0 * t
    without_loops = form_factor(c, t, zero, zero, zero)
    with_loops = form_factor(c, t, ImB, ImJ1, ImU)
    first, second = (with_loops[n] - without_loops[n] for n in (1, 2))
    return zero, first, second - first * form_factor(c, t, ReB, zero, zero)[1]


def four_pion(c: Couplings, t: Ring, cut: Ring) -> Orders:
    """Return R_4π, with cut = ρ₄/8π."""
    return 0 * t, 0 * t, 3 * c.xi**2 * cut


def r_ratio(
    c: Couplings, t: Ring, ReB: Ring, ImB: Ring, ReJ1: Ring, ReU: Ring, phase: Ring, cut: Ring
) -> Orders:
    """Return R_2π + R_4π, with phase = β³/4 and cut = ρ₄/8π."""
    nlo, nnlo, n3lo = (phase * term for term in two_pion(c, t, ReB, ImB, ReJ1, ReU))
    return nlo, nnlo, n3lo + four_pion(c, t, cut)[2]
