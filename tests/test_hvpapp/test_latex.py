"""The table for a paper, read back cell by cell."""

import math
import re

import pytest

import hvpapp


def read_table(text):
    """Cells by row and heading, and notes by letter."""
    rows = [line.strip().removesuffix(r"\\").split("&") for line in text.splitlines() if line.endswith(r"\\")]
    headings, *body = ([cell.strip() for cell in row] for row in rows)
    notes = dict(re.findall(r"^ *\((\w+)\) (.*)\\par$", text, re.MULTILINE))
    return [dict(zip(headings, row, strict=True)) for row in body], notes


def value_and_error(cell):
    figures, error, power = re.fullmatch(
        r"\$(-?[\d.]+)(?:\(([\d.]+)\))?(?:\\times10\^\{(-?\d+)\})?\$", cell
    ).groups()
    scale = 10.0 ** int(power or 0)
    last_digit = 10.0 ** -len(figures.partition(".")[2])
    if error is None:
        return float(figures) * scale, None
    return float(figures) * scale, float(error) * scale * (1 if "." in error else last_digit)


@pytest.mark.parametrize("config", ["physical", "resummed", "lattice"])
def test_every_number_and_every_caveat_reaches_the_table(cli, tmp_path, config):
    cli("run", config, "--latex", "--no-plots", "--set", "moments=9")
    rows, notes = read_table((tmp_path / "results/results.tex").read_text())
    results = hvpapp.read_results(tmp_path / "results")
    for row, result in zip(rows, results.values(), strict=True):
        unit = 1e-10 if row["Unit"] == "$10^{-10}$" else 1
        value, error = value_and_error(row["Result"])
        assert value * unit == pytest.approx(result.value, rel=1e-7, abs=0.06 * error * unit)
        known_error = math.hypot(result.error, result.truncation_error or 0, result.numerical_error)
        assert error * unit == pytest.approx(known_error, rel=0.06, abs=1e-8 * abs(result.value))
        if "NNLO" in result.orders:
            term = value_and_error(row["NNLO"])[0]
            assert term * unit == pytest.approx(result.orders["NNLO"], rel=1e-3, abs=0)

        note = notes[row["Note"]] if row["Note"] else ""
        assert ("leaves out the truncation" in note) == (result.total is None)
        assert note.startswith("outside the range of the theory") == (result.status == "beyond")
        for warning in result.warnings:
            plain_start = re.match(r"[a-zA-Z ,:-]*", warning)[0]
            assert (plain_start in note) != warning.startswith("to go further")


def test_the_caption_and_the_names(cli):
    changes = ["normalisation=light-connected", "lepton=tau", "mass=139.57MeV", "windows={a_50%: {t0: 3 fm}}"]
    text = cli("amu", "--window", "a_50%", "--latex", *(f"--set={change}" for change in changes)).stdout
    assert r"$M_\pi$ = 139.57 MeV, $F_\pi$ = 92.2 MeV, light-connected, $m_\ell$ = 1777 MeV" in text
    assert read_table(text)[0][0]["Quantity"] == r"$a_\mu$ (a 50\%)"
