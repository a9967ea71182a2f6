"""The tables for a paper, read back cell by cell, and compiled."""

import json
import math
import re
import shutil
import subprocess

import numpy as np
import pytest

import hvpapp
from tests.support import neutral_pion


def read_tables(text):
    """For each float its caption, and its rows: their cells by heading, with their notes under "notes"."""
    tables = []
    text = re.sub(r"\\kern[\d.]+em|\\quad ", "", text)
    for table in text.split(r"\begin{table}")[1:]:
        lines = [
            re.split(r"(?<!\\)&", line.removesuffix(r"\\"))
            for line in table.splitlines()
            if line.endswith(r"\\")
        ]
        headings, *body = ([cell.strip() for cell in line] for line in lines)
        notes = dict(re.findall(r"^ *\((\w+)\) (.*)\\par$", table, re.MULTILINE))
        general = re.findall(r"^ *([^( ].*)\.\\par$", table, re.MULTILINE)
        rows = []
        for cells in body:
            cells[0], _, letters = cells[0].partition(r"\,$^{\mathrm{")
            own = [notes[letter] for letter in re.findall(r"\w+", letters)]
            rows.append(
                dict(zip(headings, cells, strict=True))
                | {"notes": " ".join(x[0].lower() + x[1:] for x in (*own, *general))}
            )
        tables.append((re.search(r"\\caption\{(.*)\}", table)[1], rows))
    return tables


def value_and_error(cell):
    figures, error, power = re.fullmatch(
        r"\$(-?[\d.]+)(?:\(([\d.]+)\))?(?:\\times10\^\{(-?\d+)\})?\$", cell
    ).groups()
    scale = 10.0 ** int(power or 0)
    last_digit = 10.0 ** -len(figures.partition(".")[2])
    if error is None:
        return float(figures) * scale, None
    return float(figures) * scale, float(error) * scale * (1 if "." in error else last_digit)


def assert_holds(cell, result, unit=1e-10):
    value, error = value_and_error(cell)
    known_error = math.hypot(result.error, result.truncation_error or 0, result.numerical_error)
    assert value * unit == pytest.approx(result.value, rel=1e-7, abs=0.06 * known_error)
    assert (error or 0) * unit == pytest.approx(known_error, rel=0.06, abs=0)


@pytest.mark.parametrize("config", ["physical", "resummed"])
def test_every_quotable_number_and_every_message_reaches_the_table(cli, tmp_path, config):
    cli("run", config, "--latex", "--no-plots", "--all", "--set", "a_mu={low: {q2_max: 0.1 GeV^2}}")
    tables = read_tables((tmp_path / "results/results.tex").read_text())
    results = [x for x in hvpapp.read_results(tmp_path / "results").values() if x.status != "beyond"]
    rows = [{} for _ in results]
    for caption, part in tables:
        if caption.startswith("Hadronic"):
            rows = [row | more for row, more in zip(rows, part, strict=True)]
    for row, result in zip(rows, results, strict=True):
        unit = 1e-10 if "10^{-10}" in row["Quantity"] else 1
        assert_holds(row["Result"], result, unit)
        if "NNLO" in result.orders:
            term = value_and_error(row["NNLO"])[0]
            assert term * unit == pytest.approx(result.orders["NNLO"], rel=1e-3, abs=0)
        assert ("leaves out the truncation" in row["notes"]) == (result.total is None)
        for warning in result.warnings:
            assert re.match(r"[a-zA-Z ,:-]*", warning)[0] in row["notes"]


def test_what_must_not_be_quoted_is_left_out(cli, tmp_path, model):
    cli("run", "physical", "--latex", "--no-plots")
    text = (tmp_path / "results/results.tex").read_text()
    (_, series), (_, four_pions), (caption, resummed) = read_tables(text)
    assert [list(row)[:2] for row in four_pions] == [["Quantity", "Result"]] * 2
    assert "1006" not in text
    assert len(series) == 6
    assert caption.startswith("Where the series fails")
    assert series[2]["Quantity"] == r"$a_\mu$ ($\sqrt{s}$ $<$ 0.4 GeV) [$10^{-10}$]"
    assert_holds(resummed[1]["Result"], model.window("W", order="resummed"))
    ((_, (row,)),) = read_tables(cli("amu", "--window", "W", "--latex").stdout)
    assert row["Result"] == "---"
    assert "not quoted" in row["notes"]


def test_the_caption_and_the_names(cli):
    changes = ["normalisation=light-connected", "lepton=tau", "mass=139.57MeV", "windows={a_50%: {t0: 3 fm}}"]
    text = cli("amu", "--window", "a_50%", "--latex", *(f"--set={change}" for change in changes)).stdout
    assert r"$M_\pi$ = 139.57 MeV, $F_\pi$ = 92.2 MeV, light-connected, $m_\ell$ = 1777 MeV" in text
    assert read_tables(text)[0][1][0]["Quantity"].startswith(r"$a_\tau$ (a 50\%)")


def test_a_row_for_each_ensemble(cli, tmp_path):
    cli("example")
    cli("run", "example/ensembles.yaml", "--latex", "--no-plots")
    text = (tmp_path / "results/results.tex").read_text()
    results = hvpapp.read_results(tmp_path / "results")
    (_, limit), (_, sizes), *parts = read_tables(text)
    assert_holds(limit[0][r"$a_\mu^\mathrm{W}$"], results["continuum.W"])
    assert limit[-1][""] == "extrapolation"
    assert sizes[4][r"$M_\pi$ [MeV]"] == "$149.8$"
    for part, (_, rows) in zip(("measured", "volume", "mass", "corrected"), parts, strict=True):
        for row in rows:
            assert_holds(row[r"$a_\mu^\mathrm{LD}$"], results[f"ensemble.{row['Ensemble']}.{part}.LD"])
    assert_compiles(text, tmp_path)


def test_a_row_for_each_piece(cli, tmp_path, total):
    cli("run", "total", "--latex", "--no-plots")
    text = (tmp_path / "results/results.tex").read_text()
    *pieces, whole = read_tables(text)[0][1]
    values = [value_and_error(row[r"$a_\mu$ [$10^{-10}$]"])[0] for row in pieces]
    assert values == pytest.approx(1e10 * np.array(list(total.a_mu().orders.values())), rel=2e-3)
    assert "no independent determination" in whole["notes"]
    assert_compiles(text, tmp_path)


def test_the_methods_of_volume(cli, tmp_path, model):
    text = cli("volume", "--L", "6fm", "--window", "W", "--latex").stdout
    (row,) = read_tables(text)[1][1]
    assert_holds(row["H--P"], model.box(6).window("W", "hansen-patella"))
    assert row["N$^3$LO"] == "---"
    assert "a dash" in row["notes"]
    assert_compiles(text, tmp_path)


@neutral_pion
def test_a_fit(cli, tmp_path, resummed):
    energy = np.linspace(0.4, 0.95, 30)
    sigma = resummed.replace(rho_mass=0.77).cross_section(energy**2)
    np.savetxt(
        tmp_path / "sigma.txt", np.transpose([energy, sigma, 0.01 * sigma]), header="E[GeV] sigma[nb] err"
    )
    data = "data={mine: {file: sigma.txt, observable: cross_section}}"
    cli(
        "fit",
        "resummed",
        "--set",
        data,
        "--free",
        "rho_mass,rho_width",
        "--no-priors",
        "--no-plots",
        "--latex",
    )
    text = (tmp_path / "fit/fit.tex").read_text()
    (_, (mass, width)), (_, (share,)) = read_tables(text)
    covariance = np.array(json.loads((tmp_path / "fit/fit.json").read_text())["covariance"])
    assert value_and_error(mass["Fitted"]) == pytest.approx((0.77, covariance[0, 0] ** 0.5), rel=0.05)
    correlation = covariance[0, 1] / np.sqrt(covariance.diagonal().prod())
    assert width[r"$M_\rho$"] == f"${correlation:.2f}$"
    assert share["Points"] == "$30$"
    assert_compiles(text, tmp_path)


def test_long_and_wide_tables_go_on_in_further_floats(cli, tmp_path):
    names = ["[a very long name of an ensemble, with $ & % # _ ^ ~ \\ in it]", *(f"E{n}" for n in range(44))]
    windows = {f"a rather long name for window {n}": {"t0": f"{n} fm"} for n in (1, 2, 3)}
    (tmp_path / "many.yaml").write_text(
        json.dumps({"windows": windows, "ensembles": {name: {"L": "6 fm"} for name in names}})
    )
    cli("run", "many.yaml", "--latex", "--no-plots")
    text = (tmp_path / "results/results.tex").read_text()
    tables = read_tables(text)
    cells = [row[key] for _, rows in tables for row in rows for key in row if key.startswith(r"$a_\mu$")]
    assert len(cells) == 45 * 4 * 2
    assert max(len(rows) for _, rows in tables) < 46
    assert_compiles(text, tmp_path)


def assert_compiles(text, folder):
    if shutil.which("pdflatex"):
        (folder / "paper.tex").write_text(
            r"\documentclass{article}\textwidth=6.5in\textheight=9in"
            rf"\begin{{document}}{text}\end{{document}}"
        )
        command = ["pdflatex", "-interaction=nonstopmode", "paper.tex"]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
        assert done.returncode == 0
        assert re.findall("Overfull.*|Float too large.*", done.stdout) == []
