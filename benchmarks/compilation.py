"""A run with many tables in many channels."""

import tempfile
from collections.abc import Iterator
from typing import Any

import numpy as np
import yaml

import hvpapp
from benchmarks.timing import RANDOM, Row, command
from hvpapp.config.bundled import bundled_path
from hvpapp.observables.common.channels import MAIN_CHANNELS, channel_of

_POINTS = 80
_END = 1.8  # GeV


def write_compilation(folder: str, tables: int, channels: int) -> dict[str, Any]:
    """Write dressed scans of smooth cross sections, and return a config that sums them below `total`."""
    names = [*MAIN_CHANNELS, *(f"channel {n:03}" for n in range(channels - len(MAIN_CHANNELS)))]
    config: dict[str, Any] = yaml.safe_load(bundled_path("total").read_text(encoding="utf-8"))
    pieces = {name: x for name, x in config["spectrum"].items() if _lies_above_the_tables(x)}
    config |= {"data": {}, "spectrum": pieces}
    for n in range(tables):
        channel = names[n % channels]
        energy = np.sort(RANDOM.uniform(max(channel_of(channel).threshold() or 1.1, 0.3), 2, _POINTS))
        truth = 5 * np.exp(-(((energy - 1.5) / 0.4) ** 2)) + 0.5
        if channel == "2pi":
            truth = hvpapp.load("total").cross_section(energy**2, channel="2pi", errors=False) + 0.5
        rows = np.transpose([energy, truth * RANDOM.normal(1, 0.03, _POINTS), 0.03 * truth])
        np.savetxt(f"{folder}/{n}.txt", rows, "%.10g", header="E[GeV] sigma[nb] error")
        config["data"][f"table{n}"] = {
            "file": f"{n}.txt",
            "observable": "cross_section",
            "channel": channel,
            "vacuum_polarization": True,
            "normalisation_error": "2%",
            "shared_errors": {f"experiment {n // channels}": "1%"},
        }
        piece = pieces.setdefault(f"piece{n % channels}", {"data": [], "sqrt_s_max": f"{_END} GeV"})
        piece["data"].append(f"table{n}")
    return config


def _lies_above_the_tables(piece: dict[str, Any]) -> bool:
    is_narrow = "width_ee" in piece and "width" not in piece
    return is_narrow or "flavours" in piece or piece.get("r_ratio", [[0]])[0][0] > _END


def _run(tables: int, channels: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        return command(folder, write_compilation(folder, tables, channels))[0]


def runs() -> Iterator[Row]:
    yield "run with 100 tables in 30 channels, undressed, to NNLO", _run(100, 30), 10


def scaling() -> Iterator[Row]:
    yield "run with 30 channels: time per table, 200 over 100", _run(200, 30) / (2 * _run(100, 30)), 1.2
