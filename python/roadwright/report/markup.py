"""HTML. Text is escaped unless it is `Html` already."""

from __future__ import annotations

import base64
import html
import io
import warnings
from collections.abc import Callable, Iterable, Sequence
from importlib import resources
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The page may load nothing and run nothing.
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
# Text stays text, so that the browser's fonts show names in any script.
_PLOT_SETTINGS = {"svg.fonttype": "none", "svg.hashsalt": "roadwright", "font.size": 10}
_ROWS_SHOWN = 25


class Html(str):
    __slots__ = ()


def tag(name: str, *children: str, kind: str = "") -> Html:
    inside = "".join(c if isinstance(c, Html) else html.escape(c) for c in children)
    opening = f'{name} class="{kind}"' if kind else name
    return Html(f"<{opening}>{inside}</{name}>")


def section(heading: str, *children: str) -> Html:
    return tag("section", tag("h2", heading), *children)


def note(text: str) -> Html:
    return tag("p", text, kind="note")


def facts(pairs: Iterable[tuple[str, str]]) -> Html:
    cards = (tag("div", tag("dt", name), tag("dd", value)) for name, value in pairs if value)
    return tag("dl", *cards)


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], *, text: Sequence[int]) -> Html:
    """Columns hold numbers unless listed in `text`. Empty ones go, and a long table folds."""
    listed = list(rows)
    columns = [c for c in range(len(headings)) if any(row[c] for row in listed)]

    def line(cell: str, row: Sequence[str]) -> Html:
        return tag("tr", *(tag(cell, row[c], kind="" if c in text else "number") for c in columns))

    def whole(part: list[Sequence[str]]) -> Html:
        lines = tag("table", line("th", headings), *(line("td", row) for row in part))
        return tag("div", lines, kind="table")

    if len(listed) <= _ROWS_SHOWN:
        return whole(listed)
    more = tag("summary", f"{len(listed) - 10:,} more")
    return tag("div", whole(listed[:10]), tag("details", more, whole(listed[10:])))


def figure(caption: str, draw: Callable[[Axes], object], size: tuple[float, float]) -> Html:
    from matplotlib import style
    from matplotlib.figure import Figure

    svg = io.BytesIO()
    with style.context(["default", _PLOT_SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        plot = Figure(figsize=size)
        draw(plot.add_axes((0, 0, 1, 1)))
        plot.savefig(svg, format="svg", dpi=220, bbox_inches="tight", metadata={"Date": None})
    source = "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()
    image = Html(f'<img alt="{html.escape(caption)}" src="{source}">')
    return tag("figure", tag("figcaption", caption), image)


def page(title: str, body: Iterable[str]) -> str:
    css = resources.files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        f"{tag('title', title)}<style>{css}</style></head>\n"
        f"{tag('body', tag('p', title, kind='title'), *body)}</html>\n"
    )
