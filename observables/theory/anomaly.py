"""The muon's whole anomaly in the Standard Model, with the HVP of a spectrum or of the lattice."""

from collections.abc import Mapping

import gvar

from hvpapp.base.errors import InputError
from hvpapp.base.messages import Message
from hvpapp.observables.common.constants import LEPTON_MASSES
from hvpapp.observables.theory import integrated
from hvpapp.observables.theory.theory import Theory
from hvpapp.observables.uncertainty.linearised import Linearised
from hvpapp.observables.uncertainty.numbers import Number, mean
from hvpapp.observables.uncertainty.result import Result, judged, known_error, messages_of
from hvpapp.observables.uncertainty.transport import along_named_primaries

# Values and errors of the 2025 white paper, arXiv:2505.21476, whose HVP is from the lattice.
OTHER_PARTS = {
    "QED": (11_658_471.88e-10, 0.02e-10),
    "weak": (15.44e-10, 0.04e-10),
    "light-by-light": (11.55e-10, 0.99e-10),
}
_HIGHER_ORDERS = {"NLO": (-9.96e-10, 0.13e-10), "NNLO": (1.24e-10, 0.01e-10)}
WHITE_PAPER = (11_659_203.3e-10, 6.2e-10)
MEASURED = (11_659_207.15e-10, 1.45e-10)
PUBLISHED = {"white paper 2025 (lattice HVP)": WHITE_PAPER, "measured": MEASURED}
_SOURCE = Message("QED, the weak part and light-by-light are those of arXiv:2505.21476")


def _published(name: str, value: float, error: float) -> Number:
    return along_named_primaries(value, {f"anomaly: {name}": error}, gvar.gvar.cov)


def is_muon(theory: Theory) -> bool:
    return abs(mean(theory.inputs["lepton_mass"]) / LEPTON_MASSES["muon"] - 1) < 1e-6


def anomaly(theory: Theory) -> Result:
    if not theory.traits.is_whole or not is_muon(theory):
        raise InputError("the whole anomaly needs the muon and order spectrum, as in the config `total`")
    return with_other_parts({x: integrated.a_mu(theory, None, qed=x) for x in integrated.QED_ORDERS})


def published_higher_orders() -> dict[str, Linearised]:
    """Return the white paper's HVP beyond leading order in QED."""
    return {
        order: Linearised.of(_published(f"HVP {order}", *x), f"HVP {order}")
        for order, x in _HIGHER_ORDERS.items()
    }


def with_other_parts(hvp: Mapping[str, Linearised]) -> Result:
    """Add the rest of the Standard Model to the HVP, which is given by its order in QED."""
    total = Linearised({})
    for order, part in hvp.items():
        total = total.plus(part.as_term(f"HVP {order}"))
    for name, (value, error) in OTHER_PARTS.items():
        total = total.plus(Linearised.of(_published(name, value, error), name))
    return judged(total.noted(_SOURCE))


def lacks_parts(result: Result) -> bool:
    return any(message.kind == "coverage" for message in messages_of(result))


def beside_the_others(result: Result) -> dict[str, tuple[float, float]]:
    """Return it with its error, and the published values unless its spectrum lacks parts of R."""
    own = result.value, known_error(result)
    if lacks_parts(result):
        return {"with this incomplete spectrum": own}
    return {"with this spectrum": own} | PUBLISHED


def pull_of_measurement(result: Result) -> float | None:
    """Return measured minus predicted, in standard deviations."""
    if result.total_error is None or lacks_parts(result):
        return None
    return float((MEASURED[0] - result.value) / (MEASURED[1] ** 2 + result.total_error**2) ** 0.5)
