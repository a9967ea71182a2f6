"""The amplitude part by part: at the points that a user types, and on the config's grid."""

import math
from typing import NamedTuple

import gvar
import numpy as np

from hvpapp.analysis.configs.loading import Config
from hvpapp.analysis.theory.curves import Curves, S
from hvpapp.base.errors import located
from hvpapp.base.messages import Message
from hvpapp.config.resolving import bundled_settings
from hvpapp.integrals.arithmetic.point import Point
from hvpapp.observables.chiral.parts import IN_ORDER
from hvpapp.observables.public.model import Model
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.numbers import mean

T = "t"
MOST_DIGITS = 10
# The share by which rounding may move t, on the way from the text to q²/M².
_ROUNDING = 1e-15


class PartAtPoint(NamedTuple):
    """One part of the amplitude at one point. `error` holds those of the real and the imaginary part."""

    value: complex
    error: complex
    # How many digits of its modulus are right.
    digits: int
    # About the inputs that it depends on.
    doubts: list[Message]
    # If it was asked for to more digits: the texts "re", "im" and "error".
    precise: dict[str, str] | None = None


class AtPoint(NamedTuple):
    """The amplitude at t = q²/M², by the names of `Model.amplitude`. q² is in GeV²."""

    t: complex
    q2: complex
    parts: dict[str, PartAtPoint]


def _digits(value: complex, moved: complex) -> int:
    """Count the digits that rounding t leaves alone. Next to t = 4, Π̄_E and Π̄_J go as √(t − 4)."""
    if abs(moved - value) <= 0.1 * 10.0**-MOST_DIGITS * abs(value):
        return MOST_DIGITS
    return max(1, math.floor(math.log10(abs(value) / abs(moved - value))) - 1)


def _precise_parts(theory: Theory, t: Point, digits: int) -> dict[str, dict[str, str]]:
    # Only here, since it brings the solver with it.
    from hvpapp.observables.chiral.precise import parts_without_lecs

    # The two masses count as the decimals that were typed.
    mass, scale = (Point.of(repr(mean(theory.inputs[name]))).re for name in ("mass", "scale"))
    values = parts_without_lecs(t, mass / scale, digits)
    return {name: values.text(name) for name in values}


def _doubts(theory: Theory, q2: complex, part: str) -> list[Message]:
    return theory.doubts_behind(lambda moved: getattr(Model(moved).amplitude(q2, errors=False), part))


def at_point(theory: Theory, t: Point, digits: int | None = None) -> AtPoint:
    """Compute all parts, and with `digits` those without LECs to so many."""
    model = Model(theory)
    q2 = complex(t) * theory.mass**2
    is_exact = Point.of(q2 / theory.mass**2) == t
    with located(f"t = {complex(t).real:.6g}: "):
        with_errors = model.amplitude(q2, errors=True)
        precise = _precise_parts(theory, t, digits) if digits else {}
    nearby = model.amplitude([q2, q2 if is_exact else q2 * (1 - _ROUNDING)], errors=False)
    parts = {}
    for name in IN_ORDER:
        x = getattr(with_errors, name)
        value, moved = getattr(nearby, name)
        error = complex(gvar.sdev(x.real), gvar.sdev(x.imag))
        doubts = _doubts(theory, q2, name)
        parts[name] = PartAtPoint(complex(value), error, _digits(value, moved), doubts, precise.get(name))
    return AtPoint(complex(t), q2, parts)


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
