"""Measured tables beside the theory, and spectra taken apart."""
