"""The amplitude part by part: at the points that a user types, and on the config's grid."""

import math
import re
from typing import NamedTuple

import gvar
import numpy as np

from hvpapp.analysis.curves import Curves, S
from hvpapp.analysis.loading import Config
from hvpapp.base.errors import InputError, located
from hvpapp.config.quantities import conversion, dimension
from hvpapp.config.resolving import bundled_settings
from hvpapp.integrals.arithmetic.point import Point
from hvpapp.integrals.fast.table import check_reach
from hvpapp.observables.public.model import Model, theory_of

T = "t"
MOST_DIGITS = 10
_NUMBER_AND_UNIT = re.compile(r"(.*[\d.)ij])\s*((?:[kmgt]?ev|fm)(?![a-z]).*)", re.IGNORECASE)
# The share by which rounding may move t, on the way from the text to q²/M².
_ROUNDING = 1e-15


class PartAtPoint(NamedTuple):
    """One part of the amplitude at one point. `error` holds those of the real and the imaginary part."""

    value: complex
    error: complex
    # How many digits of its modulus are right.
    digits: int


class AtPoint(NamedTuple):
    """The amplitude at t = q²/M², by the names of `Model.amplitude`. q² is in GeV²."""

    t: complex
    q2: complex
    parts: dict[str, PartAtPoint]


def _read_point(text: str, mass: float) -> tuple[complex, bool]:
    """Return q² in GeV², and whether q²/M² gives exactly the t that is meant."""
    number, unit = text, ""
    if with_unit := _NUMBER_AND_UNIT.fullmatch(text.strip()):
        number, unit = with_unit.groups()
    if unit and dimension(unit) != 2:
        raise InputError(f"{text} is no q²; give its square, such as 0.16GeV^2 for √s = 0.4 GeV")
    point = Point.of(number, "q²" if unit else "t")
    if point.log2_abs() > 500:
        check_reach(math.inf)
    if unit:
        return complex(point) * float(conversion(unit, "GeV^2")), False
    q2 = complex(point) * mass**2
    return q2, Point.of(q2 / mass**2) == point


def _digits(value: complex, moved: complex) -> int:
    """Count the digits that rounding t leaves alone. Next to t = 4, Π̄_E and Π̄_J go as √(t − 4)."""
    if abs(moved - value) <= 0.1 * 10.0**-MOST_DIGITS * abs(value):
        return MOST_DIGITS
    return max(1, math.floor(math.log10(abs(value) / abs(moved - value))) - 1)


def at_point(model: Model, text: str) -> AtPoint:
    """Compute all parts at a bare number, which is t, or at a number with a unit, which is q²."""
    mass = theory_of(model).mass
    q2, is_exact = _read_point(text, mass)
    with located(f"{text}: "):
        with_errors = model.amplitude(q2, errors=True)
    nearby = model.amplitude([q2, q2 if is_exact else q2 * (1 - _ROUNDING)], errors=False)
    parts = {}
    for name, x, (value, moved) in zip(nearby._fields, with_errors, nearby, strict=True):
        error = complex(gvar.sdev(x.real), gvar.sdev(x.imag))
        parts[name] = PartAtPoint(complex(value), error, _digits(value, moved))
    return AtPoint(q2 / mass**2, q2, parts)


def on_grid(config: Config) -> Curves:
    """Tabulate all parts, with the errors of those that have any."""
    grid = config.settings.grid
    if not config.theory.traits.is_series:
        # The ranges of other sources lie far beyond the series.
        grid = bundled_settings("physical")[0].grid
    q2 = np.linspace(-grid.q2_max, grid.sqrt_s_max**2, grid.points)
    curves = {T: q2 / config.theory.mass**2, S: q2}
    for name, part in config.model.amplitude(q2 + 0j, errors=True)._asdict().items():
        for side, values in (("Re", part.real), ("Im", part.imag)):
            curves[f"{side} {name}"] = gvar.mean(values)
            if np.any(errors := gvar.sdev(values)):
                curves[f"{side} {name} error"] = errors
    return curves
