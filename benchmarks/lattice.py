"""From samples to the continuum."""

import tempfile
from collections.abc import Iterator

import numpy as np

import hvpapp
from benchmarks.timing import RANDOM, Row, seconds
from hvpapp.analysis.lattice import generated
from hvpapp.analysis.lattice.example import world
from hvpapp.observables.common.constants import HBAR_C


def _analysis(count: int) -> float:
    """Time the results of so many ensembles, each with its own mass and errors on all its inputs."""
    ensembles = {}
    with tempfile.TemporaryDirectory() as folder:
        for n, spacing in enumerate(RANDOM.uniform(0.06, 0.1, count)):
            geometry = generated.Geometry(spacing, RANDOM.uniform(0.135, 0.15), 80, 128)
            # At a slightly other mass, so that the analysis finds nothing in a cache.
            correlator = generated.true_correlator(world(), geometry._replace(mass=geometry.mass * 1.0001))
            np.save(f"{folder}/{n}.npy", generated.samples(correlator, geometry, 1000, RANDOM))
            ensembles[f"E{n}"] = {
                "spacing": f"{spacing} +- 0.0002 fm",
                "mass": f"{geometry.mass * spacing / HBAR_C} +- 0.0001 /a",
                "L": "80 a",
                "T": "128 a",
                "tail": "bounding",
                "correlator": {"file": f"{folder}/{n}.npy", "samples": True, "Z": "1.000(1)"},
            }
        config = {"normalisation": "light-connected", "scale_error": 0.003, "continuum": True}
        return seconds(lambda: hvpapp.results(config | {"ensembles": ensembles})["continuum.a_mu"])


def to_the_continuum() -> Iterator[Row]:
    yield "12 ensembles of 1000 × 128 to the continuum", _analysis(12), 6


def scaling() -> Iterator[Row]:
    yield "the continuum: time for each, 24 over 6", _analysis(24) / (4 * _analysis(6)), 1.5
