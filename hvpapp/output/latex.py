"""Results as a table for a paper. It needs no package, and carries every caveat in a note."""

import re
import string

from hvpapp.analysis.result_keys import Results
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.result import Result, caveats_of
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
    if text:
        return "$" + re.sub(r"e\+?(-?)0*(\d+)", r"\\times10^{\1\2}", text.removesuffix("*")) + "$"
    return ""


def _note(result: Result) -> str:
    remarks = [caveat.text for caveat in caveats_of(result) if caveat.kind != "advice"]
    if result.status != "prediction":
        remarks.insert(0, STANDING[result.status].name)
    if result.truncation_error is None:
        remarks.append("the error leaves out the truncation of the series")
    return "; ".join(remarks)


def results_table(results: Results, theory: Theory) -> str:
    terms = term_columns(results.values())
    notes: dict[str, str] = {}
    rows = []
    for key, result in results.items():
        note = _note(result)
        if note and note not in notes:
            repeats, letter = divmod(len(notes), 26)
            notes[note] = string.ascii_lowercase[letter] * (1 + repeats)
        cells = [
            symbols.result(key, literal),
            "$10^{-10}$" if key.is_a_mu else symbols.unit(result.unit),
            _number(total_text(result, key.scale)),
            *(_number(figures(result.orders.get(term), key.scale, 4)) for term in terms),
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
