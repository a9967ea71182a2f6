"""What a file is by its first bytes, and its content if it is compressed."""

import bz2
import gzip
import io
import lzma
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from hvpapp.base.errors import InputError
from hvpapp.base.text_files import read_bytes
from hvpapp.data.sheet import MAX_BYTES

NPY = b"\x93NUMPY"
ZIP = b"PK\x03\x04"
HDF5 = b"\x89HDF\r\n\x1a\n"

_COMPRESSED: dict[bytes, Callable[..., Any]] = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ\x00": lzma.open}
_COMPRESSED |= {b"BZh%d1AY" % level: bz2.open for level in range(1, 10)}
_OTHER_BINARIES = {
    b"root\x00": "a ROOT file",
    b"%PDF": "a PDF",
    b"\xd0\xcf\x11\xe0": "an Excel workbook or another Office file",
    b"MATLAB": "a MATLAB file",
    b"PAR1": "a Parquet file",
    b"Eg\x89\xab": "a LIME file",
    b"SQLite format": "an SQLite database",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x28\xb5\x2f\xfd": "compressed with zstd",
    b"7z\xbc\xaf": "a 7z archive",
    **{bytes([0x80, protocol]): "a Python pickle, which could run any code" for protocol in range(2, 6)},
}
_TAR_MARK = slice(257, 262)


def is_hdf5(path: Path) -> bool:
    """Look at the first bytes of a plain file. A pipe would lose them."""
    return path.is_file() and read_bytes(path, len(HDF5)) == HDF5


def content_of(path: Path) -> bytes:
    """Return all bytes of a file, expanded if it is compressed."""
    raw = read_bytes(path, MAX_BYTES + 1)
    excess = "is larger than"
    for mark, opened in _COMPRESSED.items():
        if raw.startswith(mark) and len(raw) <= MAX_BYTES:
            excess = "expands to more than"
            try:
                with opened(io.BytesIO(raw)) as file:
                    raw = file.read(MAX_BYTES + 1)
            except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
                raise InputError(f"{path} is compressed, but damaged or cut short ({error})") from None
            break
    if len(raw) > MAX_BYTES:
        raise InputError(f"{path} {excess} the limit of {MAX_BYTES // 10**6} MB")
    return raw


def refuse_other_binaries(path: Path, raw: bytes) -> None:
    if raw[_TAR_MARK] == b"ustar":
        raise InputError(f"{path} is a tar archive; unpack it, and name one table")
    for mark, kind in _OTHER_BINARIES.items():
        if raw.startswith(mark):
            raise InputError(f"{path} is {kind}, and not a text file; save the table as CSV, .npy or HDF5")
