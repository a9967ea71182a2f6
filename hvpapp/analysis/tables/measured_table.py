"""A measured table together with the way in which the theory predicts it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import gvar
import numpy as np

from hvpapp.analysis.configs.loading import Config
from hvpapp.analysis.theory.model_function import ModelFunction
from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError, located
from hvpapp.base.messages import Message, warn
from hvpapp.config.ensembles import Calibrations
from hvpapp.config.fields import read_lattice
from hvpapp.config.input_schema import INPUT_PATHS
from hvpapp.config.inputs import bundled_theory_with_errors
from hvpapp.config.quantities import LATTICE_LENGTH
from hvpapp.config.resolving import default_inputs
from hvpapp.config.table_schema import VARIABLE_UNITS, Measured
from hvpapp.data.tables.evidence import as_s
from hvpapp.data.tables.measurement import Measurement
from hvpapp.observables.common.channels import PION_CHANNELS, channel_of
from hvpapp.observables.common.constants import REACH
from hvpapp.observables.common.radiation import radiation_factor
from hvpapp.observables.kernels.windows import MIN_TIME
from hvpapp.observables.resummed.source import RESUMMED
from hvpapp.observables.theory.doubts import doubts_beside_data
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.bands import Band, band_of
from hvpapp.observables.uncertainty.linearised import ORDERS
from hvpapp.observables.uncertainty.numbers import Number, mean

_FIRST_MEASURED = 0.3  # GeV
# No table of e⁺e⁻ data starts above this energy in GeV; one in MeV that is taken for GeV does.
_HIGHEST_USUAL = 210.0


@dataclass(frozen=True)
class MeasuredTable:
    """A measurement, and how the theory predicts it. `spacing` is in fm."""

    entry: Measured
    data: Measurement
    spacing: Number | None
    channel: str = "all"
    # The theory to compare with, where the config's own holds this table or cannot predict it.
    stand_in: Theory | None = None
    # Why there is nothing to compare it with, if so.
    incomparable: str = ""
    # What a fit has found for the calibration: the factors on x and y, which the prediction undoes.
    fitted_scales: tuple[float, float] = (1.0, 1.0)

    @property
    def function(self) -> ModelFunction:
        return ModelFunction(str(self.entry.observable), self.channel)

    @property
    def unit(self) -> str:
        return VARIABLE_UNITS[self.data.variable]

    def _predicted(
        self, theory: Theory, x: Array, stretch: Number, evaluate: Callable[[Theory, Array], Any]
    ) -> Any:
        """Go over to the function's own variable, and apply all that is linear in it."""
        variable = self.data.variable
        period = self.data.period
        stretch = stretch * self.fitted_scales[0]
        if self.entry.process == "tau":
            theory = theory.changed(omega_mixing=0.0, final_state_radiation=False)
        elif self.entry.final_state_radiation is not None:
            theory = theory.radiating(self.entry.final_state_radiation)
        if variable == "sqrt_s":
            at = x**2
        elif variable == "Q2":
            at = -x
        else:
            at = x * stretch
        values = evaluate(theory, at)
        if period is not None:
            values = values + evaluate(theory, (period - x) * stretch)
        # The theory has it in R, but never in |F_V|².
        if self.entry.final_state_radiation and self.entry.observable == "form_factor_squared":
            values = values * radiation_factor(at, theory.mass)
        return values

    def predict(
        self,
        theory: Theory,
        x: Array,
        order: str | None = None,
        *,
        errors: bool = False,
        stretch: Number = 1.0,
    ) -> Any:
        """Predict the table's values at its own variable x. `stretch` is a factor on x, from the spacing."""
        values = self._predicted(
            theory, x, stretch, lambda own, at: self.function(own, at, order, errors=errors)
        )
        if self.data.is_modulus:
            values = gvar.fabs(values) ** 0.5
        if self.fitted_scales[1] == 1:
            return values
        return values / self.fitted_scales[1]

    def predict_with_columns(self, theory: Theory, x: Array, order: str | None = None) -> tuple[Array, Array]:
        """Return the prediction, and U with U Uᵀ its covariance from the inputs."""

        def values_and_columns(theory: Theory, at: Array) -> Array:
            values, columns = self.function.curve(theory, at, order).with_columns(at)
            return np.vstack([values, columns.T])

        rows = self._predicted(theory, x, 1.0, values_and_columns)
        if self.data.is_modulus:
            root = np.sqrt(np.abs(rows[0]))
            rows = np.vstack([root, rows[1:] / (2 * root)])
        rows = rows / self.fitted_scales[1]
        return rows[0], rows[1:].T

    def doubts_about_the_mass(self, theory: Theory) -> list[Message]:
        is_timelike = self.data.variable in ("sqrt_s", "s") and self.data.x.max() > 0
        if is_timelike and self.entry.observable != "pi_hat" and self.entry.process != "tau":
            return doubts_beside_data(theory.mass)
        return []

    def doubts_about(self, theory: Theory, x: Array) -> list[Message]:
        """Return the doubts about the inputs that its prediction at these points rests on."""
        of_the_mass = [message.about(message.subject) for message in self.doubts_about_the_mass(theory)]
        return list(
            dict.fromkeys([*theory.doubts_behind(lambda moved: self.predict(moved, x)), *of_the_mass])
        )

    def band(self, theory: Theory, x: Array, order: str) -> Band:
        terms = np.diff([self.predict(theory, x, each) for each in ORDERS], axis=0, prepend=0)
        return band_of(terms, order, merged=self.entry.observable == "pi_hat")

    def _in_variable(self, lowest: float, highest: float) -> tuple[float, float]:
        forms = {"sqrt_s": (0, math.sqrt(max(highest, 0))), "Q2": (0, -lowest)}
        return forms.get(self.data.variable, (lowest, highest))

    def valid_range(self, theory: Theory) -> tuple[float, float]:
        return self._in_variable(*self.function.valid_range(theory))

    def _bound(self, text: str | None, default: float) -> float:
        if not text:
            return default
        bound = read_lattice(text, self.unit)
        if bound.unit != LATTICE_LENGTH:
            return bound.mean
        if self.spacing is None:
            raise InputError(f"{text} is in lattice units, which needs a spacing")
        return bound.mean * mean(self.spacing)

    def _between(self, lowest: float, highest: float) -> Array:
        """Return the indices of the points in a range. The config's own bounds go before these."""
        lowest = self._bound(self.entry.x_min, lowest)
        highest = self._bound(self.entry.x_max, highest)
        x = self.data.x
        # The slack keeps a point on the edge inside after a change of unit.
        inside = (x >= lowest * (1 - math.copysign(1e-12, lowest))) & (
            x <= highest * (1 + math.copysign(1e-12, highest))
        )
        if self.data.variable == "x0":
            return np.flatnonzero(inside & (x >= MIN_TIME))
        s = as_s(x, self.data.variable)
        if self.entry.sqrt_s_min:
            inside &= s >= self.entry.sqrt_s_min.mean**2 * (1 - 1e-12)
        if self.entry.sqrt_s_max:
            inside &= s <= self.entry.sqrt_s_max.mean**2 * (1 + 1e-12)
        if self.data.error is not None:
            # Compilations fill in the energies around threshold from theory, with no errors.
            inside &= (self.data.error != 0) | (s < 0) | (s > _FIRST_MEASURED**2)
        return np.flatnonzero(inside)

    @property
    def _lies_above_the_theory(self) -> bool:
        """Whether it is an ordinary table from higher energies, and has no wrong unit or range."""
        if self.entry.x_min or self.entry.x_max or self.data.variable not in ("sqrt_s", "s"):
            return False
        return bool(0 < as_s(self.data.x, self.data.variable).min() < _HIGHEST_USUAL**2)

    def counted_and_listed(self, theory: Theory) -> tuple[Array, Array]:
        """Return the points of the χ², and those to show: these and all others below the ρ or at any time."""
        counted = self._between(*self.valid_range(theory))
        if self.data.variable == "x0":
            widest = (0.0, math.inf)
        else:
            widest = self._in_variable(-(REACH**2), REACH**2)
        listed = np.union1d(self._between(*widest), counted)
        if not listed.size and not self._lies_above_the_theory:
            raise self._no_points()
        return counted, listed

    def check_range(self) -> None:
        """Refuse a table that no theory is set against, if it has no point at any usual energy."""
        if not self._between(*self._in_variable(0, _HIGHEST_USUAL**2)).size:
            raise self._no_points()

    def _no_points(self) -> InputError:
        is_cut = self.entry.sqrt_s_min or self.entry.sqrt_s_max
        return InputError(
            "0 points lie between x_min and x_max, by default the range of the theory; the table runs "
            f"from {self.data.x.min():g} to {self.data.x.max():g} {self.unit}, "
            f"so check x_unit, x_min and x_max{', and sqrt_s_min and sqrt_s_max' if is_cut else ''}"
        )

    def check_errors(self, chosen: Array) -> None:
        assert self.data.error is not None
        if (error := self.data.error[chosen]).min(initial=1) < 1e-100:
            raise InputError(
                f"the point at {self.data.x[chosen][error.argmin()]:g} {self.unit} has no error; "
                "mend it or leave it out"
            )


def _two_pions(theory: Theory) -> Theory:
    """Return the resummed ρ. Unless the user has set that, it mixes with the ω, as e⁺e⁻ data see it."""
    usual = default_inputs().means
    names = [name for name, path in INPUT_PATHS.items() if path[0] == "rho" and name in theory.inputs]
    if any(name in theory.set_on_purpose or mean(theory.inputs[name]) != usual.get(name) for name in names):
        return theory.changed(order=RESUMMED)
    of_ee = bundled_theory_with_errors("ee").inputs
    return theory.changed(order=RESUMMED, **{name: of_ee[name] for name in ("omega_mixing", "omega_phase")})


def _beside_a_spectrum(config: Config, name: str, table: MeasuredTable) -> MeasuredTable:
    """Find the theory for a table of e⁺e⁻ or form-factor data: never one that holds the table itself."""
    theory = config.theory
    if table.entry.observable == "form_factor_squared":
        return replace(table, stand_in=_two_pions(theory))
    same = [x for x in theory.source(None).channels if channel_of(x) == channel_of(table.channel)]
    if name not in config.tables_of_pieces and same:
        return replace(table, channel=same[0])
    if table.channel == "all":
        return replace(table, stand_in=bundled_theory_with_errors("total"))
    # Of four pions, the model has only the leading term: nothing to test a piece against.
    if table.channel == "2pi" or (table.channel in PION_CHANNELS and name not in config.tables_of_pieces):
        return replace(table, stand_in=_two_pions(theory))
    return replace(table, incomparable=f"no other theory here has the channel {table.channel}")


def _with_its_channel(
    config: Config, name: str, table: MeasuredTable, *, is_for_a_fit: bool
) -> MeasuredTable:
    """Say which channel of which theory a table of σ or R is set against."""
    theory = config.theory
    stated = table.data.channel
    if is_for_a_fit and not theory.traits.is_whole:
        # A fit may start far from the data, so their values say nothing of their channel.
        channel: str | None = stated or "all"
    elif integrable := config.table(name):
        channel = integrable.channel
    else:
        channel = stated or "2pi"
    if channel is None:
        return replace(table, incomparable="its channel is not known")
    if theory.traits.is_whole:
        return _beside_a_spectrum(config, name, replace(table, channel=channel))
    if channel not in theory.source(None).channels:
        return replace(table, incomparable=f"order {theory.order} lacks the channel {channel}")
    return replace(table, channel=stated or "all")


def _table(config: Config, name: str, calibrations: Calibrations, *, is_for_a_fit: bool) -> MeasuredTable:
    entry = config.settings.data[name]
    if entry.observable == "correlator":
        spacing = calibrations.spacing(entry.spacing).in_fm if entry.spacing else None
        # Only here, since a run without tables needs none of the formats.
        from hvpapp.data.correlators.on_a_chain import read_correlators

        entries = {"": calibrations.with_shared_Z(entry, entry.spacing)}
        return MeasuredTable(entry, read_correlators(entries, entry.chain, spacing)[""], spacing)
    table = MeasuredTable(entry, config.tables.measurement(name, entry), None)
    if entry.observable in ("cross_section", "r_ratio"):
        return _with_its_channel(config, name, table, is_for_a_fit=is_for_a_fit)
    if entry.observable == "form_factor_squared" and config.theory.traits.is_whole:
        return _beside_a_spectrum(config, name, table)
    return table


def read_tables(config: Config, *, is_for_a_fit: bool = False) -> dict[str, MeasuredTable]:
    tables = {}
    calibrations = Calibrations(config.settings.scale_error)
    if any(entry.spacing for entry in config.settings.data.values()):
        warn(calibrations.doubts, config.origin.locate(["scale_error"]))
    with config.tables.warning_together():
        for name in config.settings.data:
            with located(config.origin.locate(["data", name])):
                tables[name] = _table(config, name, calibrations, is_for_a_fit=is_for_a_fit)
    return tables


def warn_of_the_mass(config: Config, tables: Mapping[str, MeasuredTable]) -> None:
    doubts = {x for table in tables.values() for x in table.doubts_about_the_mass(config.theory)}
    warn(doubts.difference(config.theory.doubts), config.origin.locate(["pion", "mass"]), stacklevel=3)
