"""Let long work say how far it is, to whatever part of the program shows that."""

from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")

# It is told what is being done, how many steps are over, and how many there are.
listener: ContextVar[Callable[[str, int, int], None] | None] = ContextVar("listener", default=None)


def with_progress(description: str, items: Sequence[Item]) -> Iterator[Item]:
    tell = listener.get()
    for done, item in enumerate(items, start=1):
        yield item
        if tell:
            tell(description, done, len(items))
