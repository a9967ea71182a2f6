"""The colour and the marker of each measured table, which are the same in all figures."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from hvpapp.analysis.configs.loading import Config
from hvpapp.figures.style import COLOURS, MANY_COLOURS, MARKERS
from hvpapp.observables.common.channels import channel_of

Marks = dict[str, Any]
# Without the red of the resummed model.
_COLOURS = (
    *COLOURS[:3],
    COLOURS[5],
    MANY_COLOURS[0],
    MANY_COLOURS[7],
    COLOURS[4],
    MANY_COLOURS[5],
    COLOURS[6],
)


def marks_by_channel(channels: Mapping[str, object]) -> dict[str, Marks]:
    """Give each table a colour and a marker. Those of one channel differ, and an only table is black."""
    counts = Counter[object]()
    marks = {}
    for name, channel in channels.items():
        n = counts[channel]
        counts[channel] += 1
        colour = _COLOURS[n % len(_COLOURS)] if len(channels) > 1 else "black"
        marks[name] = {"color": colour, "marker": MARKERS[n % len(MARKERS)], "linestyle": "none"}
    return marks


def marks_of_tables(config: Config) -> dict[str, Marks]:
    tables = {name: config.table(name) for name in config.settings.data}
    # A table that cannot be integrated is of the form factor, and so goes with the two pions.
    return marks_by_channel({name: channel_of((x and x.channel) or "2pi") for name, x in tables.items()})
