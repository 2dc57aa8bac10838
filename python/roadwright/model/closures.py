"""Cells that may close a link to cars, or call it no road, in columns that do not decide that."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping

import numpy as np

from ..support.arrays import Flags
from ..support.messages import quoted, warn
from ..support.text import listing
from ..tables.cells import Cells, coded, few_values, is_numeric
from ..tables.columns import keyword
from ..tables.table import Table

# A column with more kinds of value holds names or measures.
_MOST_KINDS = 200
_NUMBER = re.compile(r"-?\d+(\.\d+)?")
_NO = frozenset(("no", "n", "false", "f", "0", "nein", "non"))
_YES = frozenset(("yes", "y", "true", "t", "1", "-1", "x", "ja", "oui"))
_RESERVED = frozenset(
    {"private", "emergency", "agricultural", "forestry", "military", "psv", "permit", "restricted"}
    | {"delivery", "official"}
)
_UNBUILT = re.compile(
    r"\b(proposed|planned|future|unbuilt|not? (yet )?(built|open|in use)|(under )?construction"
    r"|abandoned|disused|razed|demolished|dismantled|removed|deleted|inactive|disabled"
    r"|decommissioned|out of (service|use)|geplant|im bau|gesperrt|emergency access"
    r"|closed|blocked|gated|no (cars?|autos?|access|entry|motor|vehicles?|traffic))\b"
)
_OTHER_MODES = re.compile(
    r"\b((foot|walk|cycle|bike|bridle|bus|rail|tram|guide|race|path|run|taxi|water|aerial)ways?"
    r"|(foot|cycle|bike)?(path|trail)|foot|walk(ing)?|ped|pedestrians?|sidewalk|steps|stair\w*"
    r"|platform|elevator|escalator|ferrata|bicycle|bike|cycle|cycling|bus(es)?|brt|transit|pt"
    r"|rail(road)?|train|tram|streetcar|subway|metro|lrt|monorail|funicular|gondola|ferry"
    r"|(rad|fuss|geh)weg|fussg\w+ngerzone|fietspad|voetpad|piste cyclable"
    r"|(bus|transit|walk|ped|bike|truck|hov|taxi|rail) ?only)\b"
)
# What else may stand in a cell that only names a way for other modes.
_FILLER = re.compile(
    r"\b(only|links?|lanes?|lines?|ways?|access|connectors?|street|mall|zone|route|light|heavy|rapid"
    r"|commuter|shared|use|and|or|facility|exclusive|dedicated)\b"
)
# Beside these, another mode's name does not keep cars out: "arterial with bike lane".
_ROAD = re.compile(r"\b(with|mixed|arterial|collector|freeway|car|cars|auto|all)\b")
# Headings under which no means closed, and under which yes does.
_PERMITS = re.compile(
    r"(is|ar|can|allows?|for|access)?(access|motor(veh(icle)?s?|car|ized|ised)?|vehicles?|cars?"
    r"|autos?|sov|driv(e|able|eable|ing)|rout(able|eable)|navigable|traffic|road|open|active"
    r"|enabled|built|exists?|existing|inuse|innet(work)?|inmodel|included?|pkw|kfz)(ok|allowed|access|flag)?"
)
_BANS = re.compile(
    r"(?!read|left|right|thru|through|turn|exit).+only|only.+|(is)?(closed|blocked|gated|private|proposed|planned|future|unbuilt|deleted"
    r"|(under)?construction|disabled|inactive|excluded?|pedestrian(ised|ized|zone|street)"
    r"|busway|carfree)(flag)?|no(cars?|autos?|motor.*|veh.*|traffic|entry)"
    r"|is(rail|transit|walk|foot|ped|bike|bus|path|ferry).*|(car|auto|traff|veh).*(phb|prohib|ban).*"
)
# Columns that describe what lies beside a road, or only name it.
_BESIDE = re.compile(
    r"(?<!type)(?<!class)(?<!^ft)(?<!^fc)name|source|^(geom|wkt|ref$)|^(bike|ped|foot|cycle|bicycle|walk|bus|psv"
    r"|transit|rail|horse|hgv|truck|trk|taxi)|sidewalk|park|land|area|surface|cross|ctrl|control"
    r"|median|shoulder|(bridge|tunnel|street)(?!.*(type|stat|class))|juris|county|city|owner|region"
    r"|district|^mpo"
)
_ROAD_TYPES = re.compile(
    r"(motorway|trunk|primary|secondary|tertiary|residential|unclassified|service)( link)?"
)
# The name of a road, as in "No. 5".
_NUMBERED = re.compile(r"no \d+\w?")
# Free text, which counts only where it says nothing else.
_NOTES = re.compile("note|comment|remark")


def warn_of_closures(table: Table, is_open: Flags, names_cars: Flags) -> None:
    """By row: whether cars may use it; and whether its `allowed_uses` says so in so many words."""
    columns = list(table.unread)
    if table.has("link_type") and "link_type" in table.headings:
        columns.append((table.headings["link_type"], table.cells("link_type")))
    for entry, cells in columns:
        word, is_type = keyword(entry.heading), entry.meaning == "link_type"
        if entry.may_matter and few_values(cells):
            continue  # that warning has shown its values
        if is_numeric(cells) and not (_PERMITS.fullmatch(word) or _BANS.fullmatch(word)):
            continue
        values = {value: _words(value) for value in few_values(cells, _MOST_KINDS)}
        closing, for_others = _flagged(word, values), set()
        if is_type or not _BESIDE.search(word):
            says_unbuilt = _UNBUILT.fullmatch if _NOTES.search(word) else _UNBUILT.search
            closing |= {value for value, words in values.items() if says_unbuilt(words)}
            for_others = {v for v, words in values.items() if _is_for_others(words, is_type)}
        closing |= {v for v, words in values.items() if _is_tagged_closed(word, words, is_type)}
        if closing or for_others:
            rows = is_open & (_holds(cells, closing) | (_holds(cells, for_others) & ~names_cars))
            if rows.any():
                entry.may_matter = True
                _warn(table, entry.heading, cells, rows)


def _flagged(word: str, values: Mapping[str, str]) -> set[str]:
    """The values that say closed under this heading. `values` gives the words of each."""
    if _BANS.fullmatch(word):
        return {value for value, words in values.items() if words in _YES}
    if not _PERMITS.fullmatch(word):
        return set()
    numbers = set(filter(_NUMBER.fullmatch, values.values()))
    # Zeros among other numbers are amounts, and zeros alone are a column never filled in.
    is_flag = numbers <= _YES | _NO and set(values.values()) != {"0"}
    closed = (_NO if is_flag else _NO - {"0"}) | _RESERVED
    return {
        value
        for value, words in values.items()
        if not closed.isdisjoint(words.split()) and not _NUMBERED.fullmatch(words)
    }


def _is_tagged_closed(heading: str, words: str, is_type: bool) -> bool:
    """Cells that close a link only under one heading, as OpenStreetMap's tags do."""
    if words == "only":
        return bool(_OTHER_MODES.fullmatch(heading))
    if heading in ("construction", "proposed"):
        return bool(_ROAD_TYPES.fullmatch(words))
    return is_type and words == "corridor" and heading == "highway"


def _is_for_others(words: str, is_type: bool) -> bool:
    """Outside the column of types, a cell such as `Rail Street West` may be a name."""
    rest, modes = _OTHER_MODES.subn("", words)
    return modes > 0 and not (_ROAD.search(rest) if is_type else _FILLER.sub("", rest).strip())


def _words(cell: str) -> str:
    if _NUMBER.fullmatch(cell):
        return cell.removesuffix(".0")
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell).casefold()))


def _holds(cells: Cells, values: Collection[str]) -> Flags:
    distinct, codes = coded(cells)
    return np.array([cell in values for cell in distinct])[codes]


def _warn(table: Table, heading: str, cells: Cells, rows: Flags) -> None:
    distinct, codes = coded(cells)
    found = sorted(distinct[code] for code in set(codes[rows].tolist()))
    many = rows.sum() > 1
    warn(
        f"{table.place(int(rows.argmax()))}: {f'{rows.sum():,} links' if many else '1 link'} with "
        f"{listing(map(quoted, found))} under {quoted(heading)} {'are' if many else 'is'} open to "
        "cars. Leave such links out, or say who may use each under allowed_uses. "
        f"--ignore {heading} silences this"
    )
