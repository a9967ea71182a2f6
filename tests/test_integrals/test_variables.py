"""Maps between t, β, q, τ and θ."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hvpapp import InputError, convert, masters
from hvpapp.integrals.fast import nome
from tests.support import gap, relative, scattered_points


def test_special_points():
    with mpmath.workdps(50):
        root = mpmath.sqrt
        for t, tau in (
            (-2, 1j / root(12)),
            (-8, 1j / root(6)),
            (-32, 1j / root(3)),
            (4, 0.25 + 1j * root(3) / 12),
            (16, 0.5 + 1j * root(3) / 6),
        ):
            assert gap(convert(t, "t", "tau", 40), tau) < 1e-40
        assert gap(convert(-2, "t", "beta", 40), root(3)) < 1e-40
    assert [convert(t, "t", "theta") for t in (0, 4, 16)] == [0, 4, 16]
    assert convert(0, "t", "q") == 1


@given(st.floats(-0.499, 0.499), st.floats(0.3, 5))
def test_tau_to_t_to_tau(re, im):
    tau = complex(re, im)
    assert gap(convert(convert(tau, "tau", "t", 45), "t", "tau"), tau) < 1e-30


@pytest.mark.parametrize("variable", ["tau", "q", "beta"])
def test_t_round_trip(variable):
    for t in scattered_points(seed=3, count=4):
        assert gap(convert(convert(t, "t", variable, 60), variable, "t"), t) < 1e-30 * abs(t)


@given(st.fractions(-100, 100).filter(lambda theta: abs(theta) > Fraction(1, 2)))
def test_theta_round_trip_eq_theta(theta):
    t = convert(theta, "theta", "t", 70)
    assert t.imag == 0
    assert gap(convert(t, "t", "theta"), theta) < 1e-29


def test_sides_of_the_cut():
    assert convert(25, "t", "tau").real == 0.5
    assert convert("25-1e-50i", "t", "tau").real == -0.5
    assert convert(2, "t", "beta") == 1j
    assert gap(convert("2-1e-50i", "t", "beta"), -1j) < 1e-30


@pytest.mark.parametrize(
    "arguments",
    [
        (1j, "t", "theta"),
        (0, "t", "beta"),
        (1, "beta", "t"),
        (2, "q", "t"),
        (-1j, "tau", "t"),
        (1, "t", "nome"),
    ],
)
def test_refusals(arguments):
    with pytest.raises(InputError):
        convert(*arguments)


def test_picture_functions_agree_on_the_physical_sheet():
    t = np.array([-30, 2 + 3j, 20 + 1j, -1e-4, 0.2j])
    tau = np.array([complex(convert(x, "t", "tau")) for x in t])
    assert relative(nome.t_of_tau(tau), t) < 1e-10
    for name, values in nome.sunsets_from_origin(tau).items():
        assert relative(values, getattr(masters(t), name) - getattr(masters(0), name)) < 1e-7
