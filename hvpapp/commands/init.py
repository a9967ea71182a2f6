"""hvpapp init."""

from pathlib import Path

from hvpapp.base.errors import InputError
from hvpapp.config.bundled import BUNDLED, bundled_path

# This marks the entries of `physical` that follow the pion mass. A user's own config gets them as keys.
_FOR_ANY_MASS = b"#> "


def init(name: str) -> None:
    path = Path(name if name.lower().endswith((".yaml", ".yml")) else f"{name}.yaml")
    if path.stem in BUNDLED:
        text = bundled_path(path.stem).read_bytes()
    else:
        text = bundled_path("physical").read_bytes().replace(_FOR_ANY_MASS, b"")
    try:
        file = path.open("xb")
    except FileExistsError:
        raise InputError(f"{path} exists already; choose another name, or remove it") from None
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    try:
        with file:
            file.write(text)
    except OSError as error:
        path.unlink()
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    print(f"Wrote {path}. Edit it, then: hvpapp run {path}")
