"""What users type by habit or by mistake: it works, or they are told."""

import json
import os
import signal
import subprocess
import sys

import gvar
import numpy as np
import pytest

import hvpapp
from hvpapp.analysis.configs.loading import open_config
from hvpapp.analysis.runs.run import Run
from hvpapp.commands.words import joined
from hvpapp.config.fields import read_factor
from hvpapp.config.figure_list import FIGURES
from hvpapp.config.overrides import read_assignments
from hvpapp.figures.catalogue import can_draw
from hvpapp.observables.lattice.flavours import doubt_about_flavour


@pytest.mark.parametrize(
    ("inputs", "cause"),
    [
        ({"l6": 1.96}, "wrong sign"),
        ({"rV2": -4.0}, "wrong sign"),
        ({"c1": -0.0675}, "wrong sign"),
        ({"lbar6": -16.0}, "wrong sign"),
        ({"l2": 4.3}, "write lbar2"),
        ({"lbar6": -1.96}, "write l6"),
        ({"l6": -12.4}, "units of 1e-3"),
        ({"l6": -0.5}, "check its sign, its scale"),
    ],
)
def test_an_lec_far_from_its_default(model, inputs, cause):
    with pytest.warns(hvpapp.InputWarning, match=f"far from the default .*{cause}"):
        model.replace(**inputs)


def test_lecs_that_only_look_far(model):
    """With warnings as errors: another scale, another form, and a wide error of the user's own."""
    moved = model.at_scale(3.0)
    assert model.replace(**moved.inputs).inputs["l4"].mean < -1.5
    assert model.replace(lbar6=16.0, lbar2=4.3).inputs["lbar6"] == 16
    assert model.replace(l6=gvar.gvar(-1, 1)).inputs["l6"].sdev == 1


def test_a_negative_radius_is_no_prediction(cli):
    done = cli("run", "--set", "l6=1.96", "--no-plots", "--all")
    assert "wrong sign" in done.stderr
    assert "charge_radius2" in done.stdout.partition("do not quote")[2]


@pytest.mark.parametrize(
    ("flavour", "factor", "implied"),
    [
        ("strange", 5 / 9, "light-connected"),
        ("light-connected", -1 / 27, "strange"),
        ("isovector", 4 / 9, "charm"),
    ],
)
def test_a_flavour_against_its_factor(flavour, factor, implied):
    assert f"charges of {implied}" in doubt_about_flavour(flavour, factor)


@pytest.mark.parametrize(
    ("flavour", "factor"), [("disconnected", 1 / 9), ("strange", 1 / 27), ("charm", 0.3)]
)
def test_a_flavour_that_suits_its_factor(flavour, factor):
    assert doubt_about_flavour(flavour, factor) is None


def test_the_reader_doubts_that_flavour(cli, tmp_path):
    t = np.arange(32)
    np.savetxt(tmp_path / "G.txt", np.column_stack([t, 1e-3 * np.exp(-0.3 * t)]), header="t G")
    printed = cli("inspect", "G.txt", "--set", "flavour=strange", "--set", "factor=5/9").stdout
    assert "charges of light-connected" in " ".join(printed.split())


def test_several_windows(cli):
    both = json.loads(cli("amu", "resummed", "--window", "W", "--window", "ld", "--json").stdout)
    assert (
        both["window.W"]["value"]
        == json.loads(cli("amu", "resummed", "--window", "W", "--json").stdout)["value"]
    )
    assert list(both) == ["window.W", "window.LD"]


@pytest.mark.parametrize(
    "words", [["--t0", "3fm", "--t0=4fm"], ["--t0", "3fm", "--set", "l6=-2", "--set", "l6=-1.9"]]
)
def test_an_option_that_is_overruled(cli, words):
    assert "only the last one counts" in cli("amu", *words).stderr


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("--sqrt-s-max 0.4 GeV total", ["--sqrt-s-max", "0.4 GeV", "total"]),
        ("--t0=2.8(1) fm", ["--t0=2.8(1) fm"]),
        ("--set mass 140MeV heavy", ["--set", "mass=140MeV", "heavy"]),
        ("--set mass = 140 ± 1 MeV", ["--set", "mass= 140 ± 1 MeV"]),
        ("--set scale_error=0.3 %", ["--set", "scale_error=0.3 %"]),
        ("L 48 a 64 a", ["L", "48 a", "64 a"]),
        ("mass 135,170 MeV", ["mass", "135,170 MeV"]),
        ("-o 2026 fm -2 -1+3i 1/3", ["-o", "2026", "fm", "-2", "-1+3i", "1/3"]),
        ("--set plots= --json", ["--set", "plots=", "--json"]),
    ],
)
def test_words_that_the_shell_has_split(typed, words):
    assert joined(typed.split(), naming_a_path=["-o"]) == words


def test_short_options_and_a_spaced_unit(cli, tmp_path):
    cli("run", "--set", "mass", "140", "MeV", "-o", "here", "--no-plots")
    assert hvpapp.load(tmp_path / "here/config.yaml").inputs["mass"] == 0.14
    assert cli("amu", "-h").stdout == cli("amu", "--help").stdout


def test_the_advice_for_a_box_can_be_followed(cli):
    assert cli("volume", "--L", "6", code=2).stderr == "error: --L: missing unit; write it like '6 fm'\n"


def test_empty_lists_and_sections_can_be_set():
    assert read_assignments(["error_columns=[]", "windows={}"]) == [("error_columns", []), ("windows", {})]
    assert open_config("physical", ["plots=[]"]).settings.plots == ()


@pytest.mark.parametrize(
    ("text", "value", "error"),
    [
        ("5/9/2.7", 5 / 24.3, 0),
        ("-5/9 * 3", -5 / 3, 0),
        ("1/2.0(1)", 0.5, 0.025),
        ("5/9*1.6×10⁻²", 0.08 / 9, 0),
    ],
)
def test_a_factor_may_be_a_product(text, value, error):
    factor = read_factor(text)
    assert (factor.mean, factor.sdev) == pytest.approx((value, error), rel=1e-14)


@pytest.mark.parametrize("text", ["5/0", "5//9", "5/9 GeV"])
def test_a_factor_that_is_no_product(text):
    with pytest.raises(hvpapp.InputError):
        read_factor(text)


def test_a_free_input_may_have_spaces_in_its_name(cli, tmp_path):
    (tmp_path / "R.csv").write_text("E [GeV],R,error\n0.77,4,0.4\n0.78,30,3\n0.79,10,1\n")
    (tmp_path / "c.yaml").write_text(
        "order: spectrum\npion: {mass: 139.57 MeV}\n"
        "data: {R: {file: R.csv, observable: r_ratio, channel: all}}\n"
        "spectrum: {my peak: {mass: 782 MeV, width: 8.5 MeV, width_ee: 0.6 keV}}\n"
    )
    cli("fit", "c.yaml", "--free", "my peak.width_ee", "--free", "my peak.mass", "--no-plots")
    assert list(json.loads((tmp_path / "fit/fit.json").read_text())["inputs"]) == [
        "my peak.width_ee",
        "my peak.mass",
    ]


def test_all_figures_are_those_that_the_config_can_give():
    run = Run(open_config("total"))
    left_out = [name for name, entry in FIGURES.items() if not entry.needs and not can_draw(name, run)]
    assert left_out == ["form_factor", "phase", "four_pion"]


def test_a_run_names_the_files_that_it_removes(cli):
    assert "Removed" not in cli("run", "--set", "plots=[pi_zeta]").stdout
    assert "Removed the last run's plots/pi_zeta.*" in cli("run", "--no-plots").stdout


def test_a_model_cannot_be_changed(model):
    for target in (model, model.box(6)):
        with pytest.raises(AttributeError, match="gives a new one"):
            target.mass = 0.14
    with pytest.raises(TypeError, match="replace"):
        model.inputs["mass"] = 0.14
    with pytest.raises(TypeError, match="replace"):
        model.inputs.update(mass=0.14)


def test_products_and_ratios_of_results_keep_their_correlations(model):
    tail, moment = model.window("tail"), model.moment(4)
    assert gvar.equivalent(tail * moment, tail.total * moment.total)
    assert gvar.equivalent(tail / moment, tail.total / moment.total)
    assert (tail / tail).sdev < 1e-15
    assert abs(moment).value == -moment.value
    assert abs(moment).status == "prediction"
    assert round(moment, 1) == -3.6


def test_a_result_without_errors_has_no_bracket(model):
    four_pions = model.a_mu(sqrt_s_max=0.6, channel="4pi")
    assert f"{four_pions}" == "4.7660271e-17 ± unknown truncation"
    assert f"{four_pions:.3e}" == "4.766e-17 ± unknown truncation"


def test_a_notebook_shows_tables(model):
    assert "-1.960(70)</td>" in model._repr_html_()
    table = hvpapp.results({"windows": {"<b>": {"t0": "2.8 fm"}}})._repr_html_()
    assert "window.&lt;b&gt;</td>" in table
    assert "1.99(80)e-9</td>" in table


INTERRUPTED = """
import os, signal, time
from hvpapp.commands.workers import in_parallel

os.sched_getaffinity = lambda _: {0, 1}
os.register_at_fork(after_in_child=lambda: os.killpg(0, signal.SIGINT))
os.register_at_fork(after_in_parent=lambda: time.sleep(0.2))
try:
    in_parallel("figures", time.sleep, [5, 5], 2, inherited=True)
except KeyboardInterrupt:
    print("stopped")
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks its workers")
def test_ctrl_c_while_the_workers_start():
    def listen():
        os.setsid()
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    done = subprocess.run(
        [sys.executable, "-c", INTERRUPTED], capture_output=True, text=True, preexec_fn=listen
    )
    assert done.stdout == "stopped\n"
    assert done.stderr == ""
