"""Spot inputs that are valid, but look like another convention or a slip."""

from collections.abc import Iterator
from functools import cache

from hvpapp.config.inputs import input_quantities
from hvpapp.config.resolving import defaults
from hvpapp.config.schema import Settings
from hvpapp.observables.chiral.amplitude import ORDERS
from hvpapp.observables.chiral.couplings import GAMMAS

_SCALE_DEPENDENT = (*(f"l{i}" for i in GAMMAS), "rV1", "rV2")


def _means(settings: Settings) -> dict[str, float]:
    return {name: quantity.mean for name, quantity in input_quantities(settings).items()}


@cache
def _usual() -> dict[str, float]:
    return _means(defaults())


def doubts(settings: Settings) -> Iterator[tuple[str, str]]:
    """The name of an input, and what looks odd about it."""
    x, usual = _means(settings), _usual()
    if 0.118 <= x.get("decay_constant", 0) <= 0.16:
        yield "decay_constant", "looks like the convention F ≈ 130 MeV; here F ≈ 92 MeV, so divide by √2"
    for name, lowest, highest in (("mass", 1e-3, 2), ("decay_constant", 0.01, 1), ("scale", 0.01, 20)):
        if not lowest <= x.get(name, lowest) <= highest:
            yield name, f"{x[name]:g} GeV is far from the usual {usual[name]:g} GeV; check the unit"
    for i, plausible in {1: 3, 2: 2.5, 4: 3.5, 6: 5}.items():
        value = x.get(f"l{i}", 0)
        if value > plausible or value < -10:
            yield (
                f"l{i}",
                f"looks like the scale-free l̄{i} (l{i} is near {usual[f'l{i}']:g}); if so, write lbar{i}",
            )
        elif 0 < abs(value) < 0.02:
            yield f"l{i}", f"looks like l{i}^r; here l{i} = 16π² l{i}^r, so multiply by 157.9"
    for name in ("rV1", "rV2"):
        if 0 < abs(x[name]) < 2e-3:
            yield name, f"looks like {name}^r; here {name} = (16π²)² {name}^r, so multiply by 24937"
    if all(x.get(name) == 0 for name in _SCALE_DEPENDENT):
        yield "l1", "every LEC is zero, so the results hold the pion loops alone and are not predictions"
    if x.get("Pi1", 0) < 0 or x.get("Pi2", 0) > 0:
        yield "Pi1" if x.get("Pi1", 0) < 0 else "Pi2", "has an unusual sign; here Pi1 > 0 and Pi2 < 0"
    if x["scale"] != usual["scale"] and (
        stale := [name for name in _SCALE_DEPENDENT if x.get(name) == usual[name]]
    ):
        yield (
            "scale",
            f"{', '.join(stale)} keep their default values, which hold at 770 MeV; give them at this scale",
        )
    if ignored := [name for name in ("Pi1", "Pi2")[ORDERS.index(settings.order or "") :] if name in x]:
        yield ignored[0], f"is not matched at order {settings.order}, which lacks its contact term"
