# A lattice ensemble with a pion of 220 MeV. Keys that are left out take their values from `physical`.
format: 1

pion:
  mass: 220 MeV
  decay_constant: chiral        # follows the mass at one loop, from 92.2 MeV at the physical point

normalisation: light-connected  # 10/9 of the isovector result, as for connected light quarks

a_mu:                           # the two-pion threshold is now at 0.44 GeV
  near_threshold: {sqrt_s_max: 2.2 M}   # M is the pion mass; the series converges only this far
  threshold: {sqrt_s_max: 0.5 GeV}
  low_q2: {q2_max: 0.1 GeV^2}

windows:
  W2: {t0: 1.5 fm, t1: 1.9 fm}
  tail: {t0: 2.8 fm}
  far_tail: {t0: 4 fm}          # for these three, the resummed model stands in
  farthest_tail: {t0: 20 /M}    # 18 fm: the series converges only this late

grid:
  sqrt_s_max: 1.1 GeV           # past the four-pion threshold
