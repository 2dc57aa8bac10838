"""The groups of uses that a GMNS folder defines."""

from __future__ import annotations

import re

from ...model.uses import words_of
from ...tables.columns import keyword, text
from ...tables.opening import open_table
from ...tables.source import Source

_COLUMNS = (text("use_group"), text("uses"), text("mode"))


def use_groups(links: Source) -> dict[str, list[str]]:
    """By keyword. Some agencies list the letters of their modes in that file, and no groups."""
    source = links.beside("use_group.csv")
    if source is None:
        return {}
    table = open_table(source, _COLUMNS)
    rows = zip(table.texts("use_group"), table.texts("uses"), strict=True)
    listed = [(keyword(name), re.split(r"[,;|]", uses)) for name, uses in rows if name and uses]
    groups: dict[str, list[str]] = {name: [] for name, _ in listed}
    for name, parts in listed:
        for part in parts:  # the name of a group may have spaces
            groups[name] += [part] if keyword(part) in groups else words_of(part)
    return groups
