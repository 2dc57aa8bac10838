"""Typos that would make a node, a zone or a group of their own."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping

import numpy as np

from ..errors import InputError
from ..support.ids import Id, Ids, joined
from ..support.messages import quoted, warn
from .cells import PLACEHOLDERS
from .numerals import readings

# One or two names among at least this many times as many numbers are taken for typos.
_NUMBERS_TO_A_SLIP = 3
# What programs write where an id is not known.
_NO_IDS = frozenset(("-99", "-999", "-9999", "-99999", "None", "none", "TBD", "tbd", "unknown"))
# A corner such as "to\from", "destination" or "D/O".
_ROWS_ARE_DESTINATIONS = re.compile(
    r"(?i)[\W_]*(rows?[\W_]*(are)?[\W_]*)?(d|dest[a-z]*|to|ziel|nach|attr[a-z]*)"
    r"([\W_]*(zone|taz|id|node))*([\W_]+(by[\W_]+|col[a-z]*[\W_]+)?"
    r"(o|orig[a-z]*|from|quelle|von|prod[a-z]*)([\W_]*(zone|taz|id|node))*)?[\W_]*"
)


def warn_of_typos(ids: Mapping[str, Id], place: Callable[[str], str]) -> None:
    """`ids` are the distinct cells of a column, each with what it is read as."""
    for cell in sorted(_NO_IDS.intersection(ids))[:1]:
        warn(f"{place(cell)}: {quoted(cell)} is read as an id. Does it stand for none?")
        return
    names = [cell for cell, value in ids.items() if isinstance(value, str)]
    if not names:
        return
    fractions = [cell for cell in names if any(x % 1 > 0 for x in readings(cell).values())]
    if fractions:
        warn(f"{place(fractions[0])}: the id {fractions[0]} is not a whole number. Is it a typo?")
    elif len(names) <= 2 and len(ids) - len(names) >= _NUMBERS_TO_A_SLIP * len(names):
        warn(f"{place(names[0])}: {quoted(names[0])} stands among ids that are numbers")


def warn_of_near_twins(place: str, names: Iterable[object], what: str) -> None:
    """Of names that differ only in case, or in a full stop at the end."""
    first: dict[str, str] = {}
    for name in names:
        if isinstance(name, str):
            plain = unicodedata.normalize("NFKC", name).casefold().rstrip(". ")
            if first.setdefault(plain, name) != name:
                warn(f"{place}: {quoted(first[plain])} and {quoted(name)} are read as two {what}")
                return


def warn_of_transposed(place: str, corner: str) -> None:
    if _ROWS_ARE_DESTINATIONS.fullmatch(corner):
        warn(
            f"{place}: the corner {quoted(corner)} says that the rows are destinations, but they "
            "are read as origins. If it is right, transpose the matrix"
        )


def check_text_ids(name: str, ids: Ids) -> None:
    """Of ids from a data frame, which are otherwise taken as they are."""
    if ids.dtype.kind != "U":
        return
    cells = ids.tolist()
    distinct = dict.fromkeys(cells)

    def place(cell: str) -> str:
        return f"row {cells.index(cell) + 1}, {name}"

    for cell in (cell for cell in distinct if cell in PLACEHOLDERS):
        raise InputError(f"{place(cell)}: expected an id, found {quoted(cell)}")
    warn_of_typos({cell: int(cell) if cell.isdecimal() else cell for cell in distinct}, place)


def check_text_ends(names: tuple[str, str], starts: Ids, ends: Ids, what: str) -> None:
    for name, ids in zip(names, (starts, ends), strict=True):
        check_text_ids(name, ids)
    if "U" in (starts.dtype.kind, ends.dtype.kind):
        warn_of_near_twins("the table", np.unique(joined(starts, ends)).tolist(), what)
