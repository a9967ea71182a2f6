"""From the files of a correlator to its samples or its mean in their own units, folded where it can be."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError, located
from hvpapp.base.wording import counted
from hvpapp.config.quantities import LATTICE_LENGTH
from hvpapp.config.sample_keys import Start
from hvpapp.config.table_schema import TableKeys
from hvpapp.data.correlators.averaging import Unaveraged, term_named
from hvpapp.data.correlators.configuration_lists import read_numbers, renumbered
from hvpapp.data.correlators.configurations import MAX_TIMES, Configurations, Gathering
from hvpapp.data.correlators.gathering import Told
from hvpapp.data.correlators.guessing import Guess, guess_long_form, guess_wide_form, with_long_form_stated
from hvpapp.data.correlators.layouts import is_label, rows_by_columns
from hvpapp.data.correlators.numbering import column_of_numbers
from hvpapp.data.correlators.periodic import TimeAxis
from hvpapp.data.correlators.samples import doubt_copies, doubt_far_samples, kind_of
from hvpapp.data.correlators.time_axis import time_axis
from hvpapp.data.formats.headings import Heading
from hvpapp.data.formats.sheet import Cells, Sheet
from hvpapp.data.tables.columns import BY_HAND, ColumnRoles, choose_columns
from hvpapp.data.tables.measurement import Measurement
from hvpapp.data.tables.plan import Basis, Plan
from hvpapp.data.tables.points import Placed, measurement_of, placed
from hvpapp.data.tables.units import Units, in_unit, units_of
from hvpapp.observables.uncertainty.whitening import Errors


class _Samples(NamedTuple):
    """The samples of a correlator or of one of its terms, before they are placed in time."""

    samples: Configurations
    # The titles and comments of the file.
    remarks: Sequence[str]
    # The format holds nothing but configurations.
    is_stated: bool = False


def _read(
    source: Sheet | Told, keys: TableKeys, spacing: float | None, start: Start, plan: Plan
) -> tuple[_Samples | tuple[Placed, ColumnRoles], Units]:
    """Return samples, or else a table of means."""
    if isinstance(source, Told):
        units = _units_of_samples(source.path, source.headings, keys, spacing, plan)
        return _Samples(source.samples, source.remarks), units
    sheet = source
    is_open_to_guess = not (keys.x_column or keys.y_column or keys.samples_in or sheet.rows_are_samples)
    named = with_long_form_stated(sheet) if is_open_to_guess else None
    if guess := guess_wide_form(named or sheet, keys, plan):
        units = _units_of_samples(sheet.path, (guess.time, Heading("y")), keys, spacing, plan)
    else:
        roles = choose_columns(named or sheet, keys, "correlator", plan)
        if named:
            roles = replace(roles, basis="numbers")
        table = placed(named or sheet, roles, keys, "correlator", spacing, plan)
        units = table.units
        if not (guess := guess_long_form(table, roles, keys, plan)):
            return (table, roles), units
    samples = _by_configuration(sheet, guess, keys, start, plan)
    return _Samples(samples, [*sheet.remarks, *sheet.header[:20]], bool(sheet.configurations)), units


def _plan_for(source: Sheet | Told) -> Plan:
    return source.plan.copy() if isinstance(source, Told) else Plan.for_sheet(source)


def read_correlator(
    sources: Sequence[Sheet | Told],
    keys: TableKeys,
    spacing: float | None,
    slices: float | None,
    start: Start,
) -> tuple[Unaveraged | Measurement, Units]:
    """Read samples or a mean, from one source for each term.

    `spacing` is in fm, and `slices` is the T of the config, if it has one.
    """
    # Where every column has its role, none of the values is a label.
    without_labels = keys.model_copy(update={"label_columns": 0})
    if keys.terms:
        plan = Plan()
        terms, units = _read_terms(sources, keys, spacing, start, plan)
        return _of_samples(terms, units, slices, without_labels, plan), units
    (source,) = sources
    plan = _plan_for(source)
    read, units = _read(source, keys, spacing, start, plan)
    if not isinstance(read, _Samples):
        return _of_means(*read, slices, keys, plan), units
    own_keys = without_labels if isinstance(source, Told) else keys
    return _of_samples([read], units, slices, own_keys, plan), units


def _read_terms(
    sources: Sequence[Sheet | Told], keys: TableKeys, spacing: float | None, start: Start, plan: Plan
) -> tuple[list[_Samples], Units]:
    """Return the samples of each term, times its factor."""
    terms: list[_Samples] = []
    all_units = []
    for number, (source, own) in enumerate(zip(sources, keys.of_each_term(), strict=True), 1):
        own_plan = _plan_for(source)
        factor = own.factor.mean if own.factor else 1.0
        with located(f"{term_named(number)}: "):
            read, units = _read(source, own, spacing, start, own_plan)
            if not isinstance(read, _Samples):
                raise InputError(f"{source.path} holds one mean for each time, and `terms` need samples")
            all_units.append(units)
            _check_like_the_first(read.samples, terms[0].samples if terms else read.samples)
            if units != all_units[0]:
                raise InputError(f"{source.path} has other units than the first term")
        plan.add(term_named(number), f"{factor:g} × {source.path.name}", "key")
        plan.include(own_plan, term_named(number))
        terms.append(read._replace(samples=replace(read.samples, values=factor * read.samples.values)))
    return terms, all_units[0]


def _check_like_the_first(samples: Configurations, first: Configurations) -> None:
    own, usual = (np.arange(x.values.shape[1]) if x.times is None else x.times for x in (samples, first))
    if not np.array_equal(own, usual):
        raise InputError(
            f"{samples.path} has {counted(own.size, 'time')} from {own[0]:g}, but the first term has "
            f"{usual.size} from {usual[0]:g}; all must have the same"
        )


def _units_of_samples(
    path: Path, headings: tuple[Heading, Heading], keys: TableKeys, spacing: float | None, plan: Plan
) -> Units:
    units = units_of(path, *headings, keys, "correlator", spacing)
    plan.add("values", "correlator" + in_unit(units.y), "key" if keys.y_unit else "assumed")
    return units


def _in_order_of_the_file(labels: Cells) -> Array:
    """Count the labels from 0, in the order in which they first come."""
    _, firsts, rows = np.unique(labels, return_index=True, return_inverse=True)
    return np.asarray(np.argsort(np.argsort(firsts))[rows], float)


def _by_configuration(
    sheet: Sheet, guess: Guess, keys: TableKeys, start: Start, plan: Plan
) -> Configurations:
    """Number the samples by the key, or else by the format, or else by their labels."""
    listed = sheet.configurations
    basis: Basis | None = "format" if listed else None
    if keys.configurations is not None:
        listed = read_numbers(keys.configurations)
        basis = "key"
    if not listed and (column := column_of_numbers(sheet, guess, plan)) is not None:
        guess = guess.numbered_by(guess.labels[column])
        basis = "numbers" if guess.stated is None else "heading"
    elif guess.is_long_form and guess.stated is not None:
        guess = guess.numbered_by(_in_order_of_the_file(guess.labels[guess.stated]))
    rows = rows_by_columns(guess.sheet, guess.columns)
    gathering = Gathering(sheet.path, plan, start)
    gathering.add(str(sheet.path), renumbered(str(sheet.path), rows, listed) if listed else rows)
    return gathering.configurations(basis)


def _placed_in_time(
    path: Path, times: Array | None, y: Array, units: Units, slices: float | None, keys: TableKeys, plan: Plan
) -> TimeAxis:
    """Return the axis, with its `entries` as indices of the values in the order in which they are given."""
    order = np.arange(y.size)
    if times is not None:
        order = np.argsort(times, kind="stable")
        times = times[order]
        if (np.diff(times) == 0).any():
            raise InputError(f"{path}: the time {times[np.diff(times).argmin()]:g} occurs more than once")
        if units.x == LATTICE_LENGTH and not np.allclose(times, np.round(times), atol=0.01):
            plan.doubt(
                "its times are taken in lattice units, but are not whole numbers; set x_unit or x_column"
            )
    if y.size > MAX_TIMES and keys.periodic is not False:
        raise InputError(
            f"{path}: a correlator that may be periodic has the limit of {MAX_TIMES} time slices"
        )
    axis = time_axis(path, times, y[order], slices, keys, plan)
    return axis._replace(entries=order[axis.entries])


def _folding(axis: TimeAxis) -> tuple[Array, Array]:
    """Return the distinct distances, and [distance, entry], which averages the entries at each."""
    slots = np.round(axis.distances / axis.step * 4)
    _, firsts, groups = np.unique(slots, return_index=True, return_inverse=True)
    members = groups == np.arange(firsts.size)[:, None]
    return axis.distances[firsts], members / members.sum(axis=1, keepdims=True)


def _of_samples(
    read: Sequence[_Samples], units: Units, slices: float | None, keys: TableKeys, plan: Plan
) -> Unaveraged:
    terms = [x.samples for x in read]
    if keys.covariance:
        raise InputError(
            f"{terms[0].path} holds samples, which give their own covariance; remove `covariance`"
        )
    for term in terms:
        if len(term.values) < 2:
            raise InputError(f"{term.path} holds one sample, and an error needs at least two")
    means = np.array([term.values.mean(axis=0) for term in terms])
    times = next((term.times for term in terms if term.times is not None), None)
    axis = _placed_in_time(terms[0].path, times, means.sum(axis=0), units, slices, keys, plan)
    x = axis.distances
    terms = [replace(term, values=term.values[:, axis.entries]) for term in terms]
    for term, own_plan in _with_plans(terms, plan):
        doubt_far_samples(term, own_plan)
    if axis.is_folded:
        x, fold = _folding(axis)
        terms = [replace(term, values=term.values @ fold.T) for term in terms]
    x0 = x * units.x_factor
    # A small correction says little of the kind by its scatter.
    main = int(np.abs(means).sum(axis=1).argmax())
    kind = kind_of(terms[main], x0, read[main].remarks, keys, plan, is_stated=read[main].is_stated)
    if kind == "configurations":
        for term, own_plan in _with_plans(terms, plan):
            doubt_copies(term, own_plan)
    return Unaveraged(terms, kind, x, x0, axis.period, axis.is_open, keys.bin or 1, plan)


def _with_plans(terms: Sequence[Configurations], plan: Plan) -> Iterator[tuple[Configurations, Plan]]:
    """Give each term a plan of its own, which then goes into the correlator's under its number."""
    for number, term in enumerate(terms, 1):
        own = Plan()
        yield term, own
        plan.include(own, term_named(number) if len(terms) > 1 else "")


def _of_means(
    table: Placed, roles: ColumnRoles, slices: float | None, keys: TableKeys, plan: Plan
) -> Measurement:
    sheet = table.sheet
    sheet.check_not_appended()
    if keys.samples or keys.bin or keys.configurations is not None:
        raise InputError(
            f"{sheet.path} was read as one mean for each time, but `samples`, `bin` or `configurations` "
            "is set; remove that, or set samples_in to rows or columns"
        )
    data = measurement_of(table, roles, keys, plan)
    if roles.basis == "assumed" and roles.x:
        is_precise = data.error is None or bool((data.error < np.abs(data.y)).any())
        if is_precise and (is_label(np.sort(data.x)) or data.x.size < 4):
            plan.confirm_columns()
        else:
            plan.doubt(
                f"the columns are taken as t, G and error, but the numbers do not bear that out; {BY_HAND}"
            )
    times = data.x if roles.x else None
    axis = _placed_in_time(sheet.path, times, data.y, table.units, slices, keys, plan)
    errors = data.all_errors and data.errors(axis.entries)
    data = replace(
        data, x=axis.distances, y=data.y[axis.entries], all_errors=errors, edges=None, is_open=axis.is_open
    )
    if not axis.is_folded:
        return data
    return _folded(data, axis)


def _folded(data: Measurement, axis: TimeAxis) -> Measurement:
    x, fold = _folding(axis)
    errors = data.all_errors
    if errors is not None and errors.own.ndim == 1:
        first = (fold > 0).argmax(axis=1)
        is_pair = (fold > 0).sum(axis=1) > 1
        is_copy = is_pair & np.isclose(fold @ data.y, data.y[first], rtol=1e-12, atol=0)
        # A pair may agree by chance in the digits that are printed, but most pairs cannot.
        if is_copy.sum() > 0.8 * is_pair.sum():
            data.plan.add("halves", "equal, so folding does not reduce the errors", "numbers")
        else:
            is_copy &= x == 0
        fold[is_copy] = np.eye(data.y.size)[first[is_copy]]
        errors = Errors(fold**2 @ errors.own, fold @ errors.shared)
    elif errors is not None:
        errors = Errors(fold @ errors.own @ fold.T, fold @ errors.shared)
    return replace(data, x=x, y=fold @ data.y, all_errors=errors, period=axis.period)
