"""χ² without the dense covariance, against the dense one."""

import gvar
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import block_diag

from hvpapp.observables.uncertainty.bands import Band
from hvpapp.observables.uncertainty.covariance import columns_of
from hvpapp.observables.uncertainty.whitening import Errors, SingularCovariance, Whitening


@given(st.integers(0, 1000), st.integers(0, 3), st.integers(0, 12))
def test_any_blocks_and_columns(seed, own_columns, common_columns):
    random = np.random.default_rng(seed)
    root = random.normal(size=(4, 9))
    groups = [
        Errors(random.uniform(0.1, 2, 5), random.normal(size=(5, own_columns))),
        Errors(root @ root.T, random.normal(size=(4, own_columns))),
    ]
    common = random.normal(size=(9, common_columns))
    residuals = random.normal(size=9)
    dense = block_diag(*(group.dense() for group in groups)) + common @ common.T
    whitening = Whitening(groups).with_columns(common)
    np.testing.assert_allclose(whitening(whitening(dense).T), np.eye(9), atol=1e-10)
    np.testing.assert_allclose(
        whitening.chi2_terms(residuals), residuals * np.linalg.solve(dense, residuals), atol=1e-10
    )


def test_points_with_nothing_but_a_shared_error_are_singular():
    with pytest.raises(SingularCovariance):
        Whitening([Errors(np.zeros(2), np.ones((2, 1)))])


def test_the_columns_of_gvars_and_of_a_band():
    values = np.random.default_rng(1).normal(size=(6, 2)) @ gvar.gvar([1, 2], [[1, 1], [1, 4]])
    columns = columns_of(values)
    np.testing.assert_allclose(columns @ columns.T, gvar.evalcov(values), rtol=1e-9)
    band = Band(np.array([2.0, -3.0]), np.array([0.9, -0.5]))
    across = -6 * np.sqrt(0.19 * 0.75) / 1.45
    np.testing.assert_allclose(band.columns() @ band.columns().T, [[4, across], [across, 9]], rtol=1e-12)
