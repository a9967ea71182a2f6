"""The command line, run as a user runs it."""

import csv
import json
import math
import os
import re
import resource
import signal
import subprocess
import sys

import gvar
import mpmath
import pytest
from typer.testing import CliRunner

import hvpapp
from hvpapp.analysis import identities
from hvpapp.cli import app
from tests.support import MASTERS, NAMES, OBSERVABLES, gap


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_main_job_and_its_rerun(cli, tmp_path):
    done = cli("run", "physical")
    assert "19.9(8.0)" in done.stdout
    assert all(words in done.stdout for words in ("Predictions", "Where the series fails"))
    out = tmp_path / "results"
    document = json.loads((out / "results.json").read_text())
    assert document["format"] == 1
    assert document["version"] == hvpapp.__version__
    w2 = document["results"]["window.W2"]
    assert w2["orders"] == pytest.approx(OBSERVABLES["windows"]["W2"]["a_mu"], rel=1e-10, abs=0)
    assert w2["truncation_error"] is None
    assert w2["budget"]["l6"] > 0
    for name in ("pi_hat", "r_ratio", "four_pion", "windows"):
        assert all((out / "plots" / f"{name}.{kind}").stat().st_size > 1000 for kind in ("png", "pdf", "csv"))

    read = hvpapp.read_results(out)
    model = hvpapp.load()
    expected = gvar.corr(model.window("W2").gvar, model.moment(3).gvar)
    assert gvar.corr(read["window.W2"].gvar, read["Pi3"].gvar) == pytest.approx(expected)

    cli("run", "results/config.yaml", "--no-plots")
    assert json.loads((out / "results.json").read_text()) == document
    assert not (out / "plots").exists()


@pytest.mark.parametrize("name", ["charged", "matched", "heavy", "paper", "resummed", "ee"])
def test_bundled_configs(cli, tmp_path, name):
    cli("init", name)
    cli("run", f"{name}.yaml", "--no-plots", "--out", "o")
    assert hvpapp.read_results(tmp_path / "o")["Pi1"].value > 0
    assert "exists already" in cli("init", name, code=2).stderr


def test_names_stay_text(cli, tmp_path):
    names = ["../x", "=1+1", "[red]", r"$\oops$", "_a:smile:"]
    (tmp_path / "d.csv").write_text("0.35,70,3\n")
    entry = {"file": "d.csv", "observable": "cross_section", "x_unit": "GeV", "y_unit": "nb"}
    config = {
        "windows": {name: {"t0": "3 fm"} for name in names},
        "data": dict.fromkeys(names[:4], entry),
        "plots": ["windows", "budget"],
    }
    (tmp_path / "c.yaml").write_text(json.dumps(config))
    done = cli("run", "c.yaml", "--out", "o")
    assert all(f"window.{name}" in done.stdout for name in names)
    assert {path.name for path in tmp_path.iterdir()} == {"c.yaml", "d.csv", "o"}
    assert "\n'=1+1," in (tmp_path / "o/tables/data.csv").read_text()
    assert (tmp_path / "o/plots/data.pdf").exists()


def test_failed_runs_leave_earlier_results_whole(cli, tmp_path):
    def small_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    cli("run", "--no-plots")
    before = snapshot(tmp_path)
    assert (
        "earlier results are unchanged"
        in cli("run", "heavy", "--no-plots", code=2, preexec_fn=small_disk).stderr
    )
    assert "windows.W.t_min: " in cli("run", "--set", "windows.W.t_min=-1fm", code=2).stderr
    assert snapshot(tmp_path) == before


def test_amu(cli):
    assert "49(17)" in cli("amu", "charged", "--sqrt-s-max", "500 MeV").stdout
    for option, expected in (
        (("--q2-max", "0.1GeV²"), OBSERVABLES["a_mu_spacelike"]["0.1"]),
        (("--window", "LD"), OBSERVABLES["windows"]["LD"]["a_mu"]),
    ):
        assert json.loads(cli("amu", *option, "--json").stdout)["orders"] == pytest.approx(
            expected, rel=1e-10, abs=0
        )
    done = cli("amu", "--window", "W2", "--set", "l6=16", "--json")
    assert done.stderr.startswith("warning: ")
    assert json.loads(done.stdout)["value"]


@pytest.mark.parametrize(("options", "digits"), [((), 13), (("--digits", "35", "--jobs", "2"), 35)])
def test_integrals_json(cli, options, digits):
    typed = {"-2": ["-2", "0"], "2+3i": ["2", "3"], "-300-400j": ["-300", "-400"], "17/4": ["4.25", "0"]}
    printed = json.loads(cli("integrals", *typed, *options, "--json").stdout)
    assert [entry["t"] for entry in printed] == list(typed)
    for entry in printed:
        reference = next(point for point in MASTERS["points"] if point["t"] == typed[entry["t"]])
        assert tuple(entry["values"]) == NAMES
        for name, text in entry["values"].items():
            error = mpmath.mpf(text["error"])
            assert (
                gap([text["re"], text["im"]], reference[name])
                <= error
                < 20 * 10.0**-digits * gap(reference[name], 0)
            )


def test_double_precision_reads_points_exactly(cli):
    (entry,) = json.loads(cli("integrals", "4+1e-20", "--json").stdout)
    text = entry["values"]["E6"]
    assert gap([text["re"], text["im"]], hvpapp.precise_masters("4+1e-20").E6) < mpmath.mpf(text["error"])


def test_integrals_as_text(cli):
    assert "E6    pole" in cli("integrals", "4").stdout
    compared = cli("integrals", "1.5", "--compare", "--digits", "12").stdout
    assert all(
        f"\n{method} " in compared
        for method in ("ode", "series", "bessel", "polylog", "poisson", "wronskian", "feynman")
    )
    assert "-0.16666667" in cli("integrals", "0", "--only", "J1", "--derivative", "1", "--digits", "8").stdout
    assert cli("series", "E1", "0").stdout == "(-7*Zeta[3])\n"


def test_scan(cli, tmp_path):
    cli("scan", "heavy", "pion.mass", "135", "MeV", "0.22GeV", "--steps", "3", "--only", "window.tail")
    rows = [
        row
        for row in csv.DictReader((tmp_path / "scan/scan.csv").read_text().splitlines())
        if row["name"] == "window.tail"
    ]
    assert [row["pion.mass [GeV]"] for row in rows] == ["0.135", "0.1775", "0.22"]
    assert float(rows[-1]["value"]) == pytest.approx(
        hvpapp.load("heavy").window("tail").value, rel=1e-12, abs=0
    )
    assert (tmp_path / "scan/scan.pdf").exists()
    assert "-2.1" in cli("scan", "l6", "-2.1", "-1.8", "--steps", "2", "--no-plots").stdout
    assert not (tmp_path / "scan/scan.pdf").exists()
    assert (
        "window.W2" not in cli("scan", "windows.tail.t0", "2fm", "4fm", "--steps", "2", "--no-plots").stdout
    )


def test_plot_keeps_earlier_figures(cli, tmp_path):
    cli("plot", "bubbles")
    cli("plot", "r_ratio", "--config", "charged")
    assert {path.name for path in (tmp_path / "figures").glob("*.pdf")} == {"bubbles.pdf", "r_ratio.pdf"}


def test_help_and_version(cli):
    assert "hvpapp run physical" in cli("--help").stdout
    assert cli("--version").stdout == f"hvpapp {hvpapp.__version__}\n"


@pytest.mark.parametrize(("residual", "code"), [(0.0, 0), (1.0, 1), (float("nan"), 1)])
def test_check_exit_code(monkeypatch, residual, code):
    for name, (_, limit) in identities.IDENTITIES.items():
        monkeypatch.setitem(identities.IDENTITIES, name, (lambda: residual, limit))
    assert CliRunner().invoke(app, ["check"]).exit_code == code


@pytest.mark.filterwarnings("ignore:invalid value")
def test_check_does_not_pass_over_a_nan(monkeypatch):
    def spoilt(t):
        return hvpapp.masters(t)._replace(E2=math.nan) if t == 9 or t == 11 else hvpapp.masters(t)

    monkeypatch.setattr(identities, "masters", spoilt)
    assert math.isnan(identities.tables())
    assert math.isnan(identities.feynman_parameters())


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("run missing.yaml", "no config file"),
        ("run --set pion.mass=135", "missing unit"),
        ("amu", "diverges"),
        ("amu --sqrt-s-max inf", "diverges"),
        ("amu --q2-max 0.1", "--q2-max: missing unit"),
        ("amu --q2-max 0.1GeV^2 --window W", "only one"),
        ("amu --t0 1", "--t0: missing unit"),
        ("amu --t0 2fm --channel 4pi", "needs a range of energy"),
        ("amu --sqrt-s-min 0.6GeV --sqrt-s-max 0.5GeV", "must lie below"),
        ("amu resummed --set mass=500MeV", "the ρ is bound"),
        ("volume", "give a box"),
        ("volume --L 2fm", "ML = 1.37"),
        ("volume --L 6", "missing unit"),
        ("volume --L 6fm --window X", "unknown window"),
        ("integrals 1 --poles --method series", "leave out --method"),
        ("integrals x", "cannot read"),
        ("integrals 1e13", "beyond 1e12"),
        ("integrals 1 --digits 100000", "1 to 1000"),
        ("integrals 1 20 --method bessel", "t = 20: method 'bessel' does not reach"),
        ("integrals 1 --digit 3", "no such option"),
        ("scan order NLO NNLO", "cannot scan"),
        ("scan pion.mass 135MeV", "KEY FROM TO"),
        ("plot mastres", "did you mean 'masters'"),
        ("plot data", "a config with `data`"),
    ],
)
def test_bad_input_gets_one_line(cli, tmp_path, words, cause):
    done = cli(*words.split(), code=2)
    assert cause in done.stderr
    assert done.stderr.count("\n") == 1
    assert done.stdout == ""
    assert list(tmp_path.iterdir()) == []


def test_one_result_that_fails_does_not_cost_the_others(cli, tmp_path):
    changes = "--set", "windows.W.t_min=0fm", "--set", "windows.far.t0=400fm"
    done = cli("run", *changes, "--no-plots", code=2)
    first, second = done.stderr.splitlines()
    assert "windows.W: a window diverges" in first
    assert "windows.far: " in second
    assert "19.9(8.0)" in done.stdout
    assert hvpapp.read_results(tmp_path / "results")["window.tail"].status == "prediction"
    assert list(json.loads((tmp_path / "results/results.json").read_text())["failed"]) == [
        "window.W",
        "window.far",
    ]


def test_a_scan_goes_on_past_a_point_that_fails(cli):
    done = cli("scan", "resummed", "mass", "300MeV", "500MeV", "--steps", "3", "--only", "window.W", code=2)
    assert done.stdout.count(")\n") == 2
    assert done.stdout.count("failed") == 1
    assert "at pion.mass [GeV] = 0.5: the ρ is bound" in done.stderr


def test_a_scan_takes_a_correlation(cli):
    assert (
        "No result" in cli("scan", "correlations.l1.l2", "-0.5", "0.5", "--steps", "2", "--no-plots").stdout
    )


def test_a_mass_whose_threshold_is_at_a_cutoff(cli, tmp_path):
    cli("run", "--set", "pion.mass=200(2)MeV", "--no-plots")
    assert hvpapp.read_results(tmp_path / "results")["a_mu.threshold"].error > 0


def test_every_printed_number_has_an_error(cli):
    matched = [line.split() for line in cli("run", "matched", "--no-plots").stdout.splitlines()]
    assert ["Pi2", "[GeV^-4]", "-0.2070(50)", "0.005", "unknown"] in [line[:5] for line in matched]
    scan = cli("scan", "l6", "-2", "-1.9", "--steps", "2", "--only", "Pi2", "--no-plots").stdout
    assert all(words in scan for words in ("(35)", "contact terms", "cannot be estimated"))


def test_the_papers_config_predicts_nothing(cli, tmp_path):
    assert "Predictions" not in cli("run", "paper", "--no-plots").stdout
    assert hvpapp.read_results(tmp_path / "results")["Pi4"].status == "loops"


def test_amu_by_edges_channel_and_range(cli, model):
    for words, expected in (
        ("--t0 1.5fm --t1 1.9fm", model.window("W2")),
        ("--window tail --delta 0", model.window(t0=2.8, delta=0)),
        ("--sqrt-s-max 0.6GeV --channel 4pi", model.a_mu(sqrt_s_max=0.6, channel="4pi")),
        ("--sqrt-s-min 0.3GeV --sqrt-s-max 0.4GeV", model.a_mu(sqrt_s_min=0.3, sqrt_s_max=0.4)),
        ("resummed", model.a_mu(order="resummed")),
    ):
        printed = json.loads(cli("amu", *words.split(), "--json").stdout)
        assert printed["value"] == pytest.approx(expected.value, rel=1e-12, abs=0)
        assert printed["status"] == expected.status
        assert (printed["total_error"] is None) == (expected.total is None)


@pytest.mark.slow
def test_a_backend_from_jupyter_is_harmless(cli, tmp_path):
    cli("plot", "bubbles", env={"MPLBACKEND": "no-such-backend"})
    for backend in ("no-such-backend", "module://no_such_module"):
        code = "import hvpapp; print(hvpapp.plot('bubbles').has_data())"
        done = subprocess.run(
            [sys.executable, "-c", code],
            env=os.environ | {"MPLBACKEND": backend},
            capture_output=True,
            text=True,
        )
        assert done.stdout == "True\n"
        assert "InputWarning" in done.stderr


def test_a_worker_that_dies_ends_the_command():
    code = (
        "import os; from hvpapp.commands.workers import in_parallel;"
        "os.sched_getaffinity = lambda _: {0, 1}; os.cpu_count = lambda: 2;"
        "in_parallel('', os._exit, [1, 1], 2)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=60)
    assert done.returncode == 1
    assert done.stderr.startswith("error: a worker process died")


@pytest.mark.parametrize("code_page", ["cp1252", "cp437", "ascii"])
def test_symbols_are_spelt_out_where_they_are_lacking(cli, code_page):
    options = {"env": {"PYTHONIOENCODING": code_page}, "encoding": code_page}
    assert "uncut a_mu diverges" in cli("amu", code=2, **options).stderr
    printed = cli("amu", "total", **options).stdout
    assert "resummed rho" in printed
    assert "?" not in printed
    assert "\\u" not in printed


def test_latex(cli, tmp_path):
    cli("run", "--latex", "--no-plots", "--set", "windows={a_50%: {t0: 2.8 fm}, W: }")
    text = (tmp_path / "results/results.tex").read_text()
    assert r"$a_\mu$ (a 50\%) [$10^{-10}$] & $19.9(8.0)$ & $9.539$ & $6.278$ & $4.108$ \\" in re.sub(
        r"\\kern[\d.]+em", "", text
    )
    assert "% Left out, since it has no reliable error: Pi1" in text
    assert text.isascii()
    assert text.count("$") % 2 == 0
    assert text.count("{") - text.count("}") == 0


def test_the_table_of_the_results_holds_each_kind_of_error(cli, tmp_path):
    cli("run", "--no-plots")
    rows = csv.DictReader((tmp_path / "results/tables/results.csv").read_text().splitlines())
    (row,) = [row for row in rows if row["name"] == "window.tail"]
    tail = hvpapp.load().window("tail")
    for key in ("value", "error", "truncation_error", "total_error"):
        assert float(row[key]) == pytest.approx(getattr(tail, key), rel=1e-11, abs=0)


def test_a_scanned_input_keeps_its_error(cli, tmp_path):
    cli("scan", "l6", "-1.96", "-2", "--steps", "2", "--no-plots")
    rows = csv.DictReader((tmp_path / "scan/scan.csv").read_text().splitlines())
    row = next(row for row in rows if row["name"] == "window.tail")
    assert float(row["error"]) == pytest.approx(hvpapp.load().window("tail").error, rel=1e-9, abs=0)
