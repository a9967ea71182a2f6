"""Moments and the running of α from a correlator, by the same way as a window."""

import json

import gvar
import numpy as np
import pytest
import yaml

import hvpapp
from hvpapp.analysis.examples import all_flavours
from hvpapp.observables.common.constants import ALPHA, HBAR_C
from hvpapp.output.folder import write_folder
from tests.support import relative
from tests.test_hvpapp.test_correlators_on_a_chain import FIRST, G, config, samples
from tests.test_hvpapp.test_latex import assert_compiles

KEYS = {
    "moments": 2,
    "delta_alpha": {"one": "1 GeV^2"},
    "lattice_observables": ["Pi1", "pi2", "delta_alpha.one"],
}


def test_against_g2tools(model):
    g2tools = pytest.importorskip("g2tools")
    t = np.minimum(np.arange(128), 128 - np.arange(128))
    made_up = 1e-3 * np.exp(-0.35 * t) + 4e-3 * np.exp(-0.9 * t)
    ainv = HBAR_C / 0.07
    taylor = g2tools.mom2taylor(g2tools.moments(made_up, ainv=ainv, nlist=[4, 6]))
    assert relative([model.lattice_moment(made_up, 0.07, n) for n in (1, 2)], taylor) < 1e-4
    vacpol = g2tools.fourier_vacpol(made_up, ainv=ainv)
    assert (
        relative(model.lattice_running_coupling(made_up, 0.07, 1.0), 4 * np.pi * ALPHA * vacpol(1.0)) < 1e-5
    )


def test_the_correlator_of_a_spectrum_gives_its_own_results(total):
    spacing = 0.01
    values = total.correlator(spacing * np.arange(1, 2500), errors=False) * (spacing / HBAR_C) ** 3
    values = np.append(0, values)
    for n in (1, 2, 3):
        assert (
            relative(total.lattice_moment(values, spacing, n, periodic=False), total.moment(n).value) < 1e-4
        )
    running = total.lattice_running_coupling(values, spacing, 0.5, periodic=False)
    assert relative(running, total.running_coupling(0.5).value) < 1e-4


def test_an_ensemble_takes_each_step_as_a_box_and_a_model_do():
    results = hvpapp.results(config({"a": samples(FIRST)}, mass="150 MeV", decay_constant="92.2 MeV") | KEYS)
    physical = hvpapp.load({"normalisation": "light-connected", "order": "resummed"})
    own = physical.replace(mass=0.15)
    measured = results["ensemble.A.a.measured.Pi2"]
    assert measured.unit == "GeV^-4"
    assert relative(measured.value, own.lattice_moment(FIRST.mean(axis=0), 0.15, 2)) < 1e-12
    volume = own.box(L=6.0, T=7.2).running_coupling(1.0)
    assert relative(results["ensemble.A.a.volume.delta_alpha.one"].value, volume.value) < 1e-9
    assert (
        relative(results["ensemble.A.a.mass.Pi1"].value, physical.moment(1).value - own.moment(1).value)
        < 1e-3
    )
    assert gvar.corr(measured.gvar, results["ensemble.A.a.measured.a_mu"].gvar) < -0.9


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"lattice_observables": ["Pi3"]}, "lattice_observables: unknown result 'Pi3'.*`moments`"),
        ({"moments": 21, "lattice_observables": ["Pi21"]}, "moments up to Pi20"),
        ({"lattice_observables": ["W"]}, "W is a window"),
        ({"delta_alpha": {"one": {"s": "1 GeV^2"}}}, "delta_alpha.one is timelike"),
        ({"delta_alpha": {"one": "30 GeV^2"}}, "volume correction is known up to 25 GeV²"),
        ({"ensembles": {}}, "needs ensembles"),
        (
            {"continuum": True, "contributions": {"charm": {"Pi1": 0.002}}},
            r"Pi1 needs its unit, as in .* GeV\^-2",
        ),
        ({"continuum": True, "contributions": {"charm": {"Pi2": "0.002 GeV^-2"}}}, r"charm\.Pi2: .*GeV\^-4"),
        (
            {"continuum": True, "contributions": {"charm": {"delta_alpha.one": 8.2}}},
            "too large for a part of Δα",
        ),
    ],
)
def test_what_is_refused(keys, cause):
    with pytest.raises(hvpapp.InputError, match=cause):
        hvpapp.results(config({"a": samples(FIRST)}) | KEYS | keys)


def test_a_large_momentum_is_doubted(model):
    with pytest.warns(hvpapp.InputWarning, match=r"has Qa = 1\.7"):
        results = hvpapp.results(config({"a": samples(FIRST)}) | KEYS | {"delta_alpha": {"one": "5 GeV^2"}})
    assert "Qa" in " ".join(results["ensemble.A.a.corrected.delta_alpha.one"].warnings)
    assert "Qa" not in " ".join(results["ensemble.A.a.corrected.Pi1"].warnings)
    with pytest.warns(hvpapp.InputWarning, match="has Qa"):
        model.lattice_running_coupling(G, 0.15, 5)


def test_a_moment_says_if_it_rests_on_noise_or_lacks_its_tail():
    noisy = FIRST + 3e-7 * np.random.default_rng(0).normal(size=FIRST.shape)
    for keys, cause in (
        (samples(noisy), "noise dominates"),
        (samples(FIRST, times=[-12, 12]), "for its tail"),
    ):
        assert cause in " ".join(
            hvpapp.results(config({"a": keys}) | KEYS)["ensemble.A.a.measured.Pi2"].warnings
        )


def written(folder, **options):
    write_folder(folder, all_flavours.files(**options), "example")
    path = folder / "ensembles.yaml"
    path.write_text(path.read_text().replace("#> ", ""))
    return path


def pulls_of(results):
    pulls = []
    for part, answers in all_flavours.other_truth().items():
        for name, truth in answers.items() if part != "isospin_breaking" else ():
            result = results[f"continuum.{name}" if part == "sum" else f"continuum.{part}.{name}"]
            pulls.append((result.value - truth) / result.total_error)
    return np.array(pulls)


def test_the_example_meets_its_truth_in_every_medium(cli, tmp_path, total):
    done = cli("run", written(tmp_path / "example"), "--no-plots", "--latex")
    results = hvpapp.read_results(tmp_path / "results")
    assert np.abs(pulls_of(results)).max() < 1.6
    assert "warning" not in done.stderr
    assert f"{results['continuum.Pi1']}" in done.stdout
    comparison = json.loads((tmp_path / "results/results.json").read_text())["comparison"]
    assert relative(comparison["Pi2"]["spectrum"], total.moment(2).value) < 1e-9
    assert relative(comparison["delta_alpha.1GeV2"]["spectrum"], total.running_coupling(1.0).value) < 1e-9
    text = (tmp_path / "results/results.tex").read_text()
    assert r"$\Pi_{2}$ [GeV$^{-4}$]" in text
    assert "the correlator is replaced by the mean of two bounds" in text
    assert_compiles(text, tmp_path)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*not levelled off")
def test_the_errors_cover_the_truth_over_many_analyses(tmp_path):
    pulls = []
    for seed in range(2, 8):
        path = written(tmp_path / str(seed), seed=seed)
        lean = {"windows": {}, "moments": 2, "a_mu": {}}
        keys = yaml.safe_load(path.read_text()) | lean
        keys["contributions"] = {
            "isospin_breaking": {
                k: x for k, x in keys["contributions"]["isospin_breaking"].items() if k in all_flavours.OTHERS
            }
        }
        path.write_text(yaml.safe_dump(keys))
        pulls.append(pulls_of(hvpapp.results(path)))
    assert 0.5 < np.sqrt(np.mean(np.square(pulls))) < 1.15
