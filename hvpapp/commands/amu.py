"""hvpapp amu."""

import json
from collections.abc import Sequence

from hvpapp.base.errors import InputError, located
from hvpapp.config.fields import read_cutoff
from hvpapp.config.inputs import number
from hvpapp.config.loading import open_config
from hvpapp.observables.uncertainty.numbers import Number
from hvpapp.output import report
from hvpapp.output.results_file import result_entry


def _cutoff(option: str, text: str, unit: str) -> Number:
    with located(f"{option}: "):
        return number(read_cutoff(text, unit))


def amu(
    source: str,
    assignments: Sequence[str],
    q2_max: str | None,
    sqrt_s_max: str | None,
    window: str | None,
    *,
    as_json: bool,
) -> None:
    if sum(option is not None for option in (q2_max, sqrt_s_max, window)) > 1:
        raise InputError("give only one of --q2-max, --sqrt-s-max and --window")
    model = open_config(source, assignments).model
    if window is not None:
        name, result = f"window.{window}", model.window(window)
    elif sqrt_s_max is not None:
        name, result = "a_mu.timelike", model.a_mu(sqrt_s_max=_cutoff("--sqrt-s-max", sqrt_s_max, "GeV"))
    elif q2_max is not None:
        name, result = "a_mu.spacelike", model.a_mu(q2_max=_cutoff("--q2-max", q2_max, "GeV^2"))
    elif model.order == "N3LO":
        raise InputError(
            "the uncut a_μ diverges at N3LO; give --q2-max 0.1GeV^2, --sqrt-s-max 0.5GeV or --window NAME"
        )
    else:
        name, result = "a_mu.uncut", model.a_mu()
    if as_json:
        print(json.dumps(result_entry(result), indent=1))
    else:
        report.show_results({name: result}, model)
        report.show_budget(result)
