"""Put together what the shell has split: a number and its unit or error, and a key and its value."""

import re
from collections.abc import Collection, Sequence
from pathlib import Path

# A word whose last part is a number, such as 0.4, mass=139.57(1), 135,170 or 2+3i.
_ENDS_IN_A_NUMBER = re.compile(r"(.*[=,\s±])?[(\[]?[-+−]?(\.?\d[-+−±/\d.()eEij]*|inf)\]?")
_SIGNS_OF_AN_ERROR = ("±", "+-", "+/-")


def _is_unit(word: str) -> bool:
    if word in ("a", "/a", "%"):
        return True
    if not re.match(r"1?/?[A-Za-zμµ]", word):
        return False
    # Only here, since it brings gvar with it.
    from hvpapp.config.quantities import dimension, pion_mass_unit

    return bool(dimension(word) or pion_mass_unit(word))


def _goes_on(before: str, word: str) -> bool:
    """Say whether a word belongs to the number before it. A file of that name is taken as a config."""
    if before.endswith(_SIGNS_OF_AN_ERROR):
        return True
    if not _ENDS_IN_A_NUMBER.fullmatch(before):
        return False
    return word.startswith(_SIGNS_OF_AN_ERROR) or (_is_unit(word) and not Path(word).is_file())


def joined(words: Sequence[str], naming_a_path: Collection[str]) -> list[str]:
    """Join `0.4 GeV`, `2 ± 0.1`, `--set mass 140MeV` and `--set mass = 140MeV` into one word each."""
    whole: list[str] = []
    for word in words:
        option, before = ["", "", *whole][-2:]
        if word.startswith("--") or option in naming_a_path:
            whole.append(word)
        elif option == "--set" and "=" not in before:
            whole[-1] += "=" + word.removeprefix("=")
        elif (option == "--set" and before.endswith("=")) or _goes_on(before, word):
            whole[-1] += f" {word}"
        else:
            whole.append(word)
    return whole
