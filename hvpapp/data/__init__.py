"""Measured tables and lattice correlators: from a file to numbers with their covariance.

Reading has two steps. A module of `formats` gives a `Sheet`: cells, and whatever the file states about them.
The other modules then say what each row and column is, and write every such decision into a `Plan`.
"""
