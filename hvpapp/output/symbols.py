"""Results, inputs and units in TeX's mathematics, as far as both LaTeX and matplotlib read it."""

import re
from collections.abc import Callable

from hvpapp.analysis.result_keys import ResultKey
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.numbers import mean

INPUTS = {
    "mass": r"M_\pi",
    "decay_constant": r"F_\pi",
    "scale": r"\mu",
    "lepton_mass": r"m_\ell",
    **{f"l{i}": f"l_{i}" for i in (1, 2, 4, 6)},
    **{f"lbar{i}": rf"\bar l_{i}" for i in (1, 2, 4, 6)},
    "rV1": "r_{V1}",
    "rV2": "r_{V2}",
    "c1": "c_1",
    "c1m": "c_{1m}",
    "c2": "c_2",
    "Pi1": r"\Pi_1",
    "Pi2": r"\Pi_2",
    "match_mass": r"M_\mathrm{match}",
    "rho_mass": r"M_\rho",
    "rho_width": r"\Gamma_\rho",
    "rho_coupling": r"g_{\rho\pi\pi}",
    "rho_at": r"M_{\pi,0}",
    "rho_slope": r"\alpha_V",
    "rho_mass_drift": r"M_\rho'",
    "rho_slope_drift": r"\alpha_V'",
    "omega_mixing": r"\epsilon_\omega",
    "omega_phase": r"\phi_\omega",
    "rho_sqrt_s_max": r"\sqrt{s_\mathrm{max}}",
    "sqrt_s_max": r"\sqrt{s_\mathrm{max}}",
    "sqrt_s_min": r"\sqrt{s_\mathrm{min}}",
    "q2_max": r"Q^2_\mathrm{max}",
    "q2": "Q^2",
    "t0": "t_0",
    "t1": "t_1",
    "delta": r"\Delta",
    "t_min": r"t_\mathrm{min}",
    "L": "L",
    "T": "T",
    "spacing": "a",
    "monopole_mass": "M_V",
    "Z": "Z",
    "config's mass": r"M_\pi^\mathrm{target}",
    **{f"taste{n}": f"M_{n}" for n in range(1, 5)},
    "alpha_s": r"\alpha_s",
    "charm_mass": "m_c",
    "bottom_mass": "m_b",
}
_OF_RESONANCE = {"mass": "M", "width": r"\Gamma", "width_ee": r"\Gamma_{ee}"}
_CORRECTIONS = {"volume": r"\Delta_V a_\mu", "mass": r"\Delta_M a_\mu"}
ORDERS = {"N3LO": "N$^3$LO"}


def unit(text: str) -> str:
    return re.sub(r"\^(-?\d+)", r"$^{\1}$", text)


def of_input(name: str, literal: Callable[[str], str]) -> str:
    """Write an entry of a budget: by its symbol if it has one, and else in words."""
    piece, _, key = name.rpartition(".")
    if name in INPUTS:
        return f"${INPUTS[name]}$"
    if piece and key in _OF_RESONANCE:
        return f"${_OF_RESONANCE[key]}$ of {of_piece(piece, literal)}"
    if piece and key == "normalisation":
        return of_piece(piece, literal)
    return literal(name.replace("_", " "))


def of_piece(name: str, literal: Callable[[str], str]) -> str:
    """Write the name of a piece of the spectrum, with the symbol of a resonance where it has a usual name."""
    if known := re.fullmatch(r"(rho|omega|phi|J_psi|psi|Upsilon)(?:_(\d{1,4}S?))?", name):
        symbol = r"J/\psi" if known[1] == "J_psi" else "\\" + known[1]
        return f"${symbol}({known[2]})$" if known[2] else f"${symbol}$"
    return literal(name.replace("_", " "))


def window(name: str, literal: Callable[[str], str]) -> str:
    """Return the symbol of a window of a_μ, or of the whole."""
    if name == "a_mu":
        return r"$a_\mu$"
    if re.fullmatch(r"[A-Za-z0-9]{1,8}", name):
        return rf"$a_\mu^\mathrm{{{name}}}$"
    return rf"$a_\mu$ ({literal(name.replace('_', ' '))})"


def in_the_continuum(window: str) -> str:
    return "continuum" if window == "a_mu" else f"{window}, continuum"


def result(key: ResultKey, literal: Callable[[str], str]) -> str:
    """Return the symbol of a result. `literal` makes the user's own part of its name safe."""
    if key.kind == "moment":
        return rf"$\Pi_{{{key.label}}}$"
    if key.kind == "charge_radius":
        return r"$\langle r^2\rangle$"
    if key.kind == "anomaly":
        return r"$a_\mu^\mathrm{SM}$"
    if key.kind == "continuum":
        return rf"$a_\mu$ ({literal(in_the_continuum(key.label))})"
    if key.kind not in ("ensemble", "data"):
        if key.kind == "delta_alpha":
            symbol = r"\Delta\alpha"
        else:
            symbol = r"a_\mu"
        return f"${symbol}$ ({literal(key.label.replace('_', ' '))})"
    words = [key.subject]
    if key.label != "a_mu":
        words.append(key.label)
    if key.part not in _CORRECTIONS and key.kind == "ensemble":
        words.append(key.part)
    symbol = _CORRECTIONS.get(key.part, r"a_\mu")
    return f"${symbol}$ ({literal(', '.join(words))})"


def masses(theory: Theory, without: str | None = None) -> str:
    """Say for which pion a figure or table holds. `without` is an input that varies in it."""
    parts = []
    if without != "mass":
        parts.append(rf"$M_\pi$ = {1000 * theory.mass:.5g} MeV")
    if without == "mass" and "decay_constant" not in theory.inputs:
        parts.append(r"$F_\pi$ follows $M_\pi$ at one loop")
    elif without != "decay_constant":
        parts.append(rf"$F_\pi$ = {1000 * theory.decay_constant:.4g} MeV")
    if theory.normalisation != "isovector":
        parts.append(theory.normalisation)
    if theory.final_state_radiation:
        parts.append("with FSR")
    lepton = mean(theory.inputs["lepton_mass"])
    if abs(lepton / theory.usual["lepton_mass"] - 1) > 1e-3:
        parts.append(rf"$m_\ell$ = {1000 * lepton:.4g} MeV")
    return ", ".join(parts)
