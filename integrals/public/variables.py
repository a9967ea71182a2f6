"""Conversions between the paper's variables t, β, q, τ, θ (tab:map) and the sunset variable."""

from typing import get_args

from flint import acb, arb

from hvpapp.base.errors import InputError, one_of, whole_number
from hvpapp.integrals.arithmetic.balls import bits_for, refine
from hvpapp.integrals.arithmetic.digits import SPARE_BITS, to_mpmath
from hvpapp.integrals.arithmetic.mpmath_type import MpmathNumber
from hvpapp.integrals.arithmetic.point import Point
from hvpapp.integrals.formulas import maps
from hvpapp.integrals.public.precise import MAX_DIGITS, read_point
from hvpapp.integrals.public.types import ExactNumber, Variable

VARIABLES = get_args(Variable)
_MAX_IMAGINARY_TAU = 1000


def convert(value: ExactNumber, source: Variable, target: Variable, digits: int = 30) -> MpmathNumber:
    """Convert between the paper's variables "t", "beta", "q", "tau", "theta" and "sunset".

    Real t means t + i0. β is the principal √(1 − 4/t), τ lies in the paper's fundamental region, and θ exists
    for real t only. The sunset variable is that of eq:t-to-tsun, outside the circle of radius 3.

    Args:
        value: An int, float, complex, Fraction, str or mpmath number. It is read exactly.
        source: The variable that `value` is.
        target: The variable to give.
        digits: How many digits must be right, up to 1000.

    Returns:
        An mpmath number: real for θ, and otherwise complex.

    Example:
        >>> import hvpapp
        >>> print(hvpapp.convert(-2, "t", "tau", digits=12).imag)  # 1/√12
        0.288675134594813
    """
    for variable in (source, target):
        one_of(variable, "variable", VARIABLES)
    digits = whole_number(digits, "digits", 1, MAX_DIGITS)
    x = Point.of(value, source)
    _check_domain(x, source)
    if source == "beta" and target != "beta":
        x = _beta_to_t(x)
        source = "t"
    if source == "sunset" and target != "sunset":
        x = _sunset_to_t(x)
        source = "t"
    if source == "theta" and x.is_at(0, 4, 16):
        source = "t"

    def compute() -> dict[str, acb]:
        if source == target:
            return {target: x.ball()}
        return {target: _from_t(read_point(x), target) if source == "t" else _from_modular(x, source, target)}

    number = to_mpmath(refine(compute, bits_for(digits) + SPARE_BITS, 32)[target], digits)[0]
    if target == "theta":
        return number.real
    return number


def _check_domain(x: Point, variable: str) -> None:
    if variable == "tau" and not 1 / _MAX_IMAGINARY_TAU**2 <= x.im <= _MAX_IMAGINARY_TAU:
        raise InputError(
            f"tau must lie in the upper half-plane, with Im tau from 1e-6 to {_MAX_IMAGINARY_TAU}"
        )
    if variable == "q" and (x.is_at(0) or x.log2_abs() > -1e-6):
        raise InputError("q must lie inside the unit disk, with 0 < |q| ≤ 0.999999")
    if variable == "theta" and (x.im != 0 or abs(x.re) > 1e4 or 0 < abs(x.re) < 1e-4):
        raise InputError("theta must be real: 0, or of a size from 1e-4 to 1e4")


def _beta_to_t(beta: Point) -> Point:
    re = 1 - beta.re**2 + beta.im**2
    im = -2 * beta.re * beta.im
    if re == im == 0:
        raise InputError("beta = ±1 is t = ∞")
    norm = re**2 + im**2
    return Point(4 * re / norm, -4 * im / norm)


def _sunset_to_t(z: Point) -> Point:
    """Return t as `maps.sunset_to_t` does, in exact rationals."""
    re = z.re**2 - z.im**2 - 10 * z.re + 9
    im = (2 * z.re - 10) * z.im
    if re == im == 0:
        raise InputError("sunset = 1 or 9 is t = ∞")
    norm = -(re**2 + im**2) / 64
    return Point((z.re * re + z.im * im) / norm, (z.im * re - z.re * im) / norm)


def _from_t(t: Point, target: str) -> acb:
    if target == "theta":
        if t.im != 0:
            raise InputError("theta exists for real t only")
        if t.is_at(0, 4, 16):
            return t.ball()
        return maps.t_to_theta(t.re)
    if t.is_at(0):
        if target in ("beta", "sunset"):
            raise InputError(f"{target} is infinite at t = 0")
        return acb(target == "q")
    if target in ("beta", "sunset"):
        value = (maps.point_to_beta if target == "beta" else maps.point_to_sunset)(t.upper())
        if t.im < 0:
            return value.conjugate()
        return value
    tau = maps.reflected_tau(t)
    if target == "tau":
        return tau
    return maps.tau_to_q(tau)


def _from_modular(x: Point, source: str, target: str) -> acb:
    if target == "theta":
        raise InputError(
            f"theta exists for real t only, which a rounded {source} does not give; convert from t"
        )
    if source == "theta":
        tau = maps.theta_to_tau(x.re)
    else:
        if source == "tau":
            tau = x.ball()
        else:
            tau = x.ball().log() / acb(0, 2 * arb.pi())
    if target in ("tau", "q"):
        if target == "tau":
            return tau
        return maps.tau_to_q(tau)
    if target == "sunset":
        return maps.tau_to_sunset(tau)
    t = maps.tau_to_t(tau)
    if target == "t":
        return t
    # Where t cannot be told from real, it is t + i0.
    if t.imag.contains(0):
        return maps.t_to_beta(t, t - 4)
    return (1 - 4 / t).sqrt()
