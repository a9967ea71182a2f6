# Two-flavour chiral perturbation theory at the physical point. These values are the defaults:
# another config needs only the keys that it changes.
# Quantities with a dimension carry a unit, and any input may carry an error: 0.273(33) or 0.273 +- 0.033.
format: 1

pion:                           # the values of HVPpy, the code of arXiv:2603.15252
  mass: 134.9768 MeV            # the neutral pion
  decay_constant: 92.2 MeV      # or `chiral`: follow the mass at one loop

lecs:                           # also from HVPpy; l_i = 16 pi^2 l_i^r and rVi = (16 pi^2)^2 r_Vi^r
  scale: 770 MeV
  l1: -0.65(10)                 # or as the literature prints it, l1r: -4.1(6)e-3; or scale-free, lbar1: -0.4(6)
  l2: 0.273(33)                 # likewise l2, l4 and l6
  l4: 0.92(20)
  l6: -1.96(7)
  rV1: -5(8)                    # or rV1r: -2(3)e-4; likewise rV2
  rV2: 4.0(1.2)

contact:                        # estimates, not fits; the config `matched` fixes them from data instead
  c1: 0.0675(200) GeV^-2        # rho pole F^2/(M^2 - q^2) with F = 154 MeV and M = 770 MeV; 30 % assumed
  c1m: 0.0(1) GeV^-4            # taken to be of the size of c2
  c2: 0.114(34) GeV^-4          # the same rho pole

rho:                            # for `order: resummed` and the volume corrections; `hvpapp init resummed` explains it
  model: omnes
  mass: 774.4(1.0) MeV
  width: 150.0(1.5) MeV
  at: 139.57 MeV
  slope: 0.165(20) GeV^-2
  mass_drift: 0.00(25) GeV^-1
  slope_drift: 0(1) GeV^-4
  omega_mixing: 0
  omega_phase: 0
  sqrt_s_max: 1 GeV

order: N3LO                     # NLO, NNLO, N3LO or resummed
normalisation: isovector        # or light-connected, which is 10/9 of it
final_state_radiation: false    # true multiplies the two-pion R by that of scalar QED, as e+e- data have it
lepton: muon                    # electron, tau, or a mass
moments: 4                      # Pi1 to Pi4

a_mu:                           # without a cutoff these diverge at N3LO
  threshold: {sqrt_s_max: 0.4 GeV}
  below_500MeV: {sqrt_s_max: 0.5 GeV}
  low_q2: {q2_max: 0.1 GeV^2}
  4pi_mixed: {sqrt_s_max: 0.6 GeV, channel: pi+pi-2pi0}
  4pi_charged: {sqrt_s_max: 0.6 GeV, channel: 2pi+2pi-}
  # With the unit M, a cutoff follows the pion mass. The series converges for this one up to M = 220 MeV.
  #> near_threshold: {sqrt_s_max: 2.2 M}

windows:                        # delta defaults to 0.15 fm and t_min to 0.1 fm
  SD: {t1: 0.4 fm}              # the series does not converge for the four standard windows
  W: {t0: 0.4 fm, t1: 1.0 fm}
  LD: {t0: 1.0 fm}
  W2: {t0: 1.5 fm, t1: 1.9 fm}
  tail: {t0: 2.8 fm}            # it does for this one, at the physical mass
  #> far_tail: {t0: 8 /M}       # and for this one up to M = 200 MeV

delta_alpha:                    # the running of the coupling, by Q^2
  low_q2: 0.05 GeV^2

grid:                           # the range of the tables and plots
  points: 200
  sqrt_s_max: 0.8 GeV
  q2_max: 0.4 GeV^2
  x0_max: 6 fm

plots: [amplitude, pi_hat, r_ratio, form_factor, correlator, four_pion, a_mu_cutoff, windows, budget]
