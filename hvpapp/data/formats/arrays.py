"""NumPy's .npy and .npz files. Nothing is unpickled, and no array is made before its size is checked."""

import io
import math
import re
import tokenize
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.data.formats.sheet import MAX_ARRAY, MAX_BYTES, MAX_CELLS, Entry, ShapeCheck, Sheet, check_size

_COMPLEX_FIELDS = (r"(r|re|real)[_ ]?(part)?", r"(i|im|imag|imaginary)[_ ]?(part)?")
IMAGINARY_PART = "the imaginary part"
_DAMAGED_ZIP = (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError)


def check_array(path: Path, shape: Sequence[int], dtype: np.dtype[Any], numbers_before: int = 0) -> None:
    """Refuse an array that holds no numbers, or too many together with those read before it."""
    kinds = {dtype[name].kind for name in dtype.names or ()} or {dtype.kind}
    if "O" in kinds:
        raise InputError(
            f"{path} holds Python objects, and unpickling those could run any code; save an array of numbers"
        )
    if not kinds <= set("iufc"):
        raise InputError(f"{path}: the array holds {dtype}, and not numbers")
    if numbers_before + math.prod(shape) * len(dtype.names or [""]) > MAX_ARRAY:
        raise InputError(
            f"{path}: an array of shape {tuple(shape)} is beyond the limit of {MAX_ARRAY} numbers from "
            "one file"
        )


def check_table(path: Path, shape: Sequence[int]) -> None:
    """Refuse an array that cannot be a table."""
    long_axes = sum(length > 1 for length in shape)
    if 0 in shape or not 1 <= long_axes <= 2:
        raise InputError(
            f"{path}: the array has the shape {tuple(shape)}, and a table has one or two axes; for samples "
            "of a correlator, say what each axis is, as in axes: [cfg, mean, t]"
        )
    if math.prod(shape) > MAX_CELLS:
        raise InputError(
            f"{path}: an array of shape {tuple(shape)} is beyond the limit of {MAX_CELLS} numbers for a "
            "table; samples of a correlator may have more if their `axes` are given"
        )


def as_complex(array: Array) -> Array:
    """Join the fields of an array that has a real and an imaginary one. Any other stays as it is."""
    names = array.dtype.names or ()
    real, imaginary = ([x for x in names if re.fullmatch(words, x.lower())] for words in _COMPLEX_FIELDS)
    if len(names) == 2 and real and imaginary:
        return np.asarray(array[real[0]] + 1j * array[imaginary[0]])
    return array


def real_part(path: Path, array: Array) -> Array:
    if array.dtype.kind == "c" and np.abs(array.imag).max() > np.abs(array.real).max():
        raise InputError(f"{path}: the array is mostly imaginary; save the part that is meant")
    return np.asarray(array.real, float)


def _joined(path: Path, arrays: Sequence[Array]) -> Array:
    if len(arrays) == 1:
        return arrays[0].squeeze()
    rows = [np.atleast_2d(array.squeeze()) for array in arrays]
    if odd := [
        k
        for k, x in enumerate(rows)
        if (x.shape[1], x.dtype.names) != (rows[0].shape[1], rows[0].dtype.names)
    ]:
        raise InputError(
            f"{path} holds arrays of the shapes {arrays[0].shape} and {arrays[odd[0]].shape}, one after "
            "another; save each in a file of its own"
        )
    return np.vstack(rows)


def sheet_of(path: Path, arrays: Sequence[Array], remarks: Sequence[str]) -> Sheet:
    """Make a sheet of one array, or of several that were appended to each other."""
    for array in arrays:
        check_table(path, array.shape)
    array = as_complex(_joined(path, arrays))
    names = array.dtype.names or ()
    if names and array.ndim > 1:
        raise InputError(f"{path}: an array with named fields must have one axis")
    if names:
        array = np.column_stack([array[name] for name in names])
    skipped = [IMAGINARY_PART] if array.dtype.kind == "c" else []
    table = np.array(real_part(path, array)).reshape(len(array), -1)
    check_size(path, *table.shape)
    rows = np.arange(1, len(table) + 1)
    sheet = Sheet(path, list(table.T), rows, names, line_word="row", remarks=remarks, skipped=skipped)
    return replace(sheet, appended=len(arrays))


def entry_of(path: Path, name: str, arrays: Callable[[ShapeCheck], list[Array]]) -> Entry:
    def sheet() -> Sheet:
        saved = arrays(partial(check_table, path))
        return replace(sheet_of(path, saved, [name]), datasets=[name] if name else [])

    return Entry(name, sheet, arrays)


def entry_in_memory(path: Path, name: str, array: Array) -> Entry:
    def arrays(check: ShapeCheck) -> list[Array]:
        check(array.shape)
        return [array]

    return entry_of(path, name, arrays)


def _next_array(path: Path, file: IO[bytes], end: int, numbers_before: int, check: ShapeCheck) -> Array:
    start = file.tell()
    if np.lib.format.read_magic(file) == (1, 0):
        shape, _, dtype = np.lib.format.read_array_header_1_0(file)
    else:
        shape, _, dtype = np.lib.format.read_array_header_2_0(file)
    check_array(path, shape, dtype, numbers_before)
    check(shape)
    if file.tell() + math.prod(shape) * dtype.itemsize > end:
        raise ValueError("it is cut short")
    file.seek(start)
    return np.asarray(np.lib.format.read_array(file, allow_pickle=False))


def _read_npy(path: Path, raw: bytes | None, check: ShapeCheck) -> list[Array]:
    """Read every array: `np.save` may have been called on the open file more than once."""
    arrays: list[Array] = []
    numbers = 0
    try:
        with path.open("rb") if raw is None else io.BytesIO(raw) as file:
            end = file.seek(0, io.SEEK_END)
            file.seek(0)
            while file.tell() < end:
                arrays.append(_next_array(path, file, end, numbers, check))
                numbers += arrays[-1].size
    except InputError:
        raise
    except (OSError, ValueError, EOFError, SyntaxError, TypeError, tokenize.TokenError) as error:
        raise InputError(f"{path} is a damaged .npy file ({error})") from None
    return arrays


def npy_tables(path: Path, raw: bytes | None) -> list[Entry]:
    """List the one table. The file is read from the disk when needed, unless its bytes are given."""
    return [entry_of(path, "", partial(_read_npy, path, raw))]


def npz_tables(path: Path, raw: bytes) -> list[Entry]:
    try:
        archive = zipfile.ZipFile(io.BytesIO(raw))
    except _DAMAGED_ZIP as error:
        raise InputError(f"{path} is a damaged ZIP or .npz file ({error})") from None
    members = archive.namelist()
    if {"[Content_Types].xml", "mimetype"} & set(members):
        raise InputError(
            f"{path} is a spreadsheet or another Office file, and not a text file; save it as CSV"
        )
    names = [member.removesuffix(".npy") for member in members if member.endswith(".npy")]
    if not names:
        raise InputError(f"{path} is a ZIP archive without NumPy arrays; unpack it, and name one table")
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"{path} holds several arrays called {repeated[0]}; give each a name of its own")
    return [entry_of(path, name, partial(_read_member, path, archive, name)) for name in names]


def _read_member(path: Path, archive: zipfile.ZipFile, name: str, check: ShapeCheck) -> list[Array]:
    try:
        with archive.open(f"{name}.npy") as file:
            member = file.read(MAX_BYTES + 1)
    except _DAMAGED_ZIP as error:
        raise InputError(f"{path} is a damaged .npz file ({error})") from None
    if len(member) > MAX_BYTES:
        raise InputError(f"{path}: {name} expands to more than the limit of {MAX_BYTES // 10**6} MB")
    return _read_npy(path, member, check)
