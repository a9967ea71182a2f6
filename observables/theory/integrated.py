"""The observables that are single numbers. Each picks its rule, and refuses an integral that diverges."""

import math
from collections.abc import Callable

from hvpapp.base.errors import InputError, one_of, whole_number
from hvpapp.integrals.fast.table import MAX_ABS_T
from hvpapp.observables.chiral.taylor import MAX_MOMENT
from hvpapp.observables.common.constants import HBAR_C
from hvpapp.observables.common.kinematics import ALL_CHANNELS, pions_in
from hvpapp.observables.kernels import sums
from hvpapp.observables.kernels.a_mu import RunningCoupling, Spacelike, Timelike
from hvpapp.observables.kernels.own_weight import OwnWeight
from hvpapp.observables.kernels.source import Source, applied
from hvpapp.observables.kernels.windows import Window, WindowRule
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.caveats import Caveat
from hvpapp.observables.uncertainty.linearised import Linearised
from hvpapp.observables.uncertainty.numbers import Number, checked, mean

_TINY = 1e-100


def moment(theory: Theory, order: str | None, n: int) -> Linearised:
    n = whole_number(n, "n", 1, MAX_MOMENT)
    source = theory.source(order)
    value = applied(source, "polarization", lambda f, **_: f.moment(n), theory.lepton)
    return value._replace(unit=f"GeV^-{2 * n}").noted(*source.caveats("polarization", moment=n))


def a_mu(
    theory: Theory,
    order: str | None,
    *,
    q2_max: Number | None = None,
    sqrt_s_min: Number | None = None,
    sqrt_s_max: Number | None = None,
    channel: str = "all",
) -> Linearised:
    source = theory.source(order)
    one_of(channel, "channel", ALL_CHANNELS)
    has_range = sqrt_s_max is not None or sqrt_s_min is not None
    if q2_max is not None and has_range:
        raise InputError("give either q2_max (spacelike) or a range of sqrt_s (timelike), and not both")
    if has_range or (q2_max is None and mean(source.cutoff) < math.inf):
        lowest = 0.0 if sqrt_s_min is None else sqrt_s_min
        if sqrt_s_max is None:
            highest = source.cutoff
        else:
            highest = sqrt_s_max
        return _timelike(theory, source, lowest, highest, channel)
    if channel != "all":
        raise InputError("a channel needs the timelike kernel; give sqrt_s_max")
    if q2_max is None:
        q2_max = math.inf
    q2_max = _checked_cutoff(q2_max, "q2_max", _TINY, _highest_energy(theory) ** 2, "GeV^2")
    if mean(q2_max) == math.inf and source.growth > 1:
        raise InputError(
            "the uncut a_μ diverges at N3LO, since Π̂ grows like Q⁴; "
            "give a cutoff such as q2_max = 0.1 GeV^2 or sqrt_s_max = 0.5 GeV, or use order resummed"
        )
    return _spacelike(source, Spacelike, theory.lepton | {"q2_max": q2_max}, mean(q2_max))


def window(theory: Theory, order: str | None, edges: Window, own: OwnWeight | None = None) -> Linearised:
    source = theory.source(order)
    if edges.start == 0 and source.growth:
        raise InputError(
            "a window diverges at x0 → 0 from NNLO on, since its weight does not vanish there; "
            "give a cutoff such as t_min = 0.1 fm, or use order NLO or resummed"
        )
    value = applied(
        source,
        "spectral",
        lambda f, **x: sums.over_time(f, WindowRule.of(own=own, **x)),
        theory.lepton | vars(edges),
        edges={"t_min": [0], "delta": [0]},
    )
    return value.noted(*source.caveats("spectral"))


def running_coupling(theory: Theory, order: str | None, q2: Number) -> Linearised:
    q2 = checked(q2, "Q²", _TINY, MAX_ABS_T * theory.mass**2, "GeV^2")
    return _spacelike(theory.source(order), RunningCoupling, theory.lepton | {"q2": q2}, mean(q2))


def charge_radius(theory: Theory, order: str | None) -> Linearised:
    source = theory.source(order, "form_factor")
    slope = applied(source, "form_factor", lambda f, **_: f.form_factor_slope(), theory.lepton)
    return slope.times(6 * HBAR_C**2)._replace(unit="fm^2").noted(*source.caveats("form_factor"))


def _highest_energy(theory: Theory) -> float:
    """Return the energy at which the tables of the integrals end."""
    return math.sqrt(MAX_ABS_T) * theory.mass


def _checked_cutoff(value: Number, name: str, lowest: float, highest: float, unit: str) -> Number:
    if isinstance(value, float) and value == math.inf:
        return value
    return checked(value, name, lowest, highest, unit)


def _timelike(theory: Theory, source: Source, lowest: Number, highest: Number, channel: str) -> Linearised:
    lowest = _checked_cutoff(lowest, "sqrt_s_min", 0, _highest_energy(theory), "GeV")
    highest = _checked_cutoff(highest, "sqrt_s_max", _TINY, _highest_energy(theory), "GeV")
    if mean(highest) == math.inf and source.growth:
        raise InputError(
            "the timelike a_μ diverges from NNLO on, since R grows like s or faster; "
            "give a cutoff such as sqrt_s_max = 0.5 GeV, or use order NLO or resummed"
        )
    pions = pions_in(channel)
    threshold = pions * theory.mass
    closed = mean(highest) <= threshold
    value = applied(
        source,
        "spectral",
        lambda f, **x: sums.over_energy(f, Timelike(**x)),
        theory.lepton | {"sqrt_s_min": lowest, "sqrt_s_max": highest},
        channel=channel,
        edges={"mass": [mean(highest) / pions], "sqrt_s_max": [threshold], "sqrt_s_min": [threshold]},
        may_vanish=closed,
    )
    caveats = [*source.caveats("spectral", energy=mean(highest), channel=channel)]
    if mean(lowest) > threshold:
        caveats.append(Caveat(f"it leaves out the energies below {mean(lowest):g} GeV"))
    return value._replace(closed=closed).noted(*caveats)


def _spacelike(
    source: Source, rule: Callable[..., sums.MomentumRule], arguments: dict[str, Number], q2: float
) -> Linearised:
    value = applied(source, "polarization", lambda f, **x: sums.over_momentum(f, rule(**x)), arguments)
    return value.noted(*source.caveats("polarization", energy=math.sqrt(q2)))
