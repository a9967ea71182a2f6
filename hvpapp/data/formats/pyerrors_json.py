"""The JSON files of pyerrors, which pyerrors itself reads. Each correlator in one is a table."""

import contextlib
import io
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from hvpapp.base.errors import InputError
from hvpapp.base.wording import in_words
from hvpapp.data.formats.arrays import sheet_of
from hvpapp.data.formats.patterns import replica_named
from hvpapp.data.formats.sheet import Entry, Sheet


def is_pyerrors(content: str) -> bool:
    return content.lstrip().startswith("{") and '"obsdata"' in content


def _document(path: Path, content: str) -> Any:
    # What pyerrors warns of or prints is about its own dependencies.
    with warnings.catch_warnings(action="ignore"), contextlib.redirect_stdout(io.StringIO()):
        try:
            from pyerrors.input.json import import_json_string
        except ImportError as error:
            raise InputError(
                f"{path} was written by pyerrors, which is needed to read it ({error}); "
                "install it with: pip install pyerrors"
            ) from None
        try:
            return import_json_string(content, verbose=False, full_output=True)
        except Exception as error:  # It raises plain exceptions.
            raise InputError(f"{path} is a file of pyerrors that pyerrors cannot read ({error!r})") from None


def _keys_by_placeholder(tree: Any, prefix: str = "") -> dict[str, str]:
    """Return the keys of a dict that was saved, by the word that stands for each value."""
    if not isinstance(tree, Mapping):
        return {tree: prefix.rstrip("/")} if isinstance(tree, str) else {}
    return {
        word: key
        for name, x in tree.items()
        for word, key in _keys_by_placeholder(x, f"{prefix}{name}/").items()
    }


def tables(path: Path, content: str) -> list[Entry]:
    document = _document(path, content)
    items = document["obsdata"]
    description = document["description"]
    keys = _keys_by_placeholder(description.get("OBSDICT")) if isinstance(description, Mapping) else {}
    entries = []
    for k, item in enumerate(items):
        if not hasattr(item, "deltas"):
            name = keys.get(f"DICTOBS{k}") or getattr(item, "tag", None) or ""
            entries.append(Entry(str(name), partial(_sheet, path, item)))
    if not entries and (keys or len(items) < 2):
        raise InputError(f"{path} holds no correlator: save a Corr, or a list with one Obs for each time")
    # A list that is saved on its own is spread over the file.
    return entries or [Entry("", partial(_sheet, path, items))]


def _by_time(path: Path, item: Any) -> dict[int, Any]:
    """Return the Obs of each time slice that has one."""
    slices = {t: np.ravel(x) for t, x in enumerate(getattr(item, "content", item)) if x is not None}
    if any(x.size != 1 for x in slices.values()):
        raise InputError(f"{path} holds a matrix of correlators; save one element of it")
    return {t: x[0] for t, x in slices.items()}


def _replicas(path: Path, observables: Sequence[Any]) -> dict[str, list[int]]:
    """Return the numbers of the configurations by replica, which must be the same at all times."""
    first = observables[0]
    if others := sorted({name for x in observables for name in x.cov_names}):
        raise InputError(
            f"{path} holds errors from {in_words(others)}, which has no samples; save the correlator "
            "without that, and give it as `Z` or `factor`"
        )
    if len(first.mc_names) != 1:
        raise InputError(f"{path} rests on {len(first.mc_names)} ensembles, and a correlator needs one")
    numbers = {name: list(first.idl[name]) for name in first.names}
    if any({name: list(x.idl[name]) for name in x.names} != numbers for x in observables):
        raise InputError(f"{path}: its times were not all measured on the same configurations")
    return numbers


def _sheet(path: Path, item: Any) -> Sheet:
    by_time = _by_time(path, item)
    if len(by_time) < 2:
        raise InputError(f"{path} holds a correlator with fewer than two times")
    observables = list(by_time.values())
    numbers = _replicas(path, observables)
    samples = np.transpose(
        [np.concatenate([x.deltas[name] + x.r_values[name] for name in numbers]) for x in observables]
    )
    # A function of means, such as a reweighted one, is not quite the mean of its replicas.
    samples += np.array([x.value for x in observables]) - samples.mean(axis=0)
    return replace(
        sheet_of(path, [samples], []),
        is_reweighted=bool(observables[0].reweighted),
        header=[f"t{t}" for t in by_time] if hasattr(item, "content") else (),
        rows_are_samples=True,
        configurations=[
            (replica_named(name.partition("|")[2]), int(n)) for name, own in numbers.items() for n in own
        ],
    )
