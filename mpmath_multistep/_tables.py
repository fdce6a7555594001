"""Tables of text, for a terminal and for a notebook. The first row is the heading."""

from __future__ import annotations

import html
from collections.abc import Sequence

Rows = Sequence[tuple[str, str]]


def text_table(rows: Rows) -> str:
    width = max(len(left) for left, _ in rows)
    return "\n".join(f"{left:{width}}   {right}" for left, right in rows)


def html_table(rows: Rows) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(x)}</{tag}>" for x in cells) + "</tr>"

    return f"<table>{line('th', rows[0])}{''.join(line('td', row) for row in rows[1:])}</table>"
