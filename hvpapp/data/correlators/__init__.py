"""Lattice correlators: where the samples are, where t = 0 is, and the covariance of their mean."""
