"""Read a file that has no config yet: guess the keys that it lacks, and check them against its numbers."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from hvpapp.base.errors import InputError
from hvpapp.base.wording import fold
from hvpapp.config.ensembles import Calibrations
from hvpapp.config.resolving import validated_section
from hvpapp.config.table_schema import Measured, TableKeys
from hvpapp.data.correlators.gathering import Told, gathered, is_told
from hvpapp.data.correlators.on_a_chain import correlators_in
from hvpapp.data.formats.choosing import hint_at_a_pattern, listing, without_aliases
from hvpapp.data.formats.headings import MODULUS, read_heading
from hvpapp.data.formats.opening import read_sheet, tables_in
from hvpapp.data.formats.sheet import Sheet
from hvpapp.data.tables import evidence
from hvpapp.data.tables.measurement import Measurement
from hvpapp.data.tables.reading import measurement_in
from hvpapp.observables.common.constants import HBAR_C
from hvpapp.observables.uncertainty.numbers import Number

_TRIAL_SPACING = 0.1  # fm
_X_UNITS = ("GeV", "MeV", "GeV^2")
_Y_UNITS = {"cross_section": ("nb", "pb", "ub")}
_FITS = math.log(1.5)


@dataclass(frozen=True)
class Inspection:
    """How a file without a config would be read.

    `keys` make up an entry of a config. `guesses` say which of them were not given, and why they hold.
    """

    keys: dict[str, Any]
    data: Measurement
    guesses: list[str]
    is_in_lattice_units: bool = False


def _observable_in(sheet: Sheet) -> str | None:
    headings = sheet.stated or [read_heading(text) for text in sheet.header[:50]]
    for heading in headings:
        for named in (heading, heading.of):
            if named and named.role == "y" and named.quantity:
                return "form_factor_squared" if named.quantity == MODULUS else named.quantity
    if sheet.rows_are_samples or any(
        heading.quantity == "x0" or heading.role == "sample" for heading in headings
    ):
        return "correlator"
    return None


def _read(source: Sheet | Told, keys: Mapping[str, Any]) -> Inspection:
    entry = validated_section(Measured, keys)
    if isinstance(source, Sheet) and entry.observable != "correlator":
        return Inspection(dict(keys), measurement_in(source, entry, str(entry.observable)), [])

    def with_spacing(spacing: Number | None) -> Measurement:
        return correlators_in({"": [source]}, {"": entry}, entry.chain, spacing)[""]

    if entry.spacing:
        return Inspection(dict(keys), with_spacing(Calibrations(0).spacing(entry.spacing).in_fm), [])
    with suppress(InputError):
        return Inspection(dict(keys), with_spacing(None), [])
    # The checks of the samples look at windows, which need a spacing of the usual size.
    data = with_spacing(_TRIAL_SPACING).scaled(1 / _TRIAL_SPACING, (_TRIAL_SPACING / HBAR_C) ** 3)
    guess = "no spacing is given, so the table is taken in lattice units; add its spacing, factor and Z"
    return Inspection(dict(keys), data, [guess], is_in_lattice_units=True)


def _with_trial_units(sheet: Sheet, keys: Mapping[str, Any]) -> Iterator[Inspection]:
    """Yield every reading that works with some of the usual units."""
    for x_unit in (None, *_X_UNITS):
        for y_unit in (None, *_Y_UNITS.get(keys["observable"], ())):
            units = {key: unit for key, unit in (("x_unit", x_unit), ("y_unit", y_unit)) if unit}
            with suppress(InputError):
                yield _read(sheet, {**keys, **units, **keys})


def _distance(trial: Inspection) -> float:
    data = trial.data.squared()
    s = evidence.as_s(data.x, data.variable)
    distance = evidence.distance_from_model(trial.keys["observable"], s, data.y)
    return math.inf if math.isnan(distance) else distance


def _is_in_usual_range(trial: Inspection) -> bool:
    return bool(0.1 < np.median(trial.data.x) < 50)


def _with_guessed_units(
    sheet: Sheet, keys: Mapping[str, Any], observables: Sequence[str]
) -> Inspection | None:
    """Find the observable and the units with which the numbers are those of two pions, or else plausible."""
    trials = [
        trial for name in observables for trial in _with_trial_units(sheet, {**keys, "observable": name})
    ]
    best = min(trials, key=_distance, default=None)
    grounds = "with which the values are those of two pions"
    if best is None or _distance(best) > _FITS:
        best = next(filter(_is_in_usual_range, trials), None)
        grounds = "which nothing confirms; check it against the publication"
    if best is not None:
        guessed = [key for key in best.keys if key not in keys]
        listed = ", ".join(f"{key}: {best.keys[key]}" for key in guessed)
        best.guesses.append(f"{listed} is a guess, {grounds}")
    return best


def _guessed(sheet: Sheet, keys: Mapping[str, Any]) -> Inspection:
    observable = keys.get("observable") or _observable_in(sheet)
    if observable:
        keys = {**keys, "observable": observable}
        try:
            return _read(sheet, keys)
        except InputError:
            if best := _with_guessed_units(sheet, keys, [observable]):
                return best
            raise
    with suppress(InputError):
        correlator = _read(sheet, {**keys, "observable": "correlator"})
        x = correlator.data.x
        if correlator.data.samples or (not sheet.stated and x.min() < 1.5 and np.allclose(x, np.round(x))):
            return correlator
    if best := _with_guessed_units(sheet, keys, ["cross_section", "r_ratio", "form_factor_squared"]):
        return best
    raise InputError(
        f"{sheet.path} has the columns {sheet.listing(range(sheet.width))}, and nothing shows what they "
        "hold; give --observable, and other keys as in --set x_column=1"
    )


def inspect(file: str, given: Mapping[str, Any]) -> Inspection:
    """Read a file with these keys, and guess the others."""
    keys = {"file": file} | {Measured.spellings().get(fold(key), key): value for key, value in given.items()}
    if "observable" in keys:
        keys["observable"] = validated_section(Measured, keys).observable
    if "terms" in keys:
        raise InputError("this command shows one file or pattern; inspect each of the `terms` alone")
    kind = keys.get("observable", "correlator")
    layout = validated_section(
        TableKeys, {key: x for key, x in keys.items() if key in TableKeys.model_fields}
    )
    if kind == "correlator" and is_told(layout):
        keys["observable"] = kind
        entry = validated_section(Measured, keys)
        return _read(gathered(entry, entry.first_configuration), keys)
    remarks = []
    tables = without_aliases(tables_in(Path(file), keys.get("table"), may_be_dataset=kind == "correlator"))
    if len(tables) > 1 and "table" not in keys:
        keys["table"] = "1"
        remarks.append(
            f"this is the first of {len(tables)} tables ({listing(tables)}); --set table=2 shows the next"
            + hint_at_a_pattern(tables)
        )
    inspection = _guessed(read_sheet(Path(file), keys.get("table"), kind), keys)
    inspection.guesses.extend(remarks)
    return inspection
