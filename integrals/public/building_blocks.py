"""The elliptic polylogarithms and the periods from which the paper builds E1, to any number of digits."""

from fractions import Fraction

from flint import acb, arb

from hvpapp.base.errors import InputError, whole_number
from hvpapp.integrals.arithmetic.balls import Balls, bits_for, refine
from hvpapp.integrals.arithmetic.digits import SPARE_BITS, PreciseValues, to_mpmath
from hvpapp.integrals.arithmetic.mpmath_type import MpmathNumber
from hvpapp.integrals.arithmetic.point import Point
from hvpapp.integrals.formulas import maps
from hvpapp.integrals.methods import elliptic, polylog
from hvpapp.integrals.public.precise import MAX_DIGITS, read_point
from hvpapp.integrals.public.types import ExactNumber

_IMAGINARY_TAU = (Fraction(1, 100), 1000)


def elliptic_polylog(n: int, tau: ExactNumber, x: ExactNumber, digits: int = 30) -> MpmathNumber:
    """Compute the paper's elliptic polylogarithm 𝓛iₙ(q, z), of eq:ELi3-def to eq:ELi1-def.

    Args:
        n: The weight: 1, 2 or 3.
        tau: τ with log q = 2πiτ and Im τ ≥ 0.01. It is read exactly, and fixes the branch of the logarithm.
        x: A real number with log z = 2πix. It is read exactly too, so ζ₆ is x = "1/6".
        digits: How many digits must be right, up to 300.

    Returns:
        A complex mpmath number.

    Example:
        >>> import hvpapp
        >>> print(hvpapp.elliptic_polylog(3, "1/2i", 0, digits=20).real)
        1.24979786454707
    """
    n = whole_number(n, "n", 1, 3)
    digits = whole_number(digits, "digits", 1, polylog.MAX_DIGITS)
    point = Point.of(tau, "tau")
    turns = Point.of(x, "x")
    if not _IMAGINARY_TAU[0] <= point.im <= _IMAGINARY_TAU[1] or abs(point.re) > 1000:
        raise InputError("tau must have an imaginary part from 0.01 to 1000, and a real part within ±1000")
    if turns.im != 0 or abs(turns.re) > 1000:
        raise InputError("x must be real and within ±1000; z = exp(2πix) lies on the unit circle")

    def compute() -> Balls:
        return {"value": polylog.elliptic_polylogs(point.ball(), turns.re)[3 - n]}

    return to_mpmath(refine(compute, bits_for(digits) + SPARE_BITS, polylog.LOST_BITS)["value"], digits)[0]


def periods(t: ExactNumber, digits: int = 30) -> PreciseValues:
    """Compute the periods of the sunset integrals (eq:periods), at the τ that `convert` gives.

    Args:
        t: q²/M² as an int, float, complex, Fraction, str or mpmath number. It is read exactly.
        digits: How many digits must be right, up to 1000.

    Returns:
        `varpi1` of the three-loop sunset, and `varpi_c` and `varpi_r` of the two-loop one, as mpmath numbers.
        They obey τ = i varpi_c/varpi_r.

    Example:
        >>> import hvpapp
        >>> hvpapp.periods(-2, digits=12).text("varpi1")["re"]
        '0.224110197194'
    """
    point = read_point(t)
    digits = whole_number(digits, "digits", 1, MAX_DIGITS)
    if point.is_at(0):
        raise InputError("varpi1 and varpi_r diverge at t = 0")

    def compute() -> Balls:
        tau = maps.reflected_tau(point)
        eta1, eta2, eta3, eta6 = maps.etas(tau)
        first = elliptic.period(tau)
        real = arb.pi() / arb(3).sqrt() * eta1**6 * eta6 / (eta2**3 * eta3**2)
        return {"varpi1": first, "varpi_c": acb(0, -1) * tau * real, "varpi_r": real}

    return PreciseValues(refine(compute, bits_for(digits) + SPARE_BITS, 32), digits, "eta")
