"""The channel that HEPData's reaction states, as in E+ E- --> PI+ PI- PI0."""

import re
from collections import Counter

from hvpapp.data.formats.sheet import Sheet
from hvpapp.observables.common.channels import channel_of, usual_name

_REACTION = re.compile(r"E\+ E- +--> +([^;,|\n\"]+)", re.IGNORECASE)
_PARTICLE = re.compile(r"([2-9]?)([a-z].*)")
_LEPTON = re.compile(r"(e|mu|tau|lepton)[+-]")
_INCLUSIVE = ({"hadron"}, {"hadrons"}, {"hadron", "x"}, {"hadrons", "x"})


def _words(products: str) -> list[str]:
    # Decays stand in angle brackets, and a photon that may be radiated in round ones.
    text = re.sub(r"<[^>]*>|\(gamma\)", " ", products.lower().rpartition("-->")[2])
    return re.sub(r"([2-9]) ?\(([^)]*)\)", lambda group: f" {group[2]} " * int(group[1]), text).split()


def _is_into_leptons(words: list[str]) -> bool:
    others = [word for word in words if not _LEPTON.fullmatch(word)]
    return len(others) < len(words) and set(others) <= {"gamma"}


def _channel(words: list[str]) -> str | None:
    if set(words) in _INCLUSIVE:
        return "all"
    particles = Counter[str]()
    for word in words:
        if not (parts := _PARTICLE.fullmatch(word)):
            return None
        is_kaon = parts[2].startswith("k")
        particles[parts[2].upper().replace("BAR", "bar") if is_kaon else parts[2]] += int(parts[1] or 1)
    name = usual_name("".join(f"{count}{name}" if count > 1 else name for name, count in particles.items()))
    # Any other photon may be the one that radiative return takes away.
    if "gamma" in particles and name not in ("pi0gamma", "etagamma"):
        return None
    return name or None


def stated_channel(sheet: Sheet) -> str | None:
    """Return the channel, if the format has a place for the reaction and the file gives just one."""
    reactions = (_words(products) for text in sheet.remarks for products in _REACTION.findall(text))
    names = [_channel(words) for words in reactions if not _is_into_leptons(words)]
    if sheet.stated and len({name and channel_of(name) for name in names}) == 1:
        return names[0]
    return None
