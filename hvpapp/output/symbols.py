"""Results, inputs and units in TeX's mathematics, as far as both LaTeX and matplotlib read it."""

import math
import re
from collections.abc import Callable, Mapping
from typing import Any

from hvpapp.analysis.configs.result_keys import ResultKey
from hvpapp.config.quantities import Quantity
from hvpapp.config.resolving import Resolved
from hvpapp.observables.common.channels import channel_of
from hvpapp.observables.common.constants import LEPTON_MASSES, Z_MASS
from hvpapp.observables.theory.inputs import InputName
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.numbers import mean

Definition = Mapping[str, float | str]

INPUTS = {
    "mass": r"M_\pi",
    "decay_constant": r"F_\pi",
    "scale": r"\mu",
    "lepton_mass": r"m_\ell",
    **{f"l{i}": f"l_{i}" for i in (1, 2, 4, 6)},
    **{f"lbar{i}": rf"\bar l_{i}" for i in (1, 2, 4, 6)},
    **{f"l{i}r": f"l_{i}^r" for i in (1, 2, 4, 6)},
    **{f"rV{i}": f"r_{{V{i}}}" for i in (1, 2)},
    **{f"rV{i}r": f"r_{{V{i}}}^r" for i in (1, 2)},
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
_CORRECTIONS = {"volume": r"$\Delta_V\,$", "mass": r"$\Delta_M\,$"}
_LEPTONS = {"electron": ("e", "e"), "muon": ("μ", r"\mu"), "tau": ("τ", r"\tau")}
ORDERS = {"N3LO": "N$^3$LO"}
METHODS = ORDERS | {"luscher": r"L\"uscher", "hansen-patella": "H--P"}


def unit(text: str) -> str:
    return re.sub(r"\^(-?\d+)", r"$^{\1}$", text)


def of_input(name: str, literal: Callable[[str], str]) -> str:
    """Write an entry of a budget: by its symbol if it has one, and else in words."""
    piece, key = InputName.of(name)
    if name in INPUTS:
        return f"${INPUTS[name]}$"
    if piece and key in _OF_RESONANCE:
        return f"${_OF_RESONANCE[key]}$ of {of_piece(piece, literal)}"
    if piece and key == "factor":
        return f"factor of {of_piece(piece, literal)}"
    if piece and key == "normalisation":
        return of_piece(piece, literal)
    return literal(name.replace("_", " "))


def of_piece(name: str, literal: Callable[[str], str]) -> str:
    """Write the name of a piece of the spectrum, with the symbol of a resonance where it has a usual name."""
    if known := re.fullmatch(r"(rho|omega|phi|J_psi|psi|Upsilon)(?:_(\d{1,4}S?))?", name):
        symbol = r"J/\psi" if known[1] == "J_psi" else "\\" + known[1]
        return f"${symbol}({known[2]})$" if known[2] else f"${symbol}$"
    return literal(name.replace("_", " "))


def of_channel(name: str, literal: Callable[[str], str]) -> str:
    if particles := channel_of(name).tex:
        return f"${particles}$"
    return of_piece(name, literal)


def window(name: str, literal: Callable[[str], str]) -> str:
    """Return the symbol of a window of a_μ, or of the whole."""
    if name == "a_mu":
        return r"$a_\mu$"
    if re.fullmatch(r"[A-Za-z0-9]{1,8}", name):
        return rf"$a_\mu^\mathrm{{{name}}}$"
    return rf"$a_\mu$ ({literal(name.replace('_', ' '))})"


def definition_of(key: ResultKey, settings: Resolved) -> Definition:
    """Return the ranges that the config gives to a cut a_μ or to Δα, as plain numbers."""
    key = key.like or key
    if key.kind in ("a_mu", "data"):
        cut = settings.a_mu.get(key.label, {})
        return {name: x if isinstance(x, str) else x.mean for name, x in cut.items()}
    if key.kind == "delta_alpha":
        point = settings.delta_alpha[key.label]
        return {"s": -point.mean if isinstance(point, Quantity) else point.s.mean}
    return {}


def _between(lowest: Any, variable: str, highest: Any, unit: str) -> list[str]:
    if highest in (None, math.inf):
        return [f"{variable} > {lowest:.4g} {unit}"] if lowest else []
    if lowest:
        return [f"{lowest:.4g}–{highest:.4g} {unit}"]
    return [f"{variable} < {highest:.4g} {unit}"]


def _ranges(definition: Definition) -> list[str]:
    channel = str(definition.get("channel", "all"))
    return [
        *([] if channel == "all" or channel_of(channel).tex else [channel]),
        *_between(definition.get("sqrt_s_min"), "√s", definition.get("sqrt_s_max"), "GeV"),
        *_between(None, "Q²", definition.get("q2_max"), "GeV²"),
        *_between(definition.get("t0"), "time", definition.get("t1"), "fm"),
    ]


def _a_mu(definition: Definition) -> str:
    marks = []
    channel = str(definition.get("channel", "all"))
    if particles := channel_of(channel).tex:
        marks.append(r"2\pi" if channel == "2pi" else particles)
    if definition.get("qed", "LO") != "LO":
        marks.append(rf"\mathrm{{{definition['qed']}}}")
    if marks:
        return rf"$a_\mu^{{{','.join(marks)}}}$"
    return r"$a_\mu$"


def _running_at(s: float) -> str:
    sign = "-" if s < 0 else ""
    point = "M_Z^2" if math.isclose(abs(s), Z_MASS**2, rel_tol=1e-4) else rf"{abs(s):.4g}\,\mathrm{{GeV}}^2"
    return rf"$\Delta\alpha({sign}{point})$"


def _on_a_lattice(key: ResultKey, literal: Callable[[str], str], definition: Definition | None) -> str:
    return result(key.like, literal, definition) if key.like else window(key.label, literal)


def of_observable(key: ResultKey, literal: Callable[[str], str], settings: Resolved) -> str:
    """Return the symbol of what a lattice result is of: a window, a moment or Δα."""
    return _on_a_lattice(key, literal, definition_of(key, settings))


def symbol_and_range(
    key: ResultKey, literal: Callable[[str], str], definition: Definition | None = None
) -> tuple[str, str]:
    """Return the symbol of a result, and what tells it from others: its `definition`, or else its name.

    `literal` makes plain text safe.
    """
    if key.kind == "moment":
        return rf"$\Pi_{{{key.label}}}$", ""
    if key.kind == "charge_radius":
        return r"$\langle r^2\rangle$", ""
    if key.is_anomaly:
        return r"$a_\mu^\mathrm{SM}$", "lattice" if key.kind == "continuum" else ""
    if key.kind == "continuum":
        return _on_a_lattice(key, literal, definition), key.subject or "continuum"
    if key.kind == "hybrid":
        return r"$a_\mu$", literal(f"hybrid after {key.label}")
    if key.part in _CORRECTIONS:
        return _CORRECTIONS[key.part] + _on_a_lattice(key, literal, definition), literal(key.subject)
    if key.kind == "ensemble":
        return _on_a_lattice(key, literal, definition), literal(f"{key.subject}, {key.part}")
    if key.kind == "window" and not definition:
        return window(key.label, literal), ""
    if key.kind == "delta_alpha" and definition:
        return _running_at(float(definition["s"])), ""
    words = _ranges(definition) if definition else [key.label.replace("_", " ")]
    symbol = r"$\Delta\alpha$" if key.kind == "delta_alpha" else _a_mu(definition or {})
    return symbol, literal(", ".join(filter(None, (key.subject, *words))))


def result(key: ResultKey, literal: Callable[[str], str], definition: Definition | None = None) -> str:
    symbol, ranges = symbol_and_range(key, literal, definition)
    if ranges:
        return f"{symbol} ({ranges})"
    return symbol


def masses(theory: Theory, without: str | None = None) -> str:
    """Say for which pion a figure or table holds. `without` is an input that varies in it."""
    parts = []
    if without != "mass":
        parts.append(rf"$M_\pi$ = {1000 * theory.mass:.5g} MeV")
    if without == "mass" and "decay_constant" not in theory.inputs:
        parts.append(r"$F_\pi$ follows $M_\pi$ at one loop")
    elif without != "decay_constant":
        parts.append(rf"$F_\pi$ = {1000 * theory.decay_constant:.4g} MeV")
    if theory.chiral.is_lec_free:
        parts.append("all LECs zero")
    if theory.normalisation != "isovector":
        parts.append(theory.normalisation)
    if theory.final_state_radiation:
        parts.append("with FSR")
    lepton = mean(theory.inputs["lepton_mass"])
    if abs(lepton / theory.defaults.means["lepton_mass"] - 1) > 1e-3:
        parts.append(rf"$m_\ell$ = {1000 * lepton:.4g} MeV")
    return ", ".join(parts)


def factor_text(factor: float) -> str:
    if factor == 1:
        return ""
    return f" × {factor:g}"


def for_the_lepton(text: str, theory: Theory) -> str:
    """Turn each a_μ in plain text or TeX into the anomaly of the theory's own lepton."""
    mass = mean(theory.inputs["lepton_mass"])
    known = (name for name, own in LEPTON_MASSES.items() if math.isclose(mass, own, rel_tol=1e-3))
    plain, tex = _LEPTONS.get(next(known, ""), ("l", r"\ell"))
    return text.replace("a_μ", f"a_{plain}").replace(r"a_\mu", f"a_{tex}")
