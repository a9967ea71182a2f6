"""Which of the theory's results a reader sees first. The files, and `--all`, hold the others too."""

from typing import NamedTuple

from hvpapp.analysis.configs.loading import Config
from hvpapp.analysis.configs.result_keys import ResultKey, Results
from hvpapp.analysis.tables.compilation import is_compilation
from hvpapp.config.resolving import bundled_settings
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.result import Result, is_reliable, linearised

# The kinds of result that the theory gives, and the section of the config that asks for each.
_SECTIONS = {
    "moment": "moments",
    "a_mu": "a_mu",
    "window": "windows",
    "delta_alpha": "delta_alpha",
    "charge_radius": "",
}


class Selection(NamedTuple):
    """The results of a run, sorted by how a reader sees them.

    `resummed` stands in where the series fails. `folded` is left out, and so are `unasked` and `closed`:
    default entries whose range lies below threshold.
    """

    shown: Results
    resummed: Results
    folded: Results
    unasked: Results
    closed: Results


def is_worth_quoting(result: Result, theory: Theory) -> bool:
    if result.status == "contact":
        # Estimates are not worth it; matched terms are, and so are the loops without any.
        return "Pi1" in theory.inputs or theory.chiral.lacks_contact_terms
    return is_reliable(result)


def _is_asked_for(key: ResultKey, config: Config) -> bool:
    """Beside ensembles, windows and lattice observables are for those, and defaults for nothing."""
    settings = config.settings
    section = _SECTIONS[key.kind]
    if not settings.ensembles or config.theory.traits.is_whole:
        return True
    if section in ("", "windows") or key.name.lower() in map(str.lower, settings.lattice_observables):
        return False
    return bool(getattr(settings, section) != getattr(bundled_settings("physical")[0], section))


def _is_closed_default(key: ResultKey, result: Result, config: Config) -> bool:
    if key.kind != "a_mu" or not linearised(result).closed:
        return False
    return config.settings.a_mu[key.label] == bundled_settings("physical")[0].a_mu.get(key.label)


def select(config: Config, results: Results, resummed: Results, *, everything: bool = False) -> Selection:
    own = {key: result for key, result in results.items() if key.kind in _SECTIONS}
    if everything:
        return Selection(own, resummed, {}, {}, {})
    unasked = {key: result for key, result in own.items() if not _is_asked_for(key, config)}
    wanted = {key: result for key, result in own.items() if key not in unasked}
    closed = {key: result for key, result in wanted.items() if _is_closed_default(key, result, config)}
    asked = {key: result for key, result in wanted.items() if key not in closed}
    replaced = {key: result for key, result in resummed.items() if key in asked}
    shown = {key: result for key, result in asked.items() if is_worth_quoting(result, config.theory)}
    if not replaced and all(result.status == "zero" for result in shown.values()):
        shown = asked
    folded = {key: result for key, result in asked.items() if key not in shown and key not in replaced}
    return Selection(shown, replaced, folded, unasked, closed)


def folded_tables(config: Config, *, everything: bool = False) -> set[str]:
    """Return the tables whose own rows are left out, since a compilation shows them by channel."""
    if everything or not is_compilation(config):
        return set()
    return set(config.tables_of_pieces)
