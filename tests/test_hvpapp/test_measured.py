"""The a_μ of measured tables and of their average. The numbers in them are made up."""

import json
import pickle

import gvar
import numpy as np
import pytest
import yaml

import hvpapp
from hvpapp.analysis.configs.loading import open_config
from hvpapp.analysis.tables.comparison import compare_all
from hvpapp.observables.kernels.leptons import leptonic_delta_alpha
from hvpapp.observables.spectrum import noise
from tests.support import SPECTRUM, relative

MEASURED = SPECTRUM["measured"]
RANGE = {"sqrt_s_min": 0.6, "sqrt_s_max": 0.88}
EE = {
    "order": "resummed",
    "pion": {"mass": "139.57 MeV"},
    "rho": {"omega_mixing": 0.0021, "omega_phase": 0.15},
    "final_state_radiation": True,
    "a_mu": {"peak": {"sqrt_s_min": "0.6 GeV", "sqrt_s_max": "0.88 GeV"}, "low": {"sqrt_s_max": "0.5 GeV"}},
}
HEADINGS = {"cross_section": "sigma[nb]", "form_factor_squared": "|F|^2", "r_ratio": "R"}


@pytest.fixture(scope="module")
def ee():
    return hvpapp.load(EE)


@pytest.fixture
def table(tmp_path):
    def write(name, x, y, error, observable="cross_section", variable="E", **keys):
        unit = "[GeV^2]" if variable in ("s", "Q2") else "[GeV]"
        columns = {f"{variable}{unit}": x}
        if len(x) > len(y):
            columns = {f"{variable}_low{unit}": x[:-1], f"{variable}_high{unit}": x[1:]}
        columns |= {HEADINGS[observable]: y} | ({} if error is None else {"error": error})
        np.savetxt(tmp_path / name, np.transpose(list(columns.values())), header=" ".join(columns))
        return {"file": str(tmp_path / name), "observable": observable} | keys

    return write


@pytest.fixture
def reference(table):
    data = {}
    for name, given in MEASURED["tables"].items():
        keys = dict(given)
        variable = "s" if "s_edges" in keys else "E"
        x = next(keys.pop(key) for key in ("sqrt_s", "sqrt_s_edges", "s_edges") if key in keys)
        data[name] = table(name, x, keys.pop("y"), keys.pop("error"), variable=variable, **keys)
    return EE | {"data": data}


@pytest.mark.parametrize("names", MEASURED["results"])
def test_the_reference_values(reference, names):
    model = hvpapp.measured(reference, *names.split(","))
    for key, result in (("a_mu", model.a_mu(**RANGE)), ("W", model.window("W"))):
        assert relative([result.value, result.error], MEASURED["results"][names][key]) < 1e-7
        assert result.status == "measured"
        assert list(result.budget) == names.split(",")
        assert any("disagree by" in text for text in result.warnings) == ("," in names)


def test_results_of_one_table_are_correlated_wherever_they_are_made(reference):
    alone, again = (hvpapp.measured(reference, "a").a_mu(sqrt_s_max=0.55) for _ in range(2))
    average = pickle.loads(pickle.dumps(hvpapp.measured(reference, ["a", "b"]))).a_mu(sqrt_s_max=0.55)
    piece = hvpapp.load(reference | {"order": "spectrum", "spectrum": {"pions": {"data": "a"}}})
    for other in (again, average, piece.a_mu(sqrt_s_max=0.55)):
        assert (other - alone).error < 1e-9 * alone.error
    r = piece.r_ratio([0.405**2, 0.415**2], errors=True)
    assert gvar.corr(*r) == pytest.approx(0.005**2 / (0.005**2 + 0.012**2), rel=1e-3)
    assert gvar.corr(r[0], alone.gvar) > 0.3


def test_data_minus_theory_has_both_errors(reference, ee):
    data, theory = hvpapp.measured(reference, "a").a_mu(**RANGE), ee.a_mu(**RANGE)
    assert relative((data - theory).error, np.hypot(data.error, theory.error)) < 1e-9


@pytest.mark.parametrize("observable", HEADINGS)
@pytest.mark.parametrize("points", [25, 70, 400])
def test_a_table_drawn_from_the_model_gives_its_a_mu_within_the_numerical_error(
    table, ee, observable, points
):
    energy = np.linspace(0.3, 0.99, points)
    y = getattr(ee, observable)(energy**2)
    config = {"data": {"mine": table("t", energy, y, 0.01 * y, observable, vacuum_polarization=False)}}
    for ends in (RANGE, {"sqrt_s_min": 0.3, "sqrt_s_max": 0.99}):
        result = hvpapp.measured(config, "mine").a_mu(**ends)
        miss = abs(result.value - ee.a_mu(**ends).value)
        assert 0.9 * result.numerical_error < miss < result.numerical_error


def test_an_inclusive_table_misses_the_omega_and_the_phi(table, total):
    energy = np.arange(0.285, 1.79, 0.004)
    y = total.r_ratio(energy**2)
    model = hvpapp.measured({"data": {"mine": table("t", energy, y, 0.01 * y, "r_ratio")}}, "mine")
    ends = {"sqrt_s_min": 0.3, "sqrt_s_max": 1.7}
    for qed in ("LO", "NLO"):
        result = model.a_mu(**ends, qed=qed)
        assert abs(result.value - total.a_mu(**ends, qed=qed).value) == pytest.approx(
            result.numerical_error, rel=0.02, abs=0
        )
    with pytest.raises(hvpapp.InputError, match="channel 2pi"):
        model.a_mu(channel="2pi")


@pytest.mark.slow
def test_errors_cover_the_truth_without_bias(table, ee):
    random = np.random.default_rng(5)
    edges = {"a": np.linspace(0.6, 0.88, 29), "b": np.linspace(0.6, 0.88, 15)}
    exact = {name: ee.cross_section(((x[1:] + x[:-1]) / 2) ** 2) for name, x in edges.items()}

    def results(noise):
        data = {}
        for name, y in exact.items():
            drawn = y * (1 + noise * (0.01 * random.normal() + 0.02 * random.normal(size=y.size)))
            data[name] = table(name, edges[name], drawn, 0.02 * y, normalisation_error=0.01)
        return [hvpapp.measured({"data": data}, names).a_mu() for names in ("a", "a,b")]

    truth = [result.value for result in results(0)]
    pulls = np.array(
        [[(x.value - true) / x.error for x, true in zip(results(1), truth, strict=True)] for _ in range(150)]
    )
    # Each bound is three standard deviations. The scale factors make the average cautious.
    assert np.abs(pulls.mean(axis=0)).max() < 0.25
    assert 0.83 < pulls[:, 0].std() < 1.17
    assert 0.7 < pulls[:, 1].std() < 1.05


def test_tables_that_are_6_per_cent_apart_pull_the_average_down_only_slightly(table, ee):
    edges = np.linspace(0.6, 0.9, 31)
    y = ee.cross_section(((edges[1:] + edges[:-1]) / 2) ** 2)
    data = {
        name: table(name, edges, f * y, 0.01 * f * y, normalisation_error=0.01)
        for name, f in (("a", 0.97), ("b", 1.03))
    }
    first, second, average = (hvpapp.measured({"data": data}, names).a_mu() for names in ("a", "b", "a,b"))
    assert -0.1 < (average.value - (first.value + second.value) / 2) / average.error < 0


def test_two_tables_with_the_same_errors_are_independent(table):
    data = {x: table(x, [0.6, 0.7, 0.8], [350, y, 900], [5, 5, 5]) for x, y in (("a", 800), ("b", 801))}
    one, both = (hvpapp.measured({"data": data}, names).a_mu() for names in ("a", "a,b"))
    assert relative(both.error, one.error / 2**0.5) < 1e-9


def test_points_at_one_energy_are_averaged_by_their_errors(table):
    twice = table("a", [0.7, 0.6, 0.7], [810, 350, 860], [10, 5, 20])
    once = table("b", [0.6, 0.7], [350, 820], [5, 80**0.5])
    first, second = (hvpapp.measured({"data": {"t": entry}}, "t").a_mu() for entry in (twice, once))
    assert relative([first.value, first.error], [second.value, second.error]) < 1e-12


def test_a_covariance_matrix_gives_the_same_as_its_parts(table, tmp_path):
    y = np.array([350.0, 800, 900])
    np.savetxt(tmp_path / "C", np.diag((0.01 * y) ** 2) + np.outer(y, y) * 0.02**2)
    entries = (
        table("a", [0.6, 0.7, 0.8], y, 0.01 * y, normalisation_error=0.02),
        table("b", [0.6, 0.7, 0.8], y, None, covariance=tmp_path / "C"),
    )
    first, second = (hvpapp.measured({"data": {"t": entry}}, "t").a_mu() for entry in entries)
    assert relative(first.error, second.error) < 1e-12
    assert not any("too small" in text for text in second.warnings)


def test_a_large_table_keeps_exact_correlations_with_few_gvars(table, ee, monkeypatch):
    energy = np.linspace(0.4, 0.95, 300)
    y = ee.cross_section(energy**2)
    config = {"data": {"t": table("t", energy, y, 0.01 * y, normalisation_error=0.001)}}

    def covariance():
        model = hvpapp.measured(config, "t")
        results = model.a_mu(), model.a_mu(**RANGE), model.window("W"), model.a_mu()
        return gvar.evalcov([result.gvar for result in results])

    direct = covariance()
    monkeypatch.setattr(noise, "_MOST_UNITS", 10)
    assert relative(covariance(), direct) < 1e-11


@pytest.mark.filterwarnings("ignore:.*times the a_μ of all hadrons")
def test_what_a_result_says_of_its_table(table):
    def said(x, error, observable="cross_section", **keys):
        entry = table("t", x, [350, 800], error, observable, channel="2pi", **keys)
        return " ".join(hvpapp.measured({"data": {"t": entry}}, "t").a_mu().warnings)

    assert "nothing covers the energies from 0.27914 to 0.6 GeV and above 0.7 GeV" in said([0.6, 0.7], [5, 5])
    assert "no correlated error, so this error is too small" in said([0.6, 0.7], [5, 5])
    assert "has no errors" in said([0.6, 0.7], None)
    assert "no isospin correction" in said([0.6, 0.7], [5, 5], "form_factor_squared", process="tau")
    with pytest.warns(hvpapp.InputWarning, match="usually includes the vacuum polarization"):
        assert "set vacuum_polarization" in said([0.6, 0.7], [5, 5], "form_factor_squared")
    with (
        pytest.warns(hvpapp.InputWarning, match="below the two-pion threshold"),
        pytest.raises(hvpapp.InputError, match="the channel 2pi opens at"),
    ):
        said([0.2, 0.7], [5, 5])
    for peak, name in ((1.02, "phi"), (3.1, "J_psi")):
        with pytest.warns(hvpapp.InputWarning, match=f"within 10 MeV of the {name}"):
            said([0.6, peak], [5, 5], vacuum_polarization=True)


def test_comparisons_remove_the_vacuum_polarization(table, ee, total):
    energy = np.linspace(0.5, 0.95, 20)
    dressed = (
        ee.cross_section(energy**2)
        / np.abs(1 - leptonic_delta_alpha(energy**2) - total.delta_alpha(energy**2)) ** 2
    )
    for key, is_right in ((True, True), (False, False)):
        config = open_config(
            EE | {"data": {"t": table("t", energy, dressed, 0.001 * dressed, vacuum_polarization=key)}}
        )
        assert (compare_all(config)["t"].chi2 < 1e-12) == is_right


def test_tables_that_are_refused(table):
    data = {
        "spacelike": table("a", [0.1, 0.2], [0.7, 0.5], [0.1, 0.1], "form_factor_squared", "Q2"),
        "single": table("b", [0.6], [350], [5]),
        "exact": table("c", [0.6, 0.7], [350, 800], None),
        "good": table("d", [0.6, 0.7], [350, 800], [5, 5], channel="2pi"),
        "four": table("e", [0.9, 1.2], [1, 9], [1, 1], channel="4pi"),
        "G": {"file": "G.txt", "observable": "correlator"},
    }
    for names, cause in (
        ("spacelike", "data.spacelike: this table is spacelike"),
        ("single", "one point gives no integral"),
        ("good,exact", "needs errors, and exact has none"),
        ("good,four", "tables of one channel"),
        ("G", "a correlator gives no R"),
        ("god", "did you mean 'good'"),
        ([], "name one table or more"),
    ):
        with pytest.raises(hvpapp.InputError, match=cause):
            hvpapp.measured({"data": data}, names)
    with pytest.raises(hvpapp.InputError, match="holds nothing of the data"):
        hvpapp.load({"data": data, "spectrum": {"p": {"data": "good", "sqrt_s_min": "1 GeV"}}})


def test_a_neutral_pion_with_ee_data(reference):
    neutral = reference | {"pion": {}}
    pieces = {"low": {"order": "N3LO", "sqrt_s_max": "0.4 GeV"}, "pions": {"data": "a"}}
    with pytest.warns(hvpapp.InputWarning, match="the pion has the neutral mass"):
        hvpapp.load(neutral | {"spectrum": pieces})
    with pytest.warns(hvpapp.InputWarning, match="the pion has the neutral mass"):
        hvpapp.plot("data", neutral)
    assert hvpapp.measured(neutral, "c").a_mu().value == hvpapp.measured(reference, "c").a_mu().value


def test_run_sets_each_table_beside_the_theory(reference, cli, tmp_path, ee):
    (tmp_path / "my.yaml").write_text(yaml.safe_dump(reference | {"final_state_radiation": False}))
    printed = cli("run", "my.yaml", "--no-plots").stdout
    results = hvpapp.read_results(tmp_path / "results")
    assert [name for name in results if name.startswith("data.")] == [
        f"data.{name}.a_mu.peak" for name in "abc"
    ]
    data, theory = results["data.b.a_mu.peak"], ee.a_mu(**RANGE)
    assert relative([data.value, data.error], MEASURED["results"]["b"]["a_mu"]) < 1e-7
    pull = (data.value - theory.value) / np.hypot(data.total_error, theory.total_error)
    (row,) = [line.split() for line in printed.splitlines() if line.startswith("b, peak")]
    assert row[-3:] == [f"{1e10 * data}", f"{1e10 * theory}", f"{pull:+.1f}"]
    tension = json.loads((tmp_path / "results/results.json").read_text())["tensions"][0]
    first, second = (
        hvpapp.measured(reference, name).a_mu(sqrt_s_min=0.305**0.5, sqrt_s_max=0.805**0.5) for name in "ab"
    )
    assert relative(tension["difference"], [(first - second).value, (first - second).error]) < 1e-8
    assert f"{tension['pull']:+.1f}" in printed

    words = ["amu", "my.yaml", "--data", "a,b", "--sqrt-s-min", "0.6GeV", "--sqrt-s-max", "0.88GeV", "--json"]
    assert relative(json.loads(cli(*words).stdout)["value"], MEASURED["results"]["a,b"]["a_mu"][0]) < 1e-7


def test_a_run_with_tables_in_its_spectrum(reference, cli, tmp_path):
    cli("init", "total")
    config = yaml.safe_load((tmp_path / "total.yaml").read_text(encoding="utf-8")) | {
        "data": reference["data"]
    }
    config["spectrum"]["two_pions"] = {"data": ["a", "b", "c"]}
    config["plots"] = ["spectrum"]
    (tmp_path / "my.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    printed = cli("run", "my.yaml").stdout
    assert all(text in printed for text in ("disagree by", "nothing covers the energies from 0.3 to 0.4 GeV"))
    assert {path.stem for path in (tmp_path / "results/plots").iterdir()} == {
        "spectrum",
        "channels",
        "channel_sum",
        "data",
        "experiments",
        "data_a_mu",
    }
    cli("run", "results/config.yaml", "--no-plots", "--out", "again")
    assert (tmp_path / "again/results.json").read_text() == (tmp_path / "results/results.json").read_text()
    with pytest.raises(hvpapp.InputError, match="holds the table itself"):
        hvpapp.fit(config, ["rho_mass"])


def test_the_bundled_config(cli, tmp_path, total):
    printed = cli("run", "total", "--no-plots", "--latex").stdout
    assert all(
        text in printed
        for text in ("698.90", "-9.86(12)", "1.240(15)", "11659189.1", "11659207.15", "1.8σ above")
    )
    results = hvpapp.read_results(tmp_path / "results")
    assert results["delta_alpha.M_Z"].value == pytest.approx(0.027596, abs=1e-6)
    hadronic = results["a_mu.total"] + results["a_mu.NLO"] + results["a_mu.NNLO"]
    rest = results["anomaly"] - hadronic
    assert relative([rest.value, rest.total_error], [11_658_498.87e-10, 0.991e-10]) < 1e-3
    assert hadronic.status == "model"
    assert rest.value == pytest.approx(11_658_498.87e-10, rel=1e-12)
    assert "4b" in cli("amu", "total", "--qed", "nlo").stdout
    scanned = cli(
        "scan", "total", "spectrum.phi.width_ee", "1.21keV", "2.42keV", "--steps", "2", "--only", "a_mu.total"
    ).stdout
    assert "736(10)" in scanned


def test_a_resonance_is_fitted(table, total):
    energy = np.linspace(1.005, 1.04, 30)
    y = total.replace(**{"phi.width_ee": 1.25e-6, "phi.mass": 1.0196}).r_ratio(energy**2)
    config = yaml.safe_load(open_config("total").settings.as_yaml()) | {
        "data": {"t": table("t", energy, y, 0.01 * y, "r_ratio")}
    }
    fit = hvpapp.fit(config, ["phi.width_ee", "phi.mass"], priors=False)
    assert relative([x.mean for x in fit.inputs.values()], [1.25e-6, 1.0196]) < 1e-7


def test_the_figures_of_the_experiments(reference, ee):
    ax = hvpapp.plot("experiments", reference)
    points, _, (bars,) = ax.containers[0]
    energy, ratio = points.get_xydata().astype(float).T
    given = MEASURED["tables"]["a"]
    np.testing.assert_allclose(ratio, given["y"] / ee.cross_section(energy**2), rtol=1e-9)
    assert np.ptp(bars.get_segments()[0][:, 1]) / 2 == pytest.approx(0.013 * ratio[0], rel=1e-3)

    ax = hvpapp.plot("data_a_mu", reference)
    assert [label.get_text() for label in ax.get_yticklabels()] == [
        "a",
        "b",
        "c",
        "their average",
        "resummed",
    ]
    expected = [hvpapp.measured(reference, names).a_mu(**RANGE) for names in ("a", "b", "c", "a,b,c")] + [
        ee.a_mu(**RANGE)
    ]
    drawn = [bars.get_segments()[0][:, 0] for _, _, (bars,) in ax.containers]
    np.testing.assert_allclose(
        drawn, [1e10 * (x.value + np.array([-1, 1]) * x.total_error) for x in expected], rtol=1e-9
    )
    assert "average" in hvpapp.plot("experiments", reference | {"order": "N3LO"}).get_ylabel()
