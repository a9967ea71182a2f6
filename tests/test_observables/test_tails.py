"""The tails of a correlator, on plain arrays of gvars."""

import gvar
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hvpapp
from hvpapp.analysis.examples import generated
from hvpapp.observables.common.constants import HBAR_C
from hvpapp.observables.lattice.bounding import BoundingTail
from hvpapp.observables.lattice.correlator import WHOLE_A_MU, FoldedCorrelator
from tests.support import CORRELATORS, relative

BOUNDING = CORRELATORS["bounding"]
GEOMETRY = generated.Geometry(0.1, 0.14, 56, 96)


def periodic(half):
    return np.concatenate([half, half[-2:0:-1]])


def reference_correlator():
    t = np.arange(len(BOUNDING["G"]))
    errors = np.array(BOUNDING["error"])
    return periodic(gvar.gvar(BOUNDING["G"], np.outer(errors, errors) * 0.8 ** np.abs(t[:, None] - t)))


def bounded(model, G, name=None, **options):
    return model.lattice_window_with_tail(G, 0.11, name, **{"lowest_level": 0.52} | options)


@pytest.fixture(scope="module")
def world():
    return hvpapp.load("lattice").replace(mass=GEOMETRY.mass, decay_constant="chiral")


@pytest.fixture(scope="module")
def true(world):
    return generated.true_correlator(GEOMETRY)


def drawn(true, seed, count=200):
    samples = generated.samples(true, GEOMETRY, count, np.random.default_rng(seed))
    return gvar.gvar(samples.mean(axis=0), np.cov(samples.T) / count)


@pytest.mark.parametrize("case", BOUNDING["results"])
def test_reference_values(model, case):
    start = None if case["chosen"] else 0.11 * case["cut"] + 0.04
    G = reference_correlator()
    result = bounded(model, G, start=start)
    found = [result.value, result.error, result.truncation_error]
    assert relative(found, [case["a_mu"], case["error"], case["truncation_error"]]) < 1e-8
    assert BoundingTail(FoldedCorrelator.of(G, 0.11, periodic=True), 0.52, start).cut == case["cut"]
    assert result.status == "measured"
    assert list(result.orders) == ["measured", "tail"]


@given(
    levels=st.lists(st.tuples(st.floats(0.0, 1.2), st.floats(0.01, 10)), min_size=1, max_size=5),
    is_periodic=st.booleans(),
)
def test_the_bounds_enclose_a_sum_of_exponentials(levels, is_periodic):
    t = np.arange(49)
    energies = (0.45 + np.array([gap for gap, _ in levels])) * 0.1 / HBAR_C
    weights = np.array([weight for _, weight in levels])
    G = weights @ np.exp(-np.outer(energies, t))
    if is_periodic:
        G += weights @ np.exp(-np.outer(energies, 96 - t))
    correlator = FoldedCorrelator(gvar.gvar(G, 1e-9 * G), 0.1, 96, is_periodic)
    bounds = BoundingTail(correlator, 0.45, start=1.5).bounds(15)
    truth = correlator.summed(WHOLE_A_MU).value
    assert (bounds.lower <= truth * (1 + 1e-12)).all()
    assert (bounds.upper >= truth * (1 - 1e-12)).all()
    assert relative([bounds.lower[-1], bounds.upper[-1]], truth) < 1e-12


def test_an_open_correlator_gets_a_tail_to_infinity(model):
    G = 0.002 * np.exp(-0.5 * 0.1 / HBAR_C * np.arange(400))
    result = model.lattice_window_with_tail(
        gvar.gvar(G, 1e-4 * G)[:20], 0.1, periodic=False, lowest_level=0.5
    )
    assert relative(result.value, model.lattice_window(G, 0.1, periodic=False)) < 1e-10
    assert result.truncation_error < 1e-10 * result.value


@pytest.mark.parametrize("tail", ["bounding", "model"])
def test_windows_with_a_tail_add_up(world, true, tail):
    G = drawn(true, 1)
    whole, *parts = (
        world.lattice_window_with_tail(G, 0.1, name, tail=tail, L=5.6) for name in (None, "SD", "W", "LD")
    )
    difference = whole.total - sum(part.total for part in parts)
    assert abs(difference.mean) < 1e-10 * whole.value
    assert difference.sdev < 1e-4 * whole.total_error
    assert whole.orders["tail"] > 0.01 * whole.value


def test_bounding_takes_the_lowest_level_of_the_box(world, true):
    G = drawn(true, 2)
    (lowest,) = world.box(5.6).levels(1, errors=False).energies
    by_box = world.lattice_window_with_tail(G, 0.1, L=5.6)
    assert by_box.value == world.lattice_window_with_tail(G, 0.1, lowest_level=lowest).value


def test_the_error_of_a_tail_is_the_ensembles_own(world, true):
    first, second = (world.lattice_window_with_tail(drawn(true, n), 0.1, L=5.6, start=2) for n in (3, 4))
    assert first.truncation_error > first.error
    assert gvar.corr(first.total, second.total) == 0


def test_bounding_covers_the_truth(world, true):
    truth = world.lattice_window(true, 0.1)
    results = [world.lattice_window_with_tail(drawn(true, n), 0.1, L=5.6) for n in range(150)]
    pulls = np.array([(result.value - truth) / result.total_error for result in results])
    assert 0.85 < np.sqrt(np.mean(pulls**2)) < 1.15
    assert abs(pulls.mean()) < 0.3


def test_the_model_tail_is_the_resummed_correlator_in_the_box(world):
    x0 = 0.1 * np.arange(1, 49) * (1 - 1e-12)
    in_box = world.correlator(x0, "resummed") - world.box(5.6, 9.6).correlator(x0)
    half = np.append(0, gvar.mean(in_box)) * (0.1 / HBAR_C) ** 3
    spoilt = np.where(np.arange(49) > 28, 1.0, half)
    result = world.lattice_window_with_tail(
        periodic(gvar.gvar(spoilt, 1e-9 + 0 * half)), 0.1, tail="model", L=5.6
    )
    assert relative(result.value, world.lattice_window(periodic(half), 0.1)) < 1e-8
    assert result.status == "model"
    assert result.budget["rho_width"] > 0
    assert result.truncation_error > 0
    with pytest.warns(hvpapp.InputWarning, match=r"misses the data .* 1\.3 times it"):
        result = world.lattice_window_with_tail(
            periodic(gvar.gvar(1.3 * half, 0.01 * half)), 0.1, tail="model", L=5.6
        )
    assert any("misses the data" in text for text in result.warnings)


def test_a_value_that_is_small_by_chance_does_not_shrink_the_error(model):
    G = reference_correlator()
    at_one_error, at_zero = G.copy(), G.copy()
    for t in (27, -27):
        at_one_error[t] += G[t].sdev - G[t].mean
        at_zero[t] -= G[t].mean
    errors = [bounded(model, x, start=2.97).truncation_error for x in (at_one_error, at_zero)]
    assert errors[0] == pytest.approx(errors[1], rel=1e-9, abs=0)


def test_the_model_takes_over_at_2_8_fm(world, true):
    G = drawn(true, 5)
    values = [
        world.lattice_window_with_tail(G, 0.1, tail="model", L=5.6, start=x).value for x in (None, 2.8, 2.7)
    ]
    assert values[0] == values[1] != values[2]


def test_bounds_that_never_meet_say_so(model):
    G = 0.002 * np.exp(-0.4 * np.arange(20))
    with pytest.warns(hvpapp.InputWarning, match="have not met"):
        model.lattice_window_with_tail(gvar.gvar(G, 1e-6 * G), 0.1, periodic=False, lowest_level=0.4)


@pytest.mark.parametrize(
    ("change", "options", "cause"),
    [
        (lambda G: G, {"start": 4}, r"beyond the data, which end at 3\.52 fm"),
        (lambda G: G, {"start": 0.1}, "no precise stretch"),
        (lambda G: -G, {}, "no precise stretch"),
        (lambda G: G * gvar.gvar(1, 0.1), {}, "no precise stretch"),
        (gvar.mean, {}, "no errors"),
        (lambda G: G, {"lowest_level": 1.2}, "lies above the effective energy"),
        (lambda G: G, {"lowest_level": None}, "needs the side L"),
        (lambda G: G, {"tail": "model"}, "only the tail `bounding`"),
        (lambda G: G, {"tail": "model", "lowest_level": None, "L": 6, "start": 0.1}, "leave some data"),
        (lambda G: G, {"tail": "bound"}, "bounding"),
    ],
)
def test_refusals(model, change, options, cause):
    with pytest.raises(hvpapp.InputError, match=cause):
        bounded(model, change(reference_correlator()), **options)
