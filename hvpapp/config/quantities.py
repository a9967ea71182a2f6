"""Numbers with errors and units, as physicists type them."""

import math
import numbers
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import ROUND_HALF_EVEN, Context, Decimal, localcontext
from functools import lru_cache
from typing import Any

import gvar

from hvpapp.base.errors import InputError, brief
from hvpapp.base.text_files import plain_spaces
from hvpapp.observables.common.constants import HBAR_C
from hvpapp.observables.uncertainty.gvar_type import GVar
from hvpapp.observables.uncertainty.numbers import Number, is_uncertain

MAX_CHARACTERS = 200
# The units of quantities that still need a lattice spacing.
LATTICE_LENGTH = "a"
LATTICE_ENERGY = "/a"
LATTICE_CORRELATOR = "a^-3"
# The units of quantities that still need the pion mass, by the unit that they then get.
IN_PION_MASSES = {"GeV": "M", "GeV^2": "M^2", "fm": "/M"}

_SIGNS = str.maketrans({"−": "-", "–": "-", "‐": "-", "‑": "-", "×": "*", "·": "*", "µ": "u", "μ": "u"})
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_PLAIN = r"(?:\d+\.?\d*|\.\d+)"
_EXPONENT = r"(?:e[+-]?\d{1,4}(?!\d))?"
_BRACKETS = rf"(?:\s*\(\s*{_PLAIN}\s*\))*"
_COMPACT = re.compile(rf"([+-]?{_PLAIN})({_BRACKETS})({_EXPONENT})({_BRACKETS})\s*(.*)", re.ASCII)
_GROUPED = re.compile(rf"\((.*±.*?)\)\s*({_EXPONENT})\s*(.*)", re.ASCII)
_SIMPLE = re.compile(r"(-?\d{1,20}\.\d{1,20})(?: \+- (\d{1,20}\.\d{1,20}))?", re.ASCII)
_UNIT = re.compile(r"(1?/)?([a-z]+)(?:\^?([+-]?\d))?", re.ASCII)


@contextmanager
def _own_precision() -> Iterator[None]:
    """Shield decimal arithmetic from whatever precision the caller has set."""
    with localcontext(Context(prec=28, rounding=ROUND_HALF_EVEN)):
        yield


with _own_precision():
    # The power of energy, and the size in GeV to that power.
    _FM = 1 / Decimal(str(HBAR_C))
    _BASE_UNITS = {
        **{
            prefix + "ev": (1, Decimal(10) ** n)
            for prefix, n in (("", -9), ("k", -6), ("m", -3), ("g", 0), ("t", 3))
        },
        **{
            prefix + "b": (-2, _FM**2 * Decimal(10) ** n)
            for prefix, n in (("m", -1), ("u", -4), ("n", -7), ("p", -10), ("f", -13))
        },
        "fm": (-1, _FM),
    }


@dataclass(frozen=True)
class Quantity:
    """A value and its standard deviation in `unit`. `gvar` is set if the user passed one."""

    mean: float
    sdev: float = 0.0
    unit: str = ""
    gvar: GVar | None = None

    def __str__(self) -> str:
        """Write text that reads back as exactly the same quantity."""
        error = f" +- {self.sdev!r}" if self.sdev else ""
        return f"{self.mean!r}{error} {self.unit}".strip()


def number(quantity: Quantity) -> Number:
    """Return the user's own gvar, a new one, or a float if there is no error."""
    if quantity.gvar is not None:
        return quantity.gvar
    if quantity.sdev:
        made: GVar = gvar.gvar(quantity.mean, quantity.sdev)
        return made
    return quantity.mean


def _tidy(typed: str) -> str:
    text = plain_spaces(typed).strip().strip("“”‘’\"'").lower().translate(_SIGNS)
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+", lambda run: "^" + run[0].translate(_SUPERSCRIPTS), text).replace(
        "**", "^"
    )
    text = re.sub(r"\^\s*[({]\s*([+-]?\d+)\s*[)}]", r"^\1", text)
    text = re.sub(r"\+\s*/?\s*-|\\pm", "±", text)
    text = re.sub(r"\s*[*x]\s*10\^|(?<=[\d.)])\s*[de](?=[+-]?\d)", "e", text)
    return re.sub(r"^([+-])\s+", r"\1", text)


def _unit(typed: str) -> tuple[int, Decimal] | None:
    text = re.sub(r"[\s()\[\]*]|/c\^?2$", "", _tidy(typed))
    text = re.sub(r"barns?", "b", re.sub(r"^(mu|micro)(?=b)", "u", text))
    if text in ("", "1"):
        return 0, Decimal(1)
    parts = _UNIT.fullmatch(text)
    if parts is None or parts[2] not in _BASE_UNITS:
        return None
    power = int(parts[3] or 1) * (-1 if parts[1] else 1)
    dimension, size = _BASE_UNITS[parts[2]]
    return dimension * power, size**power


def pion_mass_unit(typed: str) -> str | None:
    """Return the one of `IN_PION_MASSES` that is meant, if any."""
    text = re.sub(r"[\s*_]|pi|π", "", _tidy(typed))
    return {"m": "M", "m^2": "M^2", "m2": "M^2", "/m": "/M", "1/m": "/M", "m^-1": "/M"}.get(text)


def at_pion_mass(quantity: Quantity, mass: float) -> Quantity:
    """Put in the pion mass in GeV, if the quantity is in units of it."""
    sizes = {"GeV": mass, "GeV^2": mass**2, "fm": HBAR_C / mass}
    for unit, size in sizes.items():
        if quantity.unit == IN_PION_MASSES[unit]:
            return Quantity(quantity.mean * size, quantity.sdev * size, unit)
    return quantity


def dimension(unit: str) -> int | None:
    """Return the power of energy, or `None` if this is no unit."""
    parsed = _unit(unit)
    if parsed is None:
        return None
    return parsed[0]


@_own_precision()
def conversion(unit: str, target: str) -> Decimal:
    """Return the factor from `unit` to `target`; fm and GeV convert through ħc."""
    have = _unit(unit)
    want = _unit(target)
    if target:
        mend = f"use a unit like {target}"
    else:
        mend = "this is a plain number, so leave the unit out"
    if have is None or want is None:
        raise InputError(f"unknown unit {brief(unit)}; {mend}")
    if have[0] != want[0]:
        raise InputError(f"wrong unit {brief(unit)}; {mend}")
    return have[1] / want[1]


def decimal_points(text: str) -> str:
    """Replace decimal commas, unless they could separate thousands."""
    if "," in text and ("." in text or re.search(r"(?<!\d)[1-9]\d{0,2},\d{3}(?!\d)", text)):
        raise InputError(
            f"the comma in {brief(text)} is ambiguous; write a decimal point and no thousands separator"
        )
    return re.sub(r"(?<=\d),(?=\d)", ".", text)


@_own_precision()
def split_number(typed: str) -> tuple[Decimal, Decimal, str] | None:
    """Return value, error and the text of the unit, or `None` if this is no number."""
    if len(typed) > MAX_CHARACTERS:
        return None
    text = _tidy(typed)
    if grouped := _GROUPED.fullmatch(text):
        inner = split_number(grouped[1])
        scale = Decimal("1" + grouped[2])
        if inner is None or inner[2]:
            return None
        return (inner[0] * scale, inner[1] * scale, grouped[3])
    centre, sign, spread = text.partition("±")
    parts = _COMPACT.fullmatch(centre.strip())
    if parts is None:
        return None
    figures, before, exponent, after, unit = parts.groups()
    value = Decimal(figures + exponent)
    # In 0.273(33) the error counts in the last digit; in 4.0(1.2) it stands as written.
    last_digit = Decimal(10) ** -len(figures.partition(".")[2])
    errors = [
        Decimal(e + exponent) * (1 if "." in e else last_digit) for e in re.findall(_PLAIN, before + after)
    ]
    if sign:
        rest = split_number(spread)
        if rest is None or rest[0] < 0:
            return None
        size, further, error_unit = rest
        if error_unit.startswith("%"):
            size = size * abs(value) / 100
            error_unit = error_unit[1:].strip()
        if unit and error_unit:
            size, further = (x * conversion(error_unit, unit) for x in (size, further))
        errors += [size, further]
        unit = unit or error_unit
    return value, sum((e * e for e in errors), Decimal(0)).sqrt(), unit


def read_quantity(value: Any, unit: str = "") -> Quantity:
    """Read text, a plain number if `unit` is empty, or a gvar or quantity that is already in `unit`."""
    if isinstance(value, Quantity):
        return value
    if is_uncertain(value):
        if not math.isfinite(value.mean + value.sdev):
            raise InputError("must be a finite number, not nan or inf")
        return Quantity(value.mean, value.sdev, unit, value)
    if isinstance(value, bool) or not isinstance(value, str | numbers.Real | Decimal):
        if unit:
            expected = f"a number with a unit like {unit}"
        else:
            expected = "a number"
        raise InputError(f"expected {expected}, not {brief(value)}")
    try:
        if isinstance(value, str):
            text = value
        else:
            text = repr(float(value))
    except OverflowError:
        raise InputError(f"{brief(value)} is too large") from None
    # A loop over an LEC comes here often, and such a number needs no decimal arithmetic.
    if not unit and (simple := _SIMPLE.fullmatch(text)):
        return Quantity(float(simple[1]), float(simple[2] or 0))
    return _read_text(text, unit)


@lru_cache(maxsize=1024)
@_own_precision()
def _read_text(typed: str, unit: str) -> Quantity:
    if re.match(r"\s*[+-]?\.?(nan|inf)", typed.lower()):
        raise InputError(f"must be a finite number, not {brief(typed)}")
    parts = split_number(decimal_points(typed))
    if parts is None or (parts[2] and not re.match(r"[a-z/*\[(]|1\s*/", parts[2])):
        examples = ", ".join(f"{x} {unit}".strip() for x in ("0.25", "0.25(3)", "0.25 ± 0.03"))
        raise InputError(f"cannot read {brief(typed)} as a number; write it like {examples}")
    if unit and not parts[2] and (parts[0] or parts[1]):
        if unit == "GeV" and parts[0] > 5:
            example = "MeV' or GeV"
        else:
            example = f"{unit}'"
        raise InputError(f"missing unit; write it like '{typed.strip()} {example}")
    factor = conversion(parts[2], unit) if parts[2] else 1
    quantity = Quantity(float(parts[0] * factor), float(parts[1] * factor), unit)
    if not math.isfinite(quantity.mean) or quantity.sdev > 1e100:
        raise InputError(f"{brief(typed)} is too large")
    return quantity
