"""The parts into which lattice groups split the correlator, and what is to be expected of each."""

import math
import re
from collections.abc import Collection, Sequence
from difflib import get_close_matches
from itertools import combinations, product
from typing import NamedTuple

from hvpapp.base.errors import InputError
from hvpapp.base.messages import Message
from hvpapp.base.wording import fold

ISOSPIN_BREAKING = "isospin_breaking"
MISTUNED = Message("nothing corrects a mistuned strange or charm mass")
# The pieces of the whole correlator that do not overlap. The light quarks' connected part is the first two.
_ISOVECTOR, _LIGHT_ISOSCALAR = "isovector", "the light quarks' isoscalar part"


class Flavour(NamedTuple):
    pieces: tuple[str, ...]
    # The usual factor on the correlator of one quark, if one tells the flavour.
    charge_factor: float | None
    # Its two-pion part over that of the isovector correlator.
    two_pions: float
    # The window W on any usual ensemble, and the smallest and largest ratio to that.
    usual_window: float | None = None
    ratios: tuple[float, float] = (0.7, 1.3)

    @property
    def has_positive_weights(self) -> bool:
        return self.two_pions >= 0

    @property
    def starts_with_two_pions(self) -> bool:
        """Whether all its weights are positive, and its lowest state is two pions."""
        return self.two_pions > 0

    @property
    def has_heavy_quarks(self) -> bool:
        return "strange" in self.pieces or "charm" in self.pieces


FLAVOURS = {
    "isovector": Flavour((_ISOVECTOR,), 1 / 2, 1.0, 186e-10),
    "isoscalar": Flavour((_LIGHT_ISOSCALAR, "strange", "disconnected"), None, 0.0, 47e-10),
    "light-connected": Flavour((_ISOVECTOR, _LIGHT_ISOSCALAR), 5 / 9, 10 / 9, 207e-10),
    "strange": Flavour(("strange",), 1 / 9, 0.0, 27e-10, (0.5, 1.5)),
    "charm": Flavour(("charm",), 4 / 9, 0.0, 2.8e-10, (0.5, 2.0)),
    "disconnected": Flavour(("disconnected",), None, -1 / 9),
}
_DISCONNECTED_WINDOWS = (-4e-10, 0.0)
# The two ways to make up the whole.
_WHOLES = (("light-connected", "strange", "charm", "disconnected"), ("isovector", "isoscalar", "charm"))
# Other ways to write each flavour, and words that make no other part of it.
_ALIASES = {name: name for name in FLAVOURS} | {"c": "charm", "s": "strange", "disc": "disconnected"}
_ALIASES |= dict.fromkeys(("light", "ud", "l"), "light-connected")
_FILLERS = re.compile(r"quarks?|(?<!dis)conn(ected)?|valence|part|contribution|hvp|amu")
# What W may be too large by, and why.
_SLIPS = {
    3.0: "it may be summed over three directions; divide `factor` by 3",
    1 / 3: "it may be divided by the three directions twice",
}


def flavour_of_factor(factor: float) -> str | None:
    """Name the flavour whose charges it holds, perhaps over the three directions."""
    for (name, flavour), directions in product(FLAVOURS.items(), (1, 3)):
        if flavour.charge_factor and abs(directions * abs(factor) / flavour.charge_factor - 1) < 0.01:
            return name
    return None


def _doubt_about_disconnected(window: float, error: float) -> str | None:
    lowest, highest = _DISCONNECTED_WINDOWS
    if lowest - 3 * error <= window <= highest + 3 * error:
        return None
    return (
        f"W = {1e10 * window:.3g}e-10, but that of a disconnected correlator lies between "
        f"{1e10 * lowest:g}e-10 and 0; check its sign, and its `factor`, which is 1/9 on the loops of light "
        "less strange quarks"
    )


def doubt_about_size(window: float, error: float, name: str, *, has_factor: bool, has_z: bool) -> str | None:
    """Compare the window W with the usual one, and name the likely cause if it is off."""
    flavour = FLAVOURS[name]
    if name == "disconnected":
        return _doubt_about_disconnected(window, error)
    # The reader speaks of a wrong sign.
    if flavour.usual_window is None or window <= 0:
        return None
    ratio = window / flavour.usual_window
    smallest, largest = flavour.ratios
    if smallest <= ratio <= largest:
        return None
    slips = dict(_SLIPS)
    if not has_factor and flavour.charge_factor:
        slips[1 / flavour.charge_factor] = "the charge `factor` may be missing"
        slips[3 / flavour.charge_factor] = (
            "it may lack the charge `factor`, and be summed over three directions"
        )
        for other, usual in FLAVOURS.items():
            if usual.usual_window and not usual.two_pions and other != name:
                slips[usual.usual_window / flavour.usual_window] = f"it may be {other}; then set `flavour`"
    nearest = min(slips, key=lambda slip: abs(math.log(ratio / slip)))
    causes = []
    if smallest <= ratio / nearest <= largest:
        causes.append(slips[nearest])
    if not has_z and 1 < ratio < 2.5:
        causes.append("`Z` may be missing, which enters squared")
    cause = ", or ".join(causes) or "check `factor`, `Z`, the spacing, the units and the first time"
    return f"W = {1e10 * window:.4g}e-10 is {ratio:.2g} times that of a usual {name} correlator; {cause}"


def doubt_about_flavour(name: str, factor: float) -> str | None:
    """Say if the factor is the usual one of another flavour, perhaps over the three directions."""
    implied = flavour_of_factor(factor)
    # The disconnected and the isoscalar part may have the same charges as the strange quark.
    if implied in (None, name) or (implied == "strange" and name in ("disconnected", "isoscalar")):
        return None
    return f"its `flavour` is {name}, but its `factor` holds the charges of {implied}; mend one of them"


def flavour_resembling(name: str) -> str | None:
    """Return the flavour that the name of a contribution seems to mean, though it is not spelt so."""
    words = _FILLERS.sub("", fold(name))
    # A slip changes a letter or two. A further word makes it another part, as in charm_disconnected.
    close = get_close_matches(words, [x for x in _ALIASES if abs(len(x) - len(words)) <= 2], 1, 0.8)
    return _ALIASES[close[0]] if close and name not in FLAVOURS else None


def check_counted_once(computed: Sequence[str], contributions: Sequence[str]) -> None:
    if both := [name for name in computed if name in contributions]:
        raise InputError(f"{both[0]} would be counted twice, as a correlator and as a contribution; keep one")
    for first, second in combinations([name for name in (*computed, *contributions) if name in FLAVOURS], 2):
        if set(FLAVOURS[first].pieces) & set(FLAVOURS[second].pieces):
            wholes = ", or ".join(" + ".join(whole) for whole in _WHOLES)
            raise InputError(
                f"{first} and {second} overlap, so a part would be counted twice; the whole is {wholes}"
            )


def lacking_flavours(names: Collection[str]) -> list[str]:
    """Return what must be added to these parts to make up the whole."""
    had = {piece for name in names if name in FLAVOURS for piece in FLAVOURS[name].pieces}
    for whole in _WHOLES:
        if all(name in whole for name in names if name in FLAVOURS):
            return [name for name in whole if name not in names]
    return [piece for name in _WHOLES[0] for piece in FLAVOURS[name].pieces if piece not in had]
