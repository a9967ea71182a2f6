"""The fits in the spacing from which a continuum limit is averaged, on plain arrays."""

import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.base.messages import Message, doubt
from hvpapp.base.wording import counted, in_words
from hvpapp.observables.lattice.forms import TERMS, FitChoice, Terms
from hvpapp.observables.uncertainty.whitening import Errors, SingularCovariance, Whitening

# The default forms are to test each other. The user's own need only a line through two points.
_FEWEST_SPACINGS = 3
_FEWEST_FOR_OWN_FORMS = 2
# A term in the mass is tried if some mass is further than this from the target.
_OFF_TARGET = 0.03
# A combination of parameters is not determined if the data see it this much less than the best one.
_DEGENERATE = 1e-9
# A spacing above this share of the last that counted is at the same β.
_SAME_COUPLING = 0.95


class Design(NamedTuple):
    """Where the ensembles of a continuum limit lie.

    For each ensemble its spacing in fm, its action, and M² − M²_target in GeV² if that is to be tried.
    """

    spacings: Array
    actions: Sequence[str]
    mass_shifts: Array | None = None

    @classmethod
    def of(
        cls, spacings: Array, actions: Sequence[str], masses: Array | None, target: float | None
    ) -> "Design":
        if masses is None or target is None or np.abs(masses / target - 1).max() <= _OFF_TARGET:
            return cls(spacings, actions)
        return cls(spacings, actions, masses**2 - target**2)

    @property
    def spacings_by_action(self) -> dict[str, Array]:
        """The distinct ones, from the finest on."""
        return {x: _distinct(self.spacings[np.array(self.actions) == x]) for x in dict.fromkeys(self.actions)}

    def as_counted(self) -> "Design":
        """Give ensembles at one β the same spacing. A fit that had to tell them apart is nearly singular."""
        spacings = self.spacings.copy()
        for action, distinct in self.spacings_by_action.items():
            is_own = np.array(self.actions) == action
            last = math.inf
            for spacing in distinct[::-1].tolist():
                last = last if spacing > _SAME_COUPLING * last else spacing
                spacings[is_own & (self.spacings <= spacing * (1 + 1e-6))] = last
        return self._replace(spacings=spacings)

    def kept(self, left_out: int) -> Array:
        """Mark the ensembles that remain without so many of each action's coarsest spacings."""
        kept = np.zeros(self.spacings.size, bool)
        for action, spacings in self.spacings_by_action.items():
            kept |= (np.array(self.actions) == action) & (
                self.spacings <= spacings[-1 - left_out] * (1 + 1e-6)
            )
        return kept


class Form(NamedTuple):
    """c₀, plus each term with a coefficient for each action, and perhaps c (M² − M²_target)."""

    terms: Terms
    left_out: int
    has_mass: bool

    def columns(self, design: Design, actions: Sequence[str]) -> Array:
        """Return the functions that multiply the parameters, as [ensemble, parameter]."""
        columns = [np.ones(design.spacings.size)]
        for action, term in product(actions, self.terms):
            columns.append((np.array(design.actions) == action) * TERMS[term].at(design.spacings))
        if self.has_mass:
            columns.append(
                np.zeros(design.spacings.size) if design.mass_shifts is None else design.mass_shifts
            )
        return np.transpose(columns)

    def __str__(self) -> str:
        terms = [TERMS[term].text for term in self.terms]
        if self.has_mass:
            terms.append("M²")
        text = " + ".join(terms)
        if self.left_out:
            text += f", without {self.left_out} coarsest"
        return text


class ContinuumFit(NamedTuple):
    """One form, fitted to the ensembles that it keeps.

    `slopes` are those of c₀ by the value of each ensemble. `penalty` is −log of its weight.
    """

    form: Form
    parameters: Array
    error: float
    slopes: Array
    chi2: float
    dof: int
    penalty: float
    weight: float = math.nan

    @property
    def value(self) -> float:
        return float(self.parameters[0])

    @property
    def Q(self) -> float | None:
        return float(chdtrc(self.dof, self.chi2)) if self.dof else None


def _distinct(spacings: Array) -> Array:
    rising = np.sort(spacings)
    return np.asarray(rising[np.append(True, np.diff(rising) > 1e-6 * rising[1:])])


def _check_spacings(design: Design, choice: FitChoice) -> None:
    fewest = _FEWEST_SPACINGS if choice.own_forms is None else _FEWEST_FOR_OWN_FORMS
    for action, spacings in design.spacings_by_action.items():
        if spacings.size < fewest:
            owner = f"the action {action!r} has" if action else "the ensembles have"
            text = f"{owner} {counted(spacings.size, 'spacing')}, and a continuum limit needs {fewest}"
            if choice.own_forms is None:
                text += " to test the form of its fits, or 2 with `forms` of your own"
            raise InputError(text)


def _forms(design: Design, choice: FitChoice) -> Iterator[Form]:
    masses = (False,) if design.mass_shifts is None else (False, True)
    most_left_out = min(choice.leave_out, *(x.size - 1 for x in design.spacings_by_action.values()))
    for has_mass, terms, left_out in product(masses, choice.forms, range(most_left_out + 1)):
        yield Form(terms, left_out, has_mass)


def _is_determined(form: Form, design: Design) -> bool:
    columns = form.columns(design, list(dict.fromkeys(design.actions)))[design.kept(form.left_out)]
    norms = np.linalg.norm(columns, axis=0)
    if columns.shape[0] < columns.shape[1] or not norms.all():
        return False
    sizes = np.linalg.svd(columns / norms, compute_uv=False)
    return bool(sizes[-1] >= _DEGENERATE * sizes[0])


def _determined_forms(design: Design, choice: FitChoice) -> list[Form]:
    return [form for form in _forms(design, choice) if _is_determined(form, design)]


def _never_tried(choice: FitChoice, forms: Sequence[Form]) -> list[Terms]:
    return [terms for terms in choice.own_forms or () if all(form.terms != terms for form in forms)]


def _check_own_forms(design: Design, choice: FitChoice) -> None:
    if never_tried := _never_tried(choice, _determined_forms(design, choice)):
        terms = never_tried[0]
        counts = in_words([str(x.size) for x in design.spacings_by_action.values()])
        raise InputError(
            f"the form {' + '.join(terms)} has {1 + len(terms) * len(design.spacings_by_action)} parameters, "
            f"which is more than any fit to {counts} spacings can fix; remove it, or one of its terms"
        )


def doubts_about_spacings(design: Design, choice: FitChoice) -> list[Message]:
    """Say what it costs that near spacings count as one."""
    merged = design.as_counted()
    cause = f"spacings within {100 * (1 - _SAME_COUPLING):.0f} % count as one"
    doubts = []
    for action, spacings in merged.spacings_by_action.items():
        if spacings.size < min(_FEWEST_SPACINGS, design.spacings_by_action[action].size):
            owner = f"the action {action!r} has" if action else "there are"
            doubts.append(f"{cause}, so {owner} only {spacings.size}, and little tests the form of the limit")
    if forms := _determined_forms(merged, choice):
        doubts += [
            f"{cause}, so the form {' + '.join(x)} is never tried" for x in _never_tried(choice, forms)
        ]
    return list(map(doubt, doubts))


def _fit(form: Form, design: Design, kept: Array, values: Array, covariance: Array) -> ContinuumFit:
    """Fit one form to the ensembles that are kept, by generalised least squares."""
    columns = form.columns(design, list(dict.fromkeys(design.actions)))[kept]
    points, count = columns.shape
    norms = np.linalg.norm(columns, axis=0)
    whitening = Whitening([Errors.unshared(covariance[np.ix_(kept, kept)])])
    by_residual = np.linalg.pinv(whitening(columns / norms)) / norms[:, None]
    by_value = by_residual @ whitening(np.eye(points))
    parameters = by_value @ values[kept]
    slopes = np.zeros(values.size)
    slopes[kept] = by_value[0]
    chi2 = whitening.chi2(columns @ parameters - values[kept]) if points > count else 0.0
    penalty = chi2 / 2 + count + values.size - points
    return ContinuumFit(
        form, parameters, float(np.linalg.norm(by_residual[0])), slopes, chi2, points - count, penalty
    )


def weighted_fits(design: Design, choice: FitChoice, values: Array, covariance: Array) -> list[ContinuumFit]:
    _check_spacings(design, choice)
    _check_own_forms(design, choice)
    merged = design.as_counted()
    if not _determined_forms(merged, choice):
        merged = design
    try:
        fits = [
            _fit(form, design, np.flatnonzero(merged.kept(form.left_out)), values, covariance)
            for form in _determined_forms(merged, choice)
        ]
    except SingularCovariance:
        raise InputError(
            "the values have no errors of their own: their covariance is singular, so they cannot be fitted"
        ) from None
    best = min(fit.penalty for fit in fits)
    weights = [math.exp(best - fit.penalty) for fit in fits]
    return [fit._replace(weight=weight / sum(weights)) for fit, weight in zip(fits, weights, strict=True)]
