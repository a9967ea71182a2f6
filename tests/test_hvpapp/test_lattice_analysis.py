"""From the files of ensembles to the continuum: flavours, methods, the scale, failures and the figures."""

import copy
import csv
import json
import math
import re

import gvar
import numpy as np
import pytest
import yaml

import hvpapp
from hvpapp.analysis.configs.loading import open_config
from hvpapp.analysis.configs.result_keys import by_name
from hvpapp.analysis.examples import generated
from hvpapp.analysis.examples import one_flavour as example
from hvpapp.analysis.runs.results import lattice_of
from hvpapp.analysis.runs.run import Run
from hvpapp.observables.common.constants import HBAR_C
from hvpapp.observables.uncertainty.notation import with_error
from tests.support import relative

BARE = {"moments": 0, "a_mu": {}, "delta_alpha": {}, "windows": {"W": None}}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example")
    for name, text in example.files().items():
        (folder / name).write_text(text)
    return folder


@pytest.fixture
def config(folder):
    """The worked example, with fewer results."""
    config = yaml.safe_load((folder / example.CONFIG).read_text()) | BARE
    for keys in config["ensembles"].values():
        keys["correlator"]["file"] = str(folder / keys["correlator"]["file"])
    return config


@pytest.fixture(scope="module")
def run(folder):
    return Run(open_config(folder / example.CONFIG))


def alone(config, correlator=(), **keys):
    """The config with only its first ensemble, changed."""
    ensemble = config["ensembles"]["A"] | keys
    ensemble["correlator"] = {
        key: value for key, value in (ensemble["correlator"] | dict(correlator)).items() if value is not None
    }
    return config | {"continuum": False, "ensembles": {"A": ensemble}}


def results_of(config):
    return {name.removeprefix("ensemble.A."): result for name, result in hvpapp.results(config).items()}


def test_the_worked_example_meets_its_truth(run):
    results = by_name(run.results)
    for window, truth in example.truth().items():
        limit = results[f"continuum.{window}"]
        assert abs(limit.value - truth) < 2 * limit.total_error < 0.08 * truth


def test_the_budget_of_a_limit_is_complete(run):
    found = run[lattice_of].continuum.limit("light-connected", "a_mu")
    budget = found.budget()
    assert all(budget.values())
    # Not exactly, since volume and mass share the inputs of the ρ.
    assert relative(np.linalg.norm(list(budget.values())), found.result.total_error) < 1e-4
    assert relative(found.result.total.sdev, found.result.total_error) < 1e-9
    analyses = run[lattice_of].ensembles.values()
    direct = hvpapp.continuum(
        list(found.corrected.values()),
        [analysis.ensemble.spacing for analysis in analyses],
        masses=[analysis.theory.mass for analysis in analyses],
        target_mass=run.config.theory.mass,
    )
    assert relative([found.result.value, found.result.total_error], [direct.value, direct.total_error]) < 1e-8


def test_each_error_is_booked_under_its_step(run):
    study = run[lattice_of]
    found = study.continuum.limit("light-connected", "LD")
    slopes = sum(fit.weight * fit.slopes for fit in found.limit.fits)

    def through(part, error):
        return sum(
            c * error(analysis.result(part, "LD"))
            for c, analysis in zip(slopes, study.correlators.values(), strict=True)
        )

    rho = [x for name, x in run.config.theory.inputs.items() if name != "mass" and gvar.sdev(x)]
    volume = through("volume", lambda x: x.gvar).partialsdev(*rho)
    mass = through("mass", lambda x: x.gvar).partialsdev(*rho)
    poles = through("volume", lambda x: x.truncation_error)
    assert (
        relative([found.budget()["volume"], found.budget()["mass"]], [np.hypot(volume, poles), mass]) < 1e-6
    )


def test_an_unknown_truncation_keeps_the_other_errors_of_the_limit(cli):
    cli("example")
    printed = cli("run", "example/ensembles.yaml", "--no-plots", "--set", "volume_method=NLO").stdout
    rows = {
        line.split()[0]: line.split()[1:]
        for line in printed.partition("The ensembles")[0].splitlines()
        if line
    }
    sources = [float(rows[name][0]) for name in ("statistics", "scale", "tail", "extrapolation")]
    assert gvar.gvar(rows["continuum"][0]).sdev == pytest.approx(np.linalg.norm(sources), rel=0.05)
    assert "leaves out the truncation" in " ".join(rows["all:"])


def test_the_bounds_take_the_level_without_tastes(config):
    tastes = [f"{mass} MeV" for mass in (170, 200, 225, 245)]
    values = [results_of(alone(config, **keys))["measured.a_mu"].value for keys in ({}, {"tastes": tastes})]
    assert values[0] == values[1]


@pytest.mark.filterwarnings("ignore:.*(no fit in a²|autocorrelat)")
@pytest.mark.slow
def test_the_total_error_covers_the_truth_from_samples_to_limit(tmp_path):
    """A quick version: four ensembles, whose true correlators are made once."""
    random = np.random.default_rng(5)
    geometries = [example.ENSEMBLES[name] for name in "ABDF"]
    correlators = [generated.true_correlator(geometry) for geometry in geometries]
    truth = example.truth()
    pulls = []
    for _ in range(40):
        ensembles = {}
        for n, (geometry, correlator) in enumerate(zip(geometries, correlators, strict=True)):
            np.save(tmp_path / f"{n}.npy", generated.samples(correlator, geometry, 170, random))
            ensembles[f"E{n}"] = {
                "spacing": f"{geometry.spacing} fm",
                "mass": f"{geometry.mass} GeV",
                "L": f"{geometry.L} a",
                "T": f"{geometry.T} a",
                "tail": "bounding",
                "correlator": {"file": tmp_path / f"{n}.npy", "samples": True},
            }
        config = BARE | {"normalisation": "light-connected", "continuum": True, "ensembles": ensembles}
        limit = hvpapp.results(config | {"windows": {}})["continuum.a_mu"]
        pulls.append((limit.value - truth["a_mu"]) / limit.total_error)
    assert 0.6 < np.sqrt(np.mean(np.square(pulls))) < 1.2
    assert abs(np.mean(pulls)) < 0.5


@pytest.mark.filterwarnings("ignore:.*that of a usual")
@pytest.mark.parametrize(
    ("keys", "two_pions"),
    [
        ({"factor": "-1/2"}, 1),
        ({"factor": "-5/9"}, 10 / 9),
        ({"factor": "-1/9"}, 0),
        ({"factor": "-4/9"}, 0),
        ({"factor": "-0.3"}, 10 / 9),
        ({"factor": "-1/9", "flavour": "disconnected"}, -1 / 9),
        ({"factor": "-5/9", "flavour": "isovector"}, 1),
    ],
)
@pytest.mark.filterwarnings("ignore:.*(holds the charges of|lies between -4e-10)")
def test_corrections_follow_the_flavour(config, keys, two_pions):
    def with_keys(keys):
        return results_of(alone(config, {"flavour": None, "Z": None} | keys, tail=None))

    results, isovector = with_keys(keys), with_keys({"flavour": "isovector"})
    for name in ("volume.W", "mass.a_mu"):
        assert results[name].value == pytest.approx(two_pions * isovector[name].value, rel=1e-12, abs=0)
    corrections = results["volume.W"].value + results["mass.W"].value
    assert relative(results["corrected.W"].value, results["measured.W"].value + corrections) < 1e-12


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"factor": "-5/9"}, "summed over three directions"),
        ({"Z": None}, "`Z` may be missing"),
        ({"factor": "5/27"}, "sign"),
        ({"factor": "-50"}, "check `factor`"),
    ],
)
def test_a_correlator_of_the_wrong_size_gets_its_cause(config, keys, cause):
    with pytest.warns(hvpapp.InputWarning, match=cause):
        results = results_of(alone(config, keys, tail=None))
    assert any(cause in text for text in results["corrected.W"].warnings)


@pytest.mark.parametrize("method", ["NNLO", "hansen-patella"])
def test_the_volume_method(config, method):
    changed = alone(config, spacing="0.125 fm", mass="137 MeV") | {"volume_method": method, "scale_error": 0}
    results = results_of(changed)
    box = hvpapp.load("lattice").replace(mass=0.137, decay_constant="chiral").box(6.0, 9.0)
    assert relative(results["volume.a_mu"].value, box.a_mu(method).value) < 1e-10


def test_the_parts_of_the_volume_correction():
    tastes = [0.17, 0.2, 0.225, 0.245]
    keys = {"L": "6 fm", "T": "9 fm", "tastes": [f"{mass} GeV" for mass in tastes]}
    analysis = Run(open_config(BARE | {"ensembles": {"a": keys}}))[lattice_of].ensembles["a"]
    model = hvpapp.load()
    sums = [box.a_mu().value for box in (model.box(6), model.box(6, 9), model.box(6, 9, tastes))]
    assert analysis.volume_parts("a_mu") == pytest.approx(
        {"L": sums[0], "T": sums[1] - sums[0], "tastes": sums[2] - sums[1]}, rel=1e-9, abs=0
    )


def test_the_scale_moves_all_spacings_at_once(config):
    def corrected(scale, error):
        changed = copy.deepcopy(config) | {"scale_error": error, "continuum": False}
        changed["ensembles"] = {name: changed["ensembles"][name] for name in "AB"}
        for name, keys in changed["ensembles"].items():
            keys["spacing"] = f"{scale * example.ENSEMBLES[name].spacing} fm"
        results = hvpapp.results(changed)
        return np.array([results[f"ensemble.{name}.corrected.W"] for name in "AB"])

    results = corrected(1, "1%")
    shifts = [
        (up.value - down.value) * 10
        for up, down in zip(corrected(1.0005, 0), corrected(0.9995, 0), strict=True)
    ]
    assert relative([result.budget["scale"] for result in results], np.abs(shifts)) < 1e-3
    without = corrected(1, 0)
    added = gvar.cov(*(x.gvar for x in results)) - gvar.cov(*(x.gvar for x in without))
    assert relative(added, np.prod(shifts)) < 1e-3


def test_a_sum_over_noise_says_so(config, tmp_path):
    samples = np.loadtxt(config["ensembles"]["A"]["correlator"]["file"])
    np.save(tmp_path / "G.npy", samples + np.random.default_rng(1).normal(0, 3e-5, samples.shape))
    results = results_of(alone(config, {"file": tmp_path / "G.npy"}, tail=None))
    noisy = [name for name, result in results.items() if "noise dominates" in " ".join(result.warnings)]
    assert noisy == ["measured.a_mu", "corrected.a_mu"]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"correlator": {"file": "missing.txt", "samples": True}}, "missing.txt"),
        ({"tail": {"method": "bounding", "from": "9 fm"}}, "beyond the data"),
        ({"tail": {"method": "bounding", "lowest_level": "0.6 /a"}}, "above the effective energy"),
        ({"correlator": None, "tail": None}, "without a correlator for C"),
    ],
)
def test_one_ensemble_that_fails_leaves_the_others_and_stops_the_limit(config, keys, cause):
    config["ensembles"]["C"] |= keys
    run = Run(open_config(config))
    results = by_name(run.results)
    assert all(f"ensemble.{name}.corrected.W" in results for name in "ABDEF")
    assert "continuum.W" not in results
    assert " C" in run.failures["continuum.W"]
    assert cause in " ".join(run.failures.values())


@pytest.mark.filterwarnings("ignore:.*that of a usual")
@pytest.mark.filterwarnings("ignore:.*holds the charges of")
def test_what_a_limit_or_a_tail_refuses(config):
    def causes(config):
        run = Run(open_config(config))
        assert run.results
        return " ".join(run.failures.values())

    assert "cannot have a tail" in causes(alone(config, {"flavour": "strange"}))
    config["ensembles"]["F"]["action"] = "other"
    assert "the action 'other' has 1 spacing" in causes(config)
    config["ensembles"]["F"]["correlator"]["flavour"] = "isovector"
    assert "isovector and light-connected overlap" in causes(config)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"continuum": True}, "ensembles"),
        ({"volume_method": "lüsher"}, "luscher"),
        ({"scale_error": "-1%"}, "scale_error"),
        ({"ensembles": {"a": {"L": "6 fm", "tail": "bounding"}}}, "needs a correlator"),
        ({"ensembles": {"a": {"L": "6 fm", "tail": {"from": "3 fm"}}}}, "give its method"),
    ],
)
def test_bad_keys(keys, cause):
    with pytest.raises(hvpapp.InputError, match=cause):
        hvpapp.results(keys)


def test_the_commands_from_samples_to_files(cli, tmp_path):
    assert "true answer" in cli("example").stdout
    printed = cli("run", "example/ensembles.yaml", "--no-plots", "--all").stdout
    results = hvpapp.read_results(tmp_path / "results")
    limit = results["continuum.a_mu"]
    summary = json.loads((tmp_path / "results/results.json").read_text())["continuum"]["a_mu"]
    assert relative(sum(fit["weight"] * fit["value"] for fit in summary["fits"]), limit.value) < 1e-12
    assert all(f"{fit['weight']:.3f}" in printed and fit["form"] in printed for fit in summary["fits"])
    assert f"{1e10 * limit}" in printed
    row = next(csv.DictReader((tmp_path / "results/tables/continuum.csv").read_text().splitlines()))
    assert relative(float(row["extrapolation"]), summary["budget"]["extrapolation"]) < 1e-12
    assert gvar.corr(limit.total, results["ensemble.F.corrected.a_mu"].total) > 0.5


def line(ax, label):
    (found,) = [x for x in [*ax.lines, *ax.containers] if x.get_label() == label]
    return (found if hasattr(found, "get_data") else found[0]).get_data()


def test_the_figure_of_the_tails_sums_to_the_result(folder, run):
    ax = np.ravel(hvpapp.plot("tails", folder / example.CONFIG))[0]
    x0, y = np.hstack([line(ax, "data"), line(ax, "tail (bounding)")]).astype(float)
    assert (
        relative(1e-10 * np.trapezoid(y, x0), by_name(run.results)["ensemble.A.measured.a_mu"].value) < 1e-9
    )


def half_bars(ax, label):
    ((_, _, (bars,)),) = [x for x in ax.containers if x.get_label() == label]
    return np.array([np.ptp(bar[:, 1]) / 2 for bar in bars.get_segments()])


def test_the_figure_of_a_model_tail_and_its_error_bars(config):
    changed = alone(config, tail="model")
    ax = hvpapp.plot("tails", changed)
    x0, y = np.hstack([line(ax, "data"), line(ax, "tail (model)")]).astype(float)
    assert relative(1e-10 * np.trapezoid(y, x0), results_of(changed)["measured.a_mu"].value) < 1e-7
    samples = np.loadtxt(changed["ensembles"]["A"]["correlator"]["file"])[:, [15, -15]].mean(axis=1)
    assert (
        relative(half_bars(ax, "data")[15] / y[15], samples.std(ddof=1) / abs(samples.mean()) / 200**0.5)
        < 1e-9
    )


def test_the_figure_of_the_bounds(folder, run):
    ax = np.ravel(hvpapp.plot("bounds", folder / example.CONFIG))[0]
    result = by_name(run.results)["ensemble.A.measured.a_mu"]
    (cut,), (value,) = line(ax, "result")
    lower, upper = (1e-10 * np.interp(cut, *line(ax, f"{side} bound")) for side in ("lower", "upper"))
    found = [1e-10 * value, (upper + lower) / 2, (upper - lower) / 2]
    assert relative(found, [result.value, result.value, result.truncation_error]) < 1e-9


def test_the_figure_of_the_continuum(folder, run):
    ax = np.ravel(hvpapp.plot("continuum", folder / example.CONFIG))[2]
    found = run[lattice_of].continuum.limit("light-connected", "W")
    squares, values = line(ax, "ensembles")
    assert relative(1e-10 * values, [result.value for result in found.corrected.values()]) < 1e-12
    assert relative(np.sqrt(squares.astype(float)), [x.spacing for x in example.ENSEMBLES.values()]) < 0.01
    assert relative(1e-10 * line(ax, "continuum")[1], found.result.value) < 1e-12
    assert (
        relative(1e-10 * half_bars(ax, "ensembles"), [x.total_error for x in found.corrected.values()]) < 1e-9
    )
    assert relative(1e-10 * half_bars(ax, "continuum"), found.result.total_error) < 1e-9
    best = max(found.limit.fits, key=lambda fit: fit.weight)
    x, y = line(ax, "fits, darker with more weight")
    assert relative(1e-10 * y, np.polyval(best.parameters[::-1], x)) < 1e-12


def test_a_correlator_is_drawn_on_a_logarithmic_axis(config):
    keys = config["ensembles"]["A"]["correlator"] | {"observable": "correlator", "spacing": "0.125 fm"}
    ax = np.ravel(hvpapp.plot("data", {"order": "resummed", "data": {"G": keys}}))[0]
    first = np.loadtxt(keys["file"])[:, [1, -1]].mean() * -5 / 27 * 0.75**2 * (HBAR_C / 0.125) ** 3
    assert ax.get_yscale() == "log"
    assert ax.get_ylim()[0] < 1e-5 * first < first < ax.get_ylim()[1]


def test_an_unknown_truncation_keeps_the_errors_that_are_known(config, cli, tmp_path):
    (tmp_path / "c.yaml").write_text(yaml.safe_dump(config | {"volume_method": "NLO", "windows": {}}))
    printed = cli("run", "c.yaml", "--no-plots", "--all").stdout
    entries = json.loads((tmp_path / "results/results.json").read_text())["results"]
    measured, corrected = (entries[f"ensemble.A.{part}.a_mu"] for part in ("measured", "corrected"))
    assert corrected["total_error"] is None
    assert corrected["truncation_parts"] == measured["truncation_parts"]
    known = math.hypot(corrected["error"], measured["truncation_error"], corrected["numerical_error"])
    assert corrected["known_error"] == pytest.approx(known, rel=1e-12, abs=0)
    assert with_error(1e10 * corrected["value"], 1e10 * known) in printed
    assert "for the corrections, the truncation of the series cannot" in " ".join(printed.split())
    limit = 1e10 * hvpapp.read_results(tmp_path / "results")["continuum.a_mu"]
    assert f"{limit}".split()[0] == re.search(r"continuum +(\S+)\n", printed)[1]
