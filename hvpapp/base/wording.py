"""Small pieces of text that several layers write alike."""

import re
from collections.abc import Sequence


def with_unit(label: str, unit: str) -> str:
    """Put the unit in brackets after a label, if there is one."""
    if unit:
        return f"{label} [{unit}]"
    return label


def counted(count: int, noun: str) -> str:
    """Write "1 row" or "2 rows"."""
    if count == 1:
        return f"1 {noun}"
    return f"{count} {noun}s"


def in_words(items: Sequence[str]) -> str:
    """Write "a, b and c"."""
    if len(items) < 2:
        return "".join(items)
    return f"{', '.join(items[:-1])} and {items[-1]}"


def some_of(items: Sequence[str], most: int = 5) -> str:
    """Write "a, b, c and 7 more"."""
    if len(items) <= most + 1:
        return in_words(items)
    return in_words([*items[:most], f"{len(items) - most} more"])


def as_prefix(name: str) -> str:
    """Write "name: " to go before a message, or nothing if there is no name."""
    return f"{name}: " if name else ""


def fold(key: object) -> str:
    """Reduce a key so that it matches whatever its case, and with or without separators."""
    return re.sub(r"[\s_-]", "", str(key).lower())
