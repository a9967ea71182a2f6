"""Samples whose layout the keys describe, from one file or from all that fit a pattern."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import combinations, islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError, brief
from hvpapp.base.progress import with_progress
from hvpapp.base.wording import counted, some_of
from hvpapp.config.sample_keys import Start
from hvpapp.config.table_schema import TableKeys
from hvpapp.data.correlators import configuration_lists, layouts
from hvpapp.data.correlators.configurations import Configurations, Gathering, Rows, check_limits
from hvpapp.data.correlators.layouts import SLICES
from hvpapp.data.formats import arrays, bulk, containers, opening, text
from hvpapp.data.formats.choosing import chosen_table, hint_at_a_pattern, listing
from hvpapp.data.formats.headings import Heading
from hvpapp.data.formats.lines import lines_of
from hvpapp.data.formats.patterns import (
    CFG,
    REPLICA,
    SOURCE,
    Labels,
    is_pattern,
    labels_in_path,
    matching_files,
    pattern_of,
    without_numbers,
)
from hvpapp.data.formats.sheet import Entry, Sheet
from hvpapp.data.tables.plan import Plan

# Of all files together. It is judged by the first one, so that a refusal comes at once.
MAX_NUMBERS = 4_000_000_000
# What messages call the array of a config.
VALUES = Path("`values`")
# Counts that differ by less than this factor are equal but for a few files that are missing.
_UNEQUAL = 1.1
_MOST_KINDS = 200


class Told(NamedTuple):
    """Samples that are gathered, with the plan so far and the titles and comments of the first file."""

    samples: Configurations
    plan: Plan
    remarks: Sequence[str]
    # Of the time and of the values, which may state their units.
    headings: tuple[Heading, Heading]

    @property
    def path(self) -> Path:
        return self.samples.path


def _has_pattern_of_files(keys: TableKeys) -> bool:
    return bool(keys.file and is_pattern(keys.file) and not os.path.lexists(keys.file))


def check_is_a_file(name: str) -> None:
    """Say how patterns are written, where a folder or another kind of pattern is named."""
    if Path(name).is_dir():
        raise InputError(
            f'{name} is a folder; name its files by a pattern, such as "{Path(name).name}/G.{CFG}.h5"'
        )
    if not os.path.lexists(name) and re.search(r"[{?[%$]", Path(name).name):
        raise InputError(
            f"there is no file {name}; a pattern may hold {CFG}, {REPLICA}, {SOURCE} and *, and nothing else"
        )


def is_told(keys: TableKeys) -> bool:
    has_labels = any(label in (keys.table or "") for label in (CFG, REPLICA, SOURCE))
    return bool(keys.columns or keys.axes or has_labels or _has_pattern_of_files(keys))


def entry_of_values(values: Array) -> Entry:
    arrays.check_array(VALUES, values.shape, values.dtype)
    return arrays.entry_in_memory(VALUES, "", values)


def _check_shape(place: object, keys: TableKeys, shape: Sequence[int]) -> None:
    """Hold an array against the limits before it is read."""
    if keys.axes and len(shape) != len(keys.axes):
        shape = [length for length in shape if length > 1]
    if keys.axes and len(shape) == len(keys.axes):
        lengths = dict(zip(keys.axes, shape, strict=True))
        # Rows that are given their numbers may be several measurements on one configuration.
        check_limits(place, lengths.get("cfg", 1) if keys.configurations is None else 1, lengths["t"])


def _entries(path: Path, keys: TableKeys) -> list[Entry]:
    """List the tables of a file, or just those that `table` asks for where that is faster."""
    if keys.values is not None:
        return [entry_of_values(keys.values)]
    content = containers.look_into(path)
    if content.is_hdf5 and keys.table:
        # Only here, since h5py takes long to load.
        from hvpapp.data.formats import hdf5

        if found := hdf5.entries_matching(path, content.raw, keys.table, partial(_check_shape, path, keys)):
            return found
    listed = opening.binary_tables_or_text(path, content)
    if not isinstance(listed, str):
        return listed
    if not keys.table and (sheet := bulk.sheet_of_numbers(path, listed)):
        return [Entry("", lambda: sheet)]
    if not keys.table:
        return [Entry("", lambda: text.split(path, lines_of(path, listed)))]
    return opening.text_tables(path, listed, keys.table, may_be_dataset=True)


def _tables(path: Path, of_file: Labels, keys: TableKeys) -> list[tuple[Entry, Labels]]:
    entries = _entries(path, keys)
    if not keys.table or not is_pattern(keys.table):
        return [(chosen_table(path, entries, keys.table), of_file)]
    matches = [(entry, labels_in_path(entry.name, keys.table)) for entry in entries]
    if found := [(entry, both) for entry, labels in matches if labels and (both := of_file.joined(labels))]:
        return found
    raise InputError(
        f"no table of {path} matches {brief(keys.table)}; it holds {listing(entries)}"
        + hint_at_a_pattern(entries)
    )


def _check_pattern(keys: TableKeys) -> None:
    """Make sure that one place, and no more, says which configuration a measurement is on."""
    names = [keys.table or "", keys.file or "" if _has_pattern_of_files(keys) else ""]
    roles = [*(keys.columns or ()), *(keys.axes or ())]
    is_in_name = any(CFG in name for name in names)
    if is_in_name and "cfg" in roles:
        raise InputError(
            f"both {CFG} in the name and cfg in the layout say what the configurations are; keep one"
        )
    if keys.configurations is not None and (is_in_name or "cfg" in (keys.columns or ())):
        raise InputError("the configurations have their numbers from the files; remove `configurations`")
    if "replica" in roles and any(REPLICA in name for name in names):
        raise InputError(f"both {REPLICA} in the name and a column say what the replicas are; keep one")
    if keys.periodic is False and any(SOURCE in name for name in names):
        raise InputError(f"{SOURCE} shifts the times round a period, and `periodic` is false; keep one")
    is_averaged = any("*" in name or SOURCE in name for name in names)
    if not is_in_name and "cfg" not in roles and (is_averaged or not roles):
        pattern = next(name for name in names if is_pattern(name))
        raise InputError(
            f"the pattern {pattern} has no {CFG}; put that where the number of the configuration stands, or "
            "if each match holds many, say where they are, as in columns: [cfg, values] or axes: [cfg, t]"
        )


@dataclass
class _Reader:
    """Turns each table into rows, and keeps what the plan is to say of them all."""

    keys: TableKeys
    names: dict[str, None] = field(default_factory=dict)
    skipped: dict[str, None] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    headings: tuple[Heading, Heading] = (SLICES, Heading("y"))
    tables: int = 0
    # How many matches each configuration has, by the replica and by the name without its digits.
    kinds: defaultdict[tuple[str | None, str], Counter[int | None]] = field(
        default_factory=lambda: defaultdict(Counter)
    )

    def _sheet(self, entry: Entry) -> Sheet:
        sheet = entry.read()
        if sheet.configurations:
            raise InputError(
                f"{sheet.path} has its own layout and numbers; name one such file, and no layout"
            )
        if pattern := len(sheet.datasets) > 1 and pattern_of(sheet.datasets):
            if CFG in (self.keys.file or ""):
                pattern = pattern.replace(CFG, "*")
            raise InputError(f'{sheet.path}: say what the names in this group mean, as in table: "{pattern}"')
        self.skipped |= dict.fromkeys(sheet.skipped)
        self.remarks = self.remarks or list(sheet.remarks)
        return sheet

    def _arrays(self, place: str, entry: Entry) -> list[Array]:
        if entry.arrays is None:
            sheet = self._sheet(entry)
            sheet.check_decimal_marks(range(sheet.width))
            return [np.column_stack([sheet.values(k).values for k in range(sheet.width)])]
        saved = entry.arrays(partial(_check_shape, place, self.keys))
        if saved[0].dtype.kind in "cV" or "re_im" in (self.keys.axes or ()):
            self.skipped[arrays.IMAGINARY_PART] = None
        return saved

    def rows(self, place: str, entry: Entry) -> Rows:
        self.tables += 1
        if entry.arrays:
            self.names[entry.name] = None
        if self.keys.columns:
            sheet = self._sheet(entry)
            rows = layouts.rows_by_columns(sheet, self.keys.columns)
            self.headings = layouts.headings_of(sheet, self.keys.columns) or self.headings
            return rows
        saved = self._arrays(place, entry)
        if not self.keys.axes and sum(length > 1 for length in saved[0].shape) != 1:
            example = "axes: [mean, t]" if entry.arrays else "columns: [t, value, skip]"
            raise InputError(
                f"{place} has the shape {saved[0].shape}, and not one value for each time; say what it "
                f"holds, as in {example}"
            )
        return layouts.rows_by_axes(place, saved, self.keys.axes or ["t"])

    def record(self, files: Sequence[Path], plan: Plan) -> None:
        if len(files) > 1:
            plan.add("files", f"{len(files)}, from {files[0].name} to {files[-1].name}", "key")
        if names := [name for name in self.names if name]:
            plan.add("datasets", f"{self.tables} in all, called {some_of(names, 12)}", "key")
            self.remarks += names[:1]
        for key in ("columns", "axes"):
            if roles := getattr(self.keys, key):
                plan.add(key, ", ".join(roles), "key")
        for what in list(self.skipped)[:9]:
            plan.add("skipped", what, "format")
        if SOURCE in f"{self.keys.file} {self.keys.table}":
            plan.add("sources", "each is shifted to t = 0", "key")

    def doubt_kinds(self, plan: Plan) -> None:
        """Look for a * that pools measurements of two kinds, such as exact and sloppy solves."""
        for ((replica, first), own), ((other, second), theirs) in combinations(
            islice(self.kinds.items(), _MOST_KINDS), 2
        ):
            counts = own.total(), theirs.total()
            if replica == other and own.keys() & theirs.keys() and max(counts) > _UNEQUAL * min(counts):
                plan.doubt(
                    f"all matches on a configuration are averaged, but {counts[0]} are like "
                    f"{Path(first).name} and {counts[1]} like {Path(second).name}; if those are of two "
                    "kinds, such as sloppy and exact solves, give each under `terms`"
                )
                return


def _from_the_source(place: str, rows: Rows, source: int) -> Rows:
    """Shift the values round the period, so that the source is the first slice."""
    size = rows.values.shape[1]
    if source >= size:
        raise InputError(f"{place} has {counted(size, 'time')}, but by {SOURCE} its source is at {source}")
    if rows.times is None:
        return rows._replace(values=np.roll(rows.values, -source, axis=1))
    order = np.argsort(rows.times)
    if not np.array_equal(rows.times[order], np.arange(size)):
        raise InputError(f"{place}: {SOURCE} needs all slices of the lattice, with the times 0 to T − 1")
    return rows._replace(values=np.roll(rows.values[:, order], -source, axis=1), times=rows.times[order])


def _labelled(place: str, rows: Rows, labels: Labels) -> Rows:
    if labels.source is not None:
        rows = _from_the_source(place, rows, labels.source)
    if labels.replica is not None:
        rows = rows._replace(replicas=np.full(len(rows.values), labels.replica))
    if labels.number is not None:
        rows = rows._replace(numbers=np.full(len(rows.values), labels.number))
    return rows


def _rows_of_file(path: Path, of_file: Labels, reader: _Reader) -> Iterator[tuple[str, Rows]]:
    for entry, labels in _tables(path, of_file, reader.keys):
        if entry.is_alias and is_pattern(reader.keys.table or ""):
            reader.skipped[f"{entry.name}, a link to data that are read already"] = None
            continue
        place = f"{path}: {entry.name}" if entry.name and entry.arrays else str(path)
        reader.kinds[labels.replica, without_numbers(place)][labels.number] += 1
        yield place, _labelled(place, reader.rows(place, entry), labels)


def gathered(keys: TableKeys, start: Start = None) -> Told:
    _check_pattern(keys)
    files = matching_files(keys.file) if keys.file else [(VALUES, Labels())]
    listed = None if keys.configurations is None else configuration_lists.read_numbers(keys.configurations)
    is_numbered = CFG in f"{keys.file} {keys.table}" or "cfg" in (keys.columns or ()) or listed is not None
    plan = Plan()
    reader = _Reader(keys)
    gathering = Gathering(Path(keys.file or VALUES), plan, start)
    counts: dict[str, tuple[str, int]] = {}
    for path, labels in with_progress("files", files):
        numbers = 0
        for place, rows in _rows_of_file(path, labels, reader):
            if listed is not None:
                rows = configuration_lists.renumbered(place, rows, listed)
            elif not is_numbered:
                _check_count(place, rows, counts)
            gathering.add(place, rows)
            numbers += rows.values.size
        if numbers * len(files) > MAX_NUMBERS:
            raise InputError(
                f"{counted(len(files), 'file')} like {path} hold more than the limit of {MAX_NUMBERS} numbers"
            )
    reader.record([path for path, _ in files], plan)
    reader.doubt_kinds(plan)
    return Told(
        gathering.configurations("key" if is_numbered else None), plan, reader.remarks, reader.headings
    )


def _check_count(place: str, rows: Rows, counts: dict[str, tuple[str, int]]) -> None:
    """Refuse to average tables row by row if they differ in length.

    `counts` keeps the first of each replica.
    """
    count = int(rows.numbers.max()) + 1
    first_place, first = counts.setdefault(str(rows.replicas[0]), (place, count))
    if count != first:
        raise InputError(
            f"{place} holds {count} configurations, and {first_place} holds {first}; without their numbers "
            "they cannot be matched"
        )
