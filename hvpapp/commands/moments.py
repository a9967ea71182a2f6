"""hvpapp moments."""

import json
from collections.abc import Sequence

from hvpapp.analysis.configs.loading import open_config
from hvpapp.analysis.configs.result_keys import ResultKey
from hvpapp.base.errors import Incomplete, noting, whole_number
from hvpapp.commands.unused import warn_of_unused
from hvpapp.observables.chiral.taylor import MAX_MOMENT
from hvpapp.output.media.terminal import show
from hvpapp.output.reports.results import of_results
from hvpapp.output.result_entry import result_entry

_DEFAULT_COUNT = 4


def moments(source: str, count: int | None, assignments: Sequence[str], *, as_json: bool) -> None:
    config = open_config(source, assignments)
    if count is None:
        count = config.settings.moments or _DEFAULT_COUNT
    count = whole_number(count, "--count", 1, MAX_MOMENT)
    warn_of_unused(config, source)
    results = {}
    failures: dict[str, str] = {}
    for n in range(1, count + 1):
        key = ResultKey("moment", str(n))
        with noting(failures, key.name, f"{key.name}: "):
            results[key] = config.model.moment(n)
    if as_json:
        print(json.dumps({key.name: result_entry(result) for key, result in results.items()}, indent=1))
    else:
        show(*of_results(results, config.theory))
    if failures:
        raise Incomplete(failures.values())
