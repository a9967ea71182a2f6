"""Patterns, `columns`, `axes`, `configurations`, `values` and `times`, and the files of pyerrors."""

import bz2
import sys
import warnings
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pytest

import hvpapp
from hvpapp.analysis.configs.loading import open_config
from hvpapp.analysis.tables.measured_table import read_tables
from hvpapp.base.progress import listener
from hvpapp.data.correlators import configurations
from hvpapp.data.correlators import gathering as told
from hvpapp.data.formats import patterns
from hvpapp.observables.common.constants import HBAR_C
from tests.support import import_pyerrors

RANDOM = np.random.default_rng(11)
DISTANCE = np.minimum(np.arange(32), 32 - np.arange(32))
NUMBERS = 100 + 10 * np.arange(12)
# As [configuration, source, time].
SOURCES = np.exp(-0.5 * DISTANCE) * (
    1 + 0.05 * RANDOM.normal(size=(12, 1, 1)) + 0.02 * RANDOM.normal(size=(12, 3, 32))
)
SAMPLES = SOURCES.mean(axis=1)


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(**keys):
    entry = {"observable": "correlator", "spacing": f"{HBAR_C} fm"} | keys
    (table,) = read_tables(open_config({"data": {"mine": entry}})).values()
    return table.data


def check(data, samples=SAMPLES):
    folded = (samples + np.roll(samples[:, ::-1], 1, axis=1))[:, :17] / 2
    np.testing.assert_allclose(data.y, folded.mean(axis=0), rtol=1e-12)
    np.testing.assert_allclose(data.error, folded.std(axis=0, ddof=1) / len(folded) ** 0.5, rtol=1e-9)


def steps(data):
    return "\n".join(map(str, data.plan.steps))


def write_hdf5(name, arrays):
    with h5py.File(name, "w") as file:
        for key, array in arrays.items():
            file[key] = array


def write_folder(sources=SOURCES):
    for number, own in zip(NUMBERS, sources, strict=True):
        write_hdf5(f"vv.{number}.h5", {f"s{k}/V": row for k, row in enumerate(own)} | {"s0/P": 9 * own[0]})


def test_the_plan_names_what_it_took():
    write_folder()
    seen = []
    token = listener.set(lambda *step: seen.append(step))
    data = read(file="vv.{cfg}.h5", table="s*/V")
    listener.reset(token)
    check(data)
    assert "files: 12, from vv.100.h5 to vv.210.h5" in steps(data)
    assert "datasets: 36 in all, called s0/V, s1/V and s2/V" in steps(data)
    assert "configurations: 12 with 36 measurements; sorted by their numbers, 100 to 210" in steps(data)
    assert seen == [("files", k + 1, 12) for k in range(12)]


def test_a_configuration_with_fewer_measurements_is_named_and_counts_once():
    write_folder([*SOURCES[:5], SOURCES[5, :1], *SOURCES[6:]])
    with pytest.warns(
        hvpapp.InputWarning, match="have 3 measurements, but there are fewer on configuration 150;"
    ):
        data = read(file="vv.{cfg}.h5", table="s*/V")
    check(data, np.vstack([SAMPLES[:5], SOURCES[5, :1], SAMPLES[6:]]))


def test_a_source_of_zeros_is_left_out_and_an_unshifted_one_named():
    sources = SOURCES.copy()
    sources[2, 1] = 0
    with pytest.warns(
        hvpapp.InputWarning, match="left out 1 measurement of nothing but zeros.*configuration 120$"
    ):
        data = read(values=sources, axes=["cfg", "mean", "t"], configurations=NUMBERS)
    check(data, np.vstack([SAMPLES[:2], SOURCES[2, ::2].mean(axis=0), SAMPLES[3:]]))
    sources[2, 1] = np.roll(SOURCES[2, 1], 8)
    with pytest.warns(hvpapp.InputWarning) as caught:
        read(values=sources, axes=["cfg", "mean", "t"], configurations=NUMBERS, periodic=True)
    assert "elsewhere in configuration 120; shift" in str(caught[0].message)


def test_a_spike_is_named_and_long_tails_are_not():
    samples = np.exp(-0.5 * DISTANCE) * (1 + 0.02 * np.random.default_rng(0).standard_t(4, size=(2000, 32)))
    assert read(values=samples, samples=True).samples == 2000
    samples[[6, 70], 14] *= 30
    with pytest.warns(hvpapp.InputWarning, match="far from all other samples.*: rows 7 and 71;"):
        read(values=samples, samples=True)


def test_a_copy_without_a_number_is_named():
    with pytest.warns(hvpapp.InputWarning, match="same values as an earlier sample.*rows 13 and 14;"):
        read(values=np.vstack([SAMPLES, SAMPLES[:2]]), samples=True)


def test_repeated_numbers_under_configurations_are_averaged():
    np.savetxt("numbers.txt", np.repeat(NUMBERS, 3), header="cfg")
    check(read(values=SOURCES.reshape(36, 32), configurations="numbers.txt"))


@pytest.mark.parametrize("columns", [None, ["cfg", "t", "value"]])
def test_words_before_the_numbers_name_replicas(tmp_path, columns):
    names = [f"{'ab'[k // 6]}-{k % 6}" for k in range(12)]
    rows = [f"{names[n]} {t} {x}\n" for (n, t), x in np.ndenumerate(SAMPLES)]
    (tmp_path / "G.txt").write_text("cfg t G\n" + "".join(rows))
    data = read(file="G.txt", **({"columns": columns} if columns else {}))
    check(data)
    assert data.history.sums.chain.lengths == (6, 6)


def test_columns_must_agree_with_the_headings(tmp_path):
    rows = [f"{t},{NUMBERS[n]},{x},\n" for (n, t), x in np.ndenumerate(SAMPLES)]
    (tmp_path / "G.csv").write_text("t,cfg,G,\n" + "".join(rows))
    check(read(file="G.csv", columns=["t", "cfg", "value"]))
    with pytest.raises(hvpapp.InputError, match=r"column 1 \(t\) is t by its heading, but cfg by `columns`"):
        read(file="G.csv", columns=["cfg", "t", "value"])


def test_headings_keep_their_units_under_columns(tmp_path):
    rows = [f"{NUMBERS[n]} {t * HBAR_C} {1e9 * x}\n" for (n, t), x in np.ndenumerate(SAMPLES)]
    (tmp_path / "G.txt").write_text("cfg t[fm] G[MeV^3]\n" + "".join(rows))
    check(read(file="G.txt", columns=["cfg", "t", "value"]))


def test_two_columns_of_numbers_get_the_key_to_paste():
    np.savetxt("G.txt", [(s, NUMBERS[n], *SOURCES[n, s]) for n, s in np.ndindex(12, 3)])
    with pytest.warns(hvpapp.InputWarning, match=r"more than one number.*columns: \[mean, cfg, values\]"):
        check(read(file="G.txt", samples=True))
    check(read(file="G.txt", columns=["mean", "cfg", "values"]))


def test_a_few_labels_that_repeat_are_streams_and_say_so():
    np.savetxt("G.txt", np.c_[np.arange(12) % 2, SAMPLES])
    data = read(file="G.txt", samples=True)
    check(data)
    assert "taken to name streams" in data.plan.messages[0].text


def test_appended_arrays_and_streams(tmp_path):
    with (tmp_path / "G.npy").open("wb") as file:
        for own in SOURCES:
            np.save(file, own)
    check(read(file="G.npy", axes=["mean", "t"]))
    np.savetxt("G.txt", SAMPLES)
    lines = (tmp_path / "G.txt").read_bytes().splitlines(keepends=True)
    first, second = (bz2.compress(b"".join(part)) for part in (lines[:6], lines[6:]))
    (tmp_path / "G.bz2").write_bytes(first + bytes(3) + second)
    check(read(file="G.bz2"))
    (tmp_path / "G.bz2").write_bytes(first + b"x" + second)
    with pytest.raises(hvpapp.InputError, match="damaged"):
        read(file="G.bz2")
    with pytest.raises(hvpapp.InputError, match="holds 12 arrays"):
        read_tables(open_config({"data": {"R": {"file": "G.npy", "observable": "r_ratio"}}}))


def test_links_are_followed_and_leave_the_tables_their_numbers():
    write_hdf5("G.h5", {"run/V": SAMPLES, "last": h5py.SoftLink("/run"), "loop": h5py.SoftLink("/")})
    with h5py.File("G.h5", "a") as file:
        file["second_name"] = file["run/V"]
        file["other"] = h5py.ExternalLink("none.h5", "x")
    for table in ({}, {"table": 1}, {"table": "last/V"}, {"table": "second_name"}):
        data = read(file="G.h5", **table)
        check(data)
    assert "dataset: second_name" in steps(data)
    assert "skipped: 2 links out of the file or to nothing: loop/other and other" in steps(data)


@pytest.mark.parametrize(
    ("odd", "cause"), [(SAMPLES[0, :20], r"has the shape \(20,\)"), (h5py.SoftLink("/lost"), "leads nowhere")]
)
def test_no_member_of_a_group_is_dropped(odd, cause):
    write_hdf5("G.h5", {f"G/{n}": row for n, row in zip(NUMBERS, SAMPLES, strict=True)} | {"G/220": odd})
    with pytest.raises(hvpapp.InputError, match=f"G/220.*{cause}"):
        read(file="G.h5", table="G")


def test_a_group_needs_a_pattern_once_the_layout_is_told():
    write_hdf5("G.h5", {f"G/t{s}_{NUMBERS[n]}": SOURCES[n, s] for n, s in np.ndindex(12, 3)})
    with pytest.raises(hvpapp.InputError, match=r'table: "G/t\*_\{cfg\}"'):
        read(file="G.h5", table="G", axes=["cfg", "t"])


def test_hidden_files_and_numbers_that_contradict_each_other_do_not_match(tmp_path):
    for number, row in zip(NUMBERS, SAMPLES, strict=True):
        write_hdf5(f"G_{number}.h5", {f"n{number}": row, "n0": 2 * row})
    (tmp_path / "._G_100.h5").write_bytes(bytes(100))
    check(read(file="*_{cfg}.h5", table="n{cfg}"))


def test_names_that_only_look_like_patterns(tmp_path):
    (tmp_path / "a*b").mkdir()
    write_hdf5("a*b/G*.h5", {"V*V": SAMPLES, "VxV": 2 * SAMPLES})
    check(read(file="a*b/G*.h5", table="V*V"))


def test_open_boundaries_average_both_sides_where_both_are_kept():
    data = read(
        values=np.roll(SAMPLES, 12, axis=1), periodic=False, first_time=-12, times=[-3, 8], samples=True
    )
    expected = SAMPLES[:, :9].copy()
    expected[:, 1:4] = (expected[:, 1:4] + SAMPLES[:, :-4:-1]) / 2
    np.testing.assert_allclose(data.y, expected.mean(axis=0))
    assert data.period is None


def test_times_in_a_period():
    data = read(values=SAMPLES, times=[-2, 5], samples=True)
    np.testing.assert_allclose(data.y[[2, 5]], [SAMPLES[:, [2, -2]].mean(), SAMPLES[:, 5].mean()])
    assert data.y.size == 6


@pytest.mark.parametrize(
    ("shift", "keys"), [(11, {"first_time": -11, "periodic": True}), (-1, {"first_time": 1})]
)
def test_a_guess_that_moves_the_source_warns_until_it_is_confirmed(shift, keys):
    rolled = np.roll(SAMPLES, shift, axis=1)
    with pytest.warns(hvpapp.InputWarning, match=f"set first_time: {keys['first_time']}"):
        check(read(values=rolled, samples=True))
    check(read(values=rolled, samples=True, **keys))


def test_the_keys_place_the_source_even_against_the_symmetry():
    with pytest.warns(hvpapp.InputWarning, match="symmetric about another"):
        data = read(values=np.roll(SAMPLES, 11, axis=1), samples=True, first_time=-9, periodic=True)
    check(data, np.roll(SAMPLES, 2, axis=1))


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"file": "xx.{cfg}.h5"}, r"no file matches .*xx\.\{cfg\}\.h5: nothing in .* fits"),
        ({"file": "lost/vv.{cfg}.h5"}, "no file matches .* fits 'lost'"),
        ({"file": "."}, "is a folder; name its files by a pattern"),
        ({"file": "vv.{cfg:03d}.h5"}, "and nothing else"),
        ({"file": "vv.*.h5"}, r"has no \{cfg\}"),
        ({"file": "vv.100.h5"}, r"'s\*/V' has no \{cfg\}"),
        ({"table": "s*/W"}, "no table of .*vv.100.h5 matches .* it holds 1: s0/P"),
        ({"file": "*{cfg}*"}, "more than one way"),
        ({"file": "*a*a*a*a*{cfg}"}, "limit of 5 placeholders"),
        ({"axes": ["cfg", "t"]}, "keep one"),
        ({"axes": ["mean", "t"]}, r"shape \(32,\), but `axes` names 2"),
        ({"axes": ["mean"]}, "one axis must be t"),
        ({"axes": ["t", "t"]}, "t stands twice"),
        ({"axes": ["t"], "samples_in": "rows"}, "`axes` gives the layout already"),
        ({"axes": ["t"], "samples": False}, "this is for samples"),
        ({"axes": ["t"], "columns": ["value"]}, "`columns` gives the layout too"),
        ({"columns": ["t", "value"]}, "has 1 column, but `columns` names 2"),
        ({"columns": ["cfg", "time"]}, "choose from replica"),
        ({"columns": ["cfg", "t"]}, "give either `value`"),
        ({"columns": ["values", "cfg"]}, "it comes last"),
        ({"configurations": [1, 2]}, "remove `configurations`"),
        ({"values": SAMPLES}, "in place of a file"),
        ({"times": [5, 2]}, "first and the last"),
        ({"times": [40, 50]}, "has the slices 0 to 31, and `times` keeps 0"),
        ({"autocorrelation": "yes"}, "expected auto"),
        ({"autocorrelation": 13}, "wider than the chain"),
    ],
)
def test_keys_that_are_refused(keys, cause):
    write_folder()
    with pytest.raises(hvpapp.InputError, match=cause):
        read(**{"file": "vv.{cfg}.h5", "table": "s*/V"} | keys)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"values": SAMPLES, "configurations": range(11)}, "holds 12 samples, but `configurations` lists 11"),
        ({"values": SAMPLES, "configurations": [1, ["a", 2]]}, "for each configuration a replica"),
        ({"values": SAMPLES * np.nan}, "must be finite"),
        ({"values": np.ma.masked_less(SAMPLES, 0.1)}, "masked"),
        ({"values": SOURCES}, r"axes: \[cfg, mean, t\]"),
        ({"values": SOURCES, "axes": ["cfg", "re_im", "t"]}, "must have the length 2"),
        ({"values": 0 * SAMPLES, "axes": ["cfg", "t"]}, "nothing but zeros"),
        ({"values": np.roll(SAMPLES, 1, axis=1)[:, :14], "first_time": -1}, "set periodic: false"),
    ],
)
def test_arrays_that_are_refused(keys, cause):
    with pytest.raises(hvpapp.InputError, match=cause):
        read(**keys)


def test_files_that_are_refused(tmp_path):
    for number, row in zip(NUMBERS, SAMPLES, strict=True):
        np.savetxt(f"G.{number}.txt", np.c_[np.arange(32), row])
    keys = {"file": "G.{cfg}.txt", "columns": ["t", "value"]}
    check(read(**keys))
    with pytest.raises(hvpapp.InputError, match=r"as in columns: \[t, value, skip\]"):
        read(file="G.{cfg}.txt")
    for rows, cause in (
        (np.c_[np.arange(30), SAMPLES[0, :30]], r"G\.150\.txt has 30 times, but .*G\.100\.txt has 32"),
        (np.c_[np.arange(1, 33), SAMPLES[0]], "has other times"),
        (np.c_[np.arange(40) % 32, np.ones(40)], "has 8 of the 32 times"),
        (np.c_[np.arange(32), np.nan * SAMPLES[0]], r"G\.150\.txt, row 1, column 2: 'nan' is not a number"),
    ):
        np.savetxt("G.150.txt", rows)
        with pytest.raises(hvpapp.InputError, match=cause):
            read(**keys)
    (tmp_path / "G.150.txt").write_text("")
    with pytest.raises(hvpapp.InputError, match=r"G\.150\.txt holds no rows"):
        read(**keys)


def test_tables_without_numbers_are_averaged_only_if_equally_long():
    np.savez("G.npz", a=SOURCES[:, 0], b=SOURCES[:, 1], c=SOURCES[:, 2], cut=SAMPLES[:9])
    with pytest.raises(hvpapp.InputError, match="cut holds 9 configurations"):
        read(file="G.npz", table="*", axes=["cfg", "t"])


@pytest.mark.parametrize(
    ("module", "limit", "cause"),
    [
        (patterns, "MAX_FILES", "11 files"),
        (told, "MAX_NUMBERS", "11 numbers"),
        (configurations, "MAX_CONFIGURATIONS", "11 conf"),
    ],
)
def test_the_limits(monkeypatch, module, limit, cause):
    write_folder()
    monkeypatch.setattr(module, limit, 11)
    with pytest.raises(hvpapp.InputError, match=f"limit of {cause}"):
        read(file="vv.{cfg}.h5", table="s*/V")


@pytest.mark.parametrize(
    "entry",
    [
        "{file: r{replica}/vv.{cfg}.h5}",
        "\n    file: {cfg}.h5",
        "\n    table: {cfg}",
        "\n    table: */V",
        "\n    table: *V",
    ],
)
def test_a_pattern_without_quotes(tmp_path, entry):
    (tmp_path / "c.yaml").write_text(f"data:\n  G: {entry}\n")
    with pytest.raises(hvpapp.InputError, match="needs quotes"):
        hvpapp.load("c.yaml")


def test_inspect_takes_a_pattern(cli, tmp_path):
    write_folder()
    printed = cli("inspect", "vv.{cfg}.h5", "--set", "table=s*/V").stdout
    assert "configurations: 12 with 36 measurements" in printed
    entry = printed.partition("For a config:")[2].replace("spacing:  #", f"spacing: {HBAR_C} fm #")
    (tmp_path / "c.yaml").write_text(entry)
    check(read_tables(open_config("c.yaml"))["vv"].data)


def observables(pyerrors):
    names, numbers = ["A|r0", "A|r1"], [NUMBERS[:7].tolist(), NUMBERS[:5].tolist()]
    return [pyerrors.Obs([column[:7], column[7:]], names, idl=numbers) for column in SAMPLES.T]


@pytest.mark.parametrize("form", ["Corr", "list", "dict"])
def test_the_files_of_pyerrors(form):
    pyerrors = import_pyerrors()
    saved = observables(pyerrors)
    keys = {}
    if form == "dict":
        both = {"vector": pyerrors.Corr(saved), "other": 2 * pyerrors.Corr(saved), "mass": saved[0]}
        pyerrors.input.json.dump_dict_to_json(both, "G")
        keys["table"] = "vector"
    else:
        pyerrors.input.json.dump_to_json(pyerrors.Corr(saved) if form == "Corr" else saved, "G")
    data = read(file="G.json.gz", **keys)
    check(data)
    assert data.history.configurations[6:8] == [("r0", 160), ("r1", 100)]


def test_pyerrors_keeps_its_times_and_the_value_of_a_function_of_means():
    pyerrors = import_pyerrors()
    squares = [x**2 for x in observables(pyerrors)[1:14]]
    pyerrors.input.json.dump_to_json(pyerrors.Corr(squares, padding=[1, 0]), "G")
    data = read(file="G.json.gz")
    np.testing.assert_allclose(data.x / HBAR_C, np.arange(1, 14))
    np.testing.assert_allclose(data.y, [x.value for x in squares], rtol=1e-12)


def test_what_is_refused_of_pyerrors(tmp_path, monkeypatch):
    pyerrors = import_pyerrors()
    correlator = pyerrors.Corr(observables(pyerrors))
    factors = observables(pyerrors)[0]
    (tmp_path / "rw.txt").write_text("r0 100 1\n")
    for saved, keys, cause in (
        (correlator * pyerrors.cov_Obs(1.0, 0.01, "ZV"), {}, "errors from ZV"),
        (correlator * pyerrors.pseudo_Obs(1.0, 0.01, "B"), {}, "2 ensembles"),
        (correlator.reweight(factors), {"reweighting": "rw.txt"}, "reweighted by pyerrors already"),
        (factors, {}, "holds no correlator"),
        (correlator, {"axes": ["cfg", "t"]}, "its own layout"),
    ):
        pyerrors.input.json.dump_to_json(saved, "G")
        with pytest.raises(hvpapp.InputError, match=cause), warnings.catch_warnings(action="ignore"):
            read(file="G.json.gz", **keys)
    (tmp_path / "cut.json").write_text('{"obsdata": [{"type": "Co')
    with pytest.raises(hvpapp.InputError, match="pyerrors cannot read"):
        read(file="cut.json")
    monkeypatch.setitem(sys.modules, "pyerrors.input.json", None)
    with pytest.raises(hvpapp.InputError, match="pip install pyerrors"):
        read(file="G.json.gz")


def test_a_star_beside_the_number_takes_none_of_its_digits():
    for number, row in zip(NUMBERS, SAMPLES, strict=True):
        np.savetxt(f"vv{number}.dat", row)
    assert "100 to 210" in steps(read(file="*{cfg}.dat"))


def test_an_archive_is_opened_once(monkeypatch):
    np.savez("G.npz", **{f"cfg{number}": row for number, row in zip(NUMBERS, SAMPLES, strict=True)})
    opened = []
    real = zipfile.ZipFile
    monkeypatch.setattr(zipfile, "ZipFile", lambda file: opened.append(file) or real(file))
    check(read(file="G.npz", table="cfg{cfg}"))
    assert len(opened) == 1


@pytest.mark.parametrize(
    ("shape", "limit"), [((24_000_000, 4), "200000 configurations"), ((9, 3000), "2048 times")]
)
def test_limits_are_checked_before_an_array_is_read(shape, limit):
    with Path("G.npy").open("wb") as file:
        np.lib.format.write_array_header_1_0(file, {"descr": "<f8", "fortran_order": False, "shape": shape})
    with h5py.File("G.h5", "w") as file:
        file.create_dataset("G", shape, float, external=[("nowhere", 0, h5py.h5f.UNLIMITED)])
    for keys in ({"file": "G.npy"}, {"file": "G.h5", "table": "G"}, {"file": "G.h5"}):
        with pytest.raises(hvpapp.InputError, match=limit):
            read(axes=["cfg", "t"], **keys)


@pytest.mark.parametrize(
    ("label", "replicas"),
    [("cfg{n}_src{k}", 1), ("{n}_{k}", 1), ("r{k}n{n}", 3), ("run{k}/{n}", 3)],
)
def test_a_second_number_is_a_replica_only_on_good_grounds(label, replicas):
    rows = [
        [label.format(n=n, k=k), *map(str, row)]
        for n, own in zip(NUMBERS, SOURCES, strict=True)
        for k, row in enumerate(own)
    ]
    Path("G.txt").write_text("\n".join(map(" ".join, rows)))
    data = read(file="G.txt", columns=["cfg", "values"], autocorrelation=1)
    assert data.history.sums.chain.lengths == (12,) * replicas


def test_few_and_long_stretches_are_replicas():
    rows = [
        [f"{k}_{n}", *map(str, row)] for k in range(3) for n, row in zip(NUMBERS, SOURCES[:, k], strict=True)
    ]
    Path("G.txt").write_text("\n".join(map(" ".join, rows)))
    assert (
        read(file="G.txt", columns=["cfg", "values"], autocorrelation=1).history.sums.chain.lengths
        == (12,) * 3
    )


FACTORS = np.round(RANDOM.uniform(0.8, 1.2, 12), 3)
ONE = [("", n) for n in NUMBERS]
TWO = [(replica, n) for replica in "ab" for n in NUMBERS[:6]]


@pytest.mark.parametrize(
    ("head", "row", "labels"),
    [
        ("", "{n} {w}", ONE),
        (",cfg,w", "{k},{n},{w}", ONE),
        ("", "{k} {n} {w}", ONE),
        ("Factors of A2\n\nweight\tplaquette\ttraj", "{w}\t0.58\t{n}", ONE),
        ("cfg;w", "{n};{comma}", ONE),
        ("", "{n} {comma}", ONE),
        ("# cfg rw", "{n}  {w}  # fine", ONE),
        ("", "{r} {n} {w}", TWO),
        ("", "{r}-{n},{w}", TWO),
        ("ens,cfg,w", "{r},{n},{w}", TWO),
        ("cfg | replica | factor", "{n} | {r} | {w}", TWO),
    ],
)
def test_lists_as_users_save_them(head, row, labels):
    lines = [
        row.format(k=k, r=r, n=n, w=w, comma=str(w).replace(".", ","))
        for k, ((r, n), w) in enumerate(zip(labels, FACTORS, strict=True))
    ]
    Path("rw.txt").write_text("\n".join([head, *lines]))
    given = [[r, n] if r else n for r, n in labels]
    data = read(values=SAMPLES, configurations=given, reweighting="rw.txt")
    assert data.y[0] == pytest.approx(FACTORS @ SAMPLES[:, 0] / FACTORS.sum(), rel=1e-13)
    if "cfg" in head or "traj" in head:
        assert list(read(values=SAMPLES, configurations="rw.txt").history.configurations) == labels


def test_lists_in_other_shapes():
    Path("line.txt").write_text(", ".join(map(str, NUMBERS)))
    Path("labels.txt").write_text("\n".join(f"{r}-{n}" for r, n in TWO))
    np.savez("both.npz", w=FACTORS, cfg=NUMBERS)
    np.savez("one.npz", NUMBERS)
    for name, labels in (("line.txt", ONE), ("labels.txt", TWO), ("both.npz", ONE), ("one.npz", ONE)):
        assert list(read(values=SAMPLES, configurations=name).history.configurations) == labels
    data = read(values=SAMPLES, configurations="one.npz", reweighting="both.npz")
    assert data.y[0] == pytest.approx(FACTORS @ SAMPLES[:, 0] / FACTORS.sum(), rel=1e-13)
    Path("sources.txt").write_text("\n".join(f"{n} {k}" for n in NUMBERS[:6] for k in (3, 7)))
    with pytest.raises(hvpapp.InputError, match="few and long replicas"):
        read(values=SAMPLES, configurations="sources.txt")
