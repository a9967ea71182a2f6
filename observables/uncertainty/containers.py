"""The containers of gvars that users get."""

from collections.abc import Iterator
from typing import Any, ClassVar, Generic, NamedTuple, NoReturn, Self, TypeVar

from hvpapp.observables.uncertainty.numbers import Number, is_uncertain
from hvpapp.observables.uncertainty.transport import Portable


class PortableTuple(Portable):
    """A tuple whose gvars keep their correlations when it is pickled.

    For a named tuple, which must come after this among the bases.
    """

    def _state(self: Any) -> dict[str, Any]:
        return dict(self._asdict())

    @classmethod
    def _restored(cls, state: dict[str, Any]) -> Self:
        return cls(**state)


class Unchangeable:
    """Refuses `model.mass = 0.14`, which would otherwise set an attribute that nothing reads."""

    # How to get another one, with {name} for the attribute.
    _instead: ClassVar[str]

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_"):
            raise AttributeError(
                f"a {type(self).__name__} cannot be changed; {self._instead.format(name=name)}"
            )
        super().__setattr__(name, value)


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
    """Floats and gvars by name, which cannot be changed.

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

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError(
            "these inputs cannot be changed; model.replace(mass=0.14) gives a model with others, "
            "and dict(inputs) a copy to edit"
        )

    __setitem__ = _refuse
    __ior__ = _refuse
    update = _refuse

    def _state(self) -> dict[str, Any]:
        return dict(self.items())

    @classmethod
    def _restored(cls, state: dict[str, Any]) -> Self:
        return cls(state)
