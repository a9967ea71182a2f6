"""The words of a command that name a config and some points: single ones, a list, or the ends of a range."""

import re
from collections.abc import Sequence
from pathlib import Path

from hvpapp.base.errors import InputError, whole_number
from hvpapp.config.momenta import Momentum, evenly_spaced, read_momentum
from hvpapp.config.quantities import split_number

MAX_STEPS = 1000
_START_OF_A_NUMBER = re.compile(r"\s*[(\[]?[-+−]?(\.?\d|[ij]\s*$)")


def _unit_of(value: str) -> str | None:
    """Return the unit of a number, which may be empty; or `None` if this is no number."""
    if parts := split_number(value):
        return parts[2]
    return None


def listed(text: str) -> list[str]:
    """Split "135,200,300 MeV" at its commas. The last unit holds for the values that have none."""
    values = [value.strip() for value in text.strip(" []").split(",") if value.strip()]
    if not values or not (unit := _unit_of(values[-1])) or not re.match(r"(?![ij]$)[a-z]|/[a-z]", unit):
        return values
    return [f"{value} {unit}" if _unit_of(value) == "" else value for value in values]


def _is_config(word: str) -> bool:
    """Tell a config from a point. A name such as 220MeV.yaml starts like a number."""
    return not _START_OF_A_NUMBER.match(word) or Path(word).suffix.lower() in (".yaml", ".yml")


def config_and_points(words: Sequence[str], option: str | None) -> tuple[str, list[str]]:
    """Sort out the words. `option` is the config that --config names."""
    if not _is_config(words[0]):
        return option or "physical", list(words)
    if option is not None:
        raise InputError(f"both {words[0]} and --config {option} name a config; keep one")
    return words[0], list(words[1:])


def read_points(words: Sequence[str], steps: int | None, mass: float) -> list[Momentum]:
    """Read the points that are typed, or with `steps` make so many from the first to the second."""
    texts = []
    for word in words:
        # "0,5" may be a half, and "1, 2" is a list.
        if re.fullmatch(r"\s*[-+−]?\d+,\d+[^,.]*", word):
            raise InputError(
                f"the comma in {word} is ambiguous; write a decimal point, or part the points by spaces"
            )
        texts += listed(word)
    points = [read_momentum(text, mass) for text in texts]
    if steps is None:
        return points
    if len(points) != 2:
        raise InputError("--steps goes with two points, FROM and TO")
    return evenly_spaced(points[0], points[1], whole_number(steps, "--steps", 2, MAX_STEPS))
