"""Regenerate the double-precision tables from the solver: `make tables`."""

from pathlib import Path

import numpy as np
from rich.progress import track

from integrals import relations
from integrals.fast import masters
from integrals.fast.build import build_table
from integrals.fast.table import Array
from observables import four_pion_cut, loops, parts
from observables.four_pion_build import interval_coefficients


def save(path: Path, arrays: dict[str, Array]) -> None:
    np.savez(path, allow_pickle=False, **arrays)
    print(f"wrote {path.name}: {path.stat().st_size / 1e6:.2f} MB")


def main() -> None:
    save(masters.TABLE_PATH, build_table({name: relations.formula_of(name) for name in relations.MASTERS}))
    save(parts.TABLE_PATH, build_table(loops.LOOPS))
    columns = [interval_coefficients(k) for k in track(range(four_pion_cut.INTERVALS), "four-pion cut")]
    save(four_pion_cut.TABLE_PATH, {"coefficients": np.ascontiguousarray(np.transpose(columns))})


if __name__ == "__main__":
    main()
