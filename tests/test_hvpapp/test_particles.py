"""A channel is its particles, however they are spelt."""

from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

import hvpapp
from hvpapp.observables.common.channels import channel_named, channel_of

SPELLINGS = {
    "pi+": ["pi+", "PI+", "π⁺", "π+", r"\pi^+", "pi^{+}"],
    "pi-": ["pi-", "Pi-", "π⁻", "π−", r"\pi^{-}"],
    "pi0": ["pi0", "PI0", "π⁰", r"\pi^0"],
    "K+": ["K+", "k+", "K⁺"],
    "K-": ["K-", "K⁻"],
    "KS": ["KS", "K_S", "K0S", "K_S^0", "Kₛ"],
    "KL": ["KL", "K_L", "K0L", "K^0_L"],
    "eta": ["eta", "η", "ETA"],
    "eta'": ["eta'", "η′", "etaprime", "etap"],
    "omega": ["omega", "ω"],
    "phi": ["phi", "φ", "ϕ"],
    "gamma": ["gamma", "γ"],
}
LISTS = st.lists(st.sampled_from(list(SPELLINGS)), min_size=2, max_size=7)


@given(LISTS, st.randoms(use_true_random=False), st.sampled_from(["", " "]), st.booleans(), st.booleans())
def test_any_order_script_and_grouping(particles, random, space, is_counted, has_baryons):
    counts = list(Counter(particles).items()) if is_counted else [(x, 1) for x in particles]
    words = [f"{n if n > 1 else ''}{random.choice(SPELLINGS[x])}" for x, n in counts]
    if has_baryons:
        words.append(random.choice(["ppbar", "p p̄", r"\bar{p} p"]))
        particles = [*particles, "p", "pbar"]
    random.shuffle(words)
    assert channel_of(space.join(words)).identity == tuple(sorted(particles))


@pytest.mark.parametrize(
    ("usual", "names"),
    [
        ("2pi", ["pipi", "π+π-", "pi-pi+", "2π", "2_pi"]),
        ("pi+pi-pi0", ["pipipi", "3π", "pi0pi+pi-", "π⁺π⁻π⁰", "PI+ PI- PI0"]),
        ("2pi+2pi-", ["2(pi+pi-)", "pi+pi-pi+pi-", "2pi+2pi"]),
        ("pi+pi-2pi0", ["pi+pi-pi0pi0", "2pi0 (pi+pi-)"]),
        ("KSKL", ["K0SK0L", "K_S K_L", "KLKS", "K0K0bar", "K0 KBAR0"]),
        ("etagamma", ["γη"]),
    ],
)
def test_a_known_channel_has_its_usual_name(usual, names):
    assert {channel_named(name) for name in names} == {usual}


@pytest.mark.parametrize(
    ("first", "second", "overlap"),
    [
        ("KKpi", "K+K-pi0", True),
        ("KKpi", "KSKpi", True),
        ("KK", "K+K-", True),
        ("KK", "KSKL", True),
        ("KSKpi", "KSKLpi0", False),
        ("KSKpi", "KS K+ pi-", True),
        ("5pi", "2pi+2pi-pi0", True),
        ("4pi", "pi+pi-2pi0", True),
        ("2pi0 pipi", "2pi+ pipi", False),
        ("all", "my own", True),
        ("my own", "MYOWN", True),
        ("my own", "5pi", False),
    ],
)
def test_overlaps(first, second, overlap):
    assert channel_of(first).overlaps(channel_of(second)) == overlap
    assert channel_of(second).overlaps(channel_of(first)) == overlap


@pytest.mark.parametrize(
    ("name", "mev"),
    [
        ("3pi", 414.1),
        ("5pi", 674.9),
        ("omegapi0", 549.1),
        ("phieta", 1535.2),
        ("KSKpi", 1126.3),
        ("nnbar", 1879.1),
    ],
)
def test_thresholds(name, mev):
    assert 1000 * channel_of(name).threshold() == pytest.approx(mev, abs=0.05)


def test_a_lighter_pion_lowers_the_threshold():
    assert channel_of("omega pi0 eta").threshold(0.1) == pytest.approx(0.4 + 0.547862)


def test_open_charges_have_the_holes_of_their_channels():
    assert [channel_of(x).holds_a_peak for x in ("KK", "K-K+", "KKpi", "all")] == [True, True, False, False]


def test_typeset_names():
    assert channel_of("K0S K+ 2(pi0) pi-").tex == r"K_SK^+2\pi^0\pi^-"
    assert channel_of("eta p pbar").tex == r"\eta p\bar{p}"
    assert channel_of("pink").tex == ""


@pytest.mark.parametrize("slip", ["KSKS", "pi+pi-pi", "2pi0", "3pi0"])
def test_a_slip_stays_one_though_it_is_a_list(slip):
    with pytest.raises(hvpapp.InputError, match="one letter from"):
        channel_named(slip)


def test_an_eta_prime_is_no_slip():
    assert channel_of(channel_named("etapgamma")) == channel_of("η′γ")
