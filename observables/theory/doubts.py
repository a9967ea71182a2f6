"""Spot inputs that are valid, but look like another convention or a slip."""

import math
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress

from hvpapp.base.errors import InputError
from hvpapp.base.messages import Message, doubt
from hvpapp.observables.chiral.couplings import GAMMAS, PER_RENORMALISED, SCALE_DEPENDENT, ChiralInputs
from hvpapp.observables.chiral.running import run_to
from hvpapp.observables.common.constants import LBAR_MASS, PHYSICAL_MASS
from hvpapp.observables.theory.inputs import MeansAndErrors
from hvpapp.observables.theory.orders import Traits
from hvpapp.observables.uncertainty.linearised import ORDERS
from hvpapp.observables.uncertainty.notation import with_error

# In standard deviations of the default and the given value together.
_FAR = 5
# A coupling of ours that is this small is more likely the literature's.
_TINY = {f"l{i}": 0.02 for i in GAMMAS} | {"rV1": 2e-3, "rV2": 2e-3}
_OTHER_COUPLINGS = ("rV1", "rV2", "c1", "c1m", "c2")
# Neutral and charged pions, between which F changes by less than 1 %.
_PHYSICAL_MASSES = (0.13, 0.145)
_USUAL_RANGES = {"mass": (1e-3, 2), "decay_constant": (0.01, 1), "scale": (0.01, 20), "rho_mass": (0.1, 5)}
_PHYSICAL_DECAY_CONSTANT = doubt(
    "is not the physical one, but the decay constant keeps its physical value; "
    "give decay_constant too, or set it to chiral",
    "mass",
)
_NO_LECS = doubt("every LEC is zero, so the results hold the pion loops alone and are not predictions", "l1")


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
        leeway = _FAR * math.hypot(spread, errors[name])
        if 0 < abs(value) < _TINY.get(name, 0):
            mend = f"write {name}r, or multiply by {PER_RENORMALISED[name]:.5g}"
            yield doubt(f"looks like the literature's {name}^r; if so, {mend}", name)
        elif value != usual.get(name) and abs(value - expected[name]) > leeway:
            default = with_error(expected[name], spread)
            cause = _likely_cause(name, value, expected)
            yield doubt(f"is far from the default {default}, by more than {_FAR} errors; {cause}", name)


def doubted_input(message: Message) -> str | None:
    """Return the input that a result must depend on for a doubt to concern it."""
    if message == _NO_LECS:
        # The results have a status for that.
        return None
    if message == _PHYSICAL_DECAY_CONSTANT:
        return "decay_constant"
    return message.subject


def doubts_beside_data(mass: float) -> list[Message]:
    """Check the pion of a theory that is set against e⁺e⁻ data, or joined with them."""
    if abs(mass - PHYSICAL_MASS) >= 0.002:
        return []
    text = "the pion has the neutral mass, but e⁺e⁻ data are of charged pions; set pion.mass to 139.57 MeV"
    return [doubt(text, "mass")]


def doubts(
    given: MeansAndErrors,
    defaults: MeansAndErrors,
    traits: Traits,
    normalisation: str,
    set_on_purpose: Collection[str],
) -> Iterator[Message]:
    """Yield all that looks odd about the inputs."""
    x = given.means
    usual = defaults.means
    if 0.118 <= x.get("decay_constant", 0) <= 0.16:
        yield doubt(
            "looks like the convention F ≈ 130 MeV; here F ≈ 92 MeV, so divide by √2", "decay_constant"
        )
    for name, (lowest, highest) in _USUAL_RANGES.items():
        if not lowest <= x.get(name, lowest) <= highest:
            yield doubt(f"{x[name]:g} GeV is far from the usual {usual[name]:g} GeV; check the unit", name)

    uses_decay_constant = traits.is_series and traits.chiral_order != "NLO"
    is_left_alone = (
        x.get("decay_constant") == usual["decay_constant"] and "decay_constant" not in set_on_purpose
    )
    if uses_decay_constant and is_left_alone and not _PHYSICAL_MASSES[0] <= x["mass"] <= _PHYSICAL_MASSES[1]:
        yield _PHYSICAL_DECAY_CONSTANT
    yield from _about_lecs(given, defaults)
    yield from _about_matching(x, traits, normalisation)


def _about_matching(x: Mapping[str, float], traits: Traits, normalisation: str) -> Iterator[Message]:
    unusual_sign = "has an unusual sign; here Pi1 > 0 and Pi2 < 0"
    if x.get("Pi1", 0) < 0:
        yield doubt(unusual_sign, "Pi1")
    elif x.get("Pi2", 0) > 0:
        yield doubt(unusual_sign, "Pi2")

    matched = [name for name in ("Pi1", "Pi2") if name in x]
    if not (matched and traits.is_series):
        return
    ignored = [name for name in ("Pi1", "Pi2")[ORDERS.index(traits.chiral_order) :] if name in x]
    if ignored:
        yield doubt(
            f"is not matched at order {traits.chiral_order}, which lacks its contact term", ignored[0]
        )
    if normalisation == "light-connected":
        yield doubt(
            "is multiplied by 10/9 as if it were isovector; moments of the full measured R hold the ω and φ "
            "too, so the light-connected result then comes out too large",
            matched[0],
        )


def _about_lecs(given: MeansAndErrors, defaults: MeansAndErrors) -> Iterator[Message]:
    x = given.means
    usual = defaults.means
    if all(0 in (x.get(name), x.get(f"{name}r")) for name in SCALE_DEPENDENT):
        yield _NO_LECS
    else:
        yield from unusual_lecs(given, defaults)
    if x["scale"] != usual["scale"] and (
        stale := [name for name in SCALE_DEPENDENT if x.get(name) == usual[name]]
    ):
        yield doubt(
            f"{', '.join(stale)} keep their default values, which hold at 770 MeV; "
            "give them at this scale, or run them there with `hvpapp rescale`",
            "scale",
        )
