"""HDF5. Each dataset is a table, and so is a group with one dataset for each configuration."""

import io
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

import h5py
import numpy as np

from hvpapp.base.errors import InputError
from hvpapp.data.formats.arrays import check_array, sheet_of
from hvpapp.data.sheet import MAX_BYTES, Entry, Sheet


@contextmanager
def _opened(path: Path, raw: bytes | None) -> Iterator[Any]:
    try:
        with h5py.File(path if raw is None else io.BytesIO(raw), "r") as file:
            yield file
    except InputError:
        raise
    except (OSError, KeyError, RuntimeError, TypeError, ValueError) as error:
        raise InputError(f"{path} is an HDF5 file that cannot be read ({error})") from None


def _in_counting_order(name: str) -> list[str]:
    return [part.zfill(20) for part in re.split(r"(\d+)", name)]


def tables(path: Path, raw: bytes | None = None) -> list[Entry]:
    """List the tables. The file is read from the disk as needed, unless its bytes are given."""
    shapes = {}

    def visit(name: str, item: Any) -> None:
        if isinstance(item, h5py.Dataset) and item.shape:
            shapes[name] = item.shape

    with _opened(path, raw) as file:
        file.visititems(visit)
    if not shapes:
        raise InputError(f"{path} holds no array")
    # Rows whose names differ by a number alone are configurations.
    families: dict[tuple[str, str, tuple[int, ...]], list[str]] = {}
    for name, shape in shapes.items():
        place = PurePosixPath(name)
        families.setdefault((str(place.parent), re.sub(r"\d+", "", place.name), shape), []).append(name)
    entries = []
    for (group, _, shape), names in families.items():
        if len(names) > 3 and len(shape) == 1:
            entries.append(Entry(group, partial(_read, path, raw, sorted(names, key=_in_counting_order))))
        else:
            entries += [Entry(name, partial(_read, path, raw, [name])) for name in names]
    return entries


def _read(path: Path, raw: bytes | None, names: Sequence[str]) -> Sheet:
    with _opened(path, raw) as file:
        datasets = [file[name] for name in names]
        for dataset in datasets:
            check_array(path, (len(names), *dataset.shape), dataset.dtype)
            if dataset.external or dataset.is_virtual:
                raise InputError(f"{path}: {dataset.name} is stored in other files; copy it into this one")
            if math.prod(dataset.chunks or ()) * dataset.dtype.itemsize > MAX_BYTES:
                raise InputError(f"{path}: a chunk expands to more than the limit of {MAX_BYTES // 10**6} MB")
        remarks = [names[0], *(f"{key}: {value}"[:200] for key, value in datasets[0].attrs.items())]
        array = np.array([dataset[()] for dataset in datasets])
    return sheet_of(path, array, remarks)
