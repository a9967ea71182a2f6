"""The largest errors of double precision, and the cost and error bars of each method: `make accuracy`."""

import math
import statistics
from collections import defaultdict
from typing import Any

import numpy as np

import hvpapp
from hvpapp.integrals.arithmetic.point import Point
from hvpapp.integrals.formulas.relations import MASTERS
from hvpapp.integrals.public.comparison import Trial, compare_methods
from hvpapp.integrals.public.precise import precise_formulas
from hvpapp.observables.chiral.four_pion_cut import rho4
from hvpapp.observables.chiral.precise import unitarity_excess
from hvpapp.output.media.terminal import progress, show
from hvpapp.output.table import Table

_RANDOM = np.random.default_rng(15252)
# The centre of each region, and the decades of distance from it.
_REGIONS = ((0, -15, 0), (4, -14, 0), (16, -14, 0), (4, -0.5, 1.2), (16, 0, 1.8), (0, 1.5, 3), (0, 3, 12))
_L = -3.5


def scattered(count: int) -> list[Any]:
    """In each region, `count` complex points and as many real ones."""
    points: list[Any] = []
    for centre, lowest, highest in _REGIONS:
        for directions in (np.exp(2j * np.pi * _RANDOM.random(count)), _RANDOM.choice([-1, 1], count)):
            points += (centre + 10 ** _RANDOM.uniform(lowest, highest, count) * directions).tolist()
    return points


def double_precision() -> None:
    worst: dict[str, float] = defaultdict(float)
    points = scattered(200)
    with progress("double precision", len(points)) as advance:
        for t in points:
            fast = hvpapp.masters([t])._asdict() | hvpapp.pi_bar_parts([t], _L)._asdict()
            exact = {**hvpapp.precise_masters(t, 18), **hvpapp.precise_pi_bar_parts(t, _L, 18)}
            if not t.imag and t.real > 16:
                fast["rho4"] = rho4(np.array([t - 16]))
                exact |= precise_formulas(Point.of(t), {"rho4": unitarity_excess}, 18)
            for name, (value,) in fast.items():
                worst[name] = max(worst[name], abs(value / complex(exact[name]) - 1))
            advance()
    table = Table.plain(f"{len(points)} points", "largest relative error")
    for name, error in worst.items():
        table.add_row(name, f"{error:.1e}")
    show(table, "")


def methods() -> None:
    trials: dict[str, list[Trial]] = defaultdict(list)
    points = scattered(8)
    with progress("methods", len(points)) as advance:
        for t in points:
            for method, trial in compare_methods(Point.of(t), 30, MASTERS).items():
                trials[method].append(trial)
            advance()
    table = Table.plain("30 digits", "points", "failed error bars", "fewest right digits", "median time [s]")
    for method, own in trials.items():
        digits = math.floor(-max(max(trial.difference.values()) for trial in own))
        failed = sum(not trial.within_errors for trial in own)
        table.add_row(
            method,
            str(len(own)),
            str(failed),
            str(digits),
            f"{statistics.median(x.seconds for x in own):.1g}",
        )
    show(table)


if __name__ == "__main__":
    double_precision()
    methods()
