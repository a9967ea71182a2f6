"""The keys that name a measured table and say how to read it."""

from typing import Annotated, Any, ClassVar, Self

from pydantic import model_validator

from hvpapp.base.errors import InputError
from hvpapp.config import fields
from hvpapp.config.fields import Flag, KeyProblem, Section, Text, Value, choice, reader
from hvpapp.config.quantities import read_quantity
from hvpapp.observables.common.kinematics import ALL_CHANNELS, TWO_PION_CHANNELS

# The unit of each measured observable, and the variables that it may be given against.
MEASURED = {
    "cross_section": ("nb", ("sqrt_s", "s")),
    "r_ratio": ("", ("sqrt_s", "s")),
    "form_factor_squared": ("", ("sqrt_s", "s", "Q2")),
    "correlator": ("GeV^3", ("x0",)),
    "pi_hat": ("", ("Q2", "s")),
}
VARIABLE_UNITS = {"sqrt_s": "GeV", "s": "GeV^2", "Q2": "GeV^2", "x0": "fm"}


def _read_relative_error(value: Any) -> float:
    is_percent = isinstance(value, str) and value.strip().endswith("%")
    if is_percent:
        size = read_quantity(value.strip()[:-1]).mean / 100
    else:
        size = read_quantity(value).mean
    if not 0 <= size < 0.5:
        raise InputError(f"must be a relative error below 0.5, such as 0.009 or 0.9%, not {size:g}")
    return size


class TableKeys(Section):
    other_spellings: ClassVar = {"normalizationerror": "normalisation_error"}

    file: Text = None
    table: Text = None
    x_variable: Annotated[str | None, choice(VARIABLE_UNITS)] = None
    x_unit: Text = None
    y_unit: Text = None
    x_column: Text = None
    y_column: Text = None
    error_columns: Annotated[
        list[str] | None, reader(lambda value: [*map(fields.read_text, fields.as_list(value))])
    ] = None
    covariance: Text = None
    normalisation_error: Annotated[float | None, reader(_read_relative_error)] = None
    factor: Annotated[Value, reader(fields.read_factor)] = None
    Z: Annotated[Value, reader(fields.read_factor)] = None
    periodic: Flag = None
    samples: Flag = None


class Correlator(TableKeys):
    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.file:
            raise InputError("give the correlator's file")
        return self


class Measured(TableKeys):
    observable: Annotated[str | None, choice(MEASURED)] = None
    channel: Annotated[str | None, choice(ALL_CHANNELS)] = None
    process: Annotated[str | None, choice(("ee", "tau"))] = None
    final_state_radiation: Flag = None
    spacing: Annotated[Value, reader(fields.read_spacing)] = None
    x_min: Text = None
    x_max: Text = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.file or not self.observable:
            raise InputError(f"give both file and observable, which is one of {', '.join(MEASURED)}")
        variables = MEASURED[self.observable][1]
        if self.x_variable and self.x_variable not in variables:
            raise KeyProblem("x_variable", f"{self.observable} is a function of {' or '.join(variables)}")
        if self.channel and self.observable not in ("cross_section", "r_ratio"):
            raise KeyProblem("channel", "only cross_section and r_ratio have channels")
        for key in ("spacing", "factor", "Z", "periodic", "samples"):
            if getattr(self, key) is not None and self.observable != "correlator":
                raise KeyProblem(key, "only a correlator has this")
        is_two_pion = "sqrt_s" in variables and (self.channel or "all") in TWO_PION_CHANNELS
        if self.final_state_radiation and (not is_two_pion or self.process == "tau"):
            raise KeyProblem("final_state_radiation", "is known for e⁺e⁻ → π⁺π⁻ only")
        if self.process == "tau" and self.observable == "cross_section":
            raise KeyProblem("process", "τ decays give form_factor_squared or r_ratio, and no cross section")
        return self
