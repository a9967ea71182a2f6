"""Headings, formats, matrices and samples. The numbers in the tables are made up."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hvpapp
from hvpapp.analysis.configs.loading import open_config
from hvpapp.analysis.tables.comparison import compare_all
from hvpapp.analysis.tables.measured_table import read_tables
from hvpapp.observables.common.constants import HBAR_C
from tests.support import TESTS, open_systematic, relative

pytestmark = open_systematic

TABLES = TESTS / "fixtures/tables"
CROSS_SECTION = {"observable": "cross_section"}
CORRELATOR = {"observable": "correlator", "spacing": f"{HBAR_C!r} fm"}
HEPDATA = """independent_variables:
- header: {name: SQRT(S), units: GEV}
  values:
  - {low: 0.30, high: 0.32}
  - {low: 0.32, high: 0.34}
  - {low: 0.34, high: 0.36}
dependent_variables:
- header: {name: SIG, units: NB}
  qualifiers:
  - {name: RE, value: E+ E- --> PI+ PI-}
  values:
  - value: 27.5
    errors:
    - {symerror: 3, label: stat}
    - {asymerror: {plus: 5, minus: -3}, label: 'sys,lumi'}
  - value: 50
    errors:
    - {symerror: 6%, label: stat}
  - value: '-'
"""
PDG = """*  E(cm)  E(cm)_bin  R  +stat  -stat  norm.(%) 'ShortCode ' 'Reference '  sys(ptp,%)+- 'ptp_comment '
 0.31 0.31 0.31 2.0 +0.03 -0.03 1.0 'ONE 01   ' 'PL 1, 1  ' +1.20 -1.20 'first  '
                                                            +1.60 -1.60 'second '
 0.33 0.33 0.33 3.0 +0.04 -0.04 1.0 'ONE 01   ' 'PL 1, 1  ' +0.00 +0.00 '  '
 0.35 0.35 0.35 4.0 +0.03 -0.03 1.0 'TWO 02   ' 'PL 2, 2  ' +0.00 +0.00 '  '
"""


def only_table(config):
    (table,) = read_tables(open_config(config)).values()
    return table.data


@pytest.fixture(scope="module")
def config_of(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tables")

    def make(content, keys, matrix=None):
        (folder / "table.txt").write_text(content, encoding="utf-8")
        if matrix is not None:
            (folder / "matrix.txt").write_text(matrix)
            keys = keys | {"covariance": folder / "matrix.txt"}
        return {"data": {"mine": {"file": folder / "table.txt"} | keys}}

    return make


def fixture_config(name, **keys):
    return (
        {"data": {"mine": {"file": TABLES / name} | CROSS_SECTION | keys}}
        if "." in name
        else TABLES / f"{name}.yaml"
    )


@pytest.mark.parametrize(
    ("name", "variable", "x", "y", "error"),
    [
        ("percent_heading", "sqrt_s", [0.4], [200], [5]),
        ("error_unit", "sqrt_s", [0.4], [100], [0.5]),
        ("x_error", "sqrt_s", [0.4], [100], [3]),
        ("total_error", "sqrt_s", [0.4], [100], [5]),
        ("up_down", "sqrt_s", [0.4], [100], [3]),
        ("samelabel.csv", "sqrt_s", [0.31, 0.33], [27.5, 49], [5, 5]),
        ("spacelike_heading", "Q2", [0.05, 0.1], [0.82, 0.68], [0.01, 0.01]),
        ("re_im", "x0", [2, 2.5], [2.5e-6, 6.1e-7], None),
        ("per_config", "x0", [2, 2.5], [2.55e-6, 6.05e-7], [5e-8, 5e-9]),
        ("index_col", "x0", [2, 2.5, 3], [2.5e-6, 6.1e-7, 1.6e-7], None),
        ("bin_edges", "s", [0.105, 0.115], [47, 70], [8, 9]),
        ("column_order", "x0", [2, 2.2], [2.5e-6, 1.5e-6], [1e-7, 1e-7]),
        ("latex2.csv", "s", [0.105, 0.115], [27.5, 49], [3, 3]),
        ("ragged_labels", "sqrt_s", [0.4, 0.45, 0.5], [0.2, 0.3, 0.45], [0.01] * 3),
        ("remark_column", "sqrt_s", [0.4, 0.42], [100, 110], [3, 3]),
        ("hep_missing_err", "sqrt_s", [0.4, 0.42], [100, 110], [5, 3]),
        ("bin_range", "sqrt_s", [0.305, 0.315], [25, 35], [2, 3]),
        ("latex", "sqrt_s", [0.4, 0.42], [100, 110], [3, 3]),
        ("yoda2", "sqrt_s", [0.4], [100], [3]),
        ("desc2.csv", "sqrt_s", [0.31, 0.33], [27.5, 49], [3, 3]),
    ],
)
def test_small_ordinary_tables(name, variable, x, y, error):
    # The numbers are made up, so they do not show their channel.
    config = fixture_config(name, channel="2pi")
    data = only_table(config)
    assert data.variable == variable
    assert (data.error is None) == (error is None)
    assert relative([data.x, data.y, data.x if error is None else data.error], [x, y, error or x]) < 1e-12
    assert compare_all(open_config(config))


@pytest.mark.parametrize(
    ("name", "cause", "advice", "first"),
    [
        ("first_row_dropped", "line 2: 'about 2.0", None, None),
        ("hep_mub2", "says MUB; remove y_unit", {}, (0.4, 100)),
        ("slash_unit", "says pb; remove y_unit", {}, (0.4, 100)),
        ("lattice_units", "says lattice units; remove x_unit", CORRELATOR, (20 * HBAR_C, 3.2e-7)),
        ("two_noqual.csv", "holds 2 table.*set `table`", {"table": 1}, (0.31, 27.5)),
    ],
)
def test_refusals_whose_advice_leads_to_the_right_reading(name, cause, advice, first):
    with pytest.raises(hvpapp.InputError, match=cause):
        only_table(fixture_config(name))
    if advice is not None:
        data = only_table(fixture_config(name if "." in name else f"{name}.txt", **advice))
        assert relative((data.x[0], data.y[0]), first) < 1e-12


COLUMNS = {
    "x": [
        ("E [MeV]", 400),
        ("sqrt(s)/GeV", 0.4),
        ("√s (GeV)", 0.4),
        ("energy_MeV", 400),
        (r"$M_{\pi\pi}$ [GeV]", 0.4),
    ],
    "y": [("sigma [nb]", 100), ("σ (μb)", 0.1), ("cross section [pb]", 1e5), ("SIG [1e2 NB]", 1)],
    "error": [("error [nb]", 3), ("stat [%]", 3), ("dσ [pb]", 3000), ("rel. error", 0.03), ("total [nb]", 3)],
    "other": [("E_err [MeV]", 4), ("comment", "first scan"), ("run", 17), ("dE", 4), ("luminosity", 5)],
}


@given(st.tuples(*map(st.sampled_from, COLUMNS.values())).flatmap(st.permutations), st.sampled_from(",;\t"))
def test_columns_go_by_their_headings_in_any_order(config_of, columns, delimiter):
    text = "\n".join(delimiter.join(map(str, row)) for row in zip(*columns, strict=True))
    data = only_table(config_of(text, CROSS_SECTION))
    assert relative([data.x, data.y, data.error], [[0.4], [100], [3]]) < 1e-12


@pytest.mark.parametrize(
    ("content", "keys", "error"),
    [
        ("E[GeV] err sigma[nb] err\n0.4 0.01 100 3\n", {}, 3),
        ("E[GeV] R err sigma[nb] err\n0.4 0.2 0.1 100 3\n", {}, 3),
        ("E[GeV] sigma[nb] R dR dsigma\n0.4 100 0.2 0.1 3\n", {}, 3),
        ("E GeV sigma nb err\n0.4 100 3\n", {}, 3),
        ("# my nice data\n0.4 100 3\n", {"x_unit": "GeV", "y_unit": "nb"}, 3),
        ("# 2E, GeV ; sigma, nb ; sigma(sigma); relative syst\n# run 1 of 2\n0.4 100 3 0.04\n", {}, 5),
        (
            "\\begin{tabular}{cc}\n$\\sqrt{s}$ (GeV) & $\\sigma$ (nb) \\\\ \\hline\n0.4 & $100^{+4}_{-2}$ "
            "\\\\\n\\end{tabular}",
            {},
            3,
        ),
        ("0.39--0.41 & $100 \\pm 3 \\pm 4$ \\\\ % a remark\n", {"x_unit": "GeV", "y_unit": "nb"}, 5),
        (
            "a b c\n0.4 100 3\n",
            {"x_unit": "GeV", "y_unit": "nb", "x_column": 1, "y_column": 2, "error_columns": 3},
            3,
        ),
    ],
)
def test_further_headings(config_of, content, keys, error):
    data = only_table(config_of(content, CROSS_SECTION | keys))
    assert relative([data.x, data.y, data.error], [[0.4], [100], [error]]) < 1e-12


@pytest.mark.parametrize(
    ("content", "keys", "cause"),
    [
        ("Energie,Wert,Fehler,Lauf\n0.4,100,3,1\n", {}, r"4 \(Lauf\) is not understood"),
        ("E[GeV],R,err\n0.4,1,3\n", {"y_unit": "nb"}, "says r_ratio"),
        ("s[GeV^2],sigma[nb]\n0.4,1\n", {"x_variable": "sqrt_s"}, "says s; remove x_variable"),
        ("E[GeV],sigma[nb],err\n0.4,1,3\n", {"x_column": "sigma", "y_column": 1}, "heading says otherwise"),
        ("E[GeV],s[GeV^2],sigma[nb]\n0.4,0.16,3\n", {}, "could each be the variable; set x_column"),
        ("E[GeV],sigma[nb],err[fm]\n0.4,1,3\n", {}, "wrong unit"),
        ("E[GeV],sigma[nb],err\n0.4,100,3\n0.5,100,\n", {}, "line 3: this row has no error"),
        ("E[GeV] sigma[nb] err\n0.4 100\n", {}, "3 headings stand over 2 columns"),
        ("E[GeV],sigma[nb]\nsee,line,1\n0.4,100\n", {}, "line 2"),
        ("E[GeV],sigma[nb]\n1.2-05,100\n", {}, "not a number"),
        (HEPDATA.replace("values:\n  - value", "value:\n  - value"), {}, "not laid out as a HEPData table"),
        (
            "BEGIN YODA_ESTIMATE2D_V3 /a\nEdges(A1): [1, 2]\nEdges(A2): [1, 2]\nEND YODA_ESTIMATE2D_V3",
            {},
            "one variable",
        ),
        (PDG + "0.37 4\n", {}, "line 6"),
        ("0.4 100 3\n", {"Z": 1}, "only a correlator"),
        ("0.4 100 3\n", {"normalisation_error": 2}, "relative error below"),
        ("t/a G\n1 2\n", {"observable": "correlator"}, "add its spacing"),
        ("2 0.5\n3 0.2\n2 0.6\n3 0.1\n", CORRELATOR, r"more than once.*columns: \[cfg, t, value\]"),
        ("cfg t G\n1 2 0.5\n1 3 0.2\n2 2 0.6\n", CORRELATOR, "each of the 2 times once; check 2"),
        ("0 9\n1 5\n2 3\n3 2\n4 1\n", CORRELATOR | {"periodic": True}, "not symmetric"),
        ("G 3 2 1\n", CORRELATOR, "at least two"),
        ("G 3 2 1\nG 3 2\n", CORRELATOR, "line 2.*2 values"),
        pytest.param("G" + " 1" * 3000 + "\n", CORRELATOR, "limit", id="columns"),
    ],
)
def test_refusals(config_of, content, keys, cause):
    with pytest.raises(hvpapp.InputError, match=cause):
        only_table(config_of(content, CROSS_SECTION | keys))


def test_no_row_vanishes_without_a_word(config_of):
    data = only_table(config_of("A title\nE[GeV],sigma[nb],run\n# 0.3,20,1\n0.4,100,1\n", CROSS_SECTION))
    assert list(map(str, data.plan.steps)) == [
        "skipped: the text on line 1 [format]",
        "skipped: 1 row of numbers marked as comments [format]",
        "column 1 (E[GeV]): sqrt_s in GeV [heading]",
        "column 2 (sigma[nb]): cross_section in nb [heading]",
        "column 3 (run): not used [heading]",
    ]


def test_hepdatas_yaml(config_of):
    with pytest.warns(hvpapp.InputWarning, match="skipped 1 row"):
        data = only_table(config_of(HEPDATA, CROSS_SECTION))
    assert relative([data.x, data.y, data.error], [[0.31, 0.33], [27.5, 50], [5, 3]]) < 1e-12


@pytest.mark.filterwarnings("ignore:.*times the a_μ of all hadrons")
def test_the_pdgs_table_shares_a_normalisation_within_an_experiment(config_of):
    covariance = only_table(config_of(PDG, {"observable": "r_ratio", "channel": "all"})).covariance(
        np.arange(3)
    )
    np.testing.assert_allclose(1e4 * covariance, [[29, 6, 0], [6, 25, 0], [0, 0, 25]])


TABLE = "E[GeV] sigma[nb] err\n0.31 27 1\n0.33 49 2\n0.35 66 3\n0.37 80 4\n"
MATRIX = np.array([[1, 1, 0, 0], [1, 4, -1.5, 0], [0, -1.5, 9, 0], [0, 0, 0, 16]])


def written(rows, delimiter=" "):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize(
    "matrix",
    [
        written(MATRIX),
        "Covariance in nb^2\n" + written(MATRIX, ";").replace(".", ","),
        written(MATRIX / np.outer(range(1, 5), range(1, 5)), ","),
        written(100 * MATRIX / np.outer(range(1, 5), range(1, 5))),
        written(row[: n + 1] for n, row in enumerate(MATRIX)),
        written(np.triu(MATRIX)),
        "i j cov\n" + written((i, j, x) for (i, j), x in np.ndenumerate(MATRIX) if j <= i),
        ",0,1,2,3\n" + written(((n, *row) for n, row in enumerate(MATRIX)), ","),
    ],
)
def test_forms_of_a_matrix(config_of, matrix):
    np.testing.assert_allclose(
        only_table(config_of(TABLE, CROSS_SECTION, matrix)).covariance(np.arange(4)), MATRIX, atol=1e-12
    )


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        (written(MATRIX[:3, :3]), "the table has 4 points"),
        (written(MATRIX * np.where(np.eye(4), 1, 3)), "not positive"),
        (written(-MATRIX), "not positive"),
        (written(MATRIX + np.eye(4, k=1) / 2), "not symmetric"),
        (written(MATRIX).replace("9.0", "nan"), "line 3, column 3"),
        ("n/a " + written(MATRIX).partition(" ")[2], "line 1, column 1"),
        (written(MATRIX).replace("\n", "- \n", 1), "line 1, column 4"),
        (written(MATRIX).partition(" ")[2], "line 1: this row"),
        pytest.param("1 " * 1500, "limit", id="size"),
    ],
)
def test_matrices_that_are_refused(config_of, matrix, cause):
    with pytest.raises(hvpapp.InputError, match=cause):
        only_table(config_of(TABLE, CROSS_SECTION, matrix))


def test_chi2_uses_the_covariance_and_the_normalisation(config_of, model):
    keys = CROSS_SECTION | {"normalisation_error": "2%"}
    (c,) = compare_all(open_config(config_of(TABLE, keys, written(MATRIX)))).values()
    y = np.array([27, 49, 66, 80])
    residuals = y - model.cross_section(np.array([0.31, 0.33, 0.35, 0.37]) ** 2)
    assert c.chi2 == pytest.approx(residuals @ np.linalg.solve(MATRIX + 0.02**2 * np.outer(y, y), residuals))
    assert c.chi2 > c.chi2_with_inputs > c.chi2_with_truncation


SAMPLES = np.exp(-0.3 * np.arange(10)) * (1 + 0.05 * np.random.default_rng(1).normal(size=(12, 10)))


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        (written(SAMPLES), {}),
        (written((100 + 10 * n, *row) for n, row in enumerate(SAMPLES)), {}),
        (
            written(
                [("cfg", *(f"t{t}" for t in range(10))), *((n, *row) for n, row in enumerate(SAMPLES))], ","
            ),
            {},
        ),
        (written([("", *range(10)), *((n, *row) for n, row in enumerate(SAMPLES))], ","), {}),
        (written([range(10), *SAMPLES], ","), {}),
        ("t G cfg\n" + written((t, x, f"a{n}") for (n, t), x in np.ndenumerate(SAMPLES)), {}),
        (written(("vector", *row) for row in SAMPLES), {}),
        (
            written((tag, *row * size) for row in SAMPLES for tag, size in (("v", 1), ("vv", 2))),
            {"table": "v"},
        ),
    ],
)
def test_forms_of_samples(config_of, content, keys):
    data = only_table(config_of(content, CORRELATOR | keys | {"first_time": 0}))
    assert relative([data.x[1:] / HBAR_C, data.y[1:]], [np.arange(1, 10), SAMPLES.mean(axis=0)[1:]]) < 1e-12
    np.testing.assert_allclose(data.all_errors.own, np.cov(SAMPLES.T) / 12, rtol=1e-9)


def test_a_periodic_correlator_in_lattice_units(config_of, resummed):
    t = np.arange(1, 64)
    g = (
        (resummed.correlator(0.1 * t) + resummed.correlator(0.1 * (64 - t)))
        * (0.1 / HBAR_C) ** 3
        / (0.5 * 0.9**2)
    )
    tilted = g * (1 + 0.05 * np.sign(32 - t))
    keys = {"observable": "correlator", "spacing": "0.100(1) fm", "Z": "0.90(1)", "factor": 0.5}
    config = config_of(written([(0, 1, 1), *zip(t, tilted, 0.01 * g, strict=True)]), keys) | {
        "order": "resummed"
    }
    (c,) = compare_all(open_config(config)).values()
    assert c.summary()["range"] == pytest.approx([1.5, 3.2])
    assert c.chi2 == pytest.approx(0, abs=1e-12)
    relative_errors = c.measured_error / c.measured
    assert relative_errors[5] == pytest.approx(np.linalg.norm([0.01 / np.sqrt(2), 0.03, 0.02 / 0.9]))


@pytest.mark.parametrize(
    ("observable", "heading", "x", "order", "counted"),
    [
        ("r_ratio", "E[GeV]", [0.4, 0.5, 0.55, 0.9, 1.1], "N3LO", [0.4, 0.5]),
        ("r_ratio", "E[GeV]", [0.4, 0.5, 0.55, 0.9, 1.1], "resummed", [0.4, 0.9]),
        ("correlator", "t[fm]", [1, 2, 2.5, 3], "N3LO", [2.5, 3]),
        ("pi_hat", "Q2[GeV^2]", [0.1, 0.2, 0.29], "N3LO", [0.1, 0.2]),
        ("correlator", "t[fm]", [1, 2], "N3LO", None),
    ],
)
def test_the_default_range_follows_the_order(config_of, observable, heading, x, order, counted):
    keys = {"observable": observable} | ({"y_unit": "GeV^3"} if observable == "correlator" else {})
    if observable == "r_ratio":
        keys["channel"] = "all"
    config = config_of(f"{heading} y err\n" + written((at, 1, 1) for at in x), keys) | {"order": order}
    (c,) = compare_all(open_config(config)).values()
    assert c.summary()["range"] == counted
    assert (c.chi2 is None) == (counted is None)


def test_radiation_and_tau_data(config_of):
    ee, s = hvpapp.load("ee"), 0.6
    for keys, expected in (
        ({}, ee.r_ratio(s) * 4 / (1 - 4 * 0.13957**2 / s) ** 1.5),
        ({"process": "tau"}, abs(ee.form_factor(s)) ** 2),
        ({"final_state_radiation": "yes"}, ee.form_factor_squared(s) * (1 + 3.424723 / (np.pi * 137.036))),
    ):
        config = config_of(f"s[GeV^2] y err\n{s} 1 1\n", {"observable": "form_factor_squared"} | keys)
        config |= {
            "order": "resummed",
            "pion": {"mass": "139.57 MeV"},
            "rho": {"omega_mixing": 0.0021, "omega_phase": 0.15},
        }
        assert relative(compare_all(open_config(config))["mine"].prediction[0], expected) < 1e-8


@pytest.mark.parametrize(
    "content",
    ["t2,t1,t0,cfg\n1,2,4,10\n3,4,8,20\n", "cfg,t0,t1,t2,note,\n10,4,2,1,a,\n20,8,4,3,b,\n"],
)
def test_samples_go_by_their_headings(config_of, content):
    data = only_table(config_of(content, {"observable": "correlator", "spacing": f"{HBAR_C} fm"}))
    np.testing.assert_allclose([data.x / HBAR_C, data.y, data.error], [[0, 1, 2], [6, 3, 2], [2, 1, 1]])


@pytest.mark.parametrize(("unit", "size"), [("nb", 1), ("pb", 1000), ("ub", 0.001)])
def test_every_kind_of_error_is_converted_with_the_values(config_of, unit, size):
    y = np.array([30.0, 50.0])
    rows = written(zip([0.31, 0.33], size * y, [3 * size, 4 * size], [2, 2], strict=True))
    content = f"E[GeV] sigma[{unit}] stat normalisation[%]\n{rows}"
    expected = np.diag([9, 16]) + 0.02**2 * np.outer(y, y)
    assert_matrix = partial(np.testing.assert_allclose, desired=expected, rtol=1e-12)
    assert_matrix(only_table(config_of(content, CROSS_SECTION)).covariance(np.arange(2)))
    with_matrix = config_of(content, CROSS_SECTION, written(size**2 * expected))
    assert_matrix(only_table(with_matrix).covariance(np.arange(2)))
