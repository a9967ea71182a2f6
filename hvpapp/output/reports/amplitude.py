"""The amplitude at single points, as text for the terminal and as JSON."""

import math
from collections.abc import Sequence
from typing import Any

from hvpapp.analysis.theory.amplitude import AtPoint, PartAtPoint
from hvpapp.observables.chiral.parts import IN_ORDER
from hvpapp.observables.common.constants import REACH
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.notation import to_its_error
from hvpapp.observables.uncertainty.numbers import mean
from hvpapp.output.media.terminal import show, show_values
from hvpapp.output.standing import figures, lines_of_notes
from hvpapp.output.table import Note, Table, aside, heading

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
    "Π̄_E, Π̄_J and Π̄_ζ are those of arXiv:2603.15252, and hold no LEC. Π̄_LEC is derived here. The four "
    "add up to Π̄_N3LO. The errors are those of the inputs at fixed q², without the truncation of the series."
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


def _entry(part: PartAtPoint) -> dict[str, Any]:
    return {
        "re": part.value.real,
        "im": part.value.imag,
        "re_error": part.error.real,
        "im_error": part.error.imag,
        **(part.precise or {}),
    }


def as_document(points: Sequence[AtPoint]) -> list[dict[str, Any]]:
    documents = []
    for point in points:
        doubts = dict.fromkeys(message.text for part in point.parts.values() for message in part.doubts)
        documents.append(
            {
                "t": [point.t.real, point.t.imag],
                "q2": [point.q2.real, point.q2.imag],
                "values": {name: _entry(part) for name, part in point.parts.items()},
                "warnings": [*_warnings(point), *doubts],
            }
        )
    return documents


def _complex_text(z: complex) -> str:
    if z.imag:
        return f"{z.real:.14g}{z.imag:+.14g}i"
    return f"{z.real:.14g}"


def _cells(x: float, error: float, part: PartAtPoint) -> tuple[str, str]:
    """Write the real or the imaginary part and its error, down to the last digit that means something."""
    if x == 0:
        return "0", ""
    place = math.floor(math.log10(abs(part.value))) - part.digits + 1
    if error >= 10.0 ** (place + 1):
        return to_its_error(x, error)
    digits = math.floor(math.log10(abs(x))) - place + 1
    if digits < 1:
        return "≈ 0", ""
    return f"{x:#.{digits}g}".replace(".e", "e").removesuffix("."), ""


def _sides(part: PartAtPoint, *, is_real: bool) -> list[tuple[str, str]]:
    sides = [_cells(part.value.real, part.error.real, part)]
    if not is_real:
        sides.append(_cells(part.value.imag, part.error.imag, part))
    return sides


def _is_real(points: Sequence[AtPoint]) -> bool:
    return not any(part.value.imag for point in points for part in point.parts.values())


def _table(point: AtPoint) -> Table:
    is_real = _is_real([point])
    table = Table.plain("", "value", "error") if is_real else Table.plain("", "Re", "error", "Im", "error")
    for name, part in point.parts.items():
        table.add_row(_SYMBOLS[name], *(text for side in _sides(part, is_real=is_real) for text in side))
    return table


def _table_of_range(points: Sequence[AtPoint]) -> Table:
    is_real = _is_real(points)
    prefixes = [""] if is_real else ["Re ", "Im "]
    table = Table.plain("t", *(prefix + _SYMBOLS[name] for name in IN_ORDER for prefix in prefixes))
    for point in points:
        sides = [side for part in point.parts.values() for side in _sides(part, is_real=is_real)]
        table.add_row(_complex_text(point.t), *(f"{x} ± {error}" if error else x for x, error in sides))
    return table


def _show_point(point: AtPoint) -> None:
    place = f"t = {_complex_text(point.t)}, q² = {figures(point.q2.real, 1, 6)}"
    if point.q2.imag:
        place += f"{point.q2.imag:+.6g}i"
    show(heading(f"{place} GeV²"), _table(point), *(f"  {text}" for text in _warnings(point)), "")
    if precise := {_SYMBOLS[name]: part.precise for name, part in point.parts.items() if part.precise}:
        show("The parts without LECs, at the means of M and μ:")
        show_values(precise)
        show("")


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


def show_amplitude(points: Sequence[AtPoint], theory: Theory, *, as_rows: bool) -> None:
    """Print a table for each point, or with `as_rows` one for all."""
    if as_rows:
        show(_table_of_range(points), "")
        if any(map(_warnings, points)):
            show(f"  the series does not hold beyond |t| = {(REACH / theory.mass) ** 2:.3g}, or {REACH} GeV")
    else:
        for point in points:
            _show_point(point)
    said = [
        Note(_SYMBOLS[name], x) for point in points for name, part in point.parts.items() for x in part.doubts
    ]
    show(*lines_of_notes(said, list(_SYMBOLS.values())))
    inputs = (
        f"M = {1000 * theory.mass:.7g} MeV, F = {1000 * theory.decay_constant:.5g} MeV, "
        f"μ = {1000 * mean(theory.inputs['scale']):.5g} MeV and ξ = M²/(16π²F²) = {theory.chiral.xi:.6g}."
    )
    show(inputs, _what_pi_hat_is(theory), aside(_ORIGINS))
