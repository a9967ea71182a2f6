"""Spell out the symbols that a terminal's code page lacks."""

import codecs
import sys
import unicodedata

SPELL_OUT = "hvpapp-spell-out"
_SPELLINGS = {
    "−": "-",
    "–": "-",
    "±": "+-",
    "×": "x",
    "·": ".",
    "√": "sqrt ",
    "≈": "~",
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "→": "->",
    "∞": "inf",
    "…": "...",
    "⟨": "<",
    "⟩": ">",
    "ħ": "hbar",
    "ε": "eps",
    "⁺": "+",
    "⁻": "^-",
    "\u0302": "hat",
    "\u0304": "bar",
}


def _spelt(character: str) -> str:
    name = unicodedata.name(character, "")
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    if name.startswith("GREEK"):
        letter = name.split()[-1]
        if "CAPITAL" in name:
            return letter.capitalize()
        return letter.lower()
    plain = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    if not plain:
        return character.encode("unicode_escape").decode()
    if name.startswith("SUPERSCRIPT"):
        return "^" + plain
    return plain


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_spelt, error.object[error.start : error.end])).replace("^-^", "^-"), error.end


codecs.register_error(SPELL_OUT, _spell_out)


def printable(text: str) -> str:
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, SPELL_OUT).decode(encoding)
