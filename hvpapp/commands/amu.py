"""hvpapp amu."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from hvpapp.base.errors import InputError, located
from hvpapp.config.fields import read_choice, read_cutoff
from hvpapp.config.inputs import number
from hvpapp.config.loading import open_config
from hvpapp.config.quantities import read_quantity
from hvpapp.observables.common.kinematics import ALL_CHANNELS
from hvpapp.observables.public.model import Model
from hvpapp.observables.uncertainty.result import Result
from hvpapp.output import report
from hvpapp.output.latex import results_table
from hvpapp.output.results_file import result_entry

Options = Mapping[str, str | None]


def _read(options: Options) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for name, text in options.items():
        with located(f"--{name.replace('_', '-')}: "):
            if text is None:
                continue
            if name == "channel":
                values[name] = read_choice(text, ALL_CHANNELS)
            elif name.endswith("_max"):
                values[name] = number(read_cutoff(text, "GeV^2" if name == "q2_max" else "GeV"))
            else:
                values[name] = number(read_quantity(text, "GeV" if name == "sqrt_s_min" else "fm"))
    return values


def _named_result(
    model: Model, cut: dict[str, Any], window: str | None, edges: dict[str, Any]
) -> tuple[str, Result]:
    is_window, is_timelike = (
        window is not None or bool(edges),
        bool(cut.keys() & {"sqrt_s_min", "sqrt_s_max"}),
    )
    if is_window + is_timelike + ("q2_max" in cut) > 1:
        raise InputError("give only one of --q2-max, a range of --sqrt-s-min and --sqrt-s-max, and a window")
    if is_window:
        if cut:
            raise InputError("--channel needs a range of energy, not a window; give --sqrt-s-max")
        return f"window.{'custom' if edges else window}", model.window(window, **edges)
    if "q2_max" in cut:
        return "a_mu.spacelike", model.a_mu(**cut)
    if not cut and model.order == "N3LO":
        raise InputError(
            "the uncut a_μ diverges at N3LO; give --q2-max 0.1GeV^2, --sqrt-s-max 0.5GeV or --window NAME, "
            "or use the config `resummed`"
        )
    return "a_mu.timelike" if cut or model.order == "resummed" else "a_mu.uncut", model.a_mu(**cut)


def amu(
    source: str,
    assignments: Sequence[str],
    cut: Options,
    window: str | None,
    edges: Options,
    *,
    as_json: bool,
    latex: bool,
) -> None:
    config = open_config(source, assignments)
    name, result = _named_result(config.model, _read(cut), window, _read(edges))
    if as_json:
        print(json.dumps(result_entry(result), indent=1))
    elif latex:
        print(results_table({name: result}, config.theory), end="")
    else:
        report.show_results({name: result}, config.theory)
        report.show_budget(result)
