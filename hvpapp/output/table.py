"""A table as it is described once, for the terminal, for a paper and for a CSV file alike."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Flag, auto
from typing import Literal, NamedTuple

from hvpapp.base.messages import Message
from hvpapp.observables.uncertainty.result import Result


class Media(Flag):
    """Where a table, a column, a row or a note appears."""

    TERMINAL = auto()
    PAPER = auto()
    FILE = auto()
    PEOPLE = TERMINAL | PAPER
    ALL = PEOPLE | FILE


class Words(NamedTuple):
    """Text, with a style of rich that only a terminal shows, and in TeX if it has symbols."""

    text: str
    style: str = ""
    tex: str = ""


class Rounded(NamedTuple):
    """A number as people read it. A file gets its `value`."""

    text: str
    value: float | None = None


class Quoted(NamedTuple):
    """A result with its error, in units of `scale`; `None` if it failed.

    One that must not be quoted is hidden in a terminal, or `marked` as such, or `headed` by its table.
    """

    result: Result | None
    scale: float = 1.0
    if_unreliable: Literal["hidden", "marked", "headed"] = "hidden"


# A plain number is for files alone.
Cell = str | float | None | Words | Rounded | Quoted


class Column(NamedTuple):
    """Its heading in the terminal, in TeX and in a file. The last two default to the first."""

    heading: str
    tex: str = ""
    key: str = ""
    media: Media = Media.ALL
    style: str = ""


def for_files(cells: Mapping[str, Cell]) -> dict[Column, Cell]:
    """Put these cells into columns that only a file has."""
    return {Column(key, media=Media.FILE): cell for key, cell in cells.items()}


class Row(NamedTuple):
    """The cells of one row. `subject` is the name by which notes refer to it."""

    cells: Mapping[Column, Cell]
    subject: str = ""
    style: str = ""
    starts_a_group: bool = False
    media: Media = Media.ALL


class Note(NamedTuple):
    """A message about a row or a column, or without a subject about the whole table."""

    subject: str
    message: Message
    media: Media = Media.PEOPLE


@dataclass
class Table:
    """Names in the first column, and numbers in the others.

    A terminal has the `title` above it, and a paper the `caption`, which is in TeX. With a `file` it is also
    written as CSV under that name. Columns that are not listed in `columns` follow as the rows bring them.
    """

    columns: list[Column] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    title: Words | None = None
    caption: str = ""
    file: str = ""
    is_for_terminal: bool = True
    # All that the notes may be about, if those are not the rows.
    subjects: Sequence[str] = ()

    @classmethod
    def plain(cls, *headings: str) -> "Table":
        """Make a table for the terminal, whose headings may repeat."""
        return cls([Column(heading, key=str(n)) for n, heading in enumerate(headings)])

    def add_row(self, *cells: Cell, subject: str = "", style: str = "", starts_a_group: bool = False) -> None:
        self.rows.append(Row(dict(zip(self.columns, cells, strict=False)), subject, style, starts_a_group))

    def seen_in(self, medium: Media) -> "Table":
        """Return the part of it that one medium has, with all its columns listed."""
        rows = [row for row in self.rows if medium in row.media]
        columns = dict.fromkeys([*self.columns, *(column for row in rows for column in row.cells)])
        return replace(
            self,
            columns=[column for column in columns if medium in column.media],
            rows=rows,
            notes=[note for note in self.notes if medium in note.media],
            subjects=self.subjects or list(dict.fromkeys(row.subject for row in rows if row.subject)),
        )

    def cells_of(self, row: Row) -> list[Cell]:
        return [row.cells.get(column) for column in self.columns]

    def reworded(self, reword: Callable[[str], str]) -> "Table":
        """Change the words that describe it. Names, notes and the keys of files stay."""

        def column(old: Column) -> Column:
            return old._replace(heading=reword(old.heading), tex=reword(old.tex), key=old.key or old.heading)

        def cell(old: Cell) -> Cell:
            return old._replace(tex=reword(old.tex)) if isinstance(old, Words) else old

        return replace(
            self,
            columns=[column(old) for old in self.columns],
            rows=[x._replace(cells={column(k): cell(v) for k, v in x.cells.items()}) for x in self.rows],
            title=self.title and self.title._replace(text=reword(self.title.text)),
            caption=reword(self.caption),
        )


# What a command reports: tables, and the lines that stand between them in the terminal.
Block = Table | Words | str


def tables_among(blocks: Iterable[Block]) -> list[Table]:
    return [block for block in blocks if isinstance(block, Table)]


def heading(text: str, colour: str = "") -> Words:
    return Words(text, f"bold {colour}")


def aside(text: str) -> Words:
    return Words(text, "dim")


def column_groups(widths: Sequence[float], room: float) -> list[list[int]]:
    """Group the columns so that each group fits. Each repeats the first column, and has at least one more."""
    groups = [[0]]
    for column in range(1, len(widths)):
        is_full = sum(widths[n] for n in (*groups[-1], column)) > room
        if is_full and len(groups[-1]) > 1:
            groups.append([0])
        groups[-1].append(column)
    return groups
