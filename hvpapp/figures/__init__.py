"""Figures. Importing this package alone does not import matplotlib."""

MODEL_FIGURES = (
    "pi_hat",
    "r_ratio",
    "form_factor",
    "correlator",
    "four_pion",
    "a_mu_cutoff",
    "windows",
    "budget",
    "data",
)
PAPER_FIGURES = ("bubbles", "masters", "e4", "pi_e", "pi_j", "methods", "q_disk", "tau_plane")
FIGURE_NAMES = (*MODEL_FIGURES, *PAPER_FIGURES)
