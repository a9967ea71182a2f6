"""Printing: tables to standard output, progress to standard error."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.console import Console, RenderableType
from rich.measure import Measurement
from rich.progress import (
    BarColumn,
    MofNCompleteColumn,
    Progress,
    SpinnerColumn,
    TextColumn,
    TimeElapsedColumn,
)
from rich.table import Table

from hvpapp.output.encoding import printable

_SECONDS_BETWEEN_LINES = 3


def _console(*, stderr: bool = False) -> Console:
    """Make a console that prints names from a config as they are, and never reads them as markup."""
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def show(*items: RenderableType) -> None:
    """Print tables at their natural width, and text unwrapped: a number that is cut would be misread."""
    out = _console()
    for item in items:
        if isinstance(item, Table):
            out.width = Measurement.get(out, out.options.update_width(10_000), item).maximum
        out.print(item, soft_wrap=not isinstance(item, Table))


class _Table(Table):
    """Symbols that the terminal lacks are spelt out before the widths of the columns are taken."""

    def add_row(self, *cells: Any, **options: Any) -> None:
        super().add_row(*map(printable, cells), **options)


def plain_table(first: str, *numeric: str) -> Table:
    table = _Table(
        printable(first), box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True, show_edge=False
    )
    for heading in numeric:
        table.add_column(printable(heading), justify="right")
    return table


@contextmanager
def progress(description: str, total: int) -> Iterator[Callable[[], None]]:
    """Show progress, and yield the function that counts one step.

    A terminal gets a bar, and a log a line now and then.
    """
    console = _console(stderr=True)
    columns = SpinnerColumn(), TextColumn(description), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    bar = Progress(
        *columns, console=console, transient=True, redirect_stdout=False, disable=not console.is_terminal
    )
    task = bar.add_task("", total=total)
    start = time.monotonic()
    finished = threading.Event()

    def log() -> None:
        while not finished.wait(_SECONDS_BETWEEN_LINES + (time.monotonic() - start) / 4):
            done = bar.tasks[0].completed
            print(
                f"{description}: {done:.0f} of {total} after {time.monotonic() - start:.0f} s",
                file=sys.stderr,
            )

    if console.is_terminal:
        bar.start()
    else:
        threading.Thread(target=log, daemon=True).start()
    try:
        yield lambda: bar.advance(task)
    finally:
        finished.set()
        if console.is_terminal:
            bar.stop()
