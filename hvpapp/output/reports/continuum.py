"""The continuum limits, their sum, and its comparison with a spectrum."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, Literal

from hvpapp.analysis.configs.result_keys import A_MU_UNIT, LATTICE_ANOMALY, Results
from hvpapp.analysis.lattice.continuum import Continuum, FlavourSum
from hvpapp.analysis.lattice.limit import CONTRIBUTIONS, SOURCES, ContinuumLimit
from hvpapp.analysis.lattice.study import LatticeStudy
from hvpapp.analysis.lattice.with_spectrum import WithSpectrum
from hvpapp.base.messages import Message
from hvpapp.base.wording import in_words
from hvpapp.observables.lattice.flavours import FLAVOURS, ISOSPIN_BREAKING, MISTUNED
from hvpapp.observables.theory import anomaly
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.notation import with_error
from hvpapp.observables.uncertainty.result import Result, doubts_of, is_reliable, judged, known_error
from hvpapp.output.media.latex import literal
from hvpapp.output.reports.captions import IN_UNITS
from hvpapp.output.reports.data import pull_cell
from hvpapp.output.reports.observables import Group, groups_of
from hvpapp.output.reports.spectrum import anomaly_beside, anomaly_text, pull_in_words
from hvpapp.output.result_entry import doubts_text
from hvpapp.output.standing import doubts_on, lines_of_notes, notes_on, rounded, to_decimals
from hvpapp.output.table import (
    Block,
    Cell,
    Column,
    Media,
    Note,
    Quoted,
    Rounded,
    Row,
    Table,
    Words,
    for_files,
    heading,
)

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


def _about_the_volume(result: Result) -> list[Message]:
    if not is_reliable(result):
        return [Message("the series for the volume fails here; choose another volume_method")]
    if result.truncation_error is None:
        return [Message("the error leaves out the truncation of the volume correction, which is unknown")]
    return []


def _sum_messages(total: FlavourSum) -> list[Message]:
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
        messages.append(
            Message(f"not computed here, but taken from elsewhere: {in_words(list(total.contributions))}")
        )
    if any(FLAVOURS[flavour].has_heavy_quarks for flavour in total.limits):
        messages.append(MISTUNED)
    of_the_fits = {x for limit in total.limits.values() for x in limit.limit.messages}
    messages += [x for x in doubts_of(total.result) if x not in of_the_fits]
    return [*messages, *_about_the_volume(total.result)]


def _row(name: str | Words, results: Mapping[str, Result | None], group: Group, *, in_full: bool) -> Row:
    """Set out those results that are of the group. `None` is one that failed."""
    mode: Literal["marked", "hidden"] = "marked" if in_full else "hidden"
    cells = {
        column: Quoted(results[x], group.scale, mode) for x, column in group.columns.items() if x in results
    }
    return Row({group.corner: name, **cells})


def _rows_of_parts(continuum: Continuum, group: Group, *, in_full: bool) -> list[Row]:
    """Give each flavour's limits, and each contribution where it has an entry."""
    parts: dict[str, dict[str, Result | None]] = {x: dict.fromkeys(group.columns) for x in continuum.flavours}
    for (flavour, window), limit in continuum.limits.items():
        parts[flavour][window] = limit.result
    for name, by_window in continuum.contributions.items():
        if by_window.keys() & group.columns.keys():
            parts.setdefault(name, {window: judged(value) for window, value in by_window.items()})
    names = {name: Words(f"  {name}", tex=_indented(name)) for name in parts}
    return [_row(names[name], own, group, in_full=in_full) for name, own in parts.items()]


def _indented(name: str) -> str:
    return rf"\quad {literal(name.replace('_', ' '))}"


def _rows_of_budget(sums: Mapping[str, FlavourSum], group: Group) -> list[Row]:
    """Give the error from each source that adds to any window."""
    errors: dict[str, dict[str, float]] = {source: {} for source in (*SOURCES, CONTRIBUTIONS)}
    for window, total in sums.items():
        budget = total.budget()
        for source, own in errors.items():
            error = budget.get(source, 0.0)
            own[window] = error if error > _NEGLIGIBLE * known_error(total.result) else 0.0
    rows: list[Row] = []
    for source, own in errors.items():
        if any(own.values()):
            cells = {group.columns[window]: rounded(x, group.scale, 2) for window, x in own.items()}
            name = Words(f"  {source}", tex=_indented(source))
            rows.append(Row({group.corner: name, **cells}, starts_a_group=not rows))
    return rows


def _of_sums(continuum: Continuum, theory: Theory, group: Group, *, in_full: bool) -> Table:
    sums = {name: total for name, total in continuum.sums.items() if name in group.columns}
    subject = f"The continuum limit of {group.subject}{', by flavour' if continuum.has_parts else ''}"
    table = Table(
        [group.corner, *group.columns.values()],
        title=heading("In the continuum, at the config's pion mass and in infinite volume"),
        caption=f"{subject}, and its error by source. It is in infinite volume and at "
        rf"$M_\pi$ = {1000 * theory.mass:.5g} MeV, and its corrections rest on a model of two pions. "
        + group.definitions,
        notes=[Note(window, x) for window, total in sums.items() for x in _sum_messages(total)],
        subjects=list(sums),
    )
    totals = {window: sums[window].result if window in sums else None for window in group.columns}
    table.rows.append(_row("continuum", totals, group, in_full=in_full)._replace(style="bold"))
    budget = _rows_of_budget(sums, group)
    if continuum.has_parts:
        table.rows += _rows_of_parts(continuum, group, in_full=in_full)
    if continuum.has_parts and budget:
        budget[0] = budget[0]._replace(starts_a_group=False)
        table.rows.append(Row({group.corner: "its error from"}, starts_a_group=True))
    table.rows += budget
    return table


def _notes_on_comparison(continuum: Continuum, with_spectrum: WithSpectrum) -> Iterator[Note]:
    compared = with_spectrum.side_by_side()
    for window, total in continuum.sums.items():
        if window not in compared:
            yield Note(window, Message("a sum without all flavours is not compared, and gives no hybrid"))
            continue
        if ISOSPIN_BREAKING in total.lacks:
            yield Note(window, Message("the spectrum includes isospin breaking, and the lattice does not"))
        of_spectrum = notes_on(window, compared[window].spectrum)
        for note in of_spectrum:
            if note.message.kind in ("coverage", "rests_on", "tension", "doubt"):
                yield note._replace(message=note.message.about("the spectrum"))
        yield from doubts_on(window, total.result)


def _of_comparison(
    continuum: Continuum, with_spectrum: WithSpectrum, group: Group, *, in_full: bool
) -> Table:
    compared = {name: x for name, x in with_spectrum.side_by_side().items() if name in group.columns}
    table = Table(
        title=heading(f"Beside the spectrum {with_spectrum.name}"),
        caption=rf"The lattice beside a spectrum $R(s)$: {group.subject}. The pull is their difference over "
        f"its error. {group.definitions}",
        notes=[x for x in _notes_on_comparison(continuum, with_spectrum) if x.subject in group.columns],
        subjects=[name for name in continuum.sums if name in group.columns],
    )
    if compared:
        lattice = _row("lattice", {name: x.lattice for name, x in compared.items()}, group, in_full=in_full)
        spectrum = _row(
            "spectrum", {name: x.spectrum for name, x in compared.items()}, group, in_full=in_full
        )
        pulls = {group.columns[name]: pull_cell(x.pull, "σ") for name, x in compared.items()}
        table.rows = [
            lattice._replace(media=Media.PAPER),
            spectrum,
            Row({group.corner: "pull of the lattice", **pulls}),
        ]
    return table


def _of_hybrids(with_spectrum: WithSpectrum, results: Results, *, in_full: bool) -> Iterator[Block]:
    hybrids = {key.label: result for key, result in results.items() if key.kind == "hybrid"}
    table = Table(
        [
            Column("hybrid after", "Window"),
            Column("t1 [fm]", "$t_1$ [fm]"),
            Column("a_mu [1e-10]", r"$a_\mu$"),
        ],
        title=heading("The whole a_μ, from the lattice up to t1 and the spectrum beyond"),
        caption=rf"The whole $a_\mu$ {IN_UNITS} as a hybrid: from the lattice in a window that ends at the "
        "Euclidean time $t_1$, and from the spectrum beyond it.",
    )
    for name, result in hybrids.items():
        switch = rounded(with_spectrum.switching_time(name), 1, 3)
        table.add_row(
            name, switch, Quoted(result, A_MU_UNIT, "marked" if in_full else "hidden"), subject=name
        )
        table.notes += doubts_on(name, result)
    if hybrids:
        yield from (table, "")


def _of_anomaly(result: Result, *, has_spectrum: bool) -> Iterator[Block]:
    sentences = []
    if (pull := anomaly.pull_of_measurement(result)) is not None:
        sentences.append(pull_in_words(pull, "it"))
    if has_spectrum:
        sentences.append("NLO and NNLO are the spectrum's, and the other parts those of arXiv:2505.21476.")
    else:
        sentences.append("All but the leading HVP is from arXiv:2505.21476.")
    own = result.value, known_error(result)
    table = anomaly_beside({"with this lattice": own} | anomaly.PUBLISHED, result, sentences[-1])
    yield replace(table, is_for_terminal=False)
    yield heading(f"The muon's whole anomaly is {anomaly_text(*own)}e-10")
    yield from (f"  {' '.join(sentences)}", *lines_of_notes(table.notes, ()), "")


def _labels(continuum: Continuum, flavour: str, window: str) -> dict[str, Cell]:
    labels: dict[str, Cell] = {"window": window}
    return labels | {"flavour": flavour} if continuum.has_parts else labels


def _in_file(continuum: Continuum) -> Table:
    limits: list[tuple[tuple[str, str], FlavourSum | ContinuumLimit]] = [
        (("sum", window), total) for window, total in continuum.sums.items()
    ]
    if continuum.has_parts:
        limits += continuum.limits.items()
    table = Table(file="continuum", is_for_terminal=False)
    for key, x in limits:
        cells = _labels(continuum, *key) | {"value": x.result.value, "total_error": x.result.total_error}
        cells |= {**x.budget(), "known_error": known_error(x.result), "doubts": doubts_text(x.result)}
        table.rows.append(Row(for_files(cells)))
    return table


def of_continuum(study: LatticeStudy, results: Results, theory: Theory, *, in_full: bool) -> Iterator[Block]:
    continuum = study.continuum
    if continuum is None or not continuum.limits:
        return
    yield _in_file(continuum)
    with_spectrum = study.with_spectrum if continuum.sums else None
    for group in groups_of(study.kernels, theory):
        yield from (_of_sums(continuum, theory, group, in_full=in_full), "")
        if with_spectrum:
            yield from (_of_comparison(continuum, with_spectrum, group, in_full=in_full), "")
    if with_spectrum and (compared := with_spectrum.side_by_side()):
        records = [Row(for_files({"window": window, **x.summary()})) for window, x in compared.items()]
        yield Table(rows=records, file="comparison", is_for_terminal=False)
        yield from _of_hybrids(with_spectrum, results, in_full=in_full)
    if LATTICE_ANOMALY in results and is_reliable(results[LATTICE_ANOMALY]):
        has_spectrum = study.with_spectrum is not None and study.with_spectrum.is_whole
        yield from _of_anomaly(results[LATTICE_ANOMALY], has_spectrum=has_spectrum)


def of_fits(continuum: Continuum, *, everything: bool) -> Iterator[Block]:
    """Give all fits to a file, and with `everything` those of each limit to the terminal."""
    in_file = Table(file="continuum_fits", is_for_terminal=False)
    for (flavour, window), limit in continuum.limits.items():
        subject = f"{flavour} {window}" if continuum.has_parts else window
        table = Table.plain(f"fits of {subject}", "χ²/dof", "weight", "result")
        for fit, record in zip(limit.limit.fits, limit.summary()["fits"], strict=True):
            scale = continuum.kernels.key("continuum", window).scale
            result = Rounded(with_error(fit.value / scale, fit.error / scale))
            table.add_row(str(fit.form), f"{fit.chi2:.1f}/{fit.dof}", to_decimals(fit.weight, 1, 3), result)
            in_file.rows.append(Row(for_files(_labels(continuum, flavour, window) | record)))
        if everything:
            yield from (table, "")
    if in_file.rows:
        yield in_file
