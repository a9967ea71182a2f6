"""Every figure, listed once. This holds names and sizes alone, so that reading it loads no matplotlib."""

from typing import NamedTuple


class FigureEntry(NamedTuple):
    # The function that draws it, as MODULE.FUNCTION in `hvpapp.figures`.
    draw: str
    # In inches.
    size: tuple[float, float] = (4.8, 3.9)
    # The relative sizes of its rows and columns of panels.
    heights: tuple[float, ...] = (1,)
    widths: tuple[float, ...] = (1,)
    # A function that fits those three to a run, named like `draw`.
    layout: str = ""
    # The sections of the config of which it needs one, to have anything to draw.
    needs: tuple[str, ...] = ()
    # Those that it shows too, if the config has them.
    may_show: tuple[str, ...] = ()
    # It shows the pions of one formula, which a sum of pieces does not have.
    needs_form_factor: bool = False
    is_from_paper: bool = False
    # Each of its panels can be drawn alone.
    has_panels: bool = False

    @property
    def shows_theory_alone(self) -> bool:
        return not (self.needs or self.may_show)


FIGURES = {
    "amplitude": FigureEntry("amplitude.by_part", (6.5, 5.6), heights=(1, 1), widths=(1, 1)),
    "pi_hat": FigureEntry("predictions.pi_hat"),
    "r_ratio": FigureEntry("predictions.r_ratio"),
    "form_factor": FigureEntry("predictions.form_factor", needs_form_factor=True),
    "phase": FigureEntry("predictions.phase", needs_form_factor=True),
    "correlator": FigureEntry("predictions.correlator"),
    "four_pion": FigureEntry("predictions.four_pion", needs_form_factor=True),
    "a_mu_cutoff": FigureEntry("predictions.a_mu_cutoff"),
    "windows": FigureEntry("windows.integrands"),
    "windows_mass": FigureEntry("windows.by_mass"),
    "pade": FigureEntry("predictions.pade", (5.2, 5.4)),
    "volume": FigureEntry("volume.by_size", (4.8, 5), may_show=("ensembles",)),
    "volume_integrand": FigureEntry("volume.integrand", may_show=("ensembles",)),
    "levels": FigureEntry("volume.levels", may_show=("ensembles",)),
    "chain": FigureEntry("chain.chain", layout="chain.layout", needs=("ensembles", "data"), has_panels=True),
    "tails": FigureEntry(
        "lattice.tails", layout="lattice.layout_of_tails", needs=("ensembles",), has_panels=True
    ),
    "bounds": FigureEntry(
        "lattice.bounds", layout="lattice.layout_of_bounds", needs=("ensembles",), has_panels=True
    ),
    "continuum": FigureEntry(
        "continuum.limits", layout="continuum.layout", needs=("continuum",), has_panels=True
    ),
    "lattice_and_data": FigureEntry(
        "hybrid.windows", layout="hybrid.layout_of_windows", needs=("compare_with",)
    ),
    "hybrid": FigureEntry("hybrid.by_switch", layout="hybrid.layout", needs=("compare_with",)),
    "budget": FigureEntry("budget.budget", layout="budget.layout", may_show=("ensembles", "data")),
    "data": FigureEntry("data.data", layout="data.layout", needs=("data",), has_panels=True),
    "experiments": FigureEntry(
        "experiments.ratios", layout="experiments.layout_of_ratios", needs=("data",), has_panels=True
    ),
    "data_a_mu": FigureEntry("experiments.a_mu", layout="experiments.layout", needs=("data",)),
    "spectrum": FigureEntry("spectrum.by_piece", (6.5, 4.2), needs=("spectrum",)),
    "pieces": FigureEntry("spectrum.shares", layout="spectrum.layout", needs=("spectrum",)),
    "channels": FigureEntry(
        "channels.tables_and_averages", layout="channels.layout", needs=("data",), has_panels=True
    ),
    "channel_sum": FigureEntry("channels.sum_of_channels", layout="channels.layout_of_sum", needs=("data",)),
    "anomaly": FigureEntry("anomaly.whole_anomaly", layout="anomaly.layout", needs=("spectrum", "continuum")),
    "bubbles": FigureEntry("paper.bubbles", (4.8, 3.5), is_from_paper=True),
    "masters": FigureEntry("paper.masters", (6.5, 8.2), heights=(1, 1, 1), widths=(1, 1), is_from_paper=True),
    "e4": FigureEntry("paper.e4", (6.5, 3.6), widths=(2.2, 1), is_from_paper=True),
    "pi_e": FigureEntry("paper.pi_e", (6.6, 6.8), is_from_paper=True),
    "pi_j": FigureEntry("paper.pi_j", (6.6, 6.2), is_from_paper=True),
    "pi_zeta": FigureEntry("paper.pi_zeta", (4.8, 3.5), is_from_paper=True),
    "methods": FigureEntry("methods.digits_and_times", (8.4, 5.2), heights=(1, 1), is_from_paper=True),
    "q_disk": FigureEntry("domains.q_disk", (10.5, 3.3), widths=(1, 1, 1), is_from_paper=True),
    "tau_plane": FigureEntry("domains.tau_plane", (6.6, 3.8), is_from_paper=True),
    "q_plane": FigureEntry("domains.q_plane", (5.4, 4.4), is_from_paper=True),
    "sunset": FigureEntry("domains.sunset", (6.6, 3.8), is_from_paper=True),
}
FROM_THE_PAPER = [name for name, entry in FIGURES.items() if entry.is_from_paper]
