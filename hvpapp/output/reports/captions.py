"""The sentences by which a caption defines the symbols and the windows of its table, in TeX."""

from collections.abc import Collection, Iterable

from hvpapp.analysis.configs.result_keys import ResultKey
from hvpapp.base.wording import in_words
from hvpapp.observables.kernels.windows import DEFAULT_T_MIN, Window
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.numbers import mean
from hvpapp.output.media.latex import literal

IN_UNITS = "in units of $10^{-10}$"
_OF_KIND = {
    "moment": r"$\Pi_n$ is the coefficient of $Q^{2n}$ in $-\hat\Pi(-Q^2)$.",
    "delta_alpha": r"$\Delta\alpha(q^2)$ is the hadronic running of the coupling.",
    "charge_radius": r"$\langle r^2\rangle$ is the pion's squared charge radius.",
}


def _extent(edges: Window) -> str:
    if edges.t1 is None:
        return "all times" if edges.t0 is None else f"from {mean(edges.t0):.3g} fm"
    if edges.t0 is None:
        return f"up to {mean(edges.t1):.3g} fm"
    return f"{mean(edges.t0):.3g}--{mean(edges.t1):.3g} fm"


def of_windows(names: Iterable[str], theory: Theory) -> str:
    windows = {name: theory.window(name, {}) for name in names if name != "a_mu"}
    if not windows:
        return ""
    first, *other_widths = {mean(edges.delta) for edges in windows.values()}
    described = []
    for name, edges in windows.items():
        facts = [_extent(edges)]
        if other_widths:
            facts.append(f"edges {mean(edges.delta):.3g} fm wide")
        if mean(edges.t_min) not in (0, DEFAULT_T_MIN):
            facts.append(f"nothing below {mean(edges.t_min):.3g} fm")
        described.append(f"{literal(name.replace('_', ' '))} ({', '.join(facts)})")
    subject = "windows in Euclidean time are" if len(windows) > 1 else "window in Euclidean time is"
    width = "" if other_widths else f", with edges {first:.3g} fm wide"
    return f"The {subject} {in_words(described)}{width}."


def of_results(keys: Collection[ResultKey], theory: Theory) -> str:
    """Define all that these results of a config are."""
    sentences = [text for kind, text in _OF_KIND.items() if any(key.kind == kind for key in keys)]
    sentences.append(of_windows([key.label for key in keys if key.kind == "window"], theory))
    return " ".join(filter(None, sentences))
