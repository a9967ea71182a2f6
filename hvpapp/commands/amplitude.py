"""hvpapp amplitude."""

import json
import re
from collections.abc import Sequence
from pathlib import Path

from hvpapp.analysis.amplitude import at_point
from hvpapp.analysis.loading import open_config
from hvpapp.base.errors import InputError
from hvpapp.output import amplitude_report

_START_OF_A_NUMBER = re.compile(r"\s*\(?[-+−]?(\.?\d|[ij]\s*$)")


def _is_config(word: str) -> bool:
    """Tell a config from a point. A name such as 220MeV.yaml starts like a number."""
    return not _START_OF_A_NUMBER.match(word) or Path(word).suffix.lower() in (".yaml", ".yml")


def amplitude(words: Sequence[str], assignments: Sequence[str], *, as_json: bool) -> None:
    source, *typed = words if _is_config(words[0]) else ["physical", *words]
    config = open_config(source, assignments)
    if not typed:
        raise InputError("give a point: t = q²/M² as a bare number such as -2, or q² such as 0.1GeV^2")
    points = [at_point(config.model, text) for text in typed]
    if as_json:
        print(json.dumps(amplitude_report.as_document(points), indent=1))
    else:
        amplitude_report.show_amplitude(points, config.theory)
