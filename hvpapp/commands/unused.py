"""Say when a command leaves out a section of the config that could be taken for its subject."""

from collections.abc import Collection

from hvpapp.analysis.configs.loading import Config
from hvpapp.base.messages import doubt, warn
from hvpapp.base.wording import some_of

OWN_SECTIONS = ("ensembles", "spectrum", "data")


def _advice(config: Config, source: str) -> dict[str, str]:
    """Return how to use each section that the config's theory does not take in."""
    settings = config.settings
    is_spectrum = config.theory.traits.is_whole
    advice = {}
    if settings.ensembles:
        advice["ensembles"] = f"`hvpapp run {source}` gives their results"
    if settings.spectrum and not is_spectrum:
        advice["spectrum"] = f"`hvpapp run {source} --set order=spectrum` uses it"
    if tables := [name for name in settings.data if not is_spectrum or name not in config.tables_of_pieces]:
        advice["data"] = f"`hvpapp run {source}` gives the results of {some_of(tables)}"
        if any(settings.data[name].observable != "correlator" for name in tables):
            advice["data"] += ", and `hvpapp amu` with --data the a_μ of a cross section"
    return advice


def warn_of_unused(
    config: Config, source: str, sections: Collection[str] = OWN_SECTIONS, *, is_chiral: bool = False
) -> None:
    """Warn of those sections that a command leaves unused, if it takes the config's theory alone.

    One that `is_chiral` takes the series whatever the order is.
    """
    advice = _advice(config, source)
    if is_chiral and config.theory.traits.is_whole:
        advice["spectrum"] = f"`hvpapp spectral {source}` and `hvpapp run {source}` use it"
    for section, text in advice.items():
        if section in sections:
            warn([doubt(f"this section is not used here; {text}")], config.origin.locate([section]))
