"""Measured tables and lattice correlators: from a file to numbers with their covariance."""
