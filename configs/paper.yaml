# The LEC-free parts that arXiv:2603.15252 shows, and its figures.
# With every LEC and contact term at zero, the results hold the pion loops alone: they are not predictions.
format: 1

lecs: {scale: 770 MeV, l1: 0, l2: 0, l4: 0, l6: 0, rV1: 0, rV2: 0}
contact: {c1: 0 GeV^-2, c1m: 0 GeV^-4, c2: 0 GeV^-4}

a_mu:                           # no LEC enters this one
  four_pion: {sqrt_s_max: 0.6 GeV, channel: 4pi}
windows: {}
delta_alpha: {}

plots: [amplitude, paper, four_pion]
