"""hvpapp example."""

from pathlib import Path

from hvpapp.analysis.examples import all_flavours as of_all_flavours
from hvpapp.analysis.examples import one_flavour
from hvpapp.output.folder import Files, lines_of_removed, write_folder
from hvpapp.output.media.terminal import show


def example(out: Path, *, all_flavours: bool) -> None:
    files: Files
    if all_flavours:
        files = dict(of_all_flavours.files())
        what = f"all flavours on {len(of_all_flavours.ENSEMBLES)} ensembles"
        answers = ["The true answers are", *of_all_flavours.truth_as_lines()]
    else:
        files = dict(one_flavour.files())
        what = f"{len(one_flavour.ENSEMBLES)} ensembles"
        answers = [f"The true answer in 1e-10 is {one_flavour.truth_as_text()}."]
    removed = write_folder(out, files, "example")
    show(
        f"Wrote generated samples of {what} to {out}. They are no lattice's.",
        *answers,
        f"Next: hvpapp run {out / one_flavour.CONFIG}",
    )
    show(*lines_of_removed(removed, out))
