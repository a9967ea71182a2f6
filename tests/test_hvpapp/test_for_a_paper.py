"""Tables and figures that fit a page as they are, and the example of a compilation."""

import csv
import re

import matplotlib.pyplot as plt
import numpy as np
import pytest
import yaml
from matplotlib.image import imread

import hvpapp
from hvpapp.analysis.examples import compilation
from hvpapp.base.messages import Message
from hvpapp.output.folder import write_folder
from hvpapp.output.media.latex import document
from hvpapp.output.reports.data import pull_cell
from hvpapp.output.standing import for_a_reader
from hvpapp.output.table import Column, Rounded, Table
from tests.test_hvpapp.test_latex import read_tables


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compilation")
    write_folder(folder, compilation.files(), "example")
    return folder / compilation.CONFIG


@pytest.fixture(autouse=True)
def _close_the_figures():
    yield
    plt.close("all")


def test_the_example_of_a_compilation_meets_its_truth(cli, tmp_path):
    assert "generated tables of 11 channels" in cli("example", "--compilation").stdout
    done = cli("run", "example/compilation.yaml", "--no-plots")
    assert "warning" not in done.stderr
    assert "What is missing" not in done.stdout
    rows = {
        x["name"]: x
        for x in csv.DictReader((tmp_path / "results/tables/channels.csv").read_text().splitlines())
    }
    for channel, truth in compilation.truth().items():
        assert abs(float(rows[channel]["a_mu"]) - truth) < 2.5 * float(rows[channel]["error"])
    assert "only one of" in cli("example", "--compilation", "--all-flavours", code=2).stderr


def test_the_three_loops_stand_in_the_first_table_with_all_symbols_defined(cli, tmp_path):
    cli("run", "physical", "--all", "--latex", "--no-plots")
    (caption, rows), *others = read_tables((tmp_path / "results/results.tex").read_text())
    assert "N$^3$LO" in rows[0]
    assert "coefficient of $Q^{2n}$" in caption
    assert "tail (from 2.8 fm)" in caption
    assert not any("continued" in text for text, _ in others)


def test_the_anomaly_and_the_z_as_papers_have_them(cli, tmp_path):
    cli("run", "total", "--latex", "--no-plots")
    text = (tmp_path / "results/results.tex").read_text()
    assert r"$116\,592\,033(62)$" in text
    assert r"\Delta\alpha(M_Z^2)" in text


def test_decimal_points_line_up_and_no_column_is_left_alone():
    table = Table([Column(x) for x in ("name", *"abcdefghi")], caption="Numbers.")
    for name, text in (("one", "1234.5(1.2)"), ("two", "-0.0123(45)")):
        table.add_row(name, *[Rounded(text)] * 9)
    text = document([table])
    assert r"$1234.5(1.2)$\kern1.22em" in text
    assert r"\kern0.72em$-0.0123(45)$" in text
    assert [len(rows[0]) - 2 for _, rows in read_tables(text)] == [5, 4]


def test_a_note_has_no_keys_and_a_pull_no_negative_zero():
    assert for_a_reader(Message("my_table has no a_μ; give its `covariance`")) == "my table has no a_μ"
    assert [pull_cell(x, "σ").text for x in (-0.04, -0.06)] == ["0.0σ", "-0.1σ"]


def test_one_panel_has_the_size_of_a_column(cli, tmp_path, example):
    cli("plot", "channels", "--config", example, "--panel", "K-K+")
    assert imread(tmp_path / "figures/channels.png").shape[1] / 180 == pytest.approx(3.4, abs=0.01)
    rows = csv.DictReader((tmp_path / "figures/channels.csv").read_text().splitlines())
    assert {row["channel"] for row in rows} == {"K+K-"}
    assert (
        "unknown panel 'KK'" in cli("plot", "channels", "--config", example, "--panel", "KK", code=2).stderr
    )
    assert "--panel is for the figures" in cli("plot", "r_ratio", "--panel", "a", code=2).stderr


def test_a_figure_says_what_it_leaves_out_and_fills_the_axes_that_it_gets(example):
    figure, axes = plt.subplots(2)
    hvpapp.plot("channels", example, axes)
    assert [ax.get_title("left") for ax in axes] == [r"$\pi^+\pi^-$", r"$\pi^+\pi^-\pi^0$"]
    assert figure.get_supxlabel().startswith("Not shown: 2pi+2pi-, pi+pi-2pi0, K+K-")


def test_every_channel_and_peak_has_a_panel_and_a_table_its_one_mark(example):
    def marks(figure):
        lines = {x.get_label(): x.lines[0] for ax in figure.axes for x in ax.containers}
        return {name: (line.get_color(), line.get_marker()) for name, line in lines.items()}

    figure = hvpapp.plot("experiments", example).figure
    assert figure.get_size_inches()[1] <= 8.5
    (at_the_phi,) = (ax for ax in figure.axes if ax.get_title("left") == r"$K^+K^-$ at the $\phi$")
    # Against the steps of the bins, a scan would scatter by over 20 %.
    assert np.abs(at_the_phi.containers[1].lines[0].get_ydata() - 1).max() < 0.12
    in_channels = marks(hvpapp.plot("channels", example)[0].figure)
    assert marks(figure).items() <= in_channels.items()
    assert in_channels["ISR_KK"] != in_channels["scan_KK"]


def test_the_a_mu_of_tables_show_each_tension(example):
    config = yaml.safe_load(example.read_text())
    for entry in config["data"].values():
        entry["file"] = example.parent / entry["file"]
    rows = np.loadtxt(example.parent / "scan_KK.csv", delimiter=",", skiprows=2)
    np.savetxt(example.parent / "high.csv", rows * [1, 1.1, 1], header="E[GeV] sigma[nb] error")
    config["data"]["scan_KK"]["file"] = example.parent / "high.csv"
    ax = hvpapp.plot("data_a_mu", config)
    (row,) = (n for n, x in enumerate(ax.get_yticklabels()) if "scan_KK" in x.get_text())
    assert ax.containers[row].lines[0].get_xdata()[0] == pytest.approx(-10, abs=3)
    said = re.search(r"disagree by ([\d.]+)σ", " ".join(hvpapp.load(config).a_mu().warnings))[1]
    assert ax.texts[row].get_text().startswith(f"$-{said}")


def test_a_name_that_the_font_lacks_gets_a_warning():
    hvpapp.plot("windows", {"order": "resummed", "windows": {"окно": {"t0": "1 fm"}}})
    with pytest.warns(hvpapp.InputWarning, match="font lacks 窓"):
        hvpapp.plot("windows", {"order": "resummed", "windows": {"窓": {"t0": "1 fm"}}})


@pytest.mark.parametrize(
    ("words", "note"),
    [
        ("amu --q2-max 0.1GeV^2", "Rests on contact terms"),
        ("amu --q2-max 0.1GeV^2", "The error leaves out the truncation of the series"),
        ("amu total", "From a model"),
        ("volume --L 6fm --window W", "For NLO, the truncation of the series cannot be estimated"),
    ],
)
def test_a_table_says_what_no_heading_does(cli, words, note):
    below = cli(*words.split(), "--latex").stdout.partition(r"\end{tabular}")[2]
    assert note in below
