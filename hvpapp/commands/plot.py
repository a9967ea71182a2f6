"""hvpapp plot."""

from collections.abc import Sequence
from pathlib import Path

from hvpapp.analysis.configs.loading import open_config
from hvpapp.analysis.runs.run import Run
from hvpapp.base.errors import Incomplete, InputError
from hvpapp.base.wording import in_words
from hvpapp.commands.rendering import render_all
from hvpapp.commands.unused import warn_of_unused
from hvpapp.config.figure_list import FIGURES, FROM_THE_PAPER
from hvpapp.figures.catalogue import can_draw, figure_name
from hvpapp.output.folder import write_folder


def plot(
    names: Sequence[str],
    source: str,
    out: Path,
    assignments: Sequence[str],
    *,
    title: bool,
    panel: str | None,
) -> None:
    groups = {name.lower() for name in names} & {"all", "paper"}
    chosen = [figure_name(name) for name in names if name.lower() not in groups]
    with_panels = [name for name, entry in FIGURES.items() if entry.has_panels]
    if panel is not None and (groups or set(chosen) - set(with_panels)):
        raise InputError(f"--panel is for the figures {in_words(with_panels)}")
    run = Run(open_config(source, assignments), has_titles=title, panel=panel)
    if "paper" in groups:
        chosen += FROM_THE_PAPER
    if "all" in groups:
        chosen += [name for name in FIGURES if can_draw(name, run)]
    own = [FIGURES[name] for name in chosen if not FIGURES[name].is_from_paper]
    if own and all(entry.shows_theory_alone for entry in own):
        warn_of_unused(run.config, source)
    if files := render_all(list(dict.fromkeys(chosen)), run):
        write_folder(out, files, "plot", drop_stale=False)
    for name in files:
        print(out / name)
    if run.failures:
        raise Incomplete(run.failures.values())
