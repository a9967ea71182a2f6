"""The figures of a run as files."""

from collections.abc import Sequence

from hvpapp.analysis.runs.run import Run
from hvpapp.base.errors import noting
from hvpapp.base.messages import printed_warnings
from hvpapp.commands.workers import in_parallel
from hvpapp.figures.catalogue import render
from hvpapp.output.folder import Files

_JOBS = 4


def render_all(names: Sequence[str], run: Run) -> Files:
    """Draw these figures, and return their files. One that cannot be drawn joins the run's failures."""

    def rendered(name: str) -> tuple[Files, dict[str, str], list[str]]:
        files: Files = {}
        with noting(run.failures, f"plots/{name}", f"figure {name}: "):
            files |= render(name, run)
        return files, run.failures, printed_warnings

    # The slowest first, so that the workers finish together.
    queue = sorted(names, key=lambda name: name not in ("amplitude", "budget"))
    outcomes = in_parallel("figures", rendered, queue, _JOBS, inherited=True)
    for _, failures, warned in outcomes:
        run.failures.update(failures)
        printed_warnings.extend([text for text in warned if text not in printed_warnings])
    return {name: content for files, *_ in outcomes for name, content in files.items()}
