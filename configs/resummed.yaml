# The two-pion channel through the rho, at the isovector point of `physical`.
# Every result is the two-pion part below rho.sqrt_s_max, from a model with fitted inputs, and not the whole HVP:
# about 70 % of a_mu, 87 % of LD, 60 % of W and 20 % of SD. Keys that are left out take their values from `physical`.
format: 1

order: resummed

pion:
  mass: 134.9768 MeV            # any mass until the rho is bound, near 440 MeV

rho:                            # a fit to BaBar, rounded, with errors widened to cover other experiments
  model: omnes                  # or gounaris-sakurai, the lattice habit, whose a_mu falls 15 % short
  mass: 774.4(1.0) MeV
  width: 150.0(1.5) MeV         # or coupling: 5.95
  at: 139.57 MeV                # the pion mass at which these hold
  slope: 0.165(20) GeV^-2       # F = (1 + slope s) Omega(s)
  mass_drift: 0.00(25) GeV^-1   # estimates of what else moves with the pion mass M; each multiplies M^2 - at^2
  slope_drift: 0(1) GeV^-4
  omega_mixing: 0               # isovector; the config `ee` has the omega
  omega_phase: 0
  sqrt_s_max: 1 GeV             # the model is not to be trusted above 1.2 GeV

a_mu:
  total: {}                     # up to rho.sqrt_s_max
  below_630MeV: {sqrt_s_max: 0.63 GeV}
  rho_peak: {sqrt_s_min: 0.6 GeV, sqrt_s_max: 0.9 GeV}

windows: {SD: , W: , LD: , W2: }    # the standard ones

delta_alpha:
  low_q2: 0.05 GeV^2
  1GeV2: 1 GeV^2

grid:
  points: 300
  sqrt_s_max: 1 GeV
  x0_max: 5 fm

plots: [phase, r_ratio, form_factor, correlator, a_mu_cutoff, windows, windows_mass, budget]
