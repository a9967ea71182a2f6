"""Let objects that hold gvars pass through pickle, copy and `gvar.dump` with all their correlations.

gvar's own pickle keeps a mean and an error only. Here a gvar travels as its derivatives by the primary gvars,
and each primary under a name that is unique across processes. So results that come back from a pool of
workers are correlated with each other and with the inputs that were sent.
"""

import copy
import math
import os
import pickle
import uuid
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Self

import gvar
import numpy as np

from hvpapp.observables.uncertainty.gradients import derivatives_of, from_derivatives
from hvpapp.observables.uncertainty.gvar_type import GVar
from hvpapp.observables.uncertainty.numbers import Number, is_uncertain

# The process that made a primary gvar, and its index there.
Name = tuple[str, int]
# Up to this many, gvar's own variance is the faster one.
_FEW_PRIMARIES = 100


class _Ledger:
    """The names of the primaries of one covariance matrix. A forked process inherits those made so far."""

    def __init__(self, covariance: Any) -> None:
        self.covariance = covariance
        self._starts = [0]
        self._makers = [uuid.uuid4().hex]
        self._imported: dict[Name, int] = {}
        self._foreign_names: dict[int, Name] = {}
        self._families: dict[str, Any] = {}
        self.in_families: set[int] = set()

    def forked(self) -> None:
        self._starts.append(len(self.covariance))
        self._makers.append(uuid.uuid4().hex)

    def name(self, index: int) -> Name:
        return self._foreign_names.get(index) or (self._makers[bisect_right(self._starts, index) - 1], index)

    def index(self, name: Name) -> int | None:
        is_own = name[1] < len(self.covariance) and self.name(name[1]) == name
        if is_own:
            return name[1]
        return self._imported.get(name)

    def adopt(self, names: Sequence[Name], covariance: Any) -> None:
        if any(self.index(name) is None for name in names):
            primaries = gvar.gvar_factory(self.covariance)(np.zeros(len(names)), covariance)
            for name, primary in zip(names, primaries, strict=True):
                index = int(primary.internaldata[1].indices()[0])
                self._imported[name] = index
                self._foreign_names[index] = name

    def family(self, name: str, count: int) -> Any:
        """Return the indices of the independent unit gvars that are called (name, 0), (name, 1), …"""
        if name not in self._families:
            names = [(name, k) for k in range(count)]
            missing = [each for each in names if each not in self._imported]
            self.adopt(missing, np.ones(len(missing)))
            self._families[name] = np.array([self._imported[each] for each in names], np.intp)
            self.in_families.update(self._families[name].tolist())
        return self._families[name]

    def block(self, index: int) -> range:
        """Return the primaries that were made together with this one, and may be correlated with it."""
        block_of = self.covariance.blockid
        first = index
        last = index
        while first > 0 and block_of(first - 1) == block_of(index):
            first -= 1
        while last + 1 < len(self.covariance) and block_of(last + 1) == block_of(index):
            last += 1
        return range(first, last + 1)

    def made(self, mean: float, indices: Sequence[Any], slopes: Any) -> GVar:
        return from_derivatives(mean, dict(zip(indices, slopes, strict=True)), self.covariance)


_LEDGERS: list[_Ledger] = []


def _ledger(covariance: Any = None) -> _Ledger:
    """Return the ledger of a covariance matrix, by default of the one that gvar is using now."""
    if covariance is None:
        covariance = gvar.gvar.cov
    for ledger in _LEDGERS:
        if ledger.covariance is covariance:
            return ledger
    _LEDGERS.append(_Ledger(covariance))
    return _LEDGERS[-1]


def along_named_primaries(mean: float, slopes: Mapping[str, float], covariance: Any) -> GVar:
    """Make a gvar from its slopes by unit gvars. Those of one name are the same in every process."""
    ledger = _ledger(covariance)
    names = [(name, 0) for name in slopes]
    for name in names:
        ledger.adopt([name], np.ones(1))
    return ledger.made(mean, [ledger.index(name) for name in names], list(slopes.values()))


def along_family(name: str, count: int, members: Any, slopes: Any) -> GVar:
    """Make a gvar of mean zero from its slopes by some of `count` unit gvars, which all processes share."""
    ledger = _ledger()
    return ledger.made(0.0, ledger.family(name, count)[members].tolist(), slopes.tolist())


def without_families(x: GVar) -> tuple[GVar, dict[int, float]]:
    """Split off the slopes by the unit gvars of families, which are correlated with nothing else.

    gvar takes a time for a variance that grows as the square of the number of primaries in it.
    """
    if len(x.internaldata[1]) < _FEW_PRIMARIES:
        return x, {}
    in_families = next((ledger.in_families for ledger in _LEDGERS if ledger.covariance is x.cov), set())
    slopes = derivatives_of(x)
    units = {index: slopes.pop(index) for index in in_families.intersection(slopes)}
    return from_derivatives(x.mean, slopes, x.cov), units


def error_of(value: Number) -> float:
    """Return the standard deviation of a float or gvar, in linear time however many tables it rests on."""
    if not is_uncertain(value):
        return 0.0
    rest, units = without_families(value)
    return math.hypot(rest.sdev, *units.values())


def _after_fork() -> None:
    for ledger in _LEDGERS:
        ledger.forked()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_ledger, after_in_child=_after_fork)


class _Packed(NamedTuple):
    blocks: list[tuple[list[Name], Any]]
    gvars: list[tuple[float, list[Name], Any]]


def _pack(gvars: Sequence[Any]) -> _Packed:
    ledger = _ledger()
    if any(x.cov is not ledger.covariance for x in gvars):
        raise pickle.PicklingError("its gvars belong to a fit in progress, or predate gvar.switch_gvar()")
    vectors = [x.internaldata[1] for x in gvars]
    needed: set[int] = set()
    for index in {index for vector in vectors for index in vector.indices().tolist()}:
        if index not in needed:
            needed.update(ledger.block(index))
    indices = sorted(needed)
    if indices:
        blocks = gvar.evalcov_blocks([ledger.made(0.0, [i], [1.0]) for i in indices])
    else:
        blocks = []
    return _Packed(
        [([ledger.name(indices[k]) for k in members], covariance) for members, covariance in blocks],
        [
            (x.mean, [*map(ledger.name, vector.indices().tolist())], vector.values())
            for x, vector in zip(gvars, vectors, strict=True)
        ],
    )


def _unpack(packed: _Packed) -> list[Any]:
    ledger = _ledger()
    for names, covariance in packed.blocks:
        ledger.adopt(names, covariance)
    return [ledger.made(mean, [*map(ledger.index, names)], slopes) for mean, names, slopes in packed.gvars]


class _Stripped:
    """An object with references in place of its gvars."""

    def __init__(self, kind: type["Portable"], state: Any) -> None:
        self._kind = kind
        self._state = state

    def _distribute_gvars(self, gvars: Sequence[Any]) -> "Portable":
        return self._kind._restored(gvar.distribute_gvars(self._state, gvars))


def _rebuild(stripped: _Stripped, packed: _Packed) -> "Portable":
    return stripped._distribute_gvars(_unpack(packed))


class Portable:
    """The state may nest gvars in dicts, lists, tuples, arrays and other portable objects."""

    __slots__ = ()

    def _state(self) -> dict[str, Any]:
        return dict(vars(self))

    @classmethod
    def _restored(cls, state: dict[str, Any]) -> Self:
        restored = cls.__new__(cls)
        vars(restored).update(state)
        return restored

    def _stripped(self, gvars: list[Any]) -> _Stripped:
        return _Stripped(type(self), gvar.remove_gvars(self._state(), gvars))

    def _remove_gvars(self, gvars: list[Any]) -> "_Stripped | Self":
        """Serve `gvar.dump`, whose `load` puts an object together again only if there were gvars."""
        before = len(gvars)
        stripped = self._stripped(gvars)
        if len(gvars) == before:
            return self
        return stripped

    def _distribute_gvars(self, gvars: Sequence[Any]) -> Self:
        return self

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        gvars: list[Any] = []
        return _rebuild, (self._stripped(gvars), _pack(gvars))

    def __copy__(self) -> Self:
        return self._restored(self._state())

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self._restored(copy.deepcopy(self._state(), memo))
