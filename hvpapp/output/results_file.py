"""results.json, format 1: writing it and reading it back."""

import json
import os
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import gvar

from hvpapp.analysis.result_keys import by_name
from hvpapp.analysis.run import Run
from hvpapp.base.errors import InputError, brief
from hvpapp.base.text_files import read_text
from hvpapp.config.schema import as_plain
from hvpapp.observables.uncertainty.covariance import covariance_of
from hvpapp.observables.uncertainty.result import Result
from hvpapp.version import __version__

FORMAT = 1
_MAX_BYTES = 50_000_000
_KEYS = [field.name for field in fields(Result) if field.name != "gvar"]


def result_entry(result: Result) -> dict[str, Any]:
    return {key: getattr(result, key) for key in (*_KEYS, "total_error")}


def covariance(results: Mapping[str, Result]) -> list[list[float]]:
    return list(covariance_of([result.gvar for result in results.values()]).tolist())


def results_json(run: Run) -> str:
    results = by_name(run.results)
    document = {
        "format": FORMAT,
        "version": __version__,
        "inputs": as_plain(run.config.settings.spelt_out),
        "results": {name: result_entry(result) for name, result in results.items()},
        "covariance": {"names": list(results), "matrix": covariance(results)},
        "data": {name: comparison.summary() for name, comparison in run.comparisons.items()},
        "failed": run.failures,
    }
    return json.dumps(document, indent=1, allow_nan=False) + "\n"


def read_results(path: str | os.PathLike[str]) -> dict[str, Result]:
    """Read what `hvpapp run` wrote, in this version or any earlier one.

    Args:
        path: The folder of the run, or its results.json.

    Returns:
        The results by name, correlated with each other as they were in the run.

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
    text = read_text(file, _MAX_BYTES)
    try:
        document = json.loads(text)
        version = document["format"]
        if version == FORMAT:
            return _results(document)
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
    results = {}
    for name, x in zip(names, gvars, strict=True):
        entry = {key: entries[name][key] for key in _KEYS}
        entry["warnings"] = tuple(entry["warnings"])
        results[name] = Result(**entry, gvar=x)
    return results
