"""The channel that HEPData's reaction states, as in E+ E- --> PI+ PI- PI0."""

import re
from collections import Counter

from hvpapp.data.formats.sheet import Sheet

_REACTION = re.compile(r"E\+ E- +--> +([^;,\n\"]+)", re.IGNORECASE)
_PARTICLE = re.compile(r"([2-9]?)([a-z].*)")
_SYNONYMS = {"k0s": "ks", "k0l": "kl", "hadron": "hadrons"}
_KNOWN = {
    "hadrons": "all",
    "pi+ pi-": "2pi",
    "pi+ pi- pi0": "pi+pi-pi0",
    "pi+ pi- pi0 pi0": "pi+pi-2pi0",
    "pi+ pi+ pi- pi-": "2pi+2pi-",
    "gamma pi0": "pi0gamma",
    "eta gamma": "etagamma",
    "k+ k-": "K+K-",
    "kl ks": "KSKL",
}


def _channel(products: str) -> str | None:
    # Decays stand in angle brackets, and a photon that may be radiated in round ones.
    text = re.sub(r"<[^>]*>|\(gamma\)", " ", products.lower().rpartition("-->")[2])
    text = re.sub(r"([2-9]) ?\(([^)]*)\)", lambda group: f" {group[2]} " * int(group[1]), text)
    particles = []
    for word in text.split():
        if not (parts := _PARTICLE.fullmatch(word)):
            return None
        particles += [_SYNONYMS.get(parts[2], parts[2])] * int(parts[1] or 1)
    if known := _KNOWN.get(" ".join(sorted(particles))):
        return known
    # Any other photon may be the one that radiative return takes away.
    if not particles or "gamma" in particles:
        return None
    return "".join(f"{count}{name}" if count > 1 else name for name, count in Counter(particles).items())


def stated_channel(sheet: Sheet) -> str | None:
    """Return the channel, if the format has a place for the reaction and the file gives one."""
    channels = {_channel(products) for text in sheet.remarks for products in _REACTION.findall(text)}
    if sheet.stated and len(channels) == 1:
        return channels.pop()
    return None
