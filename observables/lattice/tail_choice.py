"""What a user says of a tail. It stands apart from the tails, so that reading a config loads no SciPy."""

from typing import Literal, NamedTuple

from hvpapp.observables.uncertainty.numbers import Number

TailMethod = Literal["bounding", "model"]
TAIL_METHODS: tuple[TailMethod, ...] = ("bounding", "model")


class TailChoice(NamedTuple):
    """Which tail a user asks for.

    `start` is the cut in fm, and `lowest_level` is in GeV.
    """

    method: str
    start: Number | None = None
    lowest_level: Number | None = None
