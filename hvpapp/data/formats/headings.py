"""What a heading says: the role of its column, the quantity, and the unit."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal, NamedTuple

from hvpapp.config.quantities import LATTICE_CORRELATOR, LATTICE_LENGTH, dimension

Role = Literal["x", "low", "high", "y", "error", "sample", "other", "unknown"]
PERCENT = "%"
FRACTION = "relative"
# A heading that names the form factor without its square.
MODULUS = "form_factor"

_PIONS = r"(\(?(pi\+?pi-?|2pi|4pi|pi\+pi-.*|2pi\+2pi-|had\w*)\)?)?"
_ENERGY = (
    r"(sqrts'?|sqrt\(s'?\)|roots|rs|(cms?)?energy(cms?)?|e(\(?cms?\)?|tot)?|2e(b|beam)?|w|"
    rf"(m|mass|invariantmass){_PIONS})"
)
_SIGMA = r"(bare|born)?(sig(ma)?|crosssection|xsec(tion)?|xs|cs)(0|\^0|bare|born|tot)?"
# By name without spaces, underscores or TeX; `None` is a column that could be any of its kind.
_VARIABLES = {
    rf"(s'?|{_ENERGY}\^?2|m\^?2{_PIONS})": "s",
    _ENERGY: "sqrt_s",
    r"-(t|q\^?2)": "Q2",
    r"(x0|time|timeslice|tau|euclideantime|nt|ts)": "x0",
    r"(x|xval|xvalue|t|q\^?2)": None,
}
_OBSERVABLES = {
    rf"{_SIGMA}{_PIONS}(\(.*\))?": "cross_section",
    rf"(bare)?(r|rratio|rvalue)(bare|0|tot)?{_PIONS}(\(s\))?": "r_ratio",
    r"((abs|mod)?[|(]?(f(pi|v)?|ff|formfactor)(\(.*\))?[|)]?\^?2|formfactorsquared)": "form_factor_squared",
    r"((abs|mod)?[|(]?(f(pi|v)?|ff|formfactor)(\([^()]*\))?[|)]?)": MODULUS,
    r"(re)?\(?(g|c|corr(elator)?)(\((t|x0|tau|t/a)\)|t)?\)?": "correlator",
    r"(hatpi|pihat|pi|hvp)(\(.*\))?": "pi_hat",
    r"(y|yval|yvalue|value|val|mean|avg|average|data|re|real)": None,
}
_ERROR_WORDS = (
    r"errors?|errs?|uncertaint(?:y|ies)|uncert|unc|stat(?:istical|istics)?|sys(?:tematics?|t)?|"
    r"sdev|std(?:dev)?|sd|sem"
)
_NORMALISATION = r"norm(?:ali[sz]ation)?"
# What a label says that an error leaves out, as in "sys excluding normalisation" or "normalisation excluded".
_EXCLUDED = re.compile(
    r"[a-z]+[\s_.]+(errors?\s+)?(excluded|not[\s_]included|removed|subtracted)(?![a-z])"
    r"|(?<![a-z])(excl(uding|udes|usive)?|except|without|w/o|wo|no|non|not|other[\s_]than|apart[\s_]from)(?![a-z])[^,;)]*"
)
_SAMPLE = r"(cfg|cfgs|cnfg|conf|config|configuration|sample|traj|trajectory)(no|id|number)?"
_OTHER = (
    r"(|#|unnamed:0|i|n|no\.?|nr|idx|index|id|row|bin|point|run|year|comments?|remarks?|notes?|label|"
    r"ref(erence)?|exp(eriment)?|source|events|nev|lumi(nosity)?|(im|imag)(\(?(g|c|corr).*)?|(bin)?width)"
)
_SIDES = {r"\+|up(?:per)?|plus|hi(?:gh)?": "+", r"-|down|dn|minus|lo(?:w|wer)?": "-"}
_EDGES: dict[str, Role] = {
    "lo(?:w|wer)?|min|from|left|start": "low",
    "hi(?:gh)?|up(?:per)?|max|to|right|end": "high",
}


class Heading(NamedTuple):
    """What the heading of a column says.

    `quantity` is a variable or an observable.

    An error may be `of` a named one, and one `side` of a `label`, which is free text.
    """

    role: Role
    quantity: str | None = None
    unit: str | None = None
    scale: float = 1.0
    of: "Heading | None" = None
    label: str = ""
    side: str = ""
    # Only the specification of a format sets this; a label can at most suggest it.
    is_total: bool = False
    # The format says that this side of an error is a shift with its sign, and not a size.
    is_signed: bool = False

    def _has_word(self, pattern: str) -> bool:
        included = _EXCLUDED.sub("", self.label.lower())
        return bool(re.search(rf"(?<![a-z])(?:{pattern})", included))

    @property
    def is_statistical(self) -> bool:
        return self._has_word("stat") and not self._has_word("sys")

    @property
    def is_systematic(self) -> bool:
        return self._has_word("sys") and not self.suggests_whole_error

    @property
    def is_uncorrelated(self) -> bool:
        return self._has_word("uncor")

    @property
    def is_normalisation(self) -> bool:
        return self._has_word(rf"{_NORMALISATION}(?![a-z])") and not self._has_word("uncorr")

    @property
    def suggests_sum(self) -> bool:
        return self._has_word("tot|sum|comb|all|full") or self.suggests_whole_error

    @property
    def suggests_whole_error(self) -> bool:
        letters = re.sub(r"rel(ative)?|uncert(aint(y|ies))?|unc|err(ors?)?|[^a-z]", "", self.label.lower())
        return bool(re.fullmatch(r"tot(al)?|(tot(al)?)?stat(istical)?(and)?sys(t|tematics?)?", letters))


# How far a bin reaches on one side of its x.
X_ERROR = Heading("other", label="error of x")


def _plain(text: str) -> str:
    text = re.sub(r"\\(mathrm|text|rm|mathit|textbf|left|right|[,;! ])|[${}]|\u0302", "", text).replace(
        "\\%", "%"
    )
    for sign, word in (
        ("√", "sqrt"),
        ("σ", "sigma"),
        ("π", "pi"),
        ("Π", "pi"),
        ("τ", "tau"),
        ("²", "^2"),
        ("³", "^3"),
        ("⁻", "^-"),
    ):
        text = text.replace(sign, word)
    text = (
        re.sub("[δΔ]", "delta", text)
        .replace("\\", "")
        .replace("**", "^")
        .replace("^-^", "^-")
        .replace("−", "-")
    )
    return unicodedata.normalize("NFKC", text).strip()


def _unit(text: str) -> tuple[str, float] | None:
    """Read a unit, perhaps after a power of ten."""
    power = re.match(r"(?:[x×*]\s*)?(?:10\^\(?|1e)([-+]?\d{1,2})\)?\s*", text, re.IGNORECASE)
    rest = text.strip()
    scale = 1.0
    if power:
        rest = text[power.end() :].strip()
        scale = 10.0 ** int(power[1])
    if rest.lower() in ("%", "pct", "percent"):
        return PERCENT, scale
    if rest in ("a", "a^-3", "1/a^3"):
        return (LATTICE_LENGTH if rest == "a" else LATTICE_CORRELATOR), scale
    if rest in ("", "1", "-"):
        return "", scale
    if dimension(rest):
        return (rest, scale)
    return None


def _split_unit(text: str) -> tuple[str, str | None, float]:
    if cubed := re.fullmatch(r"a\^?3 ?\*? ?(.+)|(.+?) ?\*? ?a\^?3", text):
        return cubed[1] or cubed[2], LATTICE_CORRELATOR, 1.0
    for form in (
        r"(.*?)\s*\[(.*)\]",
        r"(.*?)\s*\(([^()]*)\)",
        r"(.+?)\s*/\s*(.+)",
        r"(.+?)(?:,| in |[ _])\s*([^ _,]+)",
        r"(.+?)(%)",
    ):
        if (
            (parts := re.fullmatch(form, text))
            and parts[2] != "-"
            and not (parts[2] == "a" and _error(parts[1].lower()))
            and (unit := _unit(parts[2]))
            and (unit[0] or "[" in form or unit[1] != 1)
        ):
            return parts[1], unit[0] or None, unit[1]
    return text, None, 1.0


def _quantity(name: str) -> Heading | None:
    # Only the capital is certain to be spacelike.
    if re.fullmatch(r"Q\^?2", name := re.sub(r"[\s_]", "", name)):
        return Heading("x", "Q2")
    name = name.lower().replace("^+", "+").replace("^-", "-")
    spellings = name, re.sub(r"(?<=[a-z])-(?=[a-z])", "", name)
    tables: dict[Role, dict[str, str | None]] = {"x": _VARIABLES, "y": _OBSERVABLES}
    for role, patterns in tables.items():
        for pattern, quantity in patterns.items():
            if any(re.fullmatch(pattern, spelling) for spelling in spellings):
                return Heading(role, quantity)
    return None


def _side(name: str) -> tuple[str, str]:
    """Split off the side of an error. HEPData's "label +" is an error whatever the label."""
    if name[-2:] in (" +", " -"):
        return name[:-2], name[-1]
    for pattern, sign in _SIDES.items():
        parts = re.fullmatch(rf"(.+?)[ _(]*(?:{pattern})\)?|(?:{pattern})[ _]*(.+)", name)
        if parts and _error(rest := parts[1] or parts[2]):
            return rest, sign
    return name, ""


def _error(name: str, side: str = "") -> Heading | None:
    if (parts := re.fullmatch(r"(?:delta[ _]?|d|sigma[ _(]+)(.+?)\)?", name)) and (
        of := _quantity(parts[1]) or _quantity(parts[1] + ")")
    ):
        return Heading("error", of=of, side=side)
    words = rf"(?:{_ERROR_WORDS}|{_NORMALISATION}|total|tot)"
    if not (side or re.search(words, name)):
        return None
    fillers = rf"{words}|(?<![a-z])(?:rel(?:ative)?|abs(?:olute)?|of|on)(?![a-z])"
    rest = re.sub(fillers, " ", name).strip(" _,().")
    if rest and not (side and "," in name):
        of = _quantity(rest)
    else:
        of = None
    # "station" is no error, but "stat_lumi" and "yerr" are.
    if not (of or side or re.search(rf"(?<![a-z])(?:rel|abs)?{words}+(?![a-z])", name)):
        return None
    label = " ".join(re.findall(fillers, name)) if of else name
    heading = Heading("error", of=of, label=label.strip(" _"), side=side)
    if re.search(r"(?<![a-z])rel", name):
        return heading._replace(unit=FRACTION)
    return heading


def _edge(name: str) -> Heading | None:
    for pattern, role in _EDGES.items():
        if parts := re.fullmatch(rf"(.*?)[ _]*(?:{pattern})", name, re.IGNORECASE):
            if parts[1].lower() not in ("", "bin"):
                inner = read_heading(parts[1])
            else:
                inner = Heading("x")
            if inner.role == "x":
                return inner._replace(role=role)
    return None


@lru_cache(maxsize=256)
def read_heading(text: str) -> Heading:
    if len(text) > 200:
        return Heading("unknown")
    # After "sys" or "stat" and a comma, HEPData has free text.
    if free := re.fullmatch(r"((?:sys|stat)\w*,.*) ([-+])", text.strip()):
        return Heading("error", label=free[1], side=free[2])
    name, unit, scale = _split_unit(re.sub(r"(?<=\))\(err(or)?\)$", "", _plain(text)))
    folded = re.sub(r"[\s_]", "", name).lower()
    if re.fullmatch(_SAMPLE, folded):
        return Heading("sample")
    if re.fullmatch(_OTHER, folded):
        return Heading("other")
    error = _error(*_side(name.lower().strip()))
    quantity = _quantity(name)
    # "sigma(G)" and "sigma(stat)" are errors, and "sigma(E)" and "sigma_tot" cross sections.
    if "(" in name and error and error.of and error.of.role == "y" and error.label != "tot":
        quantity = None
    heading = quantity or _edge(name) or error or Heading("unknown")
    return heading._replace(unit=unit or heading.unit, scale=scale if scale != 1 else heading.scale)


def understood(cells: list[str]) -> int:
    """Count the cells that name a quantity or an error, among the first hundred."""
    return sum(read_heading(cell).role not in ("unknown", "other") for cell in cells[:100])


def stated_as(role: Role, text: str) -> Heading:
    """Read the name of a column whose role the format has fixed."""
    heading = read_heading(text)
    if heading.role == role or (heading.role == "x" and role in ("low", "high")):
        return heading._replace(role=role)
    return Heading(role, unit=heading.unit, scale=heading.scale, label=text)
