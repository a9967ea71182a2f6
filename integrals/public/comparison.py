"""Run all methods that apply at a point, against a reference with more digits."""

import math
import time
from typing import Any, NamedTuple, cast

from hvpapp.integrals.arithmetic.balls import working_bits
from hvpapp.integrals.arithmetic.digits import PreciseValues
from hvpapp.integrals.arithmetic.point import Point
from hvpapp.integrals.methods import METHODS, SAMPLING_METHODS
from hvpapp.integrals.public.precise import MAX_DIGITS, precise_masters
from hvpapp.integrals.public.types import MethodName

SAMPLED_DIGITS = 6


class Trial(NamedTuple):
    """What one method gave at one point.

    `difference` is log₁₀ of the relative difference from the reference, by integral, poles aside.
    """

    values: PreciseValues
    seconds: float
    difference: dict[str, float]
    within_errors: bool


def _log2_distance(a: Any, b: Any) -> float:
    return (Point.of(a) - Point.of(b)).log2_abs()


def compare_methods(
    t: Point, digits: int, names: tuple[str, ...], *, below_cut: bool = False
) -> dict[str, Trial]:
    reference = precise_masters(t, min(digits + 10, MAX_DIGITS), "ode", names=names, below_cut=below_cut)
    trials = {}
    for name, method in METHODS.items():
        covered = [integral for integral in names if integral in method.coverage(t.upper(), digits)]
        # Sampling joins with the digits that it has everywhere.
        if name in SAMPLING_METHODS:
            own_digits = min(digits, SAMPLED_DIGITS)
        else:
            own_digits = digits
        if not covered or own_digits > method.MAX_DIGITS:
            continue
        start = time.perf_counter()
        values = precise_masters(t, own_digits, cast(MethodName, name), names=covered, below_cut=below_cut)
        seconds = time.perf_counter() - start
        difference = {}
        within_errors = True
        for key in (key for key in covered if reference.errors[key] < math.inf):
            gap = _log2_distance(values[key], reference[key])
            if gap > -math.inf:
                difference[key] = (gap - _log2_distance(reference[key], 0)) * math.log10(2)
            else:
                difference[key] = gap
            within_errors &= gap <= _log2_distance(values.errors[key], -reference.errors[key]) + 1e-9
        trials[name] = Trial(values, seconds, difference, within_errors)
    return trials


def errors_at_fixed_precision(t: Point, bits: int) -> dict[str, tuple[float, float, float]]:
    """Return by method the log₁₀ of the largest true error and of its bound, and the time.

    The integrals are E1–E3, E5 and E6.
    """
    names = ("E1", "E2", "E3", "E5", "E6")
    with working_bits(2 * bits):
        exact = METHODS["ode"].evaluate(t)
    outcomes = {}
    for name, method in METHODS.items():
        if covered := [key for key in names if key in method.coverage(t, bits // 3)]:
            start = time.perf_counter()
            with working_bits(bits):
                balls = method.evaluate(t)
            seconds = time.perf_counter() - start
            with working_bits(2 * bits):
                error = max(float(abs(balls[key].mid() / exact[key] - 1)) for key in covered)
                bound = max(float(balls[key].rad() / abs(exact[key])) for key in covered)
            outcomes[name] = math.log10(error), math.log10(bound), seconds
    return outcomes
