"""NumPy's .npy and .npz files. Nothing is unpickled, and no array is made before its size is checked."""

import io
import math
import tokenize
import zipfile
import zlib
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.data.sheet import MAX_BYTES, MAX_CELLS, Entry, Sheet, check_size

_COMPLEX_FIELDS = (("re", "im"), ("r", "i"), ("real", "imag"))
_DAMAGED_ZIP = (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError)


def check_array(path: Path, shape: Sequence[int], dtype: np.dtype[Any]) -> None:
    """Refuse an array that is too large, or no table of numbers."""
    kinds = {dtype[name].kind for name in dtype.names or ()} or {dtype.kind}
    if "O" in kinds:
        raise InputError(
            f"{path} holds Python objects, and unpickling those could run any code; save an array of numbers"
        )
    if not kinds <= set("iufc"):
        raise InputError(f"{path}: the array holds {dtype}, and not numbers")
    if math.prod(shape) * len(dtype.names or [""]) > MAX_CELLS:
        raise InputError(
            f"{path}: an array of shape {tuple(shape)} is beyond the limit of {MAX_CELLS} numbers"
        )
    long_axes = sum(length > 1 for length in shape)
    if 0 in shape or not 1 <= long_axes <= 2:
        raise InputError(
            f"{path}: the array has the shape {tuple(shape)}, and a table has one or two axes; "
            "average over the others, or pick one entry"
        )


def sheet_of(path: Path, array: Array, remarks: Sequence[str]) -> Sheet:
    array = array.squeeze()
    names = array.dtype.names or ()
    if tuple(name.lower() for name in names) in _COMPLEX_FIELDS:
        array = array[names[0]] + 1j * array[names[1]]
        names = ()
    elif names and array.ndim > 1:
        raise InputError(f"{path}: an array with named fields must have one axis")
    elif names:
        array = np.column_stack([array[name] for name in names])
    skipped = []
    if array.dtype.kind == "c":
        if np.abs(array.imag).max() > np.abs(array.real).max():
            raise InputError(f"{path}: the array is mostly imaginary; save the part that is meant")
        skipped.append("the imaginary part")
    table = array.real.astype(float).reshape(len(array), -1)
    check_size(path, *table.shape)
    rows = np.arange(1, len(table) + 1)
    return Sheet(path, list(table.T), rows, names, line_word="row", remarks=remarks, skipped=skipped)


def _read_npy(path: Path, raw: bytes, name: str) -> Sheet:
    file = io.BytesIO(raw)
    try:
        if np.lib.format.read_magic(file) == (1, 0):
            shape, _, dtype = np.lib.format.read_array_header_1_0(file)
        else:
            shape, _, dtype = np.lib.format.read_array_header_2_0(file)
        check_array(path, shape, dtype)
        array = np.load(io.BytesIO(raw), allow_pickle=False)
    except InputError:
        raise
    except (ValueError, EOFError, SyntaxError, TypeError, tokenize.TokenError) as error:
        raise InputError(f"{path} is a damaged .npy file ({error})") from None
    return sheet_of(path, array, [name])


def npy_tables(path: Path, raw: bytes) -> list[Entry]:
    return [Entry("", partial(_read_npy, path, raw, ""))]


def npz_tables(path: Path, raw: bytes) -> list[Entry]:
    try:
        members = zipfile.ZipFile(io.BytesIO(raw)).namelist()
    except _DAMAGED_ZIP as error:
        raise InputError(f"{path} is a damaged ZIP or .npz file ({error})") from None
    if {"[Content_Types].xml", "mimetype"} & set(members):
        raise InputError(
            f"{path} is a spreadsheet or another Office file, and not a text file; save it as CSV"
        )
    names = [member.removesuffix(".npy") for member in members if member.endswith(".npy")]
    if not names:
        raise InputError(f"{path} is a ZIP archive without NumPy arrays; unpack it, and name one table")
    return [Entry(name, partial(_read_member, path, raw, name)) for name in names]


def _read_member(path: Path, raw: bytes, name: str) -> Sheet:
    try:
        with zipfile.ZipFile(io.BytesIO(raw)).open(f"{name}.npy") as file:
            member = file.read(MAX_BYTES + 1)
    except _DAMAGED_ZIP as error:
        raise InputError(f"{path} is a damaged .npz file ({error})") from None
    if len(member) > MAX_BYTES:
        raise InputError(f"{path}: {name} expands to more than the limit of {MAX_BYTES // 10**6} MB")
    return _read_npy(path, member, name)
