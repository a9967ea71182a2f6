"""The numbers in the figures of arXiv:2603.15252. Complex values come by name, over the points "t"."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval

from hvpapp.analysis.configs.loading import Config
from hvpapp.base.arrays import Array
from hvpapp.integrals.arithmetic.point import Point
from hvpapp.integrals.fast.masters import masters
from hvpapp.integrals.formulas import relations
from hvpapp.integrals.public.comparison import errors_at_fixed_precision
from hvpapp.observables.chiral import dissection, loops
from hvpapp.observables.chiral.exact_series import exact_series
from hvpapp.observables.chiral.loop_tables import pi_bar_parts
from hvpapp.observables.uncertainty.numbers import mean

ComplexCurves = dict[str, Array]
ELLIPTIC = relations.MASTERS[3:]
SERIES_ORDERS = (8, 32)
WORKING_BITS = 96

# It holds 0, 4 and 16 themselves, so that lines break at the poles, and points close beside them.
T = np.union1d(
    np.arange(-8 * 16, 24 * 16 + 1) / 16,
    [s + sign * d for s in (0, 4, 16) for sign in (1, -1) for d in np.geomspace(1e-3, 0.05, 6)],
)


def _series(name: str, radius: float) -> ComplexCurves:
    coefficients = [float(c) for c in exact_series(name, max(SERIES_ORDERS)).coefficients]
    inside = np.abs(T) <= 1.5 * radius
    return {
        f"{name} to t^{n}": np.where(inside, polyval(T, coefficients[: n + 1]), np.nan) for n in SERIES_ORDERS
    }


def bubbles(config: Config) -> ComplexCurves:
    m = masters(T)
    return {"J1": m.J1, "J2/4": m.J2 / 4, "J3/24": m.J3 / 24}


def elliptic(config: Config) -> ComplexCurves:
    values = {name: curve for name, curve in masters(T)._asdict().items() if name in ELLIPTIC}
    for name in ELLIPTIC:
        values |= _series(name, 16 if name in relations.SUNSETS else 4)
    return values


def e4(config: Config) -> ComplexCurves:
    values = dissection.linear_terms(relations.e4, T, relations.SUNSETS)
    return values | {"sum": np.sum(list(values.values()), axis=0), "E4": masters(T).E4}


def pi_e(config: Config) -> ComplexCurves:
    values = dissection.linear_terms(loops.pi_bar_e, T, ("E1", "E2", "E3", "E5", "E6"))
    total = pi_bar_parts(T, 0).E
    return values | {"rest": total - np.sum(list(values.values()), axis=0), "PiE": total} | _series("PiE", 4)


def chiral_log(config: Config) -> float:
    return 2 * math.log(config.theory.mass / mean(config.theory.inputs["scale"]))


def pi_j(config: Config) -> ComplexCurves:
    parts = pi_bar_parts(T, chiral_log(config))
    return dissection.pi_j_terms(T, chiral_log(config)) | {"PiJ": parts.J, "PiZeta": parts.zeta}


def _method_rows() -> Iterator[dict[str, Any]]:
    for t in (-7, -4, -1, -0.125, 0.125, 2, 3.875, 4.125, 7, 10, 13, 15.875, 16.125, 19, 23):
        for method, (error, bound, seconds) in errors_at_fixed_precision(Point.of(t), WORKING_BITS).items():
            yield {
                "t": t,
                "method": method,
                "log10 difference": error,
                "time [s]": seconds,
                "log10 bound": bound,
            }


def methods(config: Config) -> list[dict[str, Any]]:
    return list(_method_rows())
