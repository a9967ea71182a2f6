"""Every proved tail bound, on sums so short that rounding cannot hide a bound that is too small."""

import math
from fractions import Fraction

import mpmath
import pytest
from flint import arb
from scipy.special import k0

import hvpapp
from hvpapp.integrals.arithmetic.balls import power_tail, working_bits
from hvpapp.integrals.arithmetic.point import Point
from hvpapp.integrals.formulas import system
from hvpapp.integrals.methods import METHODS, series


@pytest.mark.parametrize(("ratio", "power", "start"), [(0.5, 0, 1), (0.3, 1, 2), (0.6, 2, 5), (0.99, 2, 400)])
def test_power_tail(ratio, power, start):
    tail = math.fsum(n**power * ratio**n for n in range(start, 20_000))
    assert tail * (1 - 1e-12) <= float(power_tail(arb(ratio), power, start)) < 3 * tail


@pytest.mark.parametrize(
    ("method", "t"),
    [
        *(("series", t) for t in ("1", "-1+i", "5", "-4+3i")),
        *((method, t) for method in ("eisenstein", "poisson", "polylog") for t in ("-2", "7+3i", "25")),
    ],
)
def test_the_tail_bound_alone_covers_a_short_sum(method, t, monkeypatch):
    point = Point.of(t)
    with working_bits(384):
        exact = METHODS["ode"].evaluate(point)
    with working_bits(256):
        monkeypatch.setattr(METHODS[method], "terms_needed", lambda ratio, power: 12)
        short = METHODS[method].evaluate(point)
        assert all(ball.overlaps(exact[name]) for name, ball in short.items())
        assert 1e-40 < abs(short["E1"].mid() - exact["E1"]) < short["E1"].rad() < 0.5


def test_the_coefficients_of_e1_are_negative_bessel_moments():
    for k, coefficient in enumerate(hvpapp.exact_series("E1", 3).coefficients):
        moment = mpmath.fp.quad(lambda x, k=k: x ** (2 * k + 1) * k0(x) ** 4, [0, 0.01, 0.1, 1, 4, 30])
        assert float(coefficient) == pytest.approx(-8 * moment / (4**k * math.factorial(k) ** 2), rel=1e-9)
    at_threshold = hvpapp.precise_masters(16, 10)
    assert abs(at_threshold.E1) + at_threshold.errors.E1 < series.SUNSET_BOUND


class Norm(Fraction):
    """An upper bound on Σ |fₖ| 4ᵏ, under arithmetic."""

    def __add__(self, other):
        return Norm(Fraction(self) + abs(Fraction(other)))

    def __mul__(self, other):
        return Norm(Fraction(self) * abs(Fraction(other)))

    def __truediv__(self, other):
        return Norm(Fraction(self) / other)

    def __pow__(self, power):
        return Norm(Fraction(self) ** power)

    def __neg__(self):
        return self

    __radd__ = __sub__ = __rsub__ = __add__
    __rmul__ = __mul__


def test_each_step_of_the_induction_for_e5():
    bubbles = {f"J{n}": Norm(2**n * math.factorial(n)) for n in (1, 2, 3)}
    assert [abs(x) for x in hvpapp.masters(4)[:3]] == pytest.approx([*map(float, bubbles.values())])
    # Σ kᵖ 4⁻ᵏ for p = 0, 1, 2.
    e1, theta, theta2 = (
        Norm(series.SUNSET_BOUND * x) for x in (Fraction(4, 3), Fraction(4, 9), Fraction(20, 27))
    )
    t, constants = Norm(4), system.Constants(Norm("9.87"), Norm("1.21"))
    source = system.source(t, system.source_state(constants, bubbles, e1, theta, (t - 16) * theta2 / 4))
    assert 1000 < source < 1250 <= 6 * series.BUBBLE_RADIUS_BOUND

    e0, e1 = map(float, hvpapp.exact_series("E5", 1).coefficients)
    assert max(abs(e0), abs(8 * e1 - e0)) < 3
    for name in ("J3", "E5"):
        coefficients = hvpapp.exact_series(name, 150).coefficients
        assert max(abs(float(c)) * 4**n for n, c in enumerate(coefficients)) < series.BUBBLE_RADIUS_BOUND
