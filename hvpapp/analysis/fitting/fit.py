"""Fit inputs of the model to the config's tables, with lsqfit."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy.special import gammaincc

from hvpapp.analysis.configs.loading import Config, ConfigLike, open_config
from hvpapp.analysis.fitting.few_samples import equivalent_chi2
from hvpapp.analysis.fitting.mirror import physical_minimum
from hvpapp.analysis.fitting.problem import Problem
from hvpapp.analysis.fitting.solver import Minimum, minimised, parameters_at
from hvpapp.analysis.tables.measured_table import MeasuredTable, read_tables, warn_of_the_mass
from hvpapp.base.errors import InputError, brief
from hvpapp.base.messages import Message, doubt, warn
from hvpapp.base.wording import fold
from hvpapp.config.input_schema import INPUT_AT, INPUT_NAMES
from hvpapp.config.overrides import override
from hvpapp.config.yaml_reader import KeyPath
from hvpapp.observables.public.model import Model
from hvpapp.observables.theory.inputs import RIVALS, InputName
from hvpapp.observables.theory.other_lecs import input_among
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.containers import Inputs
from hvpapp.observables.uncertainty.gvar_type import GVar
from hvpapp.observables.uncertainty.numbers import Number, mean, sdev
from hvpapp.observables.uncertainty.transport import Portable

_POOR_Q = 1e-3
_MOSTLY_PRIOR = 0.9


class Share(NamedTuple):
    points: int
    chi2: float


@dataclass(frozen=True, repr=False)
class Fit(Portable):
    """What `hvpapp.fit` found.

    Attributes:
        inputs: The fitted inputs by name, as correlated gvars in powers of GeV.
        chi2: The χ² of the data and the priors.
        dof: Its degrees of freedom.
        Q: The chance of a larger χ².
        model: The config's model with the fitted inputs, and with final-state radiation if a table has it.
        shares: The `points` and the part of `chi2` of each table, and of the "priors".
        calibration: The fitted normalisations, Z factors and spacings, as "TABLE.NAME".
        warnings: What a reader must know about the fit, in words.

    Example:
        See `hvpapp.fit`.
    """

    inputs: Mapping[str, GVar]
    chi2: float
    dof: int
    Q: float
    model: Model
    shares: Mapping[str, Share]
    calibration: Mapping[str, GVar]
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        inputs = ", ".join(f"{name}={x}" for name, x in self.inputs.items())
        return f"Fit({inputs}, chi2={self.chi2:.1f}, dof={self.dof})"


def _split(listed: str, theory: Theory) -> Iterator[str]:
    """Split names at their commas. Spaces part them too, except within the name of an input."""
    for item in map(str.strip, listed.split(",")):
        if item in theory.inputs or fold(item) in INPUT_NAMES:
            yield item
        else:
            yield from item.split()


def _free_names(theory: Theory, free: Sequence[str] | str) -> list[str]:
    given = list(_split(free, theory)) if isinstance(free, str) else free
    if not isinstance(given, Sequence) or not given:
        raise InputError(f"free must name the inputs to fit, such as ['l6', 'rV2'], not {brief(free)}")
    names = []
    for typed in given:
        name = INPUT_NAMES.get(fold(typed)) or INPUT_AT.get(tuple(str(typed).split(".")), typed)
        for rival in RIVALS.get(name, ()):
            if rival in theory.inputs:
                raise InputError(
                    f"the config gives {rival}, not {name}; fit that, or give {name} a starting value"
                )
        names.append(input_among(name, theory.inputs))
        if InputName.of(name).key == "normalisation":
            raise InputError(f"{name} has no value in a config, and so cannot be fitted")
    return list(dict.fromkeys(names))


def _doubts(problem: Problem, fitted: Mapping[str, Number], Q: float) -> list[Message]:
    doubts = []
    for name in problem.free:
        error = sdev(fitted[name])
        if name in problem.priors:
            if error > _MOSTLY_PRIOR * problem.priors[name].sdev:
                doubts.append(f"the data hardly constrain {name}: its error is still that of the prior")
        elif error > _linear_range(name, problem.start[name]):
            doubts.append(
                f"the data hardly constrain {name}: its error is too large for a linear estimate to hold"
            )
    if Q < _POOR_Q:
        doubts.append(f"the model does not describe these data (Q = {Q:.1g}), so the errors are too small")
    for name, table in problem.tables.items():
        lowest, highest = table.valid_range(problem.fixed)
        x = table.data.x[problem.chosen[name]]
        outside = np.count_nonzero((x < lowest - 1e-9) | (x > highest + 1e-9))
        if outside:
            doubts.append(f"{outside} points of {name} lie where order {problem.fixed.order} does not hold")
    return list(map(doubt, doubts))


def _linear_range(name: str, start: float) -> float:
    """Return the error beyond which an input's effect cannot count as linear."""
    if name == "omega_phase":
        return 1.0
    return 3 * abs(start) or math.inf


def _shares(problem: Problem, minimum: Minimum) -> dict[str, Share]:
    terms = minimum.whitening.chi2_terms(problem.predicted(minimum.values) - problem.data)
    pieces = np.split(terms, np.cumsum([len(chosen) for chosen in problem.chosen.values()]))
    named = zip((*problem.tables, "priors"), pieces, strict=True)
    return {name: Share(len(piece), float(piece.sum())) for name, piece in named if len(piece)}


def _quality(problem: Problem, minimum: Minimum, shares: Mapping[str, Share], dof: int) -> float:
    """Return Q. The share of a table of samples follows Hotelling's distribution."""
    if not dof:
        return math.nan
    chi2 = minimum.chi2
    for name, table in problem.tables.items():
        points, own = shares[name]
        if samples := table.data.independent_samples(points):
            chi2 += equivalent_chi2(own, samples, dof * points / problem.data.size) - own
    return float(gammaincc(dof / 2, chi2 / 2))


def _with_radiation_of_the_data(config: Config) -> Config:
    """Turn final-state radiation on if a table has it, so that results after the fit describe that table."""
    tables = config.settings.data
    if config.theory.final_state_radiation or not any(
        table.final_state_radiation for table in tables.values()
    ):
        return config
    changes: list[tuple[str | KeyPath, bool]] = [(("final_state_radiation",), True)]
    for name, table in tables.items():
        # The other tables are to stay without it.
        changes.append((("data", name, "final_state_radiation"), bool(table.final_state_radiation)))
    settings, _ = override(config.settings, changes, config.origin)
    return replace(config, settings=settings, theory=config.theory.radiating(True))


class FittedTables(NamedTuple):
    """A fit, the config with its theory, the tables at their fitted calibration, and the fit's messages."""

    fit: Fit
    config: Config
    tables: dict[str, MeasuredTable]
    messages: list[Message]


def fit_tables(config: Config, free: Sequence[str] | str, *, priors: bool) -> FittedTables:
    names = _free_names(config.theory, free)
    if not config.settings.data:
        raise InputError("a fit needs a config with a data section")
    config = _with_radiation_of_the_data(config)
    problem = Problem(config, read_tables(config, is_for_a_fit=True), names, priors)
    warn_of_the_mass(config, problem.tables)
    minimum = minimised(problem, np.array(list(problem.start.values())))
    minimum, doubts = physical_minimum(problem, minimum)
    fitted = problem.named(parameters_at(problem, minimum))

    dof = problem.data.size - len(fitted)
    shares = _shares(problem, minimum)
    Q = _quality(problem, minimum, shares, dof)
    doubts += _doubts(problem, fitted, Q)
    warn(doubts, stacklevel=3)
    # These have been warned of already.
    doubts += problem.doubts
    for name, table in problem.tables.items():
        doubts += [message.about(name) for message in table.data.plan.doubts_first]
    inputs: Any = Inputs({name: fitted[name] for name in names})
    calibration: Any = Inputs({name: x for name, x in fitted.items() if name not in names})
    theory = replace(config.theory.changed(**inputs), passed=config.theory.passed.difference(names))
    result = Fit(
        inputs,
        minimum.chi2,
        dof,
        Q,
        Model(theory),
        shares,
        calibration,
        tuple(message.text for message in doubts),
    )

    tables = {}
    for name, table in problem.tables.items():
        x_scale, y_scale = map(mean, problem.scales(name, problem.named(minimum.values)))
        tables[name] = replace(
            table, data=replace(table.data, calibration={}), fitted_scales=(x_scale, y_scale)
        )
    return FittedTables(result, replace(config, theory=theory), tables, doubts)


def fit(config: ConfigLike, free: Sequence[str], priors: bool = True) -> Fit:
    """Fit inputs of the model to all tables under `data` in a config. The others stay at their means.

    At a chiral order, the truncation error enters as a correlated error of the theory.

    Args:
        config: Whatever `load` takes.
        free: The names of the inputs to fit, such as ["l6", "rV2"].
        priors: Whether the config's errors are priors. An input without an error has none either way.

    Returns:
        The fitted inputs, the model that has them, and the quality of the fit.

    Example:
        >>> import hvpapp, pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     file = pathlib.Path(folder, "sigma.csv")
        ...     _ = file.write_text("E [MeV],sigma [nb],error\\n700,800,20\\n760,1230,30\\n820,660,20")
        ...     table = {"file": file, "observable": "cross_section"}
        ...     config = {"order": "resummed", "pion": {"mass": "139.57 MeV"}, "data": {"mine": table}}
        ...     fit = hvpapp.fit(config, ["rho_mass"], priors=False)
        >>> fit.inputs["rho_mass"]
        0.7779(14)
    """
    return fit_tables(open_config(config), free, priors=priors).fit
