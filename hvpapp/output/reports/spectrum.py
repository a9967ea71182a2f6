"""A spectrum by piece, a compilation by channel, and the muon's anomaly."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from hvpapp.analysis.configs.result_keys import A_MU_UNIT
from hvpapp.analysis.tables.compilation import Compilation, Sum
from hvpapp.observables.common.span import TOP, Span
from hvpapp.observables.spectrum.source import Spectrum
from hvpapp.observables.theory import anomaly
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.result import Result, known_error, omitted_of
from hvpapp.output import symbols
from hvpapp.output.media.latex import literal
from hvpapp.output.reports import captions
from hvpapp.output.reports.captions import IN_UNITS
from hvpapp.output.result_entry import doubts_text, result_entry
from hvpapp.output.standing import ERRORS, doubts_on, footnotes_on, to_decimals
from hvpapp.output.table import (
    Block,
    Cell,
    Column,
    Media,
    Note,
    Quoted,
    Rounded,
    Row,
    Table,
    Words,
    aside,
    for_files,
    heading,
)

_LEGEND = (
    "A channel's error is that of its data. What lies between its points is uncertain by the numerical "
    "error. S is the largest scale factor in its average."
)
_ENERGIES = Column("√s [GeV]", r"$\sqrt{s}$ [GeV]", media=Media.PEOPLE)
_QUOTED = Column("a_μ", r"$a_\mu$ [$10^{-10}$]", media=Media.PAPER)
# A window below this share of the whole is only bounded, so that the table stays narrow.
_NEGLIGIBLE = 1e-5


def range_text(span: Span, digits: int = 4) -> str:
    if span.lowest == span.highest:
        return f"{span.lowest:.5g}"
    if span.highest >= TOP:
        return f"above {span.lowest:.4g}"
    return f"{span.lowest:.{digits}g} to {span.highest:.{digits}g}"


def _decimals_for_parts_of(whole: Result) -> int:
    """Return the decimals that give a whole a_μ five digits, for whichever lepton."""
    return max(0, 4 - math.floor(math.log10(abs(whole.value) / A_MU_UNIT or 1)))


def _in_terminal(heading: str, key: str = "") -> Column:
    return Column(heading, key=key, media=Media.TERMINAL | Media.FILE)


def of_pieces(spectrum: Spectrum, pieces: Mapping[str, Result], whole: Result) -> Iterator[Block]:
    table = Table(
        [Column("piece"), _ENERGIES, _QUOTED, *map(_in_terminal, ("a_μ [1e-10]", "error", "share [%]"))],
        title=heading("a_μ at leading order in QED, by piece"),
        caption=rf"The hadronic $a_\mu$ at leading order in QED, by piece. {ERRORS}",
        notes=[*footnotes_on("all", whole), *doubts_on("all", whole)],
    )
    decimals = _decimals_for_parts_of(whole)
    rows = [(name, spectrum.pieces[name].span, result) for name, result in pieces.items()]
    for name, span, result in (*rows, ("all", spectrum.span, whole)):
        table.add_row(
            Words(name, tex=symbols.of_piece(name, literal)),
            range_text(span),
            Quoted(result, A_MU_UNIT),
            to_decimals(result.value, A_MU_UNIT, decimals),
            to_decimals(known_error(result), A_MU_UNIT, decimals),
            to_decimals(100 * result.value / whole.value, 1, 2),
            subject="all" if result is whole else "",
            starts_a_group=result is whole,
        )
    yield from (table, "")


def _numbers_of(row: Sum) -> dict[str, float | None]:
    """Return what the files hold of a sum. The error of a_μ leaves out its numerical one."""
    numbers = {
        "sqrt_s_min [GeV]": row.span.lowest,
        "sqrt_s_max [GeV]": row.span.highest,
        "a_mu": row.a_mu.value,
        "error": math.hypot(row.a_mu.error, *omitted_of(row.a_mu).values()),
        "numerical_error": row.a_mu.numerical_error,
        "largest scale factor": row.scale_factor,
    }
    for name, window in row.windows.items():
        numbers |= {f"window.{name}": window.value, f"window.{name} error": known_error(window)}
    return numbers


def _row(compilation: Compilation, row: Sum, cells: Mapping[Column, Cell]) -> Row:
    factor = symbols.factor_text(row.factor)
    name = Words(row.name + factor, tex=symbols.of_channel(row.name, literal) + literal(factor))
    is_total = row is compilation.measured or row is compilation.whole
    return Row(
        {Column("channel", media=Media.PEOPLE): name, **cells},
        row.name,
        style="bold" if is_total else "",
        starts_a_group=is_total or any(row is first for first in compilation.others[:1]),
    )


def _by_channel(compilation: Compilation) -> Table:
    table = Table(
        title=heading("a_μ at leading order in QED, by channel"),
        caption=r"The hadronic $a_\mu$ at leading order in QED, by channel. $S$ is the largest factor by "
        r"which an average's error is scaled for the spread of its data. A factor beside a channel stands "
        "for the states that are not measured.",
        file="channels",
    )
    for row in compilation.rows:
        numbers = _numbers_of(row)
        decimals = _decimals_for_parts_of(compilation.whole.a_mu)
        # A small value gets one more.
        decimals += abs(row.a_mu.value) < 100 * 10.0**-decimals * A_MU_UNIT
        cells: dict[Column, Cell] = {_ENERGIES: range_text(row.span), _QUOTED: Quoted(row.a_mu, A_MU_UNIT)}
        for text, key in (("a_μ [1e-10]", "a_mu"), ("error", "error"), ("numerical", "numerical_error")):
            cells[Column(text, media=Media.TERMINAL)] = to_decimals(numbers[key] or 0, A_MU_UNIT, decimals)
        scale_factor = to_decimals(row.scale_factor, 1, 2) if row.scale_factor else None
        cells[Column("S", "$S$", media=Media.PEOPLE)] = scale_factor
        cells |= for_files(
            {"name": row.name, **numbers, "doubts": doubts_text(row.a_mu), "factor": row.factor}
        )
        table.rows.append(_row(compilation, row, cells))
        table.notes += doubts_on(row.name, row.a_mu)
    said = compilation.missing + compilation.tensions
    table.notes += [Note(compilation.whole.name, message, Media.PAPER) for message in said]
    return table


def _window(result: Result, whole: Result) -> Cell:
    bound = 10.0 ** math.floor(math.log10(_NEGLIGIBLE * abs(whole.value) / A_MU_UNIT or 1))
    if 0 <= result.value < bound * A_MU_UNIT:
        return Rounded(f"<{bound:g}", result.value)
    return Quoted(result, A_MU_UNIT)


def _windows_by_channel(compilation: Compilation, theory: Theory) -> Table:
    windows = captions.of_windows(compilation.whole.windows, theory)
    table = Table(caption=rf"The windows of $a_\mu$ by channel, {IN_UNITS}. {windows}", is_for_terminal=False)
    for row in compilation.rows:
        cells = {
            Column(name, symbols.window(name, literal)): _window(result, compilation.whole.a_mu)
            for name, result in row.windows.items()
        }
        table.rows.append(_row(compilation, row, cells))
        table.notes += doubts_on(row.name, row.a_mu)
    return table


def of_compilation(compilation: Compilation, theory: Theory) -> Iterator[Block]:
    yield from (_by_channel(compilation), aside(_LEGEND), "")
    if compilation.whole.windows:
        yield _windows_by_channel(compilation, theory)
    for title, messages in (("What is missing", compilation.missing), ("Tensions", compilation.tensions)):
        if messages:
            yield heading(title, "yellow")
            yield from (f"  {message.text}" for message in messages)
            yield ""


def as_document(compilation: Compilation) -> dict[str, Any]:
    """Give each row of the table by channel, with its a_μ and its windows as results."""
    return {
        row.name: {
            "range": [row.span.lowest, row.span.highest if row.span.highest < TOP else None],
            "factor": row.factor,
            "scale_factor": row.scale_factor,
            "a_mu": result_entry(row.a_mu),
            "windows": {name: result_entry(window) for name, window in row.windows.items()},
        }
        for row in compilation.rows
    }


def pull_in_words(pull: float, value: str) -> str:
    return f"The measurement lies {abs(pull):.1f}σ {'above' if pull > 0 else 'below'} {value}."


def anomaly_text(value: float, error: float) -> str:
    return f"{value / A_MU_UNIT:.2f}({error / A_MU_UNIT:.2f})"


def _as_in_papers(value: float, error: float) -> Rounded:
    return Rounded(f"{1e11 * value:,.0f}({math.floor(1e11 * error + 0.501)})".replace(",", " "), value)


def anomaly_beside(values: Mapping[str, tuple[float, float]], own: Result, sources: str) -> Table:
    """Set out values of the whole anomaly with their errors. The first is our `own`, from these `sources`."""
    table = Table(
        [
            Column(""),
            Column("a_μ", r"$a_\mu \times 10^{11}$", media=Media.PAPER),
            *map(_in_terminal, ("a_μ [1e-10]", "error")),
        ],
        title=heading("The muon's whole anomaly"),
        caption=f"The muon's whole anomaly. {sources}",
    )
    for name, (value, error) in values.items():
        apart = (to_decimals(x, A_MU_UNIT, 2) for x in (value, error))
        table.add_row(name, _as_in_papers(value, error), *apart, subject="" if table.rows else name)
    table.notes = doubts_on(table.rows[0].subject, own)
    return table


def of_anomaly(result: Result) -> Iterator[Block]:
    sources = "QED, the weak part and light-by-light are those of arXiv:2505.21476."
    yield anomaly_beside(anomaly.beside_the_others(result), result, sources)
    if (pull := anomaly.pull_of_measurement(result)) is not None:
        yield pull_in_words(pull, "the first value")
    if anomaly.lacks_parts(result):
        yield "Parts of R are missing, so it is not set against the measurement."
    yield from (sources, "")
