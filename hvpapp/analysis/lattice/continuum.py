"""The continuum limit of each flavour, and their sum with the contributions from elsewhere."""

from collections.abc import Mapping
from functools import reduce
from typing import Any, NamedTuple

import gvar

from hvpapp.analysis.configs.loading import Config
from hvpapp.analysis.configs.result_keys import LATTICE_ANOMALY
from hvpapp.analysis.lattice.kernels import WHOLE, Kernels, Observable
from hvpapp.analysis.lattice.limit import CONTRIBUTIONS, ContinuumLimit, budget_by_source, continuum_limit
from hvpapp.analysis.lattice.slips import doubts_about_contributions
from hvpapp.analysis.lattice.windows import CorrelatorAnalysis
from hvpapp.base.errors import InputError, in_any_case, located
from hvpapp.base.messages import Kind, Message, doubt, warn
from hvpapp.base.wording import in_words
from hvpapp.config.continuum_schema import ContinuumKeys
from hvpapp.config.quantities import Quantity
from hvpapp.observables.lattice.flavours import (
    FLAVOURS,
    ISOSPIN_BREAKING,
    check_counted_once,
    lacking_flavours,
)
from hvpapp.observables.uncertainty.linearised import Linearised
from hvpapp.observables.uncertainty.result import Result, judged, known_error, linearised, noted

_OF_THE_CORRECTIONS: tuple[Kind, ...] = ("model", "model_method", "series_method", "two_pions", "radiation")
_RESTS_ON_A_MODEL = Message(
    "its corrections, and any tail by the method model, rest on a model of two pions", "model"
)


class FlavourSum(NamedTuple):
    """One window of the lattice: the limits of its flavours, and the contributions that have an entry."""

    result: Result
    limits: Mapping[str, ContinuumLimit]
    contributions: Mapping[str, Result]
    lacking_flavours: list[str]
    # Those flavours, and all else that a complete sum would have.
    lacks: list[str]

    @property
    def parts(self) -> dict[str, Result]:
        return {flavour: limit.result for flavour, limit in self.limits.items()} | dict(self.contributions)

    def budget(self) -> dict[str, float]:
        """Return the error from each source."""
        sources = {kind: row for limit in self.limits.values() for kind, row in limit.sources.items()}
        return budget_by_source(self.result, sources)

    def summary(self) -> dict[str, Any]:
        summaries = {flavour: limit.summary() for flavour, limit in self.limits.items()}
        if len(self.parts) == 1:
            return next(iter(summaries.values())) | {"lacks": self.lacks}
        return {
            "budget": self.budget(),
            "budget_by_flavour": {name: known_error(part) for name, part in self.parts.items()},
            "ensembles": [name for limit in self.limits.values() for name in limit.corrected],
            "flavours": summaries,
            "lacks": self.lacks,
        }


def _contribution(name: str, given: Mapping[str, Quantity], kernels: Kernels) -> dict[str, Linearised]:
    """Give all entries of one contribution the same unit gvar, unless the user brought gvars."""
    unit = gvar.gvar(0.0, 1.0)
    values = {}
    for typed, quantity in given.items():
        window = in_any_case(typed, "window", list(dict.fromkeys([*kernels.windows, *kernels.possible])))
        if window in values:
            raise InputError(f"the window {window} is given twice; keep one")
        if window not in kernels.names:
            continue
        if (needed := kernels.summed(window).unit) != quantity.unit:
            raise InputError(
                f"{window} needs {f'its unit, as in 0.002(1) {needed}' if needed else 'no unit'}"
            )
        value = Linearised({name: quantity.mean}, unit=needed)
        if quantity.gvar is not None:
            value = value.with_slope(CONTRIBUTIONS, quantity.gvar, 1.0)
        elif quantity.sdev:
            value = value.with_slope(CONTRIBUTIONS, unit, quantity.sdev)
        values[window] = value
    return values


def _as_part(limit: ContinuumLimit, flavour: str) -> Linearised:
    """Make one term of a limit, without what is true of its corrections but not of a sum."""
    value = linearised(limit.result).as_term(flavour)
    messages = [x if x.kind not in _OF_THE_CORRECTIONS else _RESTS_ON_A_MODEL for x in value.messages]
    return value._replace(messages=tuple(dict.fromkeys(messages)))


class Continuum:
    """All limits and sums of a config, each computed once. `obstacle` says why there can be none, if so."""

    def __init__(self, config: Config, correlators: Mapping[str, CorrelatorAnalysis], obstacle: str) -> None:
        settings = config.settings
        self.kernels = Kernels(config)
        self.observables = self.kernels.names
        by_flavour = {own: {k: x for k, x in correlators.items() if x.flavour == own} for own in FLAVOURS}
        self.flavours = {flavour: own for flavour, own in by_flavour.items() if own}
        self._config = config
        self._keys = settings.continuum or ContinuumKeys()
        self._obstacle = obstacle
        self._limits: dict[tuple[str, Observable], ContinuumLimit] = {}
        self._sums: dict[Observable, FlavourSum] = {}
        self.contributions = {}
        for name, by_window in settings.contributions.items():
            with located(config.origin.locate(["contributions", name])):
                self.contributions[name] = _contribution(name, by_window, self.kernels)
        for name, message in doubts_about_contributions(config).items():
            self.contributions[name] = {key: x.noted(message) for key, x in self.contributions[name].items()}
        if self.is_complete and LATTICE_ANOMALY.part in self.observables:
            raise InputError(
                config.origin.locate(["windows"]) + "anomaly names the muon's whole one; rename yours"
            )
        self._doubts = []
        if isinstance(self._keys.forms, dict) and not obstacle:
            unused = [doubt(f"no correlator is {x}") for x in self._keys.forms if x not in self.flavours]
            warn(unused, config.origin.locate(["continuum", "forms"]))
            self._doubts = [message.about("forms") for message in unused]

    @property
    def has_parts(self) -> bool:
        """Whether a sum is more than the limit of one flavour."""
        return len(self.flavours) > 1 or bool(self.contributions)

    @property
    def is_complete(self) -> bool:
        """Whether the whole a_μ has all flavours, and isospin breaking."""
        return not self.lacking_flavours(WHOLE) and ISOSPIN_BREAKING not in self.lacks(WHOLE)

    @property
    def limits(self) -> dict[tuple[str, str], ContinuumLimit]:
        """Those that have been asked for and exist, by flavour and the name of the window."""
        keys = [(flavour, window) for flavour in self.flavours for window in self.observables]
        return {key: self._limits[key] for key in keys if key in self._limits}

    @property
    def sums(self) -> dict[str, FlavourSum]:
        """Those that have been asked for and exist, by the name of the window."""
        return {window: self._sums[window] for window in self.observables if window in self._sums}

    def limit(self, flavour: str, window: Observable) -> ContinuumLimit:
        if self._obstacle:
            raise InputError(self._obstacle)
        if (flavour, window) not in self._limits:
            with located(f"{flavour}: " if self.has_parts else ""):
                choice = self._keys.choice_for(flavour)
                limit = continuum_limit(self.flavours[flavour], window, choice, self._config.theory.mass)
            if isinstance(window, str):
                path = ["continuum", flavour, window] if self.has_parts else ["continuum", window]
                warn(limit.limit.messages, self._config.origin.locate(path))
            self._limits[flavour, window] = limit._replace(result=noted(limit.result, *self._doubts))
        return self._limits[flavour, window]

    def _contributions_to(self, window: Observable) -> dict[str, Linearised]:
        return {
            name: x[window]
            for name, x in self.contributions.items()
            if isinstance(window, str) and window in x
        }

    def lacking_flavours(self, window: Observable) -> list[str]:
        declared = [*self.flavours, *self.contributions]
        without_entry = [name for name in self.contributions if name not in self._contributions_to(window)]
        return [*lacking_flavours(declared), *(name for name in without_entry if name in FLAVOURS)]

    def lacks(self, window: Observable) -> list[str]:
        others = [
            name
            for name in (*self.contributions, ISOSPIN_BREAKING)
            if name not in self._contributions_to(window)
        ]
        return list(dict.fromkeys([*self.lacking_flavours(window), *others]))

    def sum(self, window: Observable) -> FlavourSum:
        if window not in self._sums:
            self._sums[window] = self._new_sum(window)
        return self._sums[window]

    def _new_sum(self, window: Observable) -> FlavourSum:
        if self._obstacle:
            raise InputError(self._obstacle)
        check_counted_once(list(self.flavours), list(self.contributions))
        limits = {flavour: self.limit(flavour, window) for flavour in self.flavours}
        added = self._contributions_to(window)
        lacks = self.lacks(window)
        if self.has_parts:
            own = [_as_part(limit, flavour) for flavour, limit in limits.items()]
            total = reduce(Linearised.plus, [*own, *added.values()])
            result = judged(total.noted(Message(f"this sum lacks {in_words(lacks)}")) if lacks else total)
        else:
            (result,) = (limit.result for limit in limits.values())
        contributions = {name: judged(value) for name, value in added.items()}
        return FlavourSum(result, limits, contributions, self.lacking_flavours(window), lacks)
