"""Typos that would make a node, a zone or a group of their own."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping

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
_ROUNDED = re.compile(r"-?[1-9]([.,][0-9]+)?[eE]\+?[1-9][0-9]")
# The largest numbers of common types and of DBF fields.
_LARGEST = {2**bits - 1 for bits in (15, 16, 31, 32, 63)} | {10**9 - 1, 10**10 - 1}
# These have too many digits to be read as numbers.
_LONG_LIMITS = frozenset(map(str, (2**63 - 1, 2**64 - 1, -(2**63))))
# With so many ids, chance cannot make all of them round numbers.
_MANY_IDS = 12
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
    names = [c for c, value in ids.items() if isinstance(value, str) and not _ROUNDED.fullmatch(c)]
    if not names:
        return
    fractions = [cell for cell in names if any(x % 1 > 0 for x in readings(cell).values())]
    if fractions:
        warn(f"{place(fractions[0])}: the id {fractions[0]} is not a whole number. Is it a typo?")
    elif len(names) <= 2 and len(ids) - len(names) >= _NUMBERS_TO_A_SLIP * len(names):
        warn(f"{place(names[0])}: {quoted(names[0])} stands among ids that are numbers")


def spoilt_id(numbers: Ids, names: Collection[str] = ()) -> tuple[str, str] | None:
    """An id that has lost digits, so that several may have become one; and what to say of it."""
    result = "so different ids may have become one. Export the ids again, as text"
    for name in filter(_ROUNDED.fullmatch, names):
        return name, f"the id {name} has been rounded, as spreadsheets do, {result}"
    for name in _LONG_LIMITS.intersection(names):
        return name, f"the id {name} is the limit of a type of number, {result}"
    highest, lowest = int(numbers.max(initial=0)), int(numbers.min(initial=0))
    is_clipped = highest in _LARGEST and (highest > 2**16 or not (numbers == highest - 1).any())
    if is_clipped or -lowest - 1 in _LARGEST:
        limit = highest if is_clipped else lowest
        return str(limit), f"the id {limit} is the limit of a type of number, {result}"
    if highest >= 2**24 and _are_rounded(numbers[numbers >= 2**24], highest):
        return str(highest), f"the id {highest} seems to have been rounded, {result}"
    return None


def _are_rounded(large: Ids, highest: int) -> bool:
    """To the 6 digits that a spreadsheet shows, the 15 that it keeps, or a small float's bits."""
    unit = 10 ** max(len(str(highest)) - 6, 0)
    if highest >= 10**11 and highest % (10 * unit) and not (large[large >= 10**11] % 10**6).any():
        return True
    if highest >= 10**15 and highest % 10**6 and not (large[large >= 10**15] % 10).any():
        return True
    fit = (large.astype(np.float32) == large).all() and (large % 10).any()
    return bool(fit) and len(set(large.tolist())) >= _MANY_IDS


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
    both = joined(starts, ends)
    is_text = both.dtype.kind == "U"
    if found := spoilt_id(np.zeros(0, int), set(both.tolist())) if is_text else spoilt_id(both):
        warn(f"the table: {found[1]}")
    if is_text:
        warn_of_near_twins("the table", np.unique(both).tolist(), what)
