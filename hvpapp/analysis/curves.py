"""Functions of the model on the config's grid, for the tables and the figures.

A column named after an order holds the sum up to that order, and "… error" its error from the inputs.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import gvar
import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.config.loading import Config
from hvpapp.config.schema import Grid
from hvpapp.observables.chiral.amplitude import ORDERS
from hvpapp.observables.model import Model
from hvpapp.observables.uncertainty.numbers import mean

Curves = dict[str, Array]
SQRT_S, Q2, X0 = "sqrt_s [GeV]", "Q2 [GeV^2]", "x0 [fm]"


def orders_of(model: Model) -> tuple[str, ...]:
    return ORDERS[: ORDERS.index(model.order) + 1]


def pion_mass(model: Model) -> float:
    return mean(model.inputs["mass"])


def grid_of(config: Config) -> tuple[int, float, float, float]:
    """The number of points, and the largest √s, Q² and x₀."""
    grid = config.settings.grid
    assert isinstance(grid, Grid) and grid.points and grid.sqrt_s_max and grid.q2_max and grid.x0_max
    return grid.points, grid.sqrt_s_max.mean, grid.q2_max.mean, grid.x0_max.mean


def energies(config: Config, pions: int = 2) -> Array:
    """From a threshold up, denser near it. A heavy pion stretches the range."""
    points, highest, _, _ = grid_of(config)
    threshold = pions * pion_mass(config.model)
    return threshold + (max(highest, 1.2 * threshold) - threshold) * np.linspace(0, 1, points) ** 1.5


def with_error(name: str, gvars: Array) -> Curves:
    return {name: gvar.mean(gvars), f"{name} error": gvar.sdev(gvars)}


def by_order(model: Model, function: Callable[..., Any], x: Array) -> Curves:
    curves: Curves = {}
    for order in orders_of(model):
        curves |= with_error(order, function(x, order, errors=True))
    return curves


def form_factor_squared(model: Model, q2: Array, order: str | None = None, *, errors: bool = False) -> Any:
    """|F_V|², expanded in ξ as it is in R."""
    count = ORDERS.index(order or model.order)
    one_loop, two_loop = (model.form_factor(q2 + 0j, ORDERS[min(n, count)], errors=errors) for n in (1, 2))
    square_of_first = (one_loop.real - 1) ** 2 + one_loop.imag**2
    return 2 * two_loop.real - 1 + square_of_first * (count == 2)


def pi_hat(config: Config) -> Curves:
    points, _, highest, _ = grid_of(config)
    q2 = np.linspace(0, highest, points)
    delta_alpha = with_error("Delta alpha", config.model.delta_alpha(-q2, errors=True))
    return {Q2: q2} | by_order(config.model, config.model.pi_hat, -q2) | delta_alpha


def r_ratio(config: Config) -> Curves:
    model, energy = config.model, energies(config)
    curves = {SQRT_S: energy} | by_order(model, model.r_ratio, energy**2)
    for channel in ("2pi", "4pi"):
        curves |= with_error(f"R {channel}", model.r_ratio(energy**2, errors=True, channel=channel))
    for channel in ("all", "2pi", "4pi"):
        curves |= with_error(
            f"sigma {channel} [nb]", model.cross_section(energy**2, errors=True, channel=channel)
        )
    return curves


def form_factor(config: Config) -> Curves:
    points, sqrt_s_max, q2_max, _ = grid_of(config)
    model, q2 = config.model, np.linspace(-q2_max, sqrt_s_max**2, points)
    value = model.form_factor(q2 + 0j)
    squares = by_order(model, partial(form_factor_squared, model), q2)
    return {"q2 [GeV^2]": q2} | squares | {"Re F": value.real, "Im F": value.imag}


def times(config: Config) -> Array:
    points, _, _, highest = grid_of(config)
    return np.linspace(min(0.1, highest / 10), highest, points)


def correlator(config: Config) -> Curves:
    x0 = times(config)
    return {X0: x0} | by_order(config.model, config.model.correlator, x0)


TABLES: dict[str, Callable[[Config], Curves]] = {
    "pi_hat": pi_hat,
    "r_ratio": r_ratio,
    "form_factor": form_factor,
    "correlator": correlator,
}
