"""The containers of gvars that users get."""

from collections.abc import Iterator
from typing import Any, Generic, NamedTuple, Self, TypeVar

from hvpapp.observables.uncertainty.numbers import Number, is_uncertain
from hvpapp.observables.uncertainty.transport import Portable


class PortableTuple(Portable):
    """For a named tuple, which must come after this among the bases."""

    def _state(self: Any) -> dict[str, Any]:
        return dict(self._asdict())

    @classmethod
    def _restored(cls, state: dict[str, Any]) -> Self:
        return cls(**state)


# A gvar or an array of them.
Component = TypeVar("Component")


class _Parts(NamedTuple, Generic[Component]):
    real: Component
    imag: Component


class ComplexGVar(PortableTuple, _Parts[Component]):
    """Correlated gvars for both parts, since a gvar cannot be complex."""


class _IteratedName(str):
    __slots__ = ()


class _NoGVars(float):
    def __iter__(self) -> Iterator[Any]:
        return iter(())


class Inputs(Portable, dict[str, Number]):
    """Floats and gvars by name.

    `gvar.fmt_errorbudget` loops over the names and needs each value to be a gvar or a collection of them. So
    a float that is looked up from such a loop also counts as an empty collection; any other way gives it
    plain.
    """

    def __iter__(self) -> Iterator[str]:
        return map(_IteratedName, self.keys())

    def __getitem__(self, name: str) -> Number:
        value = super().__getitem__(name)
        if isinstance(name, _IteratedName) and not is_uncertain(value):
            return _NoGVars(value)
        return value

    def _state(self) -> dict[str, Any]:
        return dict(self.items())

    @classmethod
    def _restored(cls, state: dict[str, Any]) -> Self:
        return cls(state)
