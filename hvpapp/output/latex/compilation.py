"""The tables of a compilation: a_μ and its windows by channel."""

import math
from collections.abc import Iterator, Sequence

from hvpapp.analysis.configs.result_keys import A_MU_UNIT
from hvpapp.analysis.tables.compilation import Compilation, Sum
from hvpapp.observables.uncertainty.result import Result, doubts_of
from hvpapp.output import symbols
from hvpapp.output.compilation_report import factor_text, scale_factor_text
from hvpapp.output.latex.table import LatexTable, Row, literal, number, quoted
from hvpapp.output.spectrum_report import range_text

_NEGLIGIBLE = 1e-5


def _row(compilation: Compilation, row: Sum, cells: Sequence[str], notes: Sequence[str] = ()) -> Row:
    name = symbols.of_channel(row.name, literal) + literal(factor_text(row.factor))
    starts_a_group = any(row is x for x in (compilation.measured, *compilation.others[:1], compilation.whole))
    return Row([name, *cells], notes, has_rule_above=starts_a_group)


def _window(result: Result, whole: Result) -> str:
    """Write a window. One that is lost in the whole is only bounded, so that the table stays narrow."""
    bound = 10.0 ** math.floor(math.log10(_NEGLIGIBLE * abs(whole.value) / A_MU_UNIT or 1))
    if 0 <= result.value < bound * A_MU_UNIT:
        return number(f"<{bound:g}")
    return quoted(result, A_MU_UNIT)


def of_compilation(compilation: Compilation) -> Iterator[LatexTable]:
    table = LatexTable(
        r"The hadronic $a_\mu$ at leading order in QED, by channel. $S$ is the largest scale factor.",
        ["Channel", r"$\sqrt{s}$ [GeV]", r"$a_\mu$ [$10^{-10}$]", "$S$"],
    )
    notes = [message.text for message in compilation.missing + compilation.tensions]
    for row in compilation.rows:
        cells = [range_text(row.span), quoted(row.a_mu, A_MU_UNIT), scale_factor_text(row)]
        own = [message.text for message in doubts_of(row.a_mu)] + (notes if row is compilation.whole else [])
        table.rows.append(_row(compilation, row, cells, own))
    yield table
    if windows := compilation.whole.windows:
        table = LatexTable(
            r"The windows of $a_\mu$ by channel, in units of $10^{-10}$.",
            ["Channel", *(symbols.window(name, literal) for name in windows)],
        )
        for row in compilation.rows:
            cells = [_window(x, compilation.whole.a_mu) for x in row.windows.values()]
            table.rows.append(
                _row(compilation, row, cells, [message.text for message in doubts_of(row.a_mu)])
            )
        yield table
