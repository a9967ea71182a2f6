"""hvpapp amu."""

import json
import math
from collections.abc import Mapping, Sequence
from typing import Any

from hvpapp.analysis.configs.loading import open_config
from hvpapp.analysis.configs.measured import measured_theory
from hvpapp.analysis.configs.result_keys import ResultKey
from hvpapp.base.errors import InputError, located
from hvpapp.base.messages import printed_warnings
from hvpapp.commands.unused import warn_of_unused
from hvpapp.config.fields import read_choice, read_cutoff, read_limit
from hvpapp.config.quantities import at_pion_mass, number
from hvpapp.observables.common.channels import channel_named
from hvpapp.observables.public.model import Model, theory_of
from hvpapp.observables.theory.integrated import QED_ORDERS
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.numbers import mean
from hvpapp.observables.uncertainty.result import Result
from hvpapp.output.media.latex import document
from hvpapp.output.media.terminal import show
from hvpapp.output.reports import results as report
from hvpapp.output.result_entry import result_entry
from hvpapp.output.symbols import Definition

Options = Mapping[str, str | None]


_UNITS = {"q2_max": "GeV^2", "sqrt_s_max": "GeV", "sqrt_s_min": "GeV"} | dict.fromkeys(
    ("t0", "t1", "delta", "t_min"), "fm"
)


def _read_option(name: str, text: str, mass: float) -> Any:
    if name == "channel":
        return channel_named(text)
    if name == "qed":
        return read_choice(text, QED_ORDERS)
    if name in ("q2_max", "sqrt_s_max"):
        quantity = read_cutoff(text, _UNITS[name])
    else:
        # The model checks the range.
        quantity = read_limit(text, _UNITS[name], -math.inf, math.inf)
    return number(at_pion_mass(quantity, mass))


def _read(options: Options, mass: float) -> dict[str, Any]:
    values = {}
    for name, text in options.items():
        if text is not None:
            with located(f"--{name.replace('_', '-')}: "):
                values[name] = _read_option(name, text, mass)
    return values


def _named_result(
    model: Model, cut: dict[str, Any], window: str | None, edges: dict[str, Any]
) -> tuple[ResultKey, Result]:
    is_window = window is not None or bool(edges)
    is_timelike = bool(cut.keys() & {"sqrt_s_min", "sqrt_s_max"})
    is_spacelike = "q2_max" in cut
    if [is_window, is_timelike, is_spacelike].count(True) > 1:
        raise InputError("give only one of --q2-max, a range of --sqrt-s-min and --sqrt-s-max, and a window")
    if is_window:
        if cut:
            raise InputError(f"--{next(iter(cut))} needs a range of energy, not a window; give --sqrt-s-max")
        name = "custom" if edges else theory_of(model).window_name(str(window))
        return ResultKey("window", name), model.window(window, **edges)
    if is_spacelike:
        return ResultKey("a_mu", "spacelike"), model.a_mu(**cut)
    source = theory_of(model).source(None)
    if cut.get("qed", "LO") != "LO":
        return ResultKey("a_mu", cut["qed"]), model.a_mu(**cut)
    if theory_of(model).traits.is_whole and not is_timelike:
        return ResultKey("a_mu", "total"), model.a_mu(**cut)
    if cut.keys() - {"qed"} or not theory_of(model).traits.is_series:
        return ResultKey("a_mu", "timelike"), model.a_mu(**cut)
    if source.growth > 1:
        raise InputError(
            f"the uncut a_μ diverges at {model.order}; give --q2-max 0.1GeV^2, --sqrt-s-max 0.5GeV or "
            "--window NAME, or use the config `resummed`"
        )
    return ResultKey("a_mu", "uncut"), model.a_mu()


def _definition(theory: Theory, cut: dict[str, Any], window: str | None, edges: dict[str, Any]) -> Definition:
    if edges:
        edges = vars(theory.window(window, edges))
    return {name: x if isinstance(x, str) else mean(x) for name, x in (cut | edges).items() if x}


def amu(
    source: str,
    tables: Sequence[str],
    assignments: Sequence[str],
    cut: Options,
    windows: Sequence[str],
    edges: Options,
    *,
    as_json: bool,
    latex: bool,
) -> None:
    config = open_config(source, assignments)
    if not tables:
        warn_of_unused(config, source)
    theory = measured_theory(config, tables) if tables else config.theory
    ranges = _read(cut, theory.mass)
    times = _read(edges, theory.mass)
    results = {}
    definitions = {}
    chosen: Sequence[str | None] = windows
    for window in chosen or [None]:
        key, result = _named_result(Model(theory), ranges, window, times)
        if window and len(windows) > 1:
            key = key._replace(label=theory.window_name(window))
        results[key] = result
        definitions[key] = _definition(theory, ranges, window, times)
    if as_json:
        entries = {key.name: result_entry(result) for key, result in results.items()}
        print(json.dumps(entries if len(entries) > 1 else entries[key.name], indent=1))
    elif latex:
        table = report.for_paper(
            report.caption_of(report.HVP, theory, results, definitions), results, definitions
        )
        print(document(report.for_the_lepton([table], theory), printed_warnings), end="")
    else:
        show(*report.of_results(results, theory), *report.terms_and_budget(results))
