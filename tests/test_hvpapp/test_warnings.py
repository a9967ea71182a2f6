"""No warning gets lost: it is in the files, and a result that rests on a doubted input says so."""

import csv
import json
import pickle
import warnings

import numpy as np
import pytest
import yaml

import hvpapp
from hvpapp.analysis.configs.loading import open_config
from hvpapp.analysis.runs.run import Run
from hvpapp.figures import catalogue
from hvpapp.observables.uncertainty.result import doubts_of

SIGMA = {"file": "sigma.csv", "observable": "cross_section", "channel": "2pi", "normalisation_error": "1%"}
FORM_FACTOR = {"file": "f.csv", "observable": "form_factor_squared", "normalisation_error": "1%"}
CHARGED = {"pion": {"mass": "139.57 MeV"}}
PIONS = {"order": "resummed", "sqrt_s_max": "0.6 GeV"}
SPECTRUM = {"order": "spectrum", "windows": {"W": None}, "delta_alpha": {}, "moments": 0}


def ensemble(n, file=None, **keys):
    correlator = {"file": file or f"G{n}.txt", "samples": "configurations", "factor": "5/9"}
    return {"spacing": f"{0.1 + 0.02 * n:.2f} fm", "L": "6 fm", "correlator": correlator | keys}


def limit(continuum=True, **ensembles):
    own = {f"E{n}": ensemble(n) for n in range(3)} | ensembles
    return {"windows": {}, "volume_method": "NLO", "ensembles": own, "continuum": continuum}


# A config, some words of its warning, a result that rests on the doubted input, and one that does not.
CASES = {
    "LEC": ({"lecs": {"l6": -0.0124}}, "l6^r", "a_mu.threshold", "a_mu.4pi_mixed"),
    "contact term": ({"contact": {"c1": "-0.3 GeV^-2"}}, "far from", "Pi1", "Pi4"),
    "matching": ({"match": {"Pi2": "0.2 GeV^-4"}}, "unusual sign", "Pi2", "Pi1"),
    "F": ({"pion": {"decay_constant": "130 MeV"}}, "√2", "a_mu.4pi_mixed", None),
    "mass": ({"pion": {"mass": "160 MeV"}}, "keeps its physical", "Pi4", None),
    "scale": ({"lecs": {"scale": "800 MeV"}}, "keep their default", "Pi4", "a_mu.4pi_mixed"),
    "table": (
        CHARGED
        | {"data": {"f": FORM_FACTOR}, "a_mu": {"x": {"sqrt_s_min": "0.5 GeV", "sqrt_s_max": "0.7 GeV"}}},
        "vacuum polarization",
        "data.f.a_mu.x",
        "a_mu.x",
    ),
    "table in a spectrum": (
        CHARGED | SPECTRUM | {"data": {"f": FORM_FACTOR}, "spectrum": {"t": {"data": "f"}}},
        "vacuum polarization",
        "a_mu.total",
        None,
    ),
    "overlap": (
        CHARGED | SPECTRUM | {"data": {"s": SIGMA}, "spectrum": {"t": {"data": "s"}, "p": PIONS}},
        "count twice",
        "window.W",
        None,
    ),
    "neutral pion": (
        SPECTRUM
        | {"data": {"s": SIGMA}, "spectrum": {"t": {"data": "s", "sqrt_s_min": "0.6 GeV"}, "p": PIONS}},
        "neutral mass",
        "a_mu.total",
        None,
    ),
    "box": ({"ensembles": {"A": {"L": "4 fm"}}}, "below 3", "ensemble.A.volume.W", "ensemble.A.mass.W"),
    "ensemble's input": (
        {"volume_method": "NNLO", "ensembles": {"A": {"L": "6 fm", "decay_constant": "130 MeV"}}},
        "√2",
        "ensemble.A.volume.W",
        "ensemble.A.mass.W",
    ),
    "method's input": (
        {
            "order": "resummed",
            "pion": {"mass": "160 MeV"},
            "volume_method": "NNLO",
            "ensembles": {"A": {"L": "6 fm"}},
        },
        "keeps its physical",
        "ensemble.A.volume.W",
        "window.W",
    ),
    "correlator": (
        limit(E0=ensemble(0, Z=6)),
        "E0",
        "continuum.a_mu",
        "ensemble.E1.measured.a_mu",
    ),
    "same samples": (
        limit(again=ensemble(0)),
        "fluctuate together",
        "continuum.a_mu",
        "ensemble.E1.measured.a_mu",
    ),
    "forms": (
        limit({"forms": {"strange": ["a2"]}}),
        "no correlator is",
        "continuum.a_mu",
        "ensemble.E1.measured.a_mu",
    ),
    "fits": (
        limit({"forms": ["a2"], "leave_out": 0}, E1=ensemble(1, Z=1.1)),
        "no fit",
        "continuum.a_mu",
        "ensemble.E1.measured.a_mu",
    ),
}


@pytest.fixture
def folder(tmp_path):
    ee = hvpapp.load("ee")
    energy = np.linspace(0.4, 0.9, 101)
    for name, heading, y in (
        ("sigma", "sigma [nb]", ee.cross_section(energy**2)),
        ("f", "|F|^2", ee.form_factor_squared(energy**2)),
    ):
        rows = np.column_stack([energy, y, y / 50])
        np.savetxt(
            tmp_path / f"{name}.csv", rows, delimiter=",", header=f"E [GeV],{heading},error", comments=""
        )
    t = np.minimum(np.arange(64), 64 - np.arange(64))
    for n in range(3):
        a = 0.1 + 0.02 * n
        noise = np.random.default_rng(n).normal(1, 0.01, (60, 1))
        np.savetxt(tmp_path / f"G{n}.txt", 2.7 * a**3 * np.exp(-3.9 * a * t) * noise)
    return tmp_path


def warned(done):
    return [line.removeprefix("warning: ") for line in done.stderr.splitlines() if line.startswith("warning")]


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


@pytest.mark.parametrize("case", CASES)
def test_every_kind_of_doubt_reaches_the_files_and_its_results(cli, folder, case):
    config, words, doubted, untouched = CASES[case]
    (folder / "c.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    done = cli("run", "c.yaml", "--no-plots", "--latex")
    assert any(words in line for line in warned(done))
    assert json.loads((folder / "results/results.json").read_text())["warnings"] == warned(done)
    latex = (folder / "results/results.tex").read_text()
    assert latex.count("% Warning: ") == len(warned(done))
    assert "in doubt; see the warnings" in done.stdout or doubted in ("Pi1", "Pi2")

    results = hvpapp.read_results(folder / "results")
    cells = {row["name"]: row["doubts"] for row in rows_of(folder / "results/tables/results.csv")}
    assert cells[doubted].split(" | ")[0] in results[doubted].warnings
    assert "in doubt" in str(2 * results[doubted])
    if untouched:
        assert cells[untouched] == ""
        assert "in doubt" not in str(results[untouched])


def test_warnings_that_concern_no_number(cli, tmp_path):
    (tmp_path / "c.yaml").write_bytes("lecs: {l6: -1.96 ± 0.07}".encode("cp1252"))
    cli("run", "c.yaml", "--no-plots")
    (tmp_path / "results/config.yaml").write_text("edited")
    done = cli(
        "run", "c.yaml", "--no-plots", "--set", "moments=1", "--set", "moments=2", "-o", "x", "-o", "results"
    )
    assert len(warned(done)) == 4
    assert json.loads((tmp_path / "results/results.json").read_text())["warnings"] == warned(done)
    assert "in doubt" not in done.stdout


def test_a_warning_of_a_figure_reaches_the_files(cli, tmp_path):
    words = "--set", "plots=[volume_integrand, pade]", "--set", "ensembles.A.L=4fm"
    done = cli("run", *words)
    assert sorted(json.loads((tmp_path / "results/results.json").read_text())["warnings"]) == sorted(
        set(warned(done))
    )


@pytest.mark.parametrize(
    "words",
    [
        ["amu", "--window", "tail"],
        ["moments"],
        ["spectral", "6"],
        ["amplitude", "6"],
        ["volume", "--L", "6fm", "--window", "W"],
        ["scan", "l2", "0.2", "0.3", "--steps", "2"],
    ],
)
def test_every_command_marks_its_results(cli, tmp_path, words):
    doubted = [*words, "--set", "l6=-0.0124"]
    assert "in doubt; see the warnings about l6" in " ".join(cli(*doubted).stdout.split())
    if words[0] == "scan":
        assert "l6^r" in (tmp_path / "scan/scan-config.yaml").read_text(encoding="utf-8")
        assert any(row["doubts"] for row in rows_of(tmp_path / "scan/scan.csv"))
    else:
        assert "l6^r" in cli(*doubted, "--json").stdout
        assert "doubt" not in cli(*words).stdout


def test_a_doubted_result_is_not_headed_as_a_prediction(cli):
    doubted = "amu", "--sqrt-s-max", "0.4GeV", "--set", "l6=-0.0124"
    assert cli(*doubted).stdout.startswith("In doubt")
    assert "looks like the literature's l6" in cli(*doubted, "--latex").stdout


def test_a_fit_keeps_the_warnings(cli, folder):
    (folder / "c.yaml").write_text(yaml.safe_dump({"order": "resummed", "data": {"s": SIGMA}}))
    done = cli(
        "fit",
        "c.yaml",
        "--free",
        "rho_mass",
        "--no-plots",
        "--latex",
        "--set",
        "moments=1",
        "--set",
        "moments=2",
    )
    kept = " ".join(json.loads((folder / "fit/fit.json").read_text())["warnings"])
    assert all(words in kept for words in ("neutral mass", "more than once"))
    assert "neutral mass" in (folder / "fit/fit.tex").read_text()
    assert "in doubt" in done.stdout


def test_in_python(model):
    with pytest.warns(hvpapp.InputWarning):
        slipped = model.replace(l6=-0.0124)
    tail = pickle.loads(pickle.dumps(slipped.window("tail")))
    assert repr(tail).endswith("in doubt)")
    assert doubts_of(tail - model.window("tail"))
    assert doubts_of(slipped.box(6).a_mu("NNLO"))
    for result in (slipped.window("tail", order="NLO"), slipped.window("tail", order="resummed")):
        assert not doubts_of(result)


@pytest.mark.parametrize(
    ("case", "name", "is_marked"),
    [
        ("LEC", "r_ratio", True),
        ("LEC", "bubbles", False),
        ("table", "data", True),
        ("table", "r_ratio", False),
        ("forms", "continuum", True),
    ],
)
def test_a_figure_is_marked(folder, monkeypatch, case, name, is_marked):
    monkeypatch.chdir(folder)
    monkeypatch.setattr(
        catalogue, "figure_files", lambda _, figure: {"texts": [x.get_text() for x in figure.texts]}
    )
    with warnings.catch_warnings(action="ignore", category=hvpapp.InputWarning):
        run = Run(open_config(CASES[case][0]))
        assert ("input in doubt" in catalogue.render(name, run)["texts"]) == is_marked


UNUSED = CHARGED | {
    "ensembles": {"A": {"L": "6 fm"}},
    "data": {"s": SIGMA},
    "spectrum": {"p": PIONS},
    "windows": {},
}


@pytest.mark.parametrize(
    ("words", "sections"),
    [
        (["amu", "c.yaml", "--window", "W"], ["ensembles", "spectrum", "data"]),
        (["amu", "c.yaml", "--window", "W", "--set", "order=spectrum"], ["ensembles", "data"]),
        (["amu", "c.yaml", "--data", "s"], []),
        (["moments", "c.yaml"], ["ensembles", "spectrum", "data"]),
        (["spectral", "c.yaml", "5"], ["ensembles", "spectrum", "data"]),
        (["amplitude", "total", "5"], ["spectrum"]),
        (["volume", "c.yaml", "--L", "7fm"], ["ensembles"]),
        (["volume", "c.yaml"], []),
        (["plot", "correlator", "--config", "c.yaml"], ["ensembles", "spectrum", "data"]),
        (["plot", "volume_integrand", "--config", "c.yaml"], []),
        (["run", "c.yaml", "--no-plots"], ["spectrum"]),
        (["amu", "total"], []),
    ],
)
def test_a_command_names_the_sections_that_it_leaves_out(cli, folder, words, sections):
    (folder / "c.yaml").write_text(yaml.safe_dump(UNUSED))
    lines = warned(cli(*words))
    assert [line.split(": ")[1] for line in lines] == sections
    assert all("`hvpapp " in line for line in lines)
