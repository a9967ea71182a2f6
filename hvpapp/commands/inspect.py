"""hvpapp inspect."""

from collections.abc import Sequence

from hvpapp.config.overrides import read_assignments
from hvpapp.data import inspection
from hvpapp.output.media.terminal import progress
from hvpapp.output.reports.inspection import show_inspection


def inspect(file: str, observable: str | None, assignments: Sequence[str]) -> None:
    keys = dict(read_assignments(assignments))
    if observable is not None:
        keys["observable"] = observable
    with progress("reading", 1):
        inspected = inspection.inspect(file, keys)
    show_inspection(inspected)
