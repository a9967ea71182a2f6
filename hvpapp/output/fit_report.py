"""A fit as text for the terminal, and as JSON."""

import json
import math
from collections.abc import Mapping

from hvpapp.analysis.comparison import MeasuredTable
from hvpapp.analysis.fit import Fit
from hvpapp.observables.resummed.source import RESUMMED
from hvpapp.observables.theory.inputs import UNITS
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.numbers import correlation_of, covariance_of, is_uncertain, with_error
from hvpapp.output.report import show_reading
from hvpapp.output.terminal import plain_table, show
from hvpapp.version import __version__


def fit_json(fit: Fit) -> str:
    document = {
        "format": 1,
        "version": __version__,
        "inputs": {
            name: {"value": x.mean, "error": x.sdev, "unit": UNITS.get(name, "")}
            for name, x in fit.inputs.items()
        },
        "covariance": covariance_of(list(fit.inputs.values())).tolist(),
        "calibration": {name: {"value": x.mean, "error": x.sdev} for name, x in fit.calibration.items()},
        "chi2": fit.chi2,
        "dof": fit.dof,
        "Q": fit.Q if math.isfinite(fit.Q) else None,
        "shares": {name: share._asdict() for name, share in fit.shares.items()},
        "warnings": fit.warnings,
    }
    return json.dumps(document, indent=1, allow_nan=False) + "\n"


def show_fit(fit: Fit, before: Theory, tables: Mapping[str, MeasuredTable], *, priors: bool) -> None:
    for name, table in tables.items():
        show_reading(name, table.data)
    numbers = [str(n) for n in range(1, len(fit.inputs) + 1)]
    inputs = plain_table("input", "fitted", "prior", *numbers * (len(numbers) > 1))
    correlations = correlation_of(list(fit.inputs.values()))
    for n, (name, x) in enumerate(fit.inputs.items()):
        prior = before.inputs[name]
        inputs.add_row(
            f"{n + 1} {name}" + f" [{UNITS.get(name)}]" * (name in UNITS),
            with_error(x.mean, x.sdev),
            with_error(prior.mean, prior.sdev) if priors and is_uncertain(prior) else "none",
            *(f"{value:.2f}" for value in correlations[n, : (n + 1) * (len(numbers) > 1)]),
        )
    for name, x in fit.calibration.items():
        inputs.add_row(f"  {name}", with_error(x.mean, x.sdev), "config")
    shares = plain_table("data", "points", "χ²")
    for name, share in fit.shares.items():
        shares.add_row(name, str(share.points), f"{share.chi2:.1f}")
    quality = f" = {fit.chi2 / fit.dof:.2f}, Q = {fit.Q:.2g}" if fit.dof else ""
    standing = (
        f"These are inputs of the {before.rho_model} model, "
        "and their errors do not cover the choice of model."
        if before.order == RESUMMED
        else f"The errors and χ² include the truncation of the series at {before.order}."
    )
    show("", inputs, *["The numbered columns are correlations."] * (len(numbers) > 1), "", shares, "")
    show(
        f"χ²/dof = {fit.chi2:.1f}/{fit.dof}{quality}",
        standing,
        *(f"Beware: {text}." for text in fit.warnings),
    )
