"""A table for a notebook."""

from collections.abc import Iterable, Sequence
from html import escape


def _row(tag: str, cells: Sequence[str]) -> str:
    return "<tr>" + "".join(f'<{tag} style="text-align: left">{escape(x)}</{tag}>' for x in cells) + "</tr>"


def html_table(headings: Sequence[str], rows: Iterable[Sequence[str]], caption: str = "") -> str:
    body = [_row("td", row) for row in rows]
    return "\n".join(
        [f"<table><caption>{escape(caption)}</caption>", _row("th", headings), *body, "</table>"]
    )
