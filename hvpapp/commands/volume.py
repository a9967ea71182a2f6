"""hvpapp volume."""

import json
from collections.abc import Sequence

from hvpapp.analysis.configs.loading import open_config
from hvpapp.analysis.lattice.ensemble import analyse_ensembles
from hvpapp.analysis.lattice.kernels import WHOLE
from hvpapp.analysis.runs.volume import side_by_side
from hvpapp.base.errors import Incomplete, InputError, in_any_case, located
from hvpapp.base.messages import doubt, printed_warnings, warn
from hvpapp.config.quantities import Quantity, read_quantity
from hvpapp.config.yaml_reader import Origin
from hvpapp.observables.kernels.windows import STANDARD_WINDOWS
from hvpapp.output.media.latex import document
from hvpapp.output.media.terminal import progress, show
from hvpapp.output.reports.results import for_the_lepton
from hvpapp.output.reports.volume import as_document, of_methods


def _length(name: str, text: str) -> Quantity:
    """Read --L or --T. No spacing comes with them, so they cannot be in lattice units."""
    with located(f"--{name}: "):
        return read_quantity(text, "fm")


def volume(
    source: str,
    L: str | None,
    T: str | None,
    windows: Sequence[str],
    assignments: Sequence[str],
    *,
    as_json: bool,
    latex: bool,
) -> None:
    config = open_config(source, assignments)
    if L is not None:
        if config.settings.ensembles:
            text = f"--L takes the place of this section; `hvpapp volume {source}` without it uses them"
            warn([doubt(text)], config.origin.locate(["ensembles"]))
        box = {key: _length(key, text) for key, text in (("L", L), ("T", T)) if text is not None}
        config = config.changed([(("ensembles",), {"box": box})], Origin("--L and --T"))
    elif T is not None or not config.settings.ensembles:
        raise InputError("give a box, such as --L 6.272fm, or a config with ensembles, such as `lattice`")
    known = [WHOLE, *config.settings.windows]
    chosen = [
        in_any_case(name, "window", dict.fromkeys([*known, *STANDARD_WINDOWS])) for name in windows
    ] or known

    tables = {}
    analyses, failures = analyse_ensembles(config)
    with progress("volume", len(analyses)) as advance:
        for name, analysis in analyses.items():
            tables[name] = side_by_side(analysis, chosen)
            advance()
    if as_json:
        print(json.dumps(as_document(tables), indent=1))
    elif latex:
        print(document(for_the_lepton(of_methods(tables), config.theory), printed_warnings), end="")
    else:
        show(*of_methods(tables))
    empty = [table for table in tables.values() if not all(table.results.values())]
    if empty or failures:
        raise Incomplete(
            [*failures.values(), *(cause for table in empty for cause in table.failures.values())]
        )
