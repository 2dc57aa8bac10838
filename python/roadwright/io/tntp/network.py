"""TNTP network files, with or without candidate links."""

from __future__ import annotations

import re
from collections import Counter
from functools import cached_property

import numpy as np

from ...errors import InputError
from ...model.network import DEFAULT_PARAMETERS, LINK_PARAMETERS, Network
from ...model.projects import LinkChange, Project
from ...support.arrays import Flags, Floats
from ...support.messages import Heading, and_more, journals, remarks, warn
from ...tables.columns import FROM, PARAMETERS, TO, Column
from ...tables.sheet import match_columns
from ...tables.source import Source
from ...tables.table import Table, parse_id
from .file import TntpFile

_STANDARD_ORDER = ("from", "to", "capacity", "length", "free_flow_time", "b", "power")
_COLUMNS = (FROM, TO, *PARAMETERS, Column("cost"), Column("link_type", "type"))
_TOLL_POSITION, _TYPE_POSITION, _COST_POSITION = 8, 9, 10
_USUAL_WIDTH = 10
# In a header that is spaced and not tabbed, these words go on with the heading before them.
_SECOND_WORDS = re.compile(r" +(?=(?:node|flow|time|limit)\b|\()|(?<=link) +", re.IGNORECASE)


class TntpNetwork:
    """The links of a file, told apart into those that exist and the candidates."""

    def __init__(self, source: Source, *, has_candidates: bool = False) -> None:
        """`has_candidates` says that the caller knows of the links with a cost."""
        self._has_candidates = has_candidates
        self._file = TntpFile(source)
        self._table = _link_table(self._file)
        table = self._table
        parameters = {
            name: table.numbers(name) if name in table else DEFAULT_PARAMETERS[name]
            for name in LINK_PARAMETERS
        }
        multiplier = self._file.number("DEMAND MULTIPLIER")
        with table.locating():
            self._all = Network(
                parameters,
                from_node=table.ids("from"),
                to_node=table.ids("to"),
                link_type=table.texts("link_type") if table.has("link_type") else None,
                first_thru_node=self._file.count("FIRST THRU NODE"),
                toll_factor=self._file.number("TOLL FACTOR") or 0.0,
                distance_factor=self._file.number("DISTANCE FACTOR") or 0.0,
                demand_multiplier=1.0 if multiplier is None else multiplier,
            )

    def network(self, *, priced: bool = False) -> Network:
        """With `priced`, a link with a cost exists, unless the file calls it a new link."""
        self._compare_with_header()
        if not self._candidate.any() or (priced and not self._file.count("NUMBER OF NEW LINKS")):
            return self._all
        if self._file.count("NUMBER OF NEW LINKS") is None and not self._has_candidates:
            first = int(self._candidate.argmax())
            warn(
                f"{self._table.place(first, 'cost')}: a link with a cost is taken for a candidate, "
                f"so this one{and_more(self._candidate.sum())} will be left out of the network. "
                "If such links exist, rename that column; to widen them in Python, give priced=True"
            )
        names = ("from_node", "to_node", "link_ids", *LINK_PARAMETERS)
        return self._all.replace(
            **{name: getattr(self._all, name)[~self._candidate] for name in names}
        )

    def priced(self) -> tuple[Network, Floats]:
        """All links, for widening: one with a cost exists, and that is its cost of capacity."""
        if self._file.count("NUMBER OF NEW LINKS"):
            complaint = "the costs are those of new links, which are projects, and not of widening"
            raise self._file.error("NUMBER OF NEW LINKS", complaint)
        return self._all, self._table.amounts("cost", default=0.0)

    def projects(self) -> list[Project]:
        table, links = self._table, self._all
        if not self._candidate.any():
            return []
        costs = table.numbers("cost")
        seen: Counter[str] = Counter()
        projects = []
        for row in np.flatnonzero(self._candidate).tolist():
            tail, head = parse_id(str(links.from_node[row])), parse_id(str(links.to_node[row]))
            name = f"{tail}-{head}"
            seen[name] += 1
            if seen[name] > 1:
                name += f" ({seen[name]})"
            if not 0 <= costs[row] < np.inf:
                raise table.error(row, "cost", f"expected 0 or more, found {costs[row]:g}")
            if np.isinf(links.free_flow_time[row]):
                raise table.error(row, "free_flow_time", "a candidate needs a finite time")
            values = {key: getattr(links, key)[row].item() for key in LINK_PARAMETERS}
            change = LinkChange("add", tail, head, source=table.place(row), **values)
            projects.append(Project(name, float(costs[row]), [change]))
        return projects

    @cached_property
    def _candidate(self) -> Flags:
        file, table = self._file, self._table
        priced = table.numbers("cost") != 0 if "cost" in table else np.zeros(len(table), bool)
        new = file.count("NUMBER OF NEW LINKS")
        if new is None:
            return priced
        if new and "cost" not in table:
            raise file.error("NUMBER OF NEW LINKS", "candidate links need a Cost column")
        last = np.arange(len(table)) >= len(table) - new
        counts_agree = file.count("NUMBER OF LINKS") == len(table) - new
        if new > len(table) or (priced & ~last).any() or not (counts_agree or priced[last].all()):
            raise file.error(
                "NUMBER OF NEW LINKS",
                f"expected the last {new:,} of the {len(table):,} links to be those with a cost, "
                f"found {priced[last].sum():,} among them and {priced[~last].sum():,} before. "
                "Is the file cut short?",
            )
        return last

    def _compare_with_header(self) -> None:
        file, rows = self._file, len(self._table)
        links = file.count("NUMBER OF LINKS")
        file.count("NUMBER OF ZONES")  # refuses one past the limit, as in the trips
        existing = rows - int(self._candidate.sum())
        if links not in (None, rows, existing):
            question = ". Is the file cut short?" if links and links > existing else ""
            warn(
                f"{file.place('NUMBER OF LINKS')}: {links:,} declared, {existing:,} found{question}"
            )
        nodes = file.count("NUMBER OF NODES")
        if nodes not in (None, self._all.num_nodes):
            used = self._all.num_nodes
            remarks.info(f"{file.place('NUMBER OF NODES')}: {nodes:,} declared, {used:,} in use")


def _link_table(file: TntpFile) -> Table:
    if re.search(r"^ *origin\s+\d", file.body[:2000], re.IGNORECASE | re.MULTILINE):
        raise InputError(f"{file.source.name}: expected a network, found a table of trips")
    rows = file.rows("links")
    line, fields = rows[0]
    if len(fields) < 5:
        raise file.source.error(
            line,
            "expected a link (from, to, capacity, length, free flow time, b, power), "
            f"found {' '.join(fields[:8])[:60]!r}",
        )
    cells = file.tabbed_cells(line)
    if "" in cells and len(fields) < len(cells) == _USUAL_WIDTH:
        # Empty on every line, so that counting the fields does not show it.
        raise file.source.error(
            line, f"expected a value, but column {cells.index('') + 1} is empty"
        )
    named = _named_positions(file, line)
    positions = {name: position for position, name in enumerate(_STANDARD_ORDER)}
    if named is None:
        positions |= {"toll": _TOLL_POSITION, "link_type": _TYPE_POSITION}
    elif all(name in named for name in _STANDARD_ORDER):
        positions = named
    else:
        for name in set(_STANDARD_ORDER) & set(named):
            if named[name] != positions[name]:
                raise file.source.error(
                    line,
                    "expected the columns in the usual order, or headings for all of "
                    f"{', '.join(_STANDARD_ORDER)}; {name} is column {named[name] + 1}",
                )
        positions |= named
    if file.text("NUMBER OF NEW LINKS") and _COST_POSITION not in positions.values():
        positions.setdefault("cost", _COST_POSITION)
    for name in ("from", "to", "capacity", "free_flow_time"):
        if positions[name] >= len(fields):
            raise file.source.error(line, f"expected {name} in column {positions[name] + 1}")
    positions = {name: at for name, at in positions.items() if at < len(fields)}
    numeric = (*LINK_PARAMETERS, "cost")
    _note_columns(file.source.name, positions, len(fields))
    return Table.of_rows(
        file.source.name, rows, positions, numeric=numeric, decimal=file.source.decimal
    )


def _note_columns(name: str, positions: dict[str, int], width: int) -> None:
    meanings = {at: meaning for meaning, at in positions.items()}
    for journal in journals():
        journal.headings += [
            Heading(name, f"column {at + 1}", meanings.get(at), True) for at in range(width)
        ]


def _named_positions(file: TntpFile, first_link_line: int) -> dict[str, int] | None:
    """The columns by the last line of headings above the links, if there is one."""
    named = None
    for line, content, comment in file.lines():
        if line >= first_link_line:
            break
        text = (content + comment).replace(";", " ").strip()
        cells = text.split("\t") if "\t" in text else _SECOND_WORDS.sub("_", text).split()
        matches = match_columns([cell for cell in cells if cell.strip()], _COLUMNS)
        # A sentence may well use these words, but does not start with them.
        if len(matches) >= 4 and min(found[0] for found in matches.values()) in (0, 2):
            named = {name: found[0] for name, found in matches.items()}
    return named
