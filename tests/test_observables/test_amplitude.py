"""Π̄_E, Π̄_J, Π̄_ζ, the amplitude and the form factor."""

import math

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hvpapp
from hvpapp.analysis import identities
from hvpapp.integrals.arithmetic.point import Point
from hvpapp.integrals.public.precise import precise_formulas
from hvpapp.observables.chiral import loop_tables as parts
from hvpapp.observables.chiral import loops
from tests.support import (
    MASTERS,
    OBSERVABLES,
    ORDERS,
    as_complex,
    gap,
    point_id,
    relative,
    scattered_points,
    unusual_inputs,
)

pytestmark = unusual_inputs

PARTS = {"E": "PiE", "J": "PiJ", "zeta": "PiZeta"}
lecs = st.fixed_dictionaries({name: st.floats(-5, 5) for name in ("l1", "l2", "l4", "l6", "rV1", "rV2")})


@pytest.mark.parametrize("point", MASTERS["points"], ids=point_id)
def test_reference_parts(point):
    t = as_complex(point["t"])
    assert (
        relative(hvpapp.pi_bar_parts(t, MASTERS["L"]), [as_complex(point[key]) for key in PARTS.values()])
        < 1e-12
    )
    precise = hvpapp.precise_pi_bar_parts(t, MASTERS["L"], 38)
    for name, key in PARTS.items():
        assert gap(precise[name], point[key]) < 1e-38 * abs(precise[name])


def test_tabulated_loops_at_scattered_points():
    for t in scattered_points(seed=4, count=8):
        expected = [complex(x) for x in precise_formulas(Point.of(t), loops.LOOPS, 17).values()]
        assert relative(parts.loop_table()(np.array([t]))[:, 0], expected) < 1e-13, t


def test_finite_at_the_singular_points():
    assert hvpapp.pi_bar_parts(0, -3.5) == (0, 0, 0)
    assert list(hvpapp.precise_pi_bar_parts(0, -3.5).values()) == [0, 0, 0]
    for t, expected in ((4, 11.03998118801999), (16, 26.99547473257 - 5.473722200893j)):
        for p in (hvpapp.pi_bar_parts(t, 0), hvpapp.precise_pi_bar_parts(t, 0)):
            assert relative(complex(p.E + p.J), expected) < 1e-12


def test_parts_broadcast_and_refuse():
    assert hvpapp.pi_bar_parts([[1], [2]], [0, 1, 2]).E.shape == (2, 3)
    for t, log in ((1, 1j), (1, math.nan), ([1, 2], [1, 2, 3]), (2e12, 0)):
        with pytest.raises(hvpapp.InputError):
            hvpapp.pi_bar_parts(t, log)


def test_chiral_limit_depends_on_one_logarithm():
    def reduced(t, log):
        return sum(hvpapp.pi_bar_parts(t, log)) / t**2

    assert relative(reduced(-1e12, -26), reduced(-1e12 / math.e**2, -24)) < 1e-7


def test_chiral_limit_with_lecs(model):
    lighter = [model.replace(mass=mass, c1m=0) for mass in (1e-5, 1e-6)]
    assert relative(*(m.pi_hat(-0.1) - m.pi_hat(-0.1, "NNLO") for m in lighter)) < 1e-6


@pytest.mark.parametrize(
    ("key", "argument"), [("pi_hat", lambda x: -x), ("r_ratio", lambda x: x * x), ("correlator", lambda x: x)]
)
def test_reference_functions(model, key, argument):
    for x, terms in OBSERVABLES[key].items():
        sums = [getattr(model, key)(argument(float(x)), order=order) for order in ORDERS]
        assert relative(np.diff(sums, prepend=0), list(terms.values())) < 1e-10


def test_reference_form_factor(model):
    for q2, pair in OBSERVABLES["form_factor"].items():
        assert relative(model.form_factor(float(q2)), complex(*pair)) < 1e-10


def test_form_factor_is_normalised_and_finite(model):
    exact = model.replace(mass=0.125)
    assert exact.form_factor(0) == 1
    for t in (4, 16):
        assert relative(exact.form_factor(t / 64), exact.form_factor(t / 64 - 1e-15)) < 1e-6


def test_charge_radius_is_the_slope(model):
    slope = (model.form_factor(1e-5) - model.form_factor(-1e-5)) / 2e-5
    assert relative(model.charge_radius().value, 6 * slope * 0.1973269804**2) < 1e-8


@given(lecs, st.floats(0.05, 0.4), st.floats(0.3, 1.5), st.floats(4.01, 15.99))
def test_two_pion_unitarity(model, constants, mass, scale, t):
    changed, s = model.replace(mass=mass, scale=scale, **constants), t * mass**2
    sums = [changed.r_ratio(s, order, channel="2pi") for order in ORDERS]
    for order, two_pion in zip(ORDERS, sums, strict=True):
        assert abs(12 * math.pi * changed.pi_hat(s, order).imag - two_pion) < 1e-11 * max(map(abs, sums))
        assert changed.r_ratio(s, order) == two_pion


@pytest.mark.parametrize("name", identities.IDENTITIES)
def test_identities(name):
    """Among them unitarity to 45 digits and the dispersion relations."""
    compute, limit = identities.IDENTITIES[name]
    assert compute() < limit


def test_r_opens_as_beta_cubed(model):
    mass = model.inputs["mass"]
    s = 4 * mass**2 * (1 + 1e-13)
    with mpmath.workdps(40):
        expected = float((1 - 4 * mpmath.mpf(mass) ** 2 / s) ** 1.5 / 4)
    assert relative(model.r_ratio(s, "NLO"), expected) < 1e-13
    assert not model.r_ratio([-1, 0, 4 * mass**2]).any()


def test_cross_section_and_running_coupling(model):
    charged = hvpapp.load("charged")
    assert charged.cross_section(np.array([0.305, 0.325, 0.355]) ** 2) == pytest.approx(
        [22.29, 42.52, 68.01], abs=0.01
    )
    expected = -4 * math.pi / 137.035999177 * sum(OBSERVABLES["pi_hat"]["0.05"].values())
    assert relative([model.delta_alpha(-0.05), model.running_coupling(0.05).value], expected) < 1e-10


@given(st.complex_numbers(max_magnitude=100).filter(lambda q2: abs(q2.imag) > 1e-100))
def test_reflection(model, q2):
    assert model.pi_hat(q2.conjugate()) == model.pi_hat(q2).conjugate()
    assert model.form_factor(q2.conjugate()) == model.form_factor(q2).conjugate()


def test_types_and_shapes(model):
    assert isinstance(model.pi_hat(-0.1), float)
    assert model.pi_hat([[-0.1, 0.2]]).dtype == complex
    for function in (model.pi_hat, model.r_ratio, model.r_four_pion, model.form_factor, model.correlator):
        assert function(np.full((2, 3), 0.05)).shape == (2, 3)
        assert function(np.full((2, 3), 0.05), errors=True).shape == (2, 3)
        assert function([]).shape == (0,)
