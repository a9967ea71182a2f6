"""hvpapp rescale."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from hvpapp.analysis.configs.loading import open_config
from hvpapp.base.errors import located
from hvpapp.config.fields import read_parameter


def rescale(source: str, scale: str, assignments: Sequence[str]) -> None:
    config = open_config(source, assignments)
    with located("--scale: "):
        changes = config.theory.run_to(read_parameter("scale", scale).mean)
    moved = replace(config, theory=config.theory.changed(**changes))
    settings = moved.rewritten(changes).seen_from(Path())
    print(settings.as_yaml("With the LECs and contact terms run to another scale"), end="")
