"""Functions of the model on the config's grid, for the tables and the figures.

A column named after an order holds the sum up to it, and "… error" its error from the inputs. "truncation
error" belongs to the highest chiral order. A resummed model has the three chiral orders beside it.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

import gvar
import numpy as np

from hvpapp.analysis.loading import Config
from hvpapp.analysis.model_function import ModelFunction
from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.observables.chiral.four_pion_channels import channel_share
from hvpapp.observables.common.kinematics import CHARGE_CHANNELS, Channel
from hvpapp.observables.kernels import approximants
from hvpapp.observables.kernels.formula import from_threshold
from hvpapp.observables.public.model import Model
from hvpapp.observables.resummed.source import RESUMMED
from hvpapp.observables.theory import integrated
from hvpapp.observables.theory.orders import Order
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.bands import band_of
from hvpapp.observables.uncertainty.linearised import ORDERS, Linearised
from hvpapp.observables.uncertainty.result import judged

Curves = dict[str, Array]
SQRT_S = "sqrt_s [GeV]"
Q2 = "Q2 [GeV^2]"
X0 = "x0 [fm]"
S = "q2 [GeV^2]"
MASS = "mass [GeV]"
TAYLOR_TERMS = (2, 3, 4, 6)
PADE_DEGREES = (1, 2, 3)
TRUNCATION = "truncation error"
_UNTRUNCATED = "(Re F)^2 + (Im F)^2; the columns of the chiral orders hold |F|^2 truncated at that order"


def orders_of(theory: Theory) -> tuple[str, ...]:
    """Return the chiral orders that are shown with a theory, and last its own."""
    return (*theory.traits.orders_beside, theory.order)


def energies(config: Config) -> Array:
    grid = config.settings.grid
    return config.theory.source(None).energies(grid.sqrt_s_max, grid.points)


def times(config: Config) -> Array:
    grid = config.settings.grid
    return np.linspace(min(0.1, grid.x0_max / 10), grid.x0_max, grid.points)


def with_error(name: str, gvars: Array) -> Curves:
    return {name: gvar.mean(gvars), f"{name} error": gvar.sdev(gvars)}


def by_order(theory: Theory, function: ModelFunction, x: Array, more: Curves | None = None) -> Curves:
    curves: Curves = {}
    for order in orders_of(theory):
        curves |= with_error(order, function(theory, x, order, errors=True))
    curves |= more or {}
    if theory.traits.chiral_order not in curves:
        return curves
    return curves | {TRUNCATION: np.abs(function.band(theory, x, theory.traits.chiral_order).error)}


def pi_hat(config: Config) -> Curves:
    q2 = np.linspace(0, config.settings.grid.q2_max, config.settings.grid.points)
    delta_alpha = with_error("Delta alpha", ModelFunction("delta_alpha")(config.theory, -q2, errors=True))
    return {Q2: q2} | by_order(config.theory, ModelFunction("pi_hat"), -q2, delta_alpha)


def r_ratio(config: Config) -> Curves:
    model = config.model
    energy = energies(config)
    more = dict[str, Array]()
    channels: tuple[Channel, ...] = (
        ("all", "2pi", "4pi") if config.theory.traits.has_form_factor else ("all",)
    )
    for channel in channels[1:]:
        more |= with_error(f"R {channel}", model.r_ratio(energy**2, errors=True, channel=channel))
    for channel in channels:
        more |= with_error(
            f"sigma {channel} [nb]", model.cross_section(energy**2, errors=True, channel=channel)
        )
    return {SQRT_S: energy} | by_order(config.theory, ModelFunction("r_ratio"), energy**2, more)


def form_factor(config: Config) -> Curves:
    grid = config.settings.grid
    q2 = np.linspace(-grid.q2_max, grid.sqrt_s_max**2, grid.points)
    value = config.model.form_factor(q2 + 0j, errors=False)
    more = {"Re F": value.real, "Im F": value.imag, _UNTRUNCATED: np.abs(value) ** 2}
    return {S: q2} | by_order(config.theory, ModelFunction("form_factor_squared"), q2, more)


def phase(config: Config) -> Curves:
    """Tabulate δ in radians. The resummed phase is there at any order, unless the ρ is bound."""
    theory = config.theory
    energy = energies(config)
    with suppress(InputError):
        theory = theory.changed(order=RESUMMED)
    return {SQRT_S: energy} | by_order(theory, ModelFunction("phase"), energy**2)


def correlator(config: Config) -> Curves:
    x0 = times(config)
    return {X0: x0} | by_order(config.theory, ModelFunction("correlator"), x0)


def four_pion(config: Config) -> Curves:
    """Tabulate R_4π and its channels.

    Below N3LO there are no four pions, and these are the three-loop curves all the same.
    """
    model = config.model
    grid = config.settings.grid
    energy = from_threshold(4 * config.theory.mass, grid.sqrt_s_max, grid.points)[1:]
    is_series = config.theory.traits.is_series
    order: Order = "N3LO" if is_series else model.order
    curves = {SQRT_S: energy} | with_error("R 4pi", model.r_four_pion(energy**2, order, errors=True))
    sigma = model.cross_section(energy**2, order, errors=False, channel="4pi")
    for channel in CHARGE_CHANNELS:
        share = channel_share((energy / config.theory.mass) ** 2 - 16, channel)
        curves |= {
            f"R {channel}": _figures(share * curves["R 4pi"]),
            f"sigma {channel} [nb]": _figures(share * sigma),
        }
    if not is_series:
        curves["R 4pi three loops"] = model.r_four_pion(energy**2, "N3LO", errors=False)
    return curves


def _figures(values: Array) -> Array:
    """Round to the four digits that a charge channel is good for."""
    return np.array([float(f"{x:.4g}") for x in values])


def _a_mu_cutoff_of_spectrum(config: Config) -> Curves:
    grid = energies(config)
    # Half of them follow the peaks.
    energy = np.union1d(
        np.geomspace(1.01 * grid[0], grid[-1], 40), grid[grid > 1.01 * grid[0]][:: 1 + grid.size // 60]
    )
    steps = [integrated.a_mu(config.theory, None, sqrt_s_max=energy[0])]
    for lowest, highest in pairwise(energy):
        # Nothing is added across a gap.
        steps.append(Linearised({}))
        with suppress(InputError):
            steps[-1] = integrated.a_mu(config.theory, None, sqrt_s_min=lowest, sqrt_s_max=highest)
    sums = np.cumsum([step.gvar_and_budget()[0] for step in steps])
    return {"sqrt_s_max [GeV]": energy} | with_error(config.theory.order, sums)


def a_mu_cutoff(config: Config) -> Curves:
    theory = config.theory
    if theory.traits.is_whole:
        return _a_mu_cutoff_of_spectrum(config)
    lowest, highest = energies(config)[[0, -1]]
    energy = np.linspace(lowest, highest, 100 if theory.traits.uses_rho else 41)
    curves = {"sqrt_s_max [GeV]": energy}
    results = {
        order: [judged(integrated.a_mu(theory, order, sqrt_s_max=cut)) for cut in energy]
        for order in dict.fromkeys((*orders_of(theory), ORDERS[-1]))
    }
    for order in orders_of(theory):
        curves |= with_error(order, np.array([result.gvar for result in results[order]]))
    whole = results[ORDERS[-1]]
    terms = np.array([list(result.orders.values()) for result in whole]).T
    beyond = np.logical_or.accumulate([result.status == "beyond" for result in whole])
    return curves | {
        TRUNCATION: np.abs(band_of(terms, theory.traits.chiral_order).error),
        "series fails": beyond.astype(int),
    }


def window_integrands(config: Config) -> Curves:
    model = config.model
    x0 = times(config)
    g = ModelFunction("correlator")
    values = with_error("G", g(config.theory, x0, errors=True))
    weights = {"no window": model.window_weight(x0, t_min=0)}
    weights |= {f"window.{name}": model.window_weight(x0, name) for name in config.settings.windows}
    curves = {X0: x0}
    for name, weight in gvar.mean(weights).items():
        curves |= {f"{name} [1/fm]": weight * values["G"], f"{name} error": weight * values["G error"]}
    if config.theory.traits.is_series:
        band = g.band(config.theory, x0, model.order)
        curves[TRUNCATION] = gvar.mean(weights["no window"]) * np.abs(band.error)
    return curves


def _unbound(theory: Theory, masses: Array) -> Iterator[tuple[float, Model]]:
    for mass in masses.tolist():
        with suppress(InputError):
            yield mass, Model(theory.changed(mass=mass, order=RESUMMED))


def windows_by_mass(config: Config) -> Curves:
    """Tabulate the resummed windows against the pion mass.

    This holds at any order, since the series does not reach them.
    """
    models = dict(_unbound(config.theory, np.linspace(0.13, 0.42, 20)))
    if not models:
        raise InputError("the ρ is bound at every pion mass from 130 MeV on")
    curves = {MASS: np.array(list(models))} | with_error(
        "a_mu", np.array([m.a_mu().gvar for m in models.values()])
    )
    for name in config.settings.windows:
        curves |= with_error(f"window.{name}", np.array([m.window(name).gvar for m in models.values()]))
    return curves


def approximated(config: Config) -> Curves:
    model = config.model
    grid = config.settings.grid
    q2 = np.linspace(0, grid.q2_max, grid.points)
    moments = [model.moment(n).value for n in range(1, 7)]
    return (
        {Q2: q2, "Pi hat": model.pi_hat(-q2, errors=False)}
        | {f"Taylor {n}": approximants.taylor(moments[:n], q2) for n in TAYLOR_TERMS}
        | {f"Pade {n}/{n}": approximants.pade(moments[: 2 * n], q2) for n in PADE_DEGREES}
    )
