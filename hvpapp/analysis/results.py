"""The numbers that a config asks for."""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING

from hvpapp.base.errors import InputError, noting
from hvpapp.config.inputs import arguments, number
from hvpapp.config.loading import Config
from hvpapp.config.yaml_reader import KeyPath
from hvpapp.observables.uncertainty.result import Result

if TYPE_CHECKING:
    from hvpapp.analysis.ensembles import EnsembleAnalysis

# The name of a result, the key that asks for it, and how to compute it.
Request = tuple[str, KeyPath, Callable[[], Result]]

A_MU_UNIT = 1e-10


def _requests(config: Config) -> Iterator[Request]:
    settings, model = config.settings, config.model
    for n in range(1, settings.moments + 1):
        yield f"Pi{n}", ("moments",), partial(model.moment, n)
    for name, cut in settings.a_mu.items():
        yield f"a_mu.{name}", ("a_mu", name), partial(model.a_mu, **arguments(cut))
    for name in settings.windows:
        yield f"window.{name}", ("windows", name), partial(model.window, name)
    for name, q2 in settings.delta_alpha.items():
        yield f"delta_alpha.{name}", ("delta_alpha", name), partial(model.running_coupling, number(q2))
    yield "charge_radius2", (), model.charge_radius


def lattices_of(config: Config) -> dict[str, "EnsembleAnalysis"]:
    if not config.settings.ensembles:
        return {}
    # Only now, since a box brings much of SciPy with it.
    from hvpapp.analysis.ensembles import lattices

    return lattices(config)


def _ensemble_requests(
    name: str, lattice: "EnsembleAnalysis", results: Mapping[str, Result]
) -> Iterator[Request]:
    def earlier(key: str) -> Result:
        if (result := results.get(f"ensemble.{name}.{key}")) is None:
            raise InputError("without its corrections, there are no corrected windows")
        return result

    for key, compute in lattice.requests(earlier):
        yield f"ensemble.{name}.{key}", ("ensembles", name), compute


def compute_results(
    config: Config, failures: dict[str, str], lattices: Mapping[str, "EnsembleAnalysis"] | None = None
) -> dict[str, Result]:
    """Those that cannot be computed go into `failures`, with their cause."""
    results: dict[str, Result] = {}
    lattices = lattices_of(config) if lattices is None else lattices
    of_ensembles = (_ensemble_requests(name, lattice, results) for name, lattice in lattices.items())
    for name, path, compute in chain(_requests(config), *of_ensembles):
        with noting(failures, name, config.origin.locate(path)):
            results[name] = compute()
    return results


def ensemble_parts(name: str) -> list[str]:
    """The ensemble, the part and the window of ensemble.NAME.PART.WINDOW."""
    return re.split(r"\.(volume|mass|measured|corrected)\.", name.removeprefix("ensemble."), maxsplit=1)


def is_a_mu(name: str) -> bool:
    return name.startswith(("a_mu.", "window.", "ensemble."))


def scale_of(name: str) -> float:
    """The unit in which people read this result."""
    return A_MU_UNIT if is_a_mu(name) else 1.0
