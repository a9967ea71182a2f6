"""Figures, from Python and as files."""

import csv
import io

import numpy as np
import pytest
from matplotlib import pyplot, rcParams
from matplotlib.text import Text

import hvpapp
from hvpapp.analysis.configs.loading import open_config
from hvpapp.analysis.runs.run import Run
from hvpapp.analysis.theory import curves
from hvpapp.analysis.theory.model_function import ModelFunction
from hvpapp.config.figure_list import FIGURES
from hvpapp.figures.canvas import drop_titles, styled
from hvpapp.figures.catalogue import render
from hvpapp.observables.public.model import theory_of
from hvpapp.output.reports.run import RunReport
from tests.support import draw, relative


def columns(text):
    rows = list(csv.reader(io.StringIO(text)))
    return {name: np.array([float(x or "nan") for x in column]) for name, *column in zip(*rows, strict=True)}


# The slow figure `methods` has a test of its own.
@pytest.mark.parametrize("name", [name for name, x in FIGURES.items() if not x.needs and name != "methods"])
def test_every_figure_has_content_and_labels(name):
    before = dict(rcParams)
    for ax in np.ravel(hvpapp.plot(name)):
        assert ax.has_data()
        assert ax.get_xlabel()
        assert ax.get_ylabel() or name == "budget"
    assert {key for key in before if rcParams[key] != before[key]} <= {"backend"}


def test_draws_on_the_axes_given(model):
    ax = pyplot.subplots()[1]
    assert hvpapp.plot("r_ratio", model.replace(order="NNLO"), ax=ax) is ax
    x, y = next(line for line in ax.lines if line.get_label() == "to NNLO").get_data()
    np.testing.assert_allclose(y[:30], model.r_ratio(x[:30] ** 2, "NNLO"), rtol=1e-12)
    with pytest.raises(hvpapp.InputError, match="needs 6"):
        hvpapp.plot("masters", ax=ax)


def test_budget_of_a_model_with_windows_of_its_own():
    ax = hvpapp.plot("budget", hvpapp.load({"windows": {"far": {"t0": "3 fm"}}}))
    assert r"$a_\mu^\mathrm{tail}$" in [label.get_text() for label in ax.get_yticklabels()]


def test_no_line_runs_through_a_pole():
    axes = hvpapp.plot("masters").ravel()
    for ax, pole in ((axes[1], 16), (axes[2], 16), (axes[5], 4)):
        for line in ax.lines[:2]:
            t, y = line.get_data()
            assert np.isnan(y[t == pole]).tolist() == [True]


def test_files_and_the_terms_of_pi_j():
    files = render("pi_j", Run(open_config("physical")))
    assert files["pi_j.png"][:4] == b"\x89PNG"
    assert files["pi_j.pdf"][:4] == b"%PDF"
    table = columns(files["pi_j.csv"])
    far = np.abs(table["t"] - 2) > 3
    t = table["t"][far]
    cube = -(t**2 / 54 - 2 * t / 9 + 8 / 9 - 32 / (27 * t)) * hvpapp.masters(t).J1 ** 3
    assert relative(table["Re J1^3"][far], cube.real) < 1e-8
    total = sum(table[f"Re {name}"] for name in ("J1", "J1^2", "J1^3", "J2", "J1 J2", "J3"))
    np.testing.assert_allclose(table["Re PiJ"][far] - total[far], (np.pi**2 - 4) / 36, atol=1e-8)


@pytest.mark.parametrize(
    "changes",
    [
        ["order=NLO", "windows={}", "a_mu={}", "moments=0"],
        ["mass=600MeV", "decay_constant=110MeV", "lepton=tau", "grid.points=2"],
        ["order=resummed", "mass=430MeV", "grid.points=20"],
    ],
)
def test_unusual_configs_still_draw(changes):
    names = [name for name, x in FIGURES.items() if not (x.is_from_paper or x.needs or name == "levels")]
    run = Run(open_config("physical", changes))
    for name in names:
        figure = draw(name, run)[0].figure
        with styled():
            figure.draw_without_rendering()
        assert any(ax.has_data() or ax.texts for ax in figure.axes), name


@pytest.mark.parametrize("config", ["physical", "heavy", "resummed"])
@pytest.mark.parametrize("name", ["pi_hat", "r_ratio", "form_factor", "phase", "correlator", "a_mu_cutoff"])
def test_curves_state_the_masses_and_have_a_band_and_a_legend_outside(name, config):
    ax = hvpapp.plot(name, config)
    ax.figure.draw_without_rendering()
    legend = ax.get_legend()
    assert legend.get_title().get_text().count("MeV") == 2
    has_band = config != "resummed" and (config, name) != ("heavy", "correlator")
    assert ("with truncation" in [text.get_text() for text in legend.get_texts()]) == has_band
    assert not legend.get_window_extent().overlaps(ax.get_window_extent())
    assert ax.yaxis.get_offset_text().get_text() == ""


def test_the_band_stays_where_the_series_is_worst():
    table = Run(open_config("heavy"))[curves.a_mu_cutoff]
    assert table["series fails"][-1]
    assert (table["truncation error"][1:] > 0.1 * table["N3LO"][1:]).all()


def test_the_shading_starts_before_the_polarization_turns_round(model):
    lowest, _ = ModelFunction("pi_hat").valid_range(theory_of(model))
    assert 0.2 < -lowest < 0.29
    assert (np.diff(model.pi_hat(np.linspace(0, lowest))) < 0).all()


def test_files_have_no_type_3_font_and_may_have_no_title():
    with_title, without = (render("phase", Run(open_config("resummed"), has_titles=x)) for x in (True, False))
    assert b"/Type3" not in with_title["phase.pdf"]
    assert b"/FontFile2" in with_title["phase.pdf"]
    assert without["phase.png"] != with_title["phase.png"]


@pytest.mark.parametrize("name", ["r_ratio", "budget"])
@pytest.mark.filterwarnings("ignore:.*every LEC is zero")
def test_dropping_the_title(name):
    ax = hvpapp.plot(name, "paper")

    def titles():
        return [text.get_text() for text in ax.figure.findobj(Text) if "all LECs zero" in text.get_text()]

    assert titles()
    drop_titles(ax.figure)
    assert titles() == []


def test_a_window_keeps_its_colour():
    def colours(name, config):
        return {line.get_label(): line.get_color() for line in hvpapp.plot(name, config).lines}

    seen = [colours("windows", "physical"), colours("windows_mass", "physical")]
    seen.append(colours("windows", {"order": "resummed", "windows": {"tail": {"t0": "2 fm"}, "LD": None}}))
    assert len({(each["LD"], each["tail"]) for each in seen}) == 1
    assert seen[0]["LD"] != seen[0]["tail"]


def test_a_run_computes_each_thing_once(monkeypatch):
    calls = []
    monkeypatch.setattr(
        curves, "by_order", lambda *x, real=curves.by_order: calls.append(x[1].name) or real(*x)
    )
    run = Run(open_config("physical"))
    RunReport(run).csv_files()
    render("r_ratio", run)
    render("correlator", run)
    assert sorted(calls) == ["correlator", "form_factor_squared", "pi_hat", "r_ratio"]


def test_pade_beats_taylor_beyond_the_radius_of_convergence():
    table = Run(open_config("resummed"))[curves.approximated]
    assert relative(table["Pade 3/3"][-1], table["Pi hat"][-1]) < 0.01
    assert relative(table["Taylor 6"][-1], table["Pi hat"][-1]) > 1


@pytest.mark.parametrize("name", ["windows", "budget", "pi_hat", "four_pion"])
def test_no_label_is_cut_off(name):
    picture = pyplot.imread(io.BytesIO(render(name, Run(open_config("heavy")))[f"{name}.png"]))
    assert (picture[[0, -1]] == 1).all()
    assert (picture[:, [0, -1]] == 1).all()
