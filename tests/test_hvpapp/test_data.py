"""Measured tables. The numbers in them are made up."""

import gvar
import numpy as np
import pytest

import hvpapp
from hvpapp.analysis.configs.loading import open_config
from hvpapp.analysis.tables.comparison import compare_all
from hvpapp.data.tables.reading import read_measurement
from tests.support import neutral_pion

pytestmark = neutral_pion
CSV = "energy,sigma,error\n0.31,27.5,1.5\n0.33,49,2\n0.35,66.25,2.5\n"
HEPDATA = """#: name: Table 1
#: RE,,,E+ E- --> PI+ PI-
SQRT(S) [GEV],SQRT(S) [GEV] LOW,SQRT(S) [GEV] HIGH,SIG [NB],stat +,stat -,"sys,lumi +","sys,lumi -"
0.31,0.3,0.32,27.5,1.0,-0.8,1.2,-1.2
0.33,0.32,0.34,49,2,-2,0%,-0%
0.35,0.34,0.36,66.25,2.5,-2.5,0,0
"""
YODA = """BEGIN YODA_SCATTER2D_V2 /REF/TEST/d0{}-x01-y01
Path: /REF/TEST/d01-x01-y01
Type: Scatter2D
---
# xval\t xerr-\t xerr+\t yval\t yerr-\t yerr+
3.1e-01\t1e-2\t1e-2\t2.75e+01\t1\t2
3.3e-01\t1e-2\t1e-2\t4.9e+01\t2\t2
3.5e-01\t1e-2\t1e-2\t6.625e+01\t2.5\t2.5
END YODA_SCATTER2D_V2
"""


@pytest.fixture
def config_of(tmp_path):
    def make(content, **keys):
        path = tmp_path / "table.txt"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        entry = {"file": path, "observable": "cross_section", "x_unit": "GeV", "y_unit": "nb"} | keys
        return open_config(
            {"data": {"mine": {key: value for key, value in entry.items() if value is not None}}}
        )

    return make


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        (CSV, {}),
        (CSV.encode("utf-16"), {}),
        (CSV.replace("\n", "\r\n").encode("utf-8-sig"), {}),
        (CSV.replace(",", "\t"), {}),
        (CSV.replace(",", "   "), {}),
        (CSV.replace(",", ", "), {}),
        (CSV.replace(",", ";").replace(".", ","), {}),
        (CSV.replace(",", " ").replace(".", ","), {}),
        ("sep=;\n" + CSV.replace(",", ";"), {}),
        ("Run 2 of 2009,,\n\n# a comment\n" + CSV.replace("\n", "\n,,\n"), {}),
        (CSV.replace("\n", ",\n"), {}),
        (CSV.partition("\n")[2], {}),
        ("0.31 27.5(1.5)\n0.33 49 ± 2\n0.35 66.25+-2.5\n", {}),
        (
            "# E [MeV]  sigma [pb]  err\n310 27500 1500\n330 49e3 2e3\n350 66250 2500\n",
            {"x_unit": None, "y_unit": None},
        ),
        (
            "run,e,y,x\na,1.5,27.5,0.31\nb,2,49,0.33\nc,2.5,66.25,0.35\n",
            {"x_column": "X", "y_column": 3, "error_columns": "e"},
        ),
        ("Error,sigma,Energy\n1.5,27.5,0.31\n2,49,0.33\n2.5,66.25,0.35\n", {}),
        (CSV.replace("\n", ",checked\n"), {}),
        (CSV.replace("error\n", "error\nGeV,nb,-\n"), {"x_unit": None, "y_unit": None}),
        (HEPDATA, {"x_unit": None, "y_unit": None}),
        (HEPDATA.replace("27.5", "1") + "\n" + HEPDATA, {"table": 2}),
        ("sep=,\n" + HEPDATA, {}),
        (HEPDATA.replace("stat +,stat -", "stat up,stat down"), {}),
        (YODA.format(1), {}),
        (YODA.format(1).replace("2.75", "1") + YODA.format(2), {"table": "d02"}),
    ],
)
def test_forms_give_the_same_numbers(config_of, content, keys):
    data = read_measurement(config_of(content, **keys).settings.data["mine"], "cross_section")
    np.testing.assert_allclose(
        [data.x, data.y, data.error], [[0.31, 0.33, 0.35], [27.5, 49, 66.25], [1.5, 2, 2.5]], rtol=1e-14
    )


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        (CSV.replace("49", "4x9"), {}, "line 3, column 2: '4x9' is not a number"),
        (CSV.replace("27.5", "n/a"), {}, "line 2, column 2"),
        (CSV.replace("0.31", "#DIV/0!"), {}, "line 2, column 1"),
        ("x,y,stat +,stat -\n0.31,27.5,1,(0.8)\n", {}, "line 2, column 4"),
        (CSV.replace("49", "nan"), {}, "line 3, column 2"),
        (CSV.replace("49", ""), {}, "line 3, column 2"),
        (CSV.replace(",", " ").replace("49 ", ""), {}, "line 3: .* has 2 cells, not 3"),
        (CSV.replace(".", ","), {}, "decimal commas"),
        (CSV.replace(",", "\t").replace("49", "1,049"), {}, "decimals or thousands"),
        (CSV.replace(",2\n", ",0\n"), {}, "has no error"),
        (CSV, {"x_unit": None}, "missing unit"),
        (CSV, {"y_unit": "GeV"}, "wrong unit"),
        (CSV, {"x_unit": "MeV", "x_min": "0.3 GeV", "channel": "2pi"}, "the channel 2pi opens at"),
        (CSV, {"x_column": "enrgy", "y_column": 2, "error_columns": 3}, "did you mean 'energy'"),
        (CSV.replace("energy", "E [MeV]"), {}, "heading .* says MeV"),
        ("1 2 3 4\n5 6 7 8\n", {}, "set x_column"),
        (YODA.format(1) + YODA.format(2), {}, "holds 2 table"),
        (YODA.format(1)[:-25], {}, "cut short"),
        ("", {}, "no rows"),
        pytest.param("1 2\n" * 60_000, {}, "limit", id="rows"),
    ],
)
def test_refusals(config_of, content, keys, message):
    with pytest.raises(hvpapp.InputError, match=f"data.mine: .*{message}"):
        compare_all(config_of(content, **keys))


def test_pulls_and_chi2_in_the_chosen_range(config_of):
    config = config_of(CSV, x_max="330 MeV")
    comparison = compare_all(config)["mine"]
    prediction = config.model.cross_section(np.array([0.31, 0.33]) ** 2, errors=True)
    pulls = ([27.5, 49] - gvar.mean(prediction)) / [1.5, 2]
    np.testing.assert_allclose(comparison.pulls, pulls)
    assert comparison.chi2 == pytest.approx(pulls @ pulls)
    assert comparison.chi2_with_inputs == pytest.approx(
        float(gvar.chi2(gvar.gvar([27.5, 49], [1.5, 2]), prediction))
    )


@pytest.mark.parametrize(
    ("keys", "x", "function"),
    [
        ({"observable": "r_ratio", "x_unit": "GeV^2"}, 0.2, lambda m: m.r_ratio(0.2)),
        ({"observable": "form_factor_squared"}, 0.4, lambda m: m.r_ratio(0.16) / m.r_ratio(0.16, "NLO")),
        ({"observable": "pi_hat", "x_unit": "GeV^2"}, 0.1, lambda m: m.pi_hat(-0.1)),
        (
            {"observable": "correlator", "x_unit": "fm", "y_unit": "1/fm^3"},
            3,
            lambda m: m.correlator(3) / 0.1973269804**3,
        ),
    ],
)
def test_each_observable_has_no_pull_against_itself(config_of, model, keys, x, function):
    y = float(function(model))
    config = config_of(f"{x} {y!r} {abs(y) * 1e-6!r}\n", **{"y_unit": None} | keys)
    assert compare_all(config)["mine"].chi2 < 1e-10
    axes = hvpapp.plot(
        "data", {"data": {"mine": {k: v for k, v in vars(config.settings.data["mine"]).items() if v}}}
    )
    assert axes[1].get_ylabel() == "pull"
