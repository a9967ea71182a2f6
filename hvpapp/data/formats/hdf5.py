"""HDF5. Each dataset is a table, and so is a group with one dataset for each configuration.

This uses h5py's low-level objects, which are several times faster for thousands of small datasets.
"""

import io
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import h5py
import numpy as np
from h5py import h5d, h5g, h5l, h5o, h5s, h5t

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.base.wording import counted, some_of
from hvpapp.data.formats.arrays import check_array, check_table, entry_in_memory, sheet_of
from hvpapp.data.formats.patterns import in_counting_order, is_pattern, labels_in, without_numbers
from hvpapp.data.formats.sheet import MAX_BYTES, Entry, ShapeCheck, Sheet

_FEWEST_IN_A_FAMILY = 4
_MAX_NAMES = 1_000_000


class _Name(NamedTuple):
    """A name in the file that leads to an array, or that leads out of the file or nowhere."""

    key: bytes
    shape: tuple[int, ...] = ()
    # The array has another name too, which came first.
    is_alias: bool = False
    fault: str = ""
    address: object = None

    def __str__(self) -> str:
        return _decoded(self.key)


def _decoded(key: bytes) -> str:
    try:
        return key.decode()
    except UnicodeDecodeError:
        return key.decode("latin-1")


@contextmanager
def _opened(path: Path, raw: bytes | None) -> Iterator[Any]:
    try:
        with h5py.File(path if raw is None else io.BytesIO(raw), "r") as file:
            yield file.id
    except InputError:
        raise
    except (OSError, KeyError, RuntimeError, TypeError, ValueError) as error:
        raise InputError(f"{path} is an HDF5 file that cannot be read ({error})") from None


def _links_of(group: Any) -> list[bytes]:
    links: list[bytes] = []
    group.links.iterate(links.append)
    return links


def _target(group: Any, link: bytes) -> Any:
    """Open what a link leads to, or return in words why that is not done."""
    kind = group.links.get_info(link).type
    if kind == h5l.TYPE_EXTERNAL:
        return f"is a link to the file {_decoded(group.links.get_val(link)[0])}"
    if kind == h5l.TYPE_HARD:
        return h5o.open(group, link)
    with suppress(KeyError, RuntimeError):
        target = h5o.open(group, link)
        return target if target.fileno == group.fileno else "is a link into another file"
    return "is a link that leads nowhere"


def _address(dataset: Any) -> object:
    """Return what is the same for all names of one dataset."""
    return h5g.get_objinfo(dataset).objno


def _refusal(path: Path, name: str, fault: str) -> InputError:
    return InputError(f"{path}: {name} {fault}; copy its data into this file, or name the file that has them")


def _all_names(path: Path, file: Any) -> list[_Name]:
    """List every array under its first name, and then under any others."""
    names: list[_Name] = []
    seen = set()
    later = []

    def visit(group: Any, link: bytes, key: bytes, *, is_alias: bool) -> None:
        target = _target(group, link)
        if isinstance(target, str):
            names.append(_Name(key, is_alias=True, fault=target))
        elif isinstance(target, h5d.DatasetID) and target.shape:
            names.append(_Name(key, target.shape, is_alias, address=_address(target)))
        elif isinstance(target, h5g.GroupID):
            walk(target, key + b"/", is_alias=is_alias)
        if len(names) > _MAX_NAMES:
            raise InputError(f"{path} has more than the limit of {_MAX_NAMES} datasets")

    def walk(group: Any, prefix: bytes, *, is_alias: bool) -> None:
        for link in _links_of(group):
            info = group.links.get_info(link)
            if is_alias:
                # Groups may hold each other, so those behind a second name are not entered.
                if not isinstance(_target(group, link), h5g.GroupID):
                    visit(group, link, prefix + link, is_alias=True)
            elif info.type == h5l.TYPE_HARD and info.u not in seen:
                seen.add(info.u)
                visit(group, link, prefix + link, is_alias=False)
            else:
                later.append((group, link, prefix + link))

    walk(h5g.open(file, b"/"), b"", is_alias=False)
    for group, link, key in later:
        visit(group, link, key, is_alias=True)
    return names


def _matching(
    path: Path, group: Any, parts: Sequence[str], prefix: str = "", *, is_linked: bool = False
) -> Iterator[tuple[str, Any, bool]]:
    """Yield each name that fits the parts of a pattern, its dataset, and whether a soft link leads there."""
    part, *rest = parts
    if is_pattern(part):
        links = [link for link in _links_of(group) if labels_in(_decoded(link), part)]
    else:
        links = [link for link in [part.encode(errors="replace")] if part and group.links.exists(link)]
    for link in links:
        name = prefix + _decoded(link)
        target = _target(group, link)
        if isinstance(target, str):
            raise _refusal(path, name, target)
        is_soft = is_linked or group.links.get_info(link).type != h5l.TYPE_HARD
        if rest and isinstance(target, h5g.GroupID):
            yield from _matching(path, target, rest, f"{name}/", is_linked=is_soft)
        elif not rest and isinstance(target, h5d.DatasetID):
            yield name, target, is_soft


def _array(path: Path, name: str, dataset: Any, numbers_before: int, check: ShapeCheck) -> Array:
    shape, dtype = dataset.shape or (), dataset.dtype
    if dtype.kind in "OS":
        raise InputError(f"{path}: {name} holds text or references, and not numbers")
    # Some codes save a complex number as an array of two.
    is_complex = dtype.shape == (2,) and dtype.base.kind == "f"
    check_array(path, shape, dtype.base if is_complex else dtype, numbers_before)
    check(shape)
    storage = dataset.get_create_plist()
    if storage.get_external_count() or storage.get_layout() == h5d.VIRTUAL:
        raise InputError(f"{path}: {name} is stored in other files; copy it into this one")
    if storage.get_layout() == h5d.CHUNKED and math.prod(storage.get_chunk()) * dtype.itemsize > MAX_BYTES:
        raise InputError(f"{path}: a chunk expands to more than the limit of {MAX_BYTES // 10**6} MB")
    array = np.zeros(shape, dtype)
    dataset.read(h5s.ALL, h5s.ALL, array, h5t.py_create(dtype) if is_complex else None)
    return np.asarray(array[..., 0] + 1j * array[..., 1]) if is_complex else array


def entries_matching(path: Path, raw: bytes | None, pattern: str, check: ShapeCheck) -> list[Entry]:
    """Read the datasets that have this name, or fit this pattern. A further name of one is an alias."""
    arrays: dict[object, Array] = {}
    names = []
    numbers = 0
    with _opened(path, raw) as file:
        for name, dataset, is_linked in _matching(path, h5g.open(file, b"/"), pattern.strip("/").split("/")):
            address = _address(dataset)
            names.append((is_linked, name, address))
            if address not in arrays:
                arrays[address] = _array(path, name, dataset, numbers, check)
                numbers += arrays[address].size
    first_names: dict[object, str] = {}
    for _, name, address in sorted(names, key=lambda x: x[0]):
        first_names.setdefault(address, name)
    return [
        entry_in_memory(path, name, arrays[address])._replace(is_alias=first_names[address] != name)
        for _, name, address in names
    ]


def tables(path: Path, raw: bytes | None = None) -> list[Entry]:
    """List the tables. The file is read from the disk as needed, unless its bytes are given."""
    with _opened(path, raw) as file:
        names = _all_names(path, file)
    faulty = [name for name in names if name.fault]
    if len(faulty) == len(names):
        if faulty:
            raise _refusal(path, str(faulty[0]), faulty[0].fault)
        raise InputError(f"{path} holds no array")
    # Rows whose names differ by numbers alone are configurations.
    kin: dict[tuple[str, str], list[_Name]] = {}
    families: dict[tuple[tuple[str, str], tuple[int, ...]], list[_Name]] = {}
    taken = set()
    for name in names:
        place = PurePosixPath(str(name))
        likeness = str(place.parent), without_numbers(place.name)
        kin.setdefault(likeness, []).append(name)
        # A link beside its target counts once.
        if name.fault or (likeness, name.address) not in taken:
            taken.add((likeness, name.address))
            families.setdefault((likeness, name.shape), []).append(name)

    def entry(title: str, members: list[_Name], strays: Sequence[_Name] = ()) -> Entry:
        arrays = partial(_arrays, path, raw, members, strays) if len(members) == 1 else None
        sheet = partial(_sheet, path, raw, members, strays, faulty)
        return Entry(title, sheet, arrays, is_alias=all(name.is_alias for name in members))

    entries = []
    for (likeness, shape), members in families.items():
        if len(members) >= _FEWEST_IN_A_FAMILY and len(shape) == 1:
            strays = [
                x for x in kin[likeness] if x.fault or len(families[likeness, x.shape]) < _FEWEST_IN_A_FAMILY
            ]
            entries.append(
                entry(likeness[0], sorted(members, key=lambda name: in_counting_order(str(name))), strays)
            )
        else:
            entries += [entry(str(name), [name]) for name in members]
    return entries


def _check_whole(path: Path, members: Sequence[_Name], strays: Sequence[_Name]) -> None:
    """Refuse to leave out any array that belongs to these by its name."""
    for name in (*members, *strays):
        if name.fault:
            raise _refusal(path, str(name), name.fault)
    if strays:
        raise InputError(
            f"{path}: {strays[0]} has the shape {strays[0].shape}, and {members[0]} has {members[0].shape}; "
            "mend or remove it"
        )


def _arrays(
    path: Path, raw: bytes | None, members: Sequence[_Name], strays: Sequence[_Name], check: ShapeCheck
) -> list[Array]:
    _check_whole(path, members, strays)
    size = math.prod(members[0].shape)
    with _opened(path, raw) as file:
        arrays = [_array(path, str(x), h5o.open(file, x.key), k * size, check) for k, x in enumerate(members)]
    return [np.array(arrays)] if len(members) > 1 else arrays


def _attributes(dataset: Any) -> list[str]:
    with suppress(OSError, TypeError, ValueError):
        return [f"{key}: {value}"[:200] for key, value in h5py.Dataset(dataset).attrs.items()]
    return []


def _sheet(
    path: Path, raw: bytes | None, members: Sequence[_Name], strays: Sequence[_Name], faulty: Sequence[_Name]
) -> Sheet:
    _check_whole(path, members, strays)
    first = members[0]
    check_table(path, first.shape if len(members) == 1 else (len(members), *first.shape))
    with _opened(path, raw) as file:
        remarks = [str(first), *_attributes(h5o.open(file, first.key))]
    sheet = sheet_of(path, _arrays(path, raw, members, strays, lambda _: None), remarks)
    if faulty:
        links = (
            f"{counted(len(faulty), 'link')} out of the file or to nothing: {some_of(list(map(str, faulty)))}"
        )
        sheet = replace(sheet, skipped=[*sheet.skipped, links])
    return replace(sheet, datasets=[str(name) for name in members])
