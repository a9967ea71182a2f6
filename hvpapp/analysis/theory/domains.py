"""Functions over the planes of q, τ and the sunset variable. All are real on the real axis of q or t."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from hvpapp.analysis.configs.loading import Config
from hvpapp.base.arrays import Array
from hvpapp.integrals.arithmetic.balls import working_bits
from hvpapp.integrals.fast import nome
from hvpapp.integrals.formulas import maps

RIM = 0.96
_PIXELS = 400


class Domain(NamedTuple):
    """Values over a grid of `variable`; the image of t > 0, the edge of the physical sheet; special t."""

    variable: str
    points: Array
    values: dict[str, Array]
    edge: Array
    marks: dict[str, complex]

    def table(self) -> dict[str, Array]:
        """Return every other point, to the six digits that plain double-precision sums give."""
        named = {self.variable: self.points} | self.values
        known = np.isfinite(next(iter(self.values.values()))[::2, ::2])
        return {
            f"{part} {name}": np.array([float(f"{x:.6g}") for x in take(values[::2, ::2][known]).tolist()])
            for name, values in named.items()
            for part, take in (("Re", np.real), ("Im", np.imag))
        }


def _grid(x: tuple[float, float], y: tuple[float, float], columns: int, rows: int) -> Array:
    return np.asarray(np.linspace(*x, columns) + 1j * np.linspace(*y, rows)[:, None])


def _edge_in_tau() -> tuple[Array, dict[str, complex]]:
    with working_bits(64):
        edge = np.array([complex(maps.theta_to_tau(Fraction(x))) for x in (*np.linspace(0, 16, 257), 400)])
    return edge, {"0": edge[0], "4": edge[64], "16": edge[256]}


def _over_disk(functions: bool) -> Domain:
    q = _grid((-1, 1), (-1, 1), _PIXELS, _PIXELS)
    upper = q[_PIXELS // 2 :]
    inside = np.abs(upper) < RIM + 0.01
    tau = np.log(upper[inside]) / (2j * math.pi)
    values = {}
    for name, computed in (nome.sunsets_from_origin(tau) if functions else {"t": nome.t_of_tau(tau)}).items():
        half = np.full(upper.shape, np.nan, complex)
        half[inside] = computed
        values[name] = np.vstack([half[::-1].conj(), half])
    edge, marks = _edge_in_tau()
    edge = np.exp(2j * math.pi * edge)
    marks = {name: np.exp(2j * math.pi * tau) for name, tau in marks.items()} | {r"\infty": 0j}
    return Domain("q", q, values, np.concatenate([edge, edge[::-1].conj()]), marks)


def sunsets_over_q(config: Config) -> Domain:
    return _over_disk(functions=True)


def t_over_q(config: Config) -> Domain:
    return _over_disk(functions=False)


def t_over_tau(config: Config) -> Domain:
    tau = _grid((-0.5, 0.5), (0.008, 0.6), 600, 360)
    (edge, marks) = _edge_in_tau()
    right = nome.t_of_tau(tau[:, 300:].ravel()).reshape(360, 300)
    t = np.hstack([right[:, ::-1].conj(), right])
    return Domain("tau", tau, {"t": t}, np.concatenate([-edge[::-1].conj(), edge]), marks)


def t_over_sunset(config: Config) -> Domain:
    z = _grid((-7, 13), (-6, 6), 500, 300)
    half = np.concatenate([[-7], 3 * np.exp(1j * np.linspace(math.pi, 0, 200)), [9]])
    edge = np.concatenate([half, half[::-1].conj()])
    return Domain("sunset", z, {"t": maps.sunset_to_t(z)}, edge, {"4": -3, "16": 3, r"\infty": 9})
