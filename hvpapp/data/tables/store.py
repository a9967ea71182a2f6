"""The tables of a config, each read once. The reader is loaded only if there are any."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

from hvpapp.base.errors import InputError, located
from hvpapp.base.messages import Message, alike_joined, doubt, doubts_among, warn
from hvpapp.base.wording import in_words
from hvpapp.config.inputs import span_of
from hvpapp.config.table_schema import Measured
from hvpapp.observables.common.channels import Channel, channel_of
from hvpapp.observables.common.span import EVERYWHERE, Span

if TYPE_CHECKING:
    from hvpapp.data.tables.measurement import Measurement
    from hvpapp.observables.spectrum.table import Table
    from hvpapp.observables.spectrum.table_set import TableSet

Kept = TypeVar("Kept")
_UNHEEDED = (
    "x_min and x_max bound only the χ² of {}, and its integrals take the other points too; to cut the table, "
    "or to confirm its range, set sqrt_s_min and sqrt_s_max"
)


def _of_its_reading(name: str, data: "Measurement") -> list[Message]:
    return [message.about(name)._replace(table=name) for message in data.plan.messages]


class TableStore:
    """The measured tables of a config, each read and prepared once.

    It warns of each doubt about a table when that is first made. The pion's mass is in GeV.
    """

    def __init__(self, pion_mass: float) -> None:
        self._pion_mass = pion_mass
        self._kept: dict[str, Any] = {}
        self._seen: set[Message] = set()
        # The doubts that wait for their warning, each with the words that it has if it stays alone.
        self._waiting: dict[Message, str] | None = None

    @contextmanager
    def warning_together(self) -> Iterator[None]:
        """Hold the warnings back until the end, so that those which many tables have alike are one."""
        if self._waiting is not None:
            yield
            return
        waiting: dict[Message, str] = {}
        self._waiting = waiting
        try:
            yield
        finally:
            self._waiting = None
            warn(doubt(waiting.get(x, x.text)) for x in alike_joined(waiting))

    def warn_of(self, messages: Iterable[Message], file: str = "") -> None:
        """With a `file`, a warning that stays alone starts with that and not with the table's name."""
        with self.warning_together():
            assert self._waiting is not None
            for message in doubts_among(messages):
                if message not in self._seen:
                    self._seen.add(message)
                    alone = file + message.text.removeprefix(message.table) if file else message.text
                    self._waiting[message] = alone

    def _once(self, kind: str, keys: object, make: Callable[[], Kept]) -> Kept:
        identity = f"{kind} {keys!r}"
        if identity not in self._kept:
            self._kept[identity] = make()
        kept: Kept = self._kept[identity]
        return kept

    def measurement(self, name: str, entry: Measured, used: Span = EVERYWHERE) -> "Measurement":
        """Read a table that is no correlator.

        The first reading warns of doubts about the energies that are `used`.
        """
        from hvpapp.data.tables.reading import read_measurement

        def read() -> "Measurement":
            data = read_measurement(entry, str(entry.observable), span_of(entry).within(used) or used)
            self.warn_of(_of_its_reading(name, data), str(entry.file))
            return data

        return self._once("read", (name, entry), read)

    def table(self, name: str, entry: Measured, adopted: str | None = None) -> "Table":
        """Make a table ready for integrals, or refuse if it cannot be integrated."""
        from hvpapp.data.tables.cross_sections import as_table, check_observable, own_channel

        check_observable(entry)
        data = self.measurement(name, entry)
        if own_channel(entry, data):
            adopted = None

        def make() -> "Table":
            table = as_table(name, entry, data, adopted, self._pion_mass)
            self.warn_of(table.messages)
            return replace(table, messages=(*_of_its_reading(name, data), *table.messages))

        return self._once("table", (name, entry, adopted), make)

    def table_set(
        self, entries: Mapping[str, Measured], channel: str | None = None, used: Span | None = None
    ) -> "TableSet":
        """Return the tables that are to be averaged. A piece gives its channel, and the energies `used`."""
        return self._once(
            "set", (dict(entries), channel, used), lambda: self._new_set(entries, channel, used)
        )

    def _new_set(self, entries: Mapping[str, Measured], channel: str | None, used: Span | None) -> "TableSet":
        from hvpapp.data.tables.cross_sections import check_observable, unheeded_bounds
        from hvpapp.data.tables.plausibility import check_no_copies
        from hvpapp.data.tables.reference import reference_spectrum
        from hvpapp.observables.spectrum.table_set import TableSet

        def table(name: str, adopted: str | None) -> "Table":
            with located(f"data.{name}: "):
                check_observable(entries[name])
                self.measurement(name, entries[name], used or EVERYWHERE)
                return self.table(name, entries[name], adopted)

        tables = [table(name, channel) for name in entries]
        common = _common_channel(tables, channel)
        tables = [x if x.channel or not common else table(x.name, common) for x in tables]
        check_no_copies(tables, {name: (x.file, x.table, x.y_column) for name, x in entries.items()})
        # A single table that is no piece may be there for its χ² alone.
        doubts = [
            doubt(_UNHEEDED.format(name))._replace(table=name)
            for name, entry in entries.items()
            if (used or len(entries) > 1)
            and unheeded_bounds(entry, self.measurement(name, entry), used or EVERYWHERE)
        ]
        return TableSet(tables, common, reference_spectrum, doubts)


def _common_channel(tables: Sequence["Table"], of_the_piece: str | None) -> str | None:
    # A reaction in a file may spell a channel in another way.
    examples: dict[Channel, Table] = {}
    for table in tables:
        if table.channel:
            examples.setdefault(channel_of(table.channel), table)
    if channel_of("all") in examples and all(x.may_be_inclusive for x in tables if x.channel == "2pi"):
        examples.pop(channel_of("2pi"), None)
    listed = in_words([f"{table.name} is {table.channel}" for table in examples.values()])
    if len(examples) > 1:
        raise InputError(f"an average needs tables of one channel, but {listed}; check their `channel`")
    if of_the_piece and examples.keys() - {channel_of(of_the_piece)}:
        raise InputError(f"its channel is {of_the_piece}, but {listed}; keep one")
    return of_the_piece or next((table.channel for table in examples.values()), None)
