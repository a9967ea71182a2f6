"""hvpapp inspect."""

from collections.abc import Sequence

from hvpapp.config.overrides import read_assignments
from hvpapp.data import inspection
from hvpapp.output.plan_report import show_inspection
from hvpapp.output.terminal import progress


def inspect(file: str, observable: str | None, assignments: Sequence[str]) -> None:
    keys = dict(read_assignments(assignments))
    if observable is not None:
        keys["observable"] = observable
    with progress("reading", 1):
        inspected = inspection.inspect(file, keys)
    show_inspection(inspected)
