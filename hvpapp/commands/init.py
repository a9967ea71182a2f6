"""hvpapp init."""

from pathlib import Path

from hvpapp.base.errors import InputError
from hvpapp.config.bundled import BUNDLED, bundled_path


def init(name: str) -> None:
    path = Path(name if name.lower().endswith((".yaml", ".yml")) else f"{name}.yaml")
    text = bundled_path(path.stem if path.stem in BUNDLED else "physical").read_bytes()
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
