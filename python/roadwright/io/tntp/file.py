"""What all TNTP files share: tags, comments, and rows of fields that may end in a semicolon."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence

from ...errors import InputError
from ...support.limits import LIMITS
from ...support.messages import quoted
from ...tables.columns import Column, keyword
from ...tables.notation import Notation
from ...tables.numerals import readings
from ...tables.sheet import match_columns
from ...tables.source import Source, with_plain_line_ends
from ...tables.table import Row, Table

_TAG = re.compile(r"\s*<([^<>\n]*)>(.*)")
_KNOWN_TAG = re.compile(r"^[^\S\n]*<\s*(number|end|first|total)[\s_]*(of|thru|od)", re.I | re.M)
_ORIGIN = re.compile(r"^[^\S\n]*origin\s+\d+\s+\d+\s*:", re.I | re.M)


def is_tntp(source: Source) -> bool:
    if not source.is_text:
        return False
    top = with_plain_line_ends(source.content[:20_000])
    return source.path.suffix.lower() == ".tntp" or bool(
        ("<" in top and _KNOWN_TAG.search(top)) or (":" in top and _ORIGIN.search(top))
    )


class TntpFile:
    """The tags of a file, and its `body`: the text after the last of them."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self._tags: dict[str, tuple[int, str]] = {}
        self.first_line = 1
        start = 0
        for line, text in enumerate(re.finditer(r".*\n?", source.text), 1):
            if tag := _TAG.match(text[0]):
                self._tags[keyword(tag[1])] = line, tag[2].split("~")[0].strip().rstrip(";").strip()
                start, self.first_line = text.end(), line + 1
                if keyword(tag[1]) == "endofmetadata":
                    break
            elif re.match(r"\s*(\d+\s+\d|origin\s)", text[0], re.IGNORECASE):
                break
        self.body = source.text[start:]

    def text(self, tag: str) -> str | None:
        return self._tags.get(keyword(tag), (0, ""))[1] or None

    def number(self, tag: str) -> float | None:
        text = self.text(tag)
        if text is None:
            return None
        try:
            value = Notation(lambda _: [], (), self.source.decimal, True).number(tag, text)
        except InputError as error:
            raise self.error(tag, str(error)) from None
        if not 0 <= value < math.inf:
            raise self.error(tag, f"expected a number of 0 or more, found {quoted(text)}")
        return value

    def count(self, tag: str) -> int | None:
        value = self.number(tag)
        if value is not None and not (value.is_integer() and value < 2**63):
            raise self.error(tag, f"expected a whole number, found {value:g}")
        # Counts are not relied on, but one that is out of all reason marks a corrupt file.
        what = tag.split()[-1].lower()
        if value is not None and value > LIMITS.get(what, value):
            raise self.error(
                tag, f"{value:,.0f} {what} are more than the limit of {LIMITS[what]:,}"
            )
        return None if value is None else int(value)

    def place(self, tag: str) -> str:
        return f"{self.source.name}, line {self._tags[keyword(tag)][0]}, <{tag}>"

    def error(self, tag: str, complaint: str) -> InputError:
        return InputError(f"{self.place(tag)}: {complaint}")

    def lines(self) -> Iterator[tuple[int, str, str]]:
        """Each line of the body: its number, its content and its comment."""
        for line, text in enumerate(self.body.split("\n"), self.first_line):
            content, _, comment = text.partition("~")
            if "#" in content and content.lstrip().startswith("#"):
                content = ""
            if "<" in content and _TAG.match(content):
                raise self.source.error(line, "a tag must stand above <END OF METADATA>")
            yield line, content, comment

    def rows(self, what: str) -> list[Row]:
        """The fields of each line. All lines have as many, so that no column can slip."""
        split = ((line, content.replace(";", " ").split()) for line, content, _ in self.lines())
        rows = [(line, fields) for line, fields in split if fields]
        while rows and 2 * sum(bool(readings(field)) for field in rows[0][1]) < len(rows[0][1]):
            del rows[0]  # headings that are not marked as a comment
        if not rows:
            raise InputError(f"{self.source.name}: expected {what}, found none")
        usual = Counter(len(fields) for _, fields in rows).most_common(1)[0][0]
        for line, fields in rows:
            if len(fields) != usual:
                raise self.source.error(
                    line,
                    f"expected {usual} values as on the other lines, found {len(fields)}; "
                    + self._explain_width(line, len(fields) < usual),
                )
        return rows

    def table(self, columns: Sequence[Column]) -> Table:
        """The rows under their headings or, with none, in the order of `columns`."""
        required = [column.name for column in columns if column.required]
        rows = self.rows(f"rows of {', '.join(required)}")
        first_line, fields = rows[0]
        positions = {column.name: position for position, column in enumerate(columns)}
        for line, content, comment in self.lines():
            if line == first_line:
                break
            matches = match_columns((content + comment).replace(";", " ").split(), columns)
            if all(name in matches for name in required):
                positions = {name: found[0] for name, found in matches.items()}
        positions = {name: at for name, at in positions.items() if at < len(fields)}
        if not all(name in positions for name in required):
            complaint = f"expected {', '.join(required)}, found {len(fields)} values"
            raise self.source.error(first_line, complaint)
        numeric = [column.name for column in columns if column.numeric]
        decimal = self.source.decimal
        return Table.of_rows(self.source.name, rows, positions, numeric=numeric, decimal=decimal)

    def tabbed_cells(self, line: int) -> list[str]:
        """A line split at its tabs, which keeps the empty fields."""
        text = self.body.split("\n")[line - self.first_line].partition("~")[0]
        return [cell.strip() for cell in text.replace(";", "").strip().split("\t")]

    def _explain_width(self, line: int, short: bool) -> str:
        cells = self.tabbed_cells(line)
        if short and "" in cells:
            return f"column {cells.index('') + 1} is empty"
        return "a value is missing, or the file is cut short" if short else "remove the extra ones"
