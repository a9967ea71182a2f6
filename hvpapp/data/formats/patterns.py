"""Names of files and tables with {cfg}, {replica}, {source} and * in them."""

import os
import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from hvpapp.base.errors import InputError, brief
from hvpapp.base.wording import some_of

CFG = "{cfg}"
REPLICA = "{replica}"
SOURCE = "{source}"
MAX_FILES = 200_000
# The time to match a name grows as its length to this power.
_MOST_PLACEHOLDERS = 5
_PLACEHOLDER = re.compile(r"(\{cfg\}|\{replica\}|\{source\}|\*+)")
_NUMBER = re.compile(r"[0-9]+")
_MOST_DIGITS = 18


def is_pattern(name: str) -> bool:
    return bool(_PLACEHOLDER.search(name))


def replica_named(label: str) -> str:
    """Spell a replica so that 1, 001 and 1.0 are the same one."""
    if re.fullmatch(r"[0-9]{1,15}(\.[0-9]*)?(e[-+][0-9]{1,2})?", label) and float(label).is_integer():
        return str(int(float(label)))
    return label


class Labels(NamedTuple):
    """What a name says of the measurements under it."""

    replica: str | None = None
    number: int | None = None
    # The time slice of their source.
    source: int | None = None

    def joined(self, other: "Labels") -> "Labels | None":
        """Return what both say, or `None` if they contradict each other."""
        if any(x is not None and y is not None and x != y for x, y in zip(self, other, strict=True)):
            return None
        return Labels._make(y if x is None else x for x, y in zip(self, other, strict=True))


@lru_cache(maxsize=64)
def _expression(pattern: str, *, is_greedy: bool) -> re.Pattern[str]:
    lazy = "" if is_greedy else "?"
    pieces = _PLACEHOLDER.split(pattern)
    expression = ""
    for k, piece in enumerate(pieces):
        if k % 2 == 0:
            expression += re.escape(piece)
        elif piece in (CFG, SOURCE):
            # A neighbouring placeholder must not take some of the digits.
            before = "" if pieces[k - 1] else "(?<![0-9])"
            after = "" if pieces[k + 1] else "(?![0-9])"
            expression += f"{before}([0-9]{{1,{_MOST_DIGITS}}}){after}"
        elif piece == REPLICA:
            expression += f"([^/]+{lazy})"
        else:
            expression += f"[^/]*{lazy}"
    return re.compile(expression)


@lru_cache(maxsize=4096)
def labels_in(name: str, pattern: str) -> Labels | None:
    """Match one part of a path. A placeholder that stands twice must be the same both times."""
    kinds = _PLACEHOLDER.findall(pattern)
    if len(kinds) > _MOST_PLACEHOLDERS:
        raise InputError(f"{brief(pattern)} has more than the limit of {_MOST_PLACEHOLDERS} placeholders")
    first = _expression(pattern, is_greedy=False).fullmatch(name)
    last = first and _expression(pattern, is_greedy=True).fullmatch(name)
    if first is None or last is None:
        return None
    if first.groups() != last.groups():
        raise InputError(
            f"{brief(pattern)} fits {brief(name)} in more than one way; spell out what stands beside "
            "each placeholder"
        )
    labels: Labels | None = Labels()
    for kind, text in zip([x for x in kinds if x in (CFG, REPLICA, SOURCE)], first.groups(), strict=True):
        if kind == REPLICA:
            own = Labels(replica_named(text))
        else:
            own = Labels(number=int(text)) if kind == CFG else Labels(source=int(text))
        labels = labels and labels.joined(own)
    return labels


def labels_in_path(name: str, pattern: str) -> Labels | None:
    """Match a name whose parts stand between slashes."""
    names, parts = (text.strip("/").split("/") for text in (name, pattern))
    if len(names) != len(parts):
        return None
    labels: Labels | None = Labels()
    for own, part in zip(names, parts, strict=True):
        found = labels_in(own, part)
        labels = labels and found and labels.joined(found)
    return labels


def _names_in(folder: Path) -> list[str]:
    try:
        return sorted(os.listdir(folder))  # noqa: PTH208, since most names never become paths
    except (FileNotFoundError, NotADirectoryError):
        return []
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read the folder {folder}: {getattr(error, 'strerror', error)}") from None


def _matches_in(folder: Path, part: str, labels: Labels) -> list[tuple[Path, Labels]]:
    # A name that exists as it is written is no pattern.
    if os.path.lexists(folder / part):
        return [(folder / part, labels)]
    if not is_pattern(part):
        return []
    matches = []
    for name in _names_in(folder):
        is_hidden = name.startswith(".") and not part.startswith(".")
        if not is_hidden and (own := labels_in(name, part)) and (both := labels.joined(own)):
            matches.append((folder / name, both))
    return matches


def matching_files(pattern: str) -> list[tuple[Path, Labels]]:
    if not is_pattern(pattern):
        return [(Path(pattern), Labels())]
    found = [(Path(), Labels())]
    for part in Path(pattern).parts:
        deeper: list[tuple[Path, Labels]] = []
        for folder, labels in found:
            deeper += _matches_in(folder, part, labels)
            if len(deeper) > MAX_FILES:
                raise InputError(f"{pattern} matches more than the limit of {MAX_FILES} files")
        if not deeper:
            raise InputError(f"no file matches {pattern}: {_where_it_fails(found[0][0], part)}")
        found = deeper
    return found


def _where_it_fails(folder: Path, part: str) -> str:
    if not (names := _names_in(folder)):
        return f"{folder} is empty, or no folder"
    return f"nothing in {folder} fits {brief(part)}; it holds {some_of(names, 3)}"


def without_numbers(name: str) -> str:
    """Return what names have in common if they differ in numbers alone."""
    return _NUMBER.sub("0", name)


def numbers_in(name: str) -> list[str]:
    return _NUMBER.findall(name)


def pattern_of(names: Sequence[str], other: str | None = "*") -> str | None:
    """Write a pattern for the largest family among these names that differ in numbers alone.

    The number with the most values becomes {cfg}. Any other that varies becomes `other`, or its first value.
    """
    ((usual, count),) = Counter(map(without_numbers, names)).most_common(1)
    family = [name for name in names if without_numbers(name) == usual]
    numbers = list(zip(*map(numbers_in, family), strict=True))
    if count < 2 or not numbers:
        return None
    counts = [len(set(values)) for values in numbers]
    configurations = numbers[counts.index(max(counts))]
    pattern, *texts = _NUMBER.split(family[0])
    for values, text in zip(numbers, texts, strict=True):
        if values == configurations:
            pattern += CFG + text
        elif len(set(values)) > 1 and other:
            pattern += other + text
        else:
            pattern += values[0] + text
    return pattern


@lru_cache(maxsize=256)
def in_counting_order(name: str) -> tuple[str, ...]:
    """Return a key by which r2 comes before r10."""
    return tuple(part.zfill(20) for part in re.split(r"(\d+)", name))
