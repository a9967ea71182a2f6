"""The tables of a fit."""

from hvpapp.analysis.fitting.fit import Fit
from hvpapp.base.wording import with_unit
from hvpapp.observables.theory.inputs import unit_of
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.covariance import correlation_of
from hvpapp.observables.uncertainty.notation import with_error
from hvpapp.output import symbols
from hvpapp.output.fit_report import standing_of_fit
from hvpapp.output.latex.table import LatexTable, Row, document, literal, number


def of_fit(fit: Fit, theory: Theory) -> str:
    names = [symbols.of_input(name, literal) for name in fit.inputs]
    quality = rf"$\chi^2$/dof = {fit.chi2:.1f}/{fit.dof}"
    caption = f"The fitted inputs, with their correlations. The fit has {quality}. "
    caption += literal(standing_of_fit(theory))
    inputs = LatexTable(caption, ["Input", "Fitted", *names[:-1]])
    correlations = correlation_of(list(fit.inputs.values()))
    for n, (name, x) in enumerate(fit.inputs.items()):
        triangle = [number(f"{value:.2f}") if k < n else "" for k, value in enumerate(correlations[n, :-1])]
        label = with_unit(names[n], symbols.unit(unit_of(name)))
        inputs.rows.append(Row([label, number(with_error(x.mean, x.sdev)), *triangle], fit.warnings))
    for name, x in fit.calibration.items():
        cells = [literal(name.replace(".", " ")), number(with_error(x.mean, x.sdev))]
        inputs.rows.append(Row([*cells, *("" for _ in names[:-1])], fit.warnings))

    shares = LatexTable(r"The share of each table in $\chi^2$.", ["Data", "Points", r"$\chi^2$"])
    for name, share in fit.shares.items():
        shares.rows.append(Row([literal(name), number(str(share.points)), number(f"{share.chi2:.1f}")]))
    return document([inputs, shares])
