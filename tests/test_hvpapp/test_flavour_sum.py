"""The sum of flavours and contributions, and what it gives together with a spectrum."""

import copy
import csv
import json
import warnings

import gvar
import numpy as np
import pytest
import yaml

import hvpapp
from hvpapp.analysis.configs.loading import open_config
from hvpapp.analysis.configs.result_keys import by_name
from hvpapp.analysis.examples import all_flavours as example
from hvpapp.analysis.examples import generated
from hvpapp.analysis.runs.results import lattice_of
from hvpapp.analysis.runs.run import Run
from hvpapp.config.bundled import bundled_path
from hvpapp.figures.catalogue import can_draw
from hvpapp.observables.lattice.flavours import lacking_flavours
from hvpapp.observables.theory import anomaly
from hvpapp.output.reports.continuum import of_continuum
from hvpapp.output.table import tables_among
from tests.support import draw, relative
from tests.test_hvpapp.test_latex import assert_compiles, assert_holds, read_tables

BARE = {"moments": 0, "a_mu": {}, "delta_alpha": {}}
FLAVOURS = ("light-connected", "strange", "charm", "disconnected")
SWITCHES = {"early": 0.4, "middle": 1.2, "front": 2.8}

# A correlator that holds the whole R stands in for a flavour that gets no correction.
pytestmark = pytest.mark.filterwarnings("ignore:.*that of a usual isoscalar")


def written(folder, **options):
    for name, content in example.files(**options).items():
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / example.CONFIG


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    run = Run(open_config(written(tmp_path_factory.mktemp("flavours")), ["moments=0", "a_mu={}"]))
    assert run.results
    assert run.failures == {}
    return run


@pytest.fixture(scope="module")
def _total_as_a_lattice(total):
    """Three ensembles whose one correlator holds the whole R, and gets no correction."""
    random = np.random.default_rng(2)
    ensembles = {}
    for spacing, T in ((0.04, 400), (0.032, 500), (0.025, 640)):
        geometry = generated.Geometry(spacing, 0.135, T // 2, T)
        G = generated.over_a_period(
            total.correlator(spacing * np.arange(1, T // 2 + 1), errors=False), geometry
        )
        noise = 0.002 * random.normal(size=(100, 1))
        correlator = {
            "values": G * (1 + noise - noise.mean()),
            "samples": "configurations",
            "flavour": "isoscalar",
        }
        correlator["axes"] = ["cfg", "t"]
        ensembles[f"T{T}"] = {"spacing": f"{spacing} fm", "L": "8 fm", "correlator": correlator}
    windows = {name: {"t1": f"{t1} fm"} for name, t1 in SWITCHES.items()} | {"W": None}
    nothing = dict.fromkeys(["a_mu", *windows], 0)
    return BARE | {
        "ensembles": ensembles,
        "windows": windows,
        "continuum": True,
        "compare_with": "total",
        "contributions": {name: dict(nothing) for name in ("isovector", "charm", "isospin_breaking")},
    }


@pytest.fixture
def config(_total_as_a_lattice):
    return copy.deepcopy(_total_as_a_lattice)


def outcome(config):
    run = Run(open_config(config))
    return by_name(run.results), run[lattice_of], " | ".join(run.failures.values())


def notes_of(study, config):
    tables = tables_among(of_continuum(study, {}, open_config(config).theory, in_full=False))
    return [f"{note.subject}: {note.message.text}" for table in tables for note in table.notes]


def pulls_of(results):
    names = {part: f"continuum.{part}" for part in FLAVOURS} | {"sum": "continuum", "hybrid": "hybrid"}
    return {
        (part, window): (results[name].value - truth) / results[name].total_error
        for part, answers in example.truth().items()
        for window, truth in answers.items()
        if (name := f"{names.get(part)}.{window}") in results
    }


def test_the_example_meets_its_truth(run):
    pulls = pulls_of(by_name(run.results))
    assert len(pulls) == 26
    assert max(map(abs, pulls.values())) < 2


@pytest.mark.filterwarnings("ignore:.*(no fit in a²|levelled off)")
@pytest.mark.slow
def test_the_errors_cover_the_truth_over_many_analyses(tmp_path):
    """A quick version: three ensembles, and one window beside a_μ."""
    ensembles = {name: example.ENSEMBLES[name] for name in "ABD"}
    pulls = []
    for seed in range(20):
        path = written(tmp_path, ensembles=ensembles, seed=seed)
        config = yaml.safe_load(path.read_text()) | BARE | {"windows": {"front": {"t1": "2.8 fm"}}}
        for window in ("SD", "W", "LD"):
            del config["contributions"]["isospin_breaking"][window]
        path.write_text(yaml.safe_dump(config))
        pulls.append(pulls_of(hvpapp.results(path)))
    assert len(pulls[0]) == 11
    for key in pulls[0]:
        assert 0.4 < np.sqrt(np.mean([x[key] ** 2 for x in pulls])) < 1.3, key


def test_the_sum_keeps_every_correlation_but_that_of_the_extrapolations(run):
    results = by_name(run.results)
    total = run[lattice_of].continuum.sums["W"]
    parts = [results[f"continuum.{flavour}.W"] for flavour in FLAVOURS]
    added = sum(x.total for x in parts) + total.contributions["isospin_breaking"].total
    assert relative([total.result.value, total.result.total_error], [added.mean, added.sdev]) < 1e-9
    assert gvar.corr(parts[0].total, parts[1].total) > 0.2
    own = [limit.budget()["extrapolation"] for limit in total.limits.values()]
    assert relative(total.budget()["extrapolation"], np.linalg.norm(own)) < 1e-12
    assert relative(np.linalg.norm(list(total.budget().values())), total.result.total_error) < 1e-3
    assert not any("not the whole HVP" in text for text in total.result.warnings)


def test_the_logarithm_joins_where_short_distances_matter(run):
    limits = run[lattice_of].continuum.limits
    with_log = {key for key, x in limits.items() if any("a2_log" in fit.form.terms for fit in x.limit.fits)}
    assert {("light-connected", "SD"), ("strange", "a_mu"), ("charm", "a_mu")} <= with_log
    assert not {("light-connected", window) for window in ("a_mu", "W", "LD")} & with_log


def test_with_the_same_r_the_hybrid_does_not_depend_on_the_switch(config, total):
    results, study, failures = outcome(config)
    assert failures == ""
    for window, t1 in SWITCHES.items():
        hybrid = results[f"hybrid.{window}"]
        assert 1e10 * hybrid.value == pytest.approx(1e10 * total.a_mu().value, abs=0.02)
        assert relative(hybrid.budget["spectrum"], total.window(t0=t1).error) < 1e-6
    assert f"{1e10 * results['hybrid.front'].orders['spectrum']:.2f}" == "27.27"
    assert "hybrid.W" not in results
    assert all(abs(x.pull) < 0.03 for x in study.with_spectrum.side_by_side().values())
    assert relative(results["continuum.anomaly"].value, hvpapp.results("total")["anomaly"].value) < 2e-9


def test_the_files_give_the_spectrum_with_its_truncation_error(run, total):
    window = total.window("SD")
    assert window.total_error > 1.005 * window.error
    summary = run[lattice_of].with_spectrum.side_by_side()["SD"].summary()
    assert relative(summary["spectrum_error"], window.total_error) < 1e-6


def test_a_wider_switch_and_another_lepton(config):
    config["windows"]["front"]["delta"] = "0.3 fm"
    results, _, _ = outcome(config | {"lepton": "electron"})
    assert (
        relative(
            results["hybrid.front"].value,
            hvpapp.load("total").replace(lepton_mass=0.51099895e-3).a_mu().value,
        )
        < 1e-4
    )
    assert "continuum.anomaly" not in results


def test_a_contribution_is_one_number_for_all_its_windows(config):
    before, study, _ = outcome(config)
    config["contributions"]["charm"] |= {"a_mu": "14.6(3)e-10", "W": "2.9(1)e-10"}
    config["contributions"]["Isospin-Breaking"] = config["contributions"].pop("isospin_breaking") | {
        "W": "1(2)e-10"
    }
    results, shifted, _ = outcome(config)
    assert 1e10 * (results["continuum.W"].value - before["continuum.W"].value) == pytest.approx(3.9)
    added = [gvar.cov(x["continuum.a_mu"].gvar, x["continuum.W"].gvar) for x in (results, before)]
    assert 1e20 * (added[0] - added[1]) == pytest.approx(0.3 * 0.1)
    assert 1e10 * shifted.continuum.sums["W"].budget()["contributions"] == pytest.approx(np.hypot(0.1, 2))
    pulls = [x.with_spectrum.side_by_side()["W"] for x in (shifted, study)]
    error = np.hypot(pulls[0].lattice.total_error, pulls[0].spectrum.total_error)
    assert pulls[0].pull == pytest.approx(3.9e-10 / error, abs=0.01)


def test_a_contribution_may_be_the_users_own_gvar(config):
    own = gvar.gvar(1e-10, 2e-10)
    config["contributions"]["charm"]["W"] = own
    assert outcome(config)[0]["continuum.W"].gvar.deriv(own) == pytest.approx(1)


def test_the_finest_ensemble_decides_on_the_logarithm(config):
    coarsest = config["ensembles"]["T400"]["correlator"]
    coarsest["values"] = coarsest["values"] * np.exp(-0.1 * np.minimum(np.arange(400), 400 - np.arange(400)))
    with warnings.catch_warnings(action="ignore"):
        limits = outcome(config | {"windows": {"late": {"t0": "0.3 fm"}}, "contributions": {}})[
            1
        ].continuum.limits
    assert not any("a2_log" in fit.form.terms for fit in limits["isoscalar", "late"].limit.fits)


def test_no_window_may_take_the_name_of_the_anomaly(config):
    with pytest.raises(hvpapp.InputError, match="anomaly names the muon's whole one"):
        outcome(config | {"windows": config["windows"] | {"anomaly": {"t1": "1 fm"}}})


def test_without_a_spectrum_the_anomaly_takes_the_white_papers_higher_orders(config):
    del config["compare_with"]
    results, _, _ = outcome(config)
    rest = results["continuum.anomaly"] - results["continuum.a_mu"]
    assert 1e10 * rest.value == pytest.approx(11_658_471.88 + 15.44 + 11.55 - 9.96 + 1.24, abs=1e-4)
    assert 1e10 * rest.total_error == pytest.approx(np.linalg.norm([0.02, 0.04, 0.99, 0.13, 0.01]), rel=1e-3)


def test_a_sum_says_what_it_lacks(config):
    del config["contributions"]["charm"]["front"]
    del config["contributions"]["isospin_breaking"]["a_mu"]
    config["contributions"]["bottom"] = {"a_mu": "0.30(1)e-10"}
    results, study, failures = outcome(config)
    assert failures == ""
    assert study.continuum.sums["front"].lacks == ["charm", "bottom"]
    assert "this sum lacks isospin_breaking" in results["continuum.a_mu"].warnings
    assert "nothing corrects a mistuned strange or charm mass" in results["continuum.a_mu"].warnings
    assert not {"hybrid.front", "continuum.anomaly"} & set(results)
    assert list(study.with_spectrum.side_by_side()) == ["a_mu", "early", "middle", "W"]
    assert "front: a sum without all flavours is not compared, and gives no hybrid" in notes_of(study, config)


@pytest.mark.parametrize(
    ("parts", "lacking"),
    [
        (["light-connected", "bottom"], ["strange", "charm", "disconnected"]),
        (["isovector", "charm"], ["isoscalar"]),
        (["isovector", "isoscalar", "charm"], []),
        (["isovector", "strange", "charm"], ["the light quarks' isoscalar part", "disconnected"]),
    ],
)
def test_the_flavours_that_are_lacking(parts, lacking):
    assert lacking_flavours(parts) == lacking


def test_forms_by_flavour_and_a_limit_that_nothing_tests(config):
    config["ensembles"].popitem()
    assert "needs 3 to test the form of its fits, or 2 with `forms`" in outcome(config)[2]
    with pytest.warns(hvpapp.InputWarning, match="no correlator is charm"):
        results, study, _ = outcome(
            config | {"continuum": {"forms": {"isoscalar": "A2_alpha", "charm": ["a"]}}}
        )
    assert [str(fit.form) for fit in study.continuum.limits["isoscalar", "W"].limit.fits] == ["a² α"]
    assert any("no fit has a degree of freedom" in text for text in results["continuum.W"].warnings)


def test_leave_out(config):
    _, study, _ = outcome(config | {"continuum": {"leave_out": 0}})
    assert {fit.form.left_out for fit in study.continuum.limits["isoscalar", "W"].limit.fits} == {0}


@pytest.mark.parametrize("flavour", ["isoscalar", "strange", "charm"])
@pytest.mark.filterwarnings("ignore:.*that of a usual")
def test_a_bounded_tail_from_a_given_level(config, total, flavour):
    ensemble = config["ensembles"]["T400"] | {
        "tail": {"method": "bounding", "from": "3 fm", "lowest_level": "279 MeV"}
    }
    ensemble["correlator"]["flavour"] = flavour
    result = hvpapp.results(BARE | {"windows": {}, "ensembles": {"A": ensemble}})["ensemble.A.measured.a_mu"]
    assert 0 < abs(result.value - total.a_mu().value) < result.truncation_error
    for tail in ("bounding", "model"):
        assert "lowest_level: 1 GeV" in outcome(BARE | {"ensembles": {"A": ensemble | {"tail": tail}}})[2]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"continuum": {"forms": ["a2 + a5"]}}, "continuum.forms: unknown term 'a5'"),
        ({"continuum": {"forms": ["a2 + a2"]}}, "a term twice"),
        ({"continuum": {"forms": ["a2 + a4", "a4 + a2"]}}, "given twice"),
        ({"continuum": {"forms": []}}, "give 1 to 50 forms"),
        ({"continuum": {"forms": {"top": "a2"}}}, "unknown value 'top'"),
        ({"continuum": {"form": "a2"}}, "continuum.form: unknown key; did you mean 'forms'"),
        ({"continuum": {"leave_out": -1}}, "from 0 to 20"),
        ({"continuum": "a2"}, "expected true, false, or keys"),
        ({"continuum": False}, "add `continuum: true`"),
        ({"contributions": {"charm": {"LD": "1e-10"}}}, "contributions.charm: unknown window 'LD'"),
        ({"contributions": {"charm": {"W": "2.9(1)"}}}, "add its 1e-10"),
        ({"contributions": {"charm": {"W": "0(1)"}}}, "add its 1e-10"),
        ({"contributions": {"charm": "14.6(1)e-10"}}, "its value in each window"),
        ({"contributions": {"charm": {"W": 0}, "Charm": {"W": 0}}}, "counted twice"),
        ({"compare_with": "resummed"}, "compare_with: resummed is no spectrum"),
        ({"compare_with": "lost.yaml"}, "compare_with: there is no config file"),
    ],
)
def test_keys_that_are_refused(config, keys, cause):
    with pytest.raises(hvpapp.InputError, match=cause):
        hvpapp.results(config | keys)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"contributions": {"isoscalar": {"W": 0}}}, "as a correlator and as a contribution"),
        ({"contributions": {"strange": {"W": 0}}}, "isoscalar and strange overlap"),
        ({"contributions": {"light-connected": {"W": 0}}}, "isoscalar and light-connected overlap"),
        ({"continuum": {"forms": ["a2", "a2 + a3 + a4"]}}, "a2 + a3 + a4 has 4 parameters"),
    ],
)
def test_sums_that_are_refused(config, keys, cause):
    results, _, failures = outcome(config | keys)
    assert cause in failures
    assert "continuum.W" not in results
    assert "ensemble.T400.corrected.W" in results


def test_a_spectrum_of_ones_own_that_lacks_parts_gives_no_pull(config, tmp_path):
    pieces = {"rho": {"order": "resummed", "sqrt_s_max": "1 GeV"}}
    (tmp_path / "mine.yaml").write_text(yaml.safe_dump({"order": "spectrum", "spectrum": pieces}))
    with pytest.warns(hvpapp.InputWarning, match="this spectrum lacks parts of R"):
        results, study, _ = outcome(config | {"compare_with": tmp_path / "mine.yaml"})
    assert results["continuum.anomaly"].orders["HVP NLO"] == pytest.approx(-9.96e-10, rel=1e-9, abs=0)
    assert [x.pull for x in study.with_spectrum.side_by_side().values()] == [None] * 5
    assert anomaly.lacks_parts(results["hybrid.front"])


def test_a_window_whose_volume_series_fails_gives_no_pull(config):
    for ensemble in config["ensembles"].values():
        ensemble["correlator"] |= {"flavour": "isovector", "factor": 0.8}
    config["contributions"]["isoscalar"] = config["contributions"].pop("isovector")
    results, study, _ = outcome(config | {"volume_method": "NNLO"})
    assert results["continuum.early"].status == "beyond"
    assert study.with_spectrum.side_by_side()["early"].pull is None
    assert "early: the series for the volume fails here; choose another volume_method" in notes_of(
        study, config
    )


def test_the_commands_from_all_flavours_to_files(cli, tmp_path):
    assert "generated samples of all flavours" in cli("example", "--all-flavours").stdout
    (tmp_path / "example/mine.yaml").write_text(bundled_path("total").read_text())
    done = cli(
        "run", "example/ensembles.yaml", "--no-plots", "--latex", "--set", "compare_with=example/mine.yaml"
    )
    lines = done.stdout.splitlines()
    results = hvpapp.read_results(tmp_path / "results")
    assert "warning" not in done.stderr
    assert len(lines) < 60
    assert lines[3].split()[:2] == ["continuum", f"{1e10 * results['continuum.a_mu']}"]
    assert f"{1e10 * results['hybrid.front']}" in done.stdout
    assert f"anomaly is {1e10 * results['continuum.anomaly'].value:.2f}" in done.stdout
    assert "no independent determination" in " ".join(done.stdout.split())
    assert "compare_with: ../example/mine.yaml" in (tmp_path / "results/config.yaml").read_text()

    document = json.loads((tmp_path / "results/results.json").read_text())
    assert document["continuum"]["W"]["lacks"] == []
    by_flavour = document["continuum"]["W"]["budget_by_flavour"]
    assert relative(by_flavour["strange"], results["continuum.strange.W"].total_error) < 1e-9
    rows = list(csv.DictReader((tmp_path / "results/tables/comparison.csv").read_text().splitlines()))
    assert float(rows[2]["pull"]) == pytest.approx(document["comparison"]["W"]["pull"])
    names, *matrix = csv.reader((tmp_path / "results/tables/covariance.csv").read_text().splitlines())
    assert [row[0] for row in matrix] == names[1:] == document["covariance"]["names"]
    np.testing.assert_allclose(
        np.array([row[1:] for row in matrix], float), document["covariance"]["matrix"], rtol=1e-12
    )

    text = (tmp_path / "results/results.tex").read_text()
    (_, flavours), *_ = read_tables(text)
    (strange,) = (row for row in flavours if "strange" in row.values())
    assert_holds(strange[r"$a_\mu^\mathrm{W}$"], results["continuum.strange.W"])
    assert_compiles(text, tmp_path)


def point(ax, label):
    """Return x, y and the half length of the bars."""
    ((line, _, (bars,)),) = [x for x in ax.containers if x.get_label() == label]
    return *np.array(line.get_data(), float), np.array(
        [np.ptp(bar, axis=0).max() / 2 for bar in bars.get_segments()]
    )


def test_the_figure_of_the_limits_has_a_column_for_each_flavour(run):
    axes = draw("continuum", run)
    ax = axes[2 * len(FLAVOURS) + 1]
    assert axes[1].get_title("left") == "strange"
    assert "W" in axes[2 * len(FLAVOURS)].get_ylabel()
    assert (
        relative(1e-10 * point(ax, "continuum")[1], by_name(run.results)["continuum.strange.W"].value) < 1e-12
    )


def test_the_figure_of_the_windows_from_both(run, total):
    ax = draw("lattice_and_data", run)[2]
    for label, result in (("lattice", by_name(run.results)["continuum.W"]), ("spectrum", total.window("W"))):
        x, _, error = point(ax, label)
        assert relative(1e-10 * np.ravel([x, error]), [result.value, result.total_error]) < 1e-6


def test_the_figure_of_the_hybrid(run, total):
    (ax,) = draw("hybrid", run)
    hybrid = by_name(run.results)["hybrid.front"]
    x, y, errors = point(ax, "hybrid")
    assert relative([x[1], 1e-10 * y[1], 1e-10 * errors[1]], [2.8, hybrid.value, hybrid.total_error]) < 1e-9
    ends = [point(ax, f"{name} alone")[1][0] for name in ("spectrum", "lattice")]
    assert (
        relative(1e-10 * np.array(ends), [total.a_mu().value, by_name(run.results)["continuum.a_mu"].value])
        < 1e-9
    )
    (curve,) = [line for line in ax.lines if line.get_label() == "hybrid, simulated flavours only"]
    added = run[lattice_of].continuum.sums["front"].contributions["isospin_breaking"].value
    assert relative(1e-10 * np.interp(2.8, *curve.get_data()), hybrid.value - added) < 1e-8


def test_the_figure_of_the_anomaly(run, config):
    (ax,) = draw("anomaly", run)
    names = [x.get_text().removeprefix("with ") for x in ax.get_yticklabels()][:4]
    assert names == ["this lattice", "the hybrid at 0.4 fm", "the hybrid at 2.8 fm", "this spectrum"]
    shown = [1e-10 * (x[0].get_xdata()[0] + 11_659_000) for x in ax.containers]
    results = by_name(run.results)
    assert relative(shown[0], results["continuum.anomaly"].value) < 1e-12
    assert (
        relative(shown[2] - shown[0], results["hybrid.front"].value - results["continuum.a_mu"].value) < 1e-6
    )
    incomplete = Run(open_config(config | {"contributions": {}}))
    assert not any(can_draw(name, incomplete) for name in ("anomaly", "hybrid", "lattice_and_data"))


@pytest.mark.filterwarnings("ignore:.*no fit in a² describes")
def test_a_window_with_its_own_start_gives_no_hybrid(config):
    config["windows"] = config["windows"] | {"front": {"t1": "2.8 fm", "t_min": "0.5 fm"}}
    with pytest.warns(hvpapp.InputWarning, match="the window front gives no hybrid"):
        results, *_ = outcome(config)
    assert "hybrid.front" not in results
    assert "hybrid.early" in results
