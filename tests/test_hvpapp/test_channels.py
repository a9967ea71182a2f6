"""Tables that know their channel: holes, bends, shared errors, and what is compared with what."""

import json
import pickle
import warnings

import gvar
import numpy as np
import pytest
import yaml

import hvpapp
from hvpapp.observables.common.channels import channel_named
from hvpapp.observables.spectrum.scans import holes
from tests.support import TESTS

REFERENCE = json.loads((TESTS / "reference/channels.json").read_text())
CASES = TESTS / "fixtures/channels"
unnamed = pytest.mark.filterwarnings("ignore:the values of .* are neither")


def case(name, **channels):
    """A config among the fixtures, with more keys for some of its tables."""
    config = yaml.safe_load((CASES / f"{name}.yaml").read_text())
    for table, entry in config["data"].items():
        keys = channels.get(table, {})
        entry |= {"file": CASES / entry["file"]} | ({"channel": keys} if isinstance(keys, str) else keys)
    return config


def a_mu(config, *tables, **cut):
    return 1e10 * hvpapp.measured(config, *tables).a_mu(**cut)


def said(result):
    return " ".join(result.warnings)


@pytest.fixture
def reference(tmp_path):
    data = {}
    for name, given in REFERENCE["tables"].items():
        keys = dict(given)
        if edges := keys.pop("sqrt_s_edges", None):
            columns = {"E_low[GeV]": edges[:-1], "E_high[GeV]": edges[1:]}
        else:
            columns = {"E[GeV]": keys.pop("sqrt_s")}
        columns |= {"sigma[nb]": keys.pop("y"), "error": keys.pop("error")}
        np.savetxt(tmp_path / name, np.transpose(list(columns.values())), header=" ".join(columns))
        data[name] = {"file": tmp_path / name, "observable": "cross_section", "channel": "3pi"} | keys
    return {"data": data}


@pytest.mark.parametrize("names", REFERENCE["a_mu"])
def test_reference_values(reference, names):
    result = hvpapp.measured(reference, names).a_mu()
    expected = REFERENCE["a_mu"][names]
    assert result.value == pytest.approx(expected["value"], rel=1e-6)
    assert result.error == pytest.approx(expected["error"], rel=1e-6)
    assert result.numerical_error == pytest.approx(abs(expected["bend"]) / 5, rel=1e-5, abs=1e-18)
    assert result.status == "measured"


def test_a_shared_error_is_one_for_all_channels_configs_and_processes(reference):
    reference["data"]["fine"]["channel"] = "pi0pi0gamma"
    bins = hvpapp.measured(reference, "bins").a_mu()
    fine = pickle.loads(pickle.dumps(hvpapp.measured(reference, "fine").a_mu()))
    covariance = gvar.evalcov([bins.gvar, fine.gvar])[0, 1]
    assert covariance == pytest.approx(0.01 * bins.value * 0.015 * fine.value, rel=1e-9)
    spectrum = {"order": "spectrum", "spectrum": {name: {"data": name} for name in ("bins", "fine")}}
    both = hvpapp.load(reference | spectrum).a_mu()
    assert both.budget["luminosity"] == pytest.approx(0.01 * bins.value + 0.015 * fine.value, rel=1e-9)
    assert both.error == pytest.approx(both.gvar.sdev, rel=1e-12)
    assert both.error**2 == pytest.approx(bins.error**2 + fine.error**2 + 2 * covariance, rel=1e-9)


def test_a_factor_scales_its_piece_and_has_its_own_error(reference):
    def with_factor(factor):
        return hvpapp.load(
            reference | {"order": "spectrum", "spectrum": {"p": {"data": "bins", "factor": factor}}}
        ).a_mu()

    alone = REFERENCE["a_mu"]["bins"]
    result = with_factor("3.0(5)")
    assert result.value == pytest.approx(3 * alone["value"], rel=1e-6)
    assert result.error == pytest.approx(np.hypot(3 * alone["error"], 0.5 * alone["value"]), rel=1e-6)
    for factor in (0, -2):
        with pytest.raises(hvpapp.InputError, match=r"spectrum\.p\.factor.*positive"):
            with_factor(factor)


@pytest.mark.parametrize(
    ("first", "second", "is_hole"),
    [
        (780, 784.3, False),
        (780, 784.4, True),
        (790, 806, False),
        (790, 806.1, True),
        (800.1, 1000, False),
        (1000, 1011, False),
        (1000, 1012, True),
        (1018.5, 1020.6, False),
        (1018.5, 1020.7, True),
    ],
)
def test_which_steps_are_holes(first, second, is_hole):
    assert holes(np.array([first, second]) / 1000).tolist() == [is_hole]


@pytest.mark.parametrize("name", ["dashes", "empty_bin"])
@pytest.mark.filterwarnings("ignore:.*skipped 1 row")
def test_a_missing_bin_is_a_hole_and_the_others_stay_bins(name):
    model = hvpapp.measured(case(name), "t")
    centres = np.arange(0.605, 0.9, 0.01)
    left, middle, right = (model.cross_section((centres + x) ** 2, errors=False) for x in (-0.004, 0, 0.004))
    assert np.count_nonzero(middle == 0) == 1
    np.testing.assert_allclose([left, right], [middle, middle], rtol=1e-12)
    hole = centres[middle == 0][0]
    assert f"from {hole - 0.005:.5g} to {hole + 0.005:.5g} GeV" in said(model.a_mu())


@unnamed
@pytest.mark.parametrize(
    ("name", "tables", "keys", "expected"),
    [
        ("zero", "zero", {"zero": "etagamma"}, "0.547"),
        ("smooth", "smooth", {}, "14.74(15)"),
        ("sparse", "dense,sparse", {"dense": "K+K-", "sparse": "K+K-"}, "19.03(22)"),
        ("sparse", "dense,sparse", {"dense": "K+K-"}, "19.03(22)"),
        ("fsr", "kaons", {"kaons": "KSKL"}, "17.64"),
        ("fsr", "kaons", {"kaons": "K+K-"}, "18.39"),
        ("centres", "centres", {"centres": {"binned": True}}, "357.24"),
        ("centres", "centres", {}, "354.9"),
        ("above", "kaons", {}, "17.64"),
    ],
)
def test_values_of_single_channels(name, tables, keys, expected):
    result = a_mu(case(name, **keys), tables)
    value, _, error = expected.rstrip(")").partition("(")
    decimals = len(value.partition(".")[2])
    assert f"{result.value:.{decimals}f}" == value
    assert not error or round(result.error * 10**decimals) == int(error)
    assert result.status == "measured"
    assert "disagree" not in said(result)


def test_a_table_without_a_name_asks_for_one():
    with pytest.warns(
        hvpapp.InputWarning, match="values of sparse .* give its `channel`.* step over"
    ) as caught:
        a_mu(case("sparse"), "sparse")
    assert len(caught) == 1


def test_a_channel_without_a_known_radiation_says_so():
    assert "stays without final-state radiation" in said(a_mu(case("fsr", kaons="KSKL"), "kaons"))


def test_a_coarse_table_of_two_pions_keeps_its_channel(tmp_path):
    energy = np.array([0.35, 0.39, 0.55, 0.91])
    sigma = hvpapp.load("ee").cross_section(energy**2, errors=False)
    np.savetxt(tmp_path / "t", np.transpose([energy, sigma, sigma / 50]), header="E[GeV] sigma[nb] error")
    model = hvpapp.measured({"data": {"t": {"file": tmp_path / "t", "observable": "cross_section"}}}, "t")
    result = model.a_mu(channel="2pi")
    assert result.status == "measured"
    assert result.numerical_error > result.value


@unnamed
def test_a_channel_takes_its_own_pieces_alone():
    model = hvpapp.load(case("channel"))
    result = 1e10 * model.a_mu(channel="2pi", sqrt_s_max=0.9)
    assert result.value == pytest.approx(443.06, abs=0.005)
    assert result.status == "measured"
    named = hvpapp.load(case("channel", three="3 Pi"))
    parts = [named.a_mu(channel=channel).value for channel in ("pi+pi-", "pi+pi-pi0")]
    assert sum(parts) == pytest.approx(named.a_mu().value, rel=1e-12)
    with pytest.raises(hvpapp.InputError, match=r"has no channel K\+K-; choose from all, 2pi, pi\+pi-pi0"):
        named.a_mu(channel="k+k-")


@unnamed
def test_one_channel_hides_no_gap_in_another(cli):
    printed = cli("run", CASES / "gap.yaml", "--no-plots").stdout
    missing = printed.partition("What is missing")[2].partition("\n\n")[0]
    assert "the channel 2pi stops at 0.9 GeV" in missing
    assert "no piece holds the channel K+K-" in missing
    assert printed.count("the channel 2pi stops") == 1
    assert "not set against the measurement" in printed
    assert "σ" not in printed


@unnamed
def test_two_channels_neither_overlap_nor_disagree(cli):
    done = cli("run", CASES / "twice.yaml", "--no-plots", "--all")
    assert not any(word in done.stdout + done.stderr for word in ("twice", "disagree", "two − three"))
    assert "Predictions" not in done.stdout


def test_one_channel_in_two_pieces_overlaps():
    config = case("sparse", dense="K+K-", sparse="k+ k-")
    config |= {"order": "spectrum", "spectrum": {"a": {"data": "dense"}, "b": {"data": "sparse"}}}
    with pytest.warns(hvpapp.InputWarning, match=r"a and b both hold K\+K-"):
        hvpapp.load(config)


def test_an_inclusive_table_is_compared_without_the_narrow_resonances(cli, tmp_path):
    cli("run", CASES / "rinc.yaml", "--no-plots")
    entry = json.loads((tmp_path / "results/results.json").read_text())["data"]["rinc"]
    assert entry["channel"] == "all"
    assert abs(entry["a_mu"][-1]["pull"]) < 0.5


def test_a_table_that_cannot_be_compared_is_still_integrated(cli, tmp_path):
    config = case("fsr", kaons="KSKL")
    config["data"]["kaons"]["file"] = str(CASES / "kaons.txt")
    (tmp_path / "my.yaml").write_text(yaml.safe_dump(config))
    printed = cli("run", "my.yaml", "--no-plots").stdout
    assert "17.64" in printed
    assert "order N3LO lacks the channel KSKL" in printed
    with pytest.raises(hvpapp.InputError, match="cannot be fitted, since order N3LO lacks the channel KSKL"):
        hvpapp.fit(config, ["l6"])


def test_an_average_of_two_channels_is_refused():
    with pytest.raises(hvpapp.InputError, match=r"one channel, but dense is K\+K- and sparse is KSKL"):
        a_mu(case("sparse", dense="K+K-", sparse="KSKL"), "dense,sparse")


@pytest.mark.parametrize(("typed", "meant"), [("pi0gama", "pi0gamma"), ("KSKI", "KSKL"), ("K+K", "K+K-")])
def test_a_name_one_letter_from_a_known_one_is_refused(typed, meant):
    with pytest.raises(hvpapp.InputError, match=r"data\.kaons\.channel: .*one letter from") as refusal:
        hvpapp.load(case("fsr", kaons=typed))
    assert repr(meant) in str(refusal.value)


@pytest.mark.parametrize("name", ["5pi", "pi+pi-3pi0", "eta'gamma", "KSKpi", "2pi+2pi-pi0"])
def test_other_channels_are_no_slips(name):
    assert channel_named(name) == name


@pytest.mark.parametrize(
    ("reaction", "channel"), [("PI+ PI- PI0", "pi+pi-pi0"), ("K0S K0L", "KSKL"), ("2PI+ 2PI-", "2pi+2pi-")]
)
def test_hepdatas_reaction_states_the_channel(tmp_path, reaction, channel):
    lines = ["#: name: Table 1", f"#: RE,,E+ E- --> {reaction}", "SQRT(S) [GEV],SIG [NB],stat +,stat -"]
    (tmp_path / "t.csv").write_text("\n".join([*lines, "1.2,3,0.1,-0.1", "1.3,4,0.1,-0.1"]))
    model = hvpapp.measured({"data": {"t": {"file": tmp_path / "t.csv", "observable": "cross_section"}}}, "t")
    assert model.a_mu(channel=channel).value == model.a_mu().value


def test_undressing_is_doubted_only_where_it_matters(tmp_path):
    def messages(values, **piece):
        rows = np.transpose([[1.015, 1.5, 2, 3.095], values, [0.1] * 4])
        np.savetxt(tmp_path / "t", rows, header="E[GeV] sigma[nb] error")
        table = {"file": tmp_path / "t", "observable": "cross_section", "channel": "5pi"}
        config = {"order": "spectrum", "data": {"t": table | {"vacuum_polarization": True}}}
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            result = hvpapp.load(config | {"spectrum": {"p": {"data": "t"} | piece}}).a_mu()
        return " ".join([said(result), *(str(x.message) for x in caught)])

    assert all(peak in messages([1, 2, 2, 1]) for peak in ("of the phi", "of the J_psi"))
    assert "of the phi" not in messages([0.1, 2, 2, 1])
    assert "of the J_psi" not in messages([1, 2, 2, 1], sqrt_s_max="1.8 GeV")


@pytest.mark.filterwarnings("ignore:the data hardly constrain")
def test_a_fit_has_one_parameter_for_a_shared_error(tmp_path):
    config = {"order": "resummed", "pion": {"mass": "139.57 MeV"}, "data": {}}
    model = hvpapp.load(config)
    for name, energy in (("a", np.linspace(0.4, 0.7, 9)), ("b", np.linspace(0.41, 0.71, 9))):
        sigma = 1.03 * model.cross_section(energy**2, errors=False)
        np.savetxt(
            tmp_path / name, np.transpose([energy, sigma, sigma / 200]), header="E[GeV] sigma[nb] error"
        )
        config["data"][name] = {"file": tmp_path / name, "observable": "cross_section"}

    def chi2(**names):
        data = {key: x | {"shared_errors": {names[key]: "1%"}} for key, x in config["data"].items()}
        return hvpapp.fit(config | {"data": data}, ["rho_slope_drift"], priors=True).chi2

    # Both are 3σ too high: that counts once if they share the error, and twice if not.
    assert chi2(a="one", b="another") - chi2(a="one", b="one") == pytest.approx(9, rel=0.25)


def test_shared_errors_cancel_in_a_tension(reference, cli, tmp_path):
    def error(name):
        data = {key: reference["data"]["bins"] | {"file": "bins"} for key in "ab"}
        data["b"]["shared_errors"] = {name: "1%"}
        (tmp_path / "my.yaml").write_text(yaml.safe_dump({"pion": {"mass": "139.57 MeV"}, "data": data}))
        cli("run", "my.yaml", "--no-plots")
        return json.loads((tmp_path / "results/results.json").read_text())["tensions"][0]["difference"][1]

    shared = 0.01 * REFERENCE["a_mu"]["bins"]["value"]
    assert error("another") ** 2 - error("luminosity") ** 2 == pytest.approx(2 * shared**2, rel=1e-5, abs=0)


@unnamed
def test_a_wrong_unit_is_refused_even_without_a_theory_to_compare(cli):
    done = cli("run", CASES / "smooth.yaml", "--set", "data.smooth.x_min=5GeV", "--no-plots", code=2)
    assert "0 points lie between" in done.stderr


def test_a_peak_that_nothing_covers_is_named_and_a_small_edge_is_not():
    def missing(name, factor=1):
        config = case("sparse", dense="K+K-", sparse="K+K-") | {"order": "spectrum"}
        pieces = {
            "kaons": {"data": name, "factor": factor},
            "pions": {"order": "resummed"},
            "rest": {"r_ratio": [[0.9, 1], [2, 1]], "channel": "5pi"},
        }
        return said(hvpapp.load(config | {"pion": {"mass": "139.57 MeV"}, "spectrum": pieces}).a_mu())

    assert "the peak of the φ in the channel K+K-" in missing("sparse")
    assert "the peak of the φ in the channel K+K-" not in missing("dense")
    assert "the channel K+K- starts at 0.99 GeV, where its R is 0.17" in missing("dense")
    assert "the channel K+K- starts" not in missing("dense", factor=0.5)


def test_the_channel_of_a_piece_hides_no_doubt_about_its_table(tmp_path):
    (tmp_path / "t").write_text("E[GeV] |F|^2 error\n0.4 2.1 0.1\n0.5 3.4 0.1\n")
    data = {"t": {"file": tmp_path / "t", "observable": "form_factor_squared"}}
    config = {"order": "spectrum", "data": data, "spectrum": {"p": {"data": "t", "channel": "2pi"}}}
    with pytest.warns(hvpapp.InputWarning, match="usually includes the vacuum polarization") as caught:
        hvpapp.measured(config, "t")
    assert len(caught) == 1
