"""From resolved settings to the model: inputs with errors become gvars, correlated as the config says."""

from typing import Any

import gvar
import numpy as np

from hvpapp.base.errors import InputError, located, suggestion
from hvpapp.config.fields import Section
from hvpapp.config.quantities import Quantity
from hvpapp.config.schema import Settings
from hvpapp.config.yaml_reader import Origin, fold
from hvpapp.observables.chiral.couplings import Parameters
from hvpapp.observables.constants import LEPTON_MASSES
from hvpapp.observables.kernels.windows import Window
from hvpapp.observables.model import Model
from hvpapp.observables.uncertainty.numbers import Number, check_positive, compatible


def number(quantity: Quantity) -> Number:
    if quantity.gvar is not None:
        return quantity.gvar
    return gvar.gvar(quantity.mean, quantity.sdev) if quantity.sdev else quantity.mean


def arguments(section: Section) -> dict[str, Any]:
    """The keys that are set, as keyword arguments of a method of the model."""
    return {
        name: number(x) if isinstance(x, Quantity) else x
        for name, x in vars(section).items()
        if x is not None
    }


def input_quantities(settings: Settings) -> dict[str, Quantity]:
    """By the names of `Parameters`."""
    assert settings.pion and settings.lecs and settings.contact
    lepton, match = settings.lepton, settings.contact.match
    named = vars(settings.pion) | vars(settings.lecs) | vars(settings.contact)
    named["lepton_mass"] = Quantity(LEPTON_MASSES[lepton], unit="GeV") if isinstance(lepton, str) else lepton
    if match:
        named |= {"Pi1": match.Pi1, "Pi2": match.Pi2, "match_mass": match.mass}
    return {name: value for name, value in named.items() if isinstance(value, Quantity)}


def build_model(settings: Settings, origin: Origin) -> Model:
    assert settings.order and settings.normalisation and settings.windows is not None
    quantities = input_quantities(settings)
    values = {name: number(quantity) for name, quantity in quantities.items()}
    if settings.correlations:
        values |= _correlated(quantities, settings.correlations, origin)
    windows = {name: Window(**arguments(edges)) for name, edges in settings.windows.items()}
    with located(origin.locate([])):
        check_positive(compatible({name: quantity.gvar for name, quantity in quantities.items()}))
        return Model(Parameters(**values), settings.order, settings.normalisation, windows)


def _correlated(
    quantities: dict[str, Quantity], given: dict[str, dict[str, float]], origin: Origin
) -> dict[str, Number]:
    eligible = {fold(name): name for name, x in quantities.items() if x.sdev and x.gvar is None}
    pairs: dict[frozenset[str], float] = {}
    for first, row in given.items():
        for second, coefficient in row.items():
            place = origin.locate(["correlations", first, second])
            for name in (first, second):
                if fold(name) not in eligible:
                    mend = suggestion(name, eligible.values())
                    raise InputError(f"{place}{name} is not an input with an error in this config; {mend}")
            pair = frozenset(eligible[fold(name)] for name in (first, second))
            if len(pair) == 1:
                raise InputError(f"{place}an input cannot be correlated with itself; remove the entry")
            if pairs.setdefault(pair, coefficient) != coefficient:
                raise InputError(f"{place}this pair is given twice with different values; keep one")
    names = [name for name in quantities if any(name in pair for pair in pairs)]
    if not names:
        return {}
    matrix = np.array([[pairs.get(frozenset((a, b)), float(a == b)) for a in names] for b in names])
    sdevs = np.array([quantities[name].sdev for name in names])
    gvars = gvar.gvar([quantities[name].mean for name in names], matrix * np.outer(sdevs, sdevs))
    correlated = dict(zip(names, gvars, strict=True))
    with located(origin.locate(["correlations"])):
        check_positive(correlated)
    return correlated
