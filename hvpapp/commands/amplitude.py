"""hvpapp amplitude."""

import json
from collections.abc import Sequence

from hvpapp.analysis.configs.loading import open_config
from hvpapp.analysis.theory.amplitude import at_point
from hvpapp.base.errors import InputError, whole_number
from hvpapp.base.progress import with_progress
from hvpapp.commands.points import config_and_points, read_points
from hvpapp.commands.unused import warn_of_unused
from hvpapp.integrals.public.precise import MAX_DIGITS
from hvpapp.output.media.terminal import progress
from hvpapp.output.reports.amplitude import as_document, show_amplitude


def amplitude(
    words: Sequence[str],
    named_config: str | None,
    assignments: Sequence[str],
    *,
    steps: int | None,
    digits: int | None,
    as_json: bool,
) -> None:
    source, typed = config_and_points(words, named_config)
    config = open_config(source, assignments)
    momenta = read_points(typed, steps, config.theory.mass)
    if not momenta:
        raise InputError("give a point: t = q²/M² as a bare number such as -2, or q² such as 0.1GeV^2")
    if any(momentum.is_energy for momentum in momenta):
        raise InputError("an energy is no q²; give its square, such as 0.16GeV^2 for √s = 0.4 GeV")
    if digits is not None:
        digits = whole_number(digits, "--digits", 1, MAX_DIGITS)
    warn_of_unused(config, source, is_chiral=True)
    with progress("amplitude", 1):
        points = [at_point(config.theory, x.t, digits) for x in with_progress("points", momenta)]
    if as_json:
        print(json.dumps(as_document(points), indent=1))
    else:
        show_amplitude(points, config.theory, as_rows=steps is not None and digits is None)
