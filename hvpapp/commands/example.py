"""hvpapp example."""

from pathlib import Path

from hvpapp.analysis.lattice import example as worked
from hvpapp.output.folder import write_folder
from hvpapp.output.folder_report import show_removed
from hvpapp.output.terminal import show


def example(out: Path) -> None:
    removed = write_folder(out, worked.files(), "example")
    show(
        f"Wrote generated samples of {len(worked.ENSEMBLES)} ensembles to {out}. They are no lattice's.",
        f"The true answer in 1e-10 is {worked.truth_as_text()}.",
        f"Next: hvpapp run {out / worked.CONFIG}",
    )
    show_removed(removed, out)
