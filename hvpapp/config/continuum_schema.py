"""The keys of the continuum limit, and of the numbers from elsewhere that are added to it."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Annotated, Any

import gvar
from pydantic import BeforeValidator

from hvpapp.base.errors import InputError, brief
from hvpapp.base.wording import fold
from hvpapp.config import fields
from hvpapp.config.fields import KeyProblem, Section, count, reader
from hvpapp.config.quantities import Quantity, read_quantity
from hvpapp.observables.lattice.flavours import FLAVOURS, ISOSPIN_BREAKING
from hvpapp.observables.lattice.forms import MOST_LEFT_OUT, FitChoice, read_forms

# Even the τ's whole HVP is far below this.
_LARGEST_CONTRIBUTION = 1e-4
_LARGEST_RUNNING = 0.03


def _as_texts(forms: Any) -> list[str]:
    return [" + ".join(terms) for terms in read_forms(forms)]


def _read_forms(given: Any) -> list[str] | dict[str, list[str]]:
    if not isinstance(given, Mapping):
        return _as_texts(given)
    return {fields.read_choice(flavour, FLAVOURS): _as_texts(forms) for flavour, forms in given.items()}


class ContinuumKeys(Section):
    forms: Annotated[list[str] | dict[str, list[str]] | None, reader(_read_forms)] = None
    leave_out: Annotated[int | None, count(0, MOST_LEFT_OUT)] = None

    def choice_for(self, flavour: str) -> FitChoice:
        forms = self.forms.get(flavour) if isinstance(self.forms, dict) else self.forms
        choice = FitChoice(None if forms is None else read_forms(forms))
        return choice if self.leave_out is None else choice._replace(leave_out=self.leave_out)


def _read_continuum(given: Any) -> bool | ContinuumKeys:
    if isinstance(given, Mapping):
        return ContinuumKeys.model_validate(given)
    try:
        return fields.read_flag(given)
    except InputError:
        raise InputError(
            f"expected true, false, or keys such as {{forms: [a2]}}; not {brief(given)}"
        ) from None


def _read_contribution(observable: str, given: Any) -> Quantity:
    """Read the value of a contribution to one observable, and check its size.

    A window may have the name of a moment, so that a missing unit is refused only later.
    """
    if moment := re.fullmatch(r"pi([1-9][0-9]?)", fold(observable)):
        with suppress(InputError):
            if not isinstance(given, gvar.GVar):
                return read_quantity(given)
        return read_quantity(given, f"GeV^-{2 * int(moment[1])}")
    quantity = read_quantity(given)
    size = max(abs(quantity.mean), quantity.sdev)
    if fold(observable).startswith("deltaalpha."):
        if size > _LARGEST_RUNNING:
            raise InputError(f"{brief(given)} is far too large for a part of Δα; write it like 8.2(1)e-6")
    elif size > _LARGEST_CONTRIBUTION:
        raise InputError(
            f"{brief(given)} is far too large for a part of a_μ; add its 1e-10, as in 14.6(1)e-10"
        )
    return quantity


def _read_observables(given: Any) -> dict[str, Quantity]:
    if not isinstance(given, Mapping) or not given:
        raise InputError("give its value in each window, as in {a_mu: 14.6(1)e-10, W: 2.9(1)e-10}")
    values = {}
    for name, value in fields.named_entries(given).items():
        try:
            values[name] = _read_contribution(name, value)
        except InputError as error:
            raise KeyProblem(name, str(error)) from None
    return values


def _read_parts(given: Any) -> dict[str, Any]:
    """Spell the names that have a meaning as the program does."""
    known = {fold(name): name for name in (*FLAVOURS, ISOSPIN_BREAKING)}
    parts = {}
    for typed, windows in fields.named_entries(given).items():
        name = known.get(fold(typed), typed)
        if name in parts:
            raise KeyProblem(typed, f"{name} would be counted twice; keep one")
        parts[name] = windows
    return parts


Continuum = Annotated[bool | ContinuumKeys | None, reader(_read_continuum)]
_ByObservable = Annotated[dict[str, Quantity], reader(_read_observables)]
Contributions = Annotated[dict[str, _ByObservable] | None, BeforeValidator(_read_parts)]
