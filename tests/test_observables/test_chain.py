"""Errors from a Markov chain: against the reference, a dense sum, pyerrors, and many chains."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hvpapp.observables.lattice.autocorrelation import (
    History,
    chosen_width,
    fluctuate_together,
    trial_widths,
    watched_weights,
)
from hvpapp.observables.lattice.chain import Chain, added, average
from tests.support import CHAINS, import_pyerrors, markov_noise, relative


def of_one_replica(values):
    values = np.reshape(values, (len(values), -1))
    return average(Chain((len(values),)), np.arange(len(values)), values, np.ones(len(values)))


def error(values, width=None):
    _, fluctuations = of_one_replica(values)
    return np.sqrt(fluctuations.variances(width or chosen_width([fluctuations]).size))[0]


@pytest.fixture(scope="module")
def reference():
    case = CHAINS["chain"]
    chain = Chain(tuple(np.bincount(case["replica"])))
    averages = []
    for name in "xy":
        values = np.array(case[name], float)
        places = np.flatnonzero(np.isfinite(values))
        averages.append(average(chain, places, values[places, None], np.array(case["weight"])[places]))
    return zip(*averages, strict=True)


def test_the_reference(reference):
    means, fluctuations = reference
    assert relative(np.ravel(means), CHAINS["chain"]["means"]) < 1e-8
    for width, covariance in CHAINS["chain"]["covariance_by_width"].items():
        root = np.hstack([x.root(int(width)) for x in fluctuations])
        assert relative(root.T @ root, covariance) < 1e-8
    assert chosen_width(fluctuations).size == CHAINS["chain"]["chosen_width"]


@given(st.lists(st.integers(1, 12), min_size=1, max_size=4), st.integers(1, 9))
def test_smoothing_is_parzens_window_within_each_replica(lengths, width):
    triangle = width - np.abs(np.arange(1 - width, width))
    window = np.correlate(triangle, triangle, "full")[2 * width - 2 :] / (triangle @ triangle)
    places = np.arange(sum(lengths))
    replica = np.repeat(np.arange(len(lengths)), lengths)
    expected = np.append(window, np.zeros(places.size))[np.abs(places[:, None] - places)]
    smoothed = Chain(tuple(lengths)).smoothed(np.eye(places.size), width)
    np.testing.assert_allclose(smoothed.T @ smoothed, expected * (replica[:, None] == replica), atol=1e-13)


def test_bins_stay_within_their_replica():
    chain, bins = Chain((5, 1, 4)).binned(2)
    assert chain == Chain((2, 2))
    assert bins.tolist() == [0, 0, 1, 1, -1, -1, 2, 2, 3, 3]


def test_the_widths_that_a_chain_supports():
    assert trial_widths([of_one_replica(np.arange(96.0))[1]]) == [1, 2, 4, 8, 16]
    assert trial_widths([of_one_replica(np.arange(95.0))[1]]) == [1, 2, 4, 8]
    _, on_a_stretch = average(Chain((600,)), np.arange(30), np.arange(30.0)[:, None], np.ones(30))
    assert trial_widths([on_a_stretch]) == [1, 2, 4]


def test_a_drift_never_levels_off():
    assert chosen_width([of_one_replica(np.arange(200.0))[1]]) == (32, False)


def mixture(random, shape, tau, share=1.0):
    return np.sqrt(share) * markov_noise(random, shape, tau) + np.sqrt(1 - share) * random.normal(size=shape)


@pytest.mark.parametrize(
    ("count", "tau", "share", "plain", "smoothed"),
    [
        (1000, 1, 0.0, 0.93, 0.93),
        (200, 2, 1.0, 1.99, 1.19),
        (1000, 5, 1.0, 2.90, 0.97),
        (1000, 50, 0.07, 2.75, 1.24),
        (50, 1, 1.0, 1.52, 1.50),
    ],
)
def test_the_pulls_of_many_chains(count, tau, share, plain, smoothed):
    """The expected values are from 150 other chains, and so are themselves uncertain by 6 to 9 %."""
    random = np.random.default_rng(count + tau)
    t = np.arange(33)
    weights = watched_weights(0.1 * t) * (np.exp(-0.38 * t) + 5 * np.exp(-0.7 * t))[:, None]
    # The four windows of a correlator whose noise is correlated between nearby times.
    mixing = np.linalg.cholesky(weights.T @ 0.75 ** np.abs(t[:, None] - t) @ weights).T
    pulls = []
    for _ in range(400):
        means, fluctuations = of_one_replica(mixture(random, (count, 4), tau, share) @ mixing)
        widths = 1, chosen_width([fluctuations]).size
        pulls.append([means[1] / np.sqrt(fluctuations.variances(width)[1]) for width in widths])
    assert np.sqrt(np.mean(np.square(pulls), axis=0)) == pytest.approx([plain, smoothed], rel=0.2)


def test_independent_samples_rarely_get_a_width():
    chains = np.random.default_rng(1).normal(size=(600, 1000))
    assert 0 < np.mean([chosen_width([of_one_replica(x)[1]]).size > 1 for x in chains]) < 0.02


@pytest.mark.parametrize("tau", [1, 4, 12])
def test_long_exponential_chains_agree_with_pyerrors(tau):
    pyerrors = import_pyerrors()
    ratios = []
    times = []
    for chain in markov_noise(np.random.default_rng(tau), (10_000, 40), tau).T:
        theirs = pyerrors.Obs([chain], ["A"])
        theirs.gamma_method()
        _, fluctuations = of_one_replica(chain)
        ratios.append(error(chain) / theirs.dvalue)
        times.append(History(fluctuations, chosen_width([fluctuations]).size).tau_int)
    # One chain in twenty seems by chance to have a slow mode, and gets a larger error.
    assert np.mean(np.array(ratios) < 1.15) >= 0.85
    assert min(ratios) > 0.85
    assert np.median(ratios) == pytest.approx(1, abs=0.03)
    assert np.median(times) == pytest.approx(0.5 / np.tanh(0.5 / tau), rel=0.1)


def test_slow_chains_do_not_seem_to_fluctuate_together():
    def history(values):
        _, fluctuations = of_one_replica(values)
        return History(fluctuations, chosen_width([fluctuations]).size)

    chains = markov_noise(np.random.default_rng(3), (400, 40), 8).T
    histories = [history(x) for x in chains]
    assert not any(fluctuate_together(x, y) for k, x in enumerate(histories) for y in histories[:k])
    assert fluctuate_together(histories[0], history(chains[0] + 0.2 * chains[1]))


def test_a_thin_correlator_costs_the_others_nothing():
    case = CHAINS["thin"]
    chain, x = Chain((len(case["x"]),)), of_one_replica(case["x"])[1]
    _, y = average(chain, case["first_place_of_y"] + np.arange(10), np.c_[case["y"]], np.ones(10))
    width = chosen_width([x, y]).size
    assert (width, [x.widest, y.widest]) == (case["chosen_width"], case["widest"])
    root = np.hstack([x.root(width), y.root(width)])
    assert relative(root.T @ root, case["covariance"]) < 1e-8


def test_the_errors_of_a_sum_of_terms_cover_its_truth():
    """Sloppy solves on all places, and their bias on every tenth; beside them, eight samples of another."""
    random = np.random.default_rng(34)
    chain, few = Chain((600,)), np.arange(0, 600, 10)
    pulls = []
    for _ in range(200):
        sloppy, own = markov_noise(random, (600, 2), 4).T[..., None]
        parts = [(np.arange(600), sloppy), (few, (0.3 * own - 0.2 * sloppy)[few]), (np.arange(8), own[:8])]
        means, terms = zip(*(average(chain, k, x, np.ones(k.size)) for k, x in parts), strict=True)
        total = added(terms[:2])
        pulls.append(sum(means[:2]) / np.sqrt(total.variances(chosen_width([*terms, total]).size)))
    assert 0.85 < np.sqrt(np.mean(np.square(pulls))) < 1.2
