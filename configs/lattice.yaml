# Corrections for lattice ensembles: from each box to infinite volume, and from each pion mass to pion.mass.
# `hvpapp run lattice` gives both; `hvpapp volume lattice` sets the six methods for the volume side by side.
# The boxes are examples. Keys that are left out take their values from `physical`.
format: 1

order: resummed
normalisation: light-connected  # 10/9 of the isovector result, as for connected light quarks
volume_method: resummed         # or NLO, NNLO, N3LO, luscher, hansen-patella
# `hvpapp example` writes a config that goes on from samples to the continuum.

ensembles:
  physical_box:                 # the mass defaults to pion.mass
    L: 6.272 fm
    T: 9.408 fm                 # without T, time is infinite

  fine:                         # in lattice units
    spacing: 0.0635(5) fm       # or its inverse, such as 3.1 GeV; equal spacings share their error
    mass: 0.0651(3) /a          # F follows the mass at one loop, unless you give decay_constant
    L: 64 a
    T: 128 a
    # With a correlator, `run` also gives the measured and the corrected windows:
    # correlator: {file: G.txt, samples: configurations, factor: 5/9, Z: 0.99(1)}   # G = factor * Z^2 * file
    # tail: bounding            # or model, in place of its noisy end

  heavy:                        # with a rho measured on the ensemble itself
    mass: 282(3) MeV
    decay_constant: 102 MeV
    L: 4.09 fm
    T: 10.9 fm
    rho: {mass: 810(10) MeV, coupling: 6.0(2)}

  staggered:                    # the correction then leads to the continuum as well
    L: 5.5 fm
    T: 8.25 fm
    tastes: [170 MeV, 200 MeV, 225 MeV, 245 MeV]    # the four masses after the Goldstone pion's

moments: 0
a_mu:
  total: {}
windows: {SD: , W: , LD: , W2: }    # the standard ones; each ensemble gets these and a_mu
delta_alpha: {}

grid:
  sqrt_s_max: 1 GeV
  x0_max: 7 fm

plots: [volume, volume_integrand, levels, windows_mass]     # the first three show the first ensemble
