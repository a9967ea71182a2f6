"""Regenerate the double-precision tables from the solver: `make tables`."""

from pathlib import Path

import numpy as np
from rich.progress import track

from hvpapp.base.arrays import Array
from hvpapp.integrals.fast import masters
from hvpapp.integrals.fast.build import build_table
from hvpapp.integrals.formulas import poles, relations
from hvpapp.integrals.public import laurent
from hvpapp.observables.chiral import four_pion_cut, loops
from hvpapp.observables.chiral import loop_tables as parts
from hvpapp.observables.chiral.four_pion_build import interval_coefficients


def save(path: Path, arrays: dict[str, Array]) -> None:
    np.savez(path, allow_pickle=False, **arrays)
    print(f"wrote {path.name}: {path.stat().st_size / 1e6:.2f} MB")


def main() -> None:
    save(masters.TABLE_PATH, build_table({name: relations.formula_of(name) for name in relations.MASTERS}))
    save(parts.TABLE_PATH, build_table(loops.LOOPS))
    save(laurent.TABLE_PATH, build_table({name: poles.COEFFICIENTS[name] for name in poles.TABULATED}))
    columns = [interval_coefficients(k) for k in track(range(four_pion_cut.INTERVALS), "four-pion cut")]
    save(four_pion_cut.TABLE_PATH, {"coefficients": np.ascontiguousarray(np.transpose(columns))})


if __name__ == "__main__":
    main()
