"""Final-state radiation in the two-pion R, and in all that follows from it."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

import hvpapp
from hvpapp.observables.common.constants import ALPHA
from tests.support import ORDERS, relative

MASS = 0.13957


@pytest.fixture(scope="module")
def plain():
    return hvpapp.load("ee")


@pytest.fixture(scope="module")
def radiating(plain):
    return plain.replace(final_state_radiation=True)


@pytest.mark.parametrize("order", [*ORDERS, "resummed"])
def test_it_multiplies_the_two_pions_alone(plain, radiating, order):
    s = np.array([0.1, 0.6])
    added = radiating.r_ratio(s, order) - plain.r_ratio(s, order)
    eta = added / plain.r_ratio(s, order, channel="2pi") * math.pi / ALPHA
    assert relative(eta, [9.040747, 3.424723]) < 2e-7
    for name in ("r_four_pion", "form_factor_squared", "phase"):
        assert getattr(radiating, name)(s, order).tolist() == getattr(plain, name)(s, order).tolist()
    assert radiating.r_ratio(4 * MASS**2, order) == 0


def test_it_becomes_the_coulomb_factor_at_threshold(plain, radiating):
    beta = 1e-6
    s = 4 * MASS**2 / (1 - beta**2)
    assert relative(radiating.r_ratio(s) / plain.r_ratio(s) - 1, math.pi * ALPHA / (2 * beta)) < 1e-3


@pytest.mark.parametrize("order", ["NLO", "resummed"])
def test_the_three_kernels_agree(radiating, plain, order):
    spacelike = radiating.a_mu(q2_max=math.inf, order=order).value
    timelike = radiating.a_mu(sqrt_s_max=math.inf if order == "NLO" else 1.0, order=order).value
    assert relative([timelike, radiating.window(t_min=0, order=order).value], spacelike) < 1e-10
    assert 1.007 < spacelike / plain.a_mu(q2_max=math.inf, order=order).value < 1.03


@pytest.mark.parametrize("order", [*ORDERS, "resummed"])
def test_the_polarization_has_it_in_its_imaginary_part(radiating, order):
    s = np.array([0.08, 0.2, 0.5, 0.9])
    assert relative(12 * math.pi * radiating.pi_hat(s, order).imag, radiating.r_ratio(s, order)) < 1e-10
    q2 = 0.3 + 0.1j
    assert radiating.pi_hat(q2.conjugate(), order) == pytest.approx(radiating.pi_hat(q2, order).conjugate())


def test_the_chiral_moments_and_their_sum(plain, radiating):
    def added_r(s):
        return radiating.r_ratio(s, "N3LO") - plain.r_ratio(s, "N3LO")

    moments = [radiating.moment(n, "N3LO").value - plain.moment(n, "N3LO").value for n in range(1, 14)]
    integral = quad(lambda u: added_r(1 / u) * u**3, 1e-9, 1 / (4 * MASS**2), epsrel=1e-10)[0]
    assert relative(moments[3], -integral / (12 * math.pi**2)) < 1e-7
    series = -np.polynomial.polynomial.polyval(0.01, [0, *moments])
    assert relative(radiating.pi_hat(-0.01, "N3LO") - plain.pi_hat(-0.01, "N3LO"), series) < 1e-10


def test_matched_moments_keep_their_values():
    matched = hvpapp.load("matched").replace(final_state_radiation=True)
    assert relative([matched.moment(n).value for n in (1, 2)], [0.0996, -0.207]) < 1e-12


def test_each_two_pion_result_says_whether_it_has_it(plain, radiating):
    for ask in (
        lambda m: m.a_mu(),
        lambda m: m.window("W"),
        lambda m: m.moment(1),
        lambda m: m.a_mu(sqrt_s_max=0.4, order="N3LO", channel="2pi"),
    ):
        assert "the two pions are without final-state radiation" in ask(plain).warnings
        assert "the two pions include final-state radiation" in ask(radiating).warnings
    assert "the two pions include final-state radiation" in radiating.window(t0=3, order="N3LO").warnings
    assert "radiation" not in "".join(radiating.charge_radius().warnings)


def test_a_lattice_has_none():
    config = {"ensembles": {"a": {"L": "4 fm", "mass": "200 MeV"}}, "windows": {}}
    without, with_it = (hvpapp.results(config | {"final_state_radiation": on}) for on in (False, True))
    assert with_it["a_mu.threshold"].value > without["a_mu.threshold"].value
    for part in ("volume", "mass"):
        assert with_it[f"ensemble.a.{part}.a_mu"].value == without[f"ensemble.a.{part}.a_mu"].value


def test_it_is_a_flag(plain):
    with pytest.raises(hvpapp.InputError, match="True or False"):
        plain.replace(final_state_radiation="no")
