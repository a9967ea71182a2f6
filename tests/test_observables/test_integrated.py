"""Moments, a_μ, the correlator and windows."""

import math

import g2tools
import gvar
import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

import hvpapp
from hvpapp.observables.common.constants import ALPHA, HBAR_C
from hvpapp.observables.kernels import qed as kernels
from hvpapp.observables.kernels import quadrature
from tests.support import OBSERVABLES, relative, unusual_inputs

pytestmark = unusual_inputs

REFERENCE = {
    "moments": lambda model, key, _: model.moment(int(key[2:])),
    "a_mu_spacelike": lambda model, key, _: model.a_mu(q2_max=float(key)),
    "a_mu_timelike": lambda model, key, _: model.a_mu(sqrt_s_max=float(key)),
    "windows": lambda model, _, entry: model.window(**{k: v for k, v in entry.items() if k != "a_mu"}),
}


def test_the_defaults_are_the_reference_inputs(model):
    means = {name: getattr(x, "mean", x) for name, x in model.inputs.items()}
    assert means == OBSERVABLES["inputs"] | {"lepton_mass": OBSERVABLES["lepton_mass"]}


@pytest.mark.parametrize("kind", REFERENCE)
def test_reference_values(model, kind):
    for key, entry in OBSERVABLES[kind].items():
        result, terms = REFERENCE[kind](model, key, entry), entry.get("a_mu", entry)
        assert result.orders == pytest.approx(terms, rel=1e-10, abs=0)
        assert 0 < result.numerical_error < 1e-9 * abs(result.value)


def test_high_moments_against_a_contour_integral(model):
    q2 = 3.6 * model.inputs["mass"] ** 2 * np.exp(2j * np.pi * np.arange(512) / 512)
    for n in (1, 7, 20, 40):
        assert relative(model.moment(n).value, -np.mean(model.pi_hat(q2) / (-q2) ** n).real) < 1e-9


@pytest.mark.parametrize("ratio", [1e-4, 0.15, 1.99, 2, 2.01, 2.6, 30, 1e5])
def test_timelike_kernel_against_its_definition(ratio):
    with mpmath.workdps(30):
        breaks = sorted(
            {0, 1, *(10.0**-k for k in range(1, 6)), *(1 - mpmath.mpf(10) ** -k for k in range(1, 12))}
        )
        expected = mpmath.quad(lambda x: x**2 * (1 - x) / (x**2 + (1 - x) * ratio**2), breaks)
    assert relative(kernels.timelike_kernel(np.array([float(ratio)])), float(expected)) < 5e-14


@pytest.mark.parametrize(("mass", "energy"), [(0.000511, 0.3), (0.10566, 0.3), (0.10566, 20), (1.777, 0.05)])
def test_time_kernel_is_the_laplace_transform_of_the_timelike_one(mass, energy):
    x0, weights = quadrature.gauss_panels(np.append(0, np.geomspace(1e-4, 80, 30)) / energy, 20)
    transform = kernels.time_kernel(x0, mass) * np.exp(-energy * x0) @ weights
    assert (
        relative(transform, 8 * ALPHA**2 * kernels.timelike_kernel(np.array([energy / mass])) / energy**3)
        < 1e-13
    )


@given(st.floats(-3.5, 2), st.floats(0.02, 0.8))
@settings(max_examples=15)
def test_three_kernels_agree_within_their_errors(model, lepton_decade, mass):
    one_loop = model.replace(order="NLO", mass=mass, lepton_mass=10**lepton_decade)
    spacelike = one_loop.a_mu()
    for other in (one_loop.a_mu(sqrt_s_max=math.inf), one_loop.window(t_min=0)):
        assert (
            abs(other.value - spacelike.value)
            < other.numerical_error + spacelike.numerical_error
            < 1e-10 * other.value
        )


def test_one_loop_against_g2tools(model):
    one_loop = model.replace(order="NLO", mass=0.13957)
    options = {"alpha": ALPHA, "mmu": model.inputs["lepton_mass"]}
    assert one_loop.a_mu().value == pytest.approx(70.769e-10, rel=1e-5)
    assert relative(one_loop.a_mu().value, g2tools.a_mu(g2tools.vacpol.scalar(0.13957), **options)) < 1e-7
    spacing = 0.02
    correlator = np.append(0, one_loop.correlator(spacing * np.arange(1, 400))) * (spacing / HBAR_C) ** 3
    theirs = g2tools.fourier_vacpol(
        correlator, ainv=HBAR_C / spacing, periodic=False, filter=g2tools.TanhWin(1.5, 1.9)
    )
    assert relative(one_loop.window("W2", t_min=0).value, g2tools.a_mu(theirs, **options)) < 1e-6


def test_uncut_two_loop_a_mu_is_the_limit(model):
    assert relative(model.a_mu(order="NNLO").value, model.a_mu(q2_max=1e10, order="NNLO").value) < 1e-9


@given(st.floats(0.05, 0.6), st.floats(0.01, 0.5), st.floats(1e-3, 1))
@settings(max_examples=15)
def test_windows_add_up(model, mass, delta, t_min):
    changed = model.replace(mass=mass)
    pieces = [changed.window(name, delta=delta, t_min=t_min) for name in ("SD", "W", "LD")]
    whole = changed.window(t_min=t_min)
    assert abs(sum(p.value for p in pieces) - whole.value) < sum(r.numerical_error for r in (*pieces, whole))
    assert whole.numerical_error < 1e-9 * abs(whole.value)


@pytest.mark.parametrize(
    ("mass", "lepton", "edges"),
    [
        (0.22, 1.777, (3, None, 0.4, 0.05)),
        (0.1, 0.000511, (1, 1.2, 0.003, 0.1)),
        (0.4, 0.1, (20, None, 3, 1)),
        (0.14, 0.1, (None, 0.2, 0.15, 2)),
    ],
)
def test_windows_against_adaptive_quadrature(model, mass, lepton, edges):
    changed, (t0, t1, delta, t_min) = model.replace(mass=mass, lepton_mass=lepton), edges

    def integrand(x0):
        return changed.window_weight(x0, t0=t0, t1=t1, delta=delta, t_min=t_min) * changed.correlator(x0)

    breaks = [x + k * delta for x in (t0, t1, t_min) if x for k in (-9, 0, 9) if t_min < x + k * delta < 60]
    expected = quad(integrand, t_min, 60, points=breaks, epsabs=0, epsrel=1e-11, limit=300)[0]
    assert relative(changed.window(t0=t0, t1=t1, delta=delta, t_min=t_min).value, expected) < 1e-10


def test_one_loop_correlator_over_all_distances(model):
    mass, times = mpmath.mpf(model.inputs["mass"]), [1e-5, 0.1, 3, 40, 300]
    for x0, value in zip(times, model.correlator(times, "NLO"), strict=True):
        with mpmath.workdps(25):
            a = 2 * mass * x0 / HBAR_C
            breaks = [0, *(mpmath.mpf(10) ** (k / 2) for k in range(-12, 4)), 150]
            integral = mpmath.quad(lambda u, a=a: (u * (u + 2 * a)) ** 1.5 / (u + a) * mpmath.exp(-u), breaks)
            assert (
                relative(value, float((2 * mass / a) ** 3 * mpmath.exp(-a) * integral / (48 * mpmath.pi**2)))
                < 1e-11
            )


@pytest.mark.parametrize(
    ("method", "arguments", "cause"),
    [
        ("a_mu", {}, "diverges at N3LO.*q2_max"),
        ("a_mu", {"sqrt_s_max": math.inf, "order": "NNLO"}, "diverges from NNLO on.*sqrt_s_max"),
        ("window", {"name": "W2", "t_min": 0, "order": "NNLO"}, "diverges.*t_min"),
        ("a_mu", {"q2_max": 1, "sqrt_s_max": 1}, "not both"),
        ("a_mu", {"q2_max": -1}, "must be positive"),
        ("a_mu", {"q2_max": math.nan}, "finite"),
        ("a_mu", {"sqrt_s_max": 1e9}, "must lie between"),
        ("a_mu", {"q2_max": 1, "channel": "4pi"}, "timelike"),
        ("window", {"t0": 2, "t1": 1}, "must be above t0"),
        ("window", {"delta": -1}, "must lie between"),
        ("window", {"name": "W3"}, "unknown window"),
        ("window", {"tmin": 1}, "did you mean 't_min'"),
        ("window", {"t0": 400}, "range of double precision"),
        ("window", {"t0": 2000}, "not zero, but so small"),
        ("window", {"t1": 0.05, "delta": 0}, "empty"),
        ("window", {"weight": 1}, "must be a function"),
        ("window", {"weight": lambda x: 0 * x}, "zero at every time"),
        ("window", {"weight": lambda x: np.exp(1.1 * x)}, "grows too fast"),
        ("window", {"weight": lambda x: np.log(1 - x)}, "finite"),
        ("window", {"weight": lambda x: np.sin(1e5 * x)}, "too many"),
        ("a_mu", {"sqrt_s_min": 0.5, "sqrt_s_max": 0.4}, "must lie below"),
        ("a_mu", {"sqrt_s_min": 0.5}, "diverges"),
        ("moment", {"n": 0}, "1 to 100"),
        ("correlator", {"x0": [1, 0]}, "diverges at x0 = 0"),
        ("r_ratio", {"s": 1j}, "real number"),
        ("pi_hat", {"q2": -1e11}, "beyond 1e12"),
        ("pi_hat", {"q2": 1, "order": "N4LO"}, "unknown order"),
    ],
)
def test_refusals(model, method, arguments, cause):
    with pytest.raises(hvpapp.InputError, match=cause):
        getattr(model, method)(**arguments)


@given(st.floats(0.28, 0.9), st.floats(0.01, 0.5))
@settings(max_examples=10)
def test_energy_ranges_add_up(model, split, rest):
    for order in ("N3LO", "resummed"):
        low, whole = (model.a_mu(sqrt_s_max=cut, order=order) for cut in (split, split + rest))
        high = model.a_mu(sqrt_s_min=split, sqrt_s_max=split + rest, order=order)
        assert (whole - low - high).status == "zero"
        assert high.numerical_error < 1e-9 * high.value


@pytest.mark.parametrize("excess", [1e-3, 1e-6, 1e-9, 1e-12])
def test_a_cutoff_just_above_threshold(model, excess):
    cut = 2 * model.inputs["mass"] * (1 + excess)
    near, further = (model.a_mu(sqrt_s_max=x) for x in (cut, 2 * model.inputs["mass"] * (1 + 4 * excess)))
    assert abs(further.value / near.value / 32 - 1) < 10 * excess + near.numerical_error / near.value


def test_sharp_windows(model):
    sharp = model.window("W2", delta=0)
    expected = quad(lambda x: model.window_weight(x) * model.correlator(x), 1.5, 1.9, epsabs=0, epsrel=1e-12)[
        0
    ]
    assert relative(sharp.value, expected) < 1e-11
    assert relative(model.window("W2", delta=1e-5).value, sharp.value) < 1e-8
    assert model.window("W2", delta=0, t_min=0).value == sharp.value


@pytest.mark.parametrize(
    ("weight", "edges"),
    [
        (lambda x: (1 + np.tanh((x - 2.8) / 0.15)) / 2, {"t0": 2.8}),
        (lambda x: (1 + math.tanh((x - 2.8) / 0.15)) / 2, {"t0": 2.8}),
        (lambda x: (x > 1.5) & (x < 1.9), {"t0": 1.5, "t1": 1.9, "delta": 0}),
        (lambda x: 1 if 3.01 < x < 3.05 else 0, {"t0": 3.01, "t1": 3.05, "delta": 0}),
        (lambda x: x > 60, {"t0": 60, "delta": 0}),
        (lambda x: 1, {}),
    ],
)
def test_a_users_own_weight(model, weight, edges):
    own, built_in = model.window(weight=weight), model.window(**edges)
    assert abs(own.value - built_in.value) < own.numerical_error + built_in.numerical_error < 1e-9 * own.value
    assert own.budget == pytest.approx(built_in.budget, rel=1e-9, abs=0)


def test_a_weight_that_changes_is_not_remembered(model):
    state = [1.0]

    def weight(x0):
        return state[0] * (x0 > 3)

    first = model.window(weight=weight).value
    state[0] = 2.0
    assert relative(model.window(weight=weight).value, 2 * first) < 1e-12


def lattice_correlator(model, spacing, length):
    return np.append(0, model.correlator(spacing * np.arange(1, length), "NLO")) * (spacing / HBAR_C) ** 3


def test_lattice_windows_tend_to_the_integral(model):
    g = lattice_correlator(model, 0.05, 500)
    assert (
        relative(
            model.lattice_window(g, 0.05, "W2", periodic=False),
            model.window("W2", order="NLO", t_min=0).value,
        )
        < 1e-8
    )
    sharp = model.lattice_window(g, 0.05, periodic=False, t0=1.5, t1=1.9, delta=0)
    assert relative(sharp, model.window("W2", order="NLO", delta=0).value) < 1e-4
    periodic = np.concatenate([g, g[-2:0:-1]])
    assert (
        relative(model.lattice_window(periodic, 0.05, "LD"), model.lattice_window(g, 0.05, "LD", False))
        < 1e-14
    )


def test_lattice_windows_against_g2tools(model):
    half = lattice_correlator(model, 0.1, 200)
    means = np.concatenate([half, half[-2:0:-1]])
    g, spacing = gvar.gvar(means, 0.01 * means), gvar.gvar(0.1, 0.001)
    theirs = g2tools.a_mu(
        g2tools.fourier_vacpol(g, ainv=HBAR_C / spacing, periodic=True, filter=g2tools.TanhWin(0.4, 1.0)),
        alpha=ALPHA,
        mmu=model.inputs["lepton_mass"],
    )
    ours = model.lattice_window(g, spacing, "W")
    assert relative(ours.mean, theirs.mean) < 1e-6
    assert (ours - theirs).sdev < 1e-4 * ours.sdev


@pytest.mark.parametrize(
    ("g", "spacing", "cause"),
    [
        ([[1, 2], [3, 4]], 0.1, "shape"),
        ([1, 2, 3], -0.1, "spacing must be positive"),
        (np.ma.masked_less([3, 1, 3], 2), 0.1, "masked"),
    ],
)
def test_lattice_window_refuses(model, g, spacing, cause):
    with pytest.raises(hvpapp.InputError, match=cause):
        model.lattice_window(g, spacing)


def test_a_heavy_pion_at_late_times(model):
    heavy, x0 = model.replace(mass=0.6), np.array([0.1, 12, 80])
    assert relative(heavy.correlator(x0), [heavy.correlator(x) for x in x0]) < 1e-11
