"""A fit: its inputs, the share of each table in χ², and its JSON file."""

import json
import math
from collections.abc import Iterator, Sequence

from hvpapp.analysis.fitting.fit import Fit, FittedTables
from hvpapp.base.messages import Message, doubts_among
from hvpapp.base.wording import with_unit
from hvpapp.observables.theory.inputs import unit_of
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.covariance import correlation_of, covariance_of
from hvpapp.observables.uncertainty.gvar_type import GVar
from hvpapp.observables.uncertainty.notation import with_error
from hvpapp.observables.uncertainty.numbers import is_uncertain
from hvpapp.output import symbols
from hvpapp.output.media.latex import literal
from hvpapp.output.reports.data import lines_of_reading
from hvpapp.output.standing import (
    lines_of_notes,
    to_decimals,
)
from hvpapp.output.table import (
    Block,
    Column,
    Media,
    Note,
    Rounded,
    Table,
    Words,
    heading,
)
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


def _standing(theory: Theory) -> str:
    if theory.traits.is_series:
        return f"The errors and χ² include the truncation of the series at {theory.order}."
    return f"These are inputs of the {theory.rho_model} model; their errors do not cover the choice of model."


def _with_error(x: GVar) -> Rounded:
    return Rounded(with_error(x.mean, x.sdev), x.mean)


def _inputs_table(fit: Fit, before: Theory, *, priors: bool) -> Table:
    """Set out the fitted inputs, with the lower triangle of their correlations if there are several."""
    names = [symbols.of_input(name, literal) for name in fit.inputs]
    table = Table([Column("input"), Column("fitted"), Column("prior", media=Media.TERMINAL)])
    if len(names) > 1:
        table.columns += [Column(str(n), tex) for n, tex in enumerate(names, start=1)]
    table.title = heading("The fitted inputs")
    table.caption = (
        rf"The fitted inputs, with their correlations. The fit has $\chi^2$/dof = {fit.chi2:.1f}/{fit.dof}. "
        + literal(_standing(before))
    )
    table.notes = [Note("", Message(text), Media.PAPER) for text in fit.warnings]
    correlations = correlation_of(list(fit.inputs.values()))
    for n, (name, x) in enumerate(fit.inputs.items()):
        given = before.inputs[name]
        unit = unit_of(name)
        table.add_row(
            Words(with_unit(f"{n + 1} {name}", unit), tex=with_unit(names[n], symbols.unit(unit))),
            _with_error(x),
            _with_error(given) if priors and is_uncertain(given) else "none",
            *(to_decimals(value, 1, 2) for value in correlations[n, : n + 1]),
        )
    for name, x in fit.calibration.items():
        table.add_row(Words(f"  {name}", tex=literal(name.replace(".", " "))), _with_error(x), "config")
    return table


def of_fit(fitted: FittedTables, before: Theory, *, priors: bool) -> Iterator[Block]:
    fit, _, tables, messages = fitted
    yield _inputs_table(fit, before, priors=priors)
    if len(fit.inputs) > 1:
        yield "The numbered columns are correlations."

    shares = Table([Column("data"), Column("points"), Column("χ²", r"$\chi^2$")])
    shares.caption = r"The share of each table in $\chi^2$."
    for name, share in fit.shares.items():
        shares.add_row(name, Rounded(str(share.points), share.points), to_decimals(share.chi2, 1, 1))
    quality = f"χ²/dof = {fit.chi2:.1f}/{fit.dof}"
    if fit.dof:
        quality += f" = {fit.chi2 / fit.dof:.2f}, Q = {fit.Q:.2g}"
    yield from ("", shares, "", quality, _standing(before))

    remarks = [Note(name, x) for name, table in tables.items() for x in table.data.plan.messages]
    yield from lines_of_notes((Note("", x) for x in doubts_among(messages)), ())
    yield from lines_of_notes((note for note in remarks if note.message.kind != "doubt"), list(tables))
    yield ""
    for name, table in tables.items():
        yield from lines_of_reading(name, table.data)
