"""Read a text file however an editor or spreadsheet saved it."""

import codecs
import re
import warnings
from pathlib import Path

from hvpapp.base.errors import InputError, InputWarning

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_SPACES = "\u00a0\u2002\u2003\u2007\u2009\u200a\u202f\u3000"
_INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060"
_PLAIN = str.maketrans(_SPACES, " " * len(_SPACES), _INVISIBLE)


def plain_spaces(text: str) -> str:
    return text.translate(_PLAIN)


def read_text(path: Path, max_bytes: int) -> str:
    """Return the text with plain spaces and \\n line ends."""
    try:
        with path.open("rb") as file:
            raw = file.read(max_bytes + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    if len(raw) > max_bytes:
        raise InputError(f"{path} is larger than the limit of {max_bytes // 1000} kB")
    # Old Windows tools end a file with Ctrl-Z.
    text = re.sub("\r\n?", "\n", _decode(raw, path)).rstrip("\x1a")
    if re.search("[\x00-\x08\x0e-\x1f]", text):
        raise InputError(f"{path} is not a text file; save it as plain text or CSV")
    return plain_spaces(text)


def _decode(raw: bytes, path: Path) -> str:
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    if encoding is None and raw.count(0) > len(raw) // 4:
        if raw[1::2].count(0) > raw[::2].count(0):
            encoding = "utf-16-le"
        else:
            encoding = "utf-16-be"
    try:
        return raw.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"{path} is not valid {encoding} text; save it again as UTF-8") from None
    # The signs that matter in values (±, ², no-break space) are the same in the Windows code pages.
    if 0 not in raw:
        warnings.warn(f"{path} is not UTF-8 and was read as Windows-1252", InputWarning, stacklevel=2)
    return raw.decode("cp1252", errors="replace")
