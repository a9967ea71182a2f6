"""The differential equations: everywhere, for any formula in the integrals and any t-derivative of it."""

from collections.abc import Mapping

from hvpapp.integrals.arithmetic.balls import Balls
from hvpapp.integrals.arithmetic.point import Point
from hvpapp.integrals.formulas import relations
from hvpapp.integrals.formulas.relations import Constants, Formula
from hvpapp.integrals.formulas.system import SINGULAR_POINTS
from hvpapp.integrals.ode import solver

DOMAIN = "every t"
MAX_DIGITS = 1000
ERROR = "proved"
LOST_BITS = 48

# Divisions by t and by t − 4 cost a few orders.
_SPARE_ORDERS = 10


def coverage(t: Point, digits: int) -> tuple[str, ...]:
    return relations.NAMES


def evaluate(t: Point) -> Balls:
    return evaluate_formulas(t, {name: relations.formula_of(name) for name in relations.NAMES})


def evaluate_formulas(t: Point, formulas: Mapping[str, Formula], derivative: int = 0) -> Balls:
    """Evaluate formulas in the integrals, or their derivatives by t.

    At 0, 4 and 16 this takes the limit of the local expansion; a divergent one is `None`.
    """
    c = Constants.balls()
    if derivative == 0 and not t.is_at(*SINGULAR_POINTS):
        m = solver.masters_at(t)
        return {name: formula(t.ball(), m, c) for name, formula in formulas.items()}
    local_t, m = solver.expansion(t, 2 * derivative + _SPARE_ORDERS)
    limits = {}
    for name, formula in formulas.items():
        series = formula(local_t, m, c)
        for _ in range(derivative):
            series = series.derivative() / local_t.derivative()
        limits[name] = series.limit()
    return limits
