"""The exception and the warning that users meet, and helpers that word their messages."""

import difflib
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar, cast

Choice = TypeVar("Choice", bound=str)


class InputError(ValueError):
    """The input is malformed, or asks for a number that cannot be given. The message names the cause."""


class Incomplete(InputError):
    """Some of what was asked for could not be computed; the rest has been delivered."""

    def __init__(self, causes: Iterable[str]) -> None:
        self.causes = list(dict.fromkeys(causes))
        super().__init__("; ".join(self.causes))


class NothingCovered(InputError):
    """A spectrum has no piece in the range that is asked for."""


class NothingToDraw(InputError):
    def __init__(self, needed: str) -> None:
        super().__init__(f"there is nothing to draw; this figure needs {needed}")


class InputWarning(UserWarning):
    """The input is usable, but may not be what was meant."""


def brief(value: object) -> str:
    """Quote a user's value, short enough for a one-line message."""
    if isinstance(value, list | tuple | set):
        return "a list"
    if isinstance(value, dict):
        return "a section"
    if isinstance(value, int) and value.bit_length() > 200:
        return "a huge integer"
    text = repr(value)
    if len(text) <= 60:
        return text
    return text[:57] + "..."


def suggestion(word: object, choices: Iterable[str]) -> str:
    """Return the mend for an unknown name: the closest choice, or all of them."""
    by_lower = {choice.lower(): choice for choice in choices}
    close = difflib.get_close_matches(str(word).lower()[:80], by_lower, n=1)
    if close:
        return f"did you mean {by_lower[close[0]]!r}?"
    return "choose from " + ", ".join(by_lower.values())


def one_of(value: object, name: str, choices: Collection[Choice]) -> Choice:
    """Return the value if it is among the choices, and otherwise refuse it with the closest one."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"unknown {name} {brief(value)}; {suggestion(value, choices)}")
    return cast(Choice, value)


def in_any_case(value: object, name: str, choices: Collection[Choice]) -> Choice:
    """Do as `one_of`, but let the case differ where that leaves no doubt."""
    alike = [choice for choice in choices if isinstance(value, str) and choice.lower() == value.lower()]
    if len(alike) == 1:
        return alike[0]
    return one_of(value, name, choices)


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` in front of any refusal from the block."""
    try:
        yield
    except InputError as error:
        raise InputError(place + str(error)) from None


@contextmanager
def noting(failures: dict[str, str], name: str, place: str = "") -> Iterator[None]:
    """Keep a refusal from the block under `name`, and go on."""
    try:
        yield
    except InputError as error:
        failures[name] = place + str(error)


def whole_number(value: object, name: str, lowest: int, highest: int) -> int:
    """Check a count such as `digits` against its stated limits."""
    index = getattr(value, "__index__", None)
    if index is None or isinstance(value, bool) or not lowest <= index() <= highest:
        raise InputError(f"{name} must be a whole number from {lowest} to {highest}, not {brief(value)}")
    return int(index())
