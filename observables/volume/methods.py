"""The six methods for a volume correction, each listed once with where it stands."""

from typing import Final, Literal, NamedTuple

from hvpapp.observables.resummed.source import RESUMMED

VolumeMethod = Literal["NLO", "NNLO", "N3LO", "resummed", "luscher", "hansen-patella"]
LUSCHER: Final = "luscher"
HANSEN_PATELLA: Final = "hansen-patella"


class MethodTraits(NamedTuple):
    standing: str
    is_published: bool = True
    takes_tastes: bool = True


METHODS: dict[VolumeMethod, MethodTraits] = {
    "NLO": MethodTraits("standard: exact at one loop"),
    "NNLO": MethodTraits("standard: exact through two loops"),
    "N3LO": MethodTraits(
        "derived here, not published: N3LO has only its two-pion part, which grows as log(1/t_min)",
        is_published=False,
    ),
    RESUMMED: MethodTraits(
        "derived here, not published: it contains NLO, NNLO, Lüscher's levels and the pion pole",
        is_published=False,
    ),
    LUSCHER: MethodTraits(
        "standard: Meyer's sum over all of Lüscher's levels (arXiv:1105.1892)", takes_tastes=False
    ),
    HANSEN_PATELLA: MethodTraits(
        "standard: the pole term of arXiv:2004.03935 with a monopole, without the seagull", takes_tastes=False
    ),
}
