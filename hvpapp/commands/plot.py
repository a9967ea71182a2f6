"""hvpapp plot."""

from collections.abc import Sequence
from pathlib import Path

from hvpapp.config.loading import open_config
from hvpapp.figures import FIGURE_NAMES
from hvpapp.figures.catalogue import figure_name, render
from hvpapp.output.folder import write_folder


def plot(names: Sequence[str], source: str, out: Path, assignments: Sequence[str]) -> None:
    chosen = [figure_name(name) for name in names if name != "all"]
    config = open_config(source, assignments)
    if "all" in names:
        chosen += [name for name in FIGURE_NAMES if name != "data" or config.settings.data]
    files = render(list(dict.fromkeys(chosen)), config)
    write_folder(out, files, "plot", drop_stale=False)
    for name in files:
        print(out / name)
