"""Arguments, options and results of precise_masters."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import flint
import gvar
import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hvpapp
from hvpapp.integrals.arithmetic.digits import decimal_text
from hvpapp.integrals.arithmetic.point import Point
from tests.support import NAMES, gap


@pytest.mark.parametrize(
    ("typed", "re", "im"),
    [
        ("-2", -2, 0),
        ("2+3j", 2, 3),
        ("(2 - 3i)", 2, -3),
        ("1/3", Fraction(1, 3), 0),
        ("−0.1", Fraction(-1, 10), 0),
        ("4+1e-30", 4 + Fraction(1, 10**30), 0),
        ("-i", 0, -1),
        ("1E2+1/3*I", 100, Fraction(1, 3)),
        (Fraction(2, 7), Fraction(2, 7), 0),
        (Decimal("0.1"), Fraction(1, 10), 0),
        (0.1, Fraction(0.1), 0),
        (np.int64(3), 3, 0),
        (np.array(0.5), Fraction(1, 2), 0),
        (mpmath.mpc(-0.5, 8), Fraction(-1, 2), 8),
    ],
)
def test_points_are_read_exactly(typed, re, im):
    assert Point.of(typed) == Point(re, im)


def test_mpmath_numbers_keep_digits_beyond_the_global_precision():
    with mpmath.workdps(60):
        third = mpmath.mpc(1, 2) / 3
    assert abs(Point.of(third).im - Fraction(2, 3)) < 1e-59


@pytest.mark.parametrize(
    ("arguments", "options", "cause"),
    [
        (("abc",), {}, "cannot read"),
        (("",), {}, "cannot read"),
        (("1,5",), {}, "cannot read"),
        (("1/0",), {}, "divides by zero"),
        (("1e999999999",), {}, "exponent"),
        (("1e500",), {}, "limit"),
        (("4+1e-500",), {}, "limit"),
        ((float("nan"),), {}, "finite"),
        ((mpmath.inf,), {}, "finite"),
        (([1, 2],), {}, "single number"),
        ((1, 1001), {}, "1 to 1000"),
        ((1, 2.5), {}, "whole number"),
        ((1, 30, "eisenstien"), {}, "did you mean 'eisenstein'"),
        ((17, 30, "bessel"), {}, "use method 'ode'"),
        ((16, 30, "series"), {}, "use method 'ode'"),
        ((5, 30, "wronskian-real"), {}, "use method 'ode'"),
        ((4, 30, "wronskian"), {}, "use method 'ode'"),
        ((0, 30, "poisson"), {}, "use method 'ode'"),
        ((1, 500, "wronskian"), {}, "limited to 150 digits"),
        ((1, 30, "polylog"), {"names": ["E5"]}, "does not give E5"),
        ((1, 30, "polylog"), {"derivative": 1}, "no derivatives"),
        ((1,), {"names": ["E7"]}, "unknown integral"),
    ],
)
def test_refusals(arguments, options, cause):
    with pytest.raises(hvpapp.InputError, match=cause):
        hvpapp.precise_masters(*arguments, **options)


def test_the_callers_precision_is_left_alone():
    with mpmath.workdps(5), flint.ctx.workprec(17):
        values = hvpapp.precise_masters("1/3", 50)
        assert mpmath.mp.dps == 5
        assert flint.ctx.prec == 17
    assert gap(values.E6, hvpapp.precise_masters("1/3", 60, "ode").E6) < 1e-50


def test_threads_do_not_disturb_each_other():
    jobs = [(t, digits) for t in (5, -9, 2j) for digits in (10, 80)]
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda job: hvpapp.precise_masters(*job).E5, jobs))
    assert together == [hvpapp.precise_masters(*job).E5 for job in jobs]


def test_results_by_attribute_and_key():
    values = pickle.loads(pickle.dumps(hvpapp.precise_masters(5, 20, "eisenstein")))
    assert list(values) == list(NAMES[:7])
    assert values.errors.E1 == values.errors["E1"] > 0
    with pytest.raises(AttributeError, match="E5 was not computed"):
        _ = values.E5


@pytest.mark.parametrize(
    ("t", "names", "method"),
    [
        (1, None, "series"),
        (9, None, "ode"),
        (9, ["J2"], "bubbles"),
        (9, ["E4"], "eisenstein"),
        (16, ["E1"], "ode"),
    ],
)
def test_auto_picks_the_cheapest(t, names, method):
    assert hvpapp.precise_masters(t, names=names).method == method


def test_below_the_cut():
    below, limit = hvpapp.precise_masters(20, 30, below_cut=True), hvpapp.precise_masters("20-1e-40i", 30)
    assert all(gap(below[name], limit[name]) < 1e-30 for name in NAMES)
    assert below.J1.imag > 0 > hvpapp.precise_masters(20).J1.imag


@pytest.mark.parametrize("t", [0, Fraction(1, 2), 7, 30, -100])
def test_derivatives_against_differences(t):
    step = Fraction(1, 10**20)
    first, second = (hvpapp.precise_masters(t, 30, derivative=n) for n in (1, 2))
    left, middle, right = (hvpapp.precise_masters(t + k * step, 80) for k in (-1, 0, 1))
    with mpmath.workdps(100):
        for name in NAMES:
            assert abs((right[name] - left[name]) * 10**20 / 2 - first[name]) < 1e-30
            assert abs((right[name] - 2 * middle[name] + left[name]) * 10**40 - second[name]) < 1e-30


def test_derivatives_at_threshold():
    slope = hvpapp.precise_masters(4, 30, derivative=1)
    values = hvpapp.precise_masters(4, 30)
    assert not mpmath.isfinite(slope.J1)
    with mpmath.workdps(40):
        assert abs(values.E2 + (4 * slope.E1 + values.E1) / 4) < 1e-30  # eq:E2toE1


def test_four_dimensional_integrals_at_zero():
    values = hvpapp.precise_masters(0, 30, names=["E0", "E0bar", "E1bar", "E2bar", "E3bar"])
    with mpmath.workdps(40):
        pi2, zeta3 = mpmath.pi**2, mpmath.zeta(3)
        vacuum = (275 + 23 * pi2 - 24 * zeta3) / 12
        expected = [
            -7 * zeta3,
            vacuum,
            vacuum,
            (7 * pi2 - 20) / 12 - zeta3,
            (84 * zeta3 - 140 - 5 * pi2) / 24,
        ]
        assert max(map(gap, values.values(), expected)) < 1e-30


@given(st.fractions(-(10**9), 10**9), st.integers(-40, 40), st.integers(1, 25), st.integers(0, 12))
def test_printed_error_covers_the_rounding(number, decade, digits, spare):
    with mpmath.workdps(60):
        value = mpmath.mpc(number.numerator, 1) / number.denominator * mpmath.mpf(10) ** decade
        error = abs(value) * mpmath.mpf(10) ** (-digits - spare)
        text = decimal_text(value, error, digits)
        assert gap([text["re"], text["im"]], value) + error <= mpmath.mpf(text["error"]) * (1 + 1e-50)
    assert len(text["re"].partition("e")[0].replace(".", "").lstrip("-0")) <= digits


def test_mpmaths_constants_are_read_to_all_digits():
    with mpmath.workdps(60):
        text = mpmath.nstr(+mpmath.pi, 60)
    assert hvpapp.precise_masters(mpmath.pi, 40).text("E1") == hvpapp.precise_masters(text, 40).text("E1")


def test_a_ball_is_exact_or_refused():
    assert hvpapp.precise_masters(flint.acb(1, 2), 20).E1 == hvpapp.precise_masters("1+2i", 20).E1
    assert hvpapp.precise_masters(flint.fmpq(1, 3), 20).E1 == hvpapp.precise_masters("1/3", 20).E1
    for wide in (
        flint.arb(1, 1e-5),
        flint.acb(flint.arb(1, 1e-5), 1),
        mpmath.iv.mpf([1, 1.1]),
        gvar.gvar(1, 0.1),
    ):
        for function in (hvpapp.precise_masters, hvpapp.masters):
            with pytest.raises(hvpapp.InputError):
                function(wide)
