"""Where to split a table that is too wide, for the terminal and for LaTeX alike."""

from collections.abc import Sequence


def column_groups(widths: Sequence[float], room: float) -> list[list[int]]:
    """Group the columns so that each group fits. Each repeats the first column, and has at least one more."""
    groups = [[0]]
    for column in range(1, len(widths)):
        is_full = sum(widths[n] for n in (*groups[-1], column)) > room
        if is_full and len(groups[-1]) > 1:
            groups.append([0])
        groups[-1].append(column)
    return groups
