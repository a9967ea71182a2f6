"""Errors from the inputs, and the other forms that inputs can take."""

import math

import gvar
import lsqfit
import numpy as np
import pytest

import hvpapp
from tests.support import relative, unusual_inputs

pytestmark = unusual_inputs

RESULTS = {
    "moment": lambda m: m.moment(2),
    "spacelike": lambda m: m.a_mu(q2_max=0.1),
    "timelike": lambda m: m.a_mu(sqrt_s_max=0.6),
    "window": lambda m: m.window("W2"),
    "running": lambda m: m.running_coupling(0.1),
    "radius": lambda m: m.charge_radius(),
}


@pytest.fixture(scope="module", params=["given", "derived"])
def uncertain(request, model):
    masses = {
        "mass": gvar.gvar("0.150(2)"),
        "scale": gvar.gvar("0.77(1)"),
        "lepton_mass": gvar.gvar("0.105(1)"),
    }
    if request.param == "given":
        return model.replace(**masses, decay_constant=gvar.gvar("0.092(1)"))
    derived = {"lbar4": gvar.gvar("4.4(2)"), "Pi1": gvar.gvar("0.1(1)"), "Pi2": gvar.gvar("-0.2(1)")}
    return model.replace(**masses, **derived, decay_constant="chiral", match_mass=0.14)


def shifts(model, function):
    """The change that one standard deviation of each input makes, by differences of central values."""
    for name, x in model.inputs.items():
        if isinstance(x, gvar.GVar):
            up, down = (function(model.replace(**{name: x.mean + sign * 1e-3 * x.sdev})) for sign in (1, -1))
            yield name, (up - down) / 2e-3


@pytest.mark.parametrize("kind", RESULTS)
def test_budget_against_differences(uncertain, kind):
    result = RESULTS[kind](uncertain)
    expected = {name: abs(x) for name, x in shifts(uncertain, lambda m: RESULTS[kind](m).value)}
    assert result.budget == pytest.approx(expected, rel=1e-6, abs=1e-7 * result.error)
    assert relative([result.error, result.gvar.sdev], math.hypot(*expected.values())) < 1e-6


@pytest.mark.parametrize(
    ("name", "x"),
    [
        ("pi_hat", [-0.1, 0.2]),
        ("form_factor", [0.1 + 0.1j, -0.2]),
        ("r_ratio", [0.1, 0.5]),
        ("r_four_pion", [0.5, 1]),
        ("correlator", [1, 3]),
    ],
)
def test_covariance_of_functions(uncertain, name, x):
    gvars = getattr(uncertain, name)(x, errors=True)
    columns = np.array([shift for _, shift in shifts(uncertain, lambda m: getattr(m, name)(x, errors=False))])
    if np.iscomplexobj(columns):
        gvars, columns = np.concatenate([gvars.real, gvars.imag]), np.hstack([columns.real, columns.imag])
    np.testing.assert_allclose(gvar.evalcov(gvars), columns.T @ columns, rtol=1e-5)


def test_gvar_functions_accept_results_without_any_error(model):
    assert not gvar.sdev(model.pi_hat(-np.linspace(0, 1, 300), "NLO", errors=True)).any()


def test_users_gvars_keep_their_correlations():
    shared = gvar.gvar(0, 0.1)
    model = hvpapp.load({"lecs": {"l1": -0.65 + shared, "l2": 0.273 + 2 * shared}})
    # Only 2 l1 − l2 enters R at this order, and the shared error drops out of it.
    tail = model.window("tail")
    assert tail.budget["l1"] > 0
    assert abs(gvar.evalcov([tail.gvar, shared])[0, 1]) < 1e-12 * tail.budget["l1"]


def test_an_edge_with_an_error(model):
    result = model.window(t0=gvar.gvar(2.8, 0.01))
    assert (
        relative(result.budget["t0"], (model.window(t0=2.799).value - model.window(t0=2.801).value) * 5)
        < 1e-5
    )


def test_lsqfit_recovers_the_inputs(model):
    fixed = model.replace(**gvar.mean(dict(model.inputs)))
    x0 = np.linspace(2, 5, 8)
    truth = fixed.replace(l6=-2.2, mass=0.14).correlator(x0)
    fit = lsqfit.nonlinear_fit(
        data=(x0, gvar.gvar(truth, 1e-5 * truth)),
        prior={"l6": gvar.gvar(-2, 1), "mass": gvar.gvar(0.135, 0.02)},
        fcn=lambda x, p: fixed.replace(**p).correlator(x, errors=True),
    )
    assert [fit.p["l6"].mean, fit.p["mass"].mean] == pytest.approx([-2.2, 0.14], rel=1e-6)


def test_lsqfit_with_other_inputs_that_have_errors():
    def tail(p):
        result = hvpapp.load({"lecs": {"l6": p["l6"]}}).window("tail")
        return [result.gvar if isinstance(p["l6"], gvar.GVar) else result.value]

    fit = lsqfit.nonlinear_fit(
        data=[gvar.gvar(tail({"l6": -2.2})[0], 1e-14)], prior={"l6": gvar.gvar(-2, 1)}, fcn=tail
    )
    slope = hvpapp.load({"lecs": {"l6": "-2.2 +- 1"}}).window("tail").budget["l6"]
    assert (fit.p["l6"].mean, fit.p["l6"].sdev) == pytest.approx((-2.2, 1e-14 / slope), rel=1e-6)


def test_gvars_that_cannot_be_combined_are_refused(model):
    with pytest.raises(hvpapp.InputError, match="switch_gvar"):
        model.replace(l6=gvar.gvar_factory()(-2, 0.1))


def test_scale_free_lecs_use_the_conventional_mass(model):
    heavy = model.replace(mass=0.22)
    l6 = -(16 + 2 * math.log(0.13957 / 0.77)) / 6
    assert (
        relative(heavy.replace(lbar6=16).window("tail").value, heavy.replace(l6=l6).window("tail").value)
        < 1e-13
    )


def test_two_loop_r_does_not_depend_on_the_scale_at_fixed_lbar(model):
    assert relative(*(model.replace(lbar6=16, scale=mu).r_ratio(0.2, "NNLO") for mu in (0.5, 1.0))) < 1e-13


@pytest.mark.parametrize("order", ["NNLO", "N3LO"])
def test_matching_reproduces_the_moments(order):
    matched = hvpapp.load("matched").replace(order=order)
    first, second = matched.moment(1), matched.moment(2)
    assert (first.value, first.error) == pytest.approx((0.0996, 0.001), rel=1e-10)
    assert ((second.value, second.error) == pytest.approx((-0.207, 0.005), rel=1e-10)) == (order == "N3LO")
    assert matched.replace(mass=0.2).moment(1).value < 0.095


def test_chiral_decay_constant(model):
    assert relative(model.replace(decay_constant="chiral").r_ratio(0.2), model.r_ratio(0.2)) < 1e-13

    def loop(mass):
        return mass**2 * (0.92 - 2 * math.log(mass / 0.77)) / (16 * math.pi**2)

    chiral_limit = 0.0922
    for _ in range(50):
        chiral_limit = 0.0922 - loop(0.1349768) / chiral_limit
    by_hand = model.replace(
        mass=0.22, decay_constant=chiral_limit + loop(0.22) / chiral_limit, normalisation="light-connected"
    )
    assert relative(hvpapp.load("heavy").window("tail").value, by_hand.window("tail").value) < 1e-13


def test_light_connected_normalisation(model):
    connected = model.replace(normalisation="light-connected")
    assert relative(connected.window("W2").value, 10 / 9 * model.window("W2").value) < 1e-14
    assert relative(connected.correlator(2), 10 / 9 * model.correlator(2)) < 1e-14
    assert connected.form_factor(0.1) == model.form_factor(0.1)
    assert connected.charge_radius().value == model.charge_radius().value


@pytest.mark.parametrize(
    ("inputs", "cause"),
    [
        ({"mass": -0.1}, "mass must be positive"),
        ({"l6": math.nan}, "finite"),
        ({"l6": "-2"}, "real number"),
        ({"l6": -2, "lbar6": 16}, "not both"),
        ({"mas": 0.1}, "did you mean 'mass'"),
        (dict(zip(("l1", "l2"), gvar.gvar([1, 1], [[1, 2], [2, 1]]), strict=True)), "not positive"),
        ({"order": "LO"}, "unknown order"),
        ({"decay_constant": "chiral", "l4": 100}, "not positive"),
    ],
)
def test_replace_refuses(model, inputs, cause):
    with pytest.raises(hvpapp.InputError, match=cause):
        model.replace(**inputs)
