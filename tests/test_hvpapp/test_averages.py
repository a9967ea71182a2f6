"""What goes into an average, and what is known of any table."""

import json
import warnings
from itertools import pairwise

import numpy as np
import pytest
import yaml
from scipy.integrate import quad

import hvpapp
from hvpapp.analysis.configs.loading import open_config
from hvpapp.analysis.tables.comparison import compare_all
from tests.test_hvpapp.test_compilation import END, generated, sigma

FLAT = np.linspace(1.2, 1.6, 9)


@pytest.fixture
def table(tmp_path):
    def write(name, energy, values, error, channel="2pi+2pi-", **keys):
        """Energies with one more entry than the values are the edges of bins."""
        values = values * np.ones(np.size(values) if np.ndim(values) else len(energy))
        columns = {"E[GeV]": energy}
        if len(energy) > len(values):
            columns = {"E_low[GeV]": energy[:-1], "E_high[GeV]": energy[1:]}
        columns |= {"sigma[nb]": values, "stat": error * np.ones(len(values))}
        np.savetxt(tmp_path / name, np.transpose(list(columns.values())), header=" ".join(columns))
        entry = {"file": str(tmp_path / name), "observable": "cross_section", "channel": channel}
        return {name: entry | {"normalisation_error": "1%"} | keys}

    return write


def spectrum(data, **more):
    config = {"order": "spectrum", "pion": {"mass": "139.57 MeV"}, "data": data}
    return config | {"spectrum": {"p": {"data": list(data)}} | more}


def a_mu(data, **more):
    return 1e10 * hvpapp.load(spectrum(data, **more)).a_mu()


def warned(config):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        hvpapp.load(config)
    return [str(x.message) for x in caught]


def phi_in_bins(edges):
    return np.array([quad(lambda x: sigma("K+K-", x), a, b)[0] / (b - a) for a, b in pairwise(edges)])


def test_weightless_tables_do_not_dilute_a_disagreement(table):
    data = table("a", FLAT, 21, 0.02) | table("b", FLAT, 19, 0.02)
    alone = a_mu(data)
    for n in range(6):
        data |= table(f"old{n}", FLAT, 20 + n / 10, 10, normalisation_error="30%")
    assert str(a_mu(data)) == str(alone) == "8.33(42) [measured]"


def test_each_table_counts_by_its_weight_in_the_scale_factor(table):
    values, errors = np.array([20, 21, 20.2]), np.array([0.1, 0.15, 0.4])
    data = {}
    for n in range(3):
        data |= table(f"t{n}", [1.2, 1.3], values[[n]], errors[n], normalisation_error=0)
    weights = errors**-2 / sum(errors**-2)
    squared = weights @ ((values - weights @ values) / errors) ** 2 / (weights @ (1 - weights))
    result = a_mu(data)
    assert result.error / result.value == pytest.approx(
        (squared / sum(errors**-2)) ** 0.5 / (weights @ values)
    )


@pytest.mark.parametrize(("ratio", "counts"), [(4.9, True), (5, False)])
def test_a_table_is_faint_from_five_times_the_error(table, ratio, counts):
    good = table("good", FLAT, 20, 0.1, normalisation_error=0)
    both = good | table("weak", FLAT, 20.1, 0.1 * ratio, normalisation_error=0)
    assert (abs(a_mu(both).value - a_mu(good).value) > 1e-9) == counts


@pytest.mark.parametrize("seed", range(3))
def test_a_faint_table_changes_no_average(tmp_path, table, seed):
    random = np.random.default_rng(seed)
    config = generated(tmp_path, random)
    before = hvpapp.load(config).a_mu()
    energy = np.sort(np.append([1.1, END], random.uniform(1.1, END, 15)))
    truth = sigma("5pi", energy)
    config["data"] |= table("old", energy, 1.2 * truth, 0.3 * truth, "5pi", normalisation_error="30%")
    config["spectrum"]["piece3"]["data"].append("old")
    after = hvpapp.load(config).a_mu()
    assert [after.value, after.total_error] == pytest.approx(
        [before.value, before.total_error], rel=1e-9, abs=0
    )


@pytest.mark.parametrize("seed", range(4))
def test_bins_and_a_scan_of_one_curve_average_to_that_curve(table, seed):
    random = np.random.default_rng(seed)
    edges = np.arange(1.0, 1.061, 0.005)
    energy = np.linspace(random.uniform(1.008, 1.019), random.uniform(1.026, 1.04), 50)
    bins = table("bins", edges, phi_in_bins(edges), 0.02 * phi_in_bins(edges), "K+K-")
    scan = table("scan", energy, sigma("K+K-", energy), 0.03 * sigma("K+K-", energy), "K+K-")
    average = a_mu(bins | scan)
    assert average.value == pytest.approx(a_mu(bins).value, rel=1e-3)
    assert average.error < 0.9 * a_mu(bins).error
    assert not any("disagree" in text for text in average.warnings)


def test_a_scan_inside_the_bins_is_lost_unless_those_are_faint(table, cli, tmp_path):
    edges = np.arange(1.0, 1.061, 0.005)
    energy = np.linspace(1.0165, 1.0225, 13)
    scan = table("scan", energy, sigma("K+K-", energy), 0.01 * sigma("K+K-", energy), "K+K-")
    bins = table("bins", edges, phi_in_bins(edges), 0.02 * phi_in_bins(edges), "K+K-")
    (tmp_path / "c.yaml").write_text(yaml.safe_dump(spectrum(bins | scan)))
    done = cli("run", "c.yaml", "--no-plots", "--all")
    assert "scan lies wholly inside the bins" in done.stderr
    assert "A faint table has at least five times" in done.stdout
    assert "scan 1.0165 to 1.0225 inside a bin" in " ".join(done.stdout.split())
    document = json.loads((tmp_path / "results/results.json").read_text())
    assert document["data"]["scan"]["left_out"] == [{"range": [1.0165, 1.0225], "reason": "inside a bin"}]
    assert document["tensions"] == []
    with pytest.warns(hvpapp.InputWarning, match="scan lies wholly inside the bins"):
        hvpapp.measured({"data": bins | scan}, "bins", "scan")
    bins["bins"]["normalisation_error"] = "10%"
    assert warned(spectrum(bins | scan)) == []


def test_a_table_is_cut_to_its_range_everywhere(table):
    good = table("good", FLAT, 20, 0.1)
    values = np.where(FLAT > 1.41, 10, 20.01)
    (text,) = warned(spectrum(good | table("part", FLAT, values, 0.1, x_max="1.4 GeV")))
    assert "x_min and x_max bound only the χ² of part" in text
    alone = hvpapp.measured({"data": table("part", FLAT, values, 0.1, x_max="1.4 GeV")}, "part")
    assert "take its points beyond x_min and x_max too" in " ".join(alone.a_mu().warnings)
    part = table("part", FLAT, values, 0.1, x_max="1.4 GeV", sqrt_s_max="1.4 GeV")
    assert a_mu(good | part).value == pytest.approx(8.37, abs=0.005)
    assert hvpapp.measured({"data": part}, "part").r_ratio(1.39**2, errors=False) > 0
    with pytest.raises(hvpapp.InputError, match="nothing covers"):
        hvpapp.measured({"data": part}, "part").a_mu(sqrt_s_min=1.41)
    with pytest.raises(hvpapp.InputError, match=r"leave nothing of it; it runs from 1\.2 to 1\.6"):
        a_mu(table("t", FLAT, 20, 0.1, sqrt_s_min="12 M"))


@pytest.fixture
def two_pions(table):
    energy = np.linspace(0.6, 0.9, 61)
    values = hvpapp.load("ee").cross_section(energy**2, errors=False)
    return table("t", energy, values, 0.01 * values, "2pi")


def test_two_pions_are_set_against_a_rho_with_its_omega_unless_that_is_set(two_pions):
    def compared(**keys):
        return compare_all(open_config(spectrum(two_pions) | keys))["t"]

    assert compared().chi2 < 1e-6
    assert compared(rho={"width": "149 MeV"}).chi2 > 100
    assert compared(rho={"omega_mixing": 0}).chi2 > 100
    two_pions["t"] |= {"sqrt_s_min": "0.7 GeV", "sqrt_s_max": "0.8 GeV"}
    assert compared().summary()["points"] == 21


@pytest.mark.parametrize(
    ("energy", "value", "channel", "cause"),
    [
        (FLAT + 0.7, 600, "ppbar", "times the a_μ of all hadrons from 1.9 to 2.3 GeV; check its y_unit"),
        (FLAT + 1.5, 60, "all", "such as the J/ψ"),
        (np.linspace(1.01, 1.03, 11), 600, "K+K-", "600 nb at the φ, where the channel K+K- has about 2000"),
        (np.linspace(0.77, 0.79, 11), 500, "pi0gamma", "500 nb at the ω"),
    ],
)
def test_a_table_of_the_wrong_size_is_doubted_at_the_physical_mass(table, energy, value, channel, cause):
    config = spectrum(table("t", energy, value, 1, channel))
    assert any(cause in text for text in warned(config))
    assert not any(cause in text for text in warned(config | {"pion": {"mass": "200 MeV"}}))


@pytest.mark.parametrize(("share", "is_doubted"), [(1.45, False), (1.55, True)])
def test_the_bound_is_one_and_a_half_times_all_hadrons(table, total, share, is_doubted):
    energy = np.linspace(2, 3, 11)
    values = share * total.cross_section(energy**2, errors=False)
    assert bool(warned(spectrum(table("t", energy, values, 0.01, "all")))) == is_doubted


def test_a_signal_below_threshold_is_refused(table):
    with pytest.raises(
        hvpapp.InputError, match=r"signal at √s = 0\.6 GeV, but the channel K\+K- opens at 0\.9874"
    ):
        a_mu(table("t", FLAT / 2, 5, 0.1, "K-K+"))
    assert a_mu(table("t", [0.5, 0.549, 0.6], [0.2, 1, 1], 0.1)).value > 0
    assert a_mu(table("t", [0.5, 0.55, 0.6], [1, 1], 0.1)).value > 0
    assert a_mu(table("t", [0.5, 0.6, 0.7], 1, 0.1, sqrt_s_min="0.56 GeV")).value > 0


def test_a_copy_is_refused(table):
    whole = table("a", FLAT, 20 + FLAT, 0.1)
    with pytest.raises(hvpapp.InputError, match=r"a and b have the same points from 1\.4 to 1\.6"):
        a_mu(whole | table("b", FLAT[4:], 20 + FLAT[4:], 0.1, normalisation_error="2%"))
    with pytest.raises(hvpapp.InputError, match="a and b are the same table"):
        a_mu(whole | {"b": whole["a"] | {"vacuum_polarization": True}})
    halves = {"a": whole["a"] | {"sqrt_s_max": "1.4 GeV"}, "b": whole["a"] | {"sqrt_s_min": "1.4 GeV"}}
    assert a_mu(halves).value == pytest.approx(a_mu(whole).value, rel=1e-9)


@pytest.mark.parametrize(("value", "cause"), [(20, "some are missing"), (60, ""), (80, "count twice")])
def test_the_channels_must_meet_the_inclusive_r(table, value, cause):
    quarks = {"flavours": 3, "sqrt_s_min": "1.8 GeV", "sqrt_s_max": "3 GeV"}
    result = a_mu(table("t", [1.7, 1.8], value, 0.1), quarks=quarks)
    jumps = [text for text in result.warnings if "add up to R" in text]
    assert [cause in text for text in jumps] == [True] * bool(cause)


def test_a_shared_error_is_one_in_any_spelling(table):
    a = table("a", FLAT, 20, 0.02, normalisation_error=0, shared_errors={"BaBar luminosity": "2%"})
    b = table("b", FLAT, 20.01, 0.02, normalisation_error=0, shared_errors={"BABAR_luminosity": "2%"})
    result = a_mu(a | b)
    assert str(result) == "8.37(17) [measured]"
    assert result.budget["BaBar luminosity"] == pytest.approx(0.02 * result.value)
    assert (a_mu(a) - a_mu(b)).error < 0.01


def read(tmp_path, text, **keys):
    (tmp_path / "t.csv").write_text(text)
    return {"t": {"file": tmp_path / "t.csv", "observable": "cross_section", "channel": "5pi"} | keys}


@pytest.mark.parametrize(
    ("keys", "count"),
    [
        ({}, 1),
        ({"normalisation_error": "1%"}, 1),
        ({"correlated": ["lumi"]}, 1),
        ({"correlated": ["syst"]}, 0),
        ({"correlated": []}, 0),
        ({"correlated": ["lumi"], "error_columns": ["stat", "syst", "lumi"]}, 0),
    ],
)
def test_a_systematic_column_that_is_not_correlated(tmp_path, keys, count):
    text = "sqrt(s) [GeV],sigma [nb],stat,syst,lumi error\n1.2,20,0.1,1,0.3\n1.3,21,0.2,1,0.3\n"
    if "correlated" in keys:
        keys = {key: [x.replace("lumi", "lumi error") for x in names] for key, names in keys.items()}
    assert sum("taken as independent" in x for x in warned(spectrum(read(tmp_path, text, **keys)))) == count


@pytest.mark.parametrize(("unit", "form"), [("GeV", "{:.3f},{:.3f}"), ("MeV", "{:.0f},{:.0f}")])
@pytest.mark.parametrize("width", [0.04, 0.1])
def test_bins_reach_to_the_end_of_their_last_digit(tmp_path, table, unit, form, width):
    edges = np.arange(1.2, 1.601, width)
    rows = [
        form.format(*np.array([x, x + width - 0.001]) * (1000 if unit == "MeV" else 1)) for x in edges[:-1]
    ]
    text = f"E low [{unit}],E high [{unit}],sigma [nb],stat\n" + "".join(f"{x},20,0.2\n" for x in rows)
    exact = a_mu(table("exact", edges, np.full(edges.size - 1, 20), 0.2, "5pi"))
    assert a_mu(read(tmp_path, text)).value == pytest.approx(exact.value, rel=1e-9)


@pytest.mark.parametrize("limit", ["<3", "< 3.0", "≤0.5"])
def test_a_limit_is_left_out(tmp_path, limit):
    text = f"sqrt(s) [GeV],sigma [nb],stat\n1.2,20,0.1\n1.4,{limit},\n1.6,20,0.1\n"
    with pytest.warns(hvpapp.InputWarning, match="skipped 1 row with a limit"):
        assert a_mu(read(tmp_path, text)).value == pytest.approx(8.37, abs=0.005)


@pytest.mark.parametrize(
    ("reactions", "channel"),
    [
        (["ETA PI+ PI-"], "pi+pi-eta"),
        (["HADRONS", "MU+ MU-"], "all"),
        (["HADRON X"], "all"),
        (["P PBAR", "E+ E- GAMMA"], "ppbar"),
        (["K0S K+ PI-"], "KS K+ pi-"),
        (["PI+ PI- ETA", "K+ K-"], None),
        (["K+ K- GAMMA"], None),
    ],
)
@pytest.mark.filterwarnings("ignore:the values of")
def test_which_reactions_state_a_channel(tmp_path, reactions, channel):
    joined = " | ".join(f"E+ E- --> {x}" for x in reactions)
    text = f"#: name: T\n#: keyword reactions: {joined}\nSQRT(S) [GEV],SIG [NB],stat +,stat -\n"
    data = read(tmp_path, text + "2,3,0.1,-0.1\n2.1,4,0.1,-0.1")
    del data["t"]["channel"]
    if channel is None:
        assert open_config({"data": data}).table("t").channel is None
    else:
        assert hvpapp.measured({"data": data}, "t").a_mu(channel=channel).value > 0


def test_a_channel_against_the_files_reaction(tmp_path):
    text = "#: name: T\n#: keyword reactions: E+ E- --> ETA PI+ PI-\nSQRT(S) [GEV],SIG [NB],stat +,stat -\n"
    data = read(tmp_path, text + "2,1,0.1,-0.1\n2.1,1.1,0.1,-0.1")

    def is_doubted(channel):
        messages = warned(spectrum({"t": data["t"] | {"channel": channel}}))
        return any("its reaction is that of the channel" in text for text in messages)

    assert is_doubted("K+K-pi0")
    assert not is_doubted("π⁻ η π⁺")


@pytest.mark.parametrize(
    ("keys", "piece", "cause"),
    [
        ({}, {"channel": "K+K-pi0"}, r"its channel is K\+K-pi0, but t is 2pi\+2pi-"),
        ({"shared_errors": {"lumi": "1%", "Lumi": "2%"}}, {}, "the same but for their case"),
    ],
)
def test_keys_that_contradict_each_other(table, keys, piece, cause):
    config = spectrum(table("t", FLAT, 20, 0.1, **keys))
    with pytest.raises(hvpapp.InputError, match=cause):
        hvpapp.load(config | {"spectrum": {"p": {"data": "t"} | piece}})


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"observable": "cross_section"}, "give both file and observable"),
        ({"file": "t", "observable": "pi_hat", "sqrt_s_max": "1.4 GeV"}, "a pi_hat has no √s"),
    ],
)
def test_entries_of_tables_that_are_refused(keys, cause):
    with pytest.raises(hvpapp.InputError, match=cause):
        hvpapp.load({"data": {"t": keys}})


def test_what_many_tables_have_alike_is_said_once(table):
    data = {}
    for n, name in enumerate("abc"):
        data |= table(
            name, FLAT - 0.185, 20 + n / 10, 0.1, "mine", vacuum_polarization=True, normalisation_error=0
        )
    (text,) = warned(spectrum(data))
    assert text.startswith("each of a, b and c: it has points within 10 MeV of the phi")
    with pytest.warns(hvpapp.InputWarning):
        notes = " | ".join(a_mu(data).warnings)
    assert "each of a, b and c has no correlated error" in notes
    assert "threshold and overlaps are unknown for mine" in notes


def test_a_compilation_is_the_same_in_other_spellings_and_says_its_share(tmp_path, cli):
    config = generated(tmp_path, np.random.default_rng(2))
    config["spectrum"]["quarks"] = {"flavours": 3, "sqrt_s_min": "1.8 GeV", "sqrt_s_max": "3.7 GeV"}
    config["spectrum"]["rest"] = {"r_ratio": [[1.7, 2], [1.8, 2]], "channel": "etapipi"}
    usual = hvpapp.load(config).a_mu()
    others = ["π⁰π⁺π⁻", "pipipi", "γ π0", "GAMMA PI0", "K⁻K⁺", "k- k+", "pi pi pi 2pi", "5π"]
    for entry, name in zip(config["data"].values(), others, strict=True):
        entry["channel"] = name
    result = hvpapp.load(config).a_mu()
    assert (result.value, result.error) == (usual.value, usual.error)
    (tmp_path / "c.yaml").write_text(yaml.safe_dump(config))
    share = sum(result.orders[f"piece{n}"] for n in range(4)) / result.value
    printed = cli("run", "c.yaml", "--no-plots", "--latex").stdout
    assert f"{100 * share:.0f} % of the whole a_μ is measured" in printed
    assert "rom a model" not in printed + (tmp_path / "results/results.tex").read_text()
