"""The double-precision path."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hvpapp
from hvpapp.integrals.fast import build, masters
from hvpapp.integrals.fast.table import CELLS_PER_UNIT, PatchTable
from hvpapp.integrals.formulas import relations
from hvpapp.observables.chiral import loop_tables as parts
from hvpapp.observables.chiral import loops
from tests.support import MASTERS, NAMES, as_complex, point_id, relative, scattered_points

TABLES = {
    "masters": (masters.TABLE_PATH, {name: relations.formula_of(name) for name in NAMES}),
    "loops": (parts.TABLE_PATH, loops.LOOPS),
}


@pytest.mark.parametrize("point", MASTERS["points"], ids=point_id)
def test_reference_values(point):
    t = as_complex(point["t"])
    expected = [as_complex(point[name]) for name in NAMES]
    assert relative(hvpapp.masters(t), expected) < 1e-13
    assert relative(np.array(hvpapp.masters([t if t.imag else t.real]))[:, 0], expected) < 1e-13


def test_scattered_points_against_the_solver():
    for t in scattered_points(seed=1, count=12):
        expected = [complex(x) for x in hvpapp.precise_masters(t, 17, "ode").values()]
        assert relative(np.array(hvpapp.masters([t]))[:, 0], expected) < 1e-13, t


@pytest.mark.parametrize("t", [0, 4, 16])
def test_singular_points_are_limits_or_poles(t):
    poles = {0: (), 4: ("E6",), 16: ("E2", "E3")}[t]
    exact = hvpapp.precise_masters(t, 17)
    for values in (hvpapp.masters(t), hvpapp.masters([t, t]), hvpapp.masters([t + 0j])):
        for name, value in values._asdict().items():
            if name in poles:
                assert np.all(np.isposinf(value.real) & np.isnan(value.imag))
            else:
                assert np.all(np.abs(value - complex(exact[name])) <= 1e-15 * abs(complex(exact[name])))


@pytest.mark.parametrize(
    "t", [1e-90, 4 + 1e-100j, 16 - 1e-60j, np.nextafter(4, 5), np.nextafter(16, 0), 1e12, -1e12]
)
def test_any_distance(t):
    assert relative(hvpapp.masters(t), [complex(x) for x in hvpapp.precise_masters(t, 17).values()]) < 1e-13


def test_overflow_next_to_a_pole_is_not_finite():
    m = hvpapp.masters(16 + 1e-300j)
    assert not np.isfinite(m.E3)
    assert np.isfinite([m.E1, m.E2, m.E4]).all()


@pytest.mark.parametrize("name", TABLES)
def test_continuity_across_every_seam(name):
    table = PatchTable.load(TABLES[name][0])
    _, left, bottom, side = (build.layout()[1] / CELLS_PER_UNIT).T[..., None]
    along = side * np.linspace(0, 1, 9)
    for edge in (left + along, left, left + side):
        x, y = (edge, bottom + side) if edge.shape[1] > 1 else (edge, bottom + along)
        x, y = (a.ravel() for a in np.broadcast_arrays(x, y))
        away = np.min([np.abs(x + 1j * y - s) for s in (0, 4, 16)], axis=0) > 0.1
        x, y = x[away], y[away]
        here = table(x + 1j * y)
        beside = table(np.nextafter(x, -np.inf) + 1j * np.maximum(np.nextafter(y, -np.inf), 0))
        size = np.maximum(np.abs(here), np.abs(table(x * 1.03 + 1j * (y + 0.01))))
        assert np.max(np.abs(here - beside) / size) < 1e-13


@pytest.mark.parametrize("name", TABLES)
def test_tables_are_what_the_solver_builds(name):
    path, formulas = TABLES[name]
    with np.load(path) as stored:
        centres, squares = build.layout()
        assert stored["names"].tolist() == list(formulas)
        assert np.array_equal(stored["centres"], centres)
        assert np.array_equal(stored["squares"], squares)
        for zone in range(4):
            coefficients, leading, limits = build.zone_patch(zone, formulas)
            np.testing.assert_allclose(stored[f"zone{zone}"], coefficients, rtol=1e-15)
            np.testing.assert_allclose(stored["limits"][zone], limits, rtol=1e-15)
            assert np.array_equal(stored["leading"][zone], leading)
        for patch in range(4, len(centres), 29):
            np.testing.assert_allclose(
                stored["taylor"][patch], build.taylor_patch(centres[patch], formulas), rtol=1e-15
            )


@given(st.complex_numbers(max_magnitude=1e12, allow_subnormal=False).filter(lambda t: abs(t.imag) > 1e-100))
def test_reflection(t):
    assert np.array_equal(np.conj(hvpapp.masters(t)), hvpapp.masters(t.conjugate()))
    assert np.array_equal(np.conj(hvpapp.masters([t])), hvpapp.masters([t.conjugate()]))


def test_real_below_threshold_and_upper_side_above():
    below = hvpapp.masters(np.concatenate([-np.geomspace(1e-9, 1e12, 300), np.linspace(0, 3.999, 300)]))
    assert not np.array(below).imag.any()
    assert not hvpapp.masters(np.linspace(4, 15.999, 300)).E1.imag.any()
    for t in (4.2, 9, 17, 40, 1e3):
        assert relative(hvpapp.masters(complex(t, -0.0)), hvpapp.masters(t + 1e-200j)) < 1e-14


def test_shapes_and_long_unsorted_arrays():
    t = np.random.default_rng(2).uniform(-30, 60, (3, 20_000))
    values = hvpapp.masters(t)
    assert values.E5.shape == t.shape
    assert values.E5.dtype == np.complex128
    assert relative(values.E1[:, ::997].ravel(), [hvpapp.masters(x).E1 for x in t[:, ::997].ravel()]) < 1e-14
    assert hvpapp.masters(np.empty((0, 2))).J1.shape == (0, 2)
    assert isinstance(hvpapp.masters(1).J1, np.complex128)


@pytest.mark.parametrize(
    ("t", "cause"),
    [
        (1.1e12, "beyond 1e12"),
        ([1, -2e12j], "beyond 1e12"),
        (np.nan, "finite"),
        ("1", "number"),
        (None, "number"),
        ([[1], [1, 2]], "number"),
    ],
)
def test_refusals(t, cause):
    with pytest.raises(hvpapp.InputError, match=cause):
        hvpapp.masters(t)


def test_import_and_first_call_load_no_heavy_library():
    program = (
        "import sys, hvpapp; assert 'numpy' not in sys.modules; hvpapp.masters(1.0);"
        "print([m for m in ('flint', 'mpmath', 'scipy', 'matplotlib', 'pydantic') if m in sys.modules])"
    )
    assert (
        subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout.strip() == "[]"
    )
