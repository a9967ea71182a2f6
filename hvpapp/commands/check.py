"""hvpapp check."""

from hvpapp.analysis.identities import IDENTITIES
from hvpapp.output.terminal import Styled, plain_table, progress, show


def check() -> bool:
    table = plain_table("identity", "residual", "limit", "")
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
                Styled("ok", "green") if holds else Styled("FAILED", "red"),
            )
            advance()
    show(
        table,
        f"{failures} of {len(IDENTITIES)} identities fail; reinstall hvpapp."
        if failures
        else "All identities hold.",
    )
    return not failures
