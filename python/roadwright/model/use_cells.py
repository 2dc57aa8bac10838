"""Who may use each row of a table: its `allowed_uses` or `modes`, written out."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

import numpy as np

from ..support.arrays import Flags, Indices
from ..support.messages import quoted, warn
from ..tables.columns import keyword
from ..tables.directions import closed_rows
from ..tables.table import Table
from .closures import warn_of_closures
from .uses import CAR, CARS_ALONE, Uses, are_words, is_negated, words_of

# By keyword: the uses that a group of them stands for.
Groups = Mapping[str, Sequence[str]]


def uses_in(table: Table, groups: Groups, classes: Uses = CARS_ALONE) -> list[str]:
    """By row, with groups and the run-together letters of `modes` written out."""
    uses, codes = coded_uses(table, groups, classes)
    return [uses[code] for code in codes.tolist()]


def for_cars(table: Table) -> Flags:
    """By row, in a problem that has no other vehicles."""
    uses, codes = coded_uses(table, {})
    CARS_ALONE.warn_of_unknown(uses, uses_heading(table))
    is_open = CARS_ALONE.allowed(np.array(uses, dtype=object), CAR)[codes] & ~closed_rows(table)
    warn_of_closures(table, is_open, np.array(list(map(bool, uses)))[codes])
    return is_open


def uses_heading(table: Table) -> str:
    """The file and the column, as a message names them."""
    entry = table.headings.get(_column(table))
    return f"{table.name}: {entry.heading if entry else 'allowed_uses'}"


def _column(table: Table) -> str:
    return "allowed_uses" if table.has("allowed_uses") or not table.has("modes") else "modes"


def coded_uses(
    table: Table, groups: Groups, classes: Uses = CARS_ALONE
) -> tuple[list[str], Indices]:
    """The different cells, written out; and by row, which of them it holds."""
    column = _column(table)
    table.set_aside(*{"allowed_uses", "modes"} - {column})
    if column != "modes" and table.has("modes") and table.texts("modes") != table.texts(column):
        warn(f"{table.name}: modes is not read beside allowed_uses; --ignore modes silences this")
    cells, codes = table.coded(column)
    for at in [at for at, cell in enumerate(cells) if is_negated(cell)][:1]:
        warn(
            f"{table.place(int((codes == at).argmax()), column)}: {quoted(cells[at])} is read as "
            "a list of those who may use the link, so it keeps none of them out"
        )
    if column == "modes" and not are_words(cells):
        cells = [_as_letters(cell, groups, classes) for cell in cells]
    if groups:
        cells = [_without_groups(cell, groups, classes) for cell in cells]
    return _with_one_letter_for_cars(table, cells, codes, classes), codes


def _as_letters(cell: str, groups: Groups, classes: Uses) -> str:
    is_name = keyword(cell) in groups or classes.is_claimed(cell)
    if len(words_of(cell)) == 1 and CARS_ALONE.unknown([cell]) and not is_name:
        return ";".join(cell)
    return cell


def _without_groups(cell: str, groups: Groups, classes: Uses) -> str:
    """A group's own name stays where a class goes by it."""
    parts = re.split(r"[,;|]", cell)
    words = [w for part in parts for w in ([part] if keyword(part) in groups else words_of(part))]
    if groups.keys().isdisjoint(map(keyword, words)):
        return cell
    for word in words:  # which grows, as groups may hold groups
        words += [use for use in groups.get(keyword(word), ()) if use not in words]
    kept = [
        keyword(word) if " " in word.strip() else word.strip()
        for word in words
        if keyword(word) not in groups
        or keyword(word) in CARS_ALONE.aliases[CAR]
        or classes.is_claimed(word)
    ]
    return ";".join(kept or words)


def _with_one_letter_for_cars(
    table: Table, cells: list[str], codes: Indices, classes: Uses
) -> list[str]:
    """Tools write `a` or `c` for cars. Where a table has both, one of them is another mode."""
    named = [classes.named_in(cell) for cell in cells]
    has_a, has_c = (np.array([bool(uses & set(pair)) for uses in named]) for pair in ("aA", "cC"))
    if not (has_a.any() and has_c.any()) or any(map(classes.is_claimed, "aAcC")):
        return cells
    is_a = not (has_a & has_c).any() and has_a[codes].sum() > has_c[codes].sum()
    car, other, is_other = ("a", "c", has_c) if is_a else ("c", "a", has_a & ~has_c)
    if is_other.any():
        warn(
            f"{uses_heading(table)} has both a and c. Cars are taken to be {car}, so the links "
            f"with {other} alone are closed to them. A class's `use` in a model file says which"
        )
    return [
        ";".join(sorted(uses - {other, other.upper()})) or "none" if changes else cell
        for cell, uses, changes in zip(cells, named, is_other.tolist(), strict=True)
    ]
