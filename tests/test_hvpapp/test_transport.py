"""Public objects keep their digits and correlations through pickle, copy, gvar.dump and process pools."""

import copy
import multiprocessing
import operator
import pickle
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor

import gvar
import numpy as np
import pytest
import yaml

import hvpapp

WAYS = {
    "pickle": lambda x: pickle.loads(pickle.dumps(x)),
    "deepcopy": copy.deepcopy,
    "gvar": lambda x: gvar.loads(gvar.dumps(x)),
}
every_way = pytest.mark.parametrize("trip", WAYS.values(), ids=WAYS)


@pytest.fixture
def correlated():
    return hvpapp.load({"correlations": {"l1": {"l6": 0.6}}, "windows": {"far": {"t0": "3.0(1) fm"}}})


@every_way
def test_precise_values(trip):
    for values in (hvpapp.precise_masters("4", 40), hvpapp.precise_pi_bar_parts("1/3+i", -3, 40)):
        back = trip(values)
        assert [back.text(name) for name in back] == [values.text(name) for name in values]
        assert back.method == values.method
        assert back.errors == values.errors


@every_way
def test_plain_values(trip):
    assert trip(hvpapp.masters(1)) == hvpapp.masters(1)
    assert trip(hvpapp.exact_series("E1", 2)) == hvpapp.exact_series("E1", 2)


@every_way
def test_models_results_and_inputs(trip, correlated):
    far = correlated.window("far")
    sent = [
        correlated,
        far,
        correlated.moment(3),
        correlated.inputs,
        correlated.form_factor(0.2, errors=True),
        far.total,
    ]
    model, window, moment, inputs, form_factor, total = (
        trip(sent) if trip is WAYS["gvar"] else (*trip(sent[:5]), far.total)
    )
    before = gvar.evalcov(
        [far.gvar, sent[2].gvar, sent[3]["l1"], sent[4].real, far.gvar, far.total, far.total]
    )
    after = gvar.evalcov(
        [
            window.gvar,
            moment.gvar,
            inputs["l1"],
            form_factor.real,
            model.window("far").gvar,
            window.total,
            total,
        ]
    )
    np.testing.assert_allclose(after, before, rtol=1e-7)
    assert (2 * window).budget == pytest.approx((2 * far).budget, rel=1e-7, abs=0)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("start", ["spawn", "fork"])
def test_results_from_a_pool_are_correlated_with_each_other_and_with_home(correlated, start):
    models = [correlated.replace(mass=mass) for mass in (0.135, 0.14, 0.144)]
    work = operator.methodcaller("window", "far")
    with ProcessPoolExecutor(2, multiprocessing.get_context(start)) as pool:
        results = list(pool.map(work, models))
    for result, model in zip(results, models, strict=True):
        assert (result.gvar - work(model).gvar).sdev < 1e-12 * result.error


def test_gvars_of_another_covariance_refuse_to_be_pickled(model):
    gvar.switch_gvar()
    try:
        with pytest.raises(pickle.PicklingError, match="switch_gvar"):
            pickle.dumps(model)
    finally:
        gvar.restore_gvar()


def test_inputs_make_an_error_budget_and_stay_plain(model):
    tail = model.window("tail")
    table = gvar.fmt_errorbudget({"tail": tail.gvar}, model.inputs)
    assert f"l6:{100 * tail.budget['l6'] / tail.value:10.2f}" in table
    assert yaml.safe_dump([model.inputs["mass"], dict(model.inputs)["scale"]]) == "- 0.1349768\n- 0.77\n"
    assert model.replace(**gvar.mean(model.inputs)).window("tail").gvar == tail.value


def test_correlated_inputs_that_travel_apart_meet_again(tmp_path):
    model = hvpapp.load({"correlations": {"l1": {"l6": 0.6}}})
    for name in ("l1", "l6"):
        alone = model.replace(**gvar.mean(dict(model.inputs))).replace(**{name: model.inputs[name]})
        (tmp_path / name).write_bytes(pickle.dumps(alone))
    code = (
        "import gvar, pickle;"
        "print(round(gvar.corr(*(pickle.load(open(x, 'rb')).inputs[x] for x in ('l1', 'l6'))), 9))"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == "0.6\n"


@every_way
def test_objects_without_gvars_come_back_as_themselves(trip, model):
    fixed = model.replace(**gvar.mean(dict(model.inputs)))
    levels = model.box(6).levels(2)
    sent = [levels, fixed, fixed.box(6), fixed.inputs, fixed.moment(1), fixed.form_factor(0.2, errors=True)]
    for back in ([trip(x) for x in sent], trip([*sent, model])[:-1]):
        assert [(type(x), repr(x)) for x in back] == [(type(x), repr(x)) for x in sent]
