"""Truncation errors stay correlated: between results, through files, and between processes."""

import csv
import json
import math
import pickle
import subprocess
import sys

import gvar
import numpy as np
import pytest

import hvpapp
from hvpapp.observables.uncertainty.result import omitted_of
from tests.support import TESTS, relative

TASTES = ["170 MeV", "200 MeV", "225 MeV", "245 MeV"]
CONFIG = {
    "windows": {"W": None, "tail": {"t0": "2.8 fm"}},
    "ensembles": {"a": {"L": "5 fm"}, "b": {"L": "6 fm"}, "c": {"L": "6 fm", "tastes": TASTES}},
}


@pytest.fixture(scope="module")
def results():
    return hvpapp.results(CONFIG)


def shared(first, second):
    """The covariance of two results from their truncation errors."""
    return gvar.cov(first.total, second.total) - gvar.cov(first.gvar, second.gvar)


def test_the_error_of_the_model_does_not_average_away(results):
    a, b, c = (results[f"ensemble.{name}.volume.a_mu"] for name in "abc")
    assert relative(shared(a, b), a.truncation_error * b.truncation_error) < 1e-9
    assert relative(shared(a, c), a.truncation_error * b.truncation_error) < 1e-9
    assert relative(shared(a, -b), -a.truncation_error * b.truncation_error) < 1e-9
    assert ((a + c).total - a.total - c.total).sdev < 1e-8 * a.total_error


def test_the_chiral_series_is_one_kind_with_the_sign_of_the_next_term(results):
    tail = results["window.tail"]
    assert (
        relative(shared(tail, results["Pi4"]), -tail.truncation_error * results["Pi4"].truncation_error)
        < 1e-9
    )
    volume = results["ensemble.a.volume.W"]
    assert abs(shared(tail, volume)) < 1e-9 * tail.total_error * volume.total_error
    assert (
        relative((tail + volume).truncation_error, math.hypot(tail.truncation_error, volume.truncation_error))
        < 1e-12
    )


def test_a_numerical_error_is_each_results_own():
    one, two = (hvpapp.Result(1.0, "", {"x": 1.0}, 0.0, {}, 0.0, 0.1, "measured", (), 1.0) for _ in range(2))
    assert (one.total - two.total).sdev == pytest.approx(0.1 * math.sqrt(2))


def test_a_run_writes_and_reads_the_total_covariance(results, cli, tmp_path):
    (tmp_path / "my.yaml").write_text(json.dumps(CONFIG))
    cli("run", "my.yaml", "--no-plots")
    read = hvpapp.read_results(tmp_path / "results")
    assert {name: x.value for name, x in read.items()} == {name: x.value for name, x in results.items()}
    header, *rows = csv.reader((tmp_path / "results/tables/total_covariance.csv").read_text().splitlines())
    names = [name for name, result in results.items() if result.total is not None]
    assert header[1:] == [row[0] for row in rows] == names

    expected = gvar.evalcov([results[name].total for name in names])
    np.testing.assert_allclose(
        np.sqrt(expected.diagonal()), [results[name].total_error for name in names], rtol=1e-12
    )
    np.testing.assert_allclose(np.array([row[1:] for row in rows], float), expected, rtol=1e-10)
    np.testing.assert_allclose(gvar.evalcov([read[name].total for name in names]), expected, rtol=1e-10)
    for name, result in results.items():
        assert (-2 * read[name]).status == result.status
        assert (-2 * read[name]).warnings == result.warnings
        assert (-2 * read[name]).truncation_error == pytest.approx((-2 * result).truncation_error, abs=0)


def test_no_meaning_hangs_on_a_wording(cli, tmp_path):
    cli("run", "resummed", "--set", "a_mu.far.sqrt_s_max=1.5GeV", "--no-plots")
    file = tmp_path / "results/results.json"
    document = json.loads(file.read_text())
    for entry in document["results"].values():
        entry["warnings"] = [f"reworded {n}" for n, _ in enumerate(entry["warnings"])]
    for dropped in ((), ("warning_kinds", "truncation_parts")):
        for entry in document["results"].values():
            for key in dropped:
                del entry[key]
        file.write_text(json.dumps(document))
        read = hvpapp.read_results(file)
        assert [(2 * read[name]).status for name in ("a_mu.far", "a_mu.total")] == ["beyond", "model"]


def test_results_of_an_earlier_version_share_their_errors_too():
    read = hvpapp.read_results(TESTS / "fixtures/format1_ensembles")
    first, second, *_ = (result for result in read.values() if result.truncation_error)
    assert relative(shared(first, second), first.truncation_error * second.truncation_error) < 1e-9


def test_another_process_has_the_same_truncation_errors(results):
    code = "import hvpapp, pickle, sys; sys.stdout.buffer.write(pickle.dumps(hvpapp.load().box(5).a_mu()))"
    theirs = pickle.loads(subprocess.run([sys.executable, "-c", code], capture_output=True).stdout)
    assert relative(shared(theirs, results["ensemble.a.volume.a_mu"]), theirs.truncation_error**2) < 1e-9


def test_gvars_functions_see_the_total_error(results):
    tail = results["window.tail"]
    assert relative(gvar.sdev(tail), tail.total_error) < 1e-12
    assert relative(gvar.sdev(results)["Pi4"], results["Pi4"].total_error) < 1e-12
    assert (
        relative(gvar.evalcov([tail, results["Pi4"]])[0, 1], gvar.cov(tail.total, results["Pi4"].total))
        < 1e-12
    )
    assert relative(gvar.log(tail).sdev, tail.total_error / tail.value) < 1e-12
    assert math.isnan(gvar.sdev(results["Pi1"]))
    assert gvar.mean(results["Pi1"]) == results["Pi1"].value


def test_results_writes_nothing_and_says_what_it_leaves_out(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.warns(hvpapp.InputWarning, match="window.W is left out: .*diverges"):
        found = hvpapp.results({"windows": {"W": {"t_min": "0 fm"}, "LD": None}})
    assert "window.W" not in found
    assert "window.LD" in found
    assert list(tmp_path.iterdir()) == []


def test_a_budget_follows_a_gvar_through_any_arithmetic():
    spacing = gvar.gvar(0.1, 0.001)
    config = {"pion": {"mass": "135(1) MeV"}, "windows": {}, "a_mu": {}}
    budgets = []
    for L in ("56 a", 56 * spacing * 1.0):
        keys = {"spacing": spacing, "L": L, "mass": "200(2) MeV"}
        found = hvpapp.results(config | {"ensembles": {"a": keys}})
        budgets.append(found["ensemble.a.volume.a_mu"].budget)
    assert budgets[0] == pytest.approx(budgets[1], rel=1e-9, abs=0)
    assert {"spacing", "mass", "config's mass"} <= budgets[0].keys()


def test_the_part_of_the_tastes_has_the_sign_of_their_effect(model):
    plain, staggered = (model.box(5, tastes=tastes).a_mu() for tastes in (None, [0.17, 0.2, 0.225, 0.245]))
    assert omitted_of(staggered)["tastes"] * (staggered.value - plain.value) > 0
