"""F_V = (1 + slope × s) Ω(s) for `omnes`, and Aκ(s) for `gounaris-sakurai`."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.observables.resummed.omnes import OmnesIntegral
from hvpapp.observables.resummed.scattering import ScatteringAmplitude

# Within about 0.1 keV of the pion mass that binds the ρ, rounding would spoil the error budget.
_NEARLY_BOUND = 1e-8  # GeV²


@dataclass(frozen=True)
class FormFactor:
    """Rows hold a value and its derivatives by A, B and the slope."""

    amplitude: ScatteringAmplitude
    slope: float

    @cached_property
    def _omnes(self) -> OmnesIntegral | None:
        if self.amplitude.model == "omnes":
            return OmnesIntegral(self.amplitude)
        return None

    def _rows(self, s: Array, kappa: Array, passed: Array | bool, integral: Array | None) -> Array:
        """Assemble the rows from the Omnès integral, with a factor Aκ at the points that it has `passed`."""
        factor = np.where(passed, self.amplitude.A * kappa, 1)
        kappa = np.where(passed, kappa, 0)
        if integral is None:
            return np.array(
                [factor, factor * (1 / self.amplitude.A - kappa), -factor * s * kappa, 0 * factor]
            )
        omega = factor * np.exp(integral[0])
        value = (1 + self.slope * s) * omega
        if len(integral) == 1:
            return np.asarray(value[None])
        return np.array([value, value * (integral[1] - kappa), value * (integral[2] - s * kappa), s * omega])

    def on_cut(self, s: Array, d: Array, *, slopes: bool = True) -> Array:
        """Return the rows at real s + i0, with d = s − 4M² ≥ 0.

        Without `slopes`, only the first row is certain to come.
        """
        if self._omnes:
            integral = self._omnes.on_cut(s, 3 if slopes else 1)
        else:
            integral = None
        return self._rows(s, 1 / self.amplitude.inverse(s, d), True, integral)

    def anywhere(self, s: Array, d: Array | None = None) -> Array:
        """Return the rows at real s + i0 or complex s."""
        if d is None:
            d = s - 4 * self.amplitude.mass**2
        upper = s.real + 1j * np.abs(s.imag)
        d = d.real + 1j * np.abs(s.imag)
        if self._omnes:
            passed = self._omnes.passes(s)
        else:
            passed = np.full(s.shape, True)
        kappa = np.ones_like(upper)
        kappa[passed] = 1 / self.amplitude.inverse(upper[passed], d[passed])
        if self._omnes:
            integral = self._omnes.anywhere(upper if s.dtype.kind == "c" else s)
        else:
            integral = None
        rows = self._rows(upper, kappa, passed, integral)
        return np.where(s.imag < 0, rows.conj(), rows)

    @cached_property
    def slope_at_zero(self) -> Array:
        """dF_V/ds, which is ⟨r²⟩/6."""
        if self._omnes:
            value, by_a, by_b = self._omnes.slope_at_zero()
            return np.array([self.slope + value, by_a, by_b, 1])
        a = self.amplitude.A
        step = 1e-30
        value = -self.amplitude.inverse(np.array([1j * step]))[0].imag / (step * a)
        return np.array([value, -value / a, -1 / a, 0])


@lru_cache(maxsize=256)
def form_factor_of(model: str, mass: float, a: float, b: float, slope: float) -> FormFactor:
    """Return one and the same object for equal arguments, so that its contours are laid once."""
    amplitude = ScatteringAmplitude(model, mass, a, b)
    if amplitude.at_threshold <= _NEARLY_BOUND:
        raise InputError(
            f"the ρ is bound at a pion mass of {1000 * mass:.6g} MeV, "
            "where the resummed model does not hold; "
            "it needs a ρ above the two-pion threshold"
        )
    return FormFactor(amplitude, slope)
