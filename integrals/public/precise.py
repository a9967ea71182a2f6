"""The integrals to any number of digits: choose a method, check its domain, raise the precision as needed."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from flint import acb

from hvpapp.base.errors import InputError, brief, one_of, whole_number
from hvpapp.integrals.arithmetic.balls import Balls, bits_for, refine, working_bits
from hvpapp.integrals.arithmetic.digits import SPARE_BITS, PreciseValues
from hvpapp.integrals.arithmetic.point import Point
from hvpapp.integrals.formulas import relations
from hvpapp.integrals.formulas.relations import Constants, Formula
from hvpapp.integrals.formulas.system import SINGULAR_POINTS
from hvpapp.integrals.methods import METHODS, SAMPLING_METHODS, Method, ode
from hvpapp.integrals.public.types import ExactNumber, MethodName

MAX_DIGITS = 1000
MAX_DERIVATIVE = 20
MAX_DECADES = 400

_WITHOUT_TWO_PION_CUT = (*relations.SUNSETS, *relations.EXTRAS)


def precise_masters(
    t: ExactNumber,
    digits: int | None = None,
    method: MethodName = "auto",
    *,
    names: Iterable[str] | None = None,
    derivative: int = 0,
    below_cut: bool = False,
) -> PreciseValues:
    """Compute the master integrals at one point, to any number of digits.

    Args:
        t: q²/M² as an int, float, complex, Fraction, str or mpmath number. It is read exactly.
        digits: How many digits must be right, up to 1000. By default 30, or all that the method gives.
        method: "auto" picks the fastest. The manual's page on methods lists the others and their domains.
        names: The integrals to give; by default those of J1 … E6 that the method covers. E0 and the
            four-dimensional E0bar … E3bar can be named too, and the paper's names, such as Ē6 and Jbub.
        derivative: n for dⁿ/dtⁿ, up to 20.
        below_cut: Whether real t means t − i0, and not t + i0.

    Returns:
        mpmath numbers by attribute or key, with bounds on their `errors` and the `method` used.

    Example:
        >>> import hvpapp
        >>> hvpapp.precise_masters("1/3", digits=25).text("E6")["re"]
        '0.1821185649918193201161043'
    """
    point = read_point(t)
    if digits is None:
        digits = default_digits(method)
    digits = whole_number(digits, "digits", 1, MAX_DIGITS)
    derivative = whole_number(derivative, "derivative", 0, MAX_DERIVATIVE)
    chosen, wanted = plan(point, digits, method, names, derivative)
    formulas = {name: relations.formula_of(name) for name in wanted}
    if chosen == "ode":
        return precise_formulas(point, formulas, digits, derivative, below_cut)

    def compute(upper: Point) -> Balls:
        m = METHODS[chosen].evaluate(upper)
        return {name: formula(upper.ball(), m, Constants.balls()) for name, formula in formulas.items()}

    return PreciseValues(_on_sheet(compute, point, digits, METHODS[chosen], below_cut), digits, chosen)


def default_digits(method: str) -> int:
    if isinstance(method, str) and method in METHODS:
        return min(30, METHODS[method].MAX_DIGITS)
    return 30


def precise_formulas(
    t: Point, formulas: Mapping[str, Formula], digits: int, derivative: int = 0, below_cut: bool = False
) -> PreciseValues:
    """Evaluate any real-coefficient formulas in the integrals, by the differential equations."""
    balls = _on_sheet(
        lambda upper: ode.evaluate_formulas(upper, formulas, derivative), t, digits, ode, below_cut
    )
    return PreciseValues(balls, digits, "ode")


def read_point(t: Any) -> Point:
    point = Point.of(t)
    limit = MAX_DECADES * math.log2(10) + 1
    if point.log2_abs() > limit:
        raise InputError(f"t = {brief(t)} is beyond the limit of |t| ≤ 1e{MAX_DECADES}")
    if any(-math.inf < (point - s).log2_abs() < -limit for s in SINGULAR_POINTS):
        raise InputError(f"t = {brief(t)} is closer to 0, 4 or 16 than the limit of 1e-{MAX_DECADES}")
    return point


def plan(
    t: Point, digits: int, method: str, names: Iterable[str] | None = None, derivative: int = 0
) -> tuple[str, tuple[str, ...]]:
    """Choose the method to run and the integrals to return, or refuse at once."""
    wanted = None if names is None else checked_names(names)
    if method == "auto":
        if derivative:
            method = "ode"
        else:
            method = _fastest(t, digits, wanted or relations.MASTERS)
    one_of(method, "method", ["auto", *METHODS])
    chosen = METHODS[method]
    mend = "use method 'ode' or 'auto'"
    covered = chosen.coverage(t.upper(), digits)
    if not covered:
        raise InputError(f"method {method!r} does not reach this t: its domain is {chosen.DOMAIN}; {mend}")
    if digits > chosen.MAX_DIGITS:
        raise InputError(f"method {method!r} is limited to {chosen.MAX_DIGITS} digits; {mend}")
    if derivative and method != "ode":
        raise InputError(f"method {method!r} gives no derivatives; {mend}")
    if wanted and (missing := [name for name in wanted if name not in covered]):
        raise InputError(f"method {method!r} does not give {', '.join(missing)} at this t; {mend}")
    return method, wanted or tuple(name for name in relations.MASTERS if name in covered)


def checked_names(names: Iterable[str]) -> tuple[str, ...]:
    if isinstance(names, str):
        wanted = [names]
    else:
        wanted = list(names)
    if not wanted:
        raise InputError("names is empty; name at least one integral")
    known = [x for name in wanted for x in relations.names_meant(name) or [name]]
    return tuple(dict.fromkeys(one_of(name, "integral", relations.NAMES) for name in known))


def _fastest(t: Point, digits: int, names: tuple[str, ...]) -> str:
    """Pick the fastest method, by the timings in docs/methods.md."""
    if t.log2_abs() <= math.log2(3):
        return "series"
    for method in ("bubbles", "eisenstein"):
        if set(names) <= set(METHODS[method].coverage(t.upper(), digits)):
            return method
    return "ode"


def _sampled(compute: Callable[[], Balls], digits: int) -> Balls:
    with working_bits(64):
        balls = compute()
    if (reached := min(ball.rel_accuracy_bits() for ball in balls.values())) < bits_for(digits):
        raise InputError(
            f"sampling reaches only {int(reached * math.log10(2))} digits at this t; ask for fewer"
        )
    return balls


def _on_sheet(
    compute: Callable[[Point], Balls], t: Point, digits: int, method: Method, below_cut: bool
) -> Balls:
    """Compute in the upper half-plane, and reflect if need be."""

    def real_below_threshold() -> Balls:
        balls = compute(t.upper())
        for name, ball in balls.items():
            if ball is not None and t.im == 0 and t.re <= (16 if name in _WITHOUT_TWO_PION_CUT else 4):
                balls[name] = acb(ball.real)
        return balls

    # The relations between the integrals cancel about one power of |t| and of each distance to 0, 4, 16.
    closeness = [-(t - s).log2_abs() for s in SINGULAR_POINTS if not t.is_at(s)]
    lost = sum(max(bits, 0) for bits in (t.log2_abs(), *closeness))
    if any(method is METHODS[name] for name in SAMPLING_METHODS):
        balls = _sampled(real_below_threshold, digits)
    else:
        balls = refine(
            real_below_threshold, bits_for(digits) + SPARE_BITS, method.LOST_BITS + round(1.2 * lost)
        )
    if t.im < 0 or (below_cut and t.im == 0):
        return {name: None if ball is None else ball.conjugate(exact=True) for name, ball in balls.items()}
    return balls
