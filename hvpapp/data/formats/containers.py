"""What a file is by its first bytes, and its content if it is compressed."""

import bz2
import io
import lzma
import re
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import IO, Any, NamedTuple

from hvpapp.base.errors import InputError
from hvpapp.base.text_files import read_bytes
from hvpapp.data.formats.sheet import MAX_BYTES

NPY = b"\x93NUMPY"
ZIP = b"PK\x03\x04"
HDF5 = b"\x89HDF\r\n\x1a\n"

# What expands one stream, by its first bytes.
_COMPRESSED: dict[bytes, Callable[[], Any]] = {
    b"\x1f\x8b": partial(zlib.decompressobj, wbits=31),
    b"\xfd7zXZ\x00": lzma.LZMADecompressor,
    **{b"BZh%d1AY" % level: bz2.BZ2Decompressor for level in range(1, 10)},
}
_BLOCK = 1 << 16
_NO_PADDING = re.compile(b"[^\\x00]")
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


def _is_hdf5(file: IO[bytes]) -> bool:
    """Look for its mark at the start, and at each place where a block of the user's own may end."""
    start = file.read(_TAR_MARK.stop)
    # An archive may hold an HDF5 file at just such a place.
    if start.startswith((ZIP, NPY)) or start[_TAR_MARK] == b"ustar":
        return False
    end = file.seek(0, io.SEEK_END)
    for place in (0, *(2**power for power in range(9, end.bit_length()))):
        file.seek(place)
        if file.read(len(HDF5)) == HDF5:
            return True
    return False


class Content(NamedTuple):
    """What is in a file. `raw` is `None` for a plain HDF5 or .npy file, which is read from the disk."""

    raw: bytes | None
    is_hdf5: bool = False


def look_into(path: Path) -> Content:
    # A pipe would lose what is read from it.
    if path.is_file():
        if read_bytes(path, len(NPY)) == NPY:
            return Content(None)
        with path.open("rb") as file:
            if _is_hdf5(file):
                return Content(None, is_hdf5=True)
    raw = _whole(path)
    return Content(raw, _is_hdf5(io.BytesIO(raw)))


def _expanded(raw: bytes, new_stream: Callable[[], Any]) -> bytes:
    """Expand all streams, to one byte beyond the limit at most.

    The standard readers of bzip2 and xz stop without a word at padding or damage between two streams.
    """
    content = bytearray()
    place = 0
    while place < len(raw):
        stream = new_stream()
        while not stream.eof:
            block = raw[place : place + _BLOCK]
            if not block:
                raise EOFError("it ends inside a stream")
            place += len(block)
            content += stream.decompress(block, MAX_BYTES + 1 - len(content))
            if len(content) > MAX_BYTES:
                return bytes(content)
        following = _NO_PADDING.search(raw, place - len(stream.unused_data))
        place = following.start() if following else len(raw)
    return bytes(content)


def _whole(path: Path) -> bytes:
    """Return all bytes of a file, expanded if it is compressed."""
    raw = read_bytes(path, MAX_BYTES + 1)
    excess = "is larger than"
    for mark, new_stream in _COMPRESSED.items():
        if raw.startswith(mark) and len(raw) <= MAX_BYTES:
            excess = "expands to more than"
            try:
                raw = _expanded(raw, new_stream)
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
