"""The observables that are single numbers. Each picks its rule, and refuses an integral that diverges."""

import math
from functools import partial

from hvpapp.base.errors import InputError, one_of, whole_number
from hvpapp.base.messages import Message
from hvpapp.integrals.fast.table import MAX_ABS_T
from hvpapp.observables.chiral.taylor import MAX_MOMENT
from hvpapp.observables.common.constants import HBAR_C
from hvpapp.observables.kernels import rules
from hvpapp.observables.kernels.in_time import TimeKernel, WindowKernel
from hvpapp.observables.kernels.own_weight import OwnWeight
from hvpapp.observables.kernels.windows import Window
from hvpapp.observables.theory.theory import Theory, naming_doubts
from hvpapp.observables.uncertainty.linearised import Linearised
from hvpapp.observables.uncertainty.numbers import Number, checked, mean
from hvpapp.observables.uncertainty.propagation import with_arguments

QED_ORDERS = ("LO", "NLO", "NNLO")
_TINY = 1e-100


@naming_doubts
def moment(theory: Theory, order: str | None, n: int) -> Linearised:
    n = whole_number(n, "n", 1, MAX_MOMENT)
    value = theory.source(order).integrate(lambda **_: rules.moment(n), theory.lepton)
    return value._replace(unit=f"GeV^-{2 * n}")


@naming_doubts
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
    channel = theory.channel(channel, order)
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
    if has_range or (q2_max is None and not theory.traits_of(order).is_series):
        lowest = 0.0 if sqrt_s_min is None else sqrt_s_min
        highest = source.cutoff if sqrt_s_max is None else sqrt_s_max
        arguments = theory.lepton | {
            "sqrt_s_min": _checked_cutoff(lowest, "sqrt_s_min", 0, _highest_energy(theory), "GeV"),
            "sqrt_s_max": _checked_cutoff(highest, "sqrt_s_max", _TINY, _highest_energy(theory), "GeV"),
        }
        if is_higher_order:
            # Only here, since few runs need these kernels.
            from hvpapp.observables.theory import qed as higher_orders

            return with_arguments(partial(higher_orders.a_mu, source, qed, channel), arguments)
        if mean(highest) == math.inf and source.growth:
            raise InputError(
                "the timelike a_μ diverges from NNLO on, since R grows like s or faster; "
                "give a cutoff such as sqrt_s_max = 0.5 GeV, or use order NLO or resummed"
            )
        return source.integrate(rules.timelike_a_mu, arguments, channel)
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
    return source.integrate(rules.spacelike_a_mu, theory.lepton | {"q2_max": q2_max})


def window(theory: Theory, order: str | None, edges: Window, own: OwnWeight | None = None) -> Linearised:
    return over_time(theory, order, WindowKernel.of(edges, theory.inputs["lepton_mass"], own))


@naming_doubts
def over_time(theory: Theory, order: str | None, kernel: TimeKernel) -> Linearised:
    source = theory.source(order)
    if kernel.start == 0 and source.growth:
        raise InputError(
            "a window diverges at x0 → 0 from NNLO on, since its weight does not vanish there; "
            "give a cutoff such as t_min = 0.1 fm, or use order NLO or resummed"
        )
    value = source.integrate(lambda **central: rules.over_time(kernel.rule(**central)), kernel.arguments)
    return value._replace(unit=kernel.unit)


@naming_doubts
def running_coupling(theory: Theory, order: str | None, q2: Number) -> Linearised:
    q2 = checked(q2, "Q²", _TINY, MAX_ABS_T * theory.mass**2, "GeV^2")
    return theory.source(order).integrate(rules.spacelike_delta_alpha, theory.lepton | {"q2": q2})


@naming_doubts
def timelike_running(theory: Theory, order: str | None, s: Number) -> Linearised:
    """Return the real part of Δα(s)."""
    s = checked(s, "s", _TINY, MAX_ABS_T * theory.mass**2, "GeV^2")
    return theory.source(order).integrate(rules.real_delta_alpha, {"q2": s})


@naming_doubts
def r_ratio(theory: Theory, order: str | None, s: float, channel: str) -> Linearised:
    """Return R at one point."""
    s = mean(checked(s, "s", 0, MAX_ABS_T * theory.mass**2, "GeV^2"))
    return theory.source(order).r_ratio(s, theory.channel(channel, order))


@naming_doubts
def charge_radius(theory: Theory, order: str | None) -> Linearised:
    source = theory.formula(order)
    slope = source.applied("form_factor", lambda f, **_: f.form_factor_slope(), theory.lepton)
    radius = slope.times(6 * HBAR_C**2)._replace(unit="fm^2").noted(*source.messages("form_factor"))
    if radius.value < 0:
        return radius.noted(
            Message("a pion's ⟨r²⟩ cannot be negative; check the signs of the inputs", "beyond")
        )
    return radius


def _highest_energy(theory: Theory) -> float:
    """Return the energy at which the tables of the integrals end."""
    return math.sqrt(MAX_ABS_T) * theory.mass


def _checked_cutoff(value: Number, name: str, lowest: float, highest: float, unit: str) -> Number:
    if isinstance(value, float) and value == math.inf:
        return value
    return checked(value, name, lowest, highest, unit)
