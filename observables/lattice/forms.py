"""The cutoff effects that a continuum fit may have. They stand apart, so that a config loads no SciPy."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError, brief, in_any_case
from hvpapp.observables.common.constants import HBAR_C

# The strong coupling at the cutoff goes as 1/log(ħc/(Λ a)), with this Λ in GeV.
_LAMBDA = 0.3
MOST_LEFT_OUT = 20
_MOST_FORMS = 50

# The names of the terms in one form.
Terms = tuple[str, ...]


def _coupling(a: Array) -> Array:
    if a.max() >= HBAR_C / _LAMBDA:
        raise InputError(f"a term in α_s needs spacings below {HBAR_C / _LAMBDA:.2f} fm")
    return np.asarray(1 / np.log(HBAR_C / (_LAMBDA * a)))


class Term(NamedTuple):
    """One cutoff effect: how it is written, and its size at positive spacings in fm."""

    text: str
    at: Callable[[Array], Array]


TERMS = {
    "a": Term("a", lambda a: a),
    "a2": Term("a²", lambda a: a**2),
    "a3": Term("a³", lambda a: a**3),
    "a4": Term("a⁴", lambda a: a**4),
    "a2_log": Term("a² log a", lambda a: a**2 * np.log(a)),
    "a2_alpha": Term("a² α", lambda a: a**2 * _coupling(a)),
    "a2_alpha3": Term("a² α³", lambda a: a**2 * _coupling(a) ** 3),
}
DEFAULT_FORMS: tuple[Terms, ...] = (("a2",), ("a2", "a4"))
WITH_LOGARITHM: Terms = ("a2", "a2_log")


def _terms_in(form: Any) -> Terms:
    if not isinstance(form, str):
        raise InputError(f"a form is text such as 'a2 + a4', not {brief(form)}")
    terms = tuple(in_any_case(term.strip(), "term", TERMS) for term in form.split("+"))
    if len(set(terms)) < len(terms):
        raise InputError(f"the form {brief(form)} has a term twice")
    return terms


def read_forms(given: Any) -> list[Terms]:
    """Read one form such as "a2 + a4", or a list of them."""
    forms = [_terms_in(form) for form in (given if isinstance(given, list | tuple) else [given])]
    if not 0 < len(forms) <= _MOST_FORMS:
        raise InputError(f"give 1 to {_MOST_FORMS} forms, as in [a2, a2 + a4]")
    if len(set(map(frozenset, forms))) < len(forms):
        raise InputError("a form is given twice, which would double its weight; keep one")
    return forms


class FitChoice(NamedTuple):
    """Which fits are averaged: each form, without up to `leave_out` of each action's coarsest spacings."""

    own_forms: Sequence[Terms] | None = None
    leave_out: int = 2
    # Whether the default forms take the logarithm too.
    has_short_distances: bool = False

    @property
    def forms(self) -> Sequence[Terms]:
        if self.own_forms is not None:
            return self.own_forms
        return (*DEFAULT_FORMS, WITH_LOGARITHM) if self.has_short_distances else DEFAULT_FORMS
