"""hvpapp check."""

from hvpapp.analysis.identities import IDENTITIES
from hvpapp.output.media.terminal import progress, show
from hvpapp.output.table import Table, Words


def check() -> bool:
    table = Table.plain("identity", "residual", "limit", "")
    failures = 0
    with progress("check", len(IDENTITIES)) as advance:
        for name, (compute, limit) in IDENTITIES.items():
            residual = compute()
            holds = residual <= limit
            failures += not holds
            table.add_row(
                name,
                f"{residual:.1e}",
                f"{limit:.0e}",
                Words("ok", "green") if holds else Words("FAILED", "red"),
            )
            advance()
    show(
        table,
        f"{failures} of {len(IDENTITIES)} identities fail; reinstall hvpapp."
        if failures
        else "All identities hold.",
    )
    return not failures
