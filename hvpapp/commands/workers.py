"""Spread work over processes, none of which can hang or outlive the command."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any

from hvpapp.output.terminal import progress


def _start_worker() -> None:
    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    # Ctrl-C reaches the parent alone, which then ends the workers.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()


@contextmanager
def _mapper(workers: int) -> Iterator[Callable[..., Any]]:
    if workers < 2:
        yield map
        return
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _start_worker) as pool:
        try:
            yield pool.map
        except BaseException as error:
            for worker in multiprocessing.active_children():
                worker.kill()
            if isinstance(error, BrokenExecutor):
                raise SystemExit(
                    "error: a worker process died, perhaps for lack of memory; try fewer --jobs"
                ) from None
            raise


def in_parallel(description: str, work: Callable[[Any], Any], items: Sequence[Any], jobs: int) -> list[Any]:
    outcomes = []
    with (
        _mapper(min(jobs, len(items), os.cpu_count() or 1)) as apply,
        progress(description, len(items)) as advance,
    ):
        for outcome in apply(work, items):
            outcomes.append(outcome)
            advance()
    return outcomes
