# The whole a_mu from R at all energies: three loops at threshold, the rho, resonances and perturbative QCD.
# It needs no file. To use a measurement, name it under `data` and put it in the place of a piece, as at the end.
# Keys that are left out take their values from `physical`.
format: 1

order: spectrum
note: a parametrization of data, good to about 1.5 %, and no independent determination
final_state_radiation: true     # R is bare, and includes it

pion:
  mass: 139.57 MeV

rho:                            # as in `ee`: a fit to BaBar, rounded, with widened errors
  omega_mixing: 0.0021(1)
  omega_phase: 0.15(5)

qcd:                            # MS-bar: alpha_s at the Z mass, and each quark's mass at that mass
  alpha_s: 0.1180(9)
  charm_mass: 1.273 GeV
  bottom_mass: 4.183 GeV

# The resonances are the Particle Data Group's, with width_ee made bare. The listed points are pairs of sqrt(s)
# in GeV and R, from this project's fit to the compilation KNT18 (arXiv:1802.02995), less the phi.
spectrum:
  threshold: {order: N3LO, sqrt_s_max: 0.3 GeV}
  two_pions: {order: resummed, sqrt_s_min: 0.3 GeV, sqrt_s_max: 1 GeV}
  omega: {mass: 782.66 MeV, width: 8.68 MeV, width_ee: 0.62(2) keV, sqrt_s_min: 0.6 GeV, sqrt_s_max: 1 GeV}
  phi: {mass: 1019.46 MeV, width: 4.25 MeV, width_ee: 1.21(2) keV, sqrt_s_min: 0.9 GeV, sqrt_s_max: 1.1 GeV}
  continuum:
    r_ratio: [[1.0, 0.99], [1.1, 0.93], [1.2, 0.96], [1.3, 1.22], [1.35, 1.38], [1.4, 1.67], [1.45, 1.94],
              [1.5, 2.25], [1.55, 2.26], [1.6, 2.48], [1.65, 2.68], [1.7, 2.67], [1.75, 2.39], [1.8, 2.22]]
    normalisation_error: 2%
  light_quarks: {flavours: 3, sqrt_s_min: 1.8 GeV, sqrt_s_max: 3.73 GeV, normalisation_error: 2%}   # for duality
  open_charm:
    r_ratio: [[3.73, 1.78], [3.77, 3.63], [3.81, 2.19], [3.9, 2.71], [3.98, 3.11], [4.03, 4.52], [4.09, 4.01],
              [4.18, 4.07], [4.26, 2.90], [4.34, 3.37], [4.42, 4.01], [4.52, 3.36], [4.6, 3.50], [5.0, 3.60]]
    normalisation_error: 4%
  four_quarks: {flavours: 4, sqrt_s_min: 5 GeV, sqrt_s_max: 11.2 GeV}
  five_quarks: {flavours: 5, sqrt_s_min: 11.2 GeV}
  J_psi: {mass: 3.0969 GeV, width_ee: 5.28(10) keV}
  psi_2S: {mass: 3.6861 GeV, width_ee: 2.23(4) keV}
  Upsilon_1S: {mass: 9.4604 GeV, width_ee: 1.25(2) keV}
  Upsilon_2S: {mass: 10.0234 GeV, width_ee: 0.57(1) keV}
  Upsilon_3S: {mass: 10.3551 GeV, width_ee: 0.41(1) keV}
  Upsilon_4S: {mass: 10.5794 GeV, width_ee: 0.25(3) keV}

moments: 3

a_mu:
  total: {}
  NLO: {qed: NLO}               # the higher orders in QED, each alone
  NNLO: {qed: NNLO}

windows: {SD: , W: , LD: , W2: }    # the standard ones; for a spectrum they start at 0 fm

delta_alpha:
  1GeV2: 1 GeV^2                # spacelike
  M_Z: {s: 8315.25 GeV^2}       # timelike: the real part

grid:
  points: 400
  sqrt_s_max: 12 GeV
  q2_max: 4 GeV^2
  x0_max: 5 fm

plots: [spectrum, pieces, anomaly, a_mu_cutoff, windows, budget]

# data:
#   BaBar: {file: babar.yaml, observable: cross_section, normalisation_error: 0.5%}
#
# and above:
#   two_pions: {data: BaBar, sqrt_s_min: 0.3 GeV, sqrt_s_max: 1 GeV}
