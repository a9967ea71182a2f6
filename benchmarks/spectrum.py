"""The whole a_μ, and integrals of measured tables."""

import statistics
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import g2tools
import numpy as np
import yaml

import hvpapp
from benchmarks.timing import RANDOM, Row, command, median, seconds
from hvpapp.config.bundled import bundled_path
from hvpapp.observables.common.constants import ALPHA, LEPTON_MASSES
from hvpapp.observables.common.span import Span
from hvpapp.observables.kernels import rules
from hvpapp.observables.kernels.quadrature import NODES_PER_PANEL
from hvpapp.observables.spectrum.parametrized import Listed
from hvpapp.observables.spectrum.source import Spectrum
from hvpapp.observables.uncertainty.result import judged
from hvpapp.output.media.terminal import show
from hvpapp.output.table import Table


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


def _write_tables(
    folder: str, tables: int, points: int, *, has_matrix: bool = False, **keys: Any
) -> dict[str, Any]:
    data = {}
    for n in range(tables):
        energy = np.sort(RANDOM.uniform(0.32, 0.98, points))
        truth = hvpapp.load("ee").cross_section(energy**2)
        rows = np.transpose([energy, truth * RANDOM.normal(1, 0.01, points), 0.01 * truth])
        np.savetxt(f"{folder}/{n}.txt", rows, "%.10g", header="E[GeV] sigma[nb] error")
        data[f"table{n}"] = {"file": f"{folder}/{n}.txt", "observable": "cross_section", **keys}
        if has_matrix:
            correlations = 0.5 ** np.abs(np.subtract.outer(range(points), range(points)))
            np.savetxt(f"{folder}/{n}.cov", 1e-4 * np.outer(truth, truth) * correlations, "%.8e")
            data[f"table{n}"]["covariance"] = f"{folder}/{n}.cov"
    return data


def _average(tables: int, points: int, **keys: Any) -> float:
    with tempfile.TemporaryDirectory() as folder:
        data = _write_tables(folder, tables, points, **keys)
        return seconds(lambda: hvpapp.measured({"data": data}, list(data)).a_mu().budget)


def tables() -> Iterator[Row]:
    dressed = partial(_average, 3, 300, vacuum_polarization=True, normalisation_error=0.005)
    yield (
        "three tables of 300 points, undressed and averaged",
        statistics.median(dressed() for _ in range(3)),
        0.3,
    )
    yield "a_μ of 50 000 independent points", _average(1, 50_000), 2


def _run(tables: int, points: int, *, has_matrix: bool = False) -> tuple[float, float]:
    """Return the time and the peak memory in GB of a run in which the average of these tables is a piece."""
    with tempfile.TemporaryDirectory() as folder:
        config = _fresh_total()
        config["data"] = _write_tables(folder, tables, points, has_matrix=has_matrix)
        config["spectrum"]["two_pions"] = {"data": list(config["data"])}
        return command(folder, config)


def runs() -> Iterator[Row]:
    yield "run with three tables of 1000 points and their matrices", _run(3, 1000, has_matrix=True)[0], 8


def scaling() -> Iterator[Row]:
    yield "the run with three matrices: peak memory in GB", _run(3, 1000, has_matrix=True)[1], 0.5
    few, fewer_tables, most = (_run(*size)[0] for size in ((12, 12_500), (3, 50_000), (12, 50_000)))
    yield "run with 12 tables: time per point, 50 000 over 12 500", most / (4 * few), 1.5
    yield "run with 50 000 points each: time per table, 12 over 3", most / (4 * fewer_tables), 1.5


def beside_g2tools() -> None:
    """Integrate the same R, tabulated on a grid that resolves the φ, with both programs."""
    energy = np.concatenate([np.arange(0.28, 1.2, 2e-4), np.geomspace(1.2, 11, 400)])
    ratio = hvpapp.load("total").r_ratio(energy**2)
    span = Span(energy[0], energy[-1])
    muon = LEPTON_MASSES["muon"]

    def theirs() -> float:
        return float(g2tools.R2a_mu(energy, ratio, alpha=ALPHA, mmu=muon))

    def from_arrays() -> Spectrum:
        return Spectrum({"R": Listed(span, {}, np.column_stack([energy, ratio]))})

    def ours() -> float:
        weight = rules.timelike_a_mu(muon, *span).weight(span.lowest)
        return float(from_arrays().central_integrals(weight, span, "all", NODES_PER_PANEL[0])[0])

    def with_budget() -> Any:
        arguments = {"lepton_mass": muon, "sqrt_s_min": span.lowest, "sqrt_s_max": span.highest}
        return judged(from_arrays().integrate(rules.timelike_a_mu, arguments))

    config = {"order": "spectrum", "spectrum": {"R": {"r_ratio": np.column_stack([energy, ratio]).tolist()}}}
    model = hvpapp.load(config)
    works: dict[str, Callable[[], Any]] = {
        "g2tools: the value, from arrays": theirs,
        "hvpapp: the value, from arrays": ours,
        "  with its numerical error and budget": with_budget,
        "  once more from the same model": model.a_mu,
        "  reading the points from a config": lambda: hvpapp.load(config),
    }
    table = Table.plain(f"a_μ from R at {energy.size} points", "time [s]")
    for name, work in works.items():
        table.add_row(name, f"{median(work, 15):.2g}")
    show("", table, f"They differ by {abs(ours() / theirs() - 1):.1e}.")
