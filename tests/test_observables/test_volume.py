"""The corrections for a periodic box."""

import itertools
import math
import pickle
from dataclasses import replace

import gvar
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

import hvpapp
from hvpapp.observables.common.constants import HBAR_C
from hvpapp.observables.kernels.quadrature import gauss_panels
from hvpapp.observables.kernels.windows import WindowRule
from hvpapp.observables.public.model import theory_of
from hvpapp.observables.resummed.form_factor import FormFactor
from hvpapp.observables.resummed.scattering import ScatteringAmplitude, whole_h
from hvpapp.observables.volume import integrands, pieces, time_kernels
from hvpapp.observables.volume.contour import Contour
from hvpapp.observables.volume.methods import METHODS
from tests.support import ORDERS, VOLUME, relative, rho_inputs, unusual_inputs

pytestmark = [unusual_inputs, pytest.mark.filterwarnings("ignore:M[LT] = .* is below 3")]
TASTES = [0.17, 0.2, 0.225, 0.245]


@pytest.mark.parametrize("case", VOLUME["cases"], ids=lambda case: str(case["box"]))
def test_reference_values(model, case):
    box = model.replace(**case["inputs"], **rho_inputs(case["rho"])).box(**case["box"])
    for name, expected in case["windows"].items():
        for method, value in expected.items():
            result = box.a_mu(method) if name == "total" else box.window(name, method)
            assert relative(result.orders[method], value) < 1e-10, (name, method)
            assert 0 < result.numerical_error < 1e-8 * abs(result.value)
    for x0, expected in case["correlator"].items():
        sums = dict(zip(ORDERS, itertools.accumulate(map(expected.get, ORDERS)), strict=True))
        for method, value in (expected | sums).items():
            assert relative(box.correlator(float(x0), method), value) < 1e-10, (x0, method)
    if "levels" in case:
        assert relative(np.transpose(box.levels(8)), case["levels"]) < 1e-9


def forget():
    pieces._sum_over.cache_clear()
    pieces.over_rule.cache_clear()


@pytest.mark.parametrize("cut", [0.05, 2.0, 4.7, 400.0, 3000.0])
@pytest.mark.parametrize("edges", [{}, {"t0": 1.5, "t1": 1.9}, {"t0": 390.0}])
def test_shared_exponentials_give_the_plain_periodic_sum(cut, edges):
    contour = Contour.below(0.27, 30.0, 0.1, edges.get("t0", 0.1))
    times = time_kernels.Times(WindowRule.of(0.1057, **edges), 1.0, cut)
    fast, plain = (
        kernel(contour, times, 15) for kernel in (time_kernels.kernel_over, time_kernels.kernel_at)
    )
    assert np.abs(fast.values - plain.values).max() <= 1e-12 * plain.sizes.max()


@given(st.floats(0.05, 0.43), st.floats(2, 30), st.sampled_from([None, 1, 2]), st.sampled_from(list(METHODS)))
@settings(max_examples=25)
def test_two_contours_agree_within_the_error(model, mass, size, aspect, method):
    L = size * HBAR_C / mass
    box, x0 = model.replace(mass=mass).box(L, aspect and aspect * L), np.array([0.01, 0.3, 2, 9, 20])

    def computed():
        forget()
        return box.correlator(x0, method), [
            box.a_mu(method),
            box.window(method=method, t0=12),
            box.moment(3, method),
        ]

    first, usual = computed(), Contour.below
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            Contour,
            "below",
            lambda *x: replace(c := usual(*x), start=c.start + c.gap / 5, angle=0.9, end=2 * c.end),
        )
        second = computed()
    forget()
    assert relative(first[0], second[0]) < 1e-7
    for a, b in zip(first[1], second[1], strict=True):
        assert 0 < a.numerical_error < 1e-7 * abs(a.value)
        assert abs(a.value - b.value) < a.numerical_error + b.numerical_error


@pytest.mark.parametrize(("mass", "L"), [(0.135, 6.272), (0.3, 1.4), (0.43, 3), (0.05, 20)])
def test_the_sum_over_levels_equals_the_contour(model, mass, L):
    m = model.replace(mass=mass, order="resummed", rho_sqrt_s_max=100.0, normalisation="light-connected")
    box, x0 = m.box(L), np.array([3.5, 6, 12])
    energies, weights = box.levels(200)
    in_box = weights @ np.exp(-np.outer(energies, x0) / HBAR_C)
    assert relative(m.correlator(x0) - in_box, box.correlator(x0, "luscher")) < 1e-9


@pytest.mark.parametrize("T", [None, 3.1, 9.0])
def test_one_loop_equals_the_sum_over_momenta(model, T):
    mass, L, x0 = model.inputs["mass"], 3.0 / HBAR_C, np.array([0.7, 1.5])
    n = np.arange(-22, 23) ** 2
    p2 = (2 * math.pi / L) ** 2 * (n[:, None, None] + n[:, None] + n).reshape(-1, 1)
    omega = np.sqrt(p2 + mass**2) / HBAR_C
    forward, backward = np.exp(-omega * x0), 0 if T is None else np.exp(-omega * (T - x0))
    time = (forward + backward) ** 2 / (1 if T is None else np.expm1(-omega * T) ** 2)
    in_box = (p2 / (p2 + mass**2) * time).sum(axis=0) / (3 * L**3)
    assert relative(model.box(3.0, T).correlator(x0, "NLO"), model.correlator(x0, "NLO") - in_box) < 1e-11


def test_a_tiny_correction_against_the_sum_over_images(model):
    """At ML = 30 only the nearest images count; each is a Fourier integral, here by steepest descent."""
    mass, x0 = model.inputs["mass"], 1.0 / HBAR_C

    def image(r):
        angle = math.atan2(r, 2 * x0)

        def integrand(u):
            p, omega = mass * np.sinh(u + 1j * angle), mass * np.cosh(u + 1j * angle)
            return (p**3 / omega * np.exp(1j * p * r - 2 * omega * x0)).imag

        return quad(integrand, -2, 2, epsabs=0, epsrel=1e-11)[0] / (12 * math.pi**2 * r)

    L = 30 / mass
    expected = -sum(
        count * image(L * math.sqrt(square)) for square, count in ((1, 6), (2, 12), (3, 8), (4, 6))
    )
    assert relative(model.box(L * HBAR_C).correlator(1.0, "NLO"), expected) < 1e-9


def test_the_resummed_formula_expands_to_two_loops(model):
    """With A = 2F² and the chiral F_V, what is left of the difference falls as 1/F⁴."""
    mass, contour = model.inputs["mass"], Contour.below(0.27, 25, 1, 1)
    lattice, s = integrands.BoxGeometry(mass, 25), contour.nodes(11)[0][:30] ** 2
    f = 30.0
    m = model.replace(decay_constant=f)
    pion = FormFactor(ScatteringAmplitude("omnes", mass, 2 * f**2, -0.02), 0.0)
    slope = m.charge_radius("NNLO").value / (6 * HBAR_C**2) - pion.slope_at_zero[0]
    whole = integrands.unitarised((replace(pion, slope=slope), False), lattice, contour, 11)[0]

    def chiral(formula):
        return theory_of(m).chiral.coefficients(formula, 2).array[..., 0] @ integrands.chiral(
            formula, lattice, contour, 11
        )

    (nlo, nnlo), (_, shift) = chiral(integrands.formulas.three_orders), chiral(integrands.formulas.mass_shift)
    assert relative((whole + shift - nlo)[: s.size], nnlo[: s.size]) < 1e-4


def test_kappa_1_obeys_watsons_theorem(model):
    x, mass = gvar.mean(dict(model.inputs)), model.inputs["mass"]
    s, f2 = mass**2 * np.array([4.5, 9, 40]), x["decay_constant"] ** 2
    sigma = np.sqrt(1 - 4 * mass**2 / s)
    polynomial = 2 * (x["l2"] - 2 * x["l1"]) * s + 4 * mass**2 * (x["l4"] - 2 * math.log(mass / x["scale"]))
    kappa1 = (whole_h("omnes", s, mass).real + polynomial / (16 * math.pi**2)) / (4 * f2**2)
    first, second = np.diff([model.form_factor(s, order) for order in ORDERS], axis=0)
    expected = second.imag / sigma - first.real * (s - 4 * mass**2) / (96 * math.pi * f2)
    assert relative(s * sigma**2 * kappa1 / (48 * math.pi), expected) < 1e-11


def test_table_1_of_arxiv_1306_2532(model):
    mass = 0.13957
    m = model.replace(mass=mass, rho_model="gounaris-sakurai", rho_mass=0.773, rho_width=0.13)
    energies, weights = m.box(4 * HBAR_C / mass).levels(8)
    momenta = [1.548, 2.133, 2.559, 2.831, 3.171, 3.581, 3.912, 4.459]
    assert np.sqrt(energies**2 / 4 - mass**2) / mass == pytest.approx(momenta, abs=2e-3)
    assert weights / mass**3 == pytest.approx(
        [0.0737, 0.4702, 1.1333, 0.7509, 0.1123, 0.1452, 0.1335, 0.0192], abs=2.5e-4
    )


def test_the_corrections_of_arxiv_2206_06582(model):
    def box(mass, L):
        return model.replace(mass=mass, decay_constant="chiral").box(L)

    boxes = [box(*x) for x in ((0.13, 6.10), (0.202, 4.06), (0.287, 3.05), (0.282, 4.09), (0.281, 2.72))]
    corrections = [1e10 * each.window("W", "hansen-patella").value for each in boxes]
    assert corrections == pytest.approx([0.55, 1.11, 1.47, 0.29, 2.79], abs=0.01)
    assert corrections == pytest.approx([0.53, 1.08, 1.47, 0.29, 2.64], rel=0.06)
    differences = [
        (boxes[4].window("W", method) - boxes[3].window("W", method)).value for method in list(METHODS)[3:]
    ]
    assert 1e10 * np.array(differences) == pytest.approx([3.4, 2.4, 2.5], abs=0.06)


@pytest.mark.parametrize("method", list(METHODS)[:4])
def test_limits(model, method):
    plain = model.box(5.5, 8.25).a_mu(method)
    assert relative(model.box(5.5, 8.25, [model.inputs["mass"]] * 4).a_mu(method).value, plain.value) < 1e-12
    infinite = model.box(5.5).a_mu(method).value
    assert relative([model.box(5.5, T).a_mu(method).value for T in (60, 2000, math.inf)], infinite) < 1e-10
    assert 0 < model.box(43).a_mu(method).value < 1e-9 * infinite


def test_moments_and_polarization_come_from_the_correlator(model):
    box = model.box(5, 9)
    x0, weights = gauss_panels(np.concatenate([np.geomspace(0.1, 4.5, 12), np.linspace(5, 45, 30)]), 16)
    g, t = box.correlator(x0) * weights / HBAR_C, x0 / HBAR_C
    assert relative([box.moment(1).value, box.moment(2).value], [g @ t**4 / 12, -g @ t**6 / 360]) < 1e-9
    q2 = np.array([0.01, 3.0])
    expected = -(t**2 - 4 / q2[:, None] * np.sin(np.sqrt(q2)[:, None] * t / 2) ** 2) @ g
    assert relative(box.pi_hat(-q2), expected) < 1e-9
    assert relative(box.running_coupling(3.0).value, -4 * math.pi / 137.035999177 * expected[1]) < 1e-9
    assert box.pi_hat(0) == 0


@pytest.mark.parametrize("method", METHODS)
def test_budgets_against_differences(model, method):
    given = {"L": gvar.gvar(5.5, 0.05), "T": gvar.gvar(8, 0.1), "monopole_mass": None}
    m = model.replace(mass=gvar.gvar(0.16, 0.002))

    def result(name=None, shift=0):
        inputs, box = dict(m.inputs), dict(given)
        for values in (inputs, box):
            if name in values:
                values[name] = values[name] + shift
        return m.replace(**inputs).box(**box).window("LD", method)

    m = m.replace(order="resummed")
    budget = result().budget
    for name in ("mass", "L", "T", "l6", "rho_mass", "rho_width", "rho_slope"):
        step = 1e-3 * (m.inputs | given)[name].sdev
        difference = abs(result(name, step).value - result(name, -step).value) / 2e-3
        assert budget.get(name, 0) == pytest.approx(difference, rel=1e-4, abs=1e-22), name


def test_truncation_errors_and_standing(model):
    box, staggered = model.box(5.5, 8.25), model.box(5.5, 8.25, TASTES)
    resummed, luscher = box.a_mu(), box.a_mu("luscher")
    assert resummed.status == "model"
    assert box.a_mu("NLO").status == "leading"
    assert box.a_mu("N3LO").status == "prediction"
    assert relative(resummed.truncation_error, abs(resummed.value - luscher.value)) < 1e-9
    change = staggered.a_mu().value - resummed.value
    assert relative(staggered.a_mu().truncation_error, resummed.truncation_error + abs(change) / 10) < 1e-9
    assert all("derived here" in result.warnings[0] for result in (resummed, box.a_mu("N3LO")))
    other = model.box(7).a_mu()
    assert (
        relative((resummed - other).truncation_error, resummed.truncation_error - other.truncation_error)
        < 1e-9
    )
    assert gvar.corr(resummed.gvar, box.window("W").gvar) > 0.5


def test_lepton_normalisation_and_monopole(model):
    connected = model.replace(normalisation="light-connected")
    for method in METHODS:
        assert (
            relative(connected.box(5, 8).a_mu(method).value, 10 / 9 * model.box(5, 8).a_mu(method).value)
            < 1e-12
        )
    assert model.replace(lepton_mass=0.000511).box(5).a_mu().value < 1e-4 * model.box(5).a_mu().value
    monopole = math.sqrt(6 / model.charge_radius("resummed").value) * HBAR_C
    assert monopole == pytest.approx(0.726, abs=1e-3)
    default, given = (model.box(5, monopole_mass=mass).a_mu("hansen-patella") for mass in (None, monopole))
    assert relative(given.value, default.value) < 1e-11


def test_a_bound_rho_leaves_the_chiral_methods(model):
    box = model.replace(mass=0.5).box(2, monopole_mass=0.9)
    assert box.a_mu("NNLO").value > 0
    assert box.a_mu("hansen-patella").total is None
    with pytest.raises(hvpapp.InputError, match="ρ is bound"):
        box.a_mu()


def test_gvars_in_a_box(model):
    L = gvar.gvar(5, 0.1)
    box = pickle.loads(pickle.dumps(model.box(L)))
    with pytest.warns(hvpapp.InputWarning, match="for L are dropped"):
        box.correlator(2)
    slope = (model.box(5.001).correlator(2) - model.box(4.999).correlator(2)) / 0.002
    assert relative(box.correlator(2, errors=True).deriv(L), slope) < 1e-5
    levels, width = (
        pickle.loads(pickle.dumps(box.levels(3, errors=True))),
        model.replace(order="resummed").inputs["rho_width"],
    )
    up, down = (np.array(model.replace(rho_width=0.15 + step).box(5).levels(3)) for step in (1e-5, -1e-5))
    assert relative([[x.deriv(width) for x in row] for row in levels], (up - down) / 2e-5) < 1e-5


@pytest.mark.filterwarnings("error")
def test_a_small_box_is_warned_of(model):
    with pytest.warns(hvpapp.InputWarning, match="ML = 2.5.* is below 3"):
        assert "below 3" in model.box(3.7).a_mu().warnings[-1]


@pytest.mark.parametrize(
    ("use", "cause"),
    [
        (lambda m: m.box(2), "ML = 1.37 is below 2.*at least 2.924 fm"),
        (lambda m: m.box(5, 2), "MT = 1.37"),
        (lambda m: m.box(5, -1), "T must be positive"),
        (lambda m: m.box(500), "above the limit"),
        (lambda m: m.box("5 fm"), "real number"),
        (lambda m: m.box(5, tastes=[0.1, 0.2, 0.2, 0.2]), "lighter than the pion"),
        (lambda m: m.box(5, tastes=[0.2] * 5), "four masses"),
        (lambda m: m.box(5, tastes=TASTES).a_mu("luscher"), "no version with tastes"),
        (lambda m: m.box(5, tastes=TASTES).levels(2), "no version with tastes"),
        (lambda m: m.box(5, monopole_mass=0.1), "monopole_mass must lie"),
        (lambda m: m.replace(rho_slope=-5).box(5).a_mu("hansen-patella"), "monopole mass"),
        (lambda m: m.box(5).a_mu("lüscher"), "did you mean 'luscher'"),
        (lambda m: m.box(5).a_mu("N3LO", t_min=0), "log"),
        (lambda m: m.box(5).window(t0=5000), "beyond the range"),
        (lambda m: m.box(5).pi_hat(0.1), "spacelike"),
        (lambda m: m.box(5).levels(0), "1 to 200"),
    ],
)
def test_refusals(model, use, cause):
    with pytest.raises(hvpapp.InputError, match=cause):
        use(model)
