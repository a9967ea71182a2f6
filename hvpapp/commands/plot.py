"""hvpapp plot."""

from collections.abc import Sequence
from pathlib import Path

from hvpapp.analysis.loading import open_config
from hvpapp.analysis.run import Run
from hvpapp.base.errors import Incomplete
from hvpapp.commands.rendering import render_all
from hvpapp.config.figure_list import FIGURES
from hvpapp.figures.catalogue import can_draw, figure_name
from hvpapp.output.folder import write_folder


def plot(names: Sequence[str], source: str, out: Path, assignments: Sequence[str], *, title: bool) -> None:
    chosen = [figure_name(name) for name in names if name != "all"]
    run = Run(open_config(source, assignments), has_titles=title)
    if "all" in names:
        chosen += [name for name in FIGURES if can_draw(name, run)]
    if files := render_all(list(dict.fromkeys(chosen)), run):
        write_folder(out, files, "plot", drop_stale=False)
    for name in files:
        print(out / name)
    if run.failures:
        raise Incomplete(run.failures.values())
