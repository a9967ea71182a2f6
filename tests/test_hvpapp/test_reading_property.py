"""A true table or correlator, laid out at random, is read with and without the keys.

With them it must give the truth. Without, it must give the truth, or a refusal or a warning.
"""

import gzip
import warnings

import gvar
import h5py
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hvpapp
from hvpapp.analysis.configs.loading import open_config
from hvpapp.analysis.tables.measured_table import read_tables
from hvpapp.config.ensembles import CorrelatorKeys
from hvpapp.config.sample_keys import ChainKeys
from hvpapp.data.correlators.on_a_chain import read_correlators
from hvpapp.data.tables.measurement import joint_gvars
from hvpapp.observables.common.constants import HBAR_C

SEEDS = st.integers(0, 2**32 - 1)
SPACING = 0.1


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("layouts")


def read(keys):
    """The measurement or `None` if it is refused, and whether there was a warning."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            (table,) = read_tables(open_config({"data": {"mine": keys}})).values()
        except hvpapp.InputError as error:
            return None, [str(error)]
    assert all(warning.category is hvpapp.InputWarning for warning in caught)
    return table.data, [str(warning.message) for warning in caught]


def agrees(data, x, y, covariance):
    order = np.argsort(data.x)
    order = order[data.x[order] > 0]
    if order.size != x.size:
        return False
    sdevs = np.sqrt(covariance.diagonal())
    return (
        np.allclose(data.x[order], x, rtol=1e-6)
        and np.allclose((data.y[order] - y) / sdevs, 0, atol=1e-5)
        and np.allclose((data.covariance(order) - covariance) / np.outer(sdevs, sdevs), 0, atol=1e-5)
    )


def write_text(path, rows, random, header=None):
    delimiter = random.choice([" ", ",", "\t", ";"])
    lines = [
        delimiter.join(cell if isinstance(cell, str) else f"{cell:.12g}" for cell in row) for row in rows
    ]
    if header:
        lines.insert(0, delimiter.join(header))
    content = "\n".join(lines).encode()
    path.write_bytes(gzip.compress(content) if random.random() < 0.1 else content)


def true_samples(random):
    """[configuration, time] over a whole period, with noise that grows with time."""
    T = int(random.choice([16, 24, 48, 64]))
    t = np.minimum(np.arange(T), T - np.arange(T))
    g = 1e-3 * np.cosh(0.3 * (t - T / 2)) / np.cosh(0.15 * T) + 0.02 * np.exp(-1.2 * t)
    if random.random() < 0.3:
        g -= 0.01 * (-1.0) ** t * np.exp(-1.5 * t)
    count = int(random.choice([6, 16, 30, 130]))
    noise = 0.03 * random.normal(size=(count, 1)) + 0.003 * np.exp(0.15 * t) * random.normal(size=(count, T))
    return g * (1 + noise)


def resampled(samples, kind):
    """Samples of this kind with the same mean and covariance of the mean."""
    shrunk = {"configurations": 1, "jackknife": -1 / (len(samples) - 1), "bootstrap": len(samples) ** -0.5}
    return samples.mean(axis=0) + shrunk[kind] * (samples - samples.mean(axis=0))


def lay_out_samples(folder, values, times, random):
    """Write [sample, time] in some form, and return the keys that find it and those that describe it."""
    form = random.choice(["rows", "columns", "long", "npy", "h5", "dataset"])
    has_header = random.random() < 0.5
    names = [
        100 + 20 * np.arange(len(values)),
        [f"cfg{n}" for n in range(len(values))],
        # Numbers that repeat under the heading "cfg" would be sources.
        np.arange(len(values)) % 3 + 1 if not has_header else np.arange(len(values)),
        np.full(len(values), 6.3),
        0.59 + 0.001 * random.normal(size=len(values)),
    ][random.integers(2 if form == "long" else 5)]
    path = folder / "G.txt"
    needed = {"file": path}
    keys = {"samples_in": "rows"}
    if form == "rows" and random.random() < 0.6:
        header = ["cfg", *(f"t{t}" for t in times)] if has_header else None
        write_text(path, [(name, *row) for name, row in zip(names, values, strict=True)], random, header)
        keys["label_columns"] = 1
    elif form == "rows":
        write_text(path, values, random, [f"{t}" for t in times] if has_header else None)
    elif form == "columns" and random.random() < 0.6:
        header = ["t", *(f"cfg{n}" for n in range(len(values)))] if has_header else None
        rows = [(t, *row) for t, row in zip(times, values.T, strict=True)]
        write_text(path, [rows[k] for k in random.permutation(len(rows))], random, header)
        keys = {"samples_in": "columns", "label_columns": 1}
    elif form == "columns":
        write_text(path, values.T, random)
        keys = {"samples_in": "columns"}
    elif form == "long":
        order = random.permutation(3) if has_header else [*random.permutation(2), 2]
        rows = [(names[n], times[t], x) for (n, t), x in np.ndenumerate(values)]
        header = [["cfg", "t", "G"][k] for k in order] if has_header else None
        write_text(path, [[row[k] for k in order] for row in rows], random, header)
        keys = {
            "x_column": list(order).index(1) + 1,
            "y_column": list(order).index(2) + 1,
            "error_columns": [],
        }
    elif form == "dataset":
        path.write_text("".join(f"3s1 {' '.join(map(str, row))}\nplaq 0.59\n" for row in values))
    else:
        keys = {"samples_in": random.choice(["rows", "columns"])}
        array = values if keys["samples_in"] == "rows" else values.T
        needed = {"file": folder / f"G.{form}"}
        if form == "npy":
            np.save(needed["file"], array)
        else:
            with h5py.File(needed["file"], "w") as file:
                file["corr/vector"] = array
    return needed, keys


@given(SEEDS)
@settings(max_examples=200)
def test_correlators(folder, seed):
    random = np.random.default_rng(seed)
    samples = true_samples(random)
    count, T = samples.shape
    first, last = [(0, T - 1), (0, T - 1), (1, T), (0, T), (1, T - 1), (0, T // 2), (1, T // 2)][
        random.integers(7)
    ]
    times = np.arange(first, last + 1)
    kind = random.choice(["configurations", "configurations", "jackknife", "bootstrap"])
    needed, keys = lay_out_samples(folder, resampled(samples, kind)[:, times % T], times, random)
    needed |= {"observable": "correlator", "spacing": f"{SPACING} fm"}

    t = np.arange(1, T // 2 + 1)
    folded = samples[:, t] if last == T // 2 else (samples[:, t] + samples[:, T - t]) / 2
    folded = folded * (HBAR_C / SPACING) ** 3
    truth = SPACING * t, folded.mean(axis=0), np.cov(folded.T) / count

    data, said = read(needed | keys | {"first_time": first, "samples": kind, "autocorrelation": 1})
    assert said == []
    assert agrees(data, *truth)
    needed["autocorrelation"] = 1
    data, said = read(needed | {"samples": kind})
    assert said or agrees(data, *truth)
    # Nothing in a file need show the kind of its samples; the results then say what was assumed.
    data, said = read(needed)
    assert said or agrees(data, *truth) or (kind != "configurations" and data.plan.messages)


def lay_out_measurements(folder, measurements, random):
    """Write {(replica, number, source): G} in some form and any order, and return the keys that tell it."""
    labels = [list(measurements)[k] for k in random.permutation(len(measurements))]
    form = random.choice(["files", "texts", "datasets", "wide", "long", "array", "replicas"])
    if form == "files":
        for label in labels:
            (folder / f"r{label[0]}").mkdir(exist_ok=True)
            with h5py.File(folder / "r{}/G.{}.h5".format(*label), "a") as file:
                file[f"s{label[2]}/V"] = measurements[label] + 0j
        return {"file": folder / "r{replica}/G.{cfg}.h5", "table": "s*/V"}
    if form == "texts":
        for label in labels:
            rows = random.permutation([(t, x, 0) for t, x in enumerate(measurements[label])])
            write_text(folder / "G_{}_{:05d}_t{}.dat".format(*label), rows, random)
        return {"file": folder / "G_{replica}_{cfg}_t*.dat", "columns": ["t", "value", "skip"]}
    if form == "datasets":
        np.savez(folder / "G.npz", **{"t{2}r{0}n{1}".format(*label): measurements[label] for label in labels})
        return {"file": folder / "G.npz", "table": "t*r{replica}n{cfg}"}
    if form in ("wide", "long"):
        roles = ["replica", "cfg", random.choice(["mean", "skip"]) if form == "wide" else "mean"]
        rows = [(*label, *measurements[label]) for label in labels]
        order = [*random.permutation(3), *range(3, len(rows[0]))]
        if form == "long":
            roles += ["t", "value"]
            rows = random.permutation(
                [(*label, *x) for label in labels for x in enumerate(measurements[label])]
            )
            order = random.permutation(5)
        write_text(folder / "G.txt", [[row[k] for k in order] for row in rows], random)
        columns = [str(roles[k]) for k in order[: len(roles)]]
        return {"file": folder / "G.txt", "columns": columns + ["values"] * (form == "wide")}
    configurations = list(dict.fromkeys(label[:2] for label in labels))
    array = np.array([[x for label, x in measurements.items() if label[:2] == own] for own in configurations])
    order = random.permutation(4)
    array = np.stack([array, 0 * array], axis=-1)
    keys = {"axes": [["cfg", "mean", "t", "re_im"][k] for k in order], "configurations": configurations}
    if form == "array":
        return keys | {"values": array.transpose(order)}
    for replica in {replica for replica, _ in configurations}:
        np.save(folder / f"G{replica}.npy", array[np.array(configurations)[:, 0] == replica].transpose(order))
    write_text(folder / "numbers", configurations, random)
    return keys | {"file": folder / "G{replica}.npy", "configurations": folder / "numbers"}


@given(SEEDS)
@settings(max_examples=60)
def test_correlators_on_a_chain(tmp_path_factory, seed):
    """Two correlators on subsets of a chain, against a sum over pairs of places with Parzen's window."""
    random = np.random.default_rng(seed)
    t = np.minimum(np.arange(12), 12 - np.arange(12))
    chain = [
        (r, 90 + 5 * n) for r in (2, 10)[: random.integers(1, 3)] for n in range(random.integers(20, 25))
    ]
    factors = random.uniform(0.5, 2, len(chain))
    common = 0.03 * random.normal(size=(len(chain), 1))
    folder = tmp_path_factory.mktemp("chain")
    write_text(folder / "factors", random.permutation(np.c_[chain, factors]), random)
    entries, means, shares, measured = {}, [], [], []
    for name in "ab":
        is_measured = random.random(len(chain)) < random.choice([0.8, 1])
        sources = np.exp(-0.4 * t) * (
            1 + common + 0.01 * random.normal(size=(random.integers(1, 4), len(chain), 12))
        )
        measurements = {
            (*chain[k], 4 * s): x[k] for s, x in enumerate(sources) for k in np.flatnonzero(is_measured)
        }
        (folder / name).mkdir()
        entries[name] = CorrelatorKeys(**lay_out_measurements(folder / name, measurements, random))
        folded = (sources + np.roll(sources[..., ::-1], 1, axis=-1)).mean(axis=0)[:, :7] / 2
        weights = factors * is_measured / (factors @ is_measured)
        means.append(weights @ folded)
        shares.append(weights[:, None] * (folded - means[-1]))
        measured.append(is_measured)
    width = int(random.integers(1, 3))
    is_used = measured[0] | measured[1]
    places = np.cumsum(is_used) + 100 * np.array(chain)[:, 0]
    parzen = np.append([[1], [1, 2 / 3, 1 / 6]][width - 1], np.zeros(1000))[np.abs(places[:, None] - places)]
    scaled = np.hstack(
        [x / np.sqrt(1 - m @ parzen @ m / m.sum() ** 2) for x, m in zip(shares, measured, strict=True)]
    )

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*so wide")
        measurements = read_correlators(entries, ChainKeys(str(folder / "factors"), width), HBAR_C)
    values = np.concatenate(list(joint_gvars(measurements).values()))
    np.testing.assert_allclose(gvar.mean(values), np.concatenate(means), rtol=1e-9)
    np.testing.assert_allclose(gvar.evalcov(values), scaled.T @ parzen @ scaled, rtol=1e-6, atol=1e-14)


def lay_out_matrix(path, matrix, labels, unit, random):
    """Write a matrix whose rows are in the order of the table's, with labels in any order if it has some."""
    size = len(matrix)
    form = random.choice(["square", "lower", "upper", "list", "indices", "positions", "labelled", "npy"])
    shuffled = random.permutation(size)
    pairs = [(i, j) for i in shuffled for j in shuffled if i <= j or form == "indices"]
    rows = {
        "square": matrix,
        "npy": matrix,
        "lower": [row[: n + 1] for n, row in enumerate(matrix)],
        "upper": [row[n:] for n, row in enumerate(matrix)],
        "list": matrix.reshape(-1, 1),
        "indices": [(i + 1, j + 1, matrix[i, j]) for i, j in pairs],
        "positions": [(labels[i], labels[j], matrix[i, j]) for i, j in pairs],
        "labelled": [("x", *labels[shuffled]), *((labels[i], *matrix[i, shuffled]) for i in shuffled)],
    }[form]
    if form == "npy" and not unit:
        with path.open("wb") as file:
            np.save(file, matrix)
    else:
        write_text(path, rows, random, unit and [f"# covariance in {unit}^2"])


@given(SEEDS)
@settings(max_examples=300)
def test_tables(folder, seed):
    random = np.random.default_rng(seed)
    size = int(random.integers(4, 14))
    x = 0.35 + 0.04 * np.sort(random.choice(15, size, replace=False))
    y = hvpapp.load("ee").cross_section(x**2) * random.normal(1, 0.02, size)
    stat = y * random.uniform(0.01, 0.04, size)
    syst = y * random.uniform(0.005, 0.01, size)
    correlation = random.choice([0, 0.3, 0.6]) ** np.abs(np.subtract.outer(range(size), range(size)))
    has_matrix = correlation[0, 1] > 0
    is_normalisation = random.random() < 0.5
    covariance = correlation * np.outer(stat, stat)
    truth = x, y, covariance + (np.outer(syst, syst) if is_normalisation else np.diag(syst**2))

    x_unit, x_of = [("GeV", np.positive), ("MeV", lambda x: 1000 * x), ("GeV^2", np.square)][
        random.integers(3)
    ]
    y_unit, factor = [("nb", 1), ("pb", 1e3), ("ub", 1e-3)][random.integers(3)]
    energy = "s" if x_unit == "GeV^2" else "E"
    columns = {f"{energy}[{x_unit}]": x_of(x)}
    if random.random() < 0.4:
        columns = {f"{energy}_low[{x_unit}]": 0.99 * x_of(x), f"{energy}_high[{x_unit}]": 1.01 * x_of(x)}
    x_names = list(columns)
    statistical = {"stat": factor * stat}
    if random.random() < 0.4:
        statistical = {"stat_up": 1.2 * factor * stat, "stat_down": 0.8 * factor * stat}
    systematic = "normalisation" if is_normalisation else "syst"
    columns |= {f"sigma[{y_unit}]": factor * y} | statistical | {systematic: factor * syst}
    if random.random() < 0.3:
        columns["total"] = factor * np.hypot(stat, syst)
    if random.random() < 0.3:
        columns["run"] = np.arange(size) + 100
    names = list(columns)
    if random.random() < 0.5:
        names = list(random.permutation(names))
    order = [np.arange(size), np.arange(size)[::-1], random.permutation(size)][random.integers(3)]
    has_header = random.random() < 0.6
    rows = np.transpose([columns[name][order] for name in names])
    write_text(folder / "table.txt", rows, random, [str(name) for name in names] if has_header else None)

    needed = {"file": folder / "table.txt", "observable": "cross_section"}
    if not has_header:
        needed |= {"x_unit": x_unit, "y_unit": y_unit}
    if has_matrix:
        unit, scale = [("", factor), ("pb", 1e3), ("nb", 1), ("", None)][random.integers(4)]
        matrix = correlation if scale is None else scale**2 * covariance
        lay_out_matrix(folder / "matrix", matrix[np.ix_(order, order)], x_of(x)[order], unit, random)
        needed["covariance"] = folder / "matrix"

    def numbers(chosen):
        return [names.index(name) + 1 for name in chosen]

    keys = {
        "x_column": numbers(x_names),
        "y_column": names.index(f"sigma[{y_unit}]") + 1,
        "error_columns": [numbers(statistical), numbers([systematic])],
        "correlated": numbers([systematic]) if is_normalisation else [],
    }
    if has_matrix:
        keys["in_covariance"] = numbers(statistical)[:1]
    if x_unit == "GeV^2":
        truth = x**2, *truth[1:]
    data, said = read(needed | keys)
    assert said == []
    assert agrees(data, *truth)
    data, said = read(needed)
    assert said or agrees(data, *truth)
