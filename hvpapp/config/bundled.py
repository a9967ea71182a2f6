"""The configs that ship with the program."""

from pathlib import Path

BUNDLED = ("physical", "charged", "matched", "heavy", "paper", "resummed", "ee", "total", "lattice")


def bundled_path(name: str) -> Path:
    package = Path(__file__).resolve().parents[1]
    # A wheel has them inside the package, and a checkout beside it.
    if (package / "configs").is_dir():
        folder = package / "configs"
    else:
        folder = package.parent / "configs"
    return folder / f"{name}.yaml"
