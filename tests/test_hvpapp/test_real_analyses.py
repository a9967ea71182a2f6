"""What every collaboration's analysis has: terms, moving sources, a cut, and the slips that go with them."""

import json

import gvar
import h5py
import numpy as np
import pytest
import yaml

import hvpapp
from hvpapp.analysis.configs.loading import open_config
from hvpapp.analysis.lattice.slips import doubts_about_contributions
from hvpapp.analysis.runs.results import lattice_of
from hvpapp.analysis.runs.run import Run
from hvpapp.analysis.tables.measured_table import read_tables
from hvpapp.observables.common.constants import HBAR_C
from tests.support import markov_noise, relative
from tests.test_hvpapp.test_correlators_on_a_chain import (
    BARE,
    FIRST,
    NUMBERS,
    SECOND,
    SLOW,
    G,
    config,
    samples,
    windows,
)

STRANGE = [(1.02, 3e-3), (2.0, 2.2e-2)]
CHARM = [(3.1, 0.115), (4.5, 0.7)]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def decay(poles, spacing=0.15, extent=48):
    t = np.minimum(np.arange(extent), extent - np.arange(extent)) * spacing / HBAR_C
    return sum(weight * np.exp(-energy * t) for energy, weight in poles) * (spacing / HBAR_C) ** 3


def window(keys, **of_ensemble):
    return windows({"a": {"samples": "configurations"} | keys}, **of_ensemble)[0]


def assert_same(one, other):
    assert relative([one.mean, one.sdev], [other.mean, other.sdev]) < 1e-9


def study(correlators, **keys):
    return Run(open_config(config(correlators, **keys)))[lattice_of]


def test_a_whole_analysis_from_files_to_a_limit(cli, tmp_path):
    """Exact and sloppy solves from moving sources, a hot start, thin charm, and two ensembles at one β."""
    random = np.random.default_rng(5)
    ensembles = {}
    for name, a in {"A": 0.12, "B": 0.0883, "C": 0.0879, "D": 0.07, "E": 0.057}.items():
        T = 4 * round(1.5 / a)
        truth = decay(STRANGE, a, T) * (1 - 1.5 * a**2)
        rows = truth * (1 + 0.01 * markov_noise(random, (130, 1), 2))
        rows[:10] *= 1.2
        saved = {}
        for n, row in enumerate(rows):
            first, second = (7 * n + np.array([0, T // 2])) % T
            own = row * (1 + 0.003 * random.normal(size=(2, 1)))
            saved |= {
                f"sloppy.{n}.t{t}": 0.97 * np.roll(x, t) for t, x in zip((first, second), own, strict=True)
            }
            if n % 5 == 0:
                saved |= {f"exact.{n}.t{first}": np.roll(own[0], first), f"same.{n}": 0.97 * own[0]}
        np.savez(f"{name}.npz", **saved)
        np.save(f"c{name}.npy", decay(CHARM, a, T) * (1 + 0.005 * random.normal(size=(8, 1))))
        terms = [{"table": f"{kind}.{{cfg}}.t{{source}}"} for kind in ("sloppy", "exact")]
        strange = {"file": f"{name}.npz", "terms": [*terms, {"table": "same.{cfg}", "factor": -1}]}
        charm = {"file": f"c{name}.npy", "axes": ["cfg", "t"], "configurations": list(range(10, 18))}
        correlators = {
            flavour: keys | {"flavour": flavour, "samples": "configurations"}
            for flavour, keys in {"strange": strange, "charm": charm}.items()
        }
        ensembles[name] = {
            "spacing": f"{a} fm",
            "L": "6 fm",
            "first_configuration": 10,
            "correlators": correlators,
        }
    (tmp_path / "c.yaml").write_text(yaml.safe_dump(BARE | {"ensembles": ensembles, "continuum": True}))
    assert "warning" not in cli("run", "c.yaml", "--no-plots").stderr
    limit = hvpapp.read_results("results")["continuum.strange.W"]
    truth = hvpapp.load().lattice_window(decay(STRANGE, 0.005, 2000), 0.005, "W", t_min=0)
    assert abs(limit.value - truth) < 2 * limit.total_error < 0.03 * truth
    reading = json.loads((tmp_path / "results/results.json").read_text())["ensembles"]["A"]["correlators"]
    assert "term 3: -1 × A.npz [key]" in reading["strange"]["reading"]
    assert "term 2, first_configuration: 2 earlier ones are left out [key]" in reading["strange"]["reading"]


def test_terms_keep_their_correlation_and_their_files(tmp_path):
    (tmp_path / "sub").mkdir()
    for name, rows in {"a": FIRST, "b": SECOND}.items():
        np.save(f"sub/{name}.npy", rows)
    terms = [{"file": "a.npy", "factor": 3}, {"file": "b.npy", "factor": -2}]
    keys = {"terms": terms, "axes": ["cfg", "t"], "samples": "configurations"}
    (tmp_path / "sub/c.yaml").write_text(yaml.safe_dump(config({"a": keys})))
    assert_same(
        hvpapp.results("sub/c.yaml")["ensemble.A.a.measured.W"].gvar,
        window({"values": 3 * FIRST - 2 * SECOND}),
    )
    changed = open_config("sub/c.yaml", ["ensembles.A.correlators.a.terms.2.factor=-1"])
    assert changed.settings.ensembles["A"].correlators["a"].terms[1].factor.mean == -1


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        (
            [{"values": FIRST}, {"values": FIRST[:, :25]}],
            "term 2: .*25 times from 0, but the first term has 48",
        ),
        ([{"values": FIRST}, {"factor": -1}], "term 2 has no file"),
        ([{"values": FIRST, "Z": 0.7}], r"terms\.1\.Z: .*belongs to the correlator"),
        ([{"values": FIRST, "factor": "1.0(1)"}], "has no error"),
        ([{"values": np.c_[range(48), G, G / 100]}], "`terms` need samples"),
        ("a.txt", "list the terms"),
        ([], r"give 1 to \d+ terms"),
    ],
)
def test_terms_that_are_refused(terms, cause):
    with pytest.raises(hvpapp.InputError, match=cause):
        windows({"a": {"terms": terms}})


@pytest.mark.parametrize(
    ("assignment", "cause"),
    [("terms.0.factor=2", "no entry '?0'? in a list of 2"), ("terms.2=3", "set one key of that entry")],
)
def test_an_assignment_that_misses_its_term(assignment, cause):
    given = config({"a": {"terms": [{"values": FIRST}, {"values": SECOND}]}})
    with pytest.raises(hvpapp.InputError, match=cause):
        open_config(given, [f"ensembles.A.correlators.a.{assignment}"])


def test_terms_in_different_units():
    for name, unit in {"a": "fm^-3", "b": "GeV^3"}.items():
        rows = [(n, t, value) for n, row in enumerate(FIRST) for t, value in enumerate(row)]
        np.savetxt(name, rows, header=f"cfg t/a G[{unit}]")
    with pytest.raises(hvpapp.InputError, match=r"term 2: .*b has other units than the first term"):
        window({"terms": [{"file": "a"}, {"file": "b"}]})


def test_terms_are_inspected_one_by_one(cli):
    np.save("a.npy", FIRST)
    assert "each of the `terms` alone" in cli("inspect", "a.npy", "--set", "terms=[{}]", code=2).stderr


def test_a_correlator_needs_a_file():
    with pytest.raises(hvpapp.InputError, match="give the correlator's file"):
        window({})


@pytest.mark.parametrize(
    ("first_time", "keys", "cause"),
    [
        (0, {"periodic": False}, "`periodic` is false; keep one"),
        (1, {}, "needs all slices of the lattice"),
        (0, {"columns": ["t", "value", "value"]}, "holds nothing but zeros"),
    ],
)
def test_sources_and_directions_that_are_refused(first_time, keys, cause):
    for n, row in enumerate(FIRST[:20]):
        np.savetxt(f"G.{n}.t0", np.c_[range(48), row, 0 * row][first_time:])
    with pytest.raises(hvpapp.InputError, match=cause):
        window({"file": "G.{cfg}.t{source}", "columns": ["t", "value", "skip"]} | keys)


@pytest.mark.parametrize("cell", ["NaN", "n/a", ""])
def test_a_damaged_first_row_is_no_heading(tmp_path, cell):
    rows = [f"{'ab'[n // 60]},{n}" for n in NUMBERS[1:]]
    (tmp_path / "list.csv").write_text("\n".join(["replica,cfg", f"a,{cell}", *rows]))
    with pytest.raises(hvpapp.InputError, match=r"list\.csv, line 2"):
        window({"values": FIRST, "configurations": "list.csv"})


def test_a_list_that_is_ambiguous():
    np.savetxt("twice.txt", np.c_[NUMBERS, NUMBERS], header="cfg configuration")
    np.savez("uneven.npz", cfg=NUMBERS, other=NUMBERS[:5])
    for file, cause in {"twice.txt": "several columns are headed as cfg", "uneven.npz": "one array"}.items():
        with pytest.raises(hvpapp.InputError, match=cause):
            window({"values": FIRST, "configurations": file})


def test_a_pattern_that_pools_two_kinds():
    for n, row in enumerate(FIRST[:20]):
        for kind in ("s0.sloppy", "s1.sloppy", "s0.exact"):
            np.savetxt(f"G.{n}.{kind}", row)
    with pytest.warns(hvpapp.InputWarning, match=r"20 are like G.0.s0.exact and 40 like .*`terms`"):
        window({"file": "G.{cfg}.*"})
    assert_same(window({"file": "G.{cfg}.s0.*"}), window({"values": FIRST[:20]}))


def test_sources_directions_and_a_cut_by_replica():
    for n, row in enumerate(FIRST):
        moved = np.roll(row, 5 * n)
        np.savetxt(f"G.r{n // 60}.{n % 60}.t{5 * n % 48}", np.c_[range(48), 0.9 * moved, moved, 1.1 * moved])
    keys = {"file": "G.r{replica}.{cfg}.t{source}", "columns": ["t", "value", "value", "value"]}
    kept = [(n // 60, n) for n in range(120) if not 60 <= n < 80]
    expected = window({"values": FIRST[[n for _, n in kept]], "configurations": kept})
    assert_same(window(keys, first_configuration={1: 20}), expected)
    for start, cause in (({"b": 1}, "no replica b; they are 0 and 1"), (60, "all configurations in")):
        with pytest.raises(hvpapp.InputError, match=cause):
            window(keys, first_configuration=start)
    with pytest.raises(hvpapp.InputError, match=r"has 48 times, but by \{source\} its source is at 48"):
        window(keys | {"file": "G.r{replica}.{source}.t{cfg}"})


@pytest.mark.parametrize(
    ("keys", "cause"),
    [({}, "have none"), ({"configurations": NUMBERS, "samples": "jackknife"}, "resampled mean")],
)
def test_a_cut_needs_numbered_configurations(keys, cause):
    with pytest.raises(hvpapp.InputError, match=cause):
        window({"values": FIRST} | keys, first_configuration=10)


def test_a_mean_cannot_be_cut():
    np.savetxt("mean.txt", np.c_[range(48), G, G / 100], header="t/a G error")
    with pytest.raises(hvpapp.InputError, match="`first_configuration` needs samples"):
        windows({"a": {"file": "mean.txt"}}, first_configuration=10)


def test_a_pair_of_currents_shares_its_z():
    pair = {"ll": samples(FIRST / 0.75**2, Z="0.750(3)"), "lc": samples(FIRST / 0.75, Z=["0.750(3)", 1])}
    local, mixed = windows(pair)
    assert relative(local.mean, mixed.mean) < 1e-12
    assert gvar.sdev(local - mixed) == pytest.approx(0.004 * local.mean, rel=1e-9, abs=0)


def test_negative_factors():
    factors = np.where(np.arange(120) % 20 == 7, -1.0, np.arange(120) > 0)
    np.savetxt("rw.txt", np.c_[NUMBERS, factors])
    found = window({"values": FIRST, "configurations": NUMBERS}, reweighting="rw.txt")
    assert (
        relative(
            found.mean, hvpapp.load().lattice_window(factors @ FIRST / factors.sum(), 0.15, "W", t_min=0)
        )
        < 1e-9
    )


def test_a_thin_correlator_leaves_the_other_its_error():
    slow = samples(SLOW, configurations=list(range(600)))
    charm = samples(decay(CHARM) * FIRST[:8] / G, configurations=NUMBERS[:8], flavour="charm")
    for keys in ({}, {"autocorrelation": 12}):
        results = hvpapp.results(config({"a": slow, "c": charm}, **keys))
        assert_same(results["ensemble.A.a.measured.W"].gvar, window(slow, **keys))
        assert "8 samples support only B = 1" in " ".join(results["ensemble.A.c.measured.W"].warnings)


@pytest.mark.parametrize("misread", ["shuffled", "replicas"])
def test_the_second_opinion_catches_a_misread_chain(misread):
    random = np.random.default_rng(0)
    rows = G * (1 + 0.02 * markov_noise(random, (1000, 1), 15))
    numbers = random.permutation(1000).tolist() if misread == "shuffled" else [(n, 1) for n in range(1000)]
    with pytest.warns(hvpapp.InputWarning, match="16 plain blocks in the order of the files give W"):
        study({"a": samples(rows, configurations=numbers)})


@pytest.mark.filterwarnings("ignore:.*not levelled off")
def test_the_second_opinion_is_silent_on_right_chains():
    random = np.random.default_rng(1)
    for count, tau in [(64, 0.5), (200, 1), (400, 3), (1000, 10)] * 10:
        (analysis,) = study(
            {"a": samples(G * (1 + 0.02 * markov_noise(random, (count, 1), tau)))}
        ).subjects.values()
        assert not any("blocks" in x.text for x in analysis.correlator.messages())


def test_a_layout_does_not_say_what_the_samples_are():
    (analysis,) = study({"a": {"values": FIRST, "axes": ["cfg", "t"]}}).subjects.values()
    assert "samples: configurations [assumed]" in map(str, analysis.correlator.data.plan.steps)
    assert any("are taken as configurations" in x.text for x in analysis.correlator.messages())


def test_jackknife_samples_must_have_the_same_numbers():
    rows = (FIRST.sum(axis=0) - FIRST) / 119
    pair = {
        x: {"values": rows, "samples": "jackknife", "configurations": list(range(k, k + 120))}
        for k, x in enumerate("ab")
    }
    with pytest.raises(hvpapp.InputError, match="by their numbers a and b are on different configurations"):
        windows(pair)


def test_a_third_of_a_factor_implies_its_flavour_and_any_other_is_doubted():
    def flavour(factor, scale):
        given = config({"a": samples(scale * FIRST, factor=factor)}) | {"normalisation": "isovector"}
        return Run(open_config(given))[lattice_of].subjects["A.a"].flavour

    assert flavour("5/9/3", 27 / 5) == "light-connected"
    with pytest.warns(hvpapp.InputWarning, match="no known flavour, and it is taken as isovector"):
        flavour("1/3", 3)


@pytest.mark.parametrize(
    ("flavour", "right", "wrong", "cause"),
    [
        ("charm", decay(CHARM), 9 / 4, "charge `factor` may be missing"),
        ("disconnected", -G / 200, -1, "check its sign"),
        ("disconnected", -G / 200, 9, "between -4e-10 and 0"),
        ("isoscalar", G / 4.5, 3, "three directions"),
    ],
)
def test_every_flavour_has_its_usual_size(flavour, right, wrong, cause):
    study({"a": samples(right * FIRST / G, flavour=flavour)})
    with pytest.warns(hvpapp.InputWarning, match=cause):
        study({"a": samples(wrong * right * FIRST / G, flavour=flavour)})


def test_a_noisy_disconnected_part_may_come_out_positive():
    rows = G * (1e-3 + 0.1 * (FIRST / G - np.mean(FIRST / G, axis=0)) / 0.02)
    assert (
        window(
            samples(rows, axes=["cfg", "t"], flavour="disconnected", first_time=0, periodic=True), T="48 a"
        ).mean
        > 0
    )


@pytest.mark.parametrize(("flavour", "poles"), [("strange", STRANGE), ("light-connected", [(0.75, 0.012)])])
def test_a_sum_that_stops_early_covers_what_it_lacks(flavour, poles):
    def measured(**keys):
        rows = decay(poles) * (1 + (FIRST[:, :1] / G[0] - 1) / 2)
        return hvpapp.results(config({"a": samples(rows, flavour=flavour, **keys)}))[
            "ensemble.A.a.measured.a_mu"
        ]

    whole, short = measured(), measured(times=[-10, 10])
    assert whole.truncation_error == 0
    # The effective energy lies above the lowest, so its estimate is somewhat small.
    assert 0.7 < short.truncation_error / (whole.value - short.value) < 1.3


def test_without_an_effective_energy_the_missing_part_is_unknown():
    rows = decay(STRANGE) * (1 + 40 * (FIRST / G - np.mean(FIRST / G, axis=0)))
    keys = {"flavour": "strange", "times": [-14, 14], "first_time": 0, "periodic": True, "axes": ["cfg", "t"]}
    results = hvpapp.results(config({"a": samples(rows, **keys)}, T="48 a"))
    assert results["ensemble.A.a.measured.a_mu"].truncation_error is None
    assert (
        results["ensemble.A.a.measured.W"].truncation_error < 1e-3 * results["ensemble.A.a.measured.W"].error
    )
    within_w = hvpapp.results(config({"a": samples(rows, **keys | {"times": [-9, 9]})}, T="48 a"))
    assert within_w["ensemble.A.a.measured.W"].truncation_error is None


def test_a_scale_error_without_its_per_cent_sign():
    with pytest.warns(hvpapp.InputWarning, match=r"scale_error: it is taken as 30 %; .* write 0.3%"):
        results = hvpapp.results(config({"a": samples(FIRST)}) | {"scale_error": 0.3})
    assert "taken as 30 %" in " ".join(results["ensemble.A.a.corrected.W"].warnings)
    table = {"observable": "correlator", "spacing": "0.15 fm"} | samples(FIRST)
    with pytest.warns(hvpapp.InputWarning, match="scale_error: it is taken as 30 %"):
        read_tables(open_config(BARE | {"data": {"a": table}, "scale_error": 0.3}))


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("charm_quark", "counts twice beside charm"),
        ("Connected c", "counts twice beside charm"),
        ("strange quarks", "call it strange"),
        ("disconected", "call it disconnected"),
        *((name, "") for name in ("bottom", "charm_sea", "charm_disconnected", "QED", "strange", "sib")),
    ],
)
def test_a_contribution_that_is_a_flavour_by_another_name(name, cause):
    given = config({"a": samples(FIRST, flavour="charm")}) | {"continuum": True}
    doubts = doubts_about_contributions(open_config(given | {"contributions": {name: {"W": "1e-10"}}}))
    assert [cause in x.text for x in doubts.values()] == [True] * bool(cause)


def test_a_link_beside_its_target_counts_once():
    with h5py.File("G.h5", "w") as file:
        for n, row in enumerate(FIRST, 1):
            file[f"cfg{n}"] = row
        file["cfg0"] = h5py.SoftLink("/cfg77")
        file["cfg999"] = file["cfg78"]
    for keys in ({}, {"table": "cfg{cfg}"}):
        assert_same(window({"file": "G.h5"} | keys), window({"values": FIRST}))


@pytest.mark.parametrize("form", ["array", ("Imag", "Real"), ("real", "imaginary"), ("a", "b")])
def test_complex_numbers_in_other_forms(form):
    pairs = np.stack([FIRST, FIRST / 100], axis=-1)
    with h5py.File("G.h5", "w") as file:
        if form == "array":
            file.create_dataset("G", FIRST.shape, np.dtype(("f8", 2)))[...] = pairs
        else:
            ordered = pairs[..., ::-1].copy() if form[0] == "Imag" else pairs
            file["G"] = ordered.view([(name, "f8") for name in form])[..., 0]
    keys = {"file": "G.h5", "table": "G"}
    assert_same(window(keys | {"axes": ["cfg", "t", "re_im"]}), window({"values": FIRST}))
    if form != ("a", "b"):
        assert_same(window(keys), window({"values": FIRST}))
    else:
        with pytest.raises(hvpapp.InputError, match="has named fields"):
            window(keys | {"axes": ["cfg", "t"]})
