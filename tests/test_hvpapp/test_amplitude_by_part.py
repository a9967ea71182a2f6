"""The amplitude part by part: in Python, in the terminal, in the files of a run and in its figure."""

import csv
import json
import math
import pickle
from fractions import Fraction

import gvar
import mpmath
import numpy as np
import pytest

import hvpapp
from tests.support import MASTERS, TESTS, as_complex, relative, unusual_inputs

DIAGRAMS = json.loads((TESTS / "reference/diagrams.json").read_text())["pi_bar_lec"]["rows"]
MASS = 0.1349768
LOG = 2 * math.log(MASS / 0.77)
XI = (MASS / (4 * math.pi * 0.0922)) ** 2


@unusual_inputs
def test_the_papers_parts_are_the_reference_values(model):
    # With this mass, q² = t M² is exact.
    at_reference = model.replace(mass=0.125, decay_constant=0.09, scale=0.125 * math.exp(-MASTERS["L"] / 2))
    points = [point for point in MASTERS["points"] if as_complex(point["t"]) != 0]
    parts = at_reference.amplitude([as_complex(point["t"]) / 64 for point in points])
    for name, key in (("E", "PiE"), ("J", "PiJ"), ("zeta", "PiZeta")):
        assert relative(getattr(parts, name), [as_complex(point[key]) for point in points]) < 1e-11


@unusual_inputs
@pytest.mark.parametrize("row", DIAGRAMS)
def test_the_part_with_lecs_is_that_of_the_diagrams(model, row):
    lecs = {name: row[name] for name in ("l1", "l2", "l4", "l6", "rV1", "rV2")}
    changed = model.replace(mass=row["M_GeV"], scale=row["mu_GeV"], decay_constant=0.1, **lecs)
    part = changed.amplitude(row["t"] * row["M_GeV"] ** 2).LEC
    assert relative(part, as_complex(row["diagrams_less_polynomial"])) < 1e-10


def test_the_parts_add_up_to_pi_hat(model):
    q2 = np.array([-0.3, 0.05, 0.2, 0.4, 0.1 - 0.2j])
    a = model.amplitude(q2)
    contact = 0.0675 * q2 + 0.114 * q2**2
    assert relative(a.E + a.J + a.zeta + a.LEC, a.N3LO) < 1e-13
    assert relative((a.NLO + XI * a.NNLO + XI**2 * a.N3LO) / (32 * math.pi**2) + contact, a.pi_hat) < 1e-13


def test_only_pi_hat_follows_the_order_and_the_normalisation(model):
    changed = model.replace(order="NNLO", normalisation="light-connected")
    assert changed.amplitude(0.2)[:-1] == model.amplitude(0.2)[:-1]
    assert changed.amplitude(0.2).pi_hat == changed.pi_hat(0.2)
    assert model.replace(order="resummed").amplitude(0.2).pi_hat == model.pi_hat(0.2)


def test_it_takes_what_pi_hat_takes(model):
    assert model.amplitude([[-0.1, 0.0]]).J.dtype == float
    assert model.amplitude([[-0.1, 0.1]]).J.shape == (1, 2)
    assert model.amplitude(np.ma.array([-0.1, 0.1], mask=[0, 1])).E.mask.tolist() == [False, True]
    with pytest.raises(hvpapp.InputError, match="q2"):
        model.amplitude("low")
    with pytest.warns(hvpapp.InputWarning, match="l6 are dropped"):
        model.replace(l6=gvar.gvar(-2, 0.1)).amplitude(-0.1)


def test_errors_are_correlated_with_the_inputs(model):
    parts = pickle.loads(pickle.dumps(model.amplitude(-0.1, errors=True)))
    step = model.replace(rV2=5.0).amplitude(-0.1).LEC - model.amplitude(-0.1).LEC
    assert parts.LEC.deriv(model.inputs["rV2"]) == pytest.approx(step, rel=1e-10)
    assert gvar.sdev(parts.E) == 0


def test_the_command_takes_t_or_q2(cli):
    bare, with_unit, spaced = json.loads(
        cli("amplitude", "charged", "17", "-0.1GeV^2", "-1e5", "MeV^2", "--json").stdout
    )
    exact = hvpapp.pi_bar_parts(17, 2 * math.log(0.13957 / 0.77))
    assert complex(bare["values"]["J"]["re"], bare["values"]["J"]["im"]) == pytest.approx(exact.J, rel=1e-12)
    assert with_unit["values"]["pi_hat"]["re"] == pytest.approx(
        hvpapp.load("charged").pi_hat(-0.1), rel=1e-13
    )
    assert spaced["q2"] == pytest.approx(with_unit["q2"], rel=1e-15)


@pytest.mark.parametrize("t", ["4", "4+1e-13", "4-1e-9", "1/3", "16", "-4.39", "2+3i"])
def test_every_printed_digit_is_right(cli, t):
    rows = {row[0]: row[1] for row in map(str.split, cli("amplitude", t).stdout.splitlines()) if len(row) > 1}
    exact = hvpapp.precise_pi_bar_parts(t, LOG)
    for symbol, name in (("Π̄_E", "E"), ("Π̄_J", "J")):
        last_digit = 10.0 ** -len(rows[symbol].partition(".")[2])
        assert abs(float(rows[symbol]) - complex(exact[name]).real) <= 0.6 * last_digit


def test_the_command_says_what_its_numbers_are(cli):
    printed = " ".join(cli("amplitude", "resummed", "-2", "30").stdout.split())
    assert printed.count("the series does not hold here") == 1
    assert "Π̄_LEC is derived here" in printed
    assert "not the config's order resummed" in printed


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["amplitude", "physical"], "give a point"),
        (["amplitude", "0.4GeV"], "is no q²"),
        (["amplitude", "1e13"], "1e13"),
        (["amplitude", "1e399"], "beyond 1e12"),
        (["amplitude", "2", "x"], "cannot read t"),
        (["amplitude", "0,5"], "comma"),
        (["amplitude", "1", "2", "3", "--steps", "4"], "FROM and TO"),
        (["amplitude", "heavy", "1", "--config", "charged"], "keep one"),
        (["amplitude", "1", "--digits", "0"], "from 1 to 1000"),
        (["amplitude", "1fm"], "wrong unit"),
        (["spectral", "-2"], "real s"),
        (["spectral", "-0.3GeV"], "no energy"),
        (["spectral", "0.3GeV", "20", "--steps", "3"], "both ends"),
        (["spectral", "total"], "give a point"),
        (["moments", "--count", "0"], "from 1 to 100"),
        (["integrals", "Jbub"], "give a value of t"),
        (["integrals", "2", "--only", "E1,PiE"], "hvpapp amplitude"),
    ],
)
def test_refusals(cli, words, cause):
    assert cause in cli(*words, code=2).stderr


def test_a_chiral_run_leads_with_the_core(cli, tmp_path):
    first_screen = "\n".join(cli("run", "physical", "--no-plots").stdout.splitlines()[:24])
    assert "Taylor moments" in first_screen
    assert "a_mu.4pi_charged" in first_screen.partition("Leading term only")[2]
    row = next(csv.DictReader((tmp_path / "results/tables/amplitude.csv").read_text().splitlines()))
    assert float(row["Re zeta"]) == pytest.approx(
        hvpapp.pi_bar_parts(float(row["t"]), LOG).zeta.real, rel=1e-11
    )


def test_run_paper_shows_all_that_it_asks_for(cli):
    printed = cli("run", "paper", "--no-plots").stdout
    assert [name for name in ("Pi1 [", "Pi2 [", "Pi4 [", "a_mu.four_pion [") if name not in printed] == []
    assert "estimated contact" not in printed


def test_the_figure_draws_the_parts(model):
    lines = {line.get_label(): line for ax in hvpapp.plot("amplitude").flat for line in ax.lines}
    parts = model.amplitude(lines[r"$\bar\Pi_E$"].get_xdata() * MASS**2)
    expected = {
        r"$\bar\Pi_E$": parts.E,
        r"$\bar\Pi_J$": parts.J,
        r"$\bar\Pi_\zeta$": parts.zeta,
        r"$\bar\Pi_\mathrm{LEC}$": parts.LEC,
        r"$\bar\Pi_E + \bar\Pi_J + \bar\Pi_\zeta$": parts.N3LO - parts.LEC,
        r"$\bar\Pi_\mathrm{NLO}$": parts.NLO,
        r"$\xi\,\bar\Pi_\mathrm{NNLO}$": XI * parts.NNLO,
        r"$\xi^2\bar\Pi_\mathrm{N^3LO}$": XI**2 * parts.N3LO,
        r"$\hat\Pi$ to N³LO": parts.pi_hat,
    }
    for label, values in expected.items():
        assert relative(lines[label].get_ydata(), values.real) < 1e-8, label


def test_the_figure_of_pi_zeta():
    t, drawn = hvpapp.plot("pi_zeta").lines[0].get_data()
    assert drawn == pytest.approx(hvpapp.pi_bar_parts(t, LOG).zeta.real, rel=1e-12)


def test_the_figure_has_bands_and_one_meaning_for_each_colour(model):
    axes = hvpapp.plot("amplitude").ravel()
    curves = [line for ax in axes for line in ax.lines if not line.get_label().startswith("_")]
    assert len({line.get_color() for line in curves}) == len(curves) == 9
    for ax, name in ((axes[1], "LEC"), (axes[3], "pi_hat")):
        for band, side in zip(ax.collections, ("real", "imag"), strict=True):
            t, y = band.get_paths()[0].vertices.T
            end = getattr(getattr(model.amplitude(t=t.max() + 0j, errors=True), name), side)
            edges = y[t == t.max()]
            assert [edges.min(), edges.max()] == pytest.approx([end.mean - end.sdev, end.mean + end.sdev])


def test_t_in_place_of_q2(model):
    assert model.amplitude(t=10) == model.amplitude(10 * MASS**2)
    assert model.amplitude(t=gvar.gvar(-2, 0.1)).E.sdev == pytest.approx(
        model.amplitude(gvar.gvar(-2, 0.1) * MASS**2).E.sdev
    )
    for arguments in ({}, {"q2": 0.1, "t": 2}):
        with pytest.raises(hvpapp.InputError, match="either q2"):
            model.amplitude(**arguments)


def test_it_prints_as_a_table(model):
    rows = [line.split() for line in str(model.amplitude(t=10)).splitlines()]
    assert [row[0] for row in rows] == ["NLO", "NNLO", "E", "J", "zeta", "LEC", "N3LO", "pi_hat"]
    assert rows[2] == ["E", "55.366025", "-", "10.876395i"]
    assert "42(52)" in repr(model.amplitude(t=[-2, -3], errors=True))
    assert "1909(" in model.amplitude(t=10, errors=True)._repr_html_()
    assert str(model.amplitude(t=np.ma.array(-np.ones(9), mask=[0, 1] + [0] * 7))).split()[2:6:3] == [
        "--",
        "...",
    ]


def test_digits_stop_at_the_error(cli):
    rows = {row[0]: row[1:] for row in map(str.split, cli("amplitude", "10").stdout.splitlines()[3:11])}
    assert list(rows)[:2] == ["Π̄_NLO", "Π̄_NNLO"]
    assert rows["Π̄_LEC"] == ["3570", "660", "1910", "290"]


@pytest.mark.parametrize(
    ("point", "t"),
    [
        ("1/3", Fraction(1, 3)),
        ("4M^2", Fraction(4)),
        ("-0.1GeV^2", Fraction("-0.1") / Fraction("0.13957") ** 2),
        ("2fm^-2", 2 * (Fraction("0.1973269804") / Fraction("0.13957")) ** 2),
    ],
)
def test_many_digits(cli, point, t):
    (printed,) = json.loads(cli("amplitude", point, "--digits", "60", "--config", "charged", "--json").stdout)
    with mpmath.workdps(100):
        exact = dict(hvpapp.precise_pi_bar_parts(t, 2 * mpmath.log(mpmath.mpf("139.57") / 770), 70))
        x = mpmath.mpmathify(t)
        exact["NLO"] = 2 * (4 - x) * hvpapp.precise_masters(t, 70).J1 / (3 * x) + mpmath.mpf(4) / 9
        for name, value in exact.items():
            assert abs(mpmath.mpf(printed["values"][name]["re"]) / value.real - 1) < 1e-59
    assert isinstance(printed["values"]["LEC"]["re"], float)


def test_ranges_and_lists(cli):
    def points(*words):
        return [x["t"][0] for x in json.loads(cli("amplitude", *words, "--json").stdout)]

    assert points("0", "16", "--steps", "5") == [0, 4, 8, 12, 16]
    assert points("-1,-2,3", "2+3i") == [-1, -2, 3, 2]
    assert points("0.1,0.2GeV^2") == pytest.approx([0.1 / MASS**2, 0.2 / MASS**2])
    assert "380 ± 140" in cli("amplitude", "-10", "0", "--steps", "3").stdout
