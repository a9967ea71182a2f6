"""The continuum limit of a user's own values."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from hvpapp.base.errors import InputError, brief, whole_number
from hvpapp.base.messages import warn
from hvpapp.observables.lattice.continuum import extrapolated
from hvpapp.observables.lattice.continuum_fits import Design
from hvpapp.observables.lattice.forms import MOST_LEFT_OUT, FitChoice, read_forms
from hvpapp.observables.public.types import ManyValues
from hvpapp.observables.theory.inputs import MASS_LIMITS
from hvpapp.observables.uncertainty.gvar_type import GVar
from hvpapp.observables.uncertainty.linearised import Linearised
from hvpapp.observables.uncertainty.numbers import Number, checked, mean
from hvpapp.observables.uncertainty.result import Result, judged, linearised

_LARGEST = 1e100


def _listed(given: Any, name: str, count: int | None = None) -> list[Any]:
    if isinstance(given, str | dict) or not hasattr(given, "__len__") or getattr(given, "ndim", 1) != 1:
        raise InputError(f"{name} must be a list with one entry for each ensemble, not {brief(given)}")
    if count is not None and len(given) != count:
        raise InputError(f"there are {count} values, but {len(given)} {name}")
    return list(given)


def _as_linearised(value: Any) -> Linearised:
    if isinstance(value, Result):
        return linearised(value)
    return Linearised.of(checked(value, "a value", -_LARGEST, _LARGEST), "values")


def continuum(
    values: Sequence[Result | GVar] | ManyValues,
    spacings: Sequence[Number] | ManyValues,
    actions: Sequence[str] | None = None,
    masses: Sequence[Number] | ManyValues | None = None,
    target_mass: Number | None = None,
    forms: Sequence[str] | None = None,
    leave_out: int = 2,
) -> Result:
    """Take the continuum limit, as a weighted average over fits in a² with and without the coarsest spacings.

    Args:
        values: One gvar or `Result` for each ensemble. Their correlations count.
        spacings: The spacings in fm, which are fixed at their means. Each action needs three, or two
            with `forms`.
        actions: A label for each ensemble. Those that share it share their slope in a².
        masses: The pion masses in GeV. If one is more than 3 % off the target, a term in M² is tried too.
        target_mass: The pion mass in GeV at which the limit is taken.
        forms: The cutoff effects to fit, in place of "a2" and "a2 + a4". Each is a sum of the terms a, a2,
            a3, a4, a2_log, a2_alpha and a2_alpha3. For SD, strange and charm, add "a2 + a2_log".
        leave_out: The most spacings of each action that a fit may drop, from the coarsest on.

    Returns:
        The limit, correlated with the values. Its truncation error holds what the choice of the fit adds.

    Example:
        >>> import gvar, hvpapp
        >>> values = gvar.gvar(["200.1(5)", "202.6(5)", "204.5(5)", "206.2(5)"])
        >>> hvpapp.continuum(values, [0.15, 0.12, 0.09, 0.06])
        Result(207.35(79), status='measured')
    """
    given = [_as_linearised(value) for value in _listed(values, "values")]
    count = len(given)
    if not count:
        raise InputError("there are no values to take the limit of")
    sizes = [mean(checked(x, "a spacing", 1e-5, 100, "fm")) for x in _listed(spacings, "spacings", count)]
    labels = [""] * count if actions is None else [str(x) for x in _listed(actions, "actions", count)]
    if (masses is None) != (target_mass is None):
        raise InputError("give both masses and target_mass, or neither")
    pions = None
    target = None
    if masses is not None:
        pions = np.array(
            [mean(checked(x, "a mass", *MASS_LIMITS, "GeV")) for x in _listed(masses, "masses", count)]
        )
        target = mean(checked(target_mass, "target_mass", *MASS_LIMITS, "GeV"))
    own_forms = None if forms is None else read_forms(forms)
    choice = FitChoice(own_forms, whole_number(leave_out, "leave_out", 0, MOST_LEFT_OUT))
    limit = extrapolated(given, Design.of(np.array(sizes), labels, pions, target), choice)
    warn(limit.messages)
    return judged(limit.value)
