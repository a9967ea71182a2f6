"""What the terminal shows: its width, its order, its words and its colour."""

import json
import re

import pytest

import hvpapp
from hvpapp.base.messages import Message
from hvpapp.output.media import terminal
from hvpapp.output.standing import figures, lines_of_notes
from hvpapp.output.table import Note, Table

LONG = "a window with a very long name, which goes on for all of eighty characters, or so"[:80]


def rows(printed):
    return {line.split()[0]: line.split()[1:] for line in printed.splitlines() if line.strip()}


@pytest.mark.parametrize(
    "words",
    [
        ["run", "physical", "--no-plots", "--all", "--set", f"windows={{'{LONG}': {{t0: 3 fm}}}}"],
        ["run", "total", "--no-plots"],
        ["run", "lattice", "--no-plots"],
        ["volume", "lattice"],
        ["scan", "pion.mass", "135MeV", "140MeV", "--steps", "2", "--no-plots", "--all"],
        ["integrals", "2+3i", "--digits", "40", "--poles"],
        *([command, "--help"] for command in ("run", "amu", "volume", "fit", "scan", "plot", "integrals")),
    ],
    ids=lambda words: " ".join(words[:2]),
)
def test_every_command_fits_80_columns_and_needs_no_legend(cli, words):
    printed = cli(*words).stdout
    assert max(map(len, printed.splitlines())) <= 80
    assert not re.search(r"\(0\)|\)\*|…|\x1b", printed)


def test_a_wide_table_is_split_between_its_columns(capsys):
    table = Table.plain("name", *(f"column{n}" for n in range(12)))
    numbers = [f"{n}.23456789(12)" for n in range(12)]
    table.add_row("row", *numbers)
    terminal.show(table)
    lines = [line.split() for line in capsys.readouterr().out.splitlines() if line.startswith("row")]
    assert len(lines) == 3
    assert [cell for line in lines for cell in line[1:]] == numbers


def test_the_first_impression(cli, tmp_path, model):
    printed = cli("run", "physical", "--no-plots").stdout
    assert printed.startswith("Predictions")
    assert not re.search("Not predictions|do not quote", printed)
    resummed = model.window("W", order="resummed")
    assert rows(printed)["window.W"] == ["[1e-10]", f"{1e10 * resummed.total}"]
    assert "Pi1" not in rows(printed)
    assert "--all: Pi1, Pi2, a_mu.low_q2" in printed
    document = json.loads((tmp_path / "results/results.json").read_text())
    assert document["resummed"]["window.W"]["value"] == pytest.approx(resummed.value, rel=1e-12, abs=0)

    everything = cli("run", "physical", "--no-plots", "--all").stdout
    assert document["results"].keys() <= rows(everything).keys()
    assert "1006(239)" in everything


@pytest.mark.parametrize(
    ("words", "shown"),
    [(["paper"], "Pi3"), (["matched"], "a_mu.low_q2"), (["--set", "order=NLO"], "window.tail")],
)
def test_what_a_config_is_for_is_not_folded(cli, words, shown):
    assert shown in rows(cli("run", *words, "--no-plots").stdout)


def test_the_model_stands_in_only_where_it_holds(cli):
    cuts = "a_mu={near: {sqrt_s_max: 0.9 GeV}, far: {sqrt_s_max: 3 GeV}}"
    printed = cli("run", "--set", cuts, "--no-plots").stdout
    assert "a_mu.near" in rows(printed)
    assert "a_mu.far" not in rows(printed)
    assert "a_mu.far" in printed


def test_ensembles_come_first_and_the_defaults_stay_away(cli):
    boxes = "ensembles={a: {L: 4 fm}, b: {L: 4 fm, T: 8 fm}}"
    printed = cli("run", "--set", boxes, "--no-plots").stdout
    assert printed.startswith("The ensembles")
    assert "a_mu.threshold" not in printed
    assert "Pi3" in rows(cli("run", "--set", boxes, "--set", "moments=3", "--no-plots").stdout)


def test_a_note_stands_once_with_those_that_it_concerns():
    said = [*((name, "x") for name in "abcd"), *((name, "y") for name in "abc"), ("a", "z"), ("a", "z")]
    assert lines_of_notes([Note(name, Message(text)) for name, text in said], list("abcd")) == [
        "  all but d: y",
        "  a: z",
        "  all: x",
    ]


@pytest.mark.parametrize(
    ("value", "text"), [(241.3, "240"), (0.01234, "0.012"), (-3.21e-7, "-3.2e-7"), (-0.0, "0")]
)
def test_short_numbers(value, text):
    assert figures(value, 1, 2) == text


def test_a_terminal_gets_colour(cli):
    assert (
        "\x1b[1;32mPredictions"
        in cli("amu", "--window", "tail", env={"FORCE_COLOR": "1", "TERM": "xterm"}).stdout
    )


@pytest.mark.parametrize(
    "words",
    [
        ["pion.mass", "135,170,150MeV"],
        ["resummed", "pion.mass", "135MeV", "170", "MeV", "0.15GeV"],
        ["pion.mass", "135MeV,", "170MeV,", "150MeV"],
        ["resummed", "pion.mass", "[1.35e2, 170, 1.5e2 MeV]"],
    ],
)
def test_scan_takes_a_list(cli, resummed, words):
    printed = rows(cli("scan", *words, "--set", "order=resummed", "--only", "window.w", "--no-plots").stdout)
    assert [key for key in printed if key.startswith("0.")] == ["0.135", "0.17", "0.15"]
    assert printed["0.17"] == [f"{1e10 * resummed.replace(mass=0.17).window('W').total}"]


def test_scan_takes_an_input_of_a_piece_by_its_name(cli):
    printed = rows(
        cli("scan", "total", "J_psi.width_ee", "5.28keV,10keV", "--only", "a_mu.total", "--no-plots").stdout
    )
    assert printed["5.28e-06"] == ["699(10)"]
    assert printed["1e-05"] == ["704(10)"]


def test_a_list_refuses_steps_and_repeats(cli):
    assert "not with a list" in cli("scan", "l6", "-1,-2", "--steps", "3", code=2).stderr
    assert "must be different" in cli("scan", "l6", "-1", "-2", "-1", code=2).stderr


def test_window_names_match_in_any_case(cli, model, total):
    assert model.window("Tail").value == model.window("tail").value
    assert total.window("sd").value == total.window("SD").value
    assert model.box(6).window("w2").value == model.box(6).window("W2").value
    assert hvpapp.load({"windows": {"w": None}}).window("W").value == model.window("W").value
    both = hvpapp.load({"windows": {"x": {"t0": "3 fm"}, "X": {"t0": "4 fm"}}})
    assert both.window("x").value > 2 * both.window("X").value
    assert "window.LD" in rows(cli("amu", "resummed", "--window", "ld").stdout)
    assert "0.56(19)" in cli("volume", "--L", "6.272fm", "--window", "w").stdout


@pytest.mark.parametrize(("key", "advice"), [("mass", "'0.0651 /a'"), ("T", "'0.0651 a'")])
def test_a_lattice_number_without_a_unit(key, advice):
    with pytest.raises(hvpapp.InputError, match=advice):
        hvpapp.load({"ensembles": {"a": {"spacing": "0.06 fm", "L": "64 a", key: 0.0651}}})


@pytest.mark.parametrize(
    ("words", "phrases"),
    [
        (["volume", "--L", "4fm"], ["is below 3"]),
        (["run", "paper", "--no-plots"], ["every LEC is zero"]),
        (["run", "--set", "ensembles={A: {L: 4 fm}}", "--no-plots"], ["is below 3"]),
        (
            ["run", "spectrum.yaml", "--no-plots"],
            ["count twice", "integrated as it stands", "no correlated error"],
        ),
        (["fit", "fit.yaml", "--free", "rho_mass", "--no-plots"], ["does not describe these data"]),
    ],
)
def test_each_message_reaches_the_terminal_once(cli, tmp_path, words, phrases):
    (tmp_path / "F.csv").write_text("E [GeV],|F|^2,error\n0.6,8,0.01\n0.7,25,0.01\n0.8,28,0.01\n")
    data = "pion: {mass: 139.57 MeV}\ndata: {F: {file: F.csv, observable: form_factor_squared}}\n"
    (tmp_path / "fit.yaml").write_text(data + "order: resummed")
    (tmp_path / "spectrum.yaml").write_text(
        data + "order: spectrum\nspectrum: {a: {data: F}, b: {order: resummed}}"
    )
    done = cli(*words)
    printed = " ".join((done.stdout + done.stderr).split())
    assert [printed.count(phrase) for phrase in phrases] == [1] * len(phrases)
