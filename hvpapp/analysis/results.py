"""Compute the numbers that a config asks for."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

from hvpapp.base.errors import located
from hvpapp.config.inputs import arguments, number
from hvpapp.config.loading import Config
from hvpapp.observables.uncertainty.result import Result
from hvpapp.output.csv_text import Columns, from_rows


def _requests(config: Config) -> Iterator[tuple[str, tuple[str, ...], Callable[[], Result]]]:
    """The name of each result, the key that asks for it, and how to compute it."""
    settings, model = config.settings, config.model
    for n in range(1, (settings.moments or 0) + 1):
        yield f"Pi{n}", ("moments",), partial(model.moment, n)
    for name, cut in (settings.a_mu or {}).items():
        yield f"a_mu.{name}", ("a_mu", name), partial(model.a_mu, **arguments(cut))
    for name, edges in (settings.windows or {}).items():
        yield f"window.{name}", ("windows", name), partial(model.window, **arguments(edges))
    for name, q2 in (settings.delta_alpha or {}).items():
        yield f"delta_alpha.{name}", ("delta_alpha", name), partial(model.running_coupling, number(q2))
    yield "charge_radius2", (), model.charge_radius


def compute_results(config: Config) -> dict[str, Result]:
    results = {}
    for name, path, compute in _requests(config):
        with located(config.origin.locate(path)):
            results[name] = compute()
    return results


def is_a_mu(name: str) -> bool:
    return name.startswith(("a_mu.", "window."))


def result_row(name: str, result: Result) -> dict[str, Any]:
    return {
        "name": name,
        "unit": result.unit,
        "value": result.value,
        "error": result.error,
        "truncation_error": result.truncation_error,
        "numerical_error": result.numerical_error,
        **result.orders,
        "status": result.status,
    }


def budget_table(results: Mapping[str, Result]) -> Columns:
    return from_rows(
        [
            {"name": name, "value": r.value, **r.budget, "truncation": r.truncation_error}
            for name, r in results.items()
        ]
    )
