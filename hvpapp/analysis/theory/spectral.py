"""R and its channels at single energies."""

import math
from contextlib import suppress
from typing import NamedTuple

from hvpapp.base.errors import InputError, NothingCovered, located
from hvpapp.integrals.arithmetic.point import Point
from hvpapp.observables.theory import integrated
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.result import Result, judged


class AtEnergy(NamedTuple):
    """R at t = s/M², with s in GeV². It lacks the channels of which a spectrum has no piece there."""

    t: float
    s: float
    by_channel: dict[str, Result]

    @property
    def energy(self) -> float:
        return math.sqrt(self.s)


def at_energy(theory: Theory, t: Point) -> AtEnergy:
    if t.im or t.re < 0:
        raise InputError("R exists at real s ≥ 0 only; for spacelike or complex q², use `hvpapp amplitude`")
    s = float(t.re) * theory.mass**2
    whole, *channels = theory.source(None).channels
    with located(f"t = {float(t.re):.6g}: "):
        by_channel = {whole: judged(integrated.r_ratio(theory, None, s, whole))}
        for channel in channels:
            with suppress(NothingCovered):
                by_channel[channel] = judged(integrated.r_ratio(theory, None, s, channel))
    return AtEnergy(float(t.re), s, by_channel)
