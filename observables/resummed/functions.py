"""The resummed R and what follows from it.

The rows of each function hold its value and its derivatives by A, B, the slope, the ω's mixing and its phase.
"""

import cmath
import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.observables.chiral.four_pion_channels import channel_error, channel_share
from hvpapp.observables.chiral.four_pion_cut import rho4
from hvpapp.observables.chiral.functions import four_pion_part
from hvpapp.observables.common.channels import CHARGE_CHANNELS, TWO_PION_CHANNELS, pions_in
from hvpapp.observables.common.constants import OMEGA_MASS, OMEGA_WIDTH
from hvpapp.observables.common.kinematics import DECAY_FOLDS, distance, excess
from hvpapp.observables.common.radiation import radiation_factor
from hvpapp.observables.kernels import cauchy
from hvpapp.observables.kernels.quadrature import Sum, edges_around, gauss_panels, integrate
from hvpapp.observables.resummed.form_factor import FormFactor
from hvpapp.observables.uncertainty.estimate import Estimate

ROWS = 6
OMEGA_POLE = complex(OMEGA_MASS, -OMEGA_WIDTH / 2) ** 2


def padded(rows: Array) -> Array:
    return np.concatenate([rows, np.zeros((ROWS - len(rows), *rows.shape[1:]))])


def _squared(rows: Array) -> Array:
    squares = rows.real * rows[0].real + rows.imag * rows[0].imag
    squares[1:] *= 2
    return np.asarray(squares)


@dataclass(frozen=True)
class ResummedFunctions:
    """The functions of the resummed model at one pion mass.

    `omega` is the mixing and its phase, if they matter. A four-pion channel lacks its factor 3ξ².
    """

    pion: FormFactor
    omega: tuple[float, float] | None
    cutoff: float
    channel: str = "all"
    slopes: bool = True
    radiation: bool = False

    @property
    def mass(self) -> float:
        return self.pion.amplitude.mass

    @property
    def threshold(self) -> float:
        return pions_in(self.channel) * self.mass

    @property
    def relative_error(self) -> float:
        return channel_error(self.channel)

    def _with_omega(self, squares: Array, s: Array) -> Array:
        if self.omega is None:
            if self.slopes:
                return padded(squares)
            return squares[:1]
        mixing, phase = self.omega
        pole = cmath.exp(1j * phase) * s / (OMEGA_POLE - s)
        rows = [1 + mixing * pole]
        if self.slopes:
            rows += [pole, 1j * mixing * pole]  # by the mixing and its phase
        factor = _squared(np.array(rows))
        if self.slopes:
            return np.vstack([squares * factor[0], squares[0] * factor[1:]])
        return np.asarray(squares[:1] * factor)

    def _r(self, s: Array, above: Array, *, shares: bool = False) -> Array:
        """Return the rows of R at s = threshold² + above.

        Integrals take the four-pion channels from their interpolated `shares`.
        """
        if self.channel in TWO_PION_CHANNELS:
            squares = _squared(self.pion.on_cut(s, above, slopes=self.slopes))
            phase_space = (above / s) * np.sqrt(above / s) / 4
            if self.radiation:
                phase_space *= radiation_factor(s, self.mass, above)
            return np.asarray(self._with_omega(squares, s) * phase_space)
        t = above / self.mass**2
        if shares and self.channel in CHARGE_CHANNELS:
            cut = rho4(t) * channel_share(t, self.channel)
        else:
            cut = four_pion_part(t, self.channel)
        return np.asarray(padded(_squared(self.pion.on_cut(s, above + 12 * self.mass**2))) * cut)

    def spectral(self, s: Array) -> Array:
        above = excess(s, self.mass, pions_in(self.channel) ** 2)
        return self._r(np.maximum(s, self.threshold**2), above)

    def form_factor(self, q2: Array) -> Array:
        d = distance(q2.real, self.mass, 4)
        on_cut = (d > 0) & (q2.imag == 0)
        rows = np.zeros((ROWS, q2.size), complex)
        rows[:4, on_cut] = self.pion.on_cut(q2.real[on_cut], d[on_cut])
        rows[:4, ~on_cut] = self.pion.anywhere(q2[~on_cut], d[~on_cut])
        return rows

    def modulus(self, q2: Array) -> Array:
        return self._with_omega(_squared(self.form_factor(q2)[:4]), np.maximum(q2, 0))

    def phase(self, s: Array) -> Array:
        d = excess(s, self.mass, 4)
        s = np.maximum(s, 4 * self.mass**2)
        kappa = 1 / self.pion.amplitude.inverse(s, d)
        return padded(np.array([np.abs(np.angle(kappa)), -kappa.imag, -s * kappa.imag]))

    def form_factor_slope(self) -> Estimate:
        return Estimate.rounded(padded(self.pion.slope_at_zero))

    def edges(self, lowest: float, highest: float, finest: float = math.inf) -> Array:
        """Return panels in x = √(s − threshold²), in which R is analytic at threshold."""
        threshold = self.threshold
        rho = self.pion.amplitude.rho_pole
        poles = [1j * min(2 * self.mass, finest)]
        if rho is not None:
            poles.append(cmath.sqrt(rho + (4 * self.mass**2 - threshold**2)))
        if self.omega is not None:
            poles.append(cmath.sqrt(OMEGA_POLE - threshold**2))
        start, end = (math.sqrt(max(e - threshold, 0) * (e + threshold)) for e in (lowest, highest))
        return edges_around(start, end, poles)

    def spectrum(
        self, lowest: float, highest: float, count: int, finest: float = math.inf
    ) -> tuple[Array, Array]:
        return _spectrum(self, lowest, highest, count, finest)

    def exponentials(self, earliest: float, latest: float, count: int) -> tuple[Array, Array]:
        # Rounded, so that several windows share their nodes.
        finest = self.mass * 2.0 ** math.floor(math.log2(2 / math.sqrt(self.mass * latest)))
        highest = min(self.cutoff, self.threshold + 2.0 ** math.ceil(math.log2(DECAY_FOLDS / earliest)))
        energy, values = self.spectrum(0, highest, count, finest)
        return energy, values * energy**2 / (12 * math.pi**2)

    def spacelike(self, q2: Array, count: int) -> Array:
        energy, values = self.spectrum(0, self.cutoff, count)
        return np.asarray(-(values / energy) @ (q2 / (energy[:, None] ** 2 + q2)) / (6 * math.pi**2))

    def moment(self, n: int) -> Estimate:
        def summed(count: int) -> Sum:
            energy, values = self.spectrum(0, self.cutoff, count, self.threshold / math.sqrt(n))
            return Sum.of(values, (self.threshold / energy) ** (2 * n + 1))

        values, errors = integrate(summed)
        with np.errstate(over="ignore", invalid="ignore"):
            scale = np.float64(self.threshold) ** (-2 * n - 1) / (6 * math.pi**2)
            return Estimate((-1) ** (n + 1) * scale * values, scale * errors)

    def polarization(self, q2: Array) -> Array:
        """Return (q²/12π²) ∫ds R/(s (s − q²)) up to the cutoff."""
        if (np.abs(q2 - self.cutoff**2) < 1e-12 * self.cutoff**2).any():
            raise InputError(
                f"the resummed Π̂ diverges at q² = {self.cutoff**2:g} GeV², where R is cut off; "
                "leave that point out, or move rho.sqrt_s_max"
            )
        edges = self.edges(0, self.cutoff)
        x = gauss_panels(edges, cauchy.NODES_PER_PANEL)[0]
        s = self.threshold**2 + x**2
        z2 = distance(q2.real, self.mass, 4) + (1j * np.abs(q2.imag) if q2.dtype.kind == "c" else 0)
        integral = cauchy.dispersion(edges, self._r(s, x**2) / s, z2)
        return np.asarray(q2 * np.where(q2.imag < 0, integral.conj(), integral) / (12 * math.pi**2))


@lru_cache(maxsize=64)
def _spectrum(
    functions: ResummedFunctions, lowest: float, highest: float, count: int, finest: float
) -> tuple[Array, Array]:
    x, weights = gauss_panels(functions.edges(lowest, highest, finest), count)
    s = functions.threshold**2 + x**2
    energy = np.sqrt(s)
    return energy, functions._r(s, x**2, shares=True) * (weights * x / energy)
