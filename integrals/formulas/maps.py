"""Maps between t, β, τ and θ in ball arithmetic, for t in the closed upper half-plane."""

from fractions import Fraction
from typing import Any

from flint import acb, arb

from hvpapp.integrals.arithmetic.balls import sqrt_on_side
from hvpapp.integrals.arithmetic.point import Point


def t_to_beta(t: acb, t_minus_4: acb) -> acb:
    """Return β = √(1 − 4/t), in the closed first quadrant.

    t − 4 is passed in, since it is often known exactly.
    """
    return sqrt_on_side(t_minus_4 / t, 1)


def point_to_beta(t: Point) -> acb:
    return t_to_beta(t.ball(), (t - 4).ball())


def point_to_tau(t: Point) -> acb:
    return t_to_tau(*((-(t - threshold)).ball() for threshold in (0, 4, 16)))


def t_to_tau(minus_t: acb, four_minus_t: acb, sixteen_minus_t: acb) -> acb:
    """Return τ in the paper's fundamental region, as a ratio of arithmetic-geometric means.

    Every root is principal and must be taken separately, as written. Re k can be negative, so the means
    cannot be replaced by principal elliptic integrals K.
    """
    s, a, b = (sqrt_on_side(x, -1) for x in (minus_t, four_minus_t, sixteen_minus_t))
    u = a + b
    norm = (u + 6).sqrt() * (u - 2).sqrt() ** 3
    k = (128 * u).sqrt() / norm
    k_prime = s * (1 / (2 + a) + 1 / (4 + b)).sqrt() * (u + 2).sqrt() ** 3 / norm
    return acb(0, 1) * k_prime.agm() / (3 * k.agm())


def etas(tau: acb) -> tuple[acb, acb, acb, acb]:
    """Return η(kτ) for k = 1, 2, 3, 6. Roots of q would give wrong phases."""
    return tau.modular_eta(), (2 * tau).modular_eta(), (3 * tau).modular_eta(), (6 * tau).modular_eta()


def tau_to_t(tau: acb) -> acb:
    """Return t by eq:q-to-t."""
    eta1, eta2, eta3, eta6 = etas(tau)
    return -((eta1 * eta3 / (eta2 * eta6)) ** 6)


def tau_to_q(tau: acb) -> acb:
    return (2 * tau).exp_pi_i()


def log_q(tau: acb) -> acb:
    return acb(0, 2 * arb.pi()) * tau


def theta_to_tau(theta: Fraction) -> acb:
    """Return τ by eq:theta."""
    x = Point(theta).ball()
    root3 = arb(3).sqrt()
    if theta < 0:
        return acb(0, -1) * x / 16
    if theta < 4:
        return (1 + ((6 - x) / 6).exp_pi_i()) / 6
    if theta < 16:
        return 0.5 + root3 * ((34 - x) / 36).exp_pi_i() / 6
    return acb(0.5, x.real * root3 / 96)


def t_to_theta(t: Fraction) -> acb:
    """Solve eq:theta for θ on the piece that t lies on; no iteration is needed."""
    tau = point_to_tau(Point(t))
    if t < 0:
        return acb(-16 * tau.imag)
    if t < 4:
        return acb(6 * (1 - 6 * tau).conjugate().arg() / arb.pi())
    if t < 16:
        return acb(34 - 36 * (tau - 0.5).arg() / arb.pi())
    return acb(96 * tau.imag / arb(3).sqrt())


def reflected_tau(t: Point) -> acb:
    """Return τ for t in either half-plane."""
    tau = point_to_tau(t.upper())
    if t.im < 0:
        return -tau.conjugate()
    return tau


def sunset_to_t(z: Any) -> Any:
    """Return t by eq:t-to-tau, in any ring."""
    return -64 * z / ((z - 9) * (z - 1))


def tau_to_sunset(tau: acb) -> acb:
    eta1, eta2, eta3, eta6 = etas(tau)
    return 9 + 72 * eta2 / eta3 * (eta6 / eta1) ** 5


def point_to_sunset(t: Point) -> acb:
    """Return the sunset variable by eq:t-to-tsun. Two separate roots give eq:rho2 on the real axis too."""
    root = sqrt_on_side((t - 4).ball(), 1) * sqrt_on_side((t - 16).ball(), 1)
    return (5 * t.ball() - 32 + 4 * root) / t.ball()
