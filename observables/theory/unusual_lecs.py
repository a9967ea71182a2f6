"""Spot an LEC that lies far from its default, and name the convention that would explain it."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress

from hvpapp.base.errors import InputError
from hvpapp.base.messages import Message, doubt
from hvpapp.observables.chiral.couplings import GAMMAS, PER_RENORMALISED, ChiralInputs
from hvpapp.observables.chiral.running import run_to
from hvpapp.observables.common.constants import LBAR_MASS
from hvpapp.observables.theory.inputs import MeansAndErrors
from hvpapp.observables.uncertainty.notation import with_error

# In standard deviations of the default and the given value together.
_FAR = 5
# A coupling of ours that is this small is more likely the literature's.
_TINY = {f"l{i}": 0.02 for i in GAMMAS} | {"rV1": 2e-3, "rV2": 2e-3}
_OTHER_COUPLINGS = ("rV1", "rV2", "c1", "c1m", "c2")


def _at_scale(usual: Mapping[str, float], scale: float) -> dict[str, float]:
    """Return the default couplings at a scale, the LECs in all their forms."""
    expected = dict(usual)
    if scale != usual["scale"]:
        with suppress(InputError):
            expected |= run_to(ChiralInputs(*map(usual.get, ChiralInputs._fields)), scale)
    for i, gamma in GAMMAS.items():
        expected[f"lbar{i}"] = 2 * usual[f"l{i}"] / gamma - 2 * math.log(LBAR_MASS / usual["scale"])
    return expected | {f"{name}r": expected[name] / factor for name, factor in PER_RENORMALISED.items()}


def _other_conventions(name: str, expected: Mapping[str, float]) -> dict[str, float]:
    """Return what the default would be in each other convention, by the mend for that."""
    own = expected[name]
    conventions = {"it may have the wrong sign": -own}
    for i in GAMMAS:
        forms = {
            f"l{i}": f"l{i} = 16π² l{i}^r",
            f"lbar{i}": f"the scale-free l̄{i}",
            f"l{i}r": f"l{i}^r",
        }
        if name in forms:
            for other in forms.keys() - {name}:
                conventions[f"it looks like {forms[other]}; if so, write {other}"] = expected[other]
            in_thousandths = f"it looks like l{i}^r in units of 1e-3; if so, write l{i}r with e-3 after it"
            conventions[in_thousandths] = 1000 * expected[f"l{i}r"]
    if name in ("rV1r", "rV2r"):
        ours = name.removesuffix("r")
        conventions[f"it looks like {ours} = (16π²)² {ours}^r; if so, write {ours}"] = expected[ours]
        conventions["it looks like a number in units of 1e-4; if so, write e-4 after it"] = 1e4 * own
    return conventions


def _likely_cause(name: str, value: float, expected: Mapping[str, float]) -> str:
    conventions = _other_conventions(name, expected)
    nearest = min(conventions, key=lambda mend: abs(value - conventions[mend]) / abs(conventions[mend] or 1))
    if abs(value - conventions[nearest]) < abs(conventions[nearest]) / 2:
        return nearest
    return "check its sign, its scale and its convention"


def unusual_lecs(given: MeansAndErrors, defaults: MeansAndErrors) -> Iterator[Message]:
    """Yield a doubt about each coupling that looks odd."""
    means, errors = given
    usual, usual_errors = defaults
    expected = _at_scale(usual, means["scale"])
    spreads = {name: usual_errors[name] for name in _OTHER_COUPLINGS}
    for i, gamma in GAMMAS.items():
        spreads[f"l{i}"] = usual_errors[f"l{i}"]
        spreads[f"lbar{i}"] = 2 * usual_errors[f"l{i}"] / abs(gamma)
    spreads |= {f"{name}r": spreads[name] / factor for name, factor in PER_RENORMALISED.items()}
    for name, spread in spreads.items():
        if name not in means:
            continue
        value = means[name]
        if 0 < abs(value) < _TINY.get(name, 0):
            mend = f"write {name}r, or multiply by {PER_RENORMALISED[name]:.5g}"
            yield doubt(f"looks like the literature's {name}^r; if so, {mend}", name)
        elif value != usual.get(name) and abs(value - expected[name]) > _FAR * math.hypot(
            spread, errors[name]
        ):
            default = with_error(expected[name], spread)
            cause = _likely_cause(name, value, expected)
            yield doubt(f"is far from the default {default}, by more than {_FAR} errors; {cause}", name)
