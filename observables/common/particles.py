"""A name such as pi+pi-2pi0, π⁺π⁻π⁰ or K_S K_L as a list of particles."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from hvpapp.observables.common.constants import CHARGED_KAON_MASS, CHARGED_PION_MASS, PHYSICAL_MASS

_NEUTRAL_KAON_MASS = 0.497611  # GeV
_MOST_PARTICLES = 20


class Particle(NamedTuple):
    """A particle that a channel may have.

    `spellings` is a pattern of plain lower case. One whose charge is open stands for any of `meanings`.
    """

    spellings: str
    tex: str
    # In GeV: its mass, or that of the stable particles into which it decays.
    energy: float = 0.0
    charge: int = 0
    baryon_number: int = 0
    meanings: tuple[str, ...] = ()


# Longer spellings stand first.
PARTICLES = {
    "pi+": Particle(r"pi\+", r"\pi^+", CHARGED_PION_MASS, 1),
    "pi-": Particle("pi-", r"\pi^-", CHARGED_PION_MASS, -1),
    "pi0": Particle("pi0", r"\pi^0", PHYSICAL_MASS),
    "pi": Particle("pi[±∓]?", r"\pi", meanings=("pi+", "pi-", "pi0")),
    "KS": Particle("k0s|ks0?", "K_S", _NEUTRAL_KAON_MASS),
    "KL": Particle("k0l|kl0?", "K_L", _NEUTRAL_KAON_MASS),
    "K+": Particle(r"k\+", "K^+", CHARGED_KAON_MASS, 1),
    "K-": Particle("k-", "K^-", CHARGED_KAON_MASS, -1),
    "K0": Particle("k0bar|kbar0|k0", "K^0", meanings=("KS", "KL")),
    "K±": Particle("k[±∓]", "K", meanings=("K+", "K-")),
    "K": Particle("kbar|k", "K", meanings=("K+", "K-", "KS", "KL")),
    "eta": Particle("eta", r"\eta", 0.547862),
    "eta'": Particle("eta(?:prime|'|p)", r"\eta'", 0.95778),
    "omega": Particle("omega", r"\omega", 2 * CHARGED_PION_MASS + PHYSICAL_MASS),
    "phi": Particle("phi", r"\phi", 2 * CHARGED_KAON_MASS),
    "gamma": Particle("gamma", r"\gamma"),
    "pbar": Particle("pbar", r"\bar{p}", 0.938272, -1, -1),
    "nbar": Particle("nbar", r"\bar{n}", 0.939565, 0, -1),
    "p": Particle("p", "p", 0.938272, 1, 1),
    "n": Particle("n", "n", 0.939565, 0, 1),
}
_IN_PLAIN_LETTERS = str.maketrans(
    {"π": "pi", "η": "eta", "ω": "omega", "φ": "phi", "γ": "gamma"}
    | dict.fromkeys("\N{COMBINING MACRON}\N{COMBINING OVERLINE}", "bar")
    | dict.fromkeys("′’", "'")
    | dict.fromkeys("−–", "-")
)
_BARRED_IN_TEX = re.compile(r"\\(?:bar|overline)\s*\{?\s*(\w)")
_DECORATION = re.compile(r"[\s_^{}$\\,]")
_GROUP = re.compile(r"([1-9]?)\(([^()]*)\)")
_COUNTED = {name: re.compile(f"([1-9][0-9]?)?(?:{x.spellings})") for name, x in PARTICLES.items()}


def _plain(name: str) -> str:
    text = unicodedata.normalize("NFKC", name).lower().translate(_IN_PLAIN_LETTERS)
    text = _BARRED_IN_TEX.sub(r"\1bar", text).replace(r"\pm", "±").replace(r"\mp", "∓")
    text = _DECORATION.sub("", text)
    return _GROUP.sub(lambda group: group[2] * int(group[1] or 1), text)


def _readings(text: str, room: int) -> Iterator[list[str]]:
    """Yield each way to split it. There may be several: etappbar starts with η or with η′."""
    if not text:
        yield []
    for name, pattern in _COUNTED.items():
        if (found := pattern.match(text)) and (count := int(found[1] or 1)) <= room:
            for rest in _readings(text[found.end() :], room - count):
                yield [name] * count + rest


def particles_in(name: str) -> list[str]:
    """Return the keys of `PARTICLES` in the order of the name, or none if it is no such list."""
    readings = _readings(_plain(name), _MOST_PARTICLES)
    names = next((x for x in readings if sum(PARTICLES[y].baryon_number for y in x) == 0), [])
    if "KS" in names or "KL" in names:
        return ["K±" if x == "K" else x for x in names]
    return names
