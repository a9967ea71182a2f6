"""The kinds of value that a config holds, as pydantic types."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Annotated, Any, ClassVar

from pydantic import BaseModel, ConfigDict, PlainValidator, model_validator

from hvpapp.base.errors import InputError, brief, suggestion, whole_number
from hvpapp.base.wording import fold
from hvpapp.config.quantities import (
    IN_PION_MASSES,
    LATTICE_ENERGY,
    LATTICE_LENGTH,
    Quantity,
    decimal_points,
    dimension,
    pion_mass_unit,
    read_quantity,
    split_number,
)
from hvpapp.observables.common.channels import channel_named
from hvpapp.observables.common.constants import LEPTON_MASSES
from hvpapp.observables.theory.inputs import UNITS, checked_input
from hvpapp.observables.uncertainty.numbers import checked

MAX_ENTRIES = 100
MAX_NAME_LENGTH = 80


class KeyProblem(InputError):
    """Raised for a section, about one of its keys."""

    def __init__(self, key: object, message: str) -> None:
        super().__init__(message)
        self.key = key


class Section(BaseModel):
    """A part of the config. Keys that are not given are `None`."""

    model_config = ConfigDict(frozen=True, arbitrary_types_allowed=True)
    other_spellings: ClassVar[Mapping[str, str]] = {}

    @classmethod
    @cache
    def spellings(cls) -> dict[str, str]:
        return {fold(name): name for name in cls.model_fields} | dict(cls.other_spellings)

    @model_validator(mode="before")
    @classmethod
    def _spell_keys(cls, given: Any) -> dict[str, Any]:
        if given is not None and not isinstance(given, Mapping):
            example = next(iter(cls.model_fields))
            raise InputError(
                f"expected keys such as '{example}: …', with a space after the colon, not {brief(given)}"
            )
        spelt = {}
        for key, value in (given or {}).items():
            name = cls.spellings().get(fold(key))
            if name is None:
                raise KeyProblem(key, f"unknown key; {cls.mend(key)}")
            if name in spelt:
                raise KeyProblem(key, f"duplicate key, since case does not count; keep one {name}")
            spelt[name] = value
        return spelt

    @classmethod
    def mend(cls, key: object) -> str:
        return suggestion(key, map(as_written, cls.model_fields))


def as_written(field: str) -> str:
    """Return the key of a field. One that is a word of Python has an underscore after it."""
    return field.removesuffix("_")


def given_keys(section: Section | None) -> dict[str, Any]:
    if section:
        return {name: value for name, value in vars(section).items() if value is not None}
    return {}


def quantities_in(value: Any) -> list[Quantity]:
    """Return all quantities in a section, however deep they lie."""
    if isinstance(value, Section):
        value = given_keys(value)
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list):
        return [quantity for item in value for quantity in quantities_in(item)]
    return [value] if isinstance(value, Quantity) else []


def reader(read: Callable[[Any], Any]) -> PlainValidator:
    def validate(value: Any) -> Any:
        if value is None:
            raise InputError("has no value; give one, or remove the key to use the default")
        return read(value)

    return PlainValidator(validate)


def read_parameter(name: str, value: Any) -> Quantity:
    quantity = read_quantity(value, UNITS.get(name, ""))
    checked_input(name, quantity.mean)
    return quantity


def parameter(name: str) -> PlainValidator:
    return reader(lambda value: read_parameter(name, value))


def read_bounded(value: Any, unit: str, lowest: float, highest: float) -> Quantity:
    quantity = read_quantity(value, unit)
    checked(quantity.mean, "the value", lowest, highest, unit)
    return quantity


def bounded(unit: str, lowest: float, highest: float) -> PlainValidator:
    return reader(lambda value: read_bounded(value, unit, lowest, highest))


def _in_pion_masses(value: Any) -> Quantity | None:
    if isinstance(value, Quantity) and value.unit in IN_PION_MASSES.values():
        return value
    if isinstance(value, str) and (parts := split_number(decimal_points(value))):
        size, error, typed = parts
        if unit := pion_mass_unit(typed):
            return Quantity(float(size), float(error), unit)
    return None


def read_limit(value: Any, unit: str, lowest: float, highest: float) -> Quantity:
    """Read an end of a range, which may be in units of the pion mass.

    Then its bounds are checked only once that mass has been put in.
    """
    quantity = _in_pion_masses(value)
    if quantity is None:
        return read_bounded(value, unit, lowest, highest)
    if quantity.unit != IN_PION_MASSES[unit]:
        raise InputError(f"wrong unit {quantity.unit!r}; use one like {unit} or {IN_PION_MASSES[unit]}")
    return quantity


def limit(unit: str, lowest: float, highest: float) -> PlainValidator:
    return reader(lambda value: read_limit(value, unit, lowest, highest))


def await_the_mass(*values: Quantity) -> bool:
    """Say whether any is in units of the pion mass, so that they cannot be compared yet."""
    return any(x.unit in IN_PION_MASSES.values() for x in values)


def check_energies(lowest: Quantity | None, highest: Quantity | None) -> None:
    """Check the keys sqrt_s_min and sqrt_s_max against each other."""
    if lowest and highest and not await_the_mass(lowest, highest) and lowest.mean >= highest.mean:
        raise KeyProblem("sqrt_s_min", "must lie below sqrt_s_max; swap or mend them")


def check_range(lowest: Quantity | None, highest: Quantity | None, owner: str) -> None:
    """Check those two keys where they must be exact."""
    for key, energy in (("sqrt_s_min", lowest), ("sqrt_s_max", highest)):
        if energy and energy.sdev:
            raise KeyProblem(key, f"the range of {owner} has no error")
    check_energies(lowest, highest)


def read_cutoff(value: Any, unit: str) -> Quantity:
    if isinstance(value, Quantity) and value.mean == math.inf:
        return value
    if isinstance(value, str | float) and re.fullmatch(
        r"\+?\.?(inf(inity)?|∞)( .*)?", str(value).strip().lower()
    ):
        return Quantity(math.inf, unit=unit)
    return read_limit(value, unit, 1e-100, 1e100)


def read_choice(value: Any, choices: Iterable[str]) -> str:
    for choice in choices:
        if isinstance(value, str) and fold(value.replace("³", "3")) == fold(choice):
            return choice
    raise InputError(f"unknown value {brief(value)}; choose from {', '.join(choices)}")


def choice(choices: Iterable[str]) -> PlainValidator:
    return reader(lambda value: read_choice(value, choices))


def read_count(value: Any, lowest: int, highest: int) -> int:
    if isinstance(value, str) and re.fullmatch(r"\s*[-+]?[0-9]{1,18}(\.0*)?\s*", value):
        value = int(value.partition(".")[0])
    return whole_number(value, "the value", lowest, highest)


def count(lowest: int, highest: int) -> PlainValidator:
    return reader(lambda value: read_count(value, lowest, highest))


def read_decay_constant(value: Any) -> Quantity | str:
    is_word = isinstance(value, str) and value.strip().isalpha() and "nan" not in value.lower()
    if is_word:
        return read_choice(value, ["chiral"])
    return read_parameter("decay_constant", value)


def read_lepton(value: Any) -> Quantity | str:
    if isinstance(value, str) and value.strip()[:1].isalpha():
        return read_choice({"e": "electron", "mu": "muon"}.get(fold(value), value), LEPTON_MASSES)
    return read_parameter("lepton_mass", value)


def _in_lattice_units(value: Any) -> Quantity | None:
    if isinstance(value, Quantity) and value.unit in (LATTICE_LENGTH, LATTICE_ENERGY):
        return value
    if isinstance(value, str) and (parts := split_number(decimal_points(value))):
        size, error, unit = parts
        unit = re.sub(r"[\s*]", "", unit)
        if unit == "a":
            return Quantity(float(size), float(error), LATTICE_LENGTH)
        if unit in ("/a", "1/a", "a^-1"):
            return Quantity(float(size), float(error), LATTICE_ENERGY)
    return None


def read_lattice(value: Any, unit: str) -> Quantity:
    """Read a length or an energy, which may be in lattice units."""
    quantity = _in_lattice_units(value)
    own = {"fm": LATTICE_LENGTH, "GeV": LATTICE_ENERGY}.get(unit)
    if quantity is not None and quantity.unit != own:
        mend = f"use one like {unit}"
        if own:
            mend += f", or {own} for lattice units"
        raise InputError(f"wrong unit {quantity.unit!r}; {mend}")
    if quantity is None and own and _lacks_a_unit(value):
        typed = str(value).strip()
        physical = f"'{typed} {unit}'"
        if unit == "GeV":
            physical = f"'{typed} MeV' or '{typed} GeV'"
        raise InputError(
            f"missing unit; write it like {physical}, "
            f"or like '{typed} {own}' if it is in lattice units and you give a `spacing`"
        )
    return quantity or read_quantity(value, unit)


def _lacks_a_unit(value: Any) -> bool:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        return False
    parts = split_number(decimal_points(str(value)))
    return bool(parts and parts[0] and not parts[2])


def read_positive(value: Any, unit: str) -> Quantity:
    quantity = read_lattice(value, unit)
    checked(quantity.mean, "the value", 1e-9, 1e9, quantity.unit)
    return quantity


def positive(unit: str) -> PlainValidator:
    return reader(lambda value: read_positive(value, unit))


def read_spacing(value: Any) -> Quantity:
    """Read a spacing in fm, or its inverse in GeV."""
    unit = ""
    if isinstance(value, Quantity):
        unit = value.unit
    elif parts := split_number(decimal_points(str(value))):
        _, _, unit = parts
    if dimension(unit) == 1:
        return read_bounded(value, "GeV", 1e-3, 1e4)
    return read_bounded(value, "fm", 1e-5, 100)


def _multiplied_out(text: str) -> Quantity:
    """Read numbers between * and /, such as 5/9/2.7(1). Their errors count as independent."""
    first, *rest = re.split(r"([*×·/])(?!\s*10\s*[\^⁰¹²³⁴⁵⁶⁷⁸⁹⁻])", text)
    product = 1.0
    relative_errors = []
    for sign, typed in zip(["*", *rest[::2]], [first, *rest[1::2]], strict=True):
        factor = read_quantity(typed)
        if factor.mean == 0:
            raise InputError(f"{brief(text)} has a zero in it")
        product = product / factor.mean if sign == "/" else product * factor.mean
        relative_errors.append(factor.sdev / factor.mean)
    return Quantity(product, abs(product) * math.hypot(*relative_errors))


def read_product(value: Any) -> Quantity:
    """Read a number, or a product such as 5/9 or 5/9/3*0.98."""
    try:
        return read_quantity(value)
    except InputError:
        if not isinstance(value, str):
            raise
        return _multiplied_out(value)


def read_factor(value: Any) -> Quantity:
    quantity = read_product(value)
    if not 1e-30 < abs(quantity.mean) < 1e30:
        raise InputError("must not be zero, or beyond 1e30")
    return quantity


def read_flag(value: Any) -> bool:
    words = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
    if str(value).strip().lower() not in words:
        raise InputError(f"expected true or false, not {brief(value)}")
    return words[str(value).strip().lower()]


def read_text(value: Any) -> str:
    if isinstance(value, bool) or not (isinstance(value, str | int) or hasattr(value, "__fspath__")):
        raise InputError(f"expected text, not {brief(value)}")
    return str(value).strip()


def as_list(value: Any) -> list[Any]:
    if isinstance(value, list | tuple):
        return list(value)
    return [value]


def named_entries(given: Any, most: int = MAX_ENTRIES) -> dict[str, Any]:
    """Check a set of results or tables under names that the user chooses."""
    if given is None or (isinstance(given, list) and not given):
        return {}
    if not isinstance(given, Mapping):
        raise InputError(f"expected entries such as 'name: {{…}}', not {brief(given)}")
    if len(given) > most:
        raise InputError(f"more than the limit of {most} entries")
    for name in map(str, given):
        if not (name.strip() and name.isprintable() and len(name) <= MAX_NAME_LENGTH):
            raise KeyProblem(name, f"a name must be 1 to {MAX_NAME_LENGTH} printable characters")
    return {str(name): value for name, value in given.items()}


Text = Annotated[str | None, reader(read_text)]
Flag = Annotated[bool | None, reader(read_flag)]
Value = Quantity | None
Channel = Annotated[str | None, reader(channel_named)]
