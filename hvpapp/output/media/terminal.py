"""Printing within 80 columns: text and tables to standard output, progress to standard error."""

import sys
import textwrap
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

from rich import box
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
from rich.table import Table as RichTable
from rich.text import Text

from hvpapp.base.progress import listener
from hvpapp.output.media.encoding import printable
from hvpapp.output.standing import in_words_and_colour, lines_of_notes
from hvpapp.output.table import Block, Cell, Media, Quoted, Rounded, Table, Words, column_groups

WIDTH = 80
_GAP = 2
# A longer name is folded if its table does not fit.
_LONG_NAME = 28
_SECONDS_BETWEEN_LINES = 3


def _printable(item: Cell, style: str = "") -> Words:
    """Write a cell or a line. Symbols that the terminal lacks are spelt out before any width is taken."""
    if isinstance(item, Quoted):
        item = in_words_and_colour(item)
    if isinstance(item, Words):
        return Words(printable(item.text), f"{item.style} {style}".strip())
    return Words(printable(item.text if isinstance(item, Rounded) else str(item or "")), style)


def _widths(lines: list[list[Words]]) -> list[int]:
    widths = [
        max(cell_len(line) for cell in column for line in cell.text.split("\n"))
        for column in zip(*lines, strict=True)
    ]
    room = WIDTH - sum(width + _GAP for width in widths[1:])
    widths[0] = min(widths[0], max(room, _LONG_NAME))
    return widths


def _blocks(table: Table) -> Iterator[RichTable]:
    """Split a table that is too wide between its columns, since a number that is cut would be misread."""
    headings = [_printable(column.heading) for column in table.columns]
    rows = [[_printable(row.cells.get(x), row.style or x.style) for x in table.columns] for row in table.rows]
    widths = _widths([headings, *rows])
    # The last column has no gap after it.
    for group in column_groups([width + _GAP for width in widths], WIDTH + _GAP):
        block = RichTable(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True, show_edge=False)
        block.add_column(Text(headings[0].text), max_width=widths[0], overflow="fold")
        for column in group[1:]:
            room = WIDTH - widths[0] - _GAP
            block.add_column(Text(headings[column].text), justify="right", max_width=room, overflow="fold")
        for row in rows:
            block.add_row(*(Text(row[column].text, row[column].style) for column in group))
        yield block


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


def _show_line(out: Console, line: str | Words) -> None:
    words = _printable(line)
    out.print(Text(wrapped(words.text), words.style), soft_wrap=True)


def _show_table(out: Console, table: Table) -> None:
    if table.title:
        _show_line(out, table.title)
    for n, block in enumerate(_blocks(table) if len(table.columns) > 1 else ()):
        if n:
            out.print()
        out.print(block)
    for line in lines_of_notes(table.notes, table.subjects):
        _show_line(out, line)


def show(*blocks: Block) -> None:
    out = _console()
    out.width = WIDTH
    for block in blocks:
        if not isinstance(block, Table):
            _show_line(out, block)
        elif block.is_for_terminal:
            _show_table(out, block.seen_in(Media.TERMINAL))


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
