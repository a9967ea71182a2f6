"""What all benchmarks share."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import yaml

Row = tuple[str, float, float]  # the work, its time in seconds or its ratio, and its target

RANDOM = np.random.default_rng(2603)
# Linux's own record of the peak, which unlike `getrusage` does not inherit that of the parent.
_WITH_PEAK_MEMORY = """
import atexit, pathlib, re
from hvpapp.cli import main
atexit.register(lambda: print(re.search("VmHWM.*", pathlib.Path("/proc/self/status").read_text())[0]))
main()
"""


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


def command(folder: str, config: dict[str, Any]) -> tuple[float, float]:
    """Return the time and the peak memory in GB of `hvpapp run --no-plots` with this config."""
    Path(folder, "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False), encoding="utf-8")
    words = [sys.executable, "-c", _WITH_PEAK_MEMORY, "run", "config.yaml", "--no-plots"]
    start = time.perf_counter()
    done = subprocess.run(words, cwd=folder, check=True, capture_output=True, text=True)
    return time.perf_counter() - start, int(done.stdout.split()[-2]) / 1e6
