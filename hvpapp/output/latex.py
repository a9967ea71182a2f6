"""Results as a table for a paper. It needs no package, and carries every caveat in a note."""

import re
import string
from collections.abc import Mapping

from hvpapp.analysis.results import is_a_mu, scale_of
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.result import Result
from hvpapp.output import symbols
from hvpapp.output.encoding import SPELL_OUT
from hvpapp.output.report import STANDING, figures, term_columns, total_text
from hvpapp.version import __version__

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
    }
)


def literal(text: str) -> str:
    spelt = text.translate(_ESCAPES)
    return "".join(
        c if c.isascii() else c.encode("ascii", SPELL_OUT).decode().translate(_ESCAPES) for c in spelt
    )


def _number(text: str) -> str:
    return "$" + re.sub(r"e\+?(-?)0*(\d+)", r"\\times10^{\1\2}", text.removesuffix("*")) + "$" if text else ""


def results_table(results: Mapping[str, Result], theory: Theory) -> str:
    terms, notes = term_columns(results.values()), dict[str, str]()
    rows = []
    for name, result in results.items():
        scale = scale_of(name)
        remarks = (
            [STANDING[result.status][1], *result.warnings]
            if result.status != "prediction"
            else result.warnings
        )
        if result.truncation_error is None:
            remarks = [*remarks, "the error leaves out the truncation of the series"]
        if note := "; ".join(text for text in remarks if not text.startswith("to go further")):
            count = len(notes)
            notes.setdefault(note, string.ascii_lowercase[count % 26] * (1 + count // 26))
        cells = [
            symbols.result(name, literal),
            "$10^{-10}$" if is_a_mu(name) else symbols.unit(result.unit),
            _number(total_text(result, scale)),
            *(_number(figures(result.orders.get(term), scale, 4)) for term in terms),
            notes.get(note, ""),
        ]
        rows.append("    " + " & ".join(cells) + r" \\")
    headings = ["Quantity", "Unit", "Result", *(symbols.ORDERS.get(term, term) for term in terms), "Note"]
    caption = (
        f"Hadronic vacuum polarization at {symbols.masses(theory)}. "
        "The errors are those of the inputs and of the truncation, in quadrature."
    )
    lines = [
        f"% Written by hvpapp {__version__}.",
        r"\begin{table}",
        rf"  \caption{{{caption}}}",
        r"  \centering\small",
        rf"  \begin{{tabular}}{{ll{'r' * (1 + len(terms))}c}}",
        r"    \hline",
        "    " + " & ".join(headings) + r" \\",
        r"    \hline",
        *rows,
        r"    \hline",
        r"  \end{tabular}\par\smallskip\footnotesize\raggedright",
        *(rf"  ({letter}) {literal(note)}.\par" for note, letter in notes.items()),
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"
