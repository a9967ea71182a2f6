"""The keys that name a measured table and say how to read it."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, model_validator

from hvpapp.base.errors import InputError
from hvpapp.base.wording import fold
from hvpapp.config import fields, sample_keys
from hvpapp.config.fields import Flag, KeyProblem, Section, Text, Value, choice, count, reader
from hvpapp.config.quantities import Quantity, read_quantity
from hvpapp.config.sample_keys import Autocorrelation, ChainKeys, NameOrPattern, Numbering
from hvpapp.observables.lattice.flavours import FLAVOURS

# The unit of each measured observable, and the variables that it may be given against.
MEASURED = {
    "cross_section": ("nb", ("sqrt_s", "s")),
    "r_ratio": ("", ("sqrt_s", "s")),
    "form_factor_squared": ("", ("sqrt_s", "s", "Q2")),
    "correlator": ("GeV^3", ("x0",)),
    "pi_hat": ("", ("Q2", "s")),
}
VARIABLE_UNITS = {"sqrt_s": "GeV", "s": "GeV^2", "Q2": "GeV^2", "x0": "fm"}
SAMPLE_KINDS = ("configurations", "jackknife", "bootstrap")
_OF_CORRELATORS = (
    "spacing",
    "factor",
    "Z",
    "periodic",
    "samples",
    "samples_in",
    "label_columns",
    "bin",
    "first_time",
    "flavour",
    "columns",
    "axes",
    "configurations",
    "values",
    "times",
    "reweighting",
    "autocorrelation",
    "first_configuration",
    "terms",
)
_MOST_TERMS = 32
# These lay out a table in their own way.
RIVALS_OF_A_LAYOUT = ("samples_in", "label_columns", "x_column", "y_column", "error_columns")


def read_relative_error(value: Any) -> float:
    is_percent = isinstance(value, str) and value.strip().endswith("%")
    if is_percent:
        size = read_quantity(value.strip()[:-1]).mean / 100
    else:
        size = read_quantity(value).mean
    if not 0 <= size < 0.5:
        raise InputError(f"must be a relative error below 0.5, such as 0.009 or 0.9%, not {size:g}")
    return size


def _read_names(value: Any) -> list[str]:
    return [fields.read_text(name) for name in fields.as_list(value)]


def _read_x_column(value: Any) -> str | list[str]:
    names = _read_names(value)
    if len(names) not in (1, 2):
        raise InputError("give one column, or the two edges of the bins as in [1, 2]")
    if len(names) == 1:
        return names[0]
    return names


def _read_error_columns(value: Any) -> list[str | list[str]]:
    errors: list[str | list[str]] = []
    for error in fields.as_list(value):
        if not isinstance(error, list | tuple):
            errors.append(fields.read_text(error))
        elif len(error) in (1, 2):
            errors.append(_read_names(error))
        else:
            raise InputError("an inner list is the two sides of one error, as in [3, [4, 5]]")
    return errors


def _read_samples(value: Any) -> bool | str:
    with suppress(InputError):
        return fields.read_flag(value)
    return fields.read_choice(value, SAMPLE_KINDS)


Names = Annotated[list[str] | None, reader(_read_names)]


_RelativeError = Annotated[float, reader(read_relative_error)]


def _read_named_errors(given: Any) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        raise InputError("give each error a name, as in {BaBar luminosity: 0.4%}")
    entries = fields.named_entries(given)
    if len(set(map(fold, entries))) < len(entries):
        raise InputError("two of these names are the same but for their case or spaces; keep one")
    return entries


def _read_z(value: Any) -> Quantity | list[Quantity]:
    if not isinstance(value, list | tuple):
        return fields.read_factor(value)
    if len(value) != 2:
        raise InputError("give one number, or one for each of the two currents, as in [0.750(3), 1]")
    return [fields.read_factor(x) for x in value]


def _read_terms(given: Any) -> list[Any]:
    if not isinstance(given, list | tuple) or not all(isinstance(term, Mapping) for term in given):
        raise InputError('list the terms, as in [{file: "exact.{cfg}"}, {file: "sloppy.{cfg}", factor: -1}]')
    if not 0 < len(given) <= _MOST_TERMS:
        raise InputError(f"give 1 to {_MOST_TERMS} terms")
    return list(given)


class LayoutKeys(Section):
    """Where some values are, how they are laid out, and a factor on them."""

    file: NameOrPattern = None
    table: NameOrPattern = None
    x_column: Annotated[str | list[str] | None, reader(_read_x_column)] = None
    y_column: Text = None
    factor: Annotated[Value, reader(fields.read_factor)] = None
    samples_in: Annotated[str | None, choice(("rows", "columns"))] = None
    label_columns: Annotated[int | None, count(0, 100)] = None
    columns: Annotated[list[str] | None, reader(sample_keys.read_columns)] = None
    axes: Annotated[list[str] | None, reader(sample_keys.read_axes)] = None
    configurations: Annotated[Numbering | None, reader(sample_keys.read_configurations)] = None
    values: Annotated[Any, reader(sample_keys.read_values)] = None


class TermKeys(LayoutKeys):
    @classmethod
    def mend(cls, key: object) -> str:
        if fold(key) in TableKeys.spellings():
            return "it belongs to the correlator, which is the sum of its terms"
        return super().mend(key)

    @model_validator(mode="after")
    def _exact(self) -> Self:
        if self.factor and self.factor.sdev:
            raise KeyProblem("factor", "that of a term has no error")
        return self


class TableKeys(LayoutKeys):
    other_spellings: ClassVar = {
        "normalizationerror": "normalisation_error",
        "vacuumpolarisation": "vacuum_polarization",
        "flavor": "flavour",
    }

    x_variable: Annotated[str | None, choice(VARIABLE_UNITS)] = None
    x_unit: Text = None
    y_unit: Text = None
    error_columns: Annotated[list[str | list[str]] | None, reader(_read_error_columns)] = None
    correlated: Names = None
    covariance: Text = None
    in_covariance: Names = None
    normalisation_error: Annotated[float | None, reader(read_relative_error)] = None
    squared: Flag = None
    vacuum_polarization: Flag = None
    Z: Annotated[Quantity | list[Quantity] | None, reader(_read_z)] = None
    periodic: Flag = None
    samples: Annotated[bool | str | None, reader(_read_samples)] = None
    bin: Annotated[int | None, count(1, 10**6)] = None
    first_time: Annotated[int | None, count(-10_000, 10_000)] = None
    flavour: Annotated[str | None, choice(FLAVOURS)] = None
    times: Annotated[list[int] | None, reader(sample_keys.read_times)] = None
    terms: Annotated[list[TermKeys] | None, BeforeValidator(_read_terms)] = None

    @property
    def has_a_source(self) -> bool:
        return bool(self.file or self.values is not None or self.terms)

    def of_each_term(self) -> list[Self]:
        """Return the keys by which each term is read. Without `terms`, it is its only one."""
        if not self.terms:
            return [self.model_copy(update={"factor": None})]
        completed = []
        for term in self.terms:
            own = fields.given_keys(term)
            # What a term says of its source or its layout replaces all that the correlator says of that.
            groups = (("columns", "axes", *RIVALS_OF_A_LAYOUT), ("file", "values"))
            replaced = [key for group in groups if own.keys() & set(group) for key in group]
            replaced += ["factor", "terms", *(["table"] if "values" in own else [])]
            completed.append(self.model_copy(update=dict.fromkeys(replaced) | own))
        return completed

    def _check_layout(self) -> None:
        for key in ("file", "table"):
            if self.values is not None and getattr(self, key):
                raise KeyProblem(key, "`values` stands in place of a file; keep one")
        if self.columns and self.axes:
            raise KeyProblem("axes", "`columns` gives the layout too; keep one")
        layout = "columns" if self.columns else "axes"
        if not getattr(self, layout):
            return
        for key in RIVALS_OF_A_LAYOUT:
            if getattr(self, key) is not None:
                raise KeyProblem(key, f"`{layout}` gives the layout already; remove this")
        if self.samples is False:
            raise KeyProblem(
                layout, "this is for samples; for a mean, set x_column, y_column and error_columns"
            )

    def check_observable(self, observable: str) -> None:
        """Refuse the keys that mean nothing for this observable."""
        for key in _OF_CORRELATORS:
            if getattr(self, key, None) is not None and observable != "correlator":
                raise KeyProblem(key, "only a correlator has this")
        if self.squared is not None and observable != "form_factor_squared":
            raise KeyProblem("squared", "only form_factor_squared has this")
        if self.vacuum_polarization and "sqrt_s" not in MEASURED[observable][1]:
            raise KeyProblem("vacuum_polarization", "only data from e⁺e⁻ collisions have this")
        if self.in_covariance is not None and not self.covariance:
            raise KeyProblem("in_covariance", "needs a `covariance`")
        if self.samples == "bootstrap" and (self.bin or 1) > 1:
            raise KeyProblem("bin", "bootstrap samples cannot be binned; bin the configurations before")
        for number, term in enumerate(self.of_each_term(), 1):
            if self.terms and not term.has_a_source:
                raise KeyProblem("terms", f"term {number} has no file")
            term._check_layout()


class Measured(TableKeys):
    observable: Annotated[str | None, choice(MEASURED)] = None
    channel: fields.Channel = None
    shared_errors: Annotated[dict[str, _RelativeError] | None, BeforeValidator(_read_named_errors)] = None
    binned: Flag = None
    process: Annotated[str | None, choice(("ee", "tau"))] = None
    final_state_radiation: Flag = None
    spacing: Annotated[Value, reader(fields.read_spacing)] = None
    x_min: Text = None
    x_max: Text = None
    sqrt_s_min: Annotated[Value, fields.limit("GeV", 0, 1e6)] = None
    sqrt_s_max: Annotated[Value, reader(lambda value: fields.read_cutoff(value, "GeV"))] = None
    reweighting: Text = None
    autocorrelation: Autocorrelation = None
    first_configuration: sample_keys.FirstConfiguration = None

    @property
    def chain(self) -> ChainKeys:
        return ChainKeys(self.reweighting, self.autocorrelation, self.first_configuration)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.has_a_source or not self.observable:
            raise InputError(f"give both file and observable, which is one of {', '.join(MEASURED)}")
        variables = MEASURED[self.observable][1]
        if self.x_variable and self.x_variable not in variables:
            raise KeyProblem("x_variable", f"{self.observable} is a function of {' or '.join(variables)}")
        is_two_pions = self.observable == "form_factor_squared" and self.channel == "2pi"
        if self.channel and self.observable not in ("cross_section", "r_ratio") and not is_two_pions:
            raise KeyProblem("channel", "only cross_section and r_ratio have channels; |F|² is that of 2pi")
        if self.binned is not None and self.observable == "correlator":
            raise KeyProblem(
                "binned", "a correlator has time slices, and no bins; to average samples, use `bin`"
            )
        self.check_observable(self.observable)
        for key in ("sqrt_s_min", "sqrt_s_max"):
            if getattr(self, key) and "sqrt_s" not in variables:
                raise KeyProblem(key, f"a {self.observable} has no √s; use x_min and x_max")
        fields.check_range(self.sqrt_s_min, self.sqrt_s_max, "a table")
        if self.final_state_radiation and ("sqrt_s" not in variables or self.process == "tau"):
            raise KeyProblem("final_state_radiation", "only data from e⁺e⁻ collisions have this")
        if self.process == "tau" and self.vacuum_polarization:
            raise KeyProblem("vacuum_polarization", "τ decays have none")
        if self.process == "tau" and self.observable == "cross_section":
            raise KeyProblem("process", "τ decays give form_factor_squared or r_ratio, and no cross section")
        return self
