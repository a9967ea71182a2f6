"""Figures, from Python and as files."""

import csv
import io

import numpy as np
import pytest
from matplotlib import pyplot, rcParams

import hvpapp
from hvpapp.analysis.run import Run
from hvpapp.config.figure_names import FIGURE_NAMES, MODEL_FIGURES
from hvpapp.config.loading import open_config
from hvpapp.figures.catalogue import render
from tests.support import relative


def columns(text):
    rows = list(csv.reader(io.StringIO(text)))
    return {name: np.array([float(x or "nan") for x in column]) for name, *column in zip(*rows, strict=True)}


@pytest.mark.parametrize("name", [name for name in FIGURE_NAMES if name != "data"])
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
    np.testing.assert_allclose(y, model.r_ratio(x**2, "NNLO"), rtol=1e-12)
    with pytest.raises(hvpapp.InputError, match="needs 6"):
        hvpapp.plot("masters", ax=ax)


def test_budget_of_a_model_with_windows_of_its_own():
    ax = hvpapp.plot("budget", hvpapp.load({"windows": {"far": {"t0": "3 fm"}}}))
    assert r"$a_\mu$ (tail)" in [label.get_text() for label in ax.get_yticklabels()]


def test_no_line_runs_through_a_pole():
    axes = hvpapp.plot("masters").ravel()
    for ax, pole in ((axes[1], 16), (axes[2], 16), (axes[5], 4)):
        for line in ax.lines[:2]:
            t, y = line.get_data()
            assert np.isnan(y[t == pole]).tolist() == [True]


def test_files_and_the_terms_of_pi_j():
    files = render(["pi_j"], Run(open_config("physical")))
    assert (files["pi_j.png"][:4], files["pi_j.pdf"][:4]) == (b"\x89PNG", b"%PDF")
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
    ],
)
def test_unusual_configs_still_draw(changes):
    names = [name for name in MODEL_FIGURES if name != "data"]
    run = Run(open_config("physical", changes))
    assert (len(render(names, run)), run.failures) == (3 * len(names), {})
