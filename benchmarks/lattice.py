"""From samples to the continuum."""

import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import h5py
import numpy as np
import yaml

import hvpapp
from benchmarks.timing import RANDOM, Row, command, seconds
from hvpapp.analysis.examples import all_flavours, generated
from hvpapp.analysis.examples.one_flavour import CONFIG
from hvpapp.observables.common.constants import HBAR_C
from hvpapp.output.folder import write_folder

_CURRENTS = {
    "local": ({"Z": "1.000(1)", "tail": "bounding"}, 1.0),
    "conserved": ({"tail": "bounding"}, 1.0),
    "strange": ({"flavour": "strange"}, 0.13),
    "charm": ({"flavour": "charm"}, 0.015),
}


def _analysis(count: int, names: Sequence[str] = ("local",)) -> float:
    """Time the results of so many ensembles, each with its own mass and errors on all its inputs."""
    ensembles = {}
    with tempfile.TemporaryDirectory() as folder:
        for n, spacing in enumerate(RANDOM.uniform(0.06, 0.1, count)):
            geometry = generated.Geometry(spacing, RANDOM.uniform(0.135, 0.15), 80, 128)
            # At a slightly other mass, so that the analysis finds nothing in a cache.
            correlator = generated.true_correlator(geometry._replace(mass=geometry.mass * 1.0001))
            correlators = {}
            for name in names:
                keys, size = _CURRENTS[name]
                file = f"{folder}/{n}{name}.npy"
                np.save(file, size * generated.samples(correlator, geometry, 1000, RANDOM))
                correlators[name] = {"file": file, "samples": True} | keys
            ensembles[f"E{n}"] = {
                "spacing": f"{spacing} +- 0.0002 fm",
                "mass": f"{geometry.mass * spacing / HBAR_C} +- 0.0001 /a",
                "L": "80 a",
                "T": "128 a",
                "correlators": correlators,
            }
        config = {"normalisation": "light-connected", "scale_error": 0.003, "continuum": True}
        return seconds(lambda: hvpapp.results(config | {"ensembles": ensembles})["continuum.a_mu"])


def _folder_of_files(count: int) -> tuple[float, float]:
    """Return the time and the memory from so many files, each with 4 sources × 3 directions, to W."""
    geometry = generated.Geometry(0.08, 0.135, 80, 128)
    correlator = generated.true_correlator(geometry)
    with tempfile.TemporaryDirectory() as folder:
        for n in range(count):
            with h5py.File(f"{folder}/vv.{10 * n}.h5", "w") as file:
                for k, row in enumerate(generated.samples(correlator, geometry, 12, RANDOM)):
                    file[f"source{k // 3}/V{k % 3}"] = row
        keys = {"file": "vv.{cfg}.h5", "table": "source*/V*", "flavour": "light-connected"}
        ensemble = {"spacing": "0.08 fm", "L": "80 a", "correlator": keys}
        return command(folder, {"windows": {"W": None}, "ensembles": {"A": ensemble}})


def _all_flavours(*, with_others: bool = False) -> float:
    with tempfile.TemporaryDirectory() as folder:
        write_folder(Path(folder), all_flavours.files(), "example")
        text = Path(folder, CONFIG).read_text(encoding="utf-8")
        return command(folder, yaml.safe_load(text.replace("#> ", "") if with_others else text))[0]


def to_the_continuum() -> Iterator[Row]:
    yield "12 ensembles of 1000 × 128 to the continuum", _analysis(12), 6
    yield "the same with four correlators each", _analysis(12, list(_CURRENTS)), 10
    yield "run with 2000 HDF5 files of 12 × 128", _folder_of_files(2000)[0], 15
    yield "run of the example with all flavours", _all_flavours(), 8


def scaling() -> Iterator[Row]:
    yield "the continuum: time for each, 24 over 6", _analysis(24) / (4 * _analysis(6)), 1.5
    yield (
        "the example with four moments and Δα, over without",
        _all_flavours(with_others=True) / _all_flavours(),
        2,
    )
    time, memory = _folder_of_files(2000)
    yield "the run with 2000 HDF5 files: peak memory in GB", memory, 0.5
    yield "run with HDF5 files: time for each, 6000 over 2000", _folder_of_files(6000)[0] / (3 * time), 1.2
