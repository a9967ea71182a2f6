"""A table in LaTeX that needs no package. One that is too wide or too long goes on in further floats."""

import re
import string
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from hvpapp.output.media.encoding import SPELL_OUT
from hvpapp.output.standing import for_a_reader, once_each, quotable_text
from hvpapp.output.table import Block, Cell, Media, Quoted, Rounded, Table, Words, column_groups, tables_among
from hvpapp.version import __version__

_DASH = "a dash stands for a value that failed, or lies outside the range of the theory"
# What fits a text of 6.5 by 9 inches at 10 pt. Widths are in points.
_WIDTH = 469
_GAP = 8
_LONGEST_NAME = 200
_LONGEST_HEADING = 110
_LINES = 46
_LETTER_OF_NOTE = 6
# Of the characters in the table's font, rounded up. A command such as \pi counts as "W".
_CHARACTERS = {
    **dict.fromkeys(" .,:;[]il", 3.0),
    **dict.fromkeys("()fjrst", 3.8),
    **dict.fromkeys("-=<>+mw", 7.7),
    **dict.fromkeys("MW", 8.5),
}
_CAPITAL = 7.0
_USUAL = 4.8
_EM = 9.25
# LaTeX holds back no more than 18 floats.
_FLOATS_IN_A_ROW = 12
_ESCAPES = str.maketrans(
    {
        **{character: "\\" + character for character in "&%$#_{}"},
        "\\": r"\textbackslash{}",
        "^": r"\^{}",
        "~": r"\~{}",
        "|": "$|$",
        "<": "$<$",
        ">": "$>$",
        "`": "",
        "ρ": r"$\rho$",
        "ω": r"$\omega$",
        "φ": r"$\phi$",
        "π": r"$\pi$",
        "²": "$^2$",
        "ü": r"\"u",
        "χ": r"$\chi$",
        "σ": r"$\sigma$",
        "μ": r"$\mu$",
        "Δ": r"$\Delta$",
        "α": r"$\alpha$",
        "⁴": "$^4$",
        "–": "--",
        "−": "$-$",
        "×": r"$\times$",
        "√": r"$\surd$",
        "[": "{[}",
        "*": "{*}",
    }
)


_SYMBOLS = {r"$\surd$s": r"$\sqrt{s}$", "Q$^2$": "$Q^2$", r"a\_$\mu$": r"$a_\mu$", "N3LO": "N$^3$LO"}
# The widths in em of what a number is made of. Its power of ten is in smaller type.
_IN_A_NUMBER = {".": 0.278, r"\times": 1.222, r"\sigma": 0.607, r"\,": 0.167}
_IN_A_NUMBER |= dict.fromkeys("()", 0.389) | dict.fromkeys("+-<", 0.778)
_DIGIT = 0.5
_IN_A_POWER = {"-": 0.62}
_DIGIT_IN_A_POWER = 0.4
_NUMBER = re.compile(r"\$([-+<]?\d(?:\d|\\,)*)((?:[.(]|\\times|\\sigma).*)?\$")
_PADDING = re.compile(r"\\kern([\d.]+)em")


def literal(text: str) -> str:
    spelt = text.translate(_ESCAPES)
    for plain, typeset in _SYMBOLS.items():
        spelt = spelt.replace(plain, typeset)
    return "".join(
        c if c.isascii() else c.encode("ascii", SPELL_OUT).decode().translate(_ESCAPES) for c in spelt
    )


def _number(text: str) -> str:
    if text:
        return "$" + re.sub(r"e\+?(-?)0*(\d+)", r"\\times10^{\1\2}", text).replace("σ", r"\sigma") + "$"
    return ""


def _ems(tex: str) -> float:
    plain, _, power = tex.partition("^")
    width = sum(_IN_A_NUMBER.get(x, _DIGIT) for x in re.findall(r"\\[a-z]+|\\,|.", plain))
    return width + sum(_IN_A_POWER.get(x, _DIGIT_IN_A_POWER) for x in power.strip("{}"))


def _aligned(column: Sequence[str]) -> list[str]:
    """Pad the numbers of a centred column on both sides, so that their decimal points line up."""
    numbers = {cell: (_ems(x[1]), _ems(x[2] or "")) for cell in column if (x := _NUMBER.fullmatch(cell))}
    widest = [max(side) for side in zip(*numbers.values(), strict=True)]
    padded = {}
    for cell, sides in numbers.items():
        gaps = (round(most - own, 2) for most, own in zip(widest, sides, strict=True))
        before, after = (rf"\kern{gap:g}em" if gap else "" for gap in gaps)
        padded[cell] = before + cell + after
    return [padded.get(cell, cell) for cell in column]


def _capitalised(text: str) -> str:
    """Begin with a capital, unless the first word may be a name."""
    first = text.partition(" ")[0]
    return text[:1].upper() + text[1:] if first.isalpha() and first.isascii() else text


def _tex(cell: Cell) -> str:
    if isinstance(cell, Quoted):
        return _number(quotable_text(cell) or "") or "---"
    if isinstance(cell, Rounded):
        return _number(cell.text.replace(" ", r"\,"))
    if isinstance(cell, Words):
        return cell.tex or literal(cell.text.strip())
    return literal(str(cell or "").strip().replace("_", " "))


def _width(cell: str) -> float:
    """Estimate the width of some LaTeX in points, without setting it."""
    padding = sum(map(float, _PADDING.findall(cell)))
    cell = _PADDING.sub("", cell)
    visible = re.sub(r"\\[a-zA-Z]+", "W", re.sub(r"[${}^]|(?<!\\)_|\\mathrm", "", cell))
    letters = sum(_CHARACTERS.get(letter, _CAPITAL if letter.isupper() else _USUAL) for letter in visible)
    return letters + _EM * padding


def _lines(text: str, width: float = _WIDTH) -> int:
    return 1 + int(_width(text) / width)


class _Row(NamedTuple):
    """One row of a table.

    `cells` are in LaTeX, and `notes` in plain text.
    """

    cells: Sequence[str]
    notes: Sequence[str] = ()
    has_rule_above: bool = False


@dataclass
class _Typeset:
    """Names in the first column, and numbers in the others. A note of every row stands without a letter."""

    caption: str
    headings: Sequence[str]
    rows: list[_Row]
    # The notes that are about no row.
    remarks: Sequence[str]

    def _widths(self) -> list[float]:
        lines = [self.headings, *(row.cells for row in self.rows)]
        return [max(map(_width, column)) for column in zip(*lines, strict=True)]

    def _limits(self) -> list[float]:
        """Return the widths beyond which a name or a heading breaks into lines."""
        return [_LONGEST_NAME, *[_LONGEST_HEADING] * (len(self.headings) - 1)]

    def _column_groups(self) -> list[list[int]]:
        widths = [width + _GAP for width in map(min, self._widths(), self._limits())]
        room = _WIDTH - _LETTER_OF_NOTE * max(map(len, self._own_notes(self.rows)))
        groups = column_groups(widths, room)
        # The narrowest room that needs no more floats leaves no column alone in the last.
        while len(groups) > 1 and room > 0 and len(narrower := column_groups(widths, room)) == len(groups):
            groups = narrower
            room -= _GAP
        return groups

    def _own_notes(self, rows: Sequence[_Row]) -> list[list[str]]:
        return [[note for note in row.notes if any(note not in x.notes for x in rows)] for row in rows]

    def _height(self, rows: Sequence[_Row]) -> int:
        notes = {note for row in rows for note in row.notes}
        of_rows = sum(_lines(row.cells[0], _LONGEST_NAME) for row in rows)
        return (
            of_rows
            + sum(map(_lines, (self.caption, *notes, *self.remarks)))
            + max(_lines(x, _LONGEST_HEADING) for x in self.headings)
        )

    def _pages(self) -> list[list[_Row]]:
        pages: list[list[_Row]] = [[]]
        for row in self.rows:
            if pages[-1] and self._height([*pages[-1], row]) > _LINES:
                pages.append([])
            pages[-1].append(row)
        return pages

    def _alignment(self, columns: Sequence[int]) -> str:
        specifiers = []
        for n, (width, limit) in enumerate(zip(self._widths(), self._limits(), strict=True)):
            if width > limit:
                specifiers.append(f"p{{{limit}pt}}")
            else:
                specifiers.append("c" if n else "l")
        return "".join(specifiers[n] for n in columns)

    def _float(self, caption: str, rows: Sequence[_Row], columns: Sequence[int]) -> str:
        own = self._own_notes(rows)
        letters = dict(zip(dict.fromkeys(note for notes in own for note in notes), _letters(), strict=False))
        body: list[str] = []
        for row, notes in zip(rows, own, strict=True):
            cells = [row.cells[n] for n in columns]
            if notes:
                cells[0] += f"\\,$^{{\\mathrm{{{','.join(letters[note] for note in notes)}}}}}$"
            if row.has_rule_above and body:
                body.append(r"\hline")
            body.append(" & ".join(cells) + r" \\")
        general = [note for note in dict.fromkeys(rows[0].notes) if note not in letters]
        lines = [
            rf"\caption{{{caption}}}",
            r"\smallskip\centering\small\setlength{\tabcolsep}{4pt}\renewcommand{\arraystretch}{1.2}",
            rf"\begin{{tabular}}{{{self._alignment(columns)}}}",
            r"\hline",
            " & ".join(self.headings[n] for n in columns) + r" \\",
            r"\hline",
            *body,
            r"\hline",
            r"\end{tabular}\par\smallskip\footnotesize\raggedright",
            *(rf"({letter}) {literal(_capitalised(note))}.\par" for note, letter in letters.items()),
            *(rf"{literal(_capitalised(text))}.\par" for text in dict.fromkeys([*general, *self.remarks])),
        ]
        return "\n".join([r"\begin{table}[!htbp]", *(f"  {line}" for line in lines), r"\end{table}"])

    def floats(self) -> Iterator[str]:
        caption = self.caption
        for columns in self._column_groups():
            for rows in self._pages():
                yield self._float(caption, rows, columns)
                caption = self.caption.partition(". ")[0].removesuffix(".") + " (continued)."


def _letters() -> Iterator[str]:
    for repeats in range(1, 100):
        for letter in string.ascii_lowercase:
            yield letter * repeats


def _typeset(table: Table) -> _Typeset:
    """Turn a table into LaTeX. Notes about a row become its footnotes, and the others stand below them."""
    said = [x._replace(message=x.message._replace(text=for_a_reader(x.message))) for x in table.notes]
    names, *numbers = zip(*([_tex(cell) for cell in table.cells_of(row)] for row in table.rows), strict=True)
    rows = []
    for row, *typeset in zip(table.rows, names, *map(_aligned, numbers), strict=True):
        cells = table.cells_of(row)
        notes = [note.message.text for note in said if row.subject and note.subject == row.subject]
        if any(isinstance(x, Quoted) and x.if_unreliable != "headed" and not quotable_text(x) for x in cells):
            notes.append(_DASH)
        rows.append(_Row(typeset, list(dict.fromkeys(notes)), row.starts_a_group))
    of_rows = {row.subject for row in table.rows if row.subject}
    others = once_each((note for note in said if note.subject not in of_rows), table.subjects)
    headings = [column.tex or literal(_capitalised(column.heading)) for column in table.columns]
    return _Typeset(
        table.caption,
        headings,
        rows,
        [re.sub("_(?!μ)", " ", x.removeprefix("all: ").replace("a_mu", "a_μ")) for x in others],
    )


def document(blocks: Iterable[Block], warned: Sequence[str] = (), left_out: Sequence[str] = ()) -> str:
    """Join the tables that have a caption into a file for \\input.

    Comments at its head tell the author what is `left_out`, and the warnings in full.
    """
    tables = [table.seen_in(Media.PAPER) for table in tables_among(blocks) if table.caption]
    floats = (text for table in tables if table.rows for text in _typeset(table).floats())
    batches = []
    while batch := list(islice(floats, _FLOATS_IN_A_ROW)):
        batches.append("\n\n".join(batch))
    comments = [f"Written by hvpapp {__version__}.", *left_out, *(f"Warning: {text}" for text in warned)]
    heading = [f"% {literal(comment)}" for comment in comments]
    return "\n".join([*heading, "\n\\clearpage\n".join(batches)]) + "\n"
