"""The three loops with the literature's LECs at any pion mass, and the commands for single results."""

import json
import math

import gvar
import numpy as np
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

import hvpapp
from hvpapp.analysis.configs.loading import open_config
from hvpapp.config.bundled import bundled_path
from tests.support import relative

LOOP = 16 * math.pi**2
FACTORS = {"l1": LOOP, "l2": LOOP, "l4": LOOP, "l6": LOOP, "rV1": LOOP**2, "rV2": LOOP**2}
LITERATURE = {
    "l1r": "-4.1(6)e-3",
    "l2r": "1.7(2)e-3",
    "l4r": "5.8(1.3)e-3",
    "l6r": "-12.4(4)e-3",
    "rV1r": "-2.0(3.2)e-4",
    "rV2r": "1.6(5)e-4",
}
AT_200 = {"pion": {"mass": "200 MeV", "decay_constant": "chiral"}}


def test_a_run_with_the_literatures_lecs_at_another_mass(cli, tmp_path):
    (tmp_path / "c.yaml").write_text(yaml.safe_dump(AT_200 | {"lecs": LITERATURE}))
    done = cli("run", "c.yaml", "--no-plots")
    assert done.stderr == ""
    assert "a_mu.threshold [" not in done.stdout
    assert "below threshold at M = 200 MeV: a_mu.threshold, a_mu.4pi_mixed" in " ".join(done.stdout.split())
    results = hvpapp.read_results(tmp_path / "results")
    ours = {name: factor * gvar.gvar(LITERATURE[f"{name}r"]) for name, factor in FACTORS.items()}
    expected = hvpapp.results(AT_200 | {"lecs": ours})
    assert results.keys() == expected.keys() == hvpapp.results().keys()
    for name, x in expected.items():
        assert [results[name].value, results[name].error] == pytest.approx(
            [x.value, x.error], rel=1e-10, abs=0
        )
    assert results["a_mu.threshold"].status == "zero"
    assert results["Pi4"].budget["l6r"] == pytest.approx(expected["Pi4"].budget["l6"])
    assert "a_mu.threshold [" in cli("run", "c.yaml", "--no-plots", "--all").stdout


def test_a_users_own_entry_below_threshold_is_printed(cli):
    assert "a_mu.mine [" in cli("run", "--no-plots", "--set", "a_mu.mine.sqrt_s_max=0.2GeV").stdout


@given(st.sets(st.sampled_from(list(FACTORS))), st.floats(0.5, 1.5))
def test_any_mixture_of_forms_runs_to_the_same_physics(model, names, scale):
    mixed = model.replace(**{f"{name}r": model.inputs[name] / FACTORS[name] for name in names})
    moved = mixed.at_scale(scale)
    assert moved.inputs.keys() == mixed.inputs.keys()
    assert relative(moved.pi_hat([-0.2, 0.2], errors=False), model.pi_hat([-0.2, 0.2])) < 1e-11


def test_one_form_displaces_the_others(model):
    assert {"l6", "lbar6", "l6r"} & model.replace(lbar6=16).replace(l6r=-0.0124).inputs.keys() == {"l6r"}
    config = open_config({"lecs": {"l6r": -0.0124, "rV1r": -2e-4}}, ["lbar6=16", "rV1=-5"])
    assert not {"l6r", "rV1r"} & config.theory.inputs.keys()
    with pytest.raises(hvpapp.InputError, match="both lbar6 and l6r"):
        hvpapp.load({"lecs": {"lbar6": 16, "l6r": -0.0124}})
    with pytest.raises(hvpapp.InputError, match="rV2 or rV2r, and not both"):
        model.replace(rV2=4, rV2r=1.6e-4)


def test_correlations_scans_and_rescaling(cli):
    inputs = hvpapp.load({"lecs": LITERATURE, "correlations": {"l6r": {"rV1r": 0.5}}}).inputs
    assert gvar.corr(inputs["l6r"], inputs["rV1r"]) == pytest.approx(0.5)
    printed = cli("scan", "l6r", "-12.412e-3", "-13e-3", "--steps", "2", "--only", "Pi4").stdout
    assert "-3.64(53)" in printed
    lecs = yaml.safe_load(cli("rescale", "--scale", "1GeV", "--set", "l6r=-0.0124").stdout)["lecs"]
    assert lecs["l6r"] == pytest.approx(-0.0124 - math.log(0.77) / 3 / LOOP)


def test_a_fit_in_the_literatures_form(model, tmp_path):
    q2 = np.linspace(0.02, 0.2, 10)
    rows = np.column_stack([q2, model.replace(l6=-2.05).form_factor_squared(-q2), np.full(10, 0.002)])
    np.savetxt(tmp_path / "f.txt", rows)
    data = {
        "f": {
            "file": tmp_path / "f.txt",
            "observable": "form_factor_squared",
            "x_variable": "Q2",
            "x_unit": "GeV^2",
        }
    }
    theirs = hvpapp.fit({"data": data, "lecs": {"l6r": "-12.4(4)e-3"}}, ["l6r"], priors=False).inputs["l6r"]
    ours = hvpapp.fit({"data": data}, ["l6"], priors=False).inputs["l6"]
    assert [LOOP * theirs.mean, LOOP * theirs.sdev] == pytest.approx([ours.mean, ours.sdev], rel=1e-4)


@pytest.mark.parametrize(
    ("inputs", "mend"),
    [
        ({"l6": -0.0124}, "write l6r"),
        ({"l6": -12.4}, "write l6r with e-3"),
        ({"l6r": -12.4}, "write l6r with e-3"),
        ({"l6r": -1.96}, "write l6$"),
        ({"l6r": 16.0}, "write lbar6"),
        ({"l6r": 0.0124}, "wrong sign"),
        ({"lbar6": -0.0124}, "write l6r"),
        ({"rV2r": 4.0}, "write rV2$"),
        ({"rV2r": 1.6}, "write e-4"),
    ],
)
def test_a_number_in_another_form_is_named(model, inputs, mend):
    with pytest.warns(hvpapp.InputWarning, match=mend):
        model.replace(**inputs)


@pytest.mark.parametrize(
    ("name", "relation"),
    [
        ("l3", "renormalises the pion mass"),
        ("lbar3", "renormalises the pion mass"),
        ("l5r", "adds a constant"),
        ("L9", "l6r = −2 L9r"),
        ("c56", "−4 c56r/F²"),
    ],
)
def test_other_lecs_are_explained(model, name, relation):
    attempts = [
        lambda: hvpapp.load({"lecs": {name: 1}}),
        lambda: hvpapp.load({"contact": {name: 1}}),
        lambda: hvpapp.load({name: 1}),
        lambda: open_config("physical", [f"{name}=1"]),
        lambda: model.replace(**{name: 1}),
    ]
    for attempt in attempts:
        with pytest.raises(hvpapp.InputError, match=relation):
            attempt()


def test_the_unit_m():
    def config(energy, q2, time):
        return {
            "pion": {"mass": "200(2) MeV", "decay_constant": "chiral"},
            "a_mu": {"a": {"sqrt_s_min": "0.42 GeV", "sqrt_s_max": energy}, "b": {"q2_max": q2}},
            "windows": {"c": {"t0": "0.5 fm", "t1": time}},
            "delta_alpha": {"d": q2, "e": {"s": q2}},
            "grid": {"sqrt_s_max": energy, "q2_max": q2, "x0_max": time},
        }

    relative_to_m = config("3 M", "5 M²", "2/M")
    plain = config("0.6 GeV", "0.2 GeV^2", "10 GeV^-1")
    expected = hvpapp.results(plain)
    for name, x in hvpapp.results(relative_to_m).items():
        assert [x.value, x.error] == pytest.approx(
            [expected[name].value, expected[name].error], rel=1e-6, abs=0
        )
    assert open_config(relative_to_m).settings.grid == pytest.approx(open_config(plain).settings.grid)


def test_the_unit_m_follows_the_mass(cli, tmp_path):
    config = open_config({"a_mu": {"a": {"sqrt_s_max": "3 M"}}}, ["mass=140MeV"])
    assert config.settings.a_mu["a"]["sqrt_s_max"].mean == pytest.approx(0.42)
    assert "sqrt_s_max: 3.0 M" in config.settings.as_yaml()
    printed = json.loads(cli("amu", "charged", "--sqrt-s-max", "3", "M", "--json").stdout)
    assert relative(printed["value"], hvpapp.load("charged").a_mu(sqrt_s_max=3 * 0.13957).value) < 1e-13


@pytest.mark.parametrize(
    ("config", "cause"),
    [
        ({"a_mu": {"a": {"sqrt_s_max": "3 M^2"}}}, "wrong unit 'M\\^2'; use one like GeV or M"),
        (
            {"a_mu": {"a": {"sqrt_s_min": "0.5 GeV", "sqrt_s_max": "3 M"}}},
            "a_mu.a.sqrt_s_min: must lie below",
        ),
        ({"a_mu": {"a": {"sqrt_s_max": "-3 M"}}}, "a_mu.a.sqrt_s_max"),
        ({"windows": {"w": {"t0": "2/M", "t1": "2.5 fm"}}}, "windows.w"),
        ({"pion": {"mass": "2 M"}}, "unknown unit"),
    ],
)
def test_the_unit_m_is_checked(config, cause):
    with pytest.raises(hvpapp.InputError, match=cause):
        hvpapp.load(config)


def test_init_and_heavy_have_entries_that_converge(cli, tmp_path):
    cli("init", "mine")
    text = (tmp_path / "mine.yaml").read_text(encoding="utf-8")
    assert hvpapp.results(tmp_path / "mine.yaml").keys() > hvpapp.results().keys()
    for config in (yaml.safe_load(text) | AT_200, "heavy"):
        converging = [name for name, x in hvpapp.results(config).items() if x.status == "prediction"]
        assert {"a_mu", "window"} <= {name.partition(".")[0] for name in converging}
    cli("init")
    assert (tmp_path / "physical.yaml").read_bytes() == bundled_path("physical").read_bytes()


def test_moments(cli, model):
    printed = json.loads(cli("moments", "--count", "6", "--set", "l6r=-0.0124", "--json").stdout)
    assert list(printed) == [f"Pi{n}" for n in range(1, 7)]
    assert printed["Pi6"]["orders"] == model.replace(l6r=-0.0124).moment(6).orders
    rows = [line.split() for line in cli("moments").stdout.splitlines()]
    assert ["Pi4", "[GeV^-8]", "-3.64(54)", "0.087", "0.53", "-2.07", "-1.04", "-0.52"] in rows


def test_moments_that_overflow_leave_the_others(cli):
    done = cli("moments", "--count", "100", "--set", "mass=10MeV", "--json", code=2)
    assert "Pi100: the result is beyond the range" in done.stderr
    assert "Pi4" in json.loads(done.stdout)


@pytest.mark.parametrize("config", ["physical", "heavy", "ee", "total"])
def test_spectral_gives_the_models_r(cli, config):
    model = hvpapp.load(config)
    mass = model.inputs["mass"]
    points = json.loads(cli("spectral", config, "18", "0.5", "GeV", "0.3GeV^2", "4.5M", "1", "--json").stdout)
    assert [x["s"] for x in points] == pytest.approx([18 * mass**2, 0.25, 0.3, 20.25 * mass**2, mass**2])
    for point in points:
        assert len(point["values"]) > 1
        for channel, entry in point["values"].items():
            x = model.r_ratio(point["s"], channel=channel, errors=True)
            assert [entry["value"], entry["error"]] == pytest.approx(
                [float(gvar.mean(x)), float(gvar.sdev(x))], rel=1e-9, abs=0
            )


def test_spectral_in_the_terminal(cli):
    rows = [line.split() for line in cli("spectral", "0.35GeV", "18", "2M").stdout.splitlines()]
    assert ["R_2π", "0.107(12)", "0.06446", "0.03006", "0.012", "prediction"] in rows
    assert ["R_4π", "5.576e-9", "0", "0", "5.576e-9", "leading", "term", "only"] in rows
    assert ["R", "0", "0", "0", "0", "zero"] in rows
    printed = cli("spectral", "0.3GeV", "0.6GeV", "--steps", "4").stdout
    assert "lies outside the range of the theory" in " ".join(printed.split())
    table = printed.splitlines()[2:6]
    assert [row.split()[0] for row in table] == ["0.3", "0.4", "0.5", "0.6"]
    assert "unreliable" in table[-1]


def test_rounding_next_to_a_threshold_is_in_the_error(cli):
    (point,) = json.loads(cli("spectral", "4+1e-13", "--set", "order=NLO", "--json").stdout)
    entry = point["values"]["all"]
    assert abs(entry["value"] - (1e-13 / 4) ** 1.5 / 4) < entry["numerical_error"] < 0.1 * entry["value"]


def test_perturbative_r_against_rhad(cli):
    rhad = np.array([2.1854, 3.6237, 3.5906, 3.8907])  # version 1.01, with the inputs of `total`
    points = json.loads(cli("spectral", "total", "2,5,6,12GeV", "--json").stdout)
    ours, errors = np.transpose(
        [[x["values"]["all"][key] for key in ("value", "total_error")] for x in points]
    )
    assert np.all(ours < rhad)
    # Perturbative QCD knows no channels, and a zero would be false.
    assert all(list(x["values"]) == ["all"] for x in points)
    assert np.round((rhad - ours) / errors, 1).max() <= 1.1


@pytest.mark.parametrize(
    ("typed", "names"),
    [
        ("Ē6", ["E6"]),
        ("E\u0304₅", ["E5"]),
        (r"\bar{E}_4", ["E4"]),
        ("Ē1", ["E1bar"]),
        ("e1", ["E1"]),
        ("Jbub", ["J1", "J2", "J3"]),
        ("J_bub^(2)", ["J2"]),
    ],
)
def test_the_papers_names(typed, names):
    assert list(hvpapp.precise_masters(1, 5, names=[typed])) == names


def test_the_papers_names_on_the_command_line(cli):
    (point,) = json.loads(cli("integrals", "Ē6", "j", "--only", "Jbub1,Ē2", "--json").stdout)
    assert (point["t"], list(point["values"])) == ("j", ["E6", "J1", "E2bar"])
    assert list(
        json.loads(cli("integrals", "-2", "--poles", "--only", "Ē1", "--json").stdout)[0]["poles"]
    ) == ["E1"]
    assert hvpapp.exact_series("Ē5", 1) == hvpapp.exact_series("E5", 1)
