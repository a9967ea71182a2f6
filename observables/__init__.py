"""The physics: amplitude, form factor, spectral functions, moments, windows and a_μ.

A source (`chiral`, `resummed`, `volume`) gives R, Π̂ or G. A rule of `kernels` turns that into a number, and
`uncertainty` gives the number its errors and its standing.

Units are GeV, and fm for Euclidean time. t = q²/M², L = 2 log(M/μ) and ξ = M²/(16π²F²). Π̂ is the
electromagnetic polarization without e², with Π̂(0) = 0 and R = 12π Im Π̂. This package is internal: users
import `hvpapp`.
"""
