"""Ordinary files of samples that are easy to misread, each with its right value. The numbers are made up."""

import re
import subprocess
import sys
import warnings

import pytest

import hvpapp
from hvpapp.analysis.configs.loading import open_config
from hvpapp.analysis.configs.result_keys import by_name
from hvpapp.analysis.runs.results import lattice_of
from hvpapp.analysis.runs.run import Run
from hvpapp.analysis.tables.measured_table import read_tables
from tests.support import TESTS

RIGHT = "184.88(19)"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    subprocess.run([sys.executable, TESTS / "fixtures/make_samples.py", folder], check=True)
    return folder


@pytest.fixture
def outcome(folder):
    def of(name, *keys):
        """The ensemble, its measured windows as text, and all warnings as one text."""
        changes = ["moments=0", "a_mu={}", *(f"ensembles.A.correlator.{key}" for key in keys)]
        with warnings.catch_warnings(record=True, action="always") as caught:
            run = Run(open_config(folder / f"{name}.yaml", changes))
            results = by_name(run.results)
        windows = {x: f"{1e10 * results[f'ensemble.A.measured.{x}']}" for x in ("W", "a_mu")}
        return run[lattice_of].ensembles["A"], windows, " | ".join(str(x.message) for x in caught)

    return of


@pytest.mark.parametrize("name", ["control", "soft_link", "user_block", "latin1_name", "appended", "padded"])
def test_what_needs_no_key(outcome, name):
    _, windows, said = outcome(name)
    assert windows["W"] == RIGHT
    assert said == ""


@pytest.mark.parametrize(
    ("name", "key"),
    [
        ("sources", 'table: "VV/t*_cfg{cfg}"'),
        ("two_masses", 'table: "m1_cfg{cfg}"'),
        ("source_major", "columns: [cfg, values]"),
        ("twice", "columns: [cfg, values]"),
    ],
)
def test_a_warning_gives_the_key_to_paste(outcome, name, key):
    _, guessed, said = outcome(name)
    assert key in said
    assert guessed["W"].endswith("(19)")
    _, windows, said = outcome(name, key.replace(": ", "=").replace('"', ""))
    assert windows["W"] == RIGHT
    assert said == ""


def test_groups_are_refused_with_their_pattern(outcome):
    with pytest.raises(hvpapp.InputError, match=re.escape('table: "{cfg}/VV"')):
        outcome("groups")
    assert outcome("groups", "table={cfg}/VV")[1]["W"] == RIGHT


@pytest.mark.parametrize("keys", [[], ["table=G/{cfg}"], ["table=G"]])
def test_links_to_another_file_are_refused(outcome, keys):
    with pytest.raises(hvpapp.InputError, match=r"G/1400 is a link to the file linked\.h5"):
        outcome("external_links", *keys)


def test_jackknife_samples_that_are_declared_as_configurations(outcome):
    assert "as resampled ones do" in outcome("jackknife")[2]
    assert outcome("jackknife", "samples=jackknife")[1]["W"] == RIGHT


def test_rows_of_zeros_are_named_and_left_out(outcome):
    _, windows, said = outcome("unwritten")
    assert windows["W"] == RIGHT
    assert "rows 121, 122 and 123" in said


def test_a_row_with_another_source_is_named(outcome):
    said = outcome("unshifted")[2]
    assert "elsewhere in row 121;" in said
    assert "in the mean: row 121;" in said


def test_open_boundaries(outcome):
    assert "first_time: -20, and periodic: true to confirm that or periodic: false" in outcome("open")[2]
    ensemble, windows, said = outcome("open", "periodic=false", "first_time=-20", "times=[0, 30]")
    assert windows["a_mu"] == "504(14)"
    assert said == ""
    assert "T" not in ensemble.box_arguments
    assert "largest value is at t = 20" in outcome("open", "periodic=false", "first_time=0")[2]


def test_part_of_a_period_keeps_its_times(outcome, folder):
    with pytest.raises(hvpapp.InputError, match="23 between t = 10 and 32"):
        outcome("part")
    entry = {"file": folder / "part.txt", "observable": "correlator", "spacing": "0.1 fm"}
    (table,) = read_tables(open_config({"data": {"G": entry}})).values()
    assert table.data.x == pytest.approx([0.1 * t for t in range(10, 33)])
    assert table.data.period == pytest.approx(6.4)


@pytest.mark.parametrize(
    ("name", "window", "value", "width"),
    [
        ("in_order", "W", "184.90(17)", 32),
        ("shuffled", "W", "184.90(17)", 32),
        ("slow_tail", "a_mu", "516(27)", 32),
        ("slow_tail", "W", "184.863(91)", 32),
        ("slow_mode", "W", "184.84(10)", 128),
    ],
)
def test_autocorrelation_is_in_the_error(outcome, name, window, value, width):
    ensemble, windows, said = outcome(name)
    assert windows[window] == value
    assert ensemble.histories[""].width == width
    assert said == ""
