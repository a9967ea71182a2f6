"""Constants of nature (CODATA 2022 and the Particle Data Group) and of mathematics."""

import math

ALPHA = 1 / 137.035999177
HBAR_C = 0.1973269804  # GeV fm
NANOBARN_PER_INVERSE_GEV2 = HBAR_C**2 * 1e7
# s × σ(e⁺e⁻ → μ⁺μ⁻) for massless muons, in GeV² nb.
MUON_PAIRS = 4 * math.pi * ALPHA**2 * NANOBARN_PER_INVERSE_GEV2 / 3
ZETA3 = 1.2020569031595942

LEPTON_MASSES = {"electron": 0.51099895069e-3, "muon": 0.1056583755, "tau": 1.77693}  # GeV

CHARGED_PION_MASS = 0.13957  # GeV
CHARGED_KAON_MASS = 0.493677  # GeV
Z_MASS = 91.188  # GeV

# The mass at which the scale-free l̄ᵢ are quoted by convention, whatever the mass of the run.
LBAR_MASS = 0.13957  # GeV
# The point that fixes F₀ when the decay constant follows the mass.
PHYSICAL_MASS = 0.1349768  # GeV
PHYSICAL_DECAY_CONSTANT = 0.0922  # GeV

# Above about this energy the ρ meson takes over, and the chiral series of R stops shrinking.
REACH = 0.6  # GeV
# The resummed two-pion model lacks the excited ρ mesons and inelasticity, which matter from here on.
RESUMMED_REACH = 1.2  # GeV

OMEGA_MASS = 0.78266  # GeV
OMEGA_WIDTH = 0.00868  # GeV
PHI_MASS = 1.01946  # GeV
PHI_WIDTH = 0.00425  # GeV
