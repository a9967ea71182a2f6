"""Exact Taylor series around t = 0 for users, as numbers and as text."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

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
# π², ζ(3), the power sign and how to write a fraction.
_LANGUAGES = {
    "mathematica": ("Pi^2", "Zeta[3]", "^", "{}/{}"),
    "python": ("pi**2", "zeta(3)", "**", "mpf({})/{}"),
}


@dataclass(frozen=True)
class ExactSeries:
    """`coefficients[n]` multiplies tⁿ: Fractions `rational`, `pi2` and `zeta3`, and `float()` of it."""

    name: str
    coefficients: tuple[Coefficient, ...]

    def text(self, language: str = "mathematica") -> str:
        """The polynomial in t, for "mathematica", or "python" after `from mpmath import mpf, pi, zeta`."""
        pi2, zeta3, power, fraction = _LANGUAGES[one_of(language, "language", _LANGUAGES)]

        def written(part: Fraction, factor: str) -> str:
            # Through flint, since Python refuses to print integers of thousands of digits.
            size = fraction.format(fmpz(abs(part.numerator)), fmpz(part.denominator)).removesuffix("/1")
            return f"{'-' if part < 0 else '+'} {size}{factor}"

        terms = []
        for n, coefficient in enumerate(self.coefficients):
            parts = [
                written(*pair)
                for pair in zip(coefficient, ("", f"*{pi2}", f"*{zeta3}"), strict=True)
                if pair[0]
            ]
            if parts:
                bracket = " ".join(parts).removeprefix("+ ")
                terms.append(
                    f"({'-' + bracket[2:] if bracket[0] == '-' else bracket})" + f"*t{power}{n}" * (n > 0)
                )
        return " + ".join(terms) or "0"


def exact_series(name: str, order: int) -> ExactSeries:
    """The series through t^order of an integral, of "PiE", or of "PiJ0", "PiJ1", "PiJ2" in Π̄_J = Σₖ Lᵏ PiJk.

    >>> exact_series("E1", 1).text()
    '(-7*Zeta[3]) + (3/8 - 7/16*Zeta[3])*t^1'
    """
    if not isinstance(name, str) or name not in FORMULAS:
        raise InputError(f"there is no series named {brief(name)}; {suggestion(name, FORMULAS)}")
    order = whole_number(order, "order", 0, MAX_ORDER)
    series = origin.exact_series(FORMULAS[name], order)
    return ExactSeries(name, tuple(origin.to_coefficient(series, n) for n in range(order + 1)))
