"""The whole a_μ, and integrals of measured tables."""

import statistics
import tempfile
from collections.abc import Iterator
from functools import partial
from typing import Any

import g2tools
import numpy as np
import yaml

import hvpapp
from benchmarks.timing import RANDOM, Row, median, seconds
from hvpapp.config.bundled import bundled_path
from hvpapp.observables.common.constants import ALPHA, LEPTON_MASSES
from hvpapp.output.terminal import plain_table, show


def _fresh_total() -> dict[str, Any]:
    """Return the config `total` with inputs that no cache has seen."""
    config: dict[str, Any] = yaml.safe_load(bundled_path("total").read_text(encoding="utf-8"))
    config["qcd"]["alpha_s"] = f"{RANDOM.normal(0.118, 0.0005)} +- 0.0009"
    config["rho"]["mass"] = f"{RANDOM.normal(774.4, 1)} +- 1 MeV"
    return config


def whole() -> Iterator[Row]:
    def leading(config: dict[str, Any]) -> Any:
        return hvpapp.load(config).a_mu().budget

    def higher(model: hvpapp.Model) -> Any:
        return model.a_mu(qed="NLO").budget, model.a_mu(qed="NNLO").budget

    configs = [_fresh_total() for _ in range(9)]
    yield "a_μ of total, from load", statistics.median(seconds(partial(leading, x)) for x in configs), 0.1
    models = [hvpapp.load(_fresh_total()) for _ in range(9)]
    yield "its NLO and NNLO", statistics.median(seconds(partial(higher, x)) for x in models), 0.1


def _average(tables: int, points: int, **keys: Any) -> float:
    with tempfile.TemporaryDirectory() as folder:
        data = {}
        for n in range(tables):
            energy = np.sort(RANDOM.uniform(0.32, 0.98, points))
            truth = hvpapp.load("ee").cross_section(energy**2)
            rows = np.transpose([energy, truth * RANDOM.normal(1, 0.01, points), 0.01 * truth])
            np.savetxt(f"{folder}/{n}.txt", rows, header="E[GeV] sigma[nb] error")
            data[f"table{n}"] = {"file": f"{folder}/{n}.txt", "observable": "cross_section", **keys}
        return seconds(lambda: hvpapp.measured({"data": data}, list(data)).a_mu().budget)


def tables() -> Iterator[Row]:
    dressed = partial(_average, 3, 300, vacuum_polarization=True, normalisation_error=0.005)
    yield (
        "three tables of 300 points, undressed and averaged",
        statistics.median(dressed() for _ in range(3)),
        0.3,
    )
    yield "a_μ of 50 000 independent points", _average(1, 50_000), 2


def beside_g2tools() -> None:
    """Integrate the same R, tabulated on a grid that resolves the φ, with both programs."""
    energy = np.concatenate([np.arange(0.28, 1.2, 2e-4), np.geomspace(1.2, 11, 400)])
    ratio = hvpapp.load("total").r_ratio(energy**2)

    def theirs() -> float:
        return float(g2tools.R2a_mu(energy, ratio, alpha=ALPHA, mmu=LEPTON_MASSES["muon"]))

    model = hvpapp.load(
        {"order": "spectrum", "spectrum": {"R": {"r_ratio": np.transpose([energy, ratio]).tolist()}}}
    )

    def ours() -> float:
        return model.a_mu().value

    table = plain_table(f"R at {energy.size} points", "hvpapp [s]", "g2tools [s]", "relative difference")
    table.add_row(
        "a_μ", *(f"{median(work, 3):.2g}" for work in (ours, theirs)), f"{abs(ours() / theirs() - 1):.1e}"
    )
    show("", table)
