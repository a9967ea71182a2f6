"""The verdict on a series, and results as numbers to quote and to compute with."""

import math
import pickle
import warnings

import gvar
import lsqfit
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hvpapp
from hvpapp.observables.uncertainty.linearised import ORDERS, Linearised
from hvpapp.observables.uncertainty.truncation import judge
from tests.support import TESTS, relative, unusual_inputs

pytestmark = unusual_inputs


@pytest.mark.parametrize(
    ("terms", "error", "status"),
    [
        ([4, -2, 1], 1, "prediction"),
        ([4, 2, 0], 1, "prediction"),
        ([16, 2, 1], 1, "prediction"),
        ([4, 1], 1 / 3, "prediction"),
        ([0, 4, 1], 1 / 3, "prediction"),
        ([4, 3, 2], 6.75, "beyond"),
        ([4, 5, 1], None, "beyond"),
        ([4, 0, 1], None, "beyond"),
        ([0, 0, 1], None, "leading"),
        ([0, 0], None, "zero"),
    ],
)
def test_the_truncation_rule(terms, error, status):
    assert judge(Linearised(dict(zip(ORDERS, terms, strict=False))))[:2] == (pytest.approx(error), status)


def test_statuses(model):
    tail = model.window("tail")
    assert tail.status == "prediction"
    assert tail.warnings == ()
    assert tail.truncation_error == pytest.approx(7.954e-10, rel=1e-3)
    assert model.window(t0=1.7).status == "beyond"
    assert model.replace(rV2=-5.7).a_mu(sqrt_s_max=0.6).truncation_error > 50e-10
    diverging = model.window("W2")
    assert diverging.status == "beyond"
    assert diverging.truncation_error is None
    assert diverging.total is None
    assert diverging.total_error is None
    assert "does not converge" in diverging.warnings[0]
    assert "resummed" in diverging.warnings[-1]
    assert [model.moment(n).status for n in (1, 2, 3)] == ["contact", "contact", "prediction"]
    assert model.a_mu(q2_max=0.1).status == "contact"
    assert model.a_mu(q2_max=0.1).truncation_error is None
    assert model.a_mu(sqrt_s_max=0.63).status == "beyond"
    assert model.window("W", order="NLO").status == "leading"
    assert "tens of times larger" in model.a_mu(sqrt_s_max=0.6, channel="4pi").warnings[-1]
    assert "ω and φ" in hvpapp.load("matched").moment(1).warnings[-1]


def test_kinds_of_zero(model):
    closed, absent = (
        model.a_mu(sqrt_s_max=0.2, order="NLO"),
        model.a_mu(sqrt_s_max=0.6, channel="4pi", order="NNLO"),
    )
    assert closed.value == 0
    assert closed.status == "zero"
    assert closed.total_error == 0
    assert absent.value == 0
    assert absent.status == "zero"
    assert absent.total_error is None
    assert "below threshold" in closed.warnings[0]
    assert "at this order" in absent.warnings[0]


@pytest.mark.parametrize("mass", [0.135, 0.18, 0.22])
def test_the_series_falls_short_of_the_resummed_value_by_about_its_error(model, mass):
    m = model.replace(mass=mass, decay_constant="chiral")
    quantities = [
        *(lambda order, n=n: m.moment(n, order) for n in (3, 4, 6)),
        *(lambda order, x=x: m.a_mu(sqrt_s_max=2 * mass + x, order=order) for x in (0.03, 0.06, 0.1)),
        *(lambda order, x=x: m.window(t0=x, order=order) for x in (2.8, 4, 6)),
    ]
    pairs = [(quantity("N3LO"), quantity("resummed")) for quantity in quantities]
    assert all(abs(series.value) < abs(whole.value) for series, whole in pairs)
    pulls = [abs(whole.value - series.value) / series.total_error for series, whole in pairs if series.total]
    assert 0 < max(pulls) < 1.3


def test_total(model):
    tail = model.window("tail")
    assert tail.total_error == math.hypot(tail.error, tail.truncation_error, tail.numerical_error)
    assert (tail.total.mean, tail.total.sdev) == pytest.approx(
        (tail.value, tail.total_error), rel=1e-14, abs=0
    )
    assert (tail.total - tail.total).sdev == 0
    assert tail.total.partialsdev(model.inputs["l6"]) == pytest.approx(tail.budget["l6"], rel=1e-12, abs=0)


def test_text(model):
    tail = model.window("tail")
    assert f"{tail}" == "1.99(80)e-9"
    assert f"{tail * 1e10:.1f}" == "19.9(8.0)"
    assert repr(model.charge_radius()) == "Result(0.436(24) fm^2, status='prediction')"
    assert str(model.moment(1)) == "0.097(20) ± unknown truncation GeV^-2 [contact]"


@given(st.floats(2.5, 5), st.floats(0.1, 2))
def test_a_difference_is_judged_as_the_quantity_itself(model, t0, width):
    difference, direct = model.window(t0=t0) - model.window(t0=t0 + width), model.window(t0=t0, t1=t0 + width)
    assert difference.status == direct.status
    for name in ("orders", "budget", "error", "truncation_error"):
        assert getattr(difference, name) == pytest.approx(getattr(direct, name), rel=1e-9, abs=0)


def test_arithmetic(model):
    tail, z = model.window("tail"), gvar.gvar(2, 0.1)
    assert (-2 * tail).truncation_error == (tail / 0.5).truncation_error == 2 * tail.truncation_error
    assert (tail - tail).status == "zero"
    assert (tail - tail).error == 0
    assert sum([tail, tail]).budget == pytest.approx((np.float64(2) * tail).budget, rel=1e-14, abs=0)
    assert (tail + model.a_mu(q2_max=0.1)).status == "contact"
    assert (tail + model.a_mu(sqrt_s_max=0.2)).total_error == tail.total_error
    assert (tail + model.window("tail", order="NNLO")).truncation_error is None
    # Two loads have independent inputs of the same names.
    assert (tail - hvpapp.load().window("tail")).budget["l6"] == pytest.approx(
        tail.budget["l6"] * math.sqrt(2), rel=1e-12, abs=0
    )
    for mixed, expected in ((z * tail, z * tail.gvar), (1e-9 * z - tail, 1e-9 * z - tail.gvar)):
        assert (mixed.gvar - expected).sdev < 1e-12 * mixed.error < mixed.truncation_error
    with pytest.raises(hvpapp.InputError, match="different units"):
        tail + model.moment(3)
    with pytest.raises(TypeError):
        tail * "twice"


def test_arithmetic_of_results_from_a_file():
    results = hvpapp.read_results(TESTS / "fixtures/format1")
    a, b = results["window.tail"], results["a_mu.threshold"]
    assert (a + b).error == pytest.approx((a.gvar + b.gvar).sdev, rel=1e-12, abs=0)
    assert (a + b).orders["NLO"] == a.orders["NLO"] + b.orders["NLO"]
    assert [(2 * results[name]).status for name in ("Pi1", "a_mu.four", "window.W2")] == [
        "contact",
        "beyond",
        "beyond",
    ]


def test_dropping_a_users_gvar_is_warned_of(model):
    for changed in (model.replace(l6=gvar.gvar(-2, 0.1)), hvpapp.load({"lecs": {"l6": gvar.gvar(-2, 0.1)}})):
        with pytest.warns(hvpapp.InputWarning, match="l6 are dropped.*errors=True") as caught:
            assert isinstance(changed.correlator(3), float)
        assert caught[0].filename == __file__
        with warnings.catch_warnings(action="error"):
            changed.correlator(3, errors=False)
            changed.correlator(3, "resummed")
            changed.replace(l6=-2).correlator(3)


def test_gvars_as_points(model):
    spacing, t = gvar.gvar(0.1, 0.001), np.array([20, 30])
    g = model.correlator(spacing * t)
    slope = (model.correlator(0.10001 * t) - model.correlator(0.09999 * t)) / 2e-5
    assert relative([x.deriv(spacing) for x in g], slope) < 1e-6
    assert (g[0] - model.correlator(2.0, errors=True)).partialsdev(model.inputs["l6"]) < 1e-12 * g[0].sdev
    assert model.correlator(spacing * t, errors=False).dtype == float
    q2 = gvar.gvar(0.2, 0.01)
    derivative = (model.form_factor(0.20001) - model.form_factor(0.19999)) / 2e-5
    assert relative(complex(*(part.deriv(q2) for part in model.form_factor(q2))), derivative) < 1e-6


def test_a_fit_of_the_spacing(model):
    fixed, t = model.replace(**gvar.mean(dict(model.inputs))), np.arange(20, 30)
    truth = fixed.correlator(0.11 * t)
    fit = lsqfit.nonlinear_fit(
        data=gvar.gvar(truth, 1e-4 * truth),
        prior={"a": gvar.gvar(0.1, 0.1)},
        fcn=lambda p: fixed.correlator(p["a"] * t),
    )
    assert fit.p["a"].mean == pytest.approx(0.11)


def test_masks_are_respected(model):
    x = np.ma.masked_invalid([[0.1, np.nan], [0.2, 0.3]])
    functions = (
        model.pi_hat,
        model.r_ratio,
        model.correlator,
        model.window_weight,
        lambda t: hvpapp.masters(t).E1,
        lambda t: hvpapp.pi_bar_parts(t, 0).J,
    )
    for function in functions:
        assert function(x).mask.tolist() == x.mask.tolist()
        np.testing.assert_allclose(function(x).compressed(), function(x.compressed()), rtol=1e-13)
    assert model.correlator(x, errors=True)[1, 1].sdev > 0


def test_errors_at_an_edge(model):
    mass = gvar.gvar(0.2, 0.002)
    at_edge = model.replace(mass=mass).a_mu(sqrt_s_max=0.4)
    assert at_edge.value == 0
    assert at_edge.error == pytest.approx(
        model.replace(mass=0.198).a_mu(sqrt_s_max=0.4).value, rel=0.02, abs=0
    )
    assert "within its error of a threshold" in at_edge.warnings[-1]

    one_loop = model.replace(order="NLO")
    shift = one_loop.window(t_min=0).value - one_loop.window(t_min=0.01).value
    assert one_loop.window(t_min=gvar.gvar(0, 0.01)).error == pytest.approx(shift, rel=1e-6, abs=0)
    for edges in ({"t0": gvar.gvar(0, 0.01)}, {"t0": 2, "delta": gvar.gvar(0, 0.01)}):
        assert 0 < one_loop.window(**edges).error < 1e-11


def test_nothing_takes_time_in_proportion_to_all_gvars(model, monkeypatch):
    for slow in ("wsum_gvar", "evalcov"):
        monkeypatch.delattr(gvar, slow)
    assert model.replace(l6=gvar.gvar(-2, 0.1), l4=gvar.gvar(1, 0.1)).window("tail").total.sdev > 0


@pytest.mark.parametrize("sign", [1, -1])
def test_what_an_alternating_series_leaves_out_has_the_sign_of_its_next_term(sign):
    terms = [sign * (-0.2) ** n for n in range(3)]
    (left_out,) = judge(Linearised(dict(zip(("NLO", "NNLO", "N3LO"), terms, strict=True)))).omitted.values()
    assert left_out == pytest.approx(-sign * 0.04 * 0.2 / 0.8)


@pytest.mark.parametrize("count", [3, 200])
def test_errors_that_cancel_take_no_others_with_them(model, count):
    shared = gvar.gvar(np.zeros(count), np.full(count, 1e-10)).sum()
    window = model.window("tail")
    rest = (window + shared + gvar.gvar(0, 3e-10)) - (window + shared)
    for result in (rest, pickle.loads(pickle.dumps(rest))):
        assert result.error == pytest.approx(3e-10, rel=1e-9, abs=0)
        assert result.gvar.sdev == pytest.approx(3e-10, rel=1e-9, abs=0)
