"""Exact Taylor series around t = 0 for users, as numbers and as text."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from flint import fmpz

from hvpapp.base.errors import InputError, brief, one_of, suggestion, whole_number
from hvpapp.integrals.formulas import origin, relations
from hvpapp.integrals.formulas.origin import Coefficient
from hvpapp.integrals.formulas.relations import Formula
from hvpapp.observables.chiral.loops import LOOPS

MAX_ORDER = 2000
FORMULAS: Mapping[str, Formula] = {name: relations.formula_of(name) for name in relations.NAMES} | {
    name: formula for name, formula in LOOPS.items() if name.startswith("Pi")
}
Language = Literal["mathematica", "python"]


class _Syntax(NamedTuple):
    pi2: str
    zeta3: str
    power: str
    fraction: str


_LANGUAGES = {
    "mathematica": _Syntax("Pi^2", "Zeta[3]", "^", "{}/{}"),
    "python": _Syntax("pi**2", "zeta(3)", "**", "mpf({})/{}"),
}


@dataclass(frozen=True)
class ExactSeries:
    """An exact Taylor series around t = 0.

    `coefficients[n]` multiplies tⁿ. It has the Fractions `rational`, `pi2` and `zeta3`, and takes `float()`.
    """

    name: str
    coefficients: tuple[Coefficient, ...]

    def text(self, language: Language = "mathematica") -> str:
        """Write the polynomial in t for another program.

        Args:
            language: "mathematica", or "python" for use after `from mpmath import mpf, pi, zeta`.

        Returns:
            The polynomial on one line.

        Example:
            >>> import hvpapp
            >>> hvpapp.exact_series("J1", 2).text("python")
            '(-mpf(1)/6)*t**1 + (-mpf(1)/60)*t**2'
        """
        syntax = _LANGUAGES[one_of(language, "language", _LANGUAGES)]
        terms = []
        for n, coefficient in enumerate(self.coefficients):
            if any(coefficient):
                power = f"*t{syntax.power}{n}" if n else ""
                terms.append(f"({_written(coefficient, syntax)}){power}")
        return " + ".join(terms) or "0"


def _written(coefficient: Coefficient, syntax: _Syntax) -> str:
    text = ""
    for part, factor in zip(coefficient, ("", f"*{syntax.pi2}", f"*{syntax.zeta3}"), strict=True):
        if part:
            sign = "-" if part < 0 else "+"
            # Through flint, since Python refuses to print integers of thousands of digits.
            size = syntax.fraction.format(fmpz(abs(part.numerator)), fmpz(part.denominator))
            text += f" {sign} {size.removesuffix('/1')}{factor}"
    if text.startswith(" - "):
        return "-" + text.removeprefix(" - ")
    return text.removeprefix(" + ")


def exact_series(name: str, order: int) -> ExactSeries:
    """Expand an integral, or a part of the amplitude, exactly around t = 0.

    Args:
        name: An integral such as "E5"; "PiE"; or "PiJ0", "PiJ1" or "PiJ2" in Π̄_J = Σₖ Lᵏ PiJk.
        order: The highest power of t, up to 2000.

    Returns:
        The series, with its `coefficients` and its `text`.

    Example:
        >>> import hvpapp
        >>> hvpapp.exact_series("E1", 1).text()
        '(-7*Zeta[3]) + (3/8 - 7/16*Zeta[3])*t^1'
    """
    if len(meant := relations.names_meant(name)) == 1:
        (name,) = meant
    if not isinstance(name, str) or name not in FORMULAS:
        raise InputError(f"there is no series named {brief(name)}; {suggestion(name, FORMULAS)}")
    order = whole_number(order, "order", 0, MAX_ORDER)
    series = origin.exact_series(FORMULAS[name], order)
    return ExactSeries(name, tuple(origin.to_coefficient(series, n) for n in range(order + 1)))
