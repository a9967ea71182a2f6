"""The figures of a run as files."""

from collections.abc import Sequence

from hvpapp.analysis.run import Run
from hvpapp.base.errors import noting
from hvpapp.commands.workers import in_parallel
from hvpapp.figures.catalogue import render
from hvpapp.output.folder import Files

_JOBS = 4


def render_all(names: Sequence[str], run: Run) -> Files:
    """Draw these figures, and return their files. One that cannot be drawn joins the run's failures."""

    def rendered(name: str) -> tuple[Files, dict[str, str]]:
        files: Files = {}
        with noting(run.failures, f"plots/{name}", f"figure {name}: "):
            files = render(name, run)
        return files, run.failures

    # The slowest first, so that the workers finish together.
    queue = sorted(names, key=lambda name: name not in ("amplitude", "budget"))
    outcomes = in_parallel("figures", rendered, queue, _JOBS, inherited=True)
    for _, failures in outcomes:
        run.failures.update(failures)
    return {name: content for files, _ in outcomes for name, content in files.items()}
