"""hvpapp integrals."""

import json
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, cast

import numpy as np

from hvpapp.base.errors import InputError, located, one_of, whole_number
from hvpapp.commands.workers import in_parallel
from hvpapp.integrals.arithmetic.digits import decimal_text
from hvpapp.integrals.arithmetic.point import Point
from hvpapp.integrals.fast.masters import RELATIVE_ERROR, masters
from hvpapp.integrals.fast.table import check_reach
from hvpapp.integrals.formulas import relations
from hvpapp.integrals.formulas.poles import EXPANSIONS
from hvpapp.integrals.public import precise
from hvpapp.integrals.public.comparison import compare_methods
from hvpapp.integrals.public.laurent import laurent
from hvpapp.integrals.public.types import MethodName
from hvpapp.output.media.terminal import show, show_values
from hvpapp.output.table import Table

Texts = dict[str, dict[str, str]]

_DOUBLE_DIGITS = 14
_PART_OF_THE_AMPLITUDE = re.compile(r"(pi|π).*|zeta|lec|nlo|nnlo|n3lo", re.IGNORECASE)


@dataclass(frozen=True)
class IntegralOptions:
    digits: int | None
    method: str | None
    names: tuple[str, ...] | None
    derivative: int
    below_cut: bool

    @property
    def is_double(self) -> bool:
        return self == IntegralOptions(None, None, None, 0, False)


def integral_names(typed: Sequence[str]) -> tuple[str, ...]:
    """Return the names that --only lists, or refuse one that is a part of the amplitude."""
    names = tuple(" ".join(typed).replace(",", " ").split())
    for name in names:
        if _PART_OF_THE_AMPLITUDE.fullmatch(name):
            raise InputError(
                f"{name} is no integral, but a part of the amplitude; use `hvpapp amplitude T`, "
                "or for more digits hvpapp.precise_pi_bar_parts in Python"
            )
    return precise.checked_names(names)


def points_and_names(words: Sequence[str]) -> tuple[list[str], list[str]]:
    """Tell the values of t from the names of integrals. A bare j is the imaginary unit."""
    names = [word for word in words if relations.names_meant(word) and word.strip().lower() != "j"]
    points = [word for word in words if word not in names]
    if not points:
        raise InputError("give a value of t = q²/M², such as -2")
    return points, names


def integrals(
    typed: Sequence[str], request: IntegralOptions, *, compare: bool, jobs: int, as_json: bool
) -> None:
    jobs = whole_number(jobs, "--jobs", 1, 1024)
    points = [precise.read_point(text) for text in typed]
    if compare and (request.method or request.derivative):
        raise InputError(
            "--compare runs every method on the integrals themselves; leave out --method and --derivative"
        )
    if request.is_double and not compare:
        for point in points:
            check_reach(complex(point) if point.log2_abs() < 1000 else math.inf)
        outcomes = [_double(point, _DOUBLE_DIGITS if as_json else 12) for point in points]
    else:
        method = (request.method or "auto").lower()
        if request.digits is None:
            digits = precise.default_digits(method)
        else:
            digits = request.digits
        request = replace(request, digits=digits, method=method)
        _refuse_early(typed, points, request)
        outcomes = in_parallel(
            "integrals", partial(_compared if compare else _precise, request), points, jobs
        )

    if as_json:
        key = "methods" if compare else "values"
        print(
            json.dumps(
                [{"t": text, key: outcome} for text, outcome in zip(typed, outcomes, strict=True)], indent=1
            )
        )
    else:
        for text, outcome in zip(typed, outcomes, strict=True):
            show(f"t = {text}")
            (_show_comparison if compare else show_values)(outcome)
    if compare and not all(trial["within_errors"] for outcome in outcomes for trial in outcome.values()):
        raise SystemExit("error: two methods disagree by more than their errors")


def poles(typed: Sequence[str], request: IntegralOptions, *, jobs: int, as_json: bool) -> None:
    if request.method or request.derivative:
        raise InputError("--poles comes from the differential equations; leave out --method and --derivative")
    # All expansions are in four dimensions, so a bar changes nothing.
    wanted = [name.removesuffix("bar") for name in request.names or EXPANSIONS]
    names = [one_of(name, "integral with poles", EXPANSIONS) for name in wanted]
    digits = whole_number(
        _DOUBLE_DIGITS if request.digits is None else request.digits, "--digits", 1, precise.MAX_DIGITS
    )
    work = partial(_expansions, replace(request, digits=digits, names=tuple(names)))
    outcomes = in_parallel(
        "integrals", work, [*map(precise.read_point, typed)], whole_number(jobs, "--jobs", 1, 1024)
    )
    if as_json:
        print(
            json.dumps(
                [{"t": text, "poles": outcome} for text, outcome in zip(typed, outcomes, strict=True)],
                indent=1,
            )
        )
        return
    for text, outcome in zip(typed, outcomes, strict=True):
        show(f"t = {text}, d = 4 − 2ε")
        show_values({f"{name} ε^{power:<2}": x for name, row in outcome.items() for power, x in row.items()})


def _expansions(request: IntegralOptions, t: Point) -> dict[str, dict[int, dict[str, str]]]:
    assert request.digits
    values = laurent(t, request.digits, below_cut=request.below_cut)
    return {name: values.text(name) for name in request.names or ()}


def _refuse_early(typed: Sequence[str], points: Sequence[Point], request: IntegralOptions) -> None:
    digits = whole_number(request.digits, "--digits", 1, precise.MAX_DIGITS)
    derivative = whole_number(request.derivative, "--derivative", 0, precise.MAX_DERIVATIVE)
    for text, point in zip(typed, points, strict=True):
        with located(f"t = {text}: "):
            precise.plan(point, digits, str(request.method), request.names, derivative)


def _precise(request: IntegralOptions, t: Point) -> Texts:
    assert request.digits and request.method
    values = precise.precise_masters(
        t,
        request.digits,
        cast(MethodName, request.method),
        names=request.names,
        derivative=request.derivative,
        below_cut=request.below_cut,
    )
    return {name: values.text(name) for name in values}


def _double(t: Point, digits: int) -> Texts:
    x = complex(t)
    distance = min(abs(x - singular) for singular in (0, 4, 16))
    # Where rounding t to a double would show, or J3 would underflow, the solver steps in.
    if abs(x) < 1e-90 or (Point.of(x) != t and min(abs(x - 4), abs(x - 16)) < 0.25) or (t.im and not x.imag):
        return _precise(IntegralOptions(digits, "auto", None, 0, False), t)
    # Next to a zero of an integral, its error goes with its size nearby.
    nearby = masters(np.array([x, x * (1 - 0.02 * distance / abs(x))]))
    return {
        name: decimal_text(
            values[0], RELATIVE_ERROR * np.abs(values).max(), digits, every_digit=digits == _DOUBLE_DIGITS
        )
        for name, values in nearby._asdict().items()
    }


def _compared(request: IntegralOptions, t: Point) -> dict[str, Any]:
    assert request.digits
    trials = compare_methods(
        t, request.digits, request.names or relations.MASTERS, below_cut=request.below_cut
    )
    return {
        method: {
            "values": {name: trial.values.text(name) for name in trial.values},
            "agreeing_digits": {
                name: int(min(-gap, trial.values.digits)) for name, gap in trial.difference.items()
            },
            "within_errors": trial.within_errors,
            "seconds": trial.seconds,
        }
        for method, trial in trials.items()
    }


def _show_comparison(trials: dict[str, Any]) -> None:
    values = trials["ode"]["values"]
    show_values(values)
    table = Table.plain("agreeing digits", *values, "time [s]")
    for method, trial in trials.items():
        digits = [str(trial["agreeing_digits"].get(name, "-")) for name in values]
        table.add_row(method, *digits, f"{trial['seconds']:.3f}")
    show("", table, "")
