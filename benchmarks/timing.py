"""What all benchmarks share."""

import os
import statistics
import time
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np

Row = tuple[str, float, float]  # the work, its time in seconds or its ratio, and its target

RANDOM = np.random.default_rng(2603)


def seconds(work: Callable[[], Any]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def user_seconds(work: Callable[[], Any]) -> float:
    """Leave out the system's time to hand out fresh memory, which can vary twentyfold between calls."""
    start = os.times().user
    work()
    return os.times().user - start


def median(work: Callable[[], Any], repeats: int) -> float:
    return statistics.median(seconds(work) for _ in range(repeats))


def median_over(work: Callable[[Any], Any], arguments: Iterable[Any]) -> float:
    return statistics.median(seconds(partial(work, x)) for x in arguments)
