"""Functions of the model on the config's grid, for the tables and the figures.

A column named after an order holds the sum up to it, and "… error" its error from the inputs. "truncation
error" belongs to the highest chiral order. A resummed model has the three chiral orders beside it.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate, pairwise

import gvar
import numpy as np

from hvpapp.analysis.configs.loading import Config
from hvpapp.analysis.theory.model_function import ModelFunction
from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError, NothingCovered
from hvpapp.observables.chiral.four_pion_channels import channel_share
from hvpapp.observables.common.channels import CHARGE_CHANNELS
from hvpapp.observables.common.constants import MUON_PAIRS
from hvpapp.observables.kernels import approximants
from hvpapp.observables.kernels.formula import from_threshold
from hvpapp.observables.public.model import Model
from hvpapp.observables.resummed.source import RESUMMED
from hvpapp.observables.theory import integrated
from hvpapp.observables.theory.orders import Order
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.bands import band_of
from hvpapp.observables.uncertainty.linearised import Linearised
from hvpapp.observables.uncertainty.truncation import judge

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
        curves |= function.columns(theory, x, order, order)
    curves |= more or {}
    if theory.traits.chiral_order not in curves:
        return curves
    return curves | {TRUNCATION: np.abs(function.band(theory, x, theory.traits.chiral_order).error)}


def pi_hat(config: Config) -> Curves:
    q2 = np.linspace(0, config.settings.grid.q2_max, config.settings.grid.points)
    delta_alpha = ModelFunction("delta_alpha").columns(config.theory, -q2, "Delta alpha")
    return {Q2: q2} | by_order(config.theory, ModelFunction("pi_hat"), -q2, delta_alpha)


def r_ratio(config: Config) -> Curves:
    energy = energies(config)
    of_channels = dict[str, Array]()
    channels = ("2pi", "4pi") if config.theory.traits.has_form_factor else ()
    for channel in channels:
        of_channels |= ModelFunction("r_ratio", channel).columns(config.theory, energy**2, f"R {channel}")
    curves = by_order(config.theory, ModelFunction("r_ratio"), energy**2, of_channels)
    truncation = {TRUNCATION: curves.pop(TRUNCATION)} if TRUNCATION in curves else {}
    for channel, heading in (("all", config.theory.order), *((x, f"R {x}") for x in channels)):
        for part in ("", " error"):
            curves[f"sigma {channel} [nb]{part}"] = curves[heading + part] * MUON_PAIRS / energy**2
    return {SQRT_S: energy} | curves | truncation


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


def _cutoffs(config: Config) -> Array:
    """Return evenly spread energies, and as many again that follow the threshold and the peaks."""
    grid = energies(config)
    count = 20 if config.theory.traits.is_series else 50
    return np.union1d(np.geomspace(grid[0], grid[-1], count), grid[:: 1 + grid.size // count])


def _steps(theory: Theory, order: str, cutoffs: Array) -> list[Linearised]:
    """Return a_μ from each cutoff to the next, so that no energy is integrated twice."""
    steps = []
    for lowest, highest in pairwise([0.0, *cutoffs.tolist()]):
        try:
            steps.append(integrated.a_mu(theory, order, sqrt_s_min=lowest, sqrt_s_max=highest))
        except NothingCovered:
            steps.append(Linearised({}))
    return steps


def a_mu_cutoff(config: Config) -> Curves:
    theory = config.theory
    cutoffs = _cutoffs(config)
    curves = {"sqrt_s_max [GeV]": cutoffs}
    steps = {order: _steps(theory, order, cutoffs) for order in orders_of(theory)}
    for order, of_order in steps.items():
        curves |= with_error(order, np.cumsum([step.gvar_and_budget()[0] for step in of_order]))
    if theory.traits.chiral_order not in steps:
        return curves
    three_loops = list(accumulate(steps.get("N3LO") or _steps(theory, "N3LO", cutoffs), Linearised.plus))
    terms = np.transpose([value.series for value in three_loops])
    beyond = np.logical_or.accumulate([judge(value).status == "beyond" for value in three_loops])
    return curves | {
        TRUNCATION: np.abs(band_of(terms, theory.traits.chiral_order).error),
        "series fails": beyond.astype(int),
    }


def window_integrands(config: Config) -> Curves:
    model = config.model
    x0 = times(config)
    g = ModelFunction("correlator")
    values = g.columns(config.theory, x0, "G")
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
