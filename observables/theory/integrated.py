"""The observables that are single numbers. Each picks its rule, and refuses an integral that diverges."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from hvpapp.base.errors import InputError, one_of, whole_number
from hvpapp.integrals.fast.table import MAX_ABS_T
from hvpapp.observables.chiral.taylor import MAX_MOMENT
from hvpapp.observables.common.constants import ALPHA, HBAR_C
from hvpapp.observables.common.kinematics import ALL_CHANNELS, pions_in
from hvpapp.observables.kernels import sums
from hvpapp.observables.kernels.a_mu import RunningCoupling, Spacelike, Timelike
from hvpapp.observables.kernels.own_weight import OwnWeight
from hvpapp.observables.kernels.quadrature import Estimate
from hvpapp.observables.kernels.source import Functions, Source, applied
from hvpapp.observables.kernels.windows import Window, WindowRule
from hvpapp.observables.spectrum import numbers as by_pieces
from hvpapp.observables.spectrum.definition import order_piece
from hvpapp.observables.spectrum.piece import Span
from hvpapp.observables.spectrum.source import Spectrum
from hvpapp.observables.spectrum.weights import TOP
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.caveats import Caveat
from hvpapp.observables.uncertainty.linearised import Linearised
from hvpapp.observables.uncertainty.numbers import Number, checked, mean

QED_ORDERS = ("LO", "NLO", "NNLO")
_TINY = 1e-100


def moment(theory: Theory, order: str | None, n: int) -> Linearised:
    n = whole_number(n, "n", 1, MAX_MOMENT)
    source = theory.source(order)
    if isinstance(source, Spectrum):
        value = by_pieces.moment(source, n)
    else:
        value = applied(source, "polarization", lambda f, **_: f.moment(n), theory.lepton)
        value = value.noted(*source.caveats("polarization", moment=n))
    return value._replace(unit=f"GeV^-{2 * n}")


def a_mu(
    theory: Theory,
    order: str | None,
    *,
    q2_max: Number | None = None,
    sqrt_s_min: Number | None = None,
    sqrt_s_max: Number | None = None,
    channel: str = "all",
    qed: str = "LO",
) -> Linearised:
    source = theory.source(order)
    one_of(channel, "channel", ALL_CHANNELS)
    has_range = sqrt_s_max is not None or sqrt_s_min is not None
    if q2_max is not None and has_range:
        raise InputError("give either q2_max (spacelike) or a range of sqrt_s (timelike), and not both")
    is_higher_order = one_of(qed, "QED order", QED_ORDERS) != "LO"
    if is_higher_order and theory.traits_of(order).is_series:
        raise InputError(
            f"qed={qed} needs R at high energy, which the chiral order {order or theory.order} lacks; "
            "use order spectrum, as in the config `total`"
        )
    if is_higher_order and q2_max is not None:
        raise InputError(f"qed={qed} takes a range of sqrt_s, and no q2_max")
    is_timelike_by_default = isinstance(source, Spectrum) or mean(source.cutoff) < math.inf
    if has_range or (q2_max is None and is_timelike_by_default):
        lowest = 0.0 if sqrt_s_min is None else sqrt_s_min
        highest = source.cutoff if sqrt_s_max is None else sqrt_s_max
        arguments = theory.lepton | {
            "sqrt_s_min": _checked_cutoff(lowest, "sqrt_s_min", 0, _highest_energy(theory), "GeV"),
            "sqrt_s_max": _checked_cutoff(highest, "sqrt_s_max", _TINY, _highest_energy(theory), "GeV"),
        }
        if is_higher_order:
            return _higher_order(theory, order or theory.order, qed, arguments, channel)
        if isinstance(source, Spectrum):
            return by_pieces.with_arguments(partial(by_pieces.timelike, source, channel), arguments)
        return _timelike(theory, source, arguments, channel)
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
    if isinstance(source, Spectrum):
        return by_pieces.with_arguments(partial(by_pieces.window, source, own), theory.lepton | vars(edges))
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


def timelike_running(theory: Theory, order: str | None, s: Number) -> Linearised:
    """Return the real part of Δα(s)."""
    s = checked(s, "s", _TINY, MAX_ABS_T * theory.mass**2, "GeV^2")
    source = theory.source(order)
    if isinstance(source, Spectrum):
        return by_pieces.with_arguments(partial(by_pieces.real_delta_alpha, source), {"q2": s})

    def real_part(functions: Functions, q2: float) -> Estimate:
        return Estimate.rounded(-4 * math.pi * ALPHA * functions.polarization(np.array([q2]))[:, 0].real)

    value = applied(source, "polarization", real_part, {"q2": s})
    return value.noted(*source.caveats("polarization", energy=math.sqrt(mean(s))))


def charge_radius(theory: Theory, order: str | None) -> Linearised:
    source = theory.smooth_source(order, "form_factor")
    slope = applied(source, "form_factor", lambda f, **_: f.form_factor_slope(), theory.lepton)
    radius = slope.times(6 * HBAR_C**2)._replace(unit="fm^2").noted(*source.caveats("form_factor"))
    if radius.value < 0:
        return radius.noted(
            Caveat("a pion's ⟨r²⟩ cannot be negative; check the signs of the inputs", "beyond")
        )
    return radius


def _highest_energy(theory: Theory) -> float:
    """Return the energy at which the tables of the integrals end."""
    return math.sqrt(MAX_ABS_T) * theory.mass


def _checked_cutoff(value: Number, name: str, lowest: float, highest: float, unit: str) -> Number:
    if isinstance(value, float) and value == math.inf:
        return value
    return checked(value, name, lowest, highest, unit)


def _higher_order(
    theory: Theory, order: str, qed: str, arguments: dict[str, Number], channel: str
) -> Linearised:
    # Only here, since few runs need these kernels.
    from hvpapp.observables.spectrum.qed import a_mu

    source = theory.source(order)
    if isinstance(source, Spectrum):
        return by_pieces.with_arguments(partial(a_mu, source, qed, channel), arguments)
    highest = mean(arguments["sqrt_s_max"])
    # Wide enough for a cutoff that is varied within its error.
    alone = Spectrum({order: order_piece(theory, order, Span(0, min(1.001 * highest, TOP)), {})})
    value = by_pieces.with_arguments(partial(a_mu, alone, qed, channel), arguments)
    of_kernels = [caveat for caveat in value.caveats if caveat.kind == "remark"]
    return value._replace(caveats=()).noted(
        *source.caveats("spectral", energy=highest, channel=channel), *of_kernels
    )


def _timelike(theory: Theory, source: Source, arguments: dict[str, Number], channel: str) -> Linearised:
    lowest = arguments["sqrt_s_min"]
    highest = arguments["sqrt_s_max"]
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
        arguments,
        channel=channel,
        edges={"mass": [mean(highest) / pions], "sqrt_s_max": [threshold], "sqrt_s_min": [threshold]},
        may_vanish=closed,
    )
    caveats = [*source.caveats("spectral", energy=mean(highest), channel=channel)]
    if mean(lowest) > threshold:
        caveats.append(Caveat(f"it leaves out the energies below {mean(lowest):g} GeV"))
    return value._replace(closed=closed).noted(*caveats)


def _spacelike(
    source: Source | Spectrum, rule: Callable[..., sums.MomentumRule], arguments: dict[str, Number], q2: float
) -> Linearised:
    if isinstance(source, Spectrum):
        return by_pieces.with_arguments(lambda **x: by_pieces.spacelike(source, rule(**x)), arguments)
    value = applied(source, "polarization", lambda f, **x: sums.over_momentum(f, rule(**x)), arguments)
    return value.noted(*source.caveats("polarization", energy=math.sqrt(q2)))
