"""The continuum limit, on plain gvars and results."""

import gvar
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hvpapp
from hvpapp.observables.lattice.continuum_fits import Design, weighted_fits
from hvpapp.observables.lattice.forms import FitChoice
from tests.support import CHAINS, CORRELATORS, relative

CASE = CORRELATORS["continuum"]
SPACINGS = np.array(CASE["spacings"])


def reference_values():
    return gvar.gvar(CASE["values"], [CASE["own_error"]] * 7) + gvar.gvar(0, CASE["shared_error"])


def test_reference_values():
    values = reference_values()
    four = hvpapp.continuum(values[:4], SPACINGS[:4])
    everything = hvpapp.continuum(values, SPACINGS, CASE["actions"], CASE["masses"], CASE["target_mass"])
    assert relative([four.value, four.total_error], CASE["first_four"]) < 1e-9
    assert relative([everything.value, everything.total_error], CASE["all"]) < 1e-9


@pytest.mark.parametrize("case", CHAINS["continuum"]["cases"])
def test_reference_values_with_other_forms(case):
    spacings, values, errors = (
        CHAINS["continuum"][key][: case["ensembles"]] for key in ("spacings", "values", "errors")
    )
    limit = hvpapp.continuum(
        gvar.gvar(values, errors), spacings, forms=case["forms"], leave_out=case["leave_out"]
    )
    assert relative([limit.value, limit.total_error], case["limit"]) < 1e-8


def test_a_linear_term_and_what_forms_refuse():
    a = np.array([0.1, 0.08, 0.05])
    values = gvar.gvar(5 + 3 * a, [0.01] * 3)
    assert hvpapp.continuum(values, a, forms=["a"]).value == pytest.approx(5)
    for keys, cause in (
        ({"forms": ["a²"]}, "unknown term"),
        ({"forms": [2]}, "a form is text"),
        ({"forms": ["a + a2 + a3"]}, "has 4 parameters"),
        ({"leave_out": 0.5}, "whole number"),
        ({"forms": ["a2"], "actions": list("xxy")}, "'y' has 1 spacing"),
    ):
        with pytest.raises(hvpapp.InputError, match=cause):
            hvpapp.continuum(values, a, **keys)
    with pytest.raises(hvpapp.InputError, match=r"spacings below 0\.66 fm"):
        hvpapp.continuum(values, 10 * a, forms=["a2_alpha"])


@given(order=st.permutations(range(7)), unit=st.sampled_from([1e-10, 1.0, -1e6]))
def test_order_and_unit_do_not_matter(order, unit):
    values, spacings, actions, masses = (
        np.array(column)[order] for column in (reference_values(), SPACINGS, CASE["actions"], CASE["masses"])
    )
    limit = hvpapp.continuum(unit * values, spacings, actions, masses, CASE["target_mass"])
    assert relative([limit.value / unit, limit.total_error / abs(unit)], CASE["all"]) < 1e-8


def test_a_shared_error_goes_through_whole():
    shared = gvar.gvar(0, 3)
    limit = hvpapp.continuum(gvar.gvar(CASE["values"][:4], [0.5] * 4) + shared, SPACINGS[:4])
    assert limit.gvar.deriv(shared) == pytest.approx(1, abs=1e-12)
    assert relative(limit.value, CASE["first_four"][0]) < 1e-9


def test_the_truncation_error_of_a_model_does_not_average_away(model):
    correction = model.box(6.0).a_mu()
    measured = gvar.gvar(6e-8 - 1e-7 * SPACINGS[:4] ** 2, [1e-12] * 4)
    limit = hvpapp.continuum([correction + x for x in measured], SPACINGS[:4])
    assert (limit.total - correction.total).sdev < 0.05 * correction.truncation_error
    assert limit.status == "model"


def test_the_truncation_of_a_series_is_judged_before_the_values_are_combined(model):
    """The coefficients of the limit have both signs, so the combined terms would say nothing."""
    corrections = [model.box(L).a_mu("NNLO") for L in (5.0, 7.0, 5.5, 6.5)]
    measured = gvar.gvar([6e-8 - x.value for x in corrections], [3e-10] * 4)
    values = [x + y for x, y in zip(corrections, measured, strict=True)]
    as_results = hvpapp.continuum(values, SPACINGS[:4])
    as_gvars = hvpapp.continuum([x.total for x in values], SPACINGS[:4])
    assert relative(as_results.total_error, as_gvars.total_error) < 1e-9


def forms(masses):
    design = Design.of(SPACINGS[:4], [""] * 4, masses, 0.135)
    return [str(fit.form) for fit in weighted_fits(design, FitChoice(), np.ones(4), np.eye(4))]


def test_the_mass_term_is_tried_only_off_the_target():
    plain = [
        "a²",
        "a², without 1 coarsest",
        "a², without 2 coarsest",
        "a² + a⁴",
        "a² + a⁴, without 1 coarsest",
    ]
    assert forms(np.array([0.135, 0.139, 0.131, 0.135])) == plain
    # A mass that only the coarsest ensemble is off in is not determined without it.
    assert forms(np.array([0.140, 0.135, 0.135, 0.135])) == [*plain, "a² + M²", "a² + a⁴ + M²"]


@pytest.mark.parametrize("count", [3, 5, 7])
@pytest.mark.parametrize(
    "effect",
    [lambda a: 300 * a**2, lambda a: 300 * a**2 + 6000 * a**4, lambda a: 500 * a**2 / np.log(0.6 / a)],
)
@pytest.mark.filterwarnings("ignore:no fit")
def test_the_error_covers_the_truth(count, effect):
    random = np.random.default_rng(count)
    spacings = np.linspace(0.05, 0.12, count)
    limits = [
        hvpapp.continuum(gvar.gvar(random.normal(effect(spacings), 0.5), [0.5] * count), spacings)
        for _ in range(150)
    ]
    assert 0.6 < np.sqrt(np.mean([(limit.value / limit.total_error) ** 2 for limit in limits])) < 1.25


@pytest.mark.filterwarnings("ignore:no fit in a²")
def test_logarithmic_cutoff_effects_need_their_form():
    random = np.random.default_rng(0)
    a = np.array([0.099, 0.086, 0.076, 0.064, 0.05, 0.039])
    draws = [gvar.gvar(random.normal(-5 * a**2 * np.log(a / 0.2), 6e-4), [6e-4] * 6) for _ in range(40)]

    def rms_pull(*forms):
        limits = [hvpapp.continuum(values, a, forms=forms) for values in draws]
        return np.sqrt(np.mean([(limit.value / limit.total_error) ** 2 for limit in limits]))

    assert rms_pull("a2", "a2 + a4") > 2.4
    assert rms_pull("a2", "a2 + a4", "a2 + a2_log") < 1.5


def test_fits_that_all_fail_are_reported():
    with pytest.warns(hvpapp.InputWarning, match="no fit in a² describes the data"):
        limit = hvpapp.continuum(gvar.gvar([1, 5, 1, 5, 1], [0.1] * 5), np.linspace(0.05, 0.13, 5))
    assert "no fit" in limit.warnings[0]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"spacings": [0.1, 0.1, 0.05, 0.05]}, "have 2 spacings"),
        ({"actions": ["a", "a", "a", "b"]}, "the action 'b' has 1 spacing"),
        ({"actions": "wilson"}, "must be a list"),
        ({"spacings": [0.1, 0.08, 0.05]}, "4 values, but 3 spacings"),
        ({"spacings": [0.1, 0.08, 0.05, -1]}, "a spacing"),
        ({"masses": [0.135] * 4}, "both masses and target_mass"),
        ({"values": [1.0, 2.0, 3.0, 4.0]}, "no errors of their own"),
        ({"values": []}, "no values"),
    ],
)
def test_refusals(change, cause):
    with pytest.raises(hvpapp.InputError, match=cause):
        hvpapp.continuum(**{"values": reference_values()[:4], "spacings": SPACINGS[:4]} | change)


def test_near_spacings_count_as_one():
    case = CHAINS["near_spacings"]
    limit = hvpapp.continuum([gvar.gvar(x, case["error"]) for x in case["values"]], case["spacings"])
    assert relative([limit.value, limit.total_error], case["limit"]) < 1e-8


def test_the_error_stays_as_two_spacings_move_together():
    def error(gap):
        spacings = np.array([0.15, 0.12, 0.088, 0.088 * (1 - gap), 0.057])
        values = gvar.gvar(26 - 35 * spacings**2 + [0, 0, 0.04, -0.04, 0], [0.04] * 5)
        return hvpapp.continuum(list(values), spacings).total_error

    errors = [error(gap) for gap in (0, 1e-5, 1e-3, 0.01, 0.049)]
    assert max(errors) < 1.1 * min(errors) < 0.1


@pytest.mark.filterwarnings("ignore::hvpapp.InputWarning")
def test_what_near_spacings_cost_is_said():
    def said(spacings, **keys):
        values = [gvar.gvar(1 + a**2, 0.001) for a in spacings]
        return " | ".join(hvpapp.continuum(values, spacings, **keys).warnings)

    assert "there are only 2" in said([0.1, 0.099, 0.06])
    assert "there are only 1" in said([0.1, 0.099, 0.098])
    assert "the form a2 + a3 + a4 is never tried" in said([0.1, 0.099, 0.08, 0.06], forms=["a2", "a2+a3+a4"])
    assert "count as one" not in said([0.1, 0.099, 0.08, 0.06]) + said([0.1, 0.06], forms=["a2"])
