"""All that a run reports: first what the user brought, ensembles or tables, and then the theory."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence

from hvpapp.analysis.configs.loading import Config
from hvpapp.analysis.configs.result_keys import ResultKey, by_name
from hvpapp.analysis.runs.results import lattice_of
from hvpapp.analysis.runs.run import Run
from hvpapp.analysis.runs.selection import Selection, folded_tables, select
from hvpapp.analysis.tables.comparison import comparison_columns, with_points
from hvpapp.analysis.tables.compilation import (
    compilation_of,
    is_compilation,
    left_out_of_averages,
    tensions_in_averages,
)
from hvpapp.analysis.tables.pieces import a_mu_by_piece
from hvpapp.analysis.theory import amplitude, curves
from hvpapp.base.arrays import Array
from hvpapp.base.errors import noting
from hvpapp.base.messages import Message
from hvpapp.observables.spectrum.source import SPECTRUM
from hvpapp.observables.theory.orders import Traits
from hvpapp.observables.uncertainty.covariance import covariance_of
from hvpapp.observables.uncertainty.result import (
    is_reliable,
    messages_of,
)
from hvpapp.output import symbols
from hvpapp.output.media.csv_text import Columns, columns_of, stacked
from hvpapp.output.media.latex import document
from hvpapp.output.reports import data, results, spectrum
from hvpapp.output.table import (
    Block,
    Table,
    aside,
    tables_among,
)

_ANOMALY = ResultKey("anomaly")


def _of_lattice(run: Run, *, everything: bool) -> Iterator[Block]:
    if study := run[lattice_of]:
        # Only here, since ensembles bring SciPy with them.
        from hvpapp.output.reports import continuum, ensembles

        theory = run.config.theory
        yield from continuum.of_continuum(study, run.results, theory, in_full=everything)
        yield from ensembles.of_ensembles(study, run.results, theory, everything=everything)
        if study.continuum:
            yield from continuum.of_fits(study.continuum, everything=everything)


def _of_spectrum(run: Run) -> Iterator[Block]:
    config = run.config
    if is_compilation(config):
        yield from spectrum.of_compilation(run[compilation_of], config.theory)
    elif config.theory.order == SPECTRUM:
        yield from spectrum.of_pieces(config.theory.spectrum, run[a_mu_by_piece], config.model.a_mu())
    if _ANOMALY in run.results:
        yield from spectrum.of_anomaly(run.results[_ANOMALY])


def _of_tables(run: Run, folded: Collection[str], said_later: Collection[Message]) -> Iterator[Block]:
    """Give each table's own rows, and how it was read. Those that a compilation sums wait for --all."""
    tensions = run.tensions
    if folded:
        said = tensions_in_averages(run.config)
        tensions = [x for x in tensions if x.matters and x not in said]
    yield from data.of_integrals({k: x for k, x in run.integrals.items() if k not in folded}, said_later)
    yield from data.of_tensions(tensions)
    yield from data.of_left_out(run[left_out_of_averages], is_shown=not folded)
    yield from data.of_comparisons({k: x for k, x in run.comparisons.items() if k not in folded})
    if folded:
        yield from (
            aside("--all also shows each table's a_μ, its reading and its use, and all tensions."),
            "",
        )


def _for_paper(run: Run, selection: Selection, folded: Collection[str]) -> Iterator[Table]:
    definitions = {key: symbols.definition_of(key, run.config.settings) for key in run.results}
    yield from results.quotable_for_paper(selection.shown, selection.resummed, run.config.theory, definitions)
    measured = {key: x for key, x in run.results.items() if key.kind == "data" and key.subject not in folded}
    caption = r"The $a_\mu$ of measured tables, bare and with final-state radiation."
    yield results.for_paper(caption, measured, definitions)


def _curves(traits: Traits) -> Mapping[str, Callable[[Config], curves.Curves]]:
    analyses = {"pi_hat": curves.pi_hat, "r_ratio": curves.r_ratio, "correlator": curves.correlator}
    if traits.has_form_factor:
        analyses["form_factor"] = curves.form_factor
    if traits.is_series:
        analyses["amplitude"] = amplitude.on_grid
    return analyses


def _matrix(names: list[str], matrix: Array) -> Columns:
    return {"name": names} | dict(zip(names, matrix, strict=True))


class RunReport:
    """All tables and lines of one run.

    Its `blocks` are for the terminal, and the other media take their tables from those.
    """

    def __init__(self, run: Run, *, everything: bool = False) -> None:
        self._run = run
        config = run.config
        self._selection = selection = select(config, run.results, run.resummed, everything=everything)
        folded = folded_tables(config, everything=everything)
        in_the_notes = {message for result in selection.shown.values() for message in messages_of(result)}
        said = []
        if is_compilation(config):
            said = run[compilation_of].missing + run[compilation_of].tensions
        blocks = [
            *results.in_files(run.results),
            *_of_lattice(run, everything=everything),
            *_of_spectrum(run),
            *_of_tables(run, folded, in_the_notes),
            *results.of_selection(selection, config.theory, said),
            *_for_paper(run, selection, folded),
        ]
        self.blocks = results.for_the_lepton(blocks, config.theory)

    def latex(self, warned: Sequence[str] = ()) -> str:
        selection = self._selection
        unreliable = [*selection.folded, *(key for key, x in selection.shown.items() if not is_reliable(x))]
        left_out = [
            *(f"Left out, since it has no reliable error: {key.name}" for key in unreliable),
            *(f"Left out, since it lies below threshold: {key.name}" for key in selection.closed),
        ]
        return document(self.blocks, warned, left_out)

    def csv_files(self) -> dict[str, Columns]:
        """Return the tables that are files, and the matrices and curves, which only a file can hold."""
        run = self._run
        files = {table.file: columns_of(table) for table in tables_among(self.blocks) if table.file}
        named = by_name(run.results)
        totals = {name: result.total for name, result in named.items() if result.truncation_error is not None}
        files["covariance"] = _matrix(list(named), run.covariance)
        files["total_covariance"] = _matrix(list(totals), covariance_of(list(totals.values())))
        if compared := with_points(run.comparisons):
            files["data"] = stacked(comparison_columns(*item) for item in compared.items())
        for name, analysis in _curves(run.config.theory.traits).items():
            with noting(run.failures, f"tables/{name}", run.config.origin.locate(["grid"])):
                files[name] = run[analysis]
        return files
