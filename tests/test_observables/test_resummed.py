"""The two-pion channel through the ρ."""

import math

import gvar
import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.optimize import brentq

import hvpapp
from hvpapp.observables.chiral.four_pion_channels import RELATIVE_ERROR, channel_share, rho4_channel
from hvpapp.observables.chiral.four_pion_cut import rho4
from hvpapp.observables.common import radiation
from hvpapp.observables.common.channels import CHARGE_CHANNELS
from hvpapp.observables.common.constants import ALPHA
from hvpapp.observables.kernels.qed import timelike_kernel
from hvpapp.observables.public.model import theory_of
from hvpapp.observables.resummed import scattering
from tests.support import RESUMMED, relative, rho_inputs, unusual_inputs

pytestmark = unusual_inputs
masses, models = st.floats(0.05, 0.435), st.sampled_from(scattering.MODELS)
REFERENCE = {
    "phase": lambda m, key: m.phase(float(key) ** 2),
    "r_ratio": lambda m, key: m.r_ratio(float(key) ** 2),
    "form_factor": lambda m, key: m.form_factor(complex(key)),
    "pi_hat": lambda m, key: m.pi_hat(-float(key)),
    "moments": lambda m, key: m.moment(int(key[2:])).value,
    "a_mu_timelike": lambda m, key: m.a_mu(sqrt_s_max=float(key)).value,
    "correlator": lambda m, key: m.correlator(float(key)),
    "windows": lambda m, key: m.window(None if key == "total" else key).value,
}


def amplitude(model):
    return theory_of(model).resummed.form_factor(model.inputs["mass"]).amplitude


def unbound(resummed, mass, rho_model):
    """Gounaris–Sakurai binds the ρ at a lighter pion."""
    return resummed.replace(mass=mass if rho_model == "omnes" else min(mass, 0.37), rho_model=rho_model)


@pytest.mark.parametrize(
    "case", RESUMMED["cases"], ids=lambda case: f"{case['pion_mass']}-{case['rho']['model']}"
)
def test_reference_values(resummed, case):
    m = resummed.replace(mass=case["pion_mass"], **rho_inputs(case["rho"]))
    found = amplitude(m).A, amplitude(m).B, m.charge_radius().value
    assert relative(found, [case[key] for key in ("A", "B", "charge_radius2")]) < 1e-10
    for kind, function in REFERENCE.items():
        for key, expected in case[kind].items():
            assert relative(function(m, key), complex(*np.ravel(expected))) < 1e-10, (kind, key)


def closed_form_u(s, m):
    sigma, d = mpmath.sqrt(1 - 4 * m**2 / s), s - 4 * m**2
    ell = mpmath.log((1 + sigma) / (1 - sigma))
    return (
        -(
            (120 * m**6 - 197 * m**4 * s + 61 * m**2 * s**2 - 2 * s**3) / (27648 * d)
            + (64 * m**8 - 55 * m**6 * s + 6 * m**4 * s**2) * ell / (2304 * s * sigma * d)
            + m**4 * (6 * m**4 + 13 * m**2 * s - 3 * s**2) * ell**2 / (1536 * d**2)
        )
        / mpmath.pi**3
    )


@pytest.mark.parametrize("t", [4 + 1e-12, 4.001, 5.33, 5.34, 30, 1e12, 3.3 + 0.1j, 1 + 1j, -5 + 9j])
def test_h_against_its_closed_form_at_high_precision(t):
    with mpmath.workdps(80):
        s = mpmath.mpmathify(t)
        expected = 192 * mpmath.pi * closed_form_u(s, 1) / (s - 4) + 1j * (s - 4) * mpmath.sqrt(1 - 4 / s) / (
            48 * mpmath.pi
        )
    assert relative(scattering.whole_h("omnes", np.array([t + 0j]), 1.0), complex(expected)) < 1e-13


def test_u_is_the_projection_of_the_one_loop_amplitude():
    """Gasser and Leutwyler's B(s, t, u), at M = F = 1.

    The two differ by the polynomial that A and B absorb.
    """

    def j_bar(x):
        return -hvpapp.masters(x).J1 / (16 * math.pi**2)

    def loop(s, t, u):
        crossed = sum((a * (a - b) - 2 * a + 4 * b - 2) * j_bar(a) for a, b in ((t, u), (u, t)))
        return (3 * (s**2 - 1) * j_bar(s) + crossed) / 6

    z, weights = np.polynomial.legendre.leggauss(60)
    points, rests = np.array([4.5, 6, 9, 14, 25]), []
    for s in points:
        t, u = (4 - s) * (1 - z) / 2, (4 - s) * (1 + z) / 2
        wave = (loop(t, u, s + 0 * z) - loop(u, s + 0 * z, t)) * z @ weights / (64 * math.pi)
        rests.append(192 * math.pi * wave / (s - 4) - scattering.whole_h("omnes", np.array([s]), 1.0)[0])
    assert np.abs(rests - np.polyval(np.polyfit(points, np.real(rests), 1), points)).max() < 1e-13


@given(masses, models)
@settings(max_examples=12)
def test_identities_at_any_mass(resummed, mass, rho_model):
    m = unbound(resummed, mass, rho_model).replace(omega_mixing=0.002, omega_phase=0.2)
    timelike = m.a_mu()
    assert timelike.numerical_error < 1e-10 * timelike.value
    for other in (m.a_mu(q2_max=math.inf), sum(m.window(name, t_min=0) for name in ("SD", "W", "LD"))):
        assert abs(other.value - timelike.value) < other.numerical_error + timelike.numerical_error
        assert other.budget == pytest.approx(timelike.budget, rel=1e-7, abs=1e-9 * timelike.error)
    s = np.linspace(4 * m.inputs["mass"] ** 2, 0.999, 40)
    # Watson's theorem.
    assert np.abs(np.angle(m.form_factor(s + 0j) * np.exp(-1j * m.phase(s)))).max() < 1e-13
    np.testing.assert_allclose(12 * math.pi * m.pi_hat(s + 0j).imag, m.r_ratio(s), rtol=1e-10, atol=1e-12)
    assert relative(m.pi_hat(-1e-9) / -1e-9, m.moment(1).value) < 1e-6


@pytest.mark.parametrize(("mass", "width"), [(0.05, 0.15), (0.135, 0.15), (0.4, 0.15), (0.135, 4)])
@pytest.mark.parametrize("q2", [-1e6, -0.3, 0.003, 0.5 + 0.01j, -1 - 2j])
def test_the_omnes_function_against_its_definition(resummed, mass, width, q2):
    m = resummed.replace(mass=mass, rho_width=width, rho_slope=0.0)

    def integrand(v):
        x = 4 * mass**2 * math.exp(v)
        return np.angle(1 / amplitude(m).inverse(np.array([x]))[0]) * q2 / (math.pi * (x - q2))

    breaks = [math.log(x / (4 * mass**2)) for x in (0.5, 0.6, 0.7, 0.75, 1, 1e6) if x > 4 * mass**2]
    expected = quad(
        integrand, 0, 60, points=breaks, complex_func=True, epsabs=1e-13, epsrel=1e-12, limit=300
    )[0]
    assert relative(m.form_factor(q2), np.exp(expected)) < 1e-11


@pytest.mark.parametrize("q2", [0.05, 0.6, 0.612, 1.01, 0.3 - 0.001j, -1e9])
def test_timelike_and_complex_polarization_against_quadrature(q2):
    m = hvpapp.load("ee")
    threshold = 4 * m.inputs["mass"] ** 2
    if isinstance(q2, float) and threshold < q2 < 1:
        integral = quad(
            lambda s: m.r_ratio(s) / s,
            threshold,
            1,
            weight="cauchy",
            wvar=q2,
            epsabs=0,
            epsrel=1e-11,
            limit=500,
        )[0]
        integral += 1j * math.pi * m.r_ratio(q2) / q2
    else:
        options = {"points": [0.3, 0.6125], "complex_func": True, "epsabs": 0, "epsrel": 1e-11, "limit": 500}
        integral = quad(lambda s: m.r_ratio(s) / (s * (s - q2)), threshold, 1, **options)[0]
    assert relative(m.pi_hat(q2), q2 * integral / (12 * math.pi**2)) < 1e-9


def test_at_and_next_to_threshold(resummed):
    m = resummed.replace(mass=0.125)
    at = m.form_factor(0.0625)
    assert m.form_factor(0) == 1
    assert m.r_ratio(0.0625) == 0
    assert m.phase(0.0625) == 0
    assert relative(m.form_factor([0.0625 - 1e-14, 0.0625 + 1e-14]), at) < 1e-12
    assert relative(m.r_ratio(0.0625 + 2.0**-50), (2.0**-46) ** 1.5 / 4 * at**2) < 1e-12
    assert relative(m.pi_hat([0.0625 - 1e-13, 0.0625 + 1e-13]), m.pi_hat(0.0625)) < 1e-10
    assert relative(m.replace(rho_model="gounaris-sakurai").form_factor([0, 1e-30, -1e-30]), 1) < 1e-15


@pytest.mark.parametrize("rho_model", scattering.MODELS)
def test_a_narrow_rho_until_it_is_bound(resummed, rho_model):
    m = resummed.replace(rho_model=rho_model)
    a = amplitude(m)
    binding = brentq(
        lambda x: scattering.ScatteringAmplitude(rho_model, x, a.A, a.B).at_threshold, 0.3, 0.5, xtol=1e-15
    )
    with pytest.raises(hvpapp.InputError, match="ρ is bound"):
        m.replace(mass=binding - 1e-9)
    results = [m.replace(mass=binding - gap).a_mu() for gap in (1e-5, 1e-6, 5e-7)]
    assert relative([r.value for r in results], results[0].value) < 1e-4
    assert all(r.numerical_error < 1e-8 * r.value for r in results)
    assert relative([r.error for r in results], results[0].error) < 1e-2


def test_the_rho_has_its_mass_and_width(resummed):
    for rho_model in scattering.MODELS:
        m = resummed.replace(mass=0.13957, rho_model=rho_model)
        assert m.phase(0.7744**2) == pytest.approx(math.pi / 2, rel=1e-13)
        assert m.phase(gvar.gvar(0.7744**2, 1), errors=True).sdev == pytest.approx(
            1 / (0.7744 * 0.15), rel=1e-5
        )
    coupling = math.sqrt(0.15 * 6 * math.pi * 0.7744**2 / (0.7744**2 / 4 - 0.13957**2) ** 1.5)
    assert relative(resummed.replace(rho_coupling=coupling).a_mu().value, resummed.a_mu().value) < 1e-12


@pytest.mark.parametrize("rho_model", scattering.MODELS)
def test_budgets_against_differences(rho_model):
    m = hvpapp.load("ee").replace(
        mass=gvar.gvar(0.2, 0.002),
        rho_at=gvar.gvar(0.14, 0.001),
        rho_sqrt_s_max=gvar.gvar(1, 0.01),
        rho_model=rho_model,
    )
    for quantity in (
        lambda m: m.window("W").gvar,
        lambda m: m.a_mu().gvar,
        lambda m: m.a_mu(sqrt_s_max=0.9, channel="4pi").gvar,
        lambda m: m.charge_radius().gvar,
        lambda m: m.pi_hat(0.61, errors=True).real,
        lambda m: m.form_factor(-0.3 + 0.1j, errors=True).imag,
        lambda m: m.form_factor_squared(0.61, errors=True),
        lambda m: m.phase(0.5, errors=True),
    ):
        x = quantity(m)
        for name, value in m.inputs.items():
            if isinstance(value, gvar.GVar) and name.startswith(("mass", "rho", "omega")):
                up, down = (
                    gvar.mean(quantity(m.replace(**{name: value.mean + k * value.sdev})))
                    for k in (1e-4, -1e-4)
                )
                assert x.deriv(value) * value.sdev == pytest.approx(
                    (up - down) / 2e-4, rel=1e-5, abs=1e-7 * x.sdev
                ), name


def test_checks_against_the_world(resummed):
    ee = hvpapp.load("ee")
    results = [ee.a_mu(sqrt_s_max=0.63), ee.a_mu(), *map(ee.window, ("W", "LD", "W2"))]
    assert [1e10 * r.value for r in results] == pytest.approx([133.2, 498.3, 139.5, 344.9, 84.5], abs=0.05)
    assert ee.charge_radius().value == pytest.approx(0.440, abs=5e-4)
    w = [1e10 * resummed.replace(mass=mass).window("W").value for mass in (0.13, 0.202, 0.287, 0.35)]
    assert w[0] - np.array(w[1:]) == pytest.approx([5.0, 11.3, 15.6], abs=0.05)
    rise = resummed.a_mu() - resummed.replace(mass=0.13957).a_mu()
    assert rise.status == "model"
    assert format(1e10 * rise) == "8.36(57)"
    assert resummed.replace(
        rho_model="gounaris-sakurai"
    ).a_mu().value / resummed.a_mu().value == pytest.approx(0.85, abs=0.01)


def test_what_a_result_says(resummed):
    w = resummed.window("W")
    assert w.status == "model"
    assert w.truncation_error == 0
    assert w.orders == {"resummed": w.value}
    assert "two-pion part below 1 GeV" in w.warnings[0]
    assert (
        resummed.a_mu(sqrt_s_max=1.3).status
        == resummed.replace(rho_sqrt_s_max=2).window("W").status
        == "beyond"
    )
    connected = resummed.replace(normalisation="light-connected")
    assert relative(connected.window("W").value, 10 / 9 * w.value) < 1e-14
    assert connected.form_factor(0.3) == resummed.form_factor(0.3)


def test_four_pions_are_apart_and_times_the_form_factor():
    m, s = hvpapp.load("ee"), np.array([0.7625, 0.8375, 0.9875]) ** 2
    assert (m.r_ratio(s) == m.r_ratio(s, channel="2pi")).all()
    sigma = m.cross_section(s, channel="2pi+2pi-")
    assert (
        relative(sigma, m.cross_section(s, "N3LO", channel="2pi+2pi-") * np.abs(m.form_factor(s)) ** 2)
        < 1e-12
    )
    assert sigma == pytest.approx([0.06, 0.08, 0.06], abs=0.006)

    def integrand(energy):
        return (
            m.r_four_pion(energy**2)
            * timelike_kernel(np.array([energy / m.inputs["lepton_mass"]]))[0]
            / energy
        )

    whole = m.a_mu(channel="4pi")
    expected = 2 * ALPHA**2 / (3 * math.pi**2) * quad(integrand, 4 * 0.13957, 1, epsabs=0, epsrel=1e-11)[0]
    assert relative([whole.value, sum(m.a_mu(channel=c).value for c in CHARGE_CHANNELS)], expected) < 1e-10


@pytest.mark.slow
def test_the_interpolated_shares_of_the_channels():
    excess = np.geomspace(1e-3, 1e12, 14)
    for channel in CHARGE_CHANNELS:
        assert (
            relative(channel_share(excess, channel) * rho4(excess), rho4_channel(excess, channel))
            < RELATIVE_ERROR
        )


def test_final_state_radiation():
    assert radiation.eta(np.array([0.1, 0.6, 1e9]), 0.13957) == pytest.approx(
        [9.040747, 3.424723, 3], abs=1e-6
    )


@pytest.mark.parametrize(
    ("inputs", "cause"),
    [
        ({"rho_at": 0.4}, "has no width"),
        ({"rho_width": 10}, "so wide"),
        ({"rho_width": -0.1}, "must be positive"),
        ({"rho_sqrt_s_max": 0.2}, "above the two-pion threshold"),
        ({"rho_model": "breit-wigner"}, "unknown rho_model"),
    ],
)
def test_refusals(resummed, inputs, cause):
    with pytest.raises(hvpapp.InputError, match=cause):
        resummed.replace(**inputs).a_mu()


def test_the_polarization_is_refused_at_the_cutoff(resummed):
    with pytest.raises(hvpapp.InputError, match="diverges at q² = 1"):
        resummed.pi_hat([0.5, 1.0])
