"""Fit inputs of the model to the config's tables, with lsqfit."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import gvar
import lsqfit
import numpy as np
from scipy.linalg import block_diag

from hvpapp.analysis.comparison import (
    MAX_POINTS_IN_RANGE,
    MeasuredTable,
    chi2_terms,
    is_invertible,
    read_tables,
)
from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError, InputWarning, brief, located, one_of
from hvpapp.config.input_schema import INPUT_AT, INPUT_NAMES
from hvpapp.config.loading import Config, ConfigLike, open_config
from hvpapp.config.yaml_reader import fold
from hvpapp.observables.public.model import Model
from hvpapp.observables.theory.inputs import RIVALS
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.bands import Band
from hvpapp.observables.uncertainty.containers import Inputs
from hvpapp.observables.uncertainty.covariance import covariance_of
from hvpapp.observables.uncertainty.gradients import derivatives_of
from hvpapp.observables.uncertainty.gvar_type import GVar
from hvpapp.observables.uncertainty.numbers import Number, is_uncertain, mean
from hvpapp.observables.uncertainty.transport import Portable

_MAX_EVALUATIONS = 300
_MAX_ROUNDS = 30
# A fit has settled once a step would move it by less than this many standard deviations.
_SETTLED = 0.02
# A combination of inputs is free if the data see it this much less than the best one.
_DEGENERATE = 1e-7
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
        model: The config's model with the fitted inputs in place.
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


def _free_names(theory: Theory, free: Sequence[str] | str) -> list[str]:
    if not isinstance(free, str | Sequence) or not (
        given := free.replace(",", " ").split() if isinstance(free, str) else free
    ):
        raise InputError(f"free must name the inputs to fit, such as ['l6', 'rV2'], not {brief(free)}")
    names = []
    for typed in given:
        name = INPUT_NAMES.get(fold(typed)) or INPUT_AT.get(tuple(str(typed).split(".")), typed)
        if name not in theory.inputs and RIVALS.get(name) in theory.inputs:
            raise InputError(
                f"the config gives {RIVALS[name]}, not {name}; fit that, or give {name} a starting value"
            )
        names.append(one_of(name, "input", theory.inputs))
    return list(dict.fromkeys(names))


class _Problem:
    """The parameters are the free inputs and the calibrations. Priors count as further data points."""

    def __init__(
        self, config: Config, tables: dict[str, MeasuredTable], free: list[str], priors: bool
    ) -> None:
        self.tables = tables
        self.free = free
        theory = config.theory
        self.fixed = theory.central()
        self.chosen = {}
        for name, table in tables.items():
            with located(config.origin.locate(["data", name])):
                self.chosen[name] = self._usable(table, theory)
        if sum(map(len, self.chosen.values())) > MAX_POINTS_IN_RANGE:
            raise InputError(f"a fit is limited to {MAX_POINTS_IN_RANGE} points; narrow x_min and x_max")
        # A gvar that several tables share is one parameter.
        shared: dict[str, Number] = {}
        self.keys: dict[str, dict[str, str]] = {name: {} for name in tables}
        for name, table in tables.items():
            for key, (x, _, _) in table.data.calibration.items():
                same = [
                    known for known, other in shared.items() if derivatives_of(other) == derivatives_of(x)
                ]
                self.keys[name][key] = same[0] if same else f"{name}.{key}"
                shared[self.keys[name][key]] = x
        self.priors = {
            name: x for name in free if priors and is_uncertain(x := theory.inputs[name]) and x.sdev
        }
        for name, keys in self.keys.items():
            self.priors |= {key: tables[name].data.calibration[own][0] for own, key in keys.items()}
        self.start = {name: mean(theory.inputs[name]) for name in free} | {
            n: x.mean for n, x in self.priors.items()
        }
        self.measured = np.concatenate(
            [table.data.gvars(self.chosen[name]) for name, table in tables.items()]
        )

    @staticmethod
    def _usable(table: MeasuredTable, theory: Theory) -> Array:
        chosen, _ = table.counted_and_listed(theory)
        if not chosen.size:
            raise InputError(
                "no point lies where this order holds; set x_min and x_max, or use order resummed"
            )
        if table.data.error is None:
            raise InputError("a fit needs errors, and this table has none")
        table.check_errors(chosen)
        if not is_invertible(table.data.covariance(chosen)):
            raise InputError(
                f"the covariance of the {chosen.size} points in range is not positive; "
                "narrow x_min and x_max, or give more samples than points"
            )
        return chosen

    def theory(self, p: Mapping[str, Number]) -> Theory:
        return self.fixed.changed(**{name: p[name] for name in self.free})

    def scales(self, name: str, p: Mapping[str, Number]) -> tuple[Number, Number]:
        return self.tables[name].data.scales({own: p[key] for own, key in self.keys[name].items()})

    def predicted(self, values: Array) -> Array:
        """The calibration scales the prediction, since scaling the data would bias the fit downwards."""
        p = dict(zip(self.start, values, strict=True))
        theory = self.theory(p)
        parts = []
        for name, table in self.tables.items():
            x_scale, y_scale = self.scales(name, p)
            x = table.data.x[self.chosen[name]]
            parts.append(table.predict(theory, x, errors=values.dtype == object, stretch=x_scale) / y_scale)
        return np.concatenate([*parts, [p[name] for name in self.priors]])

    def guarded(self, values: Array) -> Array:
        """Where the model does not exist, the fitter is to take a shorter step."""
        try:
            return self.predicted(values)
        except InputError:
            if values.dtype == object:
                raise
            return np.full(self.measured.size + len(self.priors), np.nan)

    def data(self, values: Array) -> Array:
        """With the truncation error at these inputs, correlated within and between the tables."""
        theory = self.theory(dict(zip(self.start, values, strict=True)))
        data = self.measured
        if theory.traits.is_series:
            bands = [
                table.band(theory, table.data.x[self.chosen[name]], theory.order)
                for name, table in self.tables.items()
            ]
            data = data + gvar.gvar(
                np.zeros(data.size), Band(*map(np.concatenate, zip(*bands, strict=True))).covariance()
            )
        return np.concatenate([data, list(self.priors.values())])

    def whitened(self, values: Array, data: Array) -> tuple[Array, Array]:
        """The residuals and their derivatives, in independent units of the errors."""
        predicted = self.predicted(gvar.valder(values))
        size = self.measured.size
        slopes = np.array([x.der if is_uncertain(x) else np.zeros(values.size) for x in predicted])
        covariance = block_diag(covariance_of(data[:size]), covariance_of(data[size:]))
        sdevs = gvar.sdev(data)
        eigenvalues, vectors = np.linalg.eigh(covariance / np.outer(sdevs, sdevs))
        whiten = (vectors / np.sqrt(np.maximum(eigenvalues, 1e-14))).T / sdevs
        return whiten @ (gvar.mean(data) - gvar.mean(predicted)), whiten @ slopes


def _check_constrained(names: list[str], slopes: Array, order: str) -> None:
    norms = np.linalg.norm(slopes, axis=0)
    mend = "leave it out of the free inputs, or give it a prior by an error in the config"
    if unseen := [name for name, norm in zip(names, norms, strict=True) if norm == 0]:
        raise InputError(f"the data do not constrain {', '.join(unseen)} at order {order}; {mend}")
    _, sizes, directions = np.linalg.svd(
        np.vstack([slopes / norms, np.zeros((len(names), len(names)))]), full_matrices=False
    )
    if sizes[-1] < _DEGENERATE * sizes[0]:
        tied = [name for name, part in zip(names, directions[-1], strict=True) if abs(part) > 0.01]
        raise InputError(
            f"the data do not constrain {' and '.join(tied)} separately; fix one, or give it a prior"
        )


def _minimised(problem: _Problem) -> tuple[Any, Array]:
    """The truncation error depends on the inputs, so the fit is repeated until they stay put."""
    values = np.array(list(problem.start.values()))
    names = list(problem.start)
    problem.predicted(values)
    assumed = values
    share = 1.0
    distance = np.inf
    for _ in range(_MAX_ROUNDS):
        data = problem.data(assumed)
        with warnings.catch_warnings(action="ignore"):
            done = lsqfit.nonlinear_fit(
                data=data,
                fcn=problem.guarded,
                p0=values,
                fitter="scipy_least_squares",
                maxit=_MAX_EVALUATIONS,
                tol=(1e-10, 1e-10, 1e-12),
                x_scale="jac",
            )
        values = np.array(done.pmean)
        residuals, slopes = problem.whitened(values, data)
        _check_constrained(names, slopes, problem.fixed.order)
        # The length of a Gauss–Newton step from here.
        if not np.linalg.norm(np.linalg.qr(slopes)[0].T @ residuals) < _SETTLED:
            break
        before = distance
        distance = float(np.linalg.norm(slopes @ (values - assumed)))
        if not problem.fixed.traits.is_series or distance < _SETTLED:
            return done, data
        # Whole steps can swing to and fro.
        share /= 2 if distance > 0.9 * before else 1
        assumed = assumed + share * (values - assumed)
    reached = ", ".join(f"{name} = {x:.4g}" for name, x in zip(problem.free, values, strict=False))
    raise InputError(
        f"the fit does not converge (it got to {reached}); start nearer the answer, free fewer inputs, "
        "or check the units and the range of the data"
    )


def _doubts(problem: _Problem, fitted: Mapping[str, Any], done: Any) -> list[str]:
    doubts = [
        f"the data hardly constrain {name}: its error is still that of the prior"
        for name in problem.free
        if name in problem.priors and fitted[name].sdev > _MOSTLY_PRIOR * problem.priors[name].sdev
    ]
    doubts += [
        f"the data hardly constrain {name}: its error is too large for a linear estimate to hold"
        for name in problem.free
        if name not in problem.priors
        and fitted[name].sdev > (1 if name == "omega_phase" else 3 * abs(problem.start[name]) or np.inf)
    ]
    if done.dof > 0 and done.Q < _POOR_Q:
        doubts.append(
            f"the model does not describe these data (Q = {done.Q:.1g}), so the errors are too small"
        )
    for name, table in problem.tables.items():
        (lowest, highest) = table.valid_range(problem.fixed)
        x = table.data.x[problem.chosen[name]]
        if outside := int(((x < lowest - 1e-9) | (x > highest + 1e-9)).sum()):
            doubts.append(f"{outside} points of {name} lie where order {problem.fixed.order} does not hold")
    return doubts


def fit_tables(
    config: Config, free: Sequence[str] | str, *, priors: bool
) -> tuple[Fit, dict[str, MeasuredTable]]:
    """Also the tables, at their fitted calibration."""
    names = _free_names(config.theory, free)
    if not config.settings.data:
        raise InputError("a fit needs a config with a data section")
    problem = _Problem(config, read_tables(config), names, priors)
    done, data = _minimised(problem)
    fitted = dict(zip(problem.start, done.p, strict=True))
    means = dict(zip(problem.start, done.pmean, strict=True))

    terms = chi2_terms(
        gvar.mean(data) - problem.predicted(np.array(done.pmean)),
        covariance_of(data) + np.diag(1e-13 * gvar.var(data)),
    )
    pieces = np.split(terms, np.cumsum([len(chosen) for chosen in problem.chosen.values()]))
    shares = {
        name: Share(len(piece), float(piece.sum()))
        for name, piece in zip((*problem.tables, "priors"), pieces, strict=True)
        if len(piece)
    }
    inputs = Inputs({name: fitted[name] for name in names})
    theory = replace(config.theory.changed(**inputs), passed=config.theory.passed.difference(names))
    doubts = _doubts(problem, fitted, done)
    for doubt in doubts:
        warnings.warn(doubt, InputWarning, stacklevel=3)
    calibration = Inputs({name: x for name, x in fitted.items() if name not in names})
    result = Fit(
        inputs,
        float(done.chi2),
        int(done.dof),
        float(done.Q),
        Model(theory),
        shares,
        calibration,
        tuple(doubts),
    )
    return result, {
        name: replace(table, data=replace(table.data.scaled(*problem.scales(name, means)), calibration={}))
        for name, table in problem.tables.items()
    }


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
        ...     fit = hvpapp.fit({"order": "resummed", "data": {"mine": table}}, ["rho_mass"], priors=False)
        >>> fit.inputs["rho_mass"]
        0.7791(14)
    """
    return fit_tables(open_config(config), free, priors=priors)[0]
