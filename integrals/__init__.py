"""The master integrals of arXiv:2603.15252 as functions of t = q²/M² alone.

Real t means t + i0. E1, E2, E3 are the two-dimensional integrals; E4, E5, E6 are the finite parts of
the four-dimensional ones. Equation labels such as eq:E4-finite are those of the paper's LaTeX source.
This package is internal: users import `hvpapp`.
"""
