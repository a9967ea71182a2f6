"""The numbers that a config asks for."""

from collections.abc import Callable, Iterator
from functools import partial

from hvpapp.base.errors import noting
from hvpapp.config.inputs import arguments, number
from hvpapp.config.loading import Config
from hvpapp.config.yaml_reader import KeyPath
from hvpapp.observables.uncertainty.result import Result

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


def compute_results(config: Config, failures: dict[str, str]) -> dict[str, Result]:
    """Those that cannot be computed go into `failures`, with their cause."""
    results = {}
    for name, path, compute in _requests(config):
        with noting(failures, name, config.origin.locate(path)):
            results[name] = compute()
    return results


def is_a_mu(name: str) -> bool:
    return name.startswith(("a_mu.", "window.", "ensemble."))


def scale_of(name: str) -> float:
    """The unit in which people read this result."""
    return A_MU_UNIT if is_a_mu(name) else 1.0
