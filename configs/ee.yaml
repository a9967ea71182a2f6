# The resummed two-pion channel as e+e- experiments see it: charged pions, and mixing with the omega.
# The results hold no final-state radiation; `final_state_radiation: true` adds it.
# Keys that are left out take their values from `physical`.
format: 1

order: resummed

pion:
  mass: 139.57 MeV

rho:                            # a fit to BaBar, rounded; `hvpapp init resummed` explains the other keys
  omega_mixing: 0.0021(1)       # the errors are widened, as for the rho
  omega_phase: 0.15(5)          # in radians

a_mu:
  total: {}                     # up to rho.sqrt_s_max, 1 GeV
  below_630MeV: {sqrt_s_max: 0.63 GeV}
  rho_peak: {sqrt_s_min: 0.6 GeV, sqrt_s_max: 0.9 GeV}

windows: {SD: , W: , LD: , W2: }    # the standard ones

grid:
  points: 600                   # enough to show the omega
  sqrt_s_max: 1 GeV
  x0_max: 5 fm

plots: [phase, r_ratio, form_factor, a_mu_cutoff, windows, budget]

# To compare with a measurement, or to fit it with `hvpapp fit`, name its file:
#
# data:
#   BaBar:
#     file: babar.yaml          # HEPData's YAML names its own columns and units; relative to this config
#     observable: cross_section
#     final_state_radiation: true
