"""Set a table against what is known of any. Most slips of unit, axis or channel show in its numbers."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import combinations

import numpy as np

from hvpapp.base.arrays import Array
from hvpapp.base.errors import InputError
from hvpapp.base.messages import Message, doubt
from hvpapp.data.tables.reference import reference_spectrum
from hvpapp.observables.common.channels import PEAKS, channel_of
from hvpapp.observables.common.constants import CHARGED_PION_MASS, LEPTON_MASSES, PHYSICAL_MASS
from hvpapp.observables.common.span import Span
from hvpapp.observables.kernels.a_mu import Timelike
from hvpapp.observables.kernels.weights import Panels
from hvpapp.observables.spectrum.scans import SIGNIFICANT
from hvpapp.observables.spectrum.table import Table, r_per_value
from hvpapp.observables.spectrum.table_set import sampled
from hvpapp.observables.spectrum.tensions import a_mu_by_value

# In GeV: how far below its threshold a channel may seem to start, and a pion's mass lie from the true one.
_LEEWAY = 0.01
# Over these energies in GeV, the bundled R bounds that of any table.
_BOUNDED = Span(0.3, 60.0)
_LARGEST_SHARE = 1.5
# The cross section in nb at each peak, rounded from the published scans.
_PEAK_HEIGHTS: dict[str, dict[str, float]] = {
    "ω": {"pi+pi-pi0": 1500, "pi0gamma": 155},
    "φ": {"pi+pi-pi0": 600, "pi0gamma": 5.8, "etagamma": 56, "K+K-": 2000, "KSKL": 1400},
}
_PEAK_FACTOR = 3


def check_threshold(table: Table, pion_mass: float) -> None:
    """Refuse a signal where the channel is closed."""
    threshold = channel_of(table.channel).threshold(pion_mass) if table.channel else None
    if threshold is None or table.observable == "form_factor_squared":
        return
    energy = table.energies if table.bins is None else table.bins[:, 1]
    is_signal = table.is_used & (table.values > SIGNIFICANT * np.sqrt(table.point_variances))
    if (lowest := energy[is_signal].min(initial=threshold)) < threshold - _LEEWAY:
        raise InputError(
            f"it has a signal at √s = {lowest:.4g} GeV, but the channel {table.channel} opens at "
            f"{threshold:.4g} GeV; if it is given against the beam energy, double that column, and else "
            "check x_unit and `channel`"
        )


@cache
def _a_mu_of_all_hadrons() -> tuple[Array, Array]:
    """Return energies, and the a_μ of the bundled R up to each."""
    reference = reference_spectrum("all")
    panels = Panels(np.geomspace(*_BOUNDED, 400), are_narrow=True).with_cuts(reference.cuts(_BOUNDED))
    energy, widths = panels.nodes(3)
    terms = widths * Timelike(LEPTON_MASSES["muon"], *_BOUNDED).weight(energy) * reference.central_r(energy)
    return energy, np.cumsum(terms) - terms / 2


def _more_than_all_hadrons(table: Table) -> Iterator[Message]:
    ranges = [part for stretch in table.stretches if (part := stretch.within(_BOUNDED))]
    if not ranges:
        return
    slopes = a_mu_by_value(table, ranges)
    own = slopes @ table.values
    error = 0 if table.errors is None else np.sqrt(table.variances(slopes[None])[0])
    bound = np.diff(np.interp(ranges, *_a_mu_of_all_hadrons())).sum()
    if own - error <= _LARGEST_SHARE * bound:
        return
    # Straight lines between a few points may pass above the ρ, and do so in the reference too.
    if own - error > _LARGEST_SHARE * (slopes @ sampled(reference_spectrum("all"), table)):
        mend = "check its y_unit"
        if table.channel == "all":
            mend += ", and take out any points on a narrow resonance such as the J/ψ"
        span = Span(ranges[0].lowest, ranges[-1].highest)
        yield doubt(f"{table.name} gives {own / bound:.3g} times the a_μ of all hadrons {span}; {mend}")


def _peaks_of_another_height(table: Table) -> Iterator[Message]:
    in_nb = table.values * r_per_value(table.observable, table.energies)
    in_nb = in_nb / r_per_value("cross_section", table.energies)
    for name, mass, width in PEAKS:
        usual = _PEAK_HEIGHTS[name].get(str(table.channel))
        if not usual or not any(x.lowest < mass < x.highest for x in table.stretches):
            continue
        above = np.searchsorted(table.knots, mass)
        if table.knots[above] - table.knots[above - 1] >= width:
            continue
        height = in_nb[np.abs(table.energies - mass) < width].max()
        if not usual / _PEAK_FACTOR <= height <= usual * _PEAK_FACTOR:
            yield doubt(
                f"{table.name} reaches {height:.3g} nb at the {name}, where the channel {table.channel} has "
                f"about {usual:g} nb; check its y_unit and `channel`"
            )._replace(energies=(mass - width, mass + width))


def doubts_about_its_size(table: Table, pion_mass: float) -> list[Message]:
    """Set a table against the whole R and against the known peaks.

    Mock data may have another pion, and then nothing is known of their size.
    """
    if not PHYSICAL_MASS - _LEEWAY <= pion_mass <= CHARGED_PION_MASS + _LEEWAY:
        return []
    return [*_more_than_all_hadrons(table), *_peaks_of_another_height(table)]


def _points_in(table: Table, span: Span) -> Array:
    is_inside = (table.energies >= span.lowest * (1 - 1e-9)) & (table.energies <= span.highest * (1 + 1e-9))
    return np.column_stack([table.energies, table.values, table.own_variances])[is_inside]


def _counted_twice(first: Table, second: Table, how: str) -> InputError:
    """Make the refusal of two tables that are one measurement."""
    return InputError(
        f"{first.name} and {second.name} {how}, so one measurement would count twice; "
        "keep one, or part them with sqrt_s_min and sqrt_s_max"
    )


def check_no_copies(tables: Sequence[Table], places: Mapping[str, tuple[str | None, ...]]) -> None:
    """Refuse an average that has the same points twice, which would shrink its error.

    `places` are the file, table and column of each. They show a copy whose numbers differ by its keys alone.
    """
    for first, second in combinations(tables, 2):
        if places[first.name] == places[second.name] and first.span.within(second.span):
            raise _counted_twice(first, second, f"are the same table of {places[first.name][0]}")
    for first, second in combinations(tables, 2):
        if shared := first.span.within(second.span):
            own, theirs = _points_in(first, shared), _points_in(second, shared)
            if own.size and own.shape == theirs.shape and np.allclose(own, theirs, rtol=1e-9, atol=0):
                raise _counted_twice(first, second, f"have the same points {shared}")
