"""Several correlators on one ensemble: matching, reweighting, the joint covariance, and what they share."""

import json

import gvar
import h5py
import numpy as np
import pytest
import yaml

import hvpapp
from hvpapp.analysis.configs.loading import open_config
from hvpapp.analysis.configs.result_keys import by_name
from hvpapp.analysis.fitting import few_samples, fit
from hvpapp.analysis.runs.results import lattice_of
from hvpapp.analysis.runs.run import Run
from hvpapp.analysis.tables.measured_table import read_tables
from hvpapp.observables.common.constants import HBAR_C
from tests.support import CHAINS, markov_noise, relative

BARE = {
    "moments": 0,
    "a_mu": {},
    "delta_alpha": {},
    "windows": {"W": None},
    "normalisation": "light-connected",
}
BOX = {"spacing": "0.15 fm", "L": "40 a"}
DISTANCE = np.minimum(np.arange(48), 48 - np.arange(48))
G = 0.012 * (0.15 / HBAR_C) ** 3 * np.exp(-0.75 * 0.15 / HBAR_C * DISTANCE)
RANDOM = np.random.default_rng(4)
NOISE = RANDOM.normal(size=(120, 1)) + 0.3 * RANDOM.normal(size=(120, 48))
FIRST = G * (1 + 0.02 * NOISE)
SECOND = G * (1 + 0.02 * NOISE + 0.01 * RANDOM.normal(size=(120, 1)))
SLOW = G * (1 + 0.02 * markov_noise(RANDOM, (600, 1), 3) + 0.005 * RANDOM.normal(size=(600, 48)))
NUMBERS = list(range(120))


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def samples(values, **keys):
    return {"values": values, "samples": "configurations"} | keys


def config(correlators, **keys):
    return BARE | {"ensembles": {"A": BOX | {"correlators": correlators} | keys}}


def windows(correlators, **keys):
    results = hvpapp.results(config(correlators, **keys))
    return [results[f"ensemble.A.{name}.measured.W"].gvar for name in correlators]


def window_of_each(values):
    model = hvpapp.load()
    weights = [model.lattice_window(row, 0.15, "W", t_min=0) for row in np.eye(48)]
    return values @ np.array(weights)


def write_reference_chain(tmp_path):
    """Write x as one HDF5 file for each configuration, and y as shuffled text; both multiply G."""
    case = CHAINS["chain"]
    rows = []
    for replica, number, x, y in zip(
        *(case[key] for key in ("replica", "configuration", "x", "y")), strict=True
    ):
        (tmp_path / f"r{replica}").mkdir(exist_ok=True)
        with h5py.File(tmp_path / f"r{replica}/vv.{number:04d}.h5", "w") as file:
            for source, shift in enumerate((-0.3, 0.1, 0.2)):
                file[f"source{source}/V1"] = G * (x + shift) / 4.6
        if y is not None:
            rows += [(replica, number, t, y / 1.7 * value) for t, value in enumerate(G)]
    np.savetxt(tmp_path / "vc.txt", RANDOM.permutation(rows))
    np.savetxt(
        tmp_path / "rw.txt", np.transpose([case["replica"], case["configuration"], case["weight"]])[::-1]
    )
    correlators = {
        "local": {"file": "r{replica}/vv.{cfg}.h5", "table": "source*/V*"},
        "conserved": {"file": "vc.txt", "columns": ["replica", "cfg", "t", "value"]},
    }
    return correlators, window_of_each(G) / np.array([4.6, 1.7])


@pytest.mark.parametrize("width", [1, 2])
def test_a_given_width_gives_the_reference(tmp_path, width):
    correlators, units = write_reference_chain(tmp_path)
    x = windows(correlators, reweighting="rw.txt", autocorrelation=width) / units
    assert relative(gvar.evalcov(x), CHAINS["chain"]["covariance_by_width"][str(width)]) < 1e-8


def test_one_run_from_a_folder_of_files_to_the_joint_covariance(cli, tmp_path):
    correlators, units = write_reference_chain(tmp_path)
    (tmp_path / "c.yaml").write_text(yaml.safe_dump(config(correlators, reweighting="rw.txt")))
    printed = cli("run", "c.yaml", "--no-plots", "--latex").stdout
    results = hvpapp.read_results("results")
    x = np.array([results[f"ensemble.A.{name}.measured.W"].gvar for name in correlators]) / units
    assert relative(gvar.mean(x), CHAINS["chain"]["means"]) < 1e-8
    assert relative(gvar.evalcov(x), CHAINS["chain"]["covariance_by_width"]["8"]) < 1e-8
    written = json.loads((tmp_path / "results/results.json").read_text())
    chain = written["ensembles"]["A"]["autocorrelation"]
    variances = {width: matrix[0][0] for width, matrix in CHAINS["chain"]["covariance_by_width"].items()}
    assert chain == {"width": 8, "tau_int": pytest.approx(variances["8"] / variances["1"] / 2, rel=1e-8)}
    assert f"8    {chain['tau_int']:.1f}\n" in printed
    # The written config finds the files from its own folder.
    again = hvpapp.results("results/config.yaml")["ensemble.A.local.measured.W"]
    assert again.error == pytest.approx(results["ensemble.A.local.measured.W"].error, rel=1e-12, abs=0)


def jackknife(values):
    return (values.sum(axis=0) - values) / (len(values) - 1)


def bootstrap(values):
    return values.mean(axis=0) + (values - values.mean(axis=0)) / len(values) ** 0.5


@pytest.mark.parametrize(
    "correlators",
    [
        [samples(FIRST), samples(SECOND)],
        [samples(FIRST[::-1], configurations=NUMBERS[::-1]), samples(SECOND, configurations=NUMBERS)],
        [samples(FIRST, configurations=NUMBERS), samples(SECOND)],
        [
            samples(FIRST, configurations=[["r1", n] for n in NUMBERS]),
            samples(SECOND, configurations=NUMBERS),
        ],
        [samples(jackknife(FIRST), samples="jackknife"), samples(SECOND)],
        [samples(bootstrap(FIRST), samples="bootstrap"), samples(bootstrap(SECOND), samples="bootstrap")],
    ],
)
def test_the_ways_to_be_matched(correlators):
    expected = np.cov([window_of_each(FIRST), window_of_each(SECOND)]) / 120
    assert relative(gvar.evalcov(windows(dict(zip("ab", correlators, strict=True)))), expected) < 1e-9


def test_a_row_of_zeros_keeps_its_place_among_the_rows():
    with_hole = np.where(np.arange(120)[:, None] == 3, 0, FIRST)
    with pytest.warns(hvpapp.InputWarning, match="row 4$"):
        x = windows({"a": samples(with_hole), "b": samples(FIRST)})
    assert gvar.corr(*x) > 0.98


def test_bins_are_on_the_places_of_the_chain():
    x = windows(
        {
            "a": samples(FIRST, configurations=NUMBERS, bin=4),
            "b": samples(SECOND[::2], configurations=NUMBERS[::2], bin=4),
        }
    )
    binned = [
        window_of_each(FIRST).reshape(30, 4).mean(axis=1),
        window_of_each(SECOND[::2]).reshape(30, 2).mean(axis=1),
    ]
    assert relative(gvar.evalcov(x), np.cov(binned) / 30) < 1e-9


@pytest.mark.parametrize(
    ("second", "keys", "cause"),
    [
        (samples(SECOND[:100]), {}, "cannot be matched.*a has 120 and b has 100"),
        (samples(SECOND, samples="bootstrap"), {}, "bootstrap samples go only with others"),
        (samples(SECOND, configurations=[[n % 2, n] for n in NUMBERS]), {}, "none are named for a"),
        (samples(SECOND, bin=2), {}, "the same `bin`"),
        (samples(SECOND, samples="jackknife"), {"autocorrelation": 4}, "no width"),
        (samples(SECOND, samples="jackknife"), {"reweighting": "rw.txt"}, "cannot be reweighted"),
        (samples(SECOND, reweighting="rw.txt"), {}, "belongs to the ensemble"),
        (samples(np.delete(SECOND, [24, 25], axis=1)), {}, "b: T is .* has 46 time slices"),
        (
            samples(np.roll(SECOND, 9, axis=1), first_time=-9, periodic=False),
            {},
            "b has open boundaries, but a",
        ),
        (samples(SECOND), {"correlator": samples(FIRST)}, "in place of `correlator`"),
        ("G.txt", {}, "give each correlator a name"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*rises again")
def test_what_cannot_be_matched(second, keys, cause):
    with pytest.raises(hvpapp.InputError, match=cause):
        windows({"a": samples(FIRST, configurations=NUMBERS), "b": second}, **keys)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([(n, 1) for n in NUMBERS if n != 17], "no factor for configuration 17$"),
        (
            [(n, 17 - n) for n in NUMBERS],
            "must have a positive sum",
        ),
        ([(n, "nan") for n in NUMBERS], "configuration 0 is 'nan', and must be a number"),
        ([(n, 1) for n in (*NUMBERS, 5)], "more than one factor for configuration 5"),
        (
            [(r, n, 1) for r in "ab" for n in NUMBERS],
            "its replicas are a and b, and the correlator's are none",
        ),
        ([(1.0,)] * 120, "line 1 has 1 cell"),
        ([(0.5, 1)], "no number of a configuration"),
        ([], "is empty"),
    ],
)
def test_factors_that_are_refused(tmp_path, rows, cause):
    (tmp_path / "rw.txt").write_text("".join(" ".join(map(str, row)) + "\n" for row in rows))
    with pytest.raises(hvpapp.InputError, match=cause):
        windows({"a": samples(FIRST, configurations=NUMBERS)}, reweighting="rw.txt")


def test_reweighting_needs_numbers_and_weight():
    np.savetxt("rw.txt", np.c_[NUMBERS, np.where(np.arange(120) < 5, 1e3, 1)])
    with pytest.raises(hvpapp.InputError, match="the samples have none"):
        windows({"a": samples(FIRST)}, reweighting="rw.txt")
    with pytest.warns(hvpapp.InputWarning, match=r"weight of only 5\.2 of the 120"):
        windows({"a": samples(FIRST, configurations=NUMBERS)}, reweighting="rw.txt", autocorrelation=1)


@pytest.mark.parametrize(
    ("correlators", "keys", "warning"),
    [
        (
            [samples(FIRST, configurations=NUMBERS), samples(SECOND, configurations=range(200, 320))],
            {},
            "share no",
        ),
        (
            [samples(SECOND * np.linspace(1, 1.3, 120)[:, None]), samples(FIRST)],
            {},
            "not levelled off at B = 16",
        ),
        ([samples(jackknife(SLOW), samples="jackknife")] * 2, {}, "jackknife samples are autocorrelated"),
        ([samples(FIRST), samples(SECOND)], {"autocorrelation": 60}, "so wide"),
        ([samples(FIRST), {"values": G}], {}, "taken as independent of the other"),
    ],
)
def test_doubts_about_a_chain_are_said_once(correlators, keys, warning):
    with pytest.warns(hvpapp.InputWarning, match=warning) as caught:
        windows(dict(zip("ab", correlators, strict=True)), **keys)
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("values", "is_short"), [(FIRST[:99], True), (FIRST[:100], False), (SLOW[:200], True)]
)
@pytest.mark.filterwarnings("ignore:.*levelled off")
def test_a_short_chain_says_so(values, is_short):
    result = hvpapp.results(config({"a": samples(values)}))["ensemble.A.a.measured.W"]
    assert any("too short" in text for text in result.warnings) == is_short


def test_flavours_share_the_corrections_and_keep_their_own_tails():
    correlators = {
        "strange": samples(SECOND, factor="1/9"),
        "light": samples(FIRST),
        "I1": samples(0.9 * FIRST, flavour="isovector", tail={"method": "model", "from": "20 a"}),
        "disconnected": samples(-0.01 * SECOND, flavour="disconnected"),
    }
    shared = {"mass": "0.11(1) /a", "tail": "bounding"}
    together = hvpapp.results(config(correlators, **shared))
    alone = hvpapp.results(BARE | {"ensembles": {"A": BOX | shared | {"correlator": correlators["I1"]}}})
    for part in ("volume", "mass"):
        light = together[f"ensemble.A.light.{part}.a_mu"]
        assert together[f"ensemble.A.strange.{part}.a_mu"].value == 0
        assert (light + 10 * together[f"ensemble.A.disconnected.{part}.a_mu"]).error < 1e-9 * light.error
    own, expected = together["ensemble.A.I1.corrected.a_mu"], alone["ensemble.A.corrected.a_mu"]
    assert relative([own.value, own.total_error], [expected.value, expected.total_error]) < 1e-9
    assert "tail" in together["ensemble.A.light.measured.a_mu"].orders
    assert "tail" not in together["ensemble.A.strange.measured.a_mu"].orders


def test_names_are_actions_wherever_one_ensemble_has_two_currents():
    both = {"local": samples(FIRST), "conserved": samples(SECOND), "s": samples(FIRST, factor="1/9")}
    ensembles = {
        "A": BOX | {"correlators": both},
        "B": BOX | {"correlators": {"local": samples(SLOW)}},
        "C": BOX
        | {
            "action": "clover",
            "correlators": {"local": samples(SLOW[::-1]), "x": samples(SLOW[::-1], action="own")},
        },
    }
    study = Run(open_config(BARE | {"ensembles": ensembles}))[lattice_of]
    actions = [analysis.action for analysis in study.correlators.values()]
    assert actions == ["local", "conserved", "", "local", "clover local", "own"]


def test_a_z_that_is_written_alike_at_one_spacing_is_one_number():
    def ensemble(spacing, values, Z):
        return BOX | {"spacing": spacing, "correlator": samples(values, Z=Z)}

    ensembles = {
        "A": ensemble("0.15 fm", FIRST, "1.00(5)"),
        "B": ensemble("0.15 fm", SLOW, "1.00(5)"),
        "other Z": ensemble("0.15 fm", SLOW[::-1], "1.01(5)"),
        "other spacing": ensemble("0.16 fm", FIRST, "1.00(5)"),
    }
    results = hvpapp.results(BARE | {"ensembles": ensembles})
    correlations = gvar.evalcorr([results[f"ensemble.{name}.measured.W"].gvar for name in ensembles])
    assert correlations[0] == pytest.approx([1, 1, 0, 0], abs=0.002)


def test_tables_under_data_share_their_z_too():
    entry = samples(FIRST, observable="correlator", spacing="0.15 fm", Z="1.00(5)")
    first, second = read_tables(open_config({"data": {"a": entry, "b": entry}})).values()
    assert gvar.corr(
        first.data.calibration["Z"].number, second.data.calibration["Z"].number
    ) == pytest.approx(1)


@pytest.mark.parametrize(
    "correlators",
    [
        [samples(FIRST), samples(SECOND)],
        [samples(FIRST, configurations=NUMBERS), samples(SECOND[41::2], configurations=NUMBERS[41::2])],
    ],
)
def test_separate_ensembles_that_fluctuate_together(correlators):
    ensembles = {name: BOX | {"correlator": keys} for name, keys in zip("AB", correlators, strict=True)}
    with pytest.warns(hvpapp.InputWarning, match="ensembles.B: .* with those of A.*under `correlators`"):
        hvpapp.results(BARE | {"ensembles": ensembles})


def test_rows_are_not_matched_with_two_different_chains():
    other = samples(SECOND, configurations=range(1, 121))
    with pytest.raises(hvpapp.InputError, match="a and b are on different configurations, and those of c"):
        windows({"a": samples(FIRST, configurations=NUMBERS), "b": other, "c": samples(FIRST)})


def test_two_results_cannot_have_one_name():
    ensembles = {"A": BOX | {"correlators": {"x": samples(FIRST)}}, "A.x": BOX}
    with pytest.raises(hvpapp.InputError, match=r"two results would be called ensemble\.A\.x"):
        hvpapp.results(BARE | {"ensembles": ensembles})


def test_a_period_that_is_cut_short_says_so():
    result = hvpapp.results(config({"a": samples(FIRST, times=[-10, 10])}))["ensemble.A.a.measured.a_mu"]
    assert "the correlator ends at 1.5 fm, and nothing makes up for its tail" in " ".join(result.warnings)


def test_the_parts_of_the_volume_correction_follow_the_flavour():
    correlators = {"l": samples(FIRST), "d": samples(-0.01 * SECOND, flavour="disconnected")}
    light, other = (
        x.volume_parts("W") for x in Run(open_config(config(correlators)))[lattice_of].subjects.values()
    )
    assert other == pytest.approx({cause: -x / 10 for cause, x in light.items()}, rel=1e-12, abs=0)


def test_a_fit_counts_the_independent_samples(monkeypatch):
    entry = samples(SLOW, observable="correlator", spacing="0.15 fm", autocorrelation=20)
    data = read_tables(open_config({"data": {"G": entry}}))["G"].data
    assert [data.independent_samples(points) for points in (14, 15, 400)] == [30, 32, 600]
    assert few_samples.doubts(data, 14) == []
    near = entry | {
        "axes": ["cfg", "t"],
        "x_min": "1.4 fm",
        "x_max": "2.2 fm",
        "values": SLOW * (1 + 0.3 * RANDOM.normal(size=SLOW.shape)),
    }
    counts = []
    monkeypatch.setattr(few_samples, "variance_factor", lambda samples, *_: counts.append(samples) or 1.0)
    monkeypatch.setattr(fit, "equivalent_chi2", lambda chi2, samples, _: counts.append(samples) or chi2)
    with pytest.warns(hvpapp.InputWarning) as caught:
        hvpapp.fit({"order": "resummed", "data": {"G": near | {"autocorrelation": 64}}}, ["rho_mass"])
    assert "count as fewer than the 12" in str(caught[0].message)
    assert set(counts) == {12}


def test_the_figure_shows_the_window_along_the_chain_and_its_error():
    settings = config({"a": samples(SLOW)})
    left, right = hvpapp.plot("chain", settings)
    each = window_of_each(SLOW)
    np.testing.assert_allclose(
        left.lines[1].get_ydata() + 7, (each - each.mean()) / each.std(ddof=1), atol=1e-9
    )
    widths, growth = right.lines[1].get_data()
    chosen = right.lines[-1].get_xdata()[0]
    error = by_name(Run(open_config(settings)).results)["ensemble.A.a.measured.W"].error
    assert chosen > 1
    assert relative(growth[widths == chosen], error / (each.std(ddof=1) / 600**0.5)) < 1e-9


def test_a_noisy_disconnected_correlator_is_folded_as_told():
    """It starts in the noise, and only its end is to be called lost in that."""
    signal = -0.1 * G * np.tanh(DISTANCE / 8) ** 8
    noisy = signal + (0.3 * G * (DISTANCE < 5) + 0.02 * G[16]) * np.random.default_rng(6).normal(
        size=(120, 48)
    )
    keys = samples(noisy, axes=["cfg", "t"], flavour="disconnected", first_time=0, periodic=True)
    results = hvpapp.results(config({"d": keys}, T="48 a"))
    assert relative(results["ensemble.A.d.measured.W"].value, window_of_each(noisy).mean()) < 1e-9
    assert not any("from 0." in text for text in results["ensemble.A.d.measured.W"].warnings)
