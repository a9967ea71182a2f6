"""A fit as text for the terminal, and as JSON."""

import json
import math
from collections.abc import Mapping, Sequence

from hvpapp.analysis.fitting.fit import Fit
from hvpapp.analysis.tables.measured_table import MeasuredTable
from hvpapp.base.messages import Message
from hvpapp.base.wording import with_unit
from hvpapp.observables.theory.inputs import unit_of
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.covariance import correlation_of, covariance_of
from hvpapp.observables.uncertainty.notation import with_error
from hvpapp.observables.uncertainty.numbers import is_uncertain
from hvpapp.output.data_report import show_reading
from hvpapp.output.notes import merged
from hvpapp.output.terminal import TerminalTable, heading, plain_table, show
from hvpapp.version import __version__


def fit_json(fit: Fit, warned: Sequence[str]) -> str:
    others = [line for line in warned if not any(line.endswith(text) for text in fit.warnings)]
    document = {
        "format": 1,
        "version": __version__,
        "inputs": {
            name: {"value": x.mean, "error": x.sdev, "unit": unit_of(name)} for name, x in fit.inputs.items()
        },
        "covariance": covariance_of(list(fit.inputs.values())).tolist(),
        "calibration": {name: {"value": x.mean, "error": x.sdev} for name, x in fit.calibration.items()},
        "chi2": fit.chi2,
        "dof": fit.dof,
        "Q": fit.Q if math.isfinite(fit.Q) else None,
        "shares": {name: share._asdict() for name, share in fit.shares.items()},
        "warnings": [*fit.warnings, *others],
    }
    return json.dumps(document, indent=1, allow_nan=False) + "\n"


def _inputs_table(fit: Fit, before: Theory, *, priors: bool) -> TerminalTable:
    """Set out the fitted inputs, with the lower triangle of their correlations if there are several."""
    numbers = [str(n) for n in range(1, len(fit.inputs) + 1)]
    if len(numbers) == 1:
        numbers = []
    table = plain_table("input", "fitted", "prior", *numbers)
    correlations = correlation_of(list(fit.inputs.values()))
    for n, (name, x) in enumerate(fit.inputs.items()):
        given = before.inputs[name]
        if priors and is_uncertain(given):
            prior = with_error(given.mean, given.sdev)
        else:
            prior = "none"
        triangle = [f"{value:.2f}" for value in correlations[n, : min(n + 1, len(numbers))]]
        label = with_unit(f"{n + 1} {name}", unit_of(name))
        table.add_row(label, with_error(x.mean, x.sdev), prior, *triangle)
    for name, x in fit.calibration.items():
        table.add_row(f"  {name}", with_error(x.mean, x.sdev), "config")
    return table


def standing_of_fit(theory: Theory) -> str:
    if theory.traits.is_series:
        return f"The errors and χ² include the truncation of the series at {theory.order}."
    return f"These are inputs of the {theory.rho_model} model; their errors do not cover the choice of model."


def show_fit(
    fit: Fit, before: Theory, tables: Mapping[str, MeasuredTable], doubts: Sequence[Message], *, priors: bool
) -> None:
    show(heading("The fitted inputs"), _inputs_table(fit, before, priors=priors))
    if len(fit.inputs) > 1:
        show("The numbered columns are correlations.")

    shares = plain_table("data", "points", "χ²")
    for name, share in fit.shares.items():
        shares.add_row(name, str(share.points), f"{share.chi2:.1f}")
    quality = f"χ²/dof = {fit.chi2:.1f}/{fit.dof}"
    if fit.dof:
        quality += f" = {fit.chi2 / fit.dof:.2f}, Q = {fit.Q:.2g}"
    show("", shares, "", quality)

    remarks = [
        (name, x) for name, table in tables.items() for x in table.data.plan.messages if x.kind != "doubt"
    ]
    notes = [*merged([("", x) for x in doubts], [""]), *merged(remarks, list(tables))]
    show(standing_of_fit(before), *notes, "")
    for name, table in tables.items():
        show_reading(name, table.data)
