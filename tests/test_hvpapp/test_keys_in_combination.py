"""A table's keys, drawn at random in combination, against a plain dense calculation."""

import math
from itertools import combinations, product

import gvar
import numpy as np
import pytest

import hvpapp
from hvpapp.analysis.theory.model_function import ModelFunction
from hvpapp.observables.common.constants import ALPHA, HBAR_C
from hvpapp.observables.common.radiation import radiation_factor
from hvpapp.observables.kernels.leptons import leptonic_delta_alpha
from hvpapp.observables.public.model import theory_of

PION = 0.13957
MUON = 0.1056583755
CHOICES = {
    "quantity": ["sigma", "R", "F2", "F"],
    "x": ["GeV", "MeV", "GeV^2"],
    "bins": [False, True],
    "scaled": [False, True],
    "own_unit": [False, True],
    "matrix": [False, True],
    "shared": [False, True],
    "normalisation": [0, 0.013],
    "radiation": [False, True],
    "dressed": [False, True],
}
OBSERVABLES = {
    "sigma": "cross_section",
    "R": "r_ratio",
    "F2": "form_factor_squared",
    "F": "form_factor_squared",
}
SEEDS = range(60)


def drawn(seed):
    random = np.random.default_rng(seed)
    return {key: values[random.integers(len(values))] for key, values in CHOICES.items()}


def r_per_value(quantity, energy):
    if quantity == "sigma":
        return 3 * energy**2 / (4 * math.pi * ALPHA**2 * HBAR_C**2 * 1e7)
    if quantity == "R":
        return np.ones_like(energy)
    return (1 - 4 * PION**2 / energy**2) ** 1.5 / 4


def kernel(energy):
    """The weight of R dω, from the integral over x."""
    x, w = np.polynomial.legendre.leggauss(200)
    x = (x[:, None] + 1) / 2
    k = w / 2 @ (x**2 * (1 - x) / (x**2 + (1 - x) * energy**2 / MUON**2))
    return 2 * ALPHA**2 / (3 * math.pi**2) * k / energy


def weights(quantity, energies, edges):
    """What each value contributes to a_μ."""
    knots = energies if edges is None else edges
    x, w = np.polynomial.legendre.leggauss(12)
    half = np.diff(knots)[:, None] / 2
    nodes = knots[:-1, None] + half * (1 + x)
    terms = half * w * (kernel(nodes.ravel()) * r_per_value(quantity, nodes.ravel())).reshape(nodes.shape)
    if edges is not None:
        return terms.sum(axis=1)
    return np.append(terms @ (1 - x) / 2, 0) + np.append(0, terms @ (1 + x) / 2)


def write_table(keys, folder, random, total):
    """Write the files, and return the entry of a config with a_μ and its error."""
    quantity = keys["quantity"]
    to_x = {"GeV": lambda e: e, "MeV": lambda e: 1000 * e, "GeV^2": np.square}[keys["x"]]
    edges = 0.55 + np.cumsum(random.uniform(0.01, 0.04, 13))
    energies = (
        np.sqrt((edges[1:] ** 2 + edges[:-1] ** 2) / 2)
        if keys["x"] == "GeV^2"
        else (edges[1:] + edges[:-1]) / 2
    )
    y = total.r_ratio(energies**2, channel="2pi") / r_per_value(quantity, energies)
    if quantity == "F":
        y = np.sqrt(y)
    own = y * random.uniform(0.005, 0.02, y.size)
    shared = y * random.uniform(-0.004, 0.012, y.size)
    covariance = np.outer(own, own) * (0.6 * keys["matrix"]) ** np.abs(
        np.subtract.outer(range(12), range(12))
    )

    scale, times = (1e-3, "1e-3 ") if keys["scaled"] else (1, "")
    unit = "nb" if quantity == "sigma" else ""
    error_unit, error_scale = f"{times}{unit}".strip(), scale
    if keys["own_unit"]:
        error_unit, error_scale = ("pb", 1e-3) if unit else ("1e-2", 1e-2)
    names = {"sigma": "sigma", "R": "R", "F2": "|F|^2", "F": "|F|"}
    variable = "s" if keys["x"] == "GeV^2" else "E"
    columns = {f"{variable} [{keys['x']}]": to_x(energies)}
    if keys["bins"]:
        columns = {
            f"{variable}_low [{keys['x']}]": to_x(edges[:-1]),
            f"{variable}_high [{keys['x']}]": to_x(edges[1:]),
        }
    columns[f"{names[quantity]} [{f'{times}{unit}'.strip()}]"] = y / scale
    columns[f"stat [{error_unit}]"] = own / error_scale
    entry = {"file": folder / "t.csv", "observable": OBSERVABLES[quantity]}
    entry |= {"final_state_radiation": keys["radiation"], "vacuum_polarization": keys["dressed"]}
    if quantity in ("F", "F2"):
        entry["squared"] = quantity == "F2"
    if keys["matrix"]:
        np.savetxt(folder / "c.txt", covariance / scale**2)
        entry["covariance"] = folder / "c.txt"
    if keys["shared"]:
        columns["sys [%]"] = 100 * shared / y
        entry["correlated"] = ["sys"]
        covariance = covariance + np.outer(shared, shared)
    if keys["normalisation"]:
        entry["normalisation_error"] = keys["normalisation"]
        covariance = covariance + keys["normalisation"] ** 2 * np.outer(y, y)
    header = ",".join(columns).replace(" []", "")
    np.savetxt(
        folder / "t.csv", np.transpose(list(columns.values())), delimiter=",", header=header, comments=""
    )

    s = energies**2
    by_value = weights(quantity, energies, edges if keys["bins"] else None)
    if keys["dressed"]:
        by_value *= np.abs(1 - leptonic_delta_alpha(s) - total.delta_alpha(s)) ** 2
    if not keys["radiation"]:
        by_value *= radiation_factor(s, PION)
    value, slopes = (by_value @ y**2, 2 * y * by_value) if quantity == "F" else (by_value @ y, by_value)
    return entry, value, math.sqrt(slopes @ covariance @ slopes)


@pytest.mark.parametrize("seed", SEEDS)
def test_value_and_error(seed, tmp_path, total):
    entry, value, error = write_table(drawn(seed), tmp_path, np.random.default_rng(seed), total)
    result = hvpapp.measured({"data": {"t": entry}}, "t").a_mu()
    assert result.value == pytest.approx(value, rel=1e-9, abs=0)
    assert result.error == pytest.approx(error, rel=1e-9, abs=0)


def test_the_seeds_hold_every_pair_of_keys():
    cases = [drawn(seed) for seed in SEEDS]
    for first, second in combinations(CHOICES, 2):
        assert {(case[first], case[second]) for case in cases} == set(
            product(CHOICES[first], CHOICES[second])
        )


@pytest.mark.parametrize("name", ["r_ratio", "pi_hat", "correlator"])
@pytest.mark.parametrize("seed", range(4))
def test_the_errors_of_curves_are_those_of_their_gvars(name, seed, tmp_path, total):
    """The table enters through two pieces, and beside another table and a formula."""
    data = {}
    for n, table in enumerate("tu"):
        (tmp_path / table).mkdir()
        data[table], _, _ = write_table(
            drawn(seed + n), tmp_path / table, np.random.default_rng(seed + n), total
        )
    pieces = {
        "rho": {"order": "resummed", "sqrt_s_max": "0.55 GeV"},
        "low": {"data": "t", "sqrt_s_max": "0.65 GeV"},
    }
    pieces["high"] = {"data": ["t", "u"], "sqrt_s_min": "0.65 GeV", "normalisation_error": "1%"}
    model = hvpapp.load(
        {"order": "spectrum", "pion": {"mass": "139.57 MeV"}, "data": data, "spectrum": pieces}
    )
    x = np.array([-0.3, -2.0] if name == "pi_hat" else [0.25, 0.4, 0.5])
    values, errors = ModelFunction(name).columns(theory_of(model), x, "").values()
    gvars = getattr(model, name)(x, errors=True)
    assert values == pytest.approx(gvar.mean(gvars), rel=1e-12, abs=0)
    assert errors == pytest.approx(gvar.sdev(gvars), rel=1e-9, abs=0)


@pytest.mark.parametrize("observable", [lambda m: m.a_mu(), lambda m: m.window("LD"), lambda m: m.moment(60)])
def test_many_listed_points_give_what_few_on_the_same_lines_do(observable):
    def listed(energy):
        points = np.column_stack([energy, np.interp(energy, [0.3, 0.8, 3], [0.1, 9, 2])]).tolist()
        return hvpapp.load({"order": "spectrum", "spectrum": {"R": {"r_ratio": points}}})

    many = np.union1d([0.8], np.geomspace(0.3, 3, 900))
    assert observable(listed(many)).value == pytest.approx(
        observable(listed([0.3, 0.8, 3])).value, rel=1e-10, abs=0
    )
