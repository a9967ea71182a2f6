"""Binary and compressed files, all that HEPData, YODA and gvar allow, and the kinds of samples."""

import bz2
import gzip
import io
import json
import lzma
import pickle
import zipfile

import gvar
import h5py
import numpy as np
import pytest

import hvpapp
from hvpapp.analysis.configs.loading import open_config
from hvpapp.analysis.tables.measured_table import read_tables
from hvpapp.data.formats import containers
from hvpapp.observables.common.constants import HBAR_C
from tests.support import OPEN_SYSTEMATIC, open_systematic

pytestmark = open_systematic

T = np.minimum(np.arange(32), 32 - np.arange(32))
RANDOM = np.random.default_rng(3)
SAMPLES = np.exp(-0.3 * T) * (1 + 0.05 * RANDOM.normal(size=(200, 1)) + 0.01 * RANDOM.normal(size=(200, 32)))
FOLDED = (SAMPLES[:, :17] + np.roll(SAMPLES[:, ::-1], 1, axis=1)[:, :17]) / 2
CORRELATOR = {"observable": "correlator", "spacing": f"{HBAR_C} fm", "samples": "configurations"}
SIGMA = {"observable": "cross_section", "x_unit": "GeV", "y_unit": "nb"}


@pytest.fixture
def read(tmp_path):
    def of(content, keys, **more):
        (tmp_path / "file").write_bytes(content.encode() if isinstance(content, str) else content)
        entry = {key: x for key, x in (keys | more).items() if x is not None}
        (table,) = read_tables(open_config({"data": {"mine": {"file": tmp_path / "file"} | entry}})).values()
        return table.data

    return of


def saved(save, *arrays, **named):
    buffer = io.BytesIO()
    save(buffer, *arrays, **named)
    return buffer.getvalue()


def hdf5(arrays, **options):
    buffer = io.BytesIO()
    with h5py.File(buffer, "w") as file:
        for name, array in arrays.items():
            file.create_dataset(name, data=array, **options)
    return buffer.getvalue()


def dataset(form):
    return "".join(form.format(" ".join(map(str, row)), row.tolist()) for row in SAMPLES)


TEXT = saved(np.savetxt, SAMPLES)
LONG = "".join(f"a{n},{t},{x}\n" for (n, t), x in np.ndenumerate(SAMPLES))
FORMS = {
    "text": (TEXT, {}),
    "decimal commas": (TEXT.replace(b" ", b";").replace(b".", b","), {}),
    "gzip": (gzip.compress(TEXT), {}),
    "bzip2": (bz2.compress(TEXT), {}),
    "xz": (lzma.compress(TEXT), {}),
    "long": ("cfg,t,G\n" + LONG, {}),
    "long without headings": (LONG, {}),
    "blocks": ("".join(f"{t} {x}\n" for (_, t), x in np.ndenumerate(SAMPLES)), {}),
    "shifted source": (saved(np.save, np.roll(SAMPLES, 11, axis=1)), {"first_time": -11, "periodic": True}),
    "source at 1": (saved(np.save, np.roll(SAMPLES, 1, axis=1)), {"first_time": -1, "periodic": True}),
    "npy": (saved(np.save, SAMPLES.T[:, None, :]), {}),
    "complex": (saved(np.save, SAMPLES + 1e-3j), {}),
    "npz": (saved(np.savez_compressed, other=2 * SAMPLES, vector=SAMPLES), {"table": "vector"}),
    "hdf5": (hdf5({"a/vector": SAMPLES, "a/vector2": 2 * SAMPLES}), {"table": "/a/vector"}),
    "hdf5 by configuration": (hdf5({f"v/cfg{n}": row for n, row in enumerate(SAMPLES)}), {}),
    "hdf5 pairs": (hdf5({"v": (SAMPLES + 0j).view([("re", float), ("im", float)])}), {}),
    "dataset": ("# remark\n" + dataset("v.ll {0}\nplaq 0.59\n"), {}),
    "dataset with brackets": (dataset("(0,1) {1}\n"), {}),
    "dataset with a number as tag": (dataset("7 {0}\n8 1.5 2.5\n"), {"table": 7}),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_samples(read, form):
    content, keys = FORMS[form]
    data = read(content, CORRELATOR | keys)
    np.testing.assert_allclose(data.y, FOLDED.mean(axis=0), rtol=1e-12)
    np.testing.assert_allclose(data.covariance(np.arange(17)), np.cov(FOLDED.T) / 200, rtol=1e-8)
    assert data.period == pytest.approx(32 * HBAR_C)


def test_the_kinds_of_samples_and_bins(read):
    binned = gvar.dataset.avg_data(gvar.dataset.bin_data(FOLDED, 7))
    jackknife = (SAMPLES.sum(axis=0) - SAMPLES) / 199
    for samples, kind in ((SAMPLES, "configurations"), (jackknife, "jackknife")):
        data = read(saved(np.save, samples), CORRELATOR, samples=kind, bin=7)
        np.testing.assert_allclose(
            [data.y, data.error], [gvar.mean(binned), gvar.sdev(binned) * (28 / 27) ** 0.5]
        )
        assert data.samples == 28
    bootstrap = read(TEXT, CORRELATOR, samples="bootstrap")
    np.testing.assert_allclose(bootstrap.error, FOLDED.std(axis=0, ddof=1))
    with pytest.warns(hvpapp.InputWarning, match="as resampled ones do"):
        read(saved(np.save, jackknife), CORRELATOR, samples=None)


def test_samples_that_are_repeated_gain_nothing(read):
    content = saved(np.save, np.repeat(SAMPLES, 3, axis=0))
    error = read(TEXT, CORRELATOR).error
    np.testing.assert_allclose(read(content, CORRELATOR).error, error, rtol=0.15)
    np.testing.assert_allclose(read(content, CORRELATOR, bin=3).error, error)
    np.testing.assert_allclose(read(content, CORRELATOR, autocorrelation=1).error, error / 3**0.5, rtol=0.01)


def test_rows_of_several_tags_are_not_pooled_in_silence(read):
    content = saved(np.savetxt, [(tag, *row * tag) for row in SAMPLES for tag in (4, 5)], fmt="%.9g")
    with pytest.warns(hvpapp.InputWarning, match="choose one with `table`"):
        read(content, CORRELATOR)
    np.testing.assert_allclose(read(content, CORRELATOR, table=4).y, 4 * FOLDED.mean(axis=0))


def test_times_that_count_from_one(read):
    content = "t G\n" + "".join(f"{t + 1} {x}\n" for t, x in enumerate(SAMPLES[0]))
    with pytest.warns(hvpapp.InputWarning, match="set first_time: 0"):
        guessed = read(content, CORRELATOR, samples=None)
    for data in (guessed, read(content, CORRELATOR, samples=None, first_time=0)):
        np.testing.assert_allclose(data.y, FOLDED[0])


def test_a_correlator_that_rises_again_without_symmetry(read):
    with pytest.warns(hvpapp.InputWarning, match="rises again"):
        read(saved(np.save, (SAMPLES**3)[:, :27]), CORRELATOR, first_time=0)


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name in members:
            archive.writestr(name, "text")
    return buffer.getvalue()


HUGE = saved(
    np.lib.format.write_array_header_1_0, {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
)
REFUSED = {
    "unpickling": saved(np.save, np.array([{}, {}])),
    "a Python pickle": pickle.dumps(SAMPLES),
    "beyond the limit": HUGE,
    "damaged .npy": saved(np.save, SAMPLES)[:-9],
    "one or two axes": saved(np.save, SAMPLES.reshape(10, 20, 32)),
    "mostly imaginary": saved(np.save, 1j * SAMPLES),
    "cut short": gzip.compress(TEXT)[:-30],
    "spreadsheet": zipped(["[Content_Types].xml"]),
    "ZIP archive without": zipped(["table.csv"]),
    "a ROOT file": b"root\x00\x00\xf0",
    "a PDF": b"%PDF-1.4\n",
    "not a text file": bytes(range(256)),
    "HDF5 file that cannot be read": hdf5({"v": SAMPLES})[:600],
    "2 table.*1: a; 2: b": hdf5({"a": SAMPLES, "b": SAMPLES}),
    "are matrices": "v [[1.5, 2.5], [3.5, 4.5]]\n" * 3,
    "neither its rows nor its columns": saved(np.save, np.exp(5 * RANDOM.normal(size=(20, 20)))),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusals(read, cause):
    with pytest.raises(hvpapp.InputError, match=cause):
        read(REFUSED[cause], CORRELATOR, samples=None)


def test_what_a_file_expands_to_is_limited(read, monkeypatch):
    with pytest.raises(hvpapp.InputError, match="beyond the limit"):
        read(hdf5({"v": None}, shape=(10**5, 10**5), dtype=float, chunks=(10, 10)), CORRELATOR)
    with pytest.raises(hvpapp.InputError, match="stored in other files"):
        read(hdf5({"v": None}, shape=(9, 9), dtype=float, external=[("other", 0, 648)]), CORRELATOR)
    monkeypatch.setattr(containers, "MAX_BYTES", 10**5)
    with pytest.raises(hvpapp.InputError, match="expands to more than"):
        read(gzip.compress(b"1 2\n" * 10**5), SIGMA)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"bin": 101}, "200 samples in bins of 101"),
        ({"bin": 2, "samples": "bootstrap"}, "cannot be binned"),
        ({"samples": "blocks"}, "choose from configurations"),
        ({"covariance": "C.txt"}, "give their own covariance"),
        ({"vacuum_polarization": True}, "e⁺e⁻"),
        ({"x_column": [1, 2, 3]}, "two edges"),
        ({"error_columns": [[1, 2, 3]]}, "two sides"),
    ],
)
def test_keys_that_are_refused(read, keys, cause):
    with pytest.raises(hvpapp.InputError, match=cause):
        read(TEXT, CORRELATOR | keys)


def yoda(kind, body):
    return f"BEGIN YODA_{kind} /REF/a\nPath: /REF/a\n{body}\nEND YODA_{kind}\n"


EDGES = "---\nEdges(A1): [0.39, 0.41, 0.43]\n"
BREAKDOWN = (
    "{0: {stat: {dn: -4, up: 4}, sys: {dn: -3, up: 3}},\n  1: {stat: {dn: -4, up: 4}, sys: {dn: -3, up: 3}}}"
)
POINTS = "0.4 0.01 0.01 100 5 5{0}\n0.42 0.01 0.01 120 5 5{0}"
HEPDATA = {
    "independent_variables": [
        {
            "header": {"name": "M(P=3_4)", "units": "GeV"},
            "values": [{"value": "0.39-0.41"}, {"low": 0.41, "high": 0.43}],
        }
    ],
    "dependent_variables": [
        {
            "header": {"name": "$\\sigma_{\\pi\\pi(\\gamma)}^0$", "units": "nb"},
            "values": [
                {
                    "value": y,
                    "errors": [
                        {"symerror": 4, "label": "stat"},
                        {"asymerror": {"plus": "", "minus": -6}, "label": "sys"},
                    ],
                }
                for y in (100, 120)
            ],
        }
    ],
}
TABLES = {
    "gzip": gzip.compress(yoda("SCATTER2D_V2", POINTS.format("")).encode()),
    "breakdown": yoda("SCATTER2D_V2", f"ErrorBreakdown: {BREAKDOWN}\n---\n" + POINTS.format("")),
    "variations": yoda(
        "SCATTER2D_V2",
        "# xval xerr- xerr+ yval yerr- yerr+ yerr-(stat) yerr+(stat) yerr-(sys) yerr+(sys) \n"
        + POINTS.format(" 4 4 3 3"),
    ),
    "histogram": yoda(
        "HISTO1D_V2", "Total Total 1 1 1 1 1\n0.39 0.41 2 0.01 0 0 9\n0.41 0.43 2.4 0.01 0 0 9"
    ),
    "histogram of version 2": yoda(
        "HISTO1D_V3", EDGES + "0 0 0 0 0\n2 0.01 0 0 9\n2.4 0.01 0 0 9\n0 0 0 0 0"
    ),
    "profile": yoda("PROFILE1D_V2", "0.39 0.41 2 2 0 0 200 20050 2\n0.41 0.43 2 2 0 0 240 28850 2"),
    "labels": yoda(
        "BINNEDESTIMATE<S>_V3",
        'Edges(A1): ["0.39 - 0.41", "0.41 - 0.43"]\nErrorLabels: ["a"]\nnan --- ---\n100 -5 5\n120 -5 5',
    ),
    "json": json.dumps(HEPDATA),
    "hepdata csv": "#: name: T\nM [GEV] LOW,M [GEV] HIGH,SIG [NB],"
    "sys_energy +,sys_energy -,rel. eff. +,rel. eff. -\n"
    "0.39,0.41,100,3,-3,4,-4\n0.41,0.43,120,3,-3,4,-4\n",
    "headed colon": "E[GeV] sigma[nb] error\n0.39 : 0.41 100 5\n0.41 : 0.43 120 5\n",
}


@pytest.mark.parametrize("form", TABLES)
def test_forms_of_binned_tables(read, form):
    data = read(TABLES[form], SIGMA)
    np.testing.assert_allclose([data.x, data.y, data.error], [[0.4, 0.42], [100, 120], [5, 5]])
    np.testing.assert_allclose(data.edges, [[0.39, 0.41], [0.41, 0.43]])


@pytest.mark.parametrize("form", ["breakdown", "variations", "json"])
def test_an_error_is_correlated_by_its_label(read, form):
    covariance = read(TABLES[form], SIGMA, correlated=["sys"]).covariance(np.arange(2))
    np.testing.assert_allclose(covariance, [[25, 9], [9, 25]])


def test_a_correlated_error_keeps_its_signs(read):
    data = read("E sigma stat tilt\n0.4 100 4 3\n0.42 120 4 -3\n", SIGMA, correlated="tilt")
    np.testing.assert_allclose(data.covariance(np.arange(2)), [[25, -9], [-9, 25]])


@pytest.mark.parametrize(
    ("header", "rows", "errors", "warning"),
    [
        ("stat syst total", ["3.1 4.2 5.2", "3 4 5"], [5.2, 5], None),
        ("stat sys_a sys_b total_sys", ["12 3 4 5", "12 3 4 5"], [13, 13], None),
        ("stat syst error", ["3 4 5", "5 12 13", "8 15 17"], [5, 13, 17], None),
        ("stat syst error", ["3 4 5", "3 4 5"], [50**0.5] * 2, "leave it out of error_columns"),
        ("stat total", ["3 5", "3 5"], [5, 5], "taken to hold them"),
        ("stat total", ["4 3", "4 3"], [5, 5], "added to them"),
        ("stat sys_a sys_b", ["3 3 0.1", "4 4 0.1", "5 5 0.1"], [18.01**0.5, 32.01**0.5, 50.01**0.5], None),
        ("stat sys_energy", ["4 3", "4 3"], [5, 5], "error of the value"),
        ("stat relative_sys", ["4 3", "4 3"], [5, 5], "too large for a relative error"),
        ("stat efficiency", ["4 3", "4 3"], [4, 4], "not used"),
    ],
)
def test_totals_and_doubtful_headings(read, recwarn, header, rows, errors, warning):
    content = f"E sigma {header}\n" + "".join(
        f"{0.4 + n / 50} {100 + 20 * n} {row}\n" for n, row in enumerate(rows)
    )
    np.testing.assert_allclose(read(content, SIGMA).error, errors)
    said = [str(x.message) for x in recwarn if OPEN_SYSTEMATIC not in str(x.message)]
    assert [warning in text for text in said] == ([True] if warning else [])


@pytest.mark.parametrize(
    ("content", "keys", "warning"),
    [
        ("0.4 3 100\n0.5 4 186\n", SIGMA, "do not bear that out"),
        ("0.4 0.41 100\n0.41 0.42 110\n", SIGMA, "do not bear that out"),
        ("0.36 352 5\n0.49 820 9\n0.58 1290 9\n0.81 130 5\n", SIGMA, "set x_unit: GeV\\^2"),
        ("Q2[GeV^2] y\n0.2 0.73\n0.6 0.47\n", {"observable": "form_factor_squared"}, "squared: false"),
        ("Q2[GeV^2] F\n0.2 0.53\n0.6 0.22\n", {"observable": "form_factor_squared"}, "which its values fit"),
        ("0.1 0.71\n0.2 0.53\n", {"observable": "form_factor_squared", "x_unit": "GeV^2"}, "x_variable: Q2"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*times the a_μ of all hadrons")
def test_numbers_that_speak_against_a_reading(read, content, keys, warning):
    with pytest.warns(hvpapp.InputWarning, match=warning):
        read(content, keys | {"channel": "2pi"})


@pytest.mark.parametrize(
    ("columns", "matrix", "variances", "warning"),
    [
        ("3 4", "9e6 0\n0 9e6", [25, 25], None),
        ("3 4", "# statistical correlations\n1 0.5\n0.5 1", [25, 25], None),
        ("3 4", "1 0.5\n0.5 1", [25, 25], "applied to 2 errors"),
        ("3 4", "2 0\n0 2", [27, 27], "is added to"),
        ("3 4", "50 0\n0 50", [50, 50], "replaces"),
        ("3 4", "7 7 9\n7 9 0\n9 9 9", [25, 25], "not the table's positions"),
        ("3 4", "420 420 9\n400 400 9\n440 440 1\n400 440 0.1", [25, 25], None),
    ],
)
def test_a_matrix_beside_error_columns(read, recwarn, tmp_path, columns, matrix, variances, warning):
    (tmp_path / "matrix").write_text(matrix)
    data = read(
        f"E sigma stat syst\n0.4 100 {columns}\n0.42 120 {columns}\n", SIGMA, covariance=tmp_path / "matrix"
    )
    np.testing.assert_allclose(data.error**2, variances)
    said = [str(x.message) for x in recwarn if OPEN_SYSTEMATIC not in str(x.message)]
    assert [warning in text for text in said] == ([True] if warning else [])


def test_a_matrix_in_an_unknown_unit_is_doubted(read, tmp_path):
    (tmp_path / "matrix").write_text("9e6 0\n0 8e6")
    with pytest.warns(hvpapp.InputWarning, match="covariance in pb"):
        read("E sigma\n0.4 100\n0.42 120\n", SIGMA, covariance=tmp_path / "matrix")
