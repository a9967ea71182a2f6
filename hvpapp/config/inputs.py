"""From resolved settings to the theory: inputs with errors become gvars, correlated as the config says."""

import math
from collections.abc import Collection, Mapping
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any

import gvar
import numpy as np

from hvpapp.base.errors import InputError, located, suggestion
from hvpapp.base.wording import fold
from hvpapp.config.quantities import Quantity, number
from hvpapp.config.resolving import Resolved, bundled_settings, default_inputs
from hvpapp.config.spectrum_schema import PieceKeys
from hvpapp.config.table_schema import Measured
from hvpapp.config.yaml_reader import Origin
from hvpapp.observables.common.span import Span
from hvpapp.observables.kernels.windows import Window
from hvpapp.observables.spectrum.definition import PieceDefinition, SpectrumDefinition
from hvpapp.observables.theory.inputs import validated
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.covariance import check_positive
from hvpapp.observables.uncertainty.gradients import compatible
from hvpapp.observables.uncertainty.numbers import Number

if TYPE_CHECKING:
    from hvpapp.observables.spectrum.table_set import TableSet


def arguments(keys: Mapping[str, Quantity | str]) -> dict[str, Any]:
    """Turn the keys of a request into keyword arguments of a method of the model."""
    return {name: number(x) if isinstance(x, Quantity) else x for name, x in keys.items()}


def _numbers(quantities: Mapping[str, Quantity]) -> dict[str, Number]:
    """Turn quantities into floats and gvars, all at once, which gvar does far faster."""
    values = {name: x.mean if x.gvar is None else x.gvar for name, x in quantities.items()}
    if new := {name: x for name, x in quantities.items() if x.sdev and x.gvar is None}:
        values.update(
            zip(new, gvar.gvar([x.mean for x in new.values()], [x.sdev for x in new.values()]), strict=True)
        )
    return values


@lru_cache(maxsize=256)
def _exact_window(**edges: float) -> Window:
    return Window(**edges)


def _window(edges: Mapping[str, Quantity]) -> Window:
    is_exact = all(x.gvar is None and not x.sdev for x in edges.values())
    if is_exact:
        return _exact_window(**{name: x.mean for name, x in edges.items()})
    return Window(**arguments(edges))


def span_of(keys: PieceKeys | Measured) -> Span:
    return Span(
        keys.sqrt_s_min.mean if keys.sqrt_s_min else 0.0,
        keys.sqrt_s_max.mean if keys.sqrt_s_max else math.inf,
    )


def _spectrum(settings: Resolved, tables: Mapping[str, "TableSet"]) -> SpectrumDefinition | None:
    pieces = {}
    for name, keys in settings.spectrum.items():
        pieces[name] = PieceDefinition(
            span_of(keys),
            keys.order,
            tables.get(name),
            keys.r_ratio or (),
            keys.flavours,
            keys.holds_two_pions,
            keys.channel,
        )
    if not pieces:
        return None
    return SpectrumDefinition(pieces, settings.spelt_out.note or "")


@cache
def bundled_theory_with_errors(name: str) -> Theory:
    return build_theory(*bundled_settings(name), (), {})


@cache
def bundled_theory(name: str) -> Theory:
    """Return the theory of a bundled config, with every input fixed at its mean."""
    return build_theory(*bundled_settings(name), (), {}).central()


def build_theory(
    settings: Resolved, origin: Origin, set_on_purpose: Collection[str], tables: Mapping[str, "TableSet"]
) -> Theory:
    """Make the theory. `tables` are the measurements of each piece of the spectrum that names any."""
    values = _numbers(settings.inputs) | _correlated(settings.inputs, settings.correlations, origin)
    windows = {name: _window(edges) for name, edges in settings.windows.items()}
    passed = {name: quantity.gvar for name, quantity in settings.inputs.items() if quantity.gvar is not None}
    with located(origin.locate([])):
        check_positive(compatible(passed))
        return Theory(
            validated(values, {}),
            settings.order,
            settings.normalisation,
            settings.rho_model,
            windows,
            default_inputs(),
            frozenset(set_on_purpose),
            frozenset(passed),
            settings.final_state_radiation,
            _spectrum(settings, tables),
            frozenset(name for name, edges in settings.windows.items() if "t_min" in edges),
        )


def _correlated(
    quantities: Mapping[str, Quantity], given: Mapping[str, Mapping[str, float]], origin: Origin
) -> dict[str, Number]:
    if not given:
        return {}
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
