"""The measured and the corrected windows of one correlator on its ensemble."""

from dataclasses import replace
from functools import cached_property, reduce

from hvpapp.analysis.lattice.ensemble import CORRECTIONS, EnsembleAnalysis, no_correction
from hvpapp.analysis.lattice.kernels import Observable
from hvpapp.base.errors import InputError, located
from hvpapp.base.messages import warn
from hvpapp.base.wording import as_prefix
from hvpapp.observables.lattice.flavours import FLAVOURS
from hvpapp.observables.lattice.missing_end import MissingEnd
from hvpapp.observables.lattice.tail_choice import TailChoice
from hvpapp.observables.lattice.tails import Tail, make_tail
from hvpapp.observables.theory.inputs import NORMALISATIONS
from hvpapp.observables.uncertainty.linearised import Linearised
from hvpapp.observables.uncertainty.result import Result, judged, linearised

PARTS = ("measured", *CORRECTIONS, "corrected")


def _check_tail(flavour: str, choice: TailChoice) -> None:
    if not FLAVOURS[flavour].has_positive_weights:
        raise InputError(
            f"a {flavour} correlator cannot have a tail, which needs positive weights; remove `tail`"
        )
    if not FLAVOURS[flavour].starts_with_two_pions and choice.lowest_level is None:
        raise InputError(
            f"the {flavour} correlator cannot have a tail that rests on two pions; give the energy of its "
            "lowest state, as in tail: {method: bounding, lowest_level: 1 GeV}"
        )


class CorrelatorAnalysis:
    """One correlator. A tail that cannot be made fails only the results that need it."""

    parts: tuple[str, ...] = PARTS

    def __init__(self, host: EnsembleAnalysis, name: str, action: str) -> None:
        self.host = host
        self.action = action
        self.correlator = host.correlators[name]
        self.flavour = host.flavours[name]
        self._name = name
        self._computed: dict[tuple[str, Observable], Result] = {}
        # Its corrections over those of the ensemble.
        self._share = FLAVOURS[self.flavour].two_pions / (FLAVOURS[host.flavour].two_pions or 1)

    @property
    def _tail_choice(self) -> TailChoice | None:
        """Its own, or else the ensemble's. Among several flavours, that is meant for those of two pions."""
        ensemble = self.host.ensemble
        is_meant = (
            FLAVOURS[self.flavour].starts_with_two_pions
            or not FLAVOURS[self.host.flavour].starts_with_two_pions
        )
        return ensemble.named_correlators[self._name].tail or (ensemble.tail if is_meant else None)

    @cached_property
    def tail(self) -> Tail | None:
        choice = self._tail_choice
        if choice is None:
            return None
        _check_tail(self.flavour, choice)
        theory = self.host.theory
        if self.flavour in NORMALISATIONS and self.flavour != theory.normalisation:
            theory = replace(theory, normalisation=self.flavour)
        with located("tail: "):
            tail = make_tail(self.correlator.folded, choice, theory, self.host.box_arguments)
            warn(tail.doubts(), self.host.place + as_prefix(self._name))
        return tail

    def result(self, part: str, window: Observable) -> Result:
        """Compute one of the `parts`, once."""
        if (part, window) not in self._computed:
            if part in CORRECTIONS:
                self._computed[part, window] = self._correction(part, window)
            else:
                self._computed[part, window] = getattr(self, part)(window)
        return self._computed[part, window]

    def measured(self, window: Observable) -> Result:
        kernel = self.host.kernels.summed(window)
        if self.tail is not None:
            total = self.tail.window(kernel).noted(*self.correlator.messages())
        elif self.correlator.ends_early:
            total = self._missing_end.added_to(self.correlator.plain_window(kernel), kernel)
        else:
            total = self.correlator.plain_window(kernel)
        return self.host.booked(total.noted(*self.host.doubts_about_momentum(window)))

    @cached_property
    def _missing_end(self) -> MissingEnd:
        two_pions = FLAVOURS[self.flavour].two_pions
        return MissingEnd(self.correlator.folded, two_pions, self.host.theory, self.host.box_arguments)

    def _correction(self, part: str, window: Observable) -> Result:
        if not self._share:
            return no_correction(self.flavour, self.host.kernels.corrected(window))
        if self._share == 1:
            return self.host.result(part, window)
        return judged(linearised(self.host.result(part, window)).times(self._share))

    def volume_parts(self, window: Observable) -> dict[str, float]:
        if not self._share:
            return {}
        return {cause: self._share * x for cause, x in self.host.volume_parts(window).items()}

    def corrected(self, window: Observable) -> Result:
        measured = self.result("measured", window)
        try:
            corrections = [self.result(part, window) for part in CORRECTIONS]
        except InputError:
            raise InputError("without its corrections, there are no corrected windows") from None
        return judged(reduce(Linearised.plus, map(linearised, (measured, *corrections))))


# What has results under one name: a correlator, or an ensemble that has none.
Subject = CorrelatorAnalysis | EnsembleAnalysis
