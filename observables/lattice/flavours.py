"""The parts into which lattice groups split the correlator, and what is to be expected of each."""

import math
from typing import NamedTuple


class Flavour(NamedTuple):
    # The usual factor on the correlator of one quark, if one tells the flavour.
    charge_factor: float | None
    # Its two-pion part over that of the isovector correlator.
    two_pions: float
    # The window W on any usual ensemble, and the share by which it may differ.
    usual_window: float | None = None
    tolerance: float = 0.3

    @property
    def can_have_tail(self) -> bool:
        """Whether all its weights are positive, and its lowest state is two pions."""
        return self.two_pions > 0


FLAVOURS = {
    "isovector": Flavour(1 / 2, 1.0, 186e-10),
    "light-connected": Flavour(5 / 9, 10 / 9, 207e-10),
    "disconnected": Flavour(None, -1 / 9),
    "strange": Flavour(1 / 9, 0.0, 27e-10, tolerance=0.5),
    "charm": Flavour(4 / 9, 0.0),
}
# What W may be too large by, and why.
_SLIPS = {
    3.0: "it may be summed over three directions; divide `factor` by 3",
    1 / 3: "it may be divided by the three directions twice",
}


def flavour_of_factor(factor: float) -> str | None:
    for name, flavour in FLAVOURS.items():
        if flavour.charge_factor and abs(abs(factor) / flavour.charge_factor - 1) < 0.01:
            return name
    return None


def doubt_about_size(window: float, name: str, *, has_factor: bool, has_z: bool) -> str | None:
    """Compare a positive window W with the usual one, and name the likely cause if it is off."""
    flavour = FLAVOURS[name]
    if flavour.usual_window is None or window <= 0:
        return None
    ratio = window / flavour.usual_window
    if abs(ratio - 1) <= flavour.tolerance:
        return None
    slips = dict(_SLIPS)
    if not has_factor and flavour.charge_factor:
        slips[1 / flavour.charge_factor] = "the charge `factor` may be missing"
        slips[3 / flavour.charge_factor] = (
            "it may lack the charge `factor`, and be summed over three directions"
        )
        for other, usual in FLAVOURS.items():
            if usual.usual_window and not usual.two_pions:
                slips[usual.usual_window / flavour.usual_window] = f"it may be {other}; then set `flavour`"
    nearest = min(slips, key=lambda slip: abs(math.log(ratio / slip)))
    causes = []
    if abs(ratio / nearest - 1) <= flavour.tolerance:
        causes.append(slips[nearest])
    if not has_z and 1 < ratio < 2.5:
        causes.append("`Z` may be missing, which enters squared")
    cause = ", or ".join(causes) or "check `factor`, `Z`, the spacing, the units and the first time"
    return f"W = {1e10 * window:.4g}e-10 is {ratio:.2g} times that of a usual {name} correlator; {cause}"


def doubt_about_flavour(name: str, factor: float) -> str | None:
    """Say if the factor is the usual one of another flavour, perhaps over the three directions."""
    implied = flavour_of_factor(factor) or flavour_of_factor(3 * factor)
    # The disconnected part has the same charges as the strange quark.
    if implied in (None, name) or (name, implied) == ("disconnected", "strange"):
        return None
    return f"its `flavour` is {name}, but its `factor` holds the charges of {implied}; mend one of them"
