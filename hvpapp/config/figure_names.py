"""The figures that a config may ask for."""

MODEL_FIGURES = (
    "pi_hat",
    "r_ratio",
    "form_factor",
    "phase",
    "correlator",
    "four_pion",
    "a_mu_cutoff",
    "windows",
    "windows_mass",
    "pade",
    "volume",
    "volume_integrand",
    "levels",
    "budget",
    "data",
)
PAPER_FIGURES = (
    "bubbles",
    "masters",
    "e4",
    "pi_e",
    "pi_j",
    "methods",
    "q_disk",
    "tau_plane",
    "q_plane",
    "sunset",
)
FIGURE_NAMES = (*MODEL_FIGURES, *PAPER_FIGURES)
