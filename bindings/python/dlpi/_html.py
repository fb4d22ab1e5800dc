"""Tables and trees for a notebook. All text is escaped here."""

from __future__ import annotations

import html
from collections.abc import Iterable, Sequence

MOST_ROWS = 50
MOST_LINES = 2_000
OPEN_DEPTH = 3


def escape(text: object) -> str:
    # A notebook takes what stands between two dollar signs of one element for a formula.
    return html.escape(str(text)).replace("$", "<span>$</span>")


def _row(tag: str, cells: Iterable[object]) -> str:
    return "<tr>" + "".join(f'<{tag} style="text-align:left;padding-right:1em">{escape(it)}</{tag}>' for it in cells) + "</tr>"


def table(caption: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    more = [[f"… and {len(rows) - MOST_ROWS:,} more"]] if len(rows) > MOST_ROWS else []
    body = "".join(_row("td", row) for row in [*rows[:MOST_ROWS], *more])
    head = f"<thead>{_row('th', header)}</thead>" if header and rows else ""
    return f"<p><b>{escape(caption)}</b></p>" + (f"<table>{head}<tbody>{body}</tbody></table>" if rows else "")


def _words(line: str) -> str:
    return "".join(f"<code>{escape(it)}</code>" if at % 2 else escape(it) for at, it in enumerate(line.split("`")))


def tree(lines: Sequence[tuple[int, str]]) -> str:
    """Each line has its depth. One with deeper lines after it folds."""
    shown = [*lines[:MOST_LINES], *([(0, "…")] if len(lines) > MOST_LINES else [])]
    parts: list[str] = []
    unclosed: list[int] = []
    for (depth, line), (following, _) in zip(shown, [*shown[1:], (0, "")]):
        indent = ' style="margin-left:1.5em"' if unclosed else ""
        if following > depth:
            parts.append(f"<details{indent}{' open' if depth < OPEN_DEPTH else ''}><summary>{_words(line)}</summary>")
            unclosed.append(depth)
        else:
            parts.append(f"<div{indent}>{_words(line)}</div>")
        while unclosed and unclosed[-1] >= following:
            unclosed.pop()
            parts.append("</details>")
    return "".join(parts)


def preformatted(text: str) -> str:
    return f"<pre>{escape(text)}</pre>"
