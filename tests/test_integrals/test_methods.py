"""Every method against the reference values and against the others."""

import mpmath
import numpy as np
import pytest
from flint import acb, ctx, fmpq

import hvpapp
from hvpapp.integrals.arithmetic.balls import working_bits
from hvpapp.integrals.arithmetic.point import Point
from hvpapp.integrals.formulas import system
from hvpapp.integrals.methods import METHODS, SAMPLING_METHODS, wronskian
from hvpapp.integrals.ode import frobenius, solver
from hvpapp.integrals.public.comparison import compare_methods
from tests.support import MASTERS, NAMES, as_complex, gap, scattered_points


@pytest.mark.parametrize(
    "method",
    [
        pytest.param(name, marks=[pytest.mark.slow] * (name in ("wronskian", "bessel")))
        for name in ("auto", *METHODS)
        if name not in SAMPLING_METHODS
    ],
)
def test_reference_values_at_30_digits(method):
    covered = 0
    for point in MASTERS["points"]:
        t = as_complex(point["t"])
        if method != "auto" and not METHODS[method].coverage(Point.of(t).upper(), 30):
            continue
        covered += 1
        values = hvpapp.precise_masters(t, 30, method)
        for name, value in values.items():
            assert values.errors[name] < 1e-30 * abs(value)
            assert gap(value, point[name]) <= values.errors[name] + 1e-40 * abs(value), (t, name)
    assert covered >= 12


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_no_error_bar_fails(seed):
    for t, digits in zip(
        scattered_points(10 + seed, count=1), np.random.default_rng(seed).integers(3, 25, 12), strict=True
    ):
        for method, trial in compare_methods(Point.of(t), int(digits), NAMES).items():
            assert trial.within_errors, (t, method)
            assert max(trial.difference.values()) < -trial.values.digits


@pytest.mark.parametrize(
    ("t", "method"),
    [
        ("7+3i", "eisenstein"),
        ("7+3i", "wronskian"),
        ("-1/3", "series"),
        ("11", "bessel"),
        ("25", "polylog"),
        ("25", "poisson"),
    ],
)
def test_two_methods_agree_to_100_digits(t, method):
    first, second = hvpapp.precise_masters(t, 100, method), hvpapp.precise_masters(t, 100, "ode")
    for name, value in first.items():
        assert gap(value, second[name]) < 1e-100 * abs(value)


def test_1000_digits():
    auto, ode, elliptic = (hvpapp.precise_masters("1/3+1/7i", 1000, m) for m in ("auto", "ode", "eisenstein"))
    for other in (ode, elliptic):
        for name, value in other.items():
            assert gap(value, auto[name]) < mpmath.mpf("1e-1000") * abs(value)


@pytest.mark.parametrize(
    "t", ["1e-30", "4-1e-30", "4+1e-30i", "16+1e-30", "16-1e-30", "1e30", "-1e30", "-1e30i"]
)
def test_extreme_points(t):
    auto, elliptic, finer = (
        hvpapp.precise_masters(t, d, m) for d, m in ((30, "auto"), (30, "eisenstein"), (45, "ode"))
    )
    for other in (elliptic, finer):
        for name, value in other.items():
            assert gap(value, auto[name]) <= auto.errors[name] + other.errors[name] < 1e-30 * abs(value)


@pytest.mark.parametrize("t", ["1e-30", "-1e30", "16+1e-30"])
def test_wronskian_at_extreme_points(t):
    values, expected = hvpapp.precise_masters(t, 15, "wronskian"), hvpapp.precise_masters(t, 25)
    for name, value in values.items():
        assert gap(value, expected[name]) <= values.errors[name] + expected.errors[name]


@pytest.mark.parametrize("t", ["15.64+3.31i", "16-1e-9+1e-7i", "7+23.9i", "-1000+200i"])
def test_bessel_at_the_edge_of_its_domain(t):
    values, expected = hvpapp.precise_masters(t, 15, "bessel"), hvpapp.precise_masters(t, 25)
    for name, value in values.items():
        assert gap(value, expected[name]) <= values.errors[name] + expected.errors[name]


def test_wronskian_next_to_zero():
    assert hvpapp.precise_masters("1e-6", 5, "wronskian").text("E6")["re"] == "0.18495"


@pytest.mark.parametrize("t", [4, 16])
def test_thresholds_are_limits(t):
    at, beside = hvpapp.precise_masters(t, 30), hvpapp.precise_masters(f"{t}-1e-80", 30)
    for name in NAMES:
        if name in {4: ("E6",), 16: ("E2", "E3")}[t]:
            assert not mpmath.isfinite(at[name])
            assert at.errors[name] == mpmath.inf
        else:
            assert gap(at[name], beside[name]) < 1e-30 * abs(at[name])


def test_bubbles_against_their_definition_eq_jbub():
    with mpmath.workdps(30):
        for t in (mpmath.mpc(-7), mpmath.mpc(3), mpmath.mpc(9, 2), mpmath.mpc(30, -20)):
            values = hvpapp.precise_masters(t, 25, "bubbles")
            for n in (1, 2, 3):
                integral = mpmath.quad(
                    lambda x, t=t, n=n: mpmath.log(1 - x * (1 - x) * t) ** n, mpmath.linspace(0, 1, 17)
                )
                assert abs(values[f"J{n}"] / integral - 1) < 1e-24


def test_corrected_eq_star_values():
    expected = (
        "-0.897428059322242990220234897853",
        "0.007806884759652426309389742009",
        "-6.114617584976858049097034641803",
        "2.827177949642984369622611982824",
    )
    with working_bits(192):
        for ball, text in zip(wronskian.star_values(192), expected, strict=True):
            assert abs(ball - acb(text)) < 1e-30


def test_the_system_is_fuchsian():
    t = 7
    rebuilt = sum((a / (t - s) for s, a in system.residues().items()), 0 * system.coefficient_matrix(t))
    assert rebuilt == system.coefficient_matrix(t)
    for centre in (4, 16, frobenius.INFINITY):
        assert sum(seed.terms[0][0].ncols() for seed in frobenius.fundamental_seeds(centre)) == system.SIZE


@pytest.mark.parametrize("centre", [0, 4, 16, frobenius.INFINITY])
def test_the_tail_bound_alone_covers_a_short_sum(centre, monkeypatch):
    """Few terms at high precision, so that rounding cannot hide a bound that is too small."""
    with working_bits(256):
        x = acb(fmpq(1, 64) if centre == frobenius.INFINITY else 1)
        for seed in solver._physical_seeds(centre):
            full = frobenius.evaluate(centre, seed, x, x.log())
            with monkeypatch.context() as patch:
                patch.setattr(frobenius, "ctx", type("Few", (), {"prec": 10}))
                short = frobenius.evaluate(centre, seed, x, x.log())
            assert ctx.prec == 256
            assert short.contains(full)
            assert 1e-40 < short[12, 0].rad() < 1e-3
