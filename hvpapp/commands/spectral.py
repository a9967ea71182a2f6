"""hvpapp spectral."""

import json
from collections.abc import Sequence

from hvpapp.analysis.configs.loading import open_config
from hvpapp.analysis.theory.spectral import at_energy
from hvpapp.base.errors import InputError
from hvpapp.base.progress import with_progress
from hvpapp.commands.points import config_and_points, read_points
from hvpapp.commands.unused import warn_of_unused
from hvpapp.output.media.terminal import progress
from hvpapp.output.reports.spectral import as_document, show_spectral


def spectral(
    words: Sequence[str],
    named_config: str | None,
    assignments: Sequence[str],
    *,
    steps: int | None,
    as_json: bool,
) -> None:
    source, typed = config_and_points(words, named_config)
    config = open_config(source, assignments)
    momenta = read_points(typed, steps, config.theory.mass)
    if not momenta:
        raise InputError("give a point: t = s/M² as a bare number such as 20, or √s such as 0.58GeV")
    warn_of_unused(config, source)
    with progress("spectral", 1):
        points = [at_energy(config.theory, x.t) for x in with_progress("points", momenta)]
    if as_json:
        print(json.dumps(as_document(points), indent=1))
    else:
        show_spectral(points, config.theory)
