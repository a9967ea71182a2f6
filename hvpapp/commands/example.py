"""hvpapp example."""

from pathlib import Path

from hvpapp.analysis.examples import all_flavours as of_all_flavours
from hvpapp.analysis.examples import one_flavour
from hvpapp.base.errors import InputError
from hvpapp.output.folder import Files, lines_of_removed, write_folder
from hvpapp.output.media.terminal import show


def example(out: Path, *, all_flavours: bool, compilation: bool) -> None:
    files: Files
    config = one_flavour.CONFIG
    if all_flavours and compilation:
        raise InputError("give only one of --all-flavours and --compilation")
    if compilation:
        # Only here, since it brings the reader of tables with it.
        from hvpapp.analysis.examples import compilation as of_tables

        files, config = dict(of_tables.files()), of_tables.CONFIG
        what = f"tables of {len(of_tables.CHANNELS)} channels"
        answers = ["The true a_μ in 1e-10 are", *of_tables.truth_as_lines()]
    elif all_flavours:
        files = dict(of_all_flavours.files())
        what = f"samples of all flavours on {len(of_all_flavours.ENSEMBLES)} ensembles"
        answers = ["The true answers are", *of_all_flavours.truth_as_lines()]
    else:
        files = dict(one_flavour.files())
        what = f"samples of {len(one_flavour.ENSEMBLES)} ensembles"
        answers = [f"The true answer in 1e-10 is {one_flavour.truth_as_text()}."]
    removed = write_folder(out, files, "example")
    show(
        f"Wrote generated {what} to {out}. They are no {'experiment' if compilation else 'lattice'}'s.",
        *answers,
        f"Next: hvpapp run {out / config}",
    )
    show(*lines_of_removed(removed, out))
