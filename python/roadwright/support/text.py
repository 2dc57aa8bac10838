"""Numbers and lists as people read them."""

import html
import math
from collections.abc import Iterable


def amount(value: float) -> str:
    """A number for people: thousands marked, and about six digits."""
    if not math.isfinite(value) or abs(value) < 1000:
        return f"{value:.6g}"
    return f"{value:,.{0 if abs(value) >= 1e5 else 1}f}".removesuffix(".0")


def listing(items: Iterable[object], *, most: int = 5) -> str:
    """The first few items, and how many more there are."""
    texts = [str(item) for item in items]
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more


def html_table(title: str, rows: Iterable[tuple[str, object]]) -> str:
    """Labelled values for a notebook's `_repr_html_`. All of it stays text.

    Floats are rounded, whole numbers get their thousands marked, and a row of `None` is left out.

    >>> html_table("A <b>", [("Links", 1200), ("Gap", None)])
    '<table><caption>A &lt;b&gt;</caption><tr><th>Links</th><td>1,200</td></tr></table>'
    """
    cells = (
        f"<tr><th>{_escaped(label)}</th><td>{_escaped(_shown(value))}</td></tr>"
        for label, value in rows
        if value is not None
    )
    return f"<table><caption>{_escaped(title)}</caption>{''.join(cells)}</table>"


def _shown(value: object) -> str:
    if isinstance(value, float):
        return amount(value)
    return f"{value:,}" if type(value) is int else str(value)


def _escaped(text: str) -> str:
    # A notebook reads what stands between two dollar signs of one element as a formula.
    return html.escape(text).replace("$", "<span>$</span>")
