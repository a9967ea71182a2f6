"""Read a text file however an editor or spreadsheet saved it."""

import codecs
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
_CONTROL = [chr(code) for code in (*range(0x09), *range(0x0E, 0x20))]
_PLAIN = str.maketrans(_SPACES, " " * len(_SPACES), _INVISIBLE)


def plain_spaces(text: str) -> str:
    if text.isascii():
        return text
    return text.translate(_PLAIN)


def read_bytes(path: Path, count: int) -> bytes:
    """Return the start of a file, of this length at most."""
    try:
        with path.open("rb") as file:
            return file.read(count)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None


def read_text(path: Path, max_bytes: int) -> str:
    """Return the text with plain spaces and \\n line ends."""
    raw = read_bytes(path, max_bytes + 1)
    if len(raw) > max_bytes:
        raise InputError(f"{path} is larger than the limit of {max_bytes // 1000} kB")
    return as_text(raw, path)


def as_text(raw: bytes, path: Path) -> str:
    """Decode the content of a file, as `read_text` does."""
    # Old Windows tools end a file with Ctrl-Z.
    text = _decode(raw, path).replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    if _has_control_characters(text):
        raise InputError(f"{path} is not a text file; save it as plain text or CSV")
    return plain_spaces(text)


def _has_control_characters(text: str) -> bool:
    return any(character in text for character in _CONTROL)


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
    text = raw.decode("cp1252", errors="replace")
    if not _has_control_characters(text):
        warnings.warn(f"{path} is not UTF-8 and was read as Windows-1252", InputWarning, stacklevel=2)
    return text
