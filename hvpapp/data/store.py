"""The tables of a config, each read once. The reader is loaded only if there are any."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

from hvpapp.base.errors import located
from hvpapp.config.table_schema import Measured

if TYPE_CHECKING:
    from hvpapp.data.measurement import Measurement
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

    def measurement(self, name: str, entry: Measured) -> "Measurement":
        """Read a table that is no correlator."""
        from hvpapp.data.reading import read_measurement

        return self._once("read", (name, entry), lambda: read_measurement(entry, str(entry.observable)))

    def table(self, name: str, entry: Measured) -> "Table":
        """Make a table ready for integrals, or refuse if it cannot be integrated."""
        from hvpapp.data.cross_sections import as_table, check_observable

        check_observable(entry)
        return self._once(
            "table", (name, entry), lambda: as_table(name, entry, self.measurement(name, entry))
        )

    def table_set(self, entries: Mapping[str, Measured]) -> "TableSet":
        from hvpapp.data.reference import reference_spectrum
        from hvpapp.observables.spectrum.table_set import TableSet

        tables = []
        for name, entry in entries.items():
            with located(f"data.{name}: "):
                tables.append(self.table(name, entry))
        return self._once("set", dict(entries), lambda: TableSet(tables, reference_spectrum))
