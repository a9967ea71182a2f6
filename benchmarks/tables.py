"""Reading large files, and fits to many points."""

import statistics
import tempfile
import tracemalloc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

import hvpapp
from benchmarks.timing import RANDOM, Row, seconds
from hvpapp.analysis.configs.loading import open_config
from hvpapp.analysis.tables.measured_table import read_tables


def _fit(points: int) -> float:
    energy = np.linspace(0.305, 0.999, points)
    truth = hvpapp.load("ee").replace(rho_mass=0.776, rho_width=0.148).cross_section(energy**2)
    free = ["rho_mass", "rho_width", "rho_slope", "omega_mixing", "omega_phase"]
    with tempfile.TemporaryDirectory() as folder:
        rows = np.transpose([energy, truth * RANDOM.normal(1, 0.015, points), 0.015 * truth])
        np.savetxt(f"{folder}/sigma.txt", rows, header="E[GeV] sigma[nb] error")
        config = {
            "order": "resummed",
            "pion": {"mass": "139.57 MeV"},
            "rho": {"omega_mixing": 0.001},
            "data": {"mock": {"file": f"{folder}/sigma.txt", "observable": "cross_section"}},
        }
        return seconds(lambda: hvpapp.fit(config, free, priors=False))


def fits() -> Iterator[Row]:
    for points in (270, 3000):
        yield f"fit of five inputs to {points} points", statistics.median(_fit(points) for _ in range(3)), 3


def _read(entry: dict[str, Any]) -> None:
    read_tables(open_config({"data": {"large": entry}}))


@contextmanager
def _readers() -> Iterator[dict[str, Callable[[], None]]]:
    """Write two large files with all 19 digits, and yield what reads each."""
    with tempfile.TemporaryDirectory() as folder:
        energy = np.linspace(0.3, 1, 1000)
        np.savetxt(f"{folder}/R.txt", np.transpose([energy, energy]), header="E[GeV] R")
        i, j = np.indices((1000, 1000)).reshape(2, -1)
        entries = np.transpose([i, j, 1e-4 * 0.95 ** np.abs(i - j)])
        np.savetxt(f"{folder}/C.txt", entries, ["%d", "%d", "%.18e"])
        configuration, t = np.indices((2000, 192)).reshape(2, -1)
        g = np.exp(-0.2 * np.minimum(t, 192 - t)) * RANDOM.normal(1, 0.05, t.size)
        np.savetxt(
            f"{folder}/G.txt", np.transpose([configuration, t, g]), ["%d", "%d", "%.18e"], header="cfg t G"
        )
        matrix = {
            "file": f"{folder}/R.txt",
            "covariance": f"{folder}/C.txt",
            "observable": "r_ratio",
            "channel": "all",
        }
        samples = {"file": f"{folder}/G.txt", "observable": "correlator", "spacing": "0.05 fm"}
        yield {
            "1000 × 1000 matrix as i, j, value": partial(_read, matrix),
            "2000 × 192 samples in long form": partial(_read, samples),
        }


def large_files() -> Iterator[Row]:
    with _readers() as readers:
        for name, read in readers.items():
            yield name, seconds(read), 5


def scaling() -> Iterator[Row]:
    with _readers() as readers:
        for name, read in readers.items():
            tracemalloc.start()
            read()
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            yield f"{name}: peak memory in GB", peak / 1e9, 1
    growth = statistics.median(_fit(3000) / (3 * _fit(1000)) for _ in range(7))
    yield "fit: time per point, 3000 over 1000", growth, 1.5
