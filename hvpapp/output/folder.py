"""Put a set of files into a folder so that nothing is lost.

All files are written in a staging folder first and then renamed into place; a failure undoes the renames.
A manifest records what the program wrote, so that it replaces and removes its own files only.
"""

import hashlib
import json
import os
import shutil
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path, PurePosixPath

from hvpapp.base.errors import InputError, InputWarning
from hvpapp.base.messages import printed_warnings
from hvpapp.base.signals import ENDING_SIGNALS, deferred
from hvpapp.base.wording import in_words

MANIFEST = ".hvpapp-files.json"
_STAGING = ".hvpapp-staging-"

# By file: the command that wrote it, and the digests that it may have.
Manifest = dict[str, tuple[str, list[str]]]
# The content of a file. One that lists the warnings is a function of them, since writing may add one.
Content = str | bytes | Callable[[Sequence[str]], str]
# By their paths within the folder.
Files = dict[str, Content]


def write_folder(
    folder: Path, files: Mapping[str, Content], owner: str, *, drop_stale: bool = True
) -> list[str]:
    """Put the files into place, in their order.

    `drop_stale` removes the earlier files of the same owner that are not written again. Return their names.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with _locked(folder):
            for leftover in folder.glob(_STAGING + "*"):
                shutil.rmtree(leftover, ignore_errors=True)
            with tempfile.TemporaryDirectory(prefix=_STAGING, dir=folder) as staging:
                return _publish(folder, Path(staging), files, owner, drop_stale)
    except OSError as error:
        if folder.is_file():
            cause = "it is a file, not a folder"
        else:
            cause = str(error.strerror)
        raise InputError(f"cannot write to {folder}: {cause}; earlier results are unchanged") from None


def lines_of_removed(names: Sequence[str], folder: Path) -> list[str]:
    """Say which files of the last run are gone. The three files of a figure go by one name."""
    stems = [str(PurePosixPath(name).with_suffix("")) for name in names]
    listed = [
        name if stems.count(stem) == 1 else f"{stem}.*" for name, stem in zip(names, stems, strict=True)
    ]
    if not listed:
        return []
    gone = in_words(list(dict.fromkeys(listed)))
    return [f"Removed the last run's {gone} from {folder}. Use --out to keep runs apart."]


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _read_manifest(folder: Path) -> Manifest:
    try:
        entries = json.loads((folder / MANIFEST).read_bytes()).items()
        manifest = {name: (str(owner), list(digests)) for name, (owner, digests) in entries}
    except (FileNotFoundError, ValueError, TypeError, AttributeError):
        return {}
    return {name: x for name, x in manifest.items() if not Path(name).anchor and ".." not in Path(name).parts}


def _encoded(files: Mapping[str, Content], warned: Sequence[str]) -> dict[str, bytes]:
    texts = {name: x(warned) if callable(x) else x for name, x in files.items()}
    return {name: x.encode("utf-8") if isinstance(x, str) else x for name, x in texts.items()}


def _backups(folder: Path, old: Manifest, stale: list[str], contents: dict[str, bytes]) -> dict[str, Path]:
    """Return a new place for each file of ours that the user has edited. Refuse to replace any other."""
    edited = {}
    for name in (*stale, *contents):
        path = folder / name
        if not (path.exists() or path.is_symlink()):
            continue
        if path.is_file():
            present = path.read_bytes()
            if present == contents.get(name) or _digest(present) in old.get(name, ("", []))[1]:
                continue
        if name not in old:
            raise InputError(f"{path} exists and was not written by hvpapp; move it, or choose another --out")
        backups = (path.with_name(f"{path.name}.edited-{n}") for n in count(1))
        edited[name] = next(backup for backup in backups if not backup.exists())
    return edited


def _publish(
    folder: Path, staging: Path, files: Mapping[str, Content], owner: str, drop_stale: bool
) -> list[str]:
    old = _read_manifest(folder)
    stale = [
        name for name, (writer, _) in old.items() if drop_stale and writer == owner and name not in files
    ]
    removed = [name for name in stale if (folder / name).exists()]
    contents = _encoded(files, printed_warnings)
    edited = _backups(folder, old, stale, contents)
    kept = [
        f"{folder / name} had been edited, and is kept as {backup.name}" for name, backup in edited.items()
    ]
    if kept:
        contents = _encoded(files, [*printed_warnings, *kept])
    new = {name: (owner, [_digest(content)]) for name, content in contents.items()}

    # If the process is killed between two renames, this manifest still claims both generations.
    both = old | {
        name: (owner, [*old.get(name, ("", []))[1], *digests]) for name, (_, digests) in new.items()
    }
    final = {name: entry for name, entry in (old | new).items() if name not in stale}
    steps = [
        (MANIFEST, json.dumps(both).encode()),
        *((name, None) for name in stale),
        *contents.items(),
        (MANIFEST, json.dumps(final, indent=1).encode()),
    ]
    moves = []
    for n, (name, content) in enumerate(steps):
        moves.append((folder / name, edited.get(name, staging / f"old{n}")))
        if content is not None:
            with (staging / f"new{n}").open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            moves.append((staging / f"new{n}", folder / name))
    with deferred(*ENDING_SIGNALS):
        _rename_all(moves)
    for name in stale:
        if (folder / name).parent != folder:
            with suppress(OSError):
                (folder / name).parent.rmdir()
    for text in kept:
        warnings.warn(text, InputWarning, stacklevel=2)
    return [name for name in removed if name not in edited]


def _rename_all(moves: list[tuple[Path, Path]]) -> None:
    done = []
    try:
        for source, target in moves:
            if source.exists() or source.is_symlink():
                target.parent.mkdir(exist_ok=True)
                source.replace(target)
                done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.replace(source)
        raise


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Make two runs into one folder take turns, where the system has locks."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY)
    try:
        with suppress(OSError):
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)
