"""The two values of the ω's mixing that give the same cross section.

|1 + c s/(s_ω − s)|² has one complex zero, and is nearly unchanged if that moves to its conjugate. So each
c = mixing × e^(i phase) has a mirror. The physical one is the smaller, about 0.002.
"""

import cmath

from hvpapp.analysis.fitting.problem import Problem
from hvpapp.analysis.fitting.solver import Minimum, minimised
from hvpapp.base.errors import InputError
from hvpapp.base.messages import Message, doubt
from hvpapp.observables.resummed.functions import OMEGA_POLE

# The smaller solution is taken unless its χ² is worse by more than this.
_WORSE = 4.0


def mirror_of(c: complex) -> complex:
    return 1 - (1 - c.conjugate()) * OMEGA_POLE / OMEGA_POLE.conjugate()


def physical_minimum(problem: Problem, minimum: Minimum) -> tuple[Minimum, list[Message]]:
    """Go over to the smaller mixing if the fit has found the larger. Return doubts if that fails."""
    if not {"omega_mixing", "omega_phase"} <= set(problem.free):
        return minimum, []
    mixing = problem.free.index("omega_mixing")
    phase = problem.free.index("omega_phase")
    fitted = cmath.rect(minimum.values[mixing], minimum.values[phase])
    other = mirror_of(fitted)
    if abs(other) >= abs(fitted):
        return minimum, []
    start = minimum.values.copy()
    start[[mixing, phase]] = cmath.polar(other)
    try:
        second = minimised(problem, start)
    except InputError:
        second = minimum
    if abs(second.values[mixing]) < 0.9 * abs(fitted) and second.chi2 < minimum.chi2 + _WORSE:
        return second, []
    text = (
        f"this may be the mirror solution of the ω; the physical one lies near omega_mixing = "
        f"{abs(other):.2g} and omega_phase = {cmath.phase(other):.2g}, so start there and check the priors"
    )
    return minimum, [doubt(text)]
