"""Hold back Ctrl-C or `kill` during a step that must not be left half done."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

# Ctrl-C, `kill`, a terminal that closes, and Ctrl-\\. Windows has the first two only.
ENDING_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT") if hasattr(signal, name)
]


@contextmanager
def deferred(*numbers: int) -> Iterator[None]:
    """Let these signals take effect only after the block. A process that it starts never gets them."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    caught: list[int] = []
    handlers = {number: signal.signal(number, lambda number, _: caught.append(number)) for number in numbers}
    if sys.platform != "win32":
        # A new process inherits the mask, but a new Python sets its own handlers.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, numbers)
    try:
        yield
    finally:
        if sys.platform != "win32":
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if caught:
            signal.raise_signal(caught[0])
