"""The LEC-free parts of the three-loop amplitude to any number of digits."""

from collections.abc import Callable, Mapping
from fractions import Fraction

from flint import acb, arb

from hvpapp.base.errors import InputError, whole_number
from hvpapp.integrals.arithmetic.digits import PreciseValues
from hvpapp.integrals.arithmetic.point import Point
from hvpapp.integrals.formulas import maps
from hvpapp.integrals.formulas.relations import Constants, Formula, Ring, Values
from hvpapp.integrals.public.precise import MAX_DIGITS, precise_formulas, read_point
from hvpapp.integrals.public.types import ExactNumber
from hvpapp.observables.chiral import amplitude, loops


def precise_pi_bar_parts(
    t: ExactNumber, L: ExactNumber, digits: int = 30, *, below_cut: bool = False
) -> PreciseValues:
    """Compute the three LEC-free parts of the three-loop amplitude, to any number of digits.

    Args:
        t: q²/M² as an int, float, complex, Fraction, str or mpmath number. It is read exactly.
        L: The chiral logarithm 2 log(M/μ), real and read in the same way.
        digits: How many digits must be right, up to 1000.
        below_cut: Whether real t means t − i0, and not t + i0.

    Returns:
        Π̄_E, Π̄_J and Π̄_ζ as the mpmath numbers `E`, `J` and `zeta`, with bounds on their `errors`.

    Example:
        >>> import hvpapp
        >>> hvpapp.precise_pi_bar_parts(17, "-3.5", digits=20).text("E")["re"]
        '59.808338794779754932'
    """
    point = read_point(t)
    log = Point.of(L, "L")
    digits = whole_number(digits, "digits", 1, MAX_DIGITS)
    if log.im != 0:
        raise InputError("L = 2 log(M/μ) must be real")
    return _evaluated(point, _three_loops(log.ball), digits, below_cut=below_cut)


def parts_without_lecs(t: Point, mass_over_scale: Fraction, digits: int) -> PreciseValues:
    """Compute Π̄_NLO, Π̄_E, Π̄_J and Π̄_ζ, with the chiral logarithm to as many digits as they need."""
    formulas: dict[str, Formula] = {"NLO": lambda t, m, c: 2 * loops.one_loop(t, m, c)}
    formulas |= _three_loops(lambda: 2 * Point(mass_over_scale).ball().log())
    return _evaluated(read_point(t), formulas, digits, below_cut=False)


def _three_loops(log: Callable[[], acb]) -> dict[str, Formula]:
    """`log` gives L at the working precision."""
    return {
        "E": loops.pi_bar_e,
        "J": lambda t, m, c: loops.pi_bar_j(t, m, c, log()),
        "zeta": lambda t, m, c: amplitude.pi_bar_zeta(t, log(), *c),
    }


def _evaluated(t: Point, formulas: Mapping[str, Formula], digits: int, *, below_cut: bool) -> PreciseValues:
    if t.is_at(0):
        # Subtracted at t = 0; balls around zero would never reach a relative accuracy.
        return PreciseValues(dict.fromkeys(formulas, acb(0)), digits, "ode")
    return precise_formulas(t, formulas, digits, below_cut=below_cut)


def unitarity_excess(t: acb, m: Values, c: Constants) -> Ring:
    """Return Im Π̄_N3LO minus its two-pion part, at real t > 4: ρ₄, and zero below 16. No LEC enters it."""
    f = {name: formula(t, m, c) for name, formula in loops.LOOPS.items()}
    couplings = amplitude.Couplings(
        **dict.fromkeys(amplitude.Couplings._fields, arb(0)) | c._asdict() | {"xi": 1}
    )
    total = amplitude.pi_bar(couplings, t, f["B"], f["PiE"], f["PiJ0"], f["PiJ1"], f["PiJ2"])[2].imag
    two_pion = amplitude.two_pion(couplings, t.real, f["B"].real, f["B"].imag, f["J1"].real, f["U"].real)[2]
    return acb(total - 2 * arb.pi() * maps.t_to_beta(t, t - 4).real ** 3 * two_pion / 3)
