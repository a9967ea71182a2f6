"""A measured table, or the average of several, as a model of its own."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from hvpapp.analysis.configs.loading import Config, ConfigLike, open_config
from hvpapp.base.errors import InputError, located, one_of
from hvpapp.observables.common.span import EVERYWHERE
from hvpapp.observables.public.model import Model
from hvpapp.observables.spectrum.definition import PieceDefinition, SpectrumDefinition
from hvpapp.observables.spectrum.source import SPECTRUM
from hvpapp.observables.theory.inputs import NAMES
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.linearised import ORDERS


def _split(listed: Any, tables: Collection[str]) -> list[str]:
    """Split "A,B" at its commas, unless it is the name of a table."""
    if isinstance(listed, str) and listed not in tables:
        return [name.strip() for name in listed.split(",")]
    return [listed]


def _table_names(config: Config, given: Sequence[str | Sequence[str]]) -> list[str]:
    tables = config.settings.data
    if not tables:
        raise InputError("this config has no tables; add a `data` section")
    names = [name for item in given for name in (item if isinstance(item, list | tuple) else [item])]
    names = [name for listed in names for name in _split(listed, tables)]
    if not names:
        raise InputError(f"name one table or more; choose from {', '.join(tables)}")
    return list(dict.fromkeys(one_of(name, "table", tables) for name in names))


def _channel_of_piece(config: Config, names: Sequence[str]) -> str | None:
    """Return the channel that a piece gives to all these tables, so that they are the same alone as in it."""
    for data in config.theory.table_sets.values():
        if {table.name for table in data.tables} >= set(names):
            is_guessed = any(table.may_be_inclusive for table in data.tables)
            return None if is_guessed else data.channel
    return None


def measured_theory(config: Config, given: Sequence[str | Sequence[str]], *, warns: bool = True) -> Theory:
    """Make the theory whose R is one table, or the average of several.

    Turn `warns` off for an average that the user has not asked for.
    """
    names = _table_names(config, given)
    with located(config.origin.locate([])), config.tables.warning_together():
        data = config.tables.table_set(
            {name: config.settings.data[name] for name in names}, _channel_of_piece(config, names)
        )
        if warns:
            config.tables.warn_of(data.messages)
    piece = ",".join(names)
    if piece in ORDERS:
        # It must not pass for a term of the series.
        piece = f"table {piece}"
    return replace(
        config.theory,
        inputs={name: x for name, x in config.theory.inputs.items() if name in NAMES},
        order=SPECTRUM,
        normalisation="isovector",
        final_state_radiation=True,
        spectrum_definition=SpectrumDefinition({piece: PieceDefinition(EVERYWHERE, data=data)}),
    )


def measured(config: ConfigLike, *names: str | Sequence[str]) -> Model:
    """Make a model whose R is one measured table, or the average of several, and zero beyond it.

    Args:
        config: Whatever `load` takes, with the tables under `data`.
        names: The tables, one by one or as a list.

    Returns:
        A model of order "spectrum". Its results are correlated with all others that use these tables.

    Example:
        >>> import hvpapp, pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     file = pathlib.Path(folder, "sigma.csv")
        ...     _ = file.write_text("E_low[GeV],E_high[GeV],sigma[nb],err\\n0.6,0.7,530,5\\n0.7,0.8,1080,9")
        ...     table = {"file": file, "observable": "cross_section", "normalisation_error": "1%"}
        ...     mine = hvpapp.measured({"data": {"mine": table}}, "mine")
        >>> 1e10 * mine.a_mu(sqrt_s_min=0.6, sqrt_s_max=0.7)
        Result(106.7(1.8), status='measured')
    """
    return Model(measured_theory(open_config(config), names))
