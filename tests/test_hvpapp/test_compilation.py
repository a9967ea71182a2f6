"""A spectrum of many channels, against the curves that its tables were drawn from."""

import csv
import json

import matplotlib.pyplot as plt
import numpy as np
import pytest
import yaml

import hvpapp
from hvpapp.analysis.configs.loading import open_config
from hvpapp.analysis.tables.compilation import compilation_of
from hvpapp.observables.common.constants import ALPHA, LEPTON_MASSES, MUON_PAIRS

OMEGA = 0.78266, 0.00868
PHI = 1.01946, 0.00425
# The peaks of each channel, as mass, width and height in nb.
PEAKS = {
    "pi+pi-pi0": [(*OMEGA, 1500), (*PHI, 600), (1.4, 0.4, 4)],
    "pi0gamma": [(*OMEGA, 150), (*PHI, 5)],
    "K+K-": [(*PHI, 2000), (1.5, 0.5, 4)],
    "5pi": [(1.65, 0.3, 5)],
}
STARTS = {"pi+pi-pi0": 0.66, "pi0gamma": 0.6, "K+K-": 1.0, "5pi": 1.1}
END = 1.8
HEADER = "E[GeV] sigma[nb] error"


def sigma(channel, energy):
    return sum(top * (m * w) ** 2 / ((energy**2 - m**2) ** 2 + (m * w) ** 2) for m, w, top in PEAKS[channel])


def true_a_mu(channel):
    """The textbook's double integral, which shares no code with the program."""
    energy = np.linspace(STARTS[channel], END, 12_001)
    x, w = np.polynomial.legendre.leggauss(150)
    x, w = (1 + x) / 2, w / 2
    ratio = energy[:, None] ** 2 / LEPTON_MASSES["muon"] ** 2
    kernel = (x**2 * (1 - x) / (x**2 + ratio * (1 - x))) @ w
    r = sigma(channel, energy) * energy**2 / MUON_PAIRS
    return ALPHA**2 / (3 * np.pi**2) * np.trapezoid(2 * kernel * r / energy, energy)


def fine_scan(channel, random):
    around = np.array([-8, -5, -3.2, -2, -1.3, -0.8, -0.4, 0, 0.4, 0.8, 1.3, 2, 3.2, 5, 8])
    near_peaks = [m + w * (around + random.uniform(-0.2, 0.2)) for m, w in (OMEGA, PHI)]
    energy = np.unique(np.concatenate([np.linspace(STARTS[channel], END, 30), *near_peaks]))
    return energy[energy >= STARTS[channel]]


def generated(folder, random, noise=1):
    """Each channel has a fine scan, a coarse one that skips the peaks, and a share in two luminosities."""
    config = {"order": "spectrum", "pion": {"mass": "139.57 MeV"}, "data": {}, "spectrum": {}}
    shifts = {"fine": 0.012 * noise * random.normal(), "coarse": 0.02 * noise * random.normal()}
    for n, channel in enumerate(PEAKS):
        grids = {"fine": fine_scan(channel, random), "coarse": np.linspace(STARTS[channel], END, 24)}
        for kind, energy in grids.items():
            truth = sigma(channel, energy)
            values = truth * (
                1 + shifts[kind] + noise * (random.normal(0, 0.01) + random.normal(0, 0.02, energy.size))
            )
            np.savetxt(
                folder / f"{kind}{n}",
                np.transpose([energy, values, 0.02 * truth]),
                header=HEADER,
            )
            config["data"][f"{kind}{n}"] = {
                "file": str(folder / f"{kind}{n}"),
                "observable": "cross_section",
                "channel": channel,
                "normalisation_error": "1%",
                "shared_errors": {kind: {"fine": "1.2%", "coarse": "2%"}[kind]},
            }
        config["spectrum"][f"piece{n}"] = {"data": [f"fine{n}", f"coarse{n}"]}
    return config


@pytest.mark.slow
def test_the_total_error_covers_the_truth_at_the_right_rate(tmp_path):
    random = np.random.default_rng(25)
    truth = sum(map(true_a_mu, PEAKS))
    results = [hvpapp.load(generated(tmp_path, random)).a_mu() for _ in range(100)]
    pulls = np.array([(x.value - truth) / x.total_error for x in results])
    # The lower limits are 68 and 95 %, less two standard deviations of 100 trials. Scale factors only ever
    # enlarge an error, and the numerical one is a bound, so the true rates are somewhat higher.
    assert 0.59 < np.mean(np.abs(pulls) < 1) < 0.85
    assert np.mean(np.abs(pulls) < 2) > 0.91
    assert 0.75 < np.sqrt(np.mean(pulls**2)) < 1.05


def test_without_noise_the_numerical_error_covers_each_channel(tmp_path):
    model = hvpapp.load(generated(tmp_path, np.random.default_rng(1), noise=0))
    for channel in ("pi+pi-pi0", "pi0gamma", "K+K-"):
        result = model.a_mu(channel=channel)
        assert abs(result.value - true_a_mu(channel)) < result.numerical_error < 0.01 * result.value


@pytest.fixture
def config(tmp_path):
    config = generated(tmp_path, np.random.default_rng(3))
    config["spectrum"]["piece3"]["factor"] = 2
    config["spectrum"]["quarks"] = {"flavours": 3, "sqrt_s_min": "1.8 GeV", "sqrt_s_max": "3.7 GeV"}
    # This one disagrees with the fine scan.
    np.savetxt(tmp_path / "coarse3", np.loadtxt(tmp_path / "coarse3") * [1, 1.3, 1], header=HEADER)
    (tmp_path / "my.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    return config


def test_the_terminal_and_the_files_go_by_channel(config, cli, tmp_path):
    printed = cli("run", "my.yaml", "--no-plots", "--latex").stdout
    model = hvpapp.load(config)
    lines = {line.split("  ")[0]: line.split() for line in printed.splitlines()}
    with (tmp_path / "results/tables/channels.csv").open(encoding="utf-8") as file:
        rows = {row["name"]: row for row in csv.DictReader(file)}
    assert list(rows) == [*PEAKS, "4 channels", "quarks", "all"]
    for channel, label in zip(PEAKS, ("pi+pi-pi0", "pi0gamma", "K+K-", "5pi × 2"), strict=True):
        result = model.a_mu(channel=channel)
        expected = [1e10 * x for x in (result.value, result.error, result.numerical_error)]
        assert [float(x) for x in lines[label][-4:-1]] == pytest.approx(expected, abs=0.006)
        assert float(rows[channel]["a_mu"]) == pytest.approx(result.value, rel=1e-12)
    assert float(lines["5pi × 2"][-1]) > 5 > float(lines["K+K-"][-1])
    windows = sum(float(rows[name]["window.W"]) for name in (*PEAKS, "quarks"))
    assert windows == pytest.approx(model.window("W").value, rel=1e-9)

    assert printed.count("disagree by") == 1
    assert "fine3 and coarse3 disagree" in printed
    assert "no piece holds the channel 2pi" in printed
    assert "was read as" not in printed
    assert "fine0" not in printed
    everything = cli("run", "my.yaml", "--no-plots", "--all", "--out", "all").stdout
    assert all(text in everything for text in ("fine0 was read as", "fine0 − coarse0"))

    data = json.loads((tmp_path / "results/results.json").read_text())["data"]
    assert [data[f"fine{n}"]["channel"] for n in range(4)] == list(PEAKS)
    latex = (tmp_path / "results/results.tex").read_text()
    assert latex.count(r"$\pi^+\pi^-\pi^0$ &") == 2
    assert r"$5\pi$ $\times$ 2" in latex
    assert "windows of" in latex


def test_the_figure_of_the_channels(config):
    panels = hvpapp.plot("channels", config)
    model = hvpapp.load(config)
    for n, (ax, channel) in enumerate(zip(panels, PEAKS, strict=True)):
        energy, average = ax.lines[-1].get_data()
        np.testing.assert_allclose(average, model.r_ratio(energy**2, channel=channel, errors=False))
        x, y, _ = np.loadtxt(config["data"][f"fine{n}"]["file"]).T
        factor = 2 if channel == "5pi" else 1
        np.testing.assert_allclose(ax.lines[0].get_data(), [x, factor * y * x**2 / MUON_PAIRS])
    holes = [(x.get_x(), x.get_x() + x.get_width()) for x in panels[0].patches]
    assert [sum(low < mass < high for low, high in holes) for mass in (OMEGA[0], PHI[0], 1.4)] == [1, 1, 0]
    assert not panels[3].patches
    plt.close("all")


def test_the_figure_of_their_sum(config):
    lines = {line.get_label(): line.get_data() for line in hvpapp.plot("channel_sum", config).lines}
    for label, model, channel in (
        ("sum", hvpapp.load(config), "all"),
        ("$K^+K^-$", hvpapp.load(config), "K+K-"),
        ("parametrization", hvpapp.load("total"), "all"),
    ):
        # Where two pieces meet, the sum takes the upper one alone.
        energy, r = np.array(lines[label])[:, lines[label][0] != END]
        np.testing.assert_allclose(np.nan_to_num(r), model.r_ratio(energy**2, channel=channel, errors=False))
    plt.close("all")
    with pytest.raises(hvpapp.InputError, match="a piece that is a table"):
        hvpapp.plot("channel_sum", config | {"order": "N3LO"})


def test_the_limit_is_200_tables(config):
    def with_tables(count):
        return config | {
            "data": config["data"] | {f"t{n}": config["data"]["fine0"] for n in range(count - 8)}
        }

    assert hvpapp.load(with_tables(200)).a_mu().value == hvpapp.load(config).a_mu().value
    with pytest.raises(hvpapp.InputError, match="200"):
        hvpapp.load(with_tables(201))


def test_a_channel_has_the_largest_scale_factor_of_its_averages(config):
    keys = config["spectrum"].pop("piece3")
    config["spectrum"] |= {"low": keys | {"sqrt_s_max": "1.3 GeV"}, "high": keys | {"sqrt_s_min": "1.3 GeV"}}
    del config["spectrum"]["low"]["factor"], config["spectrum"]["high"]["factor"]
    opened = open_config(config)
    sets = opened.theory.table_sets
    factors = [sets[x].largest_scale_factor(opened.theory.spectrum.pieces[x].span) for x in ("low", "high")]
    assert abs(factors[0] - factors[1]) > 0.1
    assert compilation_of(opened).channels[-1].scale_factor == max(factors)
