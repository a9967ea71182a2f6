"""What a command did to its folder, as text for the terminal."""

from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from hvpapp.base.wording import in_words
from hvpapp.output.terminal import show


def show_removed(names: Sequence[str], folder: Path) -> None:
    """Say which files of the last run are gone. The three files of a figure go by one name."""
    stems = [str(PurePosixPath(name).with_suffix("")) for name in names]
    listed = [
        name if stems.count(stem) == 1 else f"{stem}.*" for name, stem in zip(names, stems, strict=True)
    ]
    if listed:
        gone = in_words(list(dict.fromkeys(listed)))
        show(f"Removed the last run's {gone} from {folder}. Use --out to keep runs apart.")
