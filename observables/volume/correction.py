"""A volume correction by one method, with what the method leaves out and where it stands."""

import math
from collections.abc import Callable, Mapping
from functools import partial, reduce
from typing import Any

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError, one_of
from hvpapp.base.messages import Message
from hvpapp.observables.common.constants import HBAR_C
from hvpapp.observables.kernels.in_time import TimeKernel
from hvpapp.observables.kernels.sums import LocatedRule
from hvpapp.observables.resummed.source import RESUMMED
from hvpapp.observables.theory.theory import Theory, naming_doubts
from hvpapp.observables.uncertainty.curves import Curve
from hvpapp.observables.uncertainty.linearised import ORDERS, Linearised
from hvpapp.observables.uncertainty.propagation import central_values, linearise
from hvpapp.observables.uncertainty.shared_errors import BEYOND_THE_POLES, TASTE_BREAKING
from hvpapp.observables.volume import levels
from hvpapp.observables.volume.arguments import TASTES, BoxArguments, box_doubts, has_tastes, without
from hvpapp.observables.volume.methods import LUSCHER, METHODS, VolumeMethod
from hvpapp.observables.volume.parts import Part, parts, rests_on_rho
from hvpapp.observables.volume.pieces import BoxFunction, over_rule, roughly_over

# The taste-breaking vertices that the average ignores are taken to be this share of the effect of the tastes.
_TASTE_VERTEX_SHARE = 0.1
_TASTE_MESSAGE = Message("beyond NLO, the average over tastes ignores taste-breaking vertices")

MakeRule = Callable[..., LocatedRule]


def check_method(method: VolumeMethod, start: float) -> None:
    """Refuse an unknown method, or one that diverges for an integral from this time on."""
    one_of(method, "method", METHODS)
    if method == "N3LO" and start == 0:
        raise InputError("the N3LO correction grows as log(1/t_min), and needs a t_min above 0")


@naming_doubts
def correction(
    theory: Theory, box: BoxArguments, method: VolumeMethod, rule: MakeRule, arguments: Mapping[str, Any]
) -> Linearised:
    """Sum a method over a rule, which takes the central values of `arguments` by name."""
    total = _summed(theory, box, method, rule, arguments)
    if not any(total.terms.values()):
        raise InputError(
            "the correction is not zero, but so small that it is beyond the range of double precision"
        )
    total = total.noted(*_messages(theory, box, method))
    if method not in ORDERS:
        try:
            total = total._replace(omitted=_omitted(theory, box, method, rule, arguments))
        except InputError as error:
            total = total.noted(
                Message(f"what this method leaves out cannot be estimated: {error}", "leading")
            )
    return total.noted(*box_doubts(box))


def kernel_correction(
    theory: Theory, box: BoxArguments, method: VolumeMethod, kernel: TimeKernel
) -> Linearised:
    check_method(method, kernel.start)
    return correction(theory, box, method, kernel.rule, kernel.arguments)._replace(unit=kernel.unit)


def central_correction(theory: Theory, box: BoxArguments, method: VolumeMethod, kernel: TimeKernel) -> float:
    """Return a correction without any of its errors."""
    check_method(method, kernel.start)
    return _central(theory, box, method, kernel.rule, kernel.arguments)


def _central(
    theory: Theory, box: BoxArguments, method: VolumeMethod, rule: MakeRule, arguments: Mapping[str, Any]
) -> float:
    fixed = rule(**central_values(arguments))
    total = 0.0
    for part in parts(theory, central_values(box), method):
        sums = over_rule(part.piece(**part.arguments), fixed).values
        total += float(part.coefficients.array[..., 0].sum(axis=0) @ sums)
    return total


def _summed(
    theory: Theory, box: BoxArguments, method: VolumeMethod, rule: MakeRule, arguments: Mapping[str, Any]
) -> Linearised:
    def of_part(part: Part) -> Linearised:
        def summed(how: Callable[[BoxFunction, LocatedRule], Any], **x: Any) -> Any:
            of_box = {name: x.pop(name) for name in part.arguments}
            return how(part.piece(**of_box), rule(**x))

        return linearise(
            part.coefficients,
            partial(summed, over_rule),
            {**part.arguments, **arguments},
            may_vanish=True,
            rough=partial(summed, roughly_over),
        )

    # The parts may hold different orders, and still make up one series.
    total = reduce(Linearised.plus, map(of_part, parts(theory, box, method))).bare()
    if method in ORDERS:
        return total
    return total.as_term(method)


def _messages(theory: Theory, box: BoxArguments, method: VolumeMethod) -> list[Message]:
    traits = METHODS[method]
    if method in ORDERS:
        messages = theory.chiral.messages()
        if not traits.is_published:
            messages.append(Message(traits.standing, "series_method"))
    else:
        messages = [Message(traits.standing, "model_method")]
        if rests_on_rho(box, method):
            messages += theory.resummed.messages("form_factor")
    if has_tastes(box) and method != "NLO":
        messages.append(_TASTE_MESSAGE)
    return messages


def _omitted(
    theory: Theory, box: BoxArguments, method: VolumeMethod, rule: MakeRule, arguments: Mapping[str, Any]
) -> dict[str, float]:
    """Estimate what a model leaves out, by kind and with its sign."""

    def value(by: VolumeMethod, *dropped: str) -> float:
        return _central(theory, without(box, *dropped), by, rule, arguments)

    # All models share their dependence on T, so it drops out of their differences.
    resummed = value(RESUMMED, "T", *TASTES)
    if method != RESUMMED:
        return {BEYOND_THE_POLES: resummed - value(method, "T")}
    poles = resummed - value(LUSCHER, "T", *TASTES)
    if not has_tastes(box):
        return {BEYOND_THE_POLES: poles}
    tastes = _TASTE_VERTEX_SHARE * (value(RESUMMED) - value(RESUMMED, *TASTES))
    # These two are to add linearly, and kinds add in quadrature; so the tastes take the cross term too.
    with_cross_term = math.sqrt(tastes**2 + 2 * abs(tastes * poles))
    return {BEYOND_THE_POLES: poles, TASTE_BREAKING: math.copysign(with_cross_term, tastes)}


def correction_curves(
    theory: Theory, box: BoxArguments, method: VolumeMethod, rows: Callable[[BoxFunction, Array], Array]
) -> list[Curve]:
    """Return the curves that add up to the correction of a function, which `rows` takes from each piece."""

    def of_part(part: Part) -> Curve:
        return Curve.of_formula(
            part.coefficients, lambda at, _, **x: rows(part.piece(**x), at), part.arguments
        )

    return [of_part(part) for part in parts(theory, box, method)]


def levels_curve(theory: Theory, box: BoxArguments, count: int) -> Curve:
    """Return the energies of the lowest levels and then their weights, as one curve with 2 × count points."""
    source = theory.resummed

    def rows(_: Array, with_slopes: bool, mass: float, L: float) -> Array:
        return levels.with_slopes(source.form_factor(mass), L / HBAR_C, count, slopes=with_slopes)

    return Curve.of_formula(
        source.coefficients("form_factor"), rows, {name: box[name] for name in ("mass", "L")}
    )
