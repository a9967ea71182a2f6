"""The poles in ε, the Feynman parameters, and the paper's building blocks."""

import copy
import json

import mpmath
import numpy as np
import pytest

import hvpapp
from tests.support import TESTS, gap, relative, scattered_points

SECDEC = json.loads((TESTS / "reference/secdec.json").read_text())


@pytest.mark.parametrize("name", SECDEC["d=4"])
def test_against_pysecdec(name):
    for t, powers in SECDEC["d=4"][name].items():
        ours = dict(zip(range(-3, 1), hvpapp.laurent(float(t))[name], strict=True))
        for power, value in ours.items():
            re, im, re_error, im_error = powers.get(str(power), (0, 0, 0, 0))
            assert abs(value.real - re) <= 4 * re_error + 1e-13, (t, power)
            assert abs(value.imag - im) <= 4 * im_error + 1e-13, (t, power)


def test_the_sign_differs_in_two_dimensions():
    for name, points in SECDEC["d=2"].items():
        value, _, error, _ = points["-2"]["0"]
        assert abs(getattr(hvpapp.masters(-2), name) + value) < 4 * error


def test_doubles_against_the_solver():
    points = [*scattered_points(seed=7, count=2), 0, 16]
    doubles = hvpapp.laurent(points)
    for k, t in enumerate(points):
        for name, precise in hvpapp.laurent(t, digits=17).items():
            np.testing.assert_allclose(
                doubles[name][:, k], precise.astype(complex), rtol=1e-12, err_msg=f"{name} at {t}"
            )


def test_shapes_sides_and_digits():
    assert hvpapp.laurent(np.ones((2, 3)))["E6"].shape == (4, 2, 3)
    assert hvpapp.laurent(np.ma.masked_equal([1, 4], 4))["E6"].mask[:, 1].all()
    assert (hvpapp.laurent(20, below_cut=True)["E5"] == hvpapp.laurent(20)["E5"].conj()).all()
    assert not np.isfinite(hvpapp.laurent(4)["E6"][1:]).any()
    precise = copy.deepcopy(hvpapp.laurent("1/3", digits=50))
    assert gap(precise["E5"][3], hvpapp.precise_masters("1/3", 60).E5) <= precise.errors["E5"][3] < 1e-50
    assert precise.text("E1")[-2]["re"] == "7." + "5" * 48 + "6"


def test_poles_on_the_command_line(cli):
    (entry,) = json.loads(cli("integrals", "-2", "--poles", "--digits", "20", "--json").stdout)
    assert entry["poles"]["E5"]["-2"]["re"].startswith("0.052295344430")
    assert "E6 ε^-1 -0.0325415970" in cli("integrals", "-2", "--poles").stdout


@pytest.mark.parametrize("t", [-1e4, -37.5, 0, 3, 15.9, 7 + 3j, -2 - 40j])
def test_the_error_of_feynman_is_honest(t):
    values, exact = hvpapp.precise_masters(t, method="feynman"), hvpapp.precise_masters(t, 20)
    assert list(values) == ["E1", "E2", "E3"]
    for name, value in values.items():
        assert gap(value, exact[name]) <= values.errors[name] < 1e-9 * abs(value)


def test_feynman_refuses_what_it_cannot_reach(monkeypatch):
    for t, digits, cause in ((17, 5, "does not reach"), (1, 12, "limited to 9")):
        with pytest.raises(hvpapp.InputError, match=cause):
            hvpapp.precise_masters(t, digits, "feynman")
    monkeypatch.setattr("hvpapp.integrals.methods.feynman._SIZES", (256,))
    with pytest.raises(hvpapp.InputError, match="sampling reaches only"):
        hvpapp.precise_masters(1, 9, "feynman")


@pytest.mark.parametrize("t", ["-2", "7+3i", "25", "1/2-i"])
def test_e1_from_the_building_blocks_eq_e1_2d(t):
    with mpmath.workdps(40):
        tau = hvpapp.convert(t, "t", "tau", 40)
        h3 = sum(
            weight * hvpapp.elliptic_polylog(3, tau, f"{k}/6", 40) for k, weight in enumerate((7, 24, 21, 8))
        )
        e1 = -hvpapp.periods(t, 40).varpi1 * (40 * mpmath.pi**2 * 2j * mpmath.pi * tau - 48 * h3)
        assert abs(e1 / hvpapp.precise_masters(t, 40).E1 - 1) < 1e-36


def test_the_lower_polylogarithms_are_derivatives_by_log_q():
    with mpmath.workdps(40):
        tau, step = mpmath.mpc(0.1, 0.3), mpmath.mpf(10) ** -12
        for n in (3, 2):
            up, down = (hvpapp.elliptic_polylog(n, tau + x, "1/5", 40) for x in (step, -step))
            assert (
                abs((up - down) / (4j * mpmath.pi * step) / hvpapp.elliptic_polylog(n - 1, tau, "1/5") - 1)
                < 1e-18
            )


def test_the_periods_against_eq_periods():
    def varpi_c(z):
        cubic = z**3 - 9 * z**2 + 3 * z - 3
        j = (z - 3) ** 3 * cubic**3 / ((z - 9) * (z - 1) ** 3 * z**2)
        return (
            2
            * mpmath.pi
            * mpmath.hyp2f1(mpmath.mpf(1) / 12, mpmath.mpf(5) / 12, 1, 1728 / j)
            / ((z - 3) * cubic) ** 0.25
        )

    with mpmath.workdps(30):
        for t in (-2, -20):
            z, periods = hvpapp.convert(t, "t", "sunset").real, hvpapp.periods(t)
            assert abs(periods.varpi_c / varpi_c(z) - 1) < 1e-25
            assert (
                abs(periods.varpi_r * (z - 9) / (12 * mpmath.sqrt(3) * varpi_c((9 * z - 9) / (z - 9))) - 1)
                < 1e-25
            )


@pytest.mark.parametrize("t", [-2, 1, 7, 10, 25, 3 + 2j, 12 - 1j])
def test_the_sunset_variable(t):
    z = hvpapp.convert(t, "t", "sunset")
    assert abs(z) > 3 - 1e-15
    assert relative(complex(hvpapp.convert(z, "sunset", "t")), t) < 1e-14
    assert gap(hvpapp.convert(hvpapp.convert(t, "t", "tau"), "tau", "sunset"), z) < 1e-25


@pytest.mark.parametrize(
    ("use", "cause"),
    [
        (lambda: hvpapp.convert(0, "t", "sunset"), "infinite"),
        (lambda: hvpapp.convert(9, "sunset", "t"), "∞"),
        (lambda: hvpapp.periods(0), "diverge"),
        (lambda: hvpapp.elliptic_polylog(4, "i", 0), "1 to 3"),
        (lambda: hvpapp.elliptic_polylog(3, "-i", 0), "imaginary part"),
        (lambda: hvpapp.elliptic_polylog(3, "i", "i"), "must be real"),
        (lambda: hvpapp.laurent([1, 2], digits=20), "single number"),
    ],
)
def test_refusals(use, cause):
    with pytest.raises(hvpapp.InputError, match=cause):
        use()
