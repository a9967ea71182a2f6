"""Exact series around t = 0."""

from fractions import Fraction as F

import mpmath
import pytest

import hvpapp
from hvpapp.integrals.arithmetic.balls import working_bits
from hvpapp.integrals.formulas import origin
from tests.support import NAMES

# eq:elliptics-t0, as (rational, π², ζ(3)).
PAPER = {
    "E1": [(0, 0, -7), (F(6, 16), 0, F(-7, 16)), (F(54, 1024), 0, F(-49, 1024))],
    "E2": [(0, 0, F(7, 4)), (F(-6, 32), 0, F(7, 32)), (F(-162, 4096), 0, F(147, 4096))],
    "E3": [(F(6, 32), 0, F(-35, 32)), (F(102, 512), 0, F(-105, 512)), (F(458, 8192), 0, F(-399, 8192))],
    "E4": [(F(-20, 12), F(7, 12), -1), (F(91, 48), F(3, 48), F(-42, 48))],
    "E5": [(F(1, 3), F(1, 12), F(-8, 3)), (F(34, 192), F(8, 192), F(-105, 192))],
    "E6": [(F(-1, 4), F(-1, 16), F(7, 8)), (F(-15, 96), F(-1, 96), F(21, 96))],
}


@pytest.mark.parametrize("name", PAPER)
def test_eq_elliptics_t0(name):
    assert list(hvpapp.exact_series(name, len(PAPER[name]) - 1).coefficients) == PAPER[name]


@pytest.mark.parametrize("name", NAMES)
def test_python_text_sums_to_the_solver(name):
    with mpmath.workdps(80):
        scope = {"t": mpmath.mpf(1) / 8, "mpf": mpmath.mpf, "pi": mpmath.pi, "zeta": mpmath.zeta}
        value = eval(hvpapp.exact_series(name, 40).text("python"), scope)
        assert abs(value / hvpapp.precise_masters("1/8", 60, "ode")[name] - 1) < 1e-55


def test_mathematica_text():
    assert hvpapp.exact_series("E5", 0).text() == "(1/3 + 1/12*Pi^2 - 8/3*Zeta[3])"
    assert hvpapp.exact_series("J2", 1).text() == "0"


def test_floats_survive_the_cancellation_between_the_parts():
    with working_bits(256):
        expected = float(origin.sunset_balls(81)[0].coefficient(80))
    assert float(hvpapp.exact_series("E1", 80).coefficients[80]) == pytest.approx(expected, rel=1e-15, abs=0)


def test_four_dimensional_integrals_obey_the_mass_derivative_relations():
    """Up to polynomials from the poles in ε: Ē2 = (2 − θ) Ē1/4 and Ē3 = (t Ē1″/2 + Ē1′)."""
    e1, e2, e3 = (hvpapp.exact_series(f"E{k}bar", 20).coefficients for k in (1, 2, 3))
    for n in range(3, 20):
        assert list(e2[n]) == [(2 - n) * part / 4 for part in e1[n]]
        assert list(e3[n]) == [(n + 1) * (n + 2) * part / 2 for part in e1[n + 1]]


@pytest.mark.parametrize("name", ["PiE", "PiJ0", "PiJ1", "PiJ2"])
def test_amplitude_vanishes_exactly_at_zero(name):
    assert hvpapp.exact_series(name, 0).coefficients == ((0, 0, 0),)


def test_refusals():
    with pytest.raises(hvpapp.InputError, match="0 to 2000"):
        hvpapp.exact_series("E1", 10**9)
    with pytest.raises(hvpapp.InputError, match="no series named"):
        hvpapp.exact_series("E9", 1)
