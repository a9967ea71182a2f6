"""The paths of data files: absolute while the program runs, and relative again in the configs it writes."""

import os
from collections.abc import Collection, Mapping
from pathlib import Path

from hvpapp.config.overrides import override
from hvpapp.config.resolving import Resolved
from hvpapp.config.yaml_reader import KeyPath, Origin


def expanded(path: str | os.PathLike[str]) -> Path:
    try:
        return Path(path).expanduser()
    except RuntimeError:
        return Path(path)


def _with_files(settings: Resolved, files: Mapping[KeyPath, str]) -> Resolved:
    if not files:
        return settings
    return override(settings, list(files.items()), Origin())[0]


def made_absolute(folder: Path, settings: Resolved) -> tuple[Resolved, frozenset[str]]:
    """Start the paths from a folder. Also return those that were relative or lie in it: the project's."""
    files = {place: (folder / expanded(file)).absolute() for place, file in settings.files().items()}
    in_project = frozenset(str(file) for file in files.values() if file.is_relative_to(folder.absolute()))
    return _with_files(settings, {place: str(file) for place, file in files.items()}), in_project


def relative_to(folder: Path, settings: Resolved, project_files: Collection[str]) -> Resolved:
    files = {place: file for place, file in settings.files().items() if file in project_files}
    return _with_files(settings, {place: _relative(Path(file), folder) for place, file in files.items()})


def _relative(file: Path, folder: Path) -> str:
    try:
        path = os.path.relpath(file, folder)
        if (folder / path).resolve() != file.resolve():
            # Behind a link, ".." leads elsewhere.
            path = os.path.relpath(file.resolve(), folder.resolve())
    except ValueError:
        # On Windows, there is no way from one drive to another.
        return str(file)
    return Path(path).as_posix()
