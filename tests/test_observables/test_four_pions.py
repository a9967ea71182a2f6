"""The four-pion cut and its charge channels."""

import math
from fractions import Fraction

import numpy as np
import pytest

from hvpapp.integrals.arithmetic.point import Point
from hvpapp.integrals.public.precise import precise_formulas
from hvpapp.observables.chiral import four_pion_channels, four_pion_cut
from hvpapp.observables.chiral.four_pion_build import interval_coefficients
from hvpapp.observables.chiral.four_pion_channels import rho4_channel
from hvpapp.observables.chiral.four_pion_cut import rho4
from hvpapp.observables.chiral.precise import unitarity_excess
from hvpapp.observables.common.channels import CHARGE_CHANNELS
from tests.support import MASTERS, relative, unusual_inputs

pytestmark = unusual_inputs


def solver_rho4(t):
    return float(precise_formulas(Point.of(t), {"rho": unitarity_excess}, 17).rho.real)


def test_reference_values():
    points = [point for point in MASTERS["points"] if float(point.get("four_pion", 0))]
    assert len(points) >= 7
    excess = np.array([float(point["t"][0]) - 16 for point in points])
    assert relative(rho4(excess), [float(point["four_pion"]) for point in points]) < 1e-11


def test_against_the_solver_and_across_the_seams():
    seams = 16 * np.exp(four_pion_cut.INTERVAL * np.arange(1, 50, 4))
    t = np.concatenate(
        [16 + 10 ** np.random.default_rng(5).uniform(-9, 12, 20), seams * (1 - 1e-14), seams * (1 + 1e-14)]
    )
    assert relative(rho4(t - 16), [solver_rho4(x) for x in t]) < 1e-13


@pytest.mark.parametrize("interval", [0, 3, 40])
def test_table_is_what_the_solver_builds(interval):
    with np.load(four_pion_cut.TABLE_PATH) as stored:
        column = stored["coefficients"][:, interval]
    np.testing.assert_allclose(column, interval_coefficients(interval), rtol=0, atol=1e-15 * column[0])


def test_threshold_and_asymptotic_laws():
    assert rho4(np.array([1e-8]))[0] / 1e-36 == pytest.approx(1.43427e-5, rel=4e-6)
    assert rho4(np.array([1e12, 1e30])) / [1e24, 1e60] == pytest.approx(0.0396978, rel=2e-6)


def test_model_keeps_its_accuracy_at_threshold(model):
    mass = model.inputs["mass"]
    s, xi = (16 + 1e-6) * mass**2, (mass / (4 * math.pi * 0.0922)) ** 2
    assert (
        relative(
            model.r_four_pion(s), 3 * xi**2 * solver_rho4(Fraction(s) / Fraction(mass) ** 2) / (8 * math.pi)
        )
        < 1e-12
    )
    assert not model.r_four_pion(np.linspace(-1, 16, 99) * mass**2).any()
    assert model.r_four_pion(1.0, "NNLO") == 0
    assert model.replace(l6=3, l1=2, scale=1.0).r_four_pion(1.0) == model.r_four_pion(1.0)


def test_channels_add_up_to_the_three_loop_cut():
    excess = np.geomspace(1e-6, 1e12, 25)
    total = sum(rho4_channel(excess, channel) for channel in CHARGE_CHANNELS)
    assert relative(total, rho4(excess)) < four_pion_channels.RELATIVE_ERROR < 1e-4
    assert [rho4_channel(np.array([14.0]), c)[0] for c in CHARGE_CHANNELS] == pytest.approx(
        [0.111, 0.434], rel=3e-3
    )


@pytest.mark.parametrize("excess", [12.0, 65.0, 1200.0, 1e9])
def test_each_channel_is_within_its_stated_error(excess, monkeypatch):
    usual = four_pion_channels._channels(excess)
    monkeypatch.setattr(four_pion_channels, "_node_counts", lambda _: (24, 36, 10))
    assert (
        relative(usual, four_pion_channels._channels.__wrapped__(excess)) < four_pion_channels.RELATIVE_ERROR
    )


def test_a_mu_by_channel(model):
    whole, two, four, *charges = (
        model.a_mu(sqrt_s_max=1.0, channel=c) for c in ("all", "2pi", "4pi", *CHARGE_CHANNELS)
    )
    assert relative(two.value + four.value, whole.value) < 1e-13
    assert (
        abs(sum(part.value for part in charges) - four.value)
        < sum(part.numerical_error for part in charges)
        < 1e-4 * four.value
    )
