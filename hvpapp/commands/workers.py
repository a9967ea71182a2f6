"""Spread work over processes, none of which can hang or outlive the command."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any

from hvpapp.base.signals import deferred
from hvpapp.output.media.terminal import progress

# A worker's own, so that work that cannot be pickled reaches it by a fork.
_work: Callable[[Any], Any]


def _do(item: Any) -> Any:
    return _work(item)


def _start_worker(work: Callable[[Any], Any]) -> None:
    global _work
    _work = work

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    # Ctrl-C reaches the parent alone, which then ends the workers.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()


@contextmanager
def _outcomes(
    work: Callable[[Any], Any], items: Sequence[Any], workers: int, start: str
) -> Iterator[Iterator[Any]]:
    if workers < 2:
        yield map(work, items)
        return
    with ProcessPoolExecutor(workers, multiprocessing.get_context(start), _start_worker, (work,)) as pool:
        try:
            # The workers start here, and cannot yet ignore Ctrl-C themselves.
            with deferred(signal.SIGINT):
                coming = pool.map(_do, items)
            yield coming
        except BaseException as error:
            for worker in multiprocessing.active_children():
                worker.kill()
            if isinstance(error, BrokenExecutor):
                raise SystemExit("error: a worker process died, perhaps for lack of memory") from None
            raise


def _cores(*, inherited: bool) -> int:
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    if inherited:
        return 1
    return os.cpu_count() or 1


def in_parallel(
    description: str, work: Callable[[Any], Any], items: Sequence[Any], jobs: int, *, inherited: bool = False
) -> list[Any]:
    """Do the work on each item, in up to `jobs` processes.

    Work that is `inherited` sees all that this process has computed. Only Linux can do that in parallel.
    """
    workers = min(jobs, len(items), _cores(inherited=inherited))
    start = "fork" if inherited else "spawn"
    outcomes = []
    with _outcomes(work, items, workers, start) as coming, progress(description, len(items)) as advance:
        for outcome in coming:
            outcomes.append(outcome)
            advance()
    return outcomes
