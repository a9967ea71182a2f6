"""The continuum limits, their sum and its comparison with a spectrum, for the terminal and as JSON."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from hvpapp.analysis.configs.result_keys import A_MU_UNIT, LATTICE_ANOMALY, Results
from hvpapp.analysis.lattice.continuum import Continuum, FlavourSum
from hvpapp.analysis.lattice.limit import CONTRIBUTIONS, SOURCES
from hvpapp.analysis.lattice.study import LatticeStudy
from hvpapp.analysis.lattice.with_spectrum import WithSpectrum
from hvpapp.base.messages import Message
from hvpapp.base.wording import in_words
from hvpapp.observables.lattice.flavours import FLAVOURS, ISOSPIN_BREAKING, MISTUNED
from hvpapp.observables.theory import anomaly
from hvpapp.observables.uncertainty.notation import with_error
from hvpapp.observables.uncertainty.result import Result, doubts_of, judged, known_error, messages_of
from hvpapp.output.cells import cell, figures
from hvpapp.output.notes import doubt_notes, merged
from hvpapp.output.spectrum_report import pull_in_words
from hvpapp.output.terminal import Styled, heading, plain_table, show

# A source of error below this share of the total is shown as 0.
_NEGLIGIBLE = 1e-3


def as_document(study: LatticeStudy) -> dict[str, Any]:
    sums = study.continuum.sums if study.continuum else {}
    document: dict[str, Any] = {"continuum": {window: total.summary() for window, total in sums.items()}}
    if study.with_spectrum:
        document["comparison"] = {
            window: x.summary() for window, x in study.with_spectrum.side_by_side().items()
        }
    return document


def parts_by_window(continuum: Continuum) -> dict[str, dict[str, Result]]:
    """Return each flavour's limits and each contribution, as far as they exist."""
    parts: dict[str, dict[str, Result]] = {flavour: {} for flavour in continuum.flavours}
    for (flavour, window), limit in continuum.limits.items():
        parts[flavour][window] = limit.result
    for name, by_window in continuum.contributions.items():
        parts.setdefault(name, {window: judged(value) for window, value in by_window.items()})
    return parts


def budget_cells(sums: Mapping[str, FlavourSum]) -> dict[str, dict[str, str]]:
    """Return the error from each source for each window, in 1e-10, as far as it adds to any."""
    rows: dict[str, dict[str, float]] = {source: {} for source in (*SOURCES, CONTRIBUTIONS)}
    for window, total in sums.items():
        budget = total.budget()
        for source, row in rows.items():
            error = budget.get(source, 0.0)
            row[window] = error if error > _NEGLIGIBLE * known_error(total.result) else 0.0
    return {
        source: {window: figures(error, A_MU_UNIT, 2) for window, error in row.items()}
        for source, row in rows.items()
        if any(row.values())
    }


def with_known_error(result: Result) -> str:
    return with_error(result.value / A_MU_UNIT, known_error(result) / A_MU_UNIT)


def _about_the_volume(result: Result) -> list[Message]:
    if result.status == "beyond":
        return [Message("the series for the volume fails here; choose another volume_method")]
    if result.truncation_error is None:
        return [Message("the error leaves out the truncation of the volume correction, which is unknown")]
    return []


def sum_messages(total: FlavourSum) -> list[Message]:
    has_parts = len(total.parts) > 1
    messages = [
        message.about(flavour) if has_parts else message
        for flavour, limit in total.limits.items()
        for message in limit.limit.messages
    ]
    if not has_parts:
        messages.append(Message(f"this is the {next(iter(total.limits))} part alone"))
    elif total.lacks:
        messages.append(Message(f"this sum lacks {in_words(total.lacks)}"))
    if total.contributions:
        messages.append(Message(f"taken from elsewhere: {in_words(list(total.contributions))}"))
    if any(FLAVOURS[flavour].has_heavy_quarks for flavour in total.limits):
        messages.append(MISTUNED)
    of_the_fits = {x for limit in total.limits.values() for x in limit.limit.messages}
    messages += [x for x in doubts_of(total.result) if x not in of_the_fits]
    return [*messages, *_about_the_volume(total.result)]


def _cell(result: Result | None, style: str, *, in_full: bool) -> Styled:
    if result is None or result.status == "beyond":
        return cell(result, A_MU_UNIT, in_full=in_full)
    return Styled(with_known_error(result), style)


def _show_sums(continuum: Continuum, *, in_full: bool) -> None:
    windows = continuum.windows
    sums = continuum.sums
    table = plain_table("in 1e-10", *windows)
    totals = [sums[window].result if window in sums else None for window in windows]
    table.add_row("continuum", *(_cell(total, "bold", in_full=in_full) for total in totals))
    if continuum.has_parts:
        for name, own in parts_by_window(continuum).items():
            is_expected = name in continuum.flavours
            cells = [
                _cell(own.get(x), "", in_full=in_full) if is_expected or x in own else "" for x in windows
            ]
            table.add_row(f"  {name}", *cells)
    if continuum.has_parts and sums:
        table.add_row("its error from")
    for source, errors in budget_cells(sums).items():
        table.add_row(f"  {source}", *(errors.get(window, "") for window in windows))
    said = [(window, x) for window, total in sums.items() for x in sum_messages(total)]
    show(heading("In the continuum, at the config's pion mass and in infinite volume"), table)
    show(*merged(said, list(sums)), "")


class Compared(NamedTuple):
    """The rows of the comparison with a spectrum by window, and what is to be said of each window."""

    spectrum: dict[str, Result]
    pulls: dict[str, str]
    hybrids: dict[str, Result]
    said: list[tuple[str, Message]]


def compared(continuum: Continuum, with_spectrum: WithSpectrum, results: Results) -> Compared:
    rows = with_spectrum.side_by_side()
    said = []
    for window, total in continuum.sums.items():
        if window not in rows:
            said.append((window, Message("a sum without all flavours is not compared, and gives no hybrid")))
            continue
        if ISOSPIN_BREAKING in total.lacks:
            said.append((window, Message("isospin breaking stands between the two")))
        said += [
            (window, x)
            for x in messages_of(rows[window].spectrum)
            if x.kind in ("coverage", "rests_on", "tension", "doubt")
        ]
        said += [(window, x) for x in doubts_of(total.result)]
    return Compared(
        {window: x.spectrum for window, x in rows.items()},
        {window: f"{x.pull:+.1f}" for window, x in rows.items() if x.pull is not None},
        {key.label: result for key, result in results.items() if key.kind == "hybrid"},
        said,
    )


def _show_comparison(
    continuum: Continuum, with_spectrum: WithSpectrum, results: Results, *, in_full: bool
) -> None:
    rows = compared(continuum, with_spectrum, results)
    windows = list(rows.spectrum)
    table = plain_table("in 1e-10", *windows)
    table.add_row("spectrum", *(_cell(x, "", in_full=in_full) for x in rows.spectrum.values()))
    table.add_row("pull of the lattice", *(f"{rows.pulls[x]}σ" if x in rows.pulls else "" for x in windows))
    if rows.hybrids:
        cells = [
            _cell(rows.hybrids[x], "bold", in_full=in_full) if x in rows.hybrids else "" for x in windows
        ]
        table.add_row("hybrid a_mu", *cells)
    show(heading(f"Beside the spectrum {with_spectrum.name}"), *([table] if windows else []))
    if rows.hybrids:
        show("  a hybrid is the lattice within that window, and the spectrum beyond it")
    show(*merged(rows.said, list(continuum.sums)), "")


def anomaly_text(value: float, error: float) -> str:
    return f"{value / A_MU_UNIT:.2f}({error / A_MU_UNIT:.2f})"


def _show_anomaly(result: Result, study: LatticeStudy) -> None:
    sentences = []
    if (pull := anomaly.pull_of_measurement(result)) is not None:
        sentences.append(pull_in_words(pull, "it"))
    if anomaly.lacks_parts(result):
        sentences.append("The spectrum lacks parts of R, so it is not set against the measurement.")
    if study.with_spectrum:
        sentences.append("NLO and NNLO are the spectrum's, and the other parts those of arXiv:2505.21476.")
    else:
        sentences.append("All but the leading HVP is from arXiv:2505.21476.")
    text = anomaly_text(result.value, known_error(result))
    show(heading(f"The muon's whole anomaly is {text}e-10"), f"  {' '.join(sentences)}")
    show(*doubt_notes([("", result)]), "")


def show_continuum(study: LatticeStudy, results: Results, *, in_full: bool) -> None:
    continuum = study.continuum
    if continuum is None or not continuum.limits:
        return
    _show_sums(continuum, in_full=in_full)
    if study.with_spectrum and continuum.sums:
        _show_comparison(continuum, study.with_spectrum, results, in_full=in_full)
    if LATTICE_ANOMALY in results and results[LATTICE_ANOMALY].status != "beyond":
        _show_anomaly(results[LATTICE_ANOMALY], study)


def show_fits(continuum: Continuum) -> None:
    for (flavour, window), limit in continuum.limits.items():
        subject = f"{flavour} {window}" if continuum.has_parts else window
        table = plain_table(f"fits of {subject}", "χ²/dof", "weight", "result")
        for fit in limit.limit.fits:
            result = with_error(fit.value / A_MU_UNIT, fit.error / A_MU_UNIT)
            table.add_row(str(fit.form), f"{fit.chi2:.1f}/{fit.dof}", f"{fit.weight:.3f}", result)
        show(table, "")
