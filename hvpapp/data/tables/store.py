"""The tables of a config, each read once. The reader is loaded only if there are any."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from hvpapp.base.errors import InputError, located
from hvpapp.base.wording import in_words
from hvpapp.config.table_schema import Measured
from hvpapp.observables.common.channels import spelling
from hvpapp.observables.common.span import EVERYWHERE, Span

if TYPE_CHECKING:
    from hvpapp.data.tables.measurement import Measurement
    from hvpapp.observables.spectrum.table import Table
    from hvpapp.observables.spectrum.table_set import TableSet

Kept = TypeVar("Kept")


class TableStore:
    def __init__(self) -> None:
        self._kept: dict[str, Any] = {}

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

        return self._once(
            "read", (name, entry), lambda: read_measurement(entry, str(entry.observable), used=used)
        )

    def table(self, name: str, entry: Measured, adopted: str | None = None) -> "Table":
        """Make a table ready for integrals, or refuse if it cannot be integrated."""
        from hvpapp.data.tables.cross_sections import as_table, check_observable, own_channel

        check_observable(entry)
        data = self.measurement(name, entry)
        if own_channel(entry, data):
            adopted = None
        return self._once("table", (name, entry, adopted), lambda: as_table(name, entry, data, adopted))

    def table_set(
        self, entries: Mapping[str, Measured], channel: str | None = None, used: Span = EVERYWHERE
    ) -> "TableSet":
        """Return the tables that are to be averaged. `channel` is that of their piece, if it has one."""
        return self._once("set", (dict(entries), channel), lambda: self._new_set(entries, channel, used))

    def _new_set(self, entries: Mapping[str, Measured], channel: str | None, used: Span) -> "TableSet":
        from hvpapp.data.tables.cross_sections import check_observable
        from hvpapp.data.tables.reference import reference_spectrum
        from hvpapp.observables.spectrum.table_set import TableSet

        def table(name: str, adopted: str | None) -> "Table":
            with located(f"data.{name}: "):
                check_observable(entries[name])
                self.measurement(name, entries[name], used)
                return self.table(name, entries[name], adopted)

        tables = [table(name, channel) for name in entries]
        common = _common_channel(tables, channel)
        tables = [x if x.channel or not common else table(x.name, common) for x in tables]
        return TableSet(tables, common, reference_spectrum)


def _common_channel(tables: Sequence["Table"], of_the_piece: str | None) -> str | None:
    channels = {table.channel: table.name for table in tables if table.channel}
    if "all" in channels and all(table.may_be_inclusive for table in tables if table.channel == "2pi"):
        channels.pop("2pi", None)
    # A reaction in a file may spell the user's own channel differently.
    channels = {
        next(x for x in channels if spelling(x) == spelling(own)): name for own, name in channels.items()
    }
    listed = in_words([f"{name} is {channel}" for channel, name in channels.items()])
    if len(channels) > 1:
        raise InputError(f"an average needs tables of one channel, but {listed}; check their `channel`")
    if of_the_piece and any(spelling(channel) != spelling(of_the_piece) for channel in channels):
        raise InputError(f"its channel is {of_the_piece}, but {listed}; keep one")
    return of_the_piece or next(iter(channels), None)
