"""Inputs with errors, their linear propagation, the verdict on a series, and `Result`."""
