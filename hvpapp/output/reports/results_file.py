"""results.json, format 1: writing it and reading it back."""

import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import gvar

from hvpapp.analysis.configs.result_keys import NamedResults, by_name
from hvpapp.analysis.runs.results import lattice_of
from hvpapp.analysis.runs.run import Run
from hvpapp.analysis.tables.compilation import (
    compilation_of,
    is_compilation,
    left_out_of_averages,
    measured_share,
)
from hvpapp.base.errors import InputError, brief
from hvpapp.base.text_files import read_text
from hvpapp.config.schema import as_plain
from hvpapp.observables.uncertainty.result import Result
from hvpapp.output.reports import spectrum
from hvpapp.output.result_entry import result_entry, result_from
from hvpapp.version import __version__

if TYPE_CHECKING:
    from hvpapp.observables.spectrum.tensions import Tension

FORMAT = 1
# It keeps the place of the covariance matrix. No name from a config can hold this character.
_MATRIX = "\0"
# A file is read whatever its size. This is for a pipe or a device, which has none.
_MAX_STREAMED_BYTES = 50_000_000


def _table_entry(run: Run, name: str) -> dict[str, Any]:
    table = run.config.table(name)
    return run.comparisons[name].summary() | {
        "channel": table.channel if table else run.comparisons[name].table.data.channel,
        "notes": [message.text for message in table.messages] if table else [],
        "left_out": [
            {"range": list(x.span), "reason": x.reason} for x in run[left_out_of_averages] if x.table == name
        ],
        "a_mu": [row.summary() for row in run.integrals.get(name, ())],
    }


def _tension_entry(tension: "Tension") -> dict[str, Any]:
    return {
        "tables": [tension.first, tension.second],
        "range": list(tension.span),
        "difference": [tension.difference, tension.error],
        "pull": tension.pull,
    }


def results_json(run: Run, folder: Path, warned: Sequence[str] = ()) -> str:
    """Write the file for this folder. `warned` are all warnings of the run."""
    results = by_name(run.results)
    document: dict[str, Any] = {
        "format": FORMAT,
        "version": __version__,
        "warnings": list(warned),
        "inputs": as_plain(run.config.seen_from(folder).spelt_out),
        "results": {name: result_entry(result) for name, result in results.items()},
        "resummed": {name: result_entry(result) for name, result in by_name(run.resummed).items()},
        "covariance": {"names": list(results), "matrix": _MATRIX},
        "data": {name: _table_entry(run, name) for name in run.comparisons},
        "tensions": [_tension_entry(tension) for tension in run.tensions],
        "failed": run.failures,
    }
    if study := run[lattice_of]:
        # Only here, since ensembles bring SciPy with them.
        from hvpapp.output.reports import continuum, ensembles

        document |= ensembles.as_document(study) | continuum.as_document(study)
    if is_compilation(run.config):
        document["channels"] = spectrum.as_document(run[compilation_of])
        document["measured_share"] = measured_share(run.config.theory)
    # One line for each row: with a line for each number, hundreds of results take a second to write.
    rows = ",".join(f"\n   {json.dumps(row, allow_nan=False)}" for row in run.covariance.tolist())
    return json.dumps(document, indent=1, allow_nan=False).replace(json.dumps(_MATRIX), f"[{rows}]") + "\n"


def read_results(path: str | os.PathLike[str]) -> dict[str, Result]:
    """Read what `hvpapp run` wrote, in this version or any earlier one.

    Args:
        path: The folder of the run, or its results.json.

    Returns:
        The results by name, correlated with each other as in the run: `gvar` by the inputs, `total` by all.

    Example:
        >>> import hvpapp, subprocess, sys, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     command = [sys.executable, "-m", "hvpapp", "run", "--no-plots", "--out", folder]
        ...     _ = subprocess.run(command, capture_output=True, check=True)
        ...     1e10 * hvpapp.read_results(folder)["window.tail"]
        Result(19.9(8.0), status='prediction')
    """
    if Path(path).is_dir():
        file = Path(path) / "results.json"
    else:
        file = Path(path)
    size = file.stat().st_size if file.is_file() else _MAX_STREAMED_BYTES
    text = read_text(file, size)
    try:
        document = json.loads(text)
        version = document["format"]
        if version == FORMAT:
            return NamedResults(_results(document))
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise InputError(
            f"{file} is not a whole results.json of hvpapp ({type(error).__name__}: {error})"
        ) from None
    raise InputError(
        f"{file} has format {brief(version)}, and this version reads format {FORMAT}; upgrade hvpapp"
    )


def _results(document: Any) -> dict[str, Result]:
    names = document["covariance"]["names"]
    entries = document["results"]
    if not names:
        return {}
    gvars = gvar.gvar([entries[name]["value"] for name in names], document["covariance"]["matrix"])
    return {name: result_from(entries[name], x) for name, x in zip(names, gvars, strict=True)}
