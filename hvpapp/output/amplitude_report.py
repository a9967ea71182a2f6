"""The amplitude at single points, as text for the terminal and as JSON."""

import math
from collections.abc import Sequence
from typing import Any

from hvpapp.analysis.amplitude import AtPoint, PartAtPoint
from hvpapp.observables.common.constants import REACH
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.numbers import mean
from hvpapp.output.cells import figures
from hvpapp.output.terminal import Styled, TerminalTable, heading, plain_table, show

_SYMBOLS = {
    "E": "Π̄_E",
    "J": "Π̄_J",
    "zeta": "Π̄_ζ",
    "LEC": "Π̄_LEC",
    "N3LO": "Π̄_N3LO",
    "NLO": "Π̄_NLO",
    "NNLO": "Π̄_NNLO",
    "pi_hat": "Π̂",
}
_ORIGINS = (
    "Π̄_E, Π̄_J and Π̄_ζ are those of arXiv:2603.15252, and hold no LEC. Π̄_LEC is derived here. The "
    "four add "
    "up to Π̄_N3LO. The errors are those of the inputs at fixed q², without the truncation of the series."
)
_TERMS = {
    "NLO": "Π̄_NLO/(32π²)",
    "NNLO": "(Π̄_NLO + ξ Π̄_NNLO)/(32π²) + contact terms",
    "N3LO": "(Π̄_NLO + ξ Π̄_NNLO + ξ² Π̄_N3LO)/(32π²) + contact terms",
}


def _warnings(point: AtPoint) -> list[str]:
    if abs(point.q2) > REACH**2:
        return [f"the series does not hold here, since √|q²| lies above {REACH} GeV"]
    return []


def as_document(points: Sequence[AtPoint]) -> list[dict[str, Any]]:
    return [
        {
            "t": [point.t.real, point.t.imag],
            "q2": [point.q2.real, point.q2.imag],
            "values": {
                name: {
                    "re": part.value.real,
                    "im": part.value.imag,
                    "re_error": part.error.real,
                    "im_error": part.error.imag,
                }
                for name, part in point.parts.items()
            },
            "warnings": _warnings(point),
        }
        for point in points
    ]


def _complex_text(z: complex) -> str:
    if z.imag:
        return f"{z.real:.14g}{z.imag:+.14g}i"
    return f"{z.real:.14g}"


def _cells(x: float, error: float, part: PartAtPoint) -> list[str]:
    """Write the real or the imaginary part, down to the last digit of the modulus that is right."""
    if x == 0:
        return ["0", ""]
    digits = part.digits - math.floor(math.log10(abs(part.value))) + math.floor(math.log10(abs(x)))
    if digits < 1:
        return ["≈ 0", ""]
    return [f"{x:#.{digits}g}".replace(".e", "e").removesuffix("."), figures(error or None, 1, 2)]


def _table(point: AtPoint) -> TerminalTable:
    is_real = not any(part.value.imag for part in point.parts.values())
    table = plain_table("", "value", "error") if is_real else plain_table("", "Re", "error", "Im", "error")
    for name, part in point.parts.items():
        cells = _cells(part.value.real, part.error.real, part)
        if not is_real:
            cells += _cells(part.value.imag, part.error.imag, part)
        table.add_row(_SYMBOLS[name], *cells)
    return table


def _what_pi_hat_is(theory: Theory) -> str:
    order = theory.traits.chiral_order
    text = f"Π̂ = {_TERMS[order]}"
    if theory.final_state_radiation:
        text += ", with final-state radiation"
    if theory.factor != 1:
        text += f", all times 10/9 for {theory.normalisation}"
    if order != theory.order:
        text += f". This is the chiral series, not the config's order {theory.order}"
    if order != "NLO" and not theory.chiral.lacks_contact_terms:
        text += ". Contact terms dominate its real part, which is therefore no prediction"
    return text + "."


def show_amplitude(points: Sequence[AtPoint], theory: Theory) -> None:
    for point in points:
        place = f"t = {_complex_text(point.t)}, q² = {figures(point.q2.real, 1, 6)}"
        if point.q2.imag:
            place += f"{point.q2.imag:+.6g}i"
        show(heading(f"{place} GeV²"), _table(point), *(f"  {text}" for text in _warnings(point)), "")
    inputs = (
        f"M = {1000 * theory.mass:.7g} MeV, F = {1000 * theory.decay_constant:.5g} MeV, "
        f"μ = {1000 * mean(theory.inputs['scale']):.5g} MeV and ξ = M²/(16π²F²) = {theory.chiral.xi:.6g}."
    )
    show(inputs, _what_pi_hat_is(theory), Styled(_ORIGINS, "dim"))
