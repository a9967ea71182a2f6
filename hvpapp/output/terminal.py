"""Printing within 80 columns: text and tables to standard output, progress to standard error."""

import sys
import textwrap
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from rich import box, table
from rich.cells import cell_len
from rich.console import Console
from rich.progress import (
    BarColumn,
    MofNCompleteColumn,
    Progress,
    SpinnerColumn,
    TextColumn,
    TimeElapsedColumn,
)
from rich.text import Text

from hvpapp.base.progress import listener
from hvpapp.output.encoding import printable
from hvpapp.output.splitting import column_groups

WIDTH = 80
_GAP = 2
# A longer name is folded if its table does not fit.
_LONG_NAME = 28
_SECONDS_BETWEEN_LINES = 3


class Styled(NamedTuple):
    """Text with a style of rich, which only a terminal shows. The words must do without it."""

    text: str
    style: str = ""


def heading(text: str, colour: str = "") -> Styled:
    return Styled(text, f"bold {colour}")


def _styled(item: str | Styled) -> Styled:
    """Spell out the symbols that the terminal lacks, before any width is taken."""
    text, style = item if isinstance(item, Styled) else Styled(item)
    return Styled(printable(text), style)


@dataclass
class TerminalTable:
    """Names in the first column, and numbers in the others."""

    headings: list[str]
    rows: list[list[Styled]] = field(default_factory=list)

    def add_row(self, *cells: str | Styled) -> None:
        missing = [""] * (len(self.headings) - len(cells))
        self.rows.append([_styled(cell) for cell in (*cells, *missing)])

    def _widths(self) -> list[int]:
        lines = [self.headings, *([cell.text for cell in row] for row in self.rows)]
        widths = [
            max(cell_len(line) for text in column for line in text.split("\n"))
            for column in zip(*lines, strict=True)
        ]
        room = WIDTH - sum(width + _GAP for width in widths[1:])
        widths[0] = min(widths[0], max(room, _LONG_NAME))
        return widths

    def blocks(self) -> Iterator[table.Table]:
        """Split a table that is too wide between its columns, since a number that is cut would be misread."""
        widths = self._widths()
        # The last column has no gap after it.
        for group in column_groups([width + _GAP for width in widths], WIDTH + _GAP):
            block = table.Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True, show_edge=False)
            block.add_column(Text(self.headings[0]), max_width=widths[0], overflow="fold")
            for column in group[1:]:
                room = WIDTH - widths[0] - _GAP
                block.add_column(
                    Text(self.headings[column]), justify="right", max_width=room, overflow="fold"
                )
            for row in self.rows:
                block.add_row(*(Text(*row[column]) for column in group))
            yield block


def plain_table(*headings: str) -> TerminalTable:
    return TerminalTable([printable(text) for text in headings])


def wrapped(text: str) -> str:
    """Break a line between words. One that is indented gets a hanging indent."""
    if len(text) <= WIDTH:
        return text
    indent = len(text) - len(text.lstrip(" "))
    hanging = " " * (indent + 2) if indent else ""
    return textwrap.fill(
        text, WIDTH, subsequent_indent=hanging, break_long_words=False, break_on_hyphens=False
    )


def _console(*, stderr: bool = False) -> Console:
    """Make a console that prints names from a config as they are, and never reads them as markup."""
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def show(*items: str | Styled | TerminalTable) -> None:
    out = _console()
    out.width = WIDTH
    for item in items:
        if isinstance(item, TerminalTable):
            for n, block in enumerate(item.blocks()):
                if n:
                    out.print()
                out.print(block)
        else:
            text, style = _styled(item)
            out.print(Text(wrapped(text), style), soft_wrap=True)


def show_values(values: Mapping[str, Mapping[str, str]]) -> None:
    """Print numbers of many digits by name, each given by the texts "re", "im" and "error"."""
    names = max(5, *map(cell_len, values))
    width = max(len(text["re"]) for text in values.values())
    for name, text in values.items():
        parts = [f"{text['re']:>{width}}"]
        if text["im"].startswith("-"):
            parts.append(f"- {text['im'][1:]}i")
        elif text["im"] != "0":
            parts.append(f"+ {text['im']}i")
        parts.append(f" ± {text['error']}")
        if text["re"] == "inf":
            parts = ["pole"]
        # A line ends between the parts, and never within the digits.
        lines = [f"  {name}{' ' * (names - cell_len(name))} {parts[0]}"]
        for part in parts[1:]:
            if len(lines[-1]) + len(part) >= WIDTH:
                lines.append(" " * 6)
            lines[-1] += f" {part}"
        print(*lines, sep="\n")


@contextmanager
def progress(description: str, total: int) -> Iterator[Callable[[], None]]:
    """Show progress, and yield the function that counts one step.

    A terminal gets a bar, and a log a line now and then.
    """
    console = _console(stderr=True)
    columns = (
        SpinnerColumn(),
        TextColumn("{task.description}"),
        BarColumn(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
    )
    bar = Progress(
        *columns, console=console, transient=True, redirect_stdout=False, disable=not console.is_terminal
    )
    task = bar.add_task(description, total=total)
    start = time.monotonic()
    finished = threading.Event()

    within = bar.add_task("", visible=False)

    def show_inner_step(what: str, done: int, count: int) -> None:
        bar.update(within, description=what, completed=done, total=count, visible=done < count)

    def log() -> None:
        while not finished.wait(_SECONDS_BETWEEN_LINES + (time.monotonic() - start) / 4):
            shown = [f"{x.description}: {x.completed:.0f} of {x.total:.0f}" for x in bar.tasks if x.visible]
            print(f"{', '.join(shown)} after {time.monotonic() - start:.0f} s", file=sys.stderr)

    token = listener.set(show_inner_step)
    if console.is_terminal:
        bar.start()
    else:
        threading.Thread(target=log, daemon=True).start()
    try:
        yield lambda: bar.advance(task)
    finally:
        finished.set()
        listener.reset(token)
        if console.is_terminal:
            bar.stop()
