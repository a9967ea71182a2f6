"""Ordinary files that are easy to misread, each with its right value. The numbers in them are made up."""

import warnings

import pytest

import hvpapp
from hvpapp.analysis.configs.loading import open_config
from hvpapp.analysis.configs.result_keys import by_name
from hvpapp.analysis.runs.run import Run
from hvpapp.analysis.tables.comparison import compare_all
from tests.support import OPEN_SYSTEMATIC, TESTS, open_systematic

pytestmark = open_systematic

CASES = TESTS / "fixtures/tricky"


def outcome(compute, name, *keys):
    """What is computed from a case with these keys changed, and all its warnings as one text."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        found = compute(open_config(CASES / f"{name}.yaml", keys))
    return found, " | ".join(str(x.message) for x in caught if OPEN_SYSTEMATIC not in str(x.message))


def window(config):
    return by_name(Run(config).results)["ensemble.E.measured.W"]


def comparison(config):
    (found,) = compare_all(config).values()
    return found


def check_warning(said, expected):
    assert expected in said
    assert bool(said) == bool(expected)


@pytest.mark.parametrize(
    ("name", "keys", "value", "warning"),
    [
        ("control", [], "235.1(2.1)", ""),
        ("t_from_1", [], "235.1(1.6)", "lost the correlation"),
        ("cfg_float", [], "235.1(2.1)", ""),
        ("cfg_replica", [], "235.1(2.1)", "set first_time"),
        ("cfg_replica", ["first_time=0"], "235.1(2.1)", ""),
        ("jackknife", [], "235.1(2.1)", "mentions jackknife"),
        ("jackknife", ["samples=jackknife"], "235.1(2.1)", ""),
        ("jackknife", ["samples=true"], "235.13(53)", ""),
        ("symmetrised", [], "235.1(1.5)", "lost the correlation"),
        ("mean_err", [], "235.1(1.5)", "lost the correlation"),
        ("negative", [], "-235.1(2.1)", "factor: -1"),
        ("negative", ["factor=-1", "flavour=isovector"], "235.1(2.1)", ""),
        ("negative", ["flavour=disconnected"], "-235.1(2.1)", "between -4e-10 and 0"),
        ("columns_are_samples", [], "235.1(2.1)", ""),
        ("digit_tags", [], "235.1(2.1)", ""),
        ("digit_tags", ["table=3s1.gg"], "705.4(6.3)", "three directions"),
        ("control", ["factor=1.5"], "352.7(3.2)", "`Z` may be missing"),
        ("control", ["factor=1/9"], "26.13(23)", ""),
        ("control", ["flavour=strange"], "235.1(2.1)", "`factor` may be missing"),
    ],
)
def test_correlators(name, keys, value, warning):
    result, said = outcome(window, name, *(f"ensembles.E.correlator.{key}" for key in keys))
    assert f"{1e10 * result}" == value
    check_warning(said, warning)
    assert warning in " ".join(result.warnings)


def test_a_result_says_what_the_samples_are_taken_to_be():
    assert "taken as configurations" in outcome(window, "control")[0].warnings[0]
    (only,) = outcome(window, "control", "ensembles.E.correlator.samples=configurations")[0].warnings
    assert "a chain of 5 samples is too short" in only


@pytest.mark.parametrize("T", ["15 a", "17 a", "18 a", "4.5 fm"])
def test_t_must_agree_to_the_slice(T):
    with pytest.raises(hvpapp.InputError, match="has 16 time slices"):
        outcome(window, "cfg_float", f"ensembles.E.T={T}")


@pytest.mark.parametrize(
    ("name", "keys", "chi2", "warning"),
    [
        ("cov_order", [], 94.05, ""),
        ("cov_units", [], 94.05, ""),
        ("cov_column", [], 94.05, ""),
        ("cov_upper", [], 94.05, ""),
        ("cov_rounded", [], 88.56, ""),
        ("stat_cov", [], 26.04, ""),
        ("stat_cov", ["correlated=[syst]"], 151.62, ""),
        ("stat_cov", ["correlated=4"], 151.62, ""),
        ("stat_cov", ["in_covariance=[stat, syst]"], 163.47, ""),
        ("norm_corr", [], 112.65, ""),
        ("norm_corr_without", [], 112.65, ""),
        ("hep_norm", [], 112.65, ""),
        ("two_sides", [], 37.61, "[[3, 4]]"),
        ("two_sides", ["error_columns=[[3, 4]]"], 75.97, ""),
        ("two_sides", ["error_columns=[[3], [4]]"], 37.61, ""),
        ("fpi", [], 1.52, ""),
        ("fpi_advice", [], 1.52, ""),
        ("colon_bins", [], 75.97, ""),
        ("colon_bins_advice", [], 75.97, ""),
        ("colon_bins_advice", ["x_column=[1, 3]"], 75.97, ""),
    ],
)
def test_chi2(name, keys, chi2, warning):
    found, said = outcome(comparison, name, *(f"data.A.{key}" for key in keys))
    assert found.chi2 == pytest.approx(chi2, abs=0.005)
    check_warning(said, warning)


@pytest.mark.parametrize(
    ("name", "x", "error", "warning"),
    [
        ("label_mcstat", [0.4, 0.42, 0.44], 5.001, ""),
        ("label_total_sys", [0.4, 0.42, 0.44], 5, ""),
        ("label_relative", [0.4, 0.42, 0.44], 5, ""),
        ("label_energy", [0.4, 0.42, 0.44], 5, ""),
        ("yoda_total", [0.4, 0.42], 5, ""),
        ("mixed_bins", [0.4, 0.42, 0.44], 4, ""),
        ("mixed_bins2", [0.395, 0.42, 0.44], 4, ""),
        ("missing_empty", [0.4, 0.44], 4, "skipped 1 row"),
        ("overflow", [0.4, 0.42], 4, "open bin"),
        ("multi", [0.4, 0.42, 0.44], 4, ""),
        ("foreign_headings", [0.4, 0.42], 3, "not understood"),
    ],
)
def test_points(name, x, error, warning):
    found, said = outcome(comparison, name)
    data = found.table.data
    assert list(data.x) == pytest.approx(x)
    assert data.y[0] == 100
    assert data.error[0] == pytest.approx(error, abs=1e-4)
    check_warning(said, warning)


def test_the_edges_of_the_bins_are_kept():
    for name, first in (
        ("mixed_bins2", [0.39, 0.41]),
        ("yoda_total", [0.39, 0.41]),
        ("colon_bins", [0.495, 0.505]),
    ):
        assert list(outcome(comparison, name)[0].table.data.edges[0]) == pytest.approx(first)


def test_a_table_in_s():
    check_warning(outcome(comparison, "s_as_sqrt_s")[1], "x_unit: GeV^2")
    found, said = outcome(comparison, "s_as_sqrt_s", "data.A.x_unit=GeV^2")
    assert found.table.data.variable == "s"
    assert said == ""


def test_few_samples_spoil_a_chi2(cli):
    assert "8 samples are too few" in cli("run", CASES / "few_samples.yaml", "--no-plots").stdout


def test_few_samples_give_no_fit():
    with pytest.raises(hvpapp.InputError, match=r"8 samples are too few.* 3 points or fewer.* 14 samples"):
        hvpapp.fit(CASES / "few_samples.yaml", ["rho_slope"], priors=False)


def test_the_mirror_solution_of_the_omega_is_left():
    fit = hvpapp.fit(CASES / "omega_mirror.yaml", ["omega_mixing", "omega_phase"], priors=False)
    assert [x.mean for x in fit.inputs.values()] == pytest.approx([0.002, 0.1], rel=0.01)


def test_a_prior_that_holds_the_mirror_solution_gets_a_warning():
    table = {"file": CASES / "omega_mirror.txt", "observable": "cross_section"}
    rho = {"omega_mixing": "0.022(1)", "omega_phase": "1.47(5)"}
    config = {"order": "resummed", "pion": {"mass": "139.57 MeV"}, "rho": rho, "data": {"A": table}}
    with pytest.warns(hvpapp.InputWarning, match="mirror solution.* omega_mixing = 0.002 "):
        hvpapp.fit(config, ["omega_mixing", "omega_phase"])


def test_a_fit_says_that_a_systematic_error_is_independent():
    table = {"file": CASES / "stat_cov.txt", "observable": "cross_section"}
    config = {"order": "resummed", "data": {"A": table}}
    with warnings.catch_warnings(action="ignore"):
        said = [
            "taken as independent"
            in " ".join(hvpapp.fit(config | {"data": {"A": table | keys}}, ["rho_mass"]).warnings)
            for keys in ({}, {"correlated": ["syst"]}, {"correlated": []})
        ]
    assert said == [True, False, False]


@pytest.mark.parametrize(
    ("file", "words", "shown"),
    [
        (
            "jackknife.txt",
            [],
            ["5 samples of 16 times", "T = 16", "mentions jackknife", "samples: jackknife"],
        ),
        ("label_mcstat.hepdata.yaml", [], ["sys,MC stat", "5.001", "the systematic error in column"]),
        ("s_as_sqrt_s.txt", ["--observable", "cross_section"], ["x_unit: GeV^2", "is a guess"]),
        ("yoda_total.yoda", [], ["total of other columns", "x_unit: GeV", "y_unit: nb"]),
        ("digit_tags.txt", [], ["first of 2 tables", "3s1.gg"]),
        (
            "two_sides.txt",
            ["--set", "error_columns=[[3,4]]", "--set", "x_column=1", "--set", "y_column=2"],
            ["sides averaged"],
        ),
    ],
)
def test_inspect_shows_the_plan_and_an_entry_that_runs(cli, tmp_path, file, words, shown):
    printed = cli("inspect", CASES / file, *words).stdout
    assert [text for text in shown if text not in printed] == []
    entry = printed[printed.index("data:\n") :].replace("# fill this in, such as 0.0635(5) fm", "0.3 fm")
    (tmp_path / "my.yaml").write_text(entry)
    assert comparison(open_config(tmp_path / "my.yaml")).measured.size > 1


def test_inspect_refuses_with_the_cause(cli):
    assert "give --observable" in cli("inspect", CASES / "two_sides.txt", code=2).stderr
    assert (
        "unknown key"
        in cli("inspect", CASES / "fpi.txt", "--observable", "r_ratio", "--set", "unit=1", code=2).stderr
    )
