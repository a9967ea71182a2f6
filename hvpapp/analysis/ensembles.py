"""For each ensemble: the corrections for its box and pion mass, and its measured and corrected windows."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from hvpapp.base.errors import InputError, InputWarning, located
from hvpapp.config.ensembles import Ensemble, Spacings, build_ensemble
from hvpapp.config.loading import Config
from hvpapp.data.measurement import Measurement
from hvpapp.data.reading import read_measurement
from hvpapp.observables.common.constants import HBAR_C
from hvpapp.observables.kernels.lattice import lattice_sum
from hvpapp.observables.kernels.windows import DEFAULT_T_MIN
from hvpapp.observables.public.box import Box, box_arguments, box_doubts
from hvpapp.observables.public.model import Model
from hvpapp.observables.resummed.source import RESUMMED
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.linearised import Caveat, Linearised
from hvpapp.observables.uncertainty.numbers import Number, is_uncertain, mean
from hvpapp.observables.uncertainty.result import Result, judged, linearised

WHOLE = "a_mu"
PARTS = ("measured", "volume", "mass", "corrected")
_CHARGE_FACTORS = {"isovector": 1 / 2, "light-connected": 5 / 9, "strange": 1 / 9, "charm": 4 / 9}


class EnsembleAnalysis:
    """One ensemble. Bad input is refused at once; a bound ρ only by the results that need it."""

    def __init__(self, config: Config, ensemble: Ensemble, place: str) -> None:
        self._config, self.ensemble, self._origins = config, ensemble, dict(ensemble.origins)
        with located(place):
            self.measurement = self._read()
            self.theory = self._own_theory()
            self.T = self._time_extent()
            arguments = box_arguments(
                self.theory, ensemble.L, self.T, ensemble.tastes, ensemble.monopole_mass
            )
        self.box = Box(self.theory, arguments)
        odd = [f"{name} {doubt}" for name, doubt in self.theory.doubts if name in ensemble.inputs]
        for doubt in (*odd, *box_doubts(arguments)):
            warnings.warn(place + doubt, InputWarning, stacklevel=2)

    def _read(self) -> Measurement | None:
        keys = self.ensemble.correlator
        if keys is None:
            return None
        data = read_measurement(keys, "correlator", self.ensemble.spacing)
        slices = np.sort(data.x) / mean(self.ensemble.spacing)
        if slices[0] > 1.01 or np.abs(slices - np.arange(slices.size) - round(slices[0])).max() > 0.01:
            raise InputError(
                f"{keys.file} must hold every time slice from t = 0 or 1 on, for the windows to be summed"
            )
        return data

    def _made_of(self, value: Number, *sources: dict[str, Number]) -> Number:
        """Note the primary gvars behind a derived one, so that budgets name those."""
        primaries: dict[str, Number] = {}
        for source in sources:
            for name, x in source.items():
                for key, origin in self._origins.get(id(x), {name: x} if is_uncertain(x) else {}).items():
                    if all(origin is not known for known in primaries.values()):
                        primaries[f"config's {key}" if key in primaries else key] = origin
        if is_uncertain(value) and all(x.is_primary() for x in primaries.values()):
            self._origins[id(value)] = primaries
        return value

    def _own_theory(self) -> Theory:
        base, changes = self._config.theory, dict(self.ensemble.inputs)
        mass: Number = changes.get("mass", base.inputs["mass"])
        if "mass" in changes and "decay_constant" not in changes and "decay_constant" in base.inputs:
            used = {
                name: base.inputs.get(name) for name in ("mass", "decay_constant", "scale", "l4", "lbar4")
            }
            changes["decay_constant"] = self._made_of(base.decay_constant_at(mass), {"mass": mass}, used)
        if "rho_mass" in changes and "rho_at" not in changes:
            # The ensemble's own ρ holds at its own pion mass, where the config's width and slope do not.
            changes["rho_at"] = mass
            self._origins.setdefault(id(mass), {"mass": mass} if is_uncertain(mass) else {})
            x = base.inputs
            if not changes.keys() & {"rho_width", "rho_coupling"}:
                used = {name: x.get(name) for name in ("rho_mass", "rho_width", "rho_coupling", "rho_at")}
                changes["rho_coupling"] = self._made_of(base.rho_coupling, used)
            if "rho_slope" not in changes:
                slope = x["rho_slope"] + x["rho_slope_drift"] * (mass**2 - x["rho_at"] ** 2)
                used = {name: x[name] for name in ("rho_slope", "rho_slope_drift", "rho_at")}
                changes["rho_slope"] = self._made_of(slope, {"mass": mass}, used)
        return base.changed(order="N3LO", **changes)

    def _time_extent(self) -> Number | None:
        T, data = self.ensemble.T, self.measurement
        if data is None or data.period is None:
            return T
        slices = round(data.period / mean(self.ensemble.spacing))
        if T is None:
            return self._made_of(slices * self.ensemble.spacing, {"spacing": self.ensemble.spacing})
        if abs(mean(T) / data.period - 1) > 0.01:
            raise InputError(
                f"T is {mean(T):.4g} fm, but the correlator has {slices} time slices, or {data.period:.4g} fm"
            )
        return T

    def _result(self, value: Linearised) -> Result:
        return judged(value.traced(self._origins))

    @staticmethod
    def _name(window: str) -> str | None:
        return None if window == WHOLE else window

    def volume(self, window: str, method: str = RESUMMED) -> Result:
        return self._result(linearised(self.box.window(self._name(window), method)))

    def mass(self, window: str) -> Result:
        target, own = (
            Model(t).window(self._name(window), order=RESUMMED) for t in (self._config.theory, self.theory)
        )
        return self._result(linearised(target).minus(linearised(own)))

    @cached_property
    def _correlator(self) -> Any:
        """In lattice units, from t = 0 and over the whole period if there is one."""
        data, spacing = self.measurement, mean(self.ensemble.spacing)
        assert data is not None
        values = data.gvars(np.argsort(data.x)) * (spacing / HBAR_C) ** 3
        # The weight of t = 0 is zero.
        values = np.concatenate([[0.0] * round(data.x.min() / spacing), values])
        if data.period is not None:
            t = np.arange(round(data.period / spacing))
            return values[np.minimum(t, t.size - t)]
        return values if self.T is None else values[: int(mean(self.T) / (2 * spacing) + 1e-6) + 1]

    def measured(self, window: str) -> Result:
        data, spacing, edges = (
            self.measurement,
            self.ensemble.spacing,
            self.theory.window(self._name(window), {}),
        )
        assert data is not None
        if not is_uncertain(edges.t_min) and edges.t_min == DEFAULT_T_MIN:
            edges = replace(edges, t_min=0.0)
        value = lattice_sum(
            self._correlator,
            spacing,
            self.theory.inputs["lepton_mass"],
            edges,
            periodic=data.period is not None,
        )
        # `lattice_sum` takes G in lattice units, and so supplies three inverse powers of the spacing.
        powers = {"spacing": (spacing, 0, 0)} | dict(data.calibration)
        for name, (number, _, power) in powers.items():
            value = value.scaled_by_power(name, number, power + 3 * (name == "spacing"))
        last = (len(self._correlator) - 1) * mean(spacing)
        if data.period is None and (self.T is None or last < 0.499 * mean(self.T)):
            value = value.noted(
                Caveat(f"the correlator ends at {last:.3g} fm, and nothing makes up for its tail")
            )
        if data.error is None:
            value = value.noted(Caveat("the correlator has no errors, so this has no statistical one"))
        return self._result(value)

    def _mismatch(self) -> list[Caveat]:
        """The corrections are those of two pions, in the config's normalisation."""
        keys, own = self.ensemble.correlator, self._config.theory.normalisation
        factor = keys.factor.mean if keys and keys.factor else 1.0
        return [
            Caveat(f"the factor {factor:.4g} marks the correlator as {kind}, but the corrections are {own}")
            for kind, usual in _CHARGE_FACTORS.items()
            if kind != own and abs(factor / usual - 1) < 0.01
        ]

    def requests(self, results: Callable[[str], Result]) -> Iterator[tuple[str, Callable[[], Result]]]:
        """By PART.WINDOW. `results` gives an earlier one by that name."""
        windows = [WHOLE, *self._config.settings.windows]

        def corrected(window: str) -> Result:
            measured, volume, mass = (results(f"{part}.{window}") for part in PARTS[:3])
            return judged(linearised(measured + volume + mass).noted(*self._mismatch()))

        computing = {
            "measured": self.measured,
            "volume": self.volume,
            "mass": self.mass,
            "corrected": corrected,
        }
        for part in PARTS if self.measurement else PARTS[1:3]:
            yield from ((f"{part}.{window}", partial(computing[part], window)) for window in windows)


def lattices(config: Config) -> dict[str, EnsembleAnalysis]:
    spacings = Spacings()
    return {
        name: EnsembleAnalysis(
            config, build_ensemble(keys, spacings), config.origin.locate(["ensembles", name])
        )
        for name, keys in config.settings.ensembles.items()
    }
