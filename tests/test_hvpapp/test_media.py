"""Tables are described once: a fourth medium renders them all, and the three agree."""

import csv
import importlib
import json
import os
import pkgutil
import re
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
import yaml
from typer.testing import CliRunner

import hvpapp
from hvpapp import commands
from hvpapp.cli import app
from hvpapp.output.media import terminal
from hvpapp.output.standing import in_words_and_colour
from hvpapp.output.table import Media, Quoted, Rounded, Words, tables_among
from tests.test_hvpapp.test_compilation import generated


def as_markdown(table):
    def text(cell):
        match cell:
            case Quoted():
                return in_words_and_colour(cell).text
            case Words() | Rounded():
                return cell.text
            case str() | float() | int():
                return str(cell)
        assert cell is None
        return ""

    table = table.seen_in(
        Media.TERMINAL if table.is_for_terminal else Media.FILE if table.file else Media.PAPER
    )
    rows = [
        [column.heading for column in table.columns],
        *(map(text, table.cells_of(row)) for row in table.rows),
    ]
    return ["|".join(row) for row in rows] + [note.message.text for note in table.notes]


@pytest.fixture
def compilation(tmp_path):
    config = generated(tmp_path, np.random.default_rng(1))
    config["spectrum"]["quarks"] = {"flavours": 3, "sqrt_s_min": "1.8 GeV"}
    (tmp_path / "c.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    return config


@pytest.mark.filterwarnings("ignore::hvpapp.InputWarning")
def test_a_fourth_medium_renders_every_table(monkeypatch, tmp_path, compilation):
    monkeypatch.chdir(tmp_path)
    shown = []
    # Each command must be loaded with the real renderer, so that it gets that back afterwards.
    for command in pkgutil.iter_modules(commands.__path__):
        importlib.import_module(f"hvpapp.commands.{command.name}")
    for module in [x for name, x in sys.modules.items() if name.startswith("hvpapp.")]:
        if vars(module).get("show") is terminal.show and module is not terminal:
            monkeypatch.setattr(module, "show", lambda *blocks: shown.extend(blocks))
    monkeypatch.setattr(terminal, "show", lambda *blocks: shown.extend(blocks))
    for command in (
        "run --all --no-plots",
        "run total --no-plots",
        "run c.yaml --all --no-plots",
        "example",
        "run example/ensembles.yaml --all --no-plots",
        "amu total",
        "volume --L 6fm",
        "scan l6 -2 -1.9 --steps 2 --no-plots",
        "amplitude 5",
        "spectral 5",
    ):
        assert CliRunner().invoke(app, command.split()).exit_code == 0, command
    tables = tables_among(shown)
    assert len(tables) > 50
    lines = [line for table in tables for line in as_markdown(table)]
    for number in ("-3.64(54)", "698.90", "21.0(1.2)"):
        assert any(number in line for line in lines), number


def test_the_media_agree_on_a_compilation(cli, tmp_path, compilation):
    compilation["spectrum"]["piece3"]["factor"] = 1.5
    (tmp_path / "c.yaml").write_text(yaml.safe_dump(compilation, sort_keys=False))
    printed = cli("run", "c.yaml", "--no-plots", "--latex").stdout
    document = json.loads((tmp_path / "results/results.json").read_text())
    rows = {
        x["name"]: x
        for x in csv.DictReader((tmp_path / "results/tables/channels.csv").read_text().splitlines())
    }
    channels = document["channels"]
    assert list(rows) == list(channels)
    assert (float(rows["5pi"]["factor"]), channels["5pi"]["factor"]) == (1.5, 1.5)
    assert "5pi × 1.5" in printed
    assert r"$\times$ 1.5" in (tmp_path / "results/results.tex").read_text()
    for name, row in rows.items():
        window = channels[name]["windows"]["W"]
        assert float(row["a_mu"]) == pytest.approx(channels[name]["a_mu"]["value"], rel=1e-12, abs=0)
        assert float(row["window.W error"]) == pytest.approx(window["known_error"], rel=1e-12, abs=0)
    assert window["known_error"] > 1.001 * window["error"]

    *own, measured, quarks, whole = (x["a_mu"]["value"] for x in channels.values())
    assert [measured, whole] == pytest.approx([sum(own), sum(own) + quarks], rel=1e-9, abs=0)


def test_another_lepton_heads_its_own_anomaly(cli, tmp_path, compilation):
    (tmp_path / "c.yaml").write_text(yaml.safe_dump(compilation | {"lepton": "electron"}))
    printed = cli("run", "c.yaml", "--no-plots", "--latex").stdout
    latex = (tmp_path / "results/results.tex").read_text()
    assert "a_e at leading order in QED, by channel" in printed
    assert "a_μ [" not in printed
    assert r"$a_e$ [$10^{-10}$]" in latex
    assert not re.search(r"a_\\mu", latex)
    assert r"a_\tau" in hvpapp.plot("a_mu_cutoff", {"lepton": "tau"}).get_ylabel()


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal")
@pytest.mark.parametrize("delay", [0.0, 0.05, 0.2, 0.4])
def test_ctrl_c_during_the_imports_is_quiet(tmp_path, delay):
    code = (
        "from hvpapp.__main__ import main; import signal; "
        "signal.signal(signal.SIGINT, signal.default_int_handler); print(flush=True); main()"
    )
    process = subprocess.Popen(
        [sys.executable, "-c", code, "check"], cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE
    )
    process.stdout.readline()
    time.sleep(0.01 + delay)
    os.kill(process.pid, signal.SIGINT)
    assert b"Traceback" not in process.communicate()[1]
    assert process.returncode == 130
