"""A compilation by channel, for the terminal and the files."""

import math
from typing import Any

from hvpapp.analysis.configs.result_keys import A_MU_UNIT
from hvpapp.analysis.tables.compilation import Compilation, Sum
from hvpapp.observables.uncertainty.result import Result, known_error, omitted_of
from hvpapp.output.notes import doubt_notes
from hvpapp.output.result_entry import doubts_text
from hvpapp.output.spectrum_report import decimals_for_parts_of, range_text
from hvpapp.output.terminal import Styled, heading, plain_table, show

_LEGEND = (
    "A channel's error is that of its data. What lies between its points is uncertain by the numerical "
    "error. S is the largest scale factor in its average."
)


def error_without_numerical(result: Result) -> float:
    return math.hypot(result.error, *omitted_of(result).values())


def scale_factor_text(row: Sum) -> str:
    if row.scale_factor is None:
        return ""
    return f"{row.scale_factor:.2f}"


def factor_text(factor: float) -> str:
    if factor == 1:
        return ""
    return f" × {factor:g}"


def _numbers(result: Result, whole: Result) -> list[str]:
    """Write the value and its errors to the same decimal place. A small value gets one more."""
    decimals = decimals_for_parts_of(whole)
    is_small = abs(result.value) < 100 * 10.0**-decimals * A_MU_UNIT
    numbers = result.value, error_without_numerical(result), result.numerical_error
    return [f"{x / A_MU_UNIT:.{decimals + is_small}f}" for x in numbers]


def show_compilation(compilation: Compilation) -> None:
    table = plain_table("channel", "√s [GeV]", "a_μ [1e-10]", "error", "numerical", "S")
    for row in compilation.rows:
        style = "bold" if row is compilation.measured or row is compilation.whole else ""
        cells = [
            row.name + factor_text(row.factor),
            range_text(row.span),
            *_numbers(row.a_mu, compilation.whole.a_mu),
            scale_factor_text(row),
        ]
        table.add_row(*(Styled(text, style) for text in cells))
    doubted = doubt_notes((row.name, row.a_mu) for row in compilation.rows)
    show(heading("a_μ at leading order in QED, by channel"), table, *doubted, Styled(_LEGEND, "dim"), "")
    for title, messages in (("What is missing", compilation.missing), ("Tensions", compilation.tensions)):
        if messages:
            show(heading(title, "yellow"), *(f"  {message.text}" for message in messages), "")


def _as_row(row: Sum) -> dict[str, Any]:
    cells = {
        "name": row.name,
        "sqrt_s_min [GeV]": row.span.lowest,
        "sqrt_s_max [GeV]": row.span.highest,
        "a_mu": row.a_mu.value,
        "error": error_without_numerical(row.a_mu),
        "numerical_error": row.a_mu.numerical_error,
        "largest scale factor": row.scale_factor,
    }
    for name, window in row.windows.items():
        cells[f"window.{name}"] = window.value
        cells[f"window.{name} error"] = known_error(window)
    return cells | {"doubts": doubts_text(row.a_mu)}


def as_rows(compilation: Compilation) -> list[dict[str, Any]]:
    return [_as_row(row) for row in compilation.rows]
