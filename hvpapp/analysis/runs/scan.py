"""The results as a function of one key of the config."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from hvpapp.analysis.configs.loading import Config
from hvpapp.analysis.configs.result_keys import ResultKey, Results, by_name
from hvpapp.analysis.runs.results import compute_results, lattice_of
from hvpapp.base.errors import InputError, brief, noting, suggestion
from hvpapp.base.wording import with_unit
from hvpapp.config.overrides import key_path, override
from hvpapp.config.quantities import Quantity
from hvpapp.config.schema import as_tree, value_at
from hvpapp.config.yaml_reader import KeyPath, Origin
from hvpapp.observables.uncertainty.result import Result

_ORIGIN = Origin("scan")
# A result is `None` at a point where it cannot be computed.
ResultsAlongScan = dict[ResultKey, list[Result | None]]


@dataclass(frozen=True)
class Scan:
    base: Config
    key: str
    path: KeyPath
    unit: str
    values: list[float]
    points: list[Results] = field(default_factory=list)
    failures: dict[str, str] = field(default_factory=dict)

    @property
    def label(self) -> str:
        return with_unit(self.key, self.unit)

    def series(self, only: Sequence[str]) -> ResultsAlongScan:
        """Follow the results that are named, or else those that move."""
        keys = dict.fromkeys(key for point in self.points for key in point)
        every = {key: [point.get(key) for point in self.points] for key in keys}
        if only:
            names = [key.name for key in every]
            chosen = [match for name in only for match in _matching(name, names)]
            return {key: results for key, results in every.items() if key.name in chosen}
        return {key: results for key, results in every.items() if _moves(results)}


def _matching(name: str, known: Sequence[str]) -> list[str]:
    """Return the name itself if it is known, and else those that differ from it only in case."""
    if name in known:
        return [name]
    return [other for other in known if other.lower() == name.lower()]


def _moves(series: list[Result | None]) -> bool:
    results = [result for result in series if result is not None]
    return bool(np.ptp([x.value for x in results]) > 2 * max(x.numerical_error for x in results))


def _as_quantity(value: object) -> Quantity | None:
    if isinstance(value, float):
        return Quantity(value)
    if isinstance(value, Quantity):
        return value
    return None


def _paths(base: Config, key: str) -> list[KeyPath]:
    """Return the places that a key stands for.

    L or T alone is that of every ensemble, or of a new one named "box".
    """
    if (side := key.strip().upper()) in ("L", "T"):
        return [("ensembles", name, side) for name in base.settings.ensembles or ["box"]]
    return [key_path(as_tree(base.settings.spelt_out), key)]


def scan(
    base: Config,
    key: str,
    typed: Sequence[str],
    steps: int | None,
    only: Sequence[str],
    advance: Callable[[], None],
) -> Scan:
    """Compute the results at each value that is typed, or with `steps` at so many between the two."""
    paths = _paths(base, key)
    settings = [override(base.settings, [(paths[0], text)], _ORIGIN)[0].spelt_out for text in typed]
    if "." in key:
        path = key_path(as_tree(settings[0]), ".".join(paths[0]))
    else:
        path = paths[0]
    given = [x for each in settings if (x := _as_quantity(value_at(each, path))) and math.isfinite(x.mean)]
    if len(given) < len(typed):
        raise InputError(
            f"cannot scan {key}; choose a numeric input or cutoff, such as pion.mass, and finite values"
        )
    start = given[0]
    values = [x.mean for x in given]
    if len(set(values)) < len(values) or any(x.unit != start.unit for x in given):
        raise InputError("the values must be different, and all or none in lattice units")
    if steps:
        values = np.linspace(values[0], values[1], steps).tolist()

    # The input keeps its error along the scan, unless the first value brings one.
    before = _as_quantity(value_at(base.settings.spelt_out, path))
    sdev = start.sdev
    if not sdev and before and before.unit == start.unit and len(paths) == 1:
        sdev = before.sdev
    own_errors = {x.mean: x.sdev for x in given if x.sdev and not steps}
    is_side = "." not in key and path[0] == "ensembles"
    label = path[-1] if is_side else ".".join(path)
    done = Scan(base, label, path, start.unit, values)
    for value in done.values:
        failures: dict[str, str] = {}
        results: Results = {}
        with noting(failures, "all"):
            quantity = replace(start, mean=value, sdev=own_errors.get(value, sdev))
            point = base.changed([(each, quantity) for each in paths], _ORIGIN)
            results = compute_results(point, failures, lattice_of(point))
        if results:
            _check_names(only, [*by_name(results), *failures])
        done.points.append(results)
        place = f"at {done.label} = {value:g}: "
        for name, cause in failures.items():
            done.failures[place + name] = place + cause.removeprefix(_ORIGIN.locate([]))
        advance()
    return done


def _check_names(only: Sequence[str], known: Sequence[str]) -> None:
    for name in only:
        if not _matching(name, known):
            raise InputError(f"--only: there is no result {brief(name)}; {suggestion(name, known)}")
