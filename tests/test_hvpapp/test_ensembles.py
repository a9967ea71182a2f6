"""Ensembles in a config, and the command `volume`."""

import csv
import json

import gvar
import numpy as np
import pytest

import hvpapp
from hvpapp.analysis.configs.loading import open_config
from hvpapp.analysis.configs.result_keys import by_name
from hvpapp.analysis.runs.run import Run
from hvpapp.observables.common.constants import HBAR_C
from tests.support import VOLUME, relative

# The correlators here are made up, and come as a mean with errors.
pytestmark = pytest.mark.filterwarnings("ignore:.*(lost the correlation|that of a usual)")
BARE = {"moments": 0, "a_mu": {}, "delta_alpha": {}, "windows": {"W": None}}
FINE = {"spacing": "0.0635(5) fm", "mass": "0.0651(3) /a", "L": "64 a", "T": "128 a"}


def results_of(**ensembles):
    run = Run(open_config(BARE | {"ensembles": ensembles}))
    return {
        name.removeprefix("ensemble."): result for name, result in by_name(run.results).items()
    }, run.failures


def test_the_methods_side_by_side(cli):
    printed = cli("volume", "--L", "6.272fm").stdout
    assert all(
        text in printed
        for text in (" 12.37 ", " 4.19 ", " 1.49 ", "18.44(97)", "infinite volume minus box", "derived here")
    )
    document = json.loads(cli("volume", "--L", "6.272fm", "--T", "9.408fm", "--window", "W", "--json").stdout)
    values = {
        method: entry["orders"][method] for method, entry in document["box"]["corrections"]["W"].items()
    }
    assert values == pytest.approx(VOLUME["cases"][1]["windows"]["W"], rel=1e-10, abs=0)


def test_a_method_that_cannot_be_used_leaves_the_others(cli):
    printed = cli("volume", "--L", "2fm", "--set", "mass=500MeV", "--set", "decay_constant=110MeV").stdout
    assert printed.count("cannot be used: the ρ is bound") == 1
    assert "\nN3LO term" in printed
    assert "luscher and hansen-patella cannot be used" in cli("volume", "lattice", "--window", "a_mu").stdout


def test_the_bundled_config(cli, tmp_path):
    assert "20.0(1.1)" in cli("run", "lattice", "--no-plots").stdout
    results = hvpapp.read_results(tmp_path / "results")
    assert gvar.corr(results["ensemble.fine.volume.W"].gvar, results["ensemble.fine.volume.LD"].gvar) > 0.5
    rows = list(csv.DictReader((tmp_path / "results/tables/ensembles.csv").read_text().splitlines()))
    assert len(rows) == 20
    assert float(rows[0]["volume"]) == pytest.approx(
        results["ensemble.physical_box.volume.a_mu"].value, rel=1e-12, abs=0
    )
    cli("run", "results/config.yaml", "--no-plots", "--out", "again")
    assert (tmp_path / "again/results.json").read_text() == (tmp_path / "results/results.json").read_text()


def test_scan_takes_the_side(cli):
    printed = cli("scan", "L", "6.272fm", "8fm", "--steps", "2", "--only", "ensemble.box.volume.a_mu").stdout
    assert "18.44(97)" in printed
    assert (
        "fine.volume"
        in cli(
            "scan", "lattice", "ensembles.fine.L", "48", "a", "64", "a", "--steps", "2", "--no-plots"
        ).stdout
    )


def test_lattice_units_and_their_budget(model):
    results, spacing, mass = (
        results_of(a=FINE, b=FINE | {"L": "96 a"})[0],
        gvar.gvar(0.0635, 0.0005),
        gvar.gvar(0.0651, 0.0003),
    )
    own = model.replace(mass=mass * HBAR_C / spacing, decay_constant="chiral")
    expected = {
        "volume": own.box(64 * spacing, 128 * spacing).window("W"),
        "mass": model.window("W", order="resummed") - own.window("W", order="resummed"),
    }
    for part, direct in expected.items():
        result = results[f"a.{part}.W"]
        assert relative([result.value, result.error], [direct.value, direct.error]) < 1e-4
        assert relative(result.value, direct.value) < 1e-12
        assert (
            relative(
                [result.budget["spacing"], result.budget["mass"]],
                [direct.gvar.partialsdev(x) for x in (spacing, mass)],
            )
            < 1e-3
        )
        assert relative(np.linalg.norm(list(result.budget.values())), result.error) < 1e-9
    # The same spacing is one measurement.
    assert (results["a.mass.W"] - results["b.mass.W"]).budget["spacing"] < 1e-9 * results["a.mass.W"].budget[
        "spacing"
    ]
    inverse = results_of(a=FINE | {"spacing": f"{HBAR_C / 0.0635!r} GeV"})[0]
    assert relative(inverse["a.volume.W"].value, results["a.volume.W"].value) < 1e-12


def test_an_ensembles_own_rho_holds_at_its_own_mass(model):
    keys = {"mass": "220 MeV", "decay_constant": "99 MeV", "L": "4 fm"}
    results, _ = results_of(
        a=keys | {"rho": {"model": "gounaris-sakurai", "mass": "780 MeV", "width": "125 MeV"}}
    )
    assert relative(results["a.volume.W"].value, VOLUME["cases"][3]["windows"]["W"]["resummed"]) < 1e-10
    by_coupling = results_of(
        a=keys | {"rho": {"mass": "780 MeV"}}, b=keys | {"rho": {"mass": "780 MeV", "coupling": 5.9994}}
    )[0]
    assert relative(by_coupling["a.mass.a_mu"].value, by_coupling["b.mass.a_mu"].value) < 1e-3
    assert by_coupling["a.mass.a_mu"].budget["rho_slope_drift"] > 0


@pytest.fixture
def correlator(tmp_path, model):
    """A periodic correlator that is the resummed one in a box, over factor × Z²."""
    m = model.replace(mass=0.2, decay_constant="chiral", order="resummed")
    x0 = 0.1 * np.arange(1, 65)
    half = (m.correlator(x0) - m.box(4.8).correlator(x0)) * (0.1 / HBAR_C) ** 3 / (0.5 * 0.9**2)
    values = np.concatenate([[1.0], half, half[-2::-1]])
    (tmp_path / "G.txt").write_text(
        "t G err\n" + "".join(f"{t} {g!r} {0.01 * abs(g)!r}\n" for t, g in enumerate(values.tolist()))
    )
    keys = {"spacing": "0.100(1) fm", "mass": "200 MeV", "L": "48 a"}
    return values, keys | {"correlator": {"file": tmp_path / "G.txt", "factor": "1/2", "Z": "0.90(1)"}}


def test_measured_and_corrected_windows(model, correlator):
    values, keys = correlator
    results, failures = results_of(a=keys)
    z, spacing = gvar.gvar(0.9, 0.01), gvar.gvar(0.1, 0.001)
    half = gvar.gvar(values[:65], 0.01 * np.abs(values[:65]))
    direct = model.lattice_window(0.5 * z**2 * half, spacing, "W", periodic=False)
    measured, corrected = results["a.measured.W"], results["a.corrected.W"]
    assert measured.status == "measured"
    assert corrected.status == "model"
    assert failures == {}
    assert relative([measured.value, measured.error], [direct.mean, direct.sdev]) < 1e-9
    assert measured.budget.keys() == {"statistics", "spacing", "Z"}
    parts = measured.gvar + results["a.volume.W"].gvar + results["a.mass.W"].gvar
    assert (corrected.gvar - parts).sdev < 1e-9 * corrected.error
    assert relative(corrected.value, model.window("W", order="resummed").value) < 1e-4


def test_a_bound_rho_leaves_the_measured_windows(correlator):
    results, failures = results_of(a=correlator[1] | {"mass": "690 MeV"})
    assert results["a.measured.a_mu"].value > 0
    assert "ρ is bound" in failures["ensemble.a.volume.W"]
    assert "ensemble.a.corrected.W" in failures


def test_a_correlator_must_fit_its_ensemble(correlator, tmp_path):
    keys = correlator[1]
    with pytest.raises(hvpapp.InputError, match=r"T is 9\.6 fm, but the correlator has 128 time slices"):
        results_of(a=keys | {"T": "96 a"})
    lines = (tmp_path / "G.txt").read_text().splitlines(keepends=True)
    (tmp_path / "G.txt").write_text("".join(lines[:30]))
    assert "ends at 2.8 fm" in results_of(a=keys)[0]["a.measured.a_mu"].warnings[-1]
    (tmp_path / "G.txt").write_text("".join(lines[:10] + lines[11:30]))
    with pytest.raises(hvpapp.InputError, match="every time slice"):
        results_of(a=keys)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"L": "2 fm"}, "ML = 1.37 is below 2"),
        ({"L": "6 fm", "T": "-9 fm"}, "T: the value must be positive"),
        ({"L": "64 a"}, "L: lattice units need a spacing"),
        ({"L": "6 fm", "rho": {"mass": "0.25 /a"}}, "rho: lattice units need a spacing"),
        ({"L": "64 /a", "spacing": "0.1 fm"}, "wrong unit"),
        ({"L": 6}, "missing unit"),
        ({"T": "6 fm"}, "give the side"),
        ({"L": "6 fm", "tastes": ["100 MeV"] * 4}, "lighter than the pion"),
        ({"L": "6 fm", "tastes": ["200 MeV"]}, "four masses"),
        ({"L": "6 fm", "correlator": {"file": "G.txt"}}, "need a spacing"),
    ],
)
def test_refusals(keys, cause):
    with pytest.raises(hvpapp.InputError, match=rf"ensembles\.a.*{cause}"):
        results_of(a=keys)


def write_correlator(path, times, values):
    np.savetxt(path, np.transpose([times, values, 0.01 * np.abs(values)]), header="t G err")


@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize(("last", "T", "summed"), [(30, None, 30), (47, "48 a", 24), (20, "48 a", 20)])
def test_an_open_correlator_is_summed_up_to_its_end_or_half_of_t(model, tmp_path, first, last, T, summed):
    t = np.arange(last + 1)
    g = 0.01 * np.exp(-0.2 * t)
    write_correlator(tmp_path / "G.txt", t[first:], g[first:])
    keys = {"spacing": "0.1 fm", "L": "64 a", "correlator": {"file": tmp_path / "G.txt"}}
    measured = results_of(a=keys | ({"T": T} if T else {}))[0]["a.measured.a_mu"]
    x0 = 0.1 * t[: summed + 1]
    integrand = model.window_weight(x0, t_min=0) * g[: summed + 1] * (HBAR_C / 0.1) ** 3
    assert relative(measured.value, np.trapezoid(integrand, x0)) < 1e-12
    assert any("nothing makes up for its tail" in text for text in measured.warnings) == (summed != 24)


def test_a_correlator_without_errors_says_so(tmp_path):
    np.savetxt(tmp_path / "G.txt", [(t, 0.01 * np.exp(-0.2 * t)) for t in range(30)], header="t G")
    results, _ = results_of(a={"spacing": "0.1 fm", "L": "64 a", "correlator": {"file": tmp_path / "G.txt"}})
    for part in ("measured", "corrected"):
        assert any("no statistical one" in text for text in results[f"a.{part}.W"].warnings)


def test_a_correlator_in_physical_units_keeps_its_size_when_the_spacing_varies(model, tmp_path):
    t = np.arange(30)
    g = 0.01 * np.exp(-0.2 * t)
    write_correlator(tmp_path / "G.txt", t, g)
    keys = {"file": tmp_path / "G.txt", "y_unit": "GeV^3", "normalisation_error": "2%"}
    measured = results_of(a={"spacing": "0.100(1) fm", "L": "64 a", "correlator": keys})[0]["a.measured.W"]
    spacing = gvar.gvar(0.1, 0.001)
    direct = model.lattice_window(g * (spacing / HBAR_C) ** 3, spacing, "W", periodic=False)
    assert relative([measured.value, measured.budget["spacing"]], [direct.mean, direct.sdev]) < 1e-6
    assert relative(measured.budget["normalisation"], 0.02 * measured.value) < 1e-12


def test_the_slope_drifts_to_the_mass_of_an_ensemble_with_its_own_rho():
    keys = {"mass": "300 MeV", "L": "4 fm", "rho": {"mass": "820 MeV", "coupling": 6}}
    config = BARE | {"rho": {"slope_drift": "0.7(1) GeV^-4"}, "ensembles": {"a": keys}}
    result = by_name(Run(open_config(config)).results)["ensemble.a.mass.W"]
    target = hvpapp.load(config).replace(order="resummed")
    slope = 0.165 + 0.7 * (0.3**2 - 0.13957**2)
    own = target.replace(mass=0.3, rho_at=0.3, rho_mass=0.82, rho_coupling=6, rho_slope=slope)
    assert relative(result.value, target.window("W").value - own.window("W").value) < 1e-10


def test_the_table_of_the_ensembles_holds_total_errors(cli, tmp_path, correlator):
    keys = correlator[1] | {"correlator": correlator[1]["correlator"] | {"file": "G.txt"}}
    (tmp_path / "my.yaml").write_text(json.dumps(BARE | {"ensembles": {"a.b": keys}}))
    printed = cli("run", "my.yaml", "--no-plots").stdout
    results = hvpapp.read_results(tmp_path / "results")
    row = list(csv.DictReader((tmp_path / "results/tables/ensembles.csv").read_text().splitlines()))[1]
    assert row["ensemble"] == "a.b"
    assert row["window"] == "W"
    sizes, _, shown = [line.split() for line in printed.splitlines() if line.startswith("a.b ")]
    for part, cell in zip(("measured", "volume", "mass", "corrected"), shown[1:5], strict=True):
        result = results[f"ensemble.a.b.{part}.W"]
        assert (
            relative([float(row[part]), float(row[f"{part} error"])], [result.value, result.total_error])
            < 1e-12
        )
        assert cell == f"{1e10 * result}"
    assert sizes[1:6] == ["0.1000", "200.0", "4.80", "4.87", "12.80"]


def test_doubts_about_an_ensemble_name_it():
    for keys, doubt in (
        ({"L": "4 fm"}, "ML = 2.74 is below 3"),
        ({"L": "6 fm", "decay_constant": "130 MeV"}, "divide by √2"),
    ):
        with pytest.warns(hvpapp.InputWarning, match=rf"ensembles\.a: .*{doubt}"):
            results_of(a=keys)


def test_a_period_from_the_table_has_the_error_of_the_spacing(correlator):
    keys = correlator[1]
    taken, given = (results_of(a=keys | more)[0]["a.volume.a_mu"] for more in ({}, {"T": "128 a"}))
    assert taken.budget["spacing"] == pytest.approx(given.budget["spacing"], rel=1e-9, abs=0)


def test_a_t_in_fm_that_is_rounded_gets_a_warning(correlator):
    with pytest.warns(hvpapp.InputWarning, match="write T as '128 a'"):
        results_of(a=correlator[1] | {"T": "12.9 fm"})
    with pytest.raises(hvpapp.InputError, match="128 time slices"):
        results_of(a=correlator[1] | {"T": "129 a"})
